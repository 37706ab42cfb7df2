"""A batch of cells to degrees or metres, with the reason for each one that gives nothing."""

from __future__ import annotations

import math
import re
import sys
from array import array
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ..geodesy.elementwise import Array, Mask
from ..host.errors import RunError
from ..host.wording import tr
from .angles import parse_angle
from .faults import BadValueError, Fault
from .fills import Voids
from .numbers import LONGEST_CELL, MISSING_WORDS, Marks, parse_number, split_unit, tidy
from .quantity import Quantity
from .units import Unit

_INTEGER_FILLS = (2147483647, -2147483648)
# SWOT's, also as Float32 holds it.
_LONG_FILLS = (-999999999999, -999999995904)
# Files print these to anything from 6 to 17 digits.
_FLOAT_FILLS = (sys.float_info.max, 3.4028235e38, 9.969209968386869e36)
_TWO_POINTS = re.compile(r"\.\d\d\d\.")


class Column(NamedTuple):
    """``values`` are NaN wherever ``faults`` is set. ``numbers`` are in the input's own unit."""

    values: Array
    faults: np.ndarray
    numbers: Array

    def take(self, indices: np.ndarray) -> Column:
        """The chosen elements; an index of -1 gives a missing one."""
        fillers: tuple[Any, ...] = (np.nan, np.int8(Fault.MISSING), np.nan)
        return Column(*(np.append(part, filler)[indices] for part, filler in zip(self, fillers)))


def is_fill(numbers: Array) -> Mask:
    """Where a number is one of the trade's fill values."""
    found = (numbers == _INTEGER_FILLS[0]) | (numbers == _INTEGER_FILLS[1])
    size = np.abs(numbers)
    if (size > 1e11).any():
        found |= np.isin(numbers, _LONG_FILLS)
        for fill in _FLOAT_FILLS:
            found |= np.abs(size / fill - 1) < 1e-5
    return found


class ColumnReader:
    """Reads one quantity, batch after batch.

    ``find_marks`` surveys the whole column. It is called only once a cell puts the point in doubt.
    A reader of heights is given ``voids``.
    """

    def __init__(
        self,
        quantity: Quantity,
        unit: Unit,
        nodata: float | None = None,
        find_marks: Callable[[], Marks] = Marks,
        voids: Voids | None = None,
    ) -> None:
        self._voids = voids
        self.quantity, self.unit = quantity, unit
        self._nodata: tuple[float, ...] = ()
        if nodata is not None:
            with np.errstate(over="ignore"):
                self._nodata = (nodata, float(np.float32(nodata)))
        self._find_marks: Callable[[], Marks] | None = find_marks
        has_thousands = not quantity.is_angle or unit.name == "microdeg"
        self._marks = Marks() if has_thousands else None
        self._has_read_points = False

    def read(self, cells: Any) -> Column:
        """The cells of a numeric or a text field."""
        if isinstance(cells, np.ndarray):
            return self.screen(cells.astype(np.float64, copy=False))
        with suppress(TypeError):  # the quick way, which refuses text and NULL
            return self.screen(np.frombuffer(array("d", cells)))
        types = set(map(type, cells))
        if str in types:
            texts = cells if len(types) == 1 else [_as_text(cell) for cell in cells]
            return self._read_text(texts)
        return self.screen(np.array(cells, dtype=np.float64))

    def screen(self, numbers: Array, degrees: dict[int, float] | None = None) -> Column:
        """Numbers in the reader's unit; ``degrees`` holds the rows that were written as such."""
        with np.errstate(all="ignore"):
            missing = np.isnan(numbers) | is_fill(numbers)
            for nodata in self._nodata:
                missing |= numbers == nodata
            if self._voids is not None:
                missing |= self._voids.among(np.where(missing, 0, numbers), self.unit)
            values = self.unit.to_base(numbers)
        if degrees:
            rows = list(degrees)
            values = values.copy()
            values[rows], missing[rows] = list(degrees.values()), False
        faults = np.zeros(numbers.size, dtype=np.int8)
        faults[(values < self.quantity.low) | (values > self.quantity.high)] = Fault.OUT_OF_RANGE
        faults[np.isnan(values)] = Fault.PAST_SIXTY
        faults[np.isinf(numbers)] = Fault.OUT_OF_RANGE
        faults[missing] = Fault.MISSING
        return Column(np.where(faults, np.nan, values), faults, np.where(missing, np.nan, numbers))

    def survey_marks(self) -> None:
        """Decide from the whole column what its points and commas mean, unless that is known."""
        if self._marks is None or self._find_marks is None:
            return
        self._marks, self._find_marks = self._find_marks(), None
        if self._has_read_points and self._marks.comma and not self._marks.point:
            raise RunError(
                tr(
                    "The {0} field begins with numbers such as 1.234 and goes on with decimal "
                    "commas. Write it with decimal points and no thousands separators."
                ).format(self.quantity.noun)
            )

    def _read_text(self, texts: Sequence[str]) -> Column:
        joined = "\n".join(texts)
        self._settle_marks(joined)
        numbers = np.full(len(texts), math.inf)
        # float() takes underscores and digits without end, and knows nothing of grouping points.
        doubtful_points = self._marks is not None and self._marks.comma
        if "_" not in joined and not doubtful_points and max(map(len, texts)) <= LONGEST_CELL:
            try:
                numbers = np.fromiter(map(float, texts), np.float64, len(texts))
            except ValueError:
                numbers = np.fromiter(map(_plain_or_infinite, texts), np.float64, len(texts))
        faults: dict[int, Fault] = {}
        degrees: dict[int, float] = {}
        for row in np.flatnonzero(np.isinf(numbers)).tolist():
            try:
                numbers[row], in_degrees = self._parse(texts[row])
            except BadValueError as error:
                numbers[row], faults[row] = math.nan, error.fault
            else:
                if in_degrees:
                    numbers[row], degrees[row] = math.nan, numbers[row]
        column = self.screen(numbers, degrees)
        column.faults[list(faults)] = list(faults.values())
        return column

    def _settle_marks(self, joined: str) -> None:
        if self._marks is None or self._find_marks is None:
            return
        if "," not in joined and not _TWO_POINTS.search(joined):
            self._has_read_points |= "." in joined
        else:
            self.survey_marks()

    def _parse(self, cell: str) -> tuple[float, bool]:
        if len(cell) > LONGEST_CELL and len(cell := cell.strip()) > LONGEST_CELL:
            raise BadValueError(Fault.TOO_LONG)
        text = tidy(cell)
        if text.casefold() in MISSING_WORDS:
            return math.nan, False
        if self.quantity.is_angle:
            value, in_degrees = parse_angle(text, self.quantity.hemispheres, self._marks)
        else:
            text, unit = split_unit(text)
            value, in_degrees = parse_number(text, self._marks), False
            if unit not in ("", self.unit.name, self.unit.name.removeprefix("us-")):
                raise BadValueError(Fault.OTHER_UNIT)
        # Printed to 15 digits, the largest double rounds up and overflows.
        if math.isinf(value) and text.lstrip("+-").startswith(("1.797", "1,797")):
            return math.nan, False
        return value, in_degrees


def _as_text(cell: Any) -> str:
    return "" if cell is None else str(cell)


def _plain_or_infinite(text: str) -> float:
    if not text:
        return math.nan
    with suppress(ValueError):
        return float(text)
    return math.inf
