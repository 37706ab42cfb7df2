"""The units in which input may come."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

import numpy as np

from ..geodesy.elementwise import Array, ArrayOrFloat


@dataclass(frozen=True)
class Unit:
    """``count`` of this unit make ``size`` metres or degrees. Both are exact where they can be."""

    name: str
    size: float = 1
    count: float = 1
    # For packed angles: how many base-60 places follow the degrees, as pairs of decimal digits.
    places: int = 0

    @property
    def in_base(self) -> float:
        return self.size / self.count

    def to_base(self, values: ArrayOrFloat) -> ArrayOrFloat:
        """In metres or degrees. NaN where packed minutes or seconds reach 60."""
        values = values if self.size == self.count else values * self.size / self.count
        return _rebase(values, 100, 60, self.places) if self.places else values

    def from_base(self, values: ArrayOrFloat) -> ArrayOrFloat:
        """From metres or degrees."""
        values = _rebase(values, 60, 100, self.places) if self.places else values
        return values if self.size == self.count else values * self.count / self.size


LENGTH_UNITS = {
    unit.name: unit
    for unit in (
        Unit("m"),
        Unit("km", 1000),
        Unit("cm", 1, 100),
        Unit("mm", 1, 1000),
        Unit("ft", 3048, 10_000),
        Unit("us-ft", 1200, 3937),
    )
}
ANGLE_UNITS = {
    unit.name: unit
    for unit in (
        Unit("deg"),
        Unit("rad", 180, math.pi),
        Unit("grad", 9, 10),
        Unit("microdeg", 1, 1e6),
        Unit("dd.mmss", places=2),
        Unit("ddmm.mm", 1, 100, places=1),
        Unit("ddmmss.ss", 1, 10_000, places=2),
    )
}
METRE, DEGREE = LENGTH_UNITS["m"], ANGLE_UNITS["deg"]
_PREFIXES = (("", ""), ("k", "kilo"), ("c", "centi"), ("m", "milli"))
_SPELLINGS = {
    **{f"{short}m": f"{short}m|{long}met(re|er)s?" for short, long in _PREFIXES},
    "ft": "i?ft|(int(ernationa)?l?)?f(oo|ee)?t",
    "us-ft": "(us|s|survey|ussurvey)f(oo|ee)?t|f(oo|ee)?t(us|survey|ussurvey|surveyus)|usf",
}
# Lengths that heights are now and then given in, and that cannot be chosen.
_OTHER_LENGTHS = r"dm|decimet(re|er)s?|inch(es)?|fathoms?|fm|yards?|yd"
_ANGLE_SPELLINGS = {
    "deg": "(decimal)?deg(ree)?s?(north|east|south|west|[nesw])?|dd",
    "rad": "rad(ian)?s?",
    "grad": "gons?|gradians?",
    "microdeg": "microdeg(ree)?s?",
    "dd.mmss": "d?ddmmss",
}


def shifted(lengths: Array, unit: Unit, metres: Array, new_unit: Unit) -> Array:
    """The lengths plus some metres. Unless their unit changes, they lose no digit to it."""
    if new_unit != unit:
        lengths = new_unit.from_base(unit.to_base(lengths))
    return lengths + new_unit.from_base(metres)


def length_unit_named(text: str) -> str | None:
    """The name of the unit that a file spells this way, such as "metre" or "US survey foot"."""
    letters = re.sub("[^a-z]", "", text.lower())
    return next((name for name, forms in _SPELLINGS.items() if re.fullmatch(forms, letters)), None)


def length_unit_among(text: str) -> str | None:
    """The unit in a label that may say more, such as "ft NAVD88".

    A length that is none of ``LENGTH_UNITS`` is given as it is spelled.
    """
    words = re.findall("[a-z]+", text.lower())
    for size in (3, 2, 1):
        for start in range(len(words) - size + 1):
            if unit := length_unit_named("".join(words[start : start + size])):
                return unit
    return next((word for word in words if re.fullmatch(_OTHER_LENGTHS, word)), None)


def unit_named(text: str) -> str | None:
    """The same for lengths and angles, in a cell that holds nothing else."""
    if len(text) > 30 or re.search(r"[\d/]", text):
        return None
    letters = re.sub("[^a-z]", "", text.lower().replace("°", "deg"))
    angles = (name for name, forms in _ANGLE_SPELLINGS.items() if re.fullmatch(forms, letters))
    return length_unit_named(text) or next(angles, None)


def split_places(values: Array, base: int, places: int) -> list[Array]:
    """Degrees, minutes and, with two places, seconds of |values| whose fraction is in this base."""
    # Counting in whole ticks keeps 34.57, which is 34.5699… as a float, at 57 minutes.
    ticks_a_last_place = 10 ** (12 - 2 * places)
    ticks = np.rint(np.abs(values) * (base**places * ticks_a_last_place))
    parts = []
    for place in range(places, 0, -1):
        part, ticks = np.divmod(ticks, base**place * ticks_a_last_place)
        parts.append(part)
    return [*parts, ticks / ticks_a_last_place]


def _rebase(values: ArrayOrFloat, old: int, new: int, places: int) -> ArrayOrFloat:
    degrees, *smaller = split_places(np.asarray(values), old, places)
    total = degrees + sum(part / new**place for place, part in enumerate(smaller, start=1))
    rebased = np.where(np.maximum.reduce(smaller) < 60, np.copysign(total, values), np.nan)
    return rebased if isinstance(values, np.ndarray) else float(rebased)
