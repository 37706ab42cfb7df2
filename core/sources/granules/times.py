"""A product's counts of seconds as UTC."""

from __future__ import annotations

import re
from datetime import datetime, timedelta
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
_SECONDS = {"millisecond": 0.001, "second": 1, "minute": 60, "hour": 3600, "day": 86400}
_UNITS = re.compile(
    r"(?P<unit>millisecond|second|minute|hour|day)s? +since +"
    r"(?P<year>\d{4})-(?P<month>\d\d?)-(?P<day>\d\d?)"
    r"([ T]+(?P<hour>\d\d?)(:(?P<minute>\d\d?)(:(?P<second>\d\d?(\.\d*)?))?)?)?"
    r" *(Z|UTC|GMT|\+0?0:?(00)?)?",
    re.IGNORECASE,
)


class Clock(NamedTuple):
    epoch: np.datetime64
    seconds_a_unit: float = 1
    is_tai: bool = False

    @classmethod
    def from_units(cls, units: str) -> Clock | None:
        """From text such as "seconds since 2000-01-01"."""
        found = _UNITS.fullmatch(units)
        if found is None:
            return None
        parts = [int(found[name] or 0) for name in ("year", "month", "day", "hour", "minute")]
        year, month, day, hour, minute = parts
        try:
            epoch = datetime(year, month, day, hour, minute)
        except ValueError:
            return None
        epoch += timedelta(seconds=float(found["second"] or 0))
        return cls(np.datetime64(epoch, "ms"), _SECONDS[found["unit"].lower()])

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
