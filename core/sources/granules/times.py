"""A product's counts of seconds as UTC."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...geodesy.elementwise import Array

# The moments, in TAI, from which TAI - UTC is 33, 34, 35, 36 and 37 s.
_LEAPS = np.array(
    [
        "2006-01-01T00:00:33",
        "2009-01-01T00:00:34",
        "2012-07-01T00:00:35",
        "2015-07-01T00:00:36",
        "2017-01-01T00:00:37",
    ],
    "datetime64[ms]",
)
_BEFORE_THEM = 32
_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
_UNITS = re.compile(
    r"(second|minute|hour|day)s? since (\d{4}-\d\d-\d\d)(?:[ T]([\d:.]+))? ?(?:Z|UTC)?", re.I
)


class Clock(NamedTuple):
    epoch: np.datetime64
    seconds_a_unit: int = 1
    is_tai: bool = False

    @classmethod
    def from_units(cls, units: str) -> Clock | None:
        """From text such as "seconds since 2000-01-01"."""
        if found := _UNITS.fullmatch(units):
            with suppress(ValueError):
                epoch = np.datetime64(f"{found[2]}T{found[3] or '00'}", "ms")
                return cls(epoch, _SECONDS[found[1].lower()])
        return None

    def utc(self, counts: Array) -> np.ndarray:
        """To the millisecond; NaT for NaN, and for what is centuries from the epoch."""
        milliseconds = np.rint(counts * (1000 * self.seconds_a_unit))
        is_known = np.abs(milliseconds) < 1e13
        times = self.epoch + np.where(is_known, milliseconds, 0).astype("timedelta64[ms]")
        if self.is_tai:
            times -= (_BEFORE_THEM + np.searchsorted(_LEAPS, times, "right")).astype(
                "timedelta64[s]"
            )
        return np.where(is_known, times, np.datetime64("NaT", "ms"))
