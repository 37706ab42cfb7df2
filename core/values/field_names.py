"""Finding, guessing and inventing the names of fields."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from .quantity import Quantity

# A guess is wrong more often than right where one of these is part of the name.
_NOT_A_COORDINATE = frozenset(
    "ortho geoid msl sigma err error std rms delta diff corr quality flag".split()
)
# Heights with these names come from one mission's products only.
_MISSIONS = {"d_elev": "ICESat", "h_li": "ICESat-2", "h_ph": "ICESat-2"}


def plain(name: str) -> str:
    """A name without its case, padding, quotes or comment mark."""
    return name.strip(' \t\xa0\ufeff#"').casefold()


def words(name: str) -> list[str]:
    """The runs of letters and digits in a name, in lower case."""
    return re.findall(r"[^\W_]+", name.casefold())


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """The index of the field with this exact name, else of all that differ in case or padding."""
    if wanted in names:
        return [names.index(wanted)]
    return [index for index, name in enumerate(names) if plain(name) == plain(wanted)]


def guess(quantity: Quantity, names: Sequence[str]) -> str:
    """The field whose name says that it holds the quantity, or an empty string."""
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


def mission_of(name: str) -> str | None:
    """The mission whose products give a height this name."""
    return _MISSIONS.get(plain(name))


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
