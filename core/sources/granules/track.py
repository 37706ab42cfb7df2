"""A beam or a pass of a granule, whose variables are read as one value for each point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...geodesy.elementwise import Array, Mask
from ...values.batch import Cells
from ...values.units import LENGTH_UNITS, length_unit_named
from .arrays import Variable
from .quality import Check, Test
from .times import Clock

_POINTS_A_BLOCK = 16_384
# The first row, and the row after the last.
Span = tuple[int, int]


class PointLayout(NamedTuple):
    """A row may hold several points: the cycles of ATL11, or the 20 Hz values of a second."""

    rows: int
    points_a_row: int = 1

    @property
    def points(self) -> int:
        return self.rows * self.points_a_row

    def fits(self, variable: Variable) -> bool:
        """Whether it has a value for each row, or one for each point."""
        return variable.shape in ([self.rows], [self.rows, self.points_a_row])

    def labels_columns(self, variable: Variable) -> bool:
        """Whether it has a value for each place in a row, as ATL11's cycle_number has."""
        return self.points_a_row not in (1, self.rows) and variable.shape == [self.points_a_row]

    def spans(self) -> Iterator[Span]:
        step = max(_POINTS_A_BLOCK // self.points_a_row, 1)
        return ((start, min(start + step, self.rows)) for start in range(0, self.rows, step))

    def numbers(self, variable: Variable, span: Span) -> Array:
        return self._by_point(variable.numbers(*span), span)

    def cells(self, variable: Variable, span: Span) -> Cells:
        if self.labels_columns(variable):
            return np.tile(variable.cells(0, variable.count), span[1] - span[0])
        return self._by_point(np.asarray(variable.cells(*span)), span)

    def passes(self, check: Check, span: Span) -> Mask:
        """Of a flag with several columns for one point, one good column suffices."""
        passed = check.passes(*span)
        if not self.fits(check.variable):
            passed = np.logical_or.reduce(passed.reshape(len(passed), -1), axis=1)
        return self._by_point(passed, span)

    def _by_point(self, values: np.ndarray, span: Span) -> np.ndarray:
        is_by_row = values.size == span[1] - span[0] and self.points_a_row > 1
        return np.repeat(values, self.points_a_row) if is_by_row else values.ravel()


class Timing(NamedTuple):
    variable: Variable
    clock: Clock


class Track(NamedTuple):
    """``tests`` gives each of the product's tests its check, or None if it cannot be made."""

    name: str
    layout: PointLayout
    lon: Variable
    lat: Variable
    heights: Sequence[Variable]
    timing: Timing | None
    tests: Sequence[tuple[Test, Check | None]]
    more: Sequence[Variable]

    def metres(self, span: Span) -> Array:
        """The sum of the heights."""
        first, *others = (
            LENGTH_UNITS[length_unit_named(height.units) or "m"].to_base(
                self.layout.numbers(height, span)
            )
            for height in self.heights
        )
        return sum(others, first)

    def times(self, span: Span) -> np.ndarray:
        if self.timing is None:
            points = (span[1] - span[0]) * self.layout.points_a_row
            return np.full(points, np.datetime64("NaT", "ms"))
        return self.timing.clock.utc(self.layout.numbers(self.timing.variable, span))

    def has_values(self, variable: Variable) -> bool:
        return any(not np.isnan(variable.numbers(*span)).all() for span in self.layout.spans())
