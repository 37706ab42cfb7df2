"""The times of a track's points: dates, plain numbers, or times of day."""

from __future__ import annotations

import re
from enum import Enum, auto
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...geodesy.elementwise import Array
from ...host.compat import NULL_TYPES
from ...values.batch import Cells

DAYS_A_YEAR = 365.25
SECONDS_A_DAY = 86_400
MILLISECONDS_A_DAY = 1000 * SECONDS_A_DAY
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?Z?")
_ZONE = re.compile(r"(?i)(Z|[-+]\d\d(:?\d\d)?)$")


class TimeKind(Enum):
    """Dates are read as milliseconds since 1970, and times of day as seconds."""

    DATES = auto()
    NUMBERS = auto()
    TIMES_OF_DAY = auto()


def kind_of(cell: Any) -> TimeKind | None:
    """None for what is no time. A CSV file's numbers are text."""
    if isinstance(cell, np.datetime64):
        return TimeKind.DATES
    for kind in (TimeKind.NUMBERS, TimeKind.TIMES_OF_DAY, TimeKind.DATES):
        if not np.isnan(_READERS[kind](cell)):
            return kind
    return None


def is_empty(cell: Any) -> bool:
    return type(cell) in NULL_TYPES or (isinstance(cell, str) and not cell.strip())


def times_in(cells: Cells, kind: TimeKind) -> Array:
    """NaN for a cell that is empty, or of another kind."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
        times = cells.astype("datetime64[ms]")
        return np.where(np.isnat(times), np.nan, times.astype(np.int64))
    return np.array(list(map(_READERS[kind], cells)), float)


def past_midnights(seconds: Array) -> Array:
    """Times of day that count on from the first day. A leap of over 18 hours crosses midnight."""
    known = np.flatnonzero(~np.isnan(seconds))
    leaps = np.diff(seconds[known], prepend=seconds[known[:1]])
    midnights = np.where(np.abs(leaps) > 0.75 * SECONDS_A_DAY, -np.sign(leaps), 0)
    counted_on = seconds.copy()
    counted_on[known] += SECONDS_A_DAY * np.cumsum(midnights)
    return counted_on


def as_dates(milliseconds: Array) -> np.ndarray:
    dates = np.rint(np.nan_to_num(milliseconds)).astype(np.int64).astype("datetime64[ms]")
    return np.where(np.isnan(milliseconds), np.datetime64("NaT", "ms"), dates)


def with_a_zone(text: str) -> str:
    """Qt 6 would take it for a local time, and move one that the clocks skip by an hour."""
    text = text.strip().replace("/", "-")
    if ":" not in text:
        return text + "T00:00Z" if len(text) == len("2020-01-31") else text
    return text if _ZONE.search(text) else text + "Z"


def _as_number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return np.nan


def _in_seconds_of_the_day(cell: Any) -> float:
    if isinstance(cell, QTime) and cell.isValid():
        return float(cell.msecsSinceStartOfDay() / 1000)
    found = _TIME_OF_DAY.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if found is None:
        return np.nan
    hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups())
    return 3600 * hours + 60 * minutes + seconds


def _in_milliseconds(cell: Any) -> float:
    """A time without a zone counts as UTC."""
    time = cell
    if isinstance(cell, str):
        time = QDateTime.fromString(with_a_zone(cell), Qt.DateFormat.ISODateWithMs)
    elif isinstance(cell, QDate):
        time = QDateTime(cell, QTime(0, 0), Qt.TimeSpec.UTC)
    if not isinstance(time, QDateTime) or time.isNull():
        return np.nan
    if time.timeSpec() == Qt.TimeSpec.LocalTime:
        time = QDateTime(time.date(), time.time(), Qt.TimeSpec.UTC)
    return float(time.toMSecsSinceEpoch())


_READERS = {
    TimeKind.DATES: _in_milliseconds,
    TimeKind.NUMBERS: _as_number,
    TimeKind.TIMES_OF_DAY: _in_seconds_of_the_day,
}
