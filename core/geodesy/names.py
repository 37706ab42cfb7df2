"""From text to an ellipsoid: a name, a mission or numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Union

from .catalogue import (
    ALIASES,
    ELLIPSOIDS,
    MISSION_ALIASES,
    MISSION_TIDES,
    MISSIONS,
    TWO_ELLIPSOID_MISSIONS,
)
from .ellipsoid import Ellipsoid, inverse_flattening_of

EllipsoidLike = Union[Ellipsoid, str]

LONGEST_NAME = 200
_HOW_TO_TYPE = "a=6378136.6 rf=298.25642"
_ASSIGNMENT = re.compile(r"\+?(a|b|rf|1/f|f|r)=([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)")


class UnknownEllipsoidError(ValueError):
    """The text is neither a known name nor numbers."""


def name_key(name: str) -> str:
    """A name without its case, spacing and punctuation: ``WGS 84`` gives ``wgs84``."""
    return "".join(filter(str.isalnum, name.casefold()))


_BY_KEY = {name_key(ellipsoid.name): ellipsoid for ellipsoid in ELLIPSOIDS}
_BY_KEY.update({name_key(alias): _BY_KEY[name_key(name)] for alias, name in ALIASES.items()})
_BY_KEY.update({name_key(e.source): e for e in ELLIPSOIDS if " " not in e.source})
_BY_KEY.update({name_key(name): e for name, e in {**MISSIONS, **MISSION_ALIASES}.items()})
_TIDES = {name_key(name): tide for name, tide in MISSION_TIDES.items()}
_GEOID = re.compile(
    r"egm\d.*|egm|geoid.*|a?msl|(mean)?sealevel|(navd|ngvd|cgvd)\d*|epsg(5773|3855)"
)


def mission_tide(text: str) -> str | None:
    """The tide system of a mission, which is empty if unconfirmed; None for any other text."""
    return _TIDES.get(name_key(text))


def get_ellipsoid(text: EllipsoidLike) -> Ellipsoid:
    """The ellipsoid that a name, a mission or numbers stand for, in any case and spacing.

    Numbers are ``a=`` with one of ``rf=``, ``f=`` or ``b=``, or ``R=`` for a sphere.
    An unknown or ambiguous name raises ``ValueError`` with the nearest names.

    >>> get_ellipsoid("ICESat").name
    'TOPEX'
    >>> get_ellipsoid("+a=6378137 +rf=298.257223563") == get_ellipsoid("wgs 84")
    True
    """
    if isinstance(text, Ellipsoid):
        return text
    if not isinstance(text, str):
        raise TypeError(f"An ellipsoid is an Ellipsoid or text such as 'WGS84', not {text!r}.")
    if len(text) > LONGEST_NAME:
        raise ValueError(f"A text of {len(text):,} characters is too long to name an ellipsoid.")
    return _parse(text)


def unknown_name(text: str, more_names: Iterable[str] = ()) -> UnknownEllipsoidError:
    """The error for a name that is not known, with the nearest ones that are."""
    import difflib

    names = {name_key(n): n for n in (*more_names, *MISSIONS, *(e.name for e in ELLIPSOIDS))}
    key = name_key(text)
    nearest = [known for known in names if key and known.startswith(key)][:8]
    nearest = nearest or difflib.get_close_matches(key, names, n=4, cutoff=0.5)
    listed = ", ".join(names[known] for known in nearest) or "TOPEX, WGS84, GRS80"
    return UnknownEllipsoidError(
        f"No ellipsoid or mission is called '{text}'. Try one of {listed}, "
        f"or give numbers such as {_HOW_TO_TYPE}."
    )


@lru_cache(maxsize=128)
def _parse(text: str) -> Ellipsoid:
    if "=" in text:
        return _from_numbers(text)
    key = name_key(text)
    if key in _BY_KEY:
        return _BY_KEY[key]
    if _GEOID.fullmatch(key):
        raise ValueError(
            f"'{text}' is a geoid, not an ellipsoid. Give it as the geoid in 'Change height "
            "reference' (changeheightreference: SOURCE_GEOID or TARGET_GEOID)."
        )
    for mission in TWO_ELLIPSOID_MISSIONS:
        if key == name_key(mission):
            raise ValueError(
                f"'{text}' is ambiguous: its products are on TOPEX up to GDR-E and on WGS84 from "
                f"GDR-F on. Give '{mission} GDR-E', '{mission} GDR-F', 'TOPEX' or 'WGS84'."
            )
    raise unknown_name(text)


def _from_numbers(text: str) -> Ellipsoid:
    words = re.split(r"[\s,;]+", re.sub(r"\s*=\s*", "=", text.strip().lower()))
    matches = [_ASSIGNMENT.fullmatch(word) for word in words]
    numbers = {match[1].replace("1/f", "rf"): float(match[2]) for match in matches if match}
    given = set(numbers) if len(numbers) == len(words) else set()
    if given == {"r"}:
        return Ellipsoid(numbers["r"], 0)
    if given == {"a", "rf"}:
        return Ellipsoid(numbers["a"], numbers["rf"])
    if given == {"a", "b"}:
        return Ellipsoid(numbers["a"], inverse_flattening_of(numbers["a"], numbers["b"]))
    if given == {"a", "f"}:
        flattening = numbers["f"]
        if flattening >= 1:
            raise ValueError(f"f={flattening} looks like an inverse flattening. Write it as rf=.")
        return Ellipsoid(numbers["a"], 1 / flattening if flattening else 0)
    raise ValueError(
        f"'{text}' does not define an ellipsoid. Give a= and one of rf=, f= or b=, "
        f"with decimal points and no units, as in {_HOW_TO_TYPE}."
    )
