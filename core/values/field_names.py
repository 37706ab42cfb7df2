"""Finding, guessing and inventing the names of fields."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from .quantity import Quantity
from .units import unit_named

# A guess is wrong more often than right where one of these is part of the name.
_NOT_A_COORDINATE = frozenset(
    "ortho orthometric geoid msl sigma sd err error std rms delta diff corr quality flag".split()
)


def plain(name: str) -> str:
    """A name without its case, padding, quotes or comment mark."""
    return name.strip(' \t\xa0\ufeff#"').casefold()


def words(name: str) -> list[str]:
    """The runs of letters and digits in a name, in lower case."""
    return re.findall(r"[^\W_]+", name.casefold())


def split_words(name: str) -> list[str]:
    """The same, with camelCase and MSLAlt taken apart."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", name))


def unit_in(name: str) -> str | None:
    """The unit that a name ends in. Feet are taken from anywhere in it."""
    parts = split_words(name)
    runs = [
        (start, start + size) for size in (3, 2, 1) for start in range(1, len(parts) - size + 1)
    ]
    for start, end in runs:
        unit = unit_named("".join(parts[start:end]))
        if unit and (end == len(parts) or unit in ("ft", "us-ft")):
            return unit
    return None


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """The index of the field with this exact name, else of all that differ in case or padding."""
    if wanted in names:
        return [names.index(wanted)]
    return [index for index, name in enumerate(names) if plain(name) == plain(wanted)]


def guess(quantity: Quantity, names: Sequence[str]) -> str:
    """The field whose name says that it holds the quantity, or an empty string."""
    for name in names if quantity.best_name else ():
        parts = split_words(name)
        if re.search(quantity.best_name, " ".join(parts)) and _NOT_A_COORDINATE.isdisjoint(parts):
            return name
    for usual in quantity.usual_names:
        if found := matching(usual, names):
            return names[found[0]]
    for usual in quantity.usual_names:
        for name in names:
            parts = words(name)
            fits = usual in (parts if len(usual) > 1 else parts[:1])
            if fits and _NOT_A_COORDINATE.isdisjoint(parts):
                return name
    return ""


def unused(name: str, taken: Iterable[str], most_bytes: int | None = None) -> str:
    """The name, cut to fit, with ``_2``, ``_3``, … if it is taken in any letter case."""
    lower = {other.casefold() for other in taken}
    suffix, number = "", 1
    while True:
        room = None if most_bytes is None else most_bytes - len(suffix)
        candidate = name.encode()[:room].decode(errors="ignore") + suffix
        if candidate.casefold() not in lower:
            return candidate
        number += 1
        suffix = f"_{number}"
