"""Where the data lie, for choosing a grid or a frame before any row is converted."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..geodesy.elementwise import Array, Mask, Numbers
from ..geodesy.trigonometry import east

if TYPE_CHECKING:
    from ..host.crs import CoordinateSystem

Position = tuple[float, float]
# PROJ gives areas of use to a hundredth of a degree, so no cell lies across the edge of one.
_CELLS_A_DEGREE = 100


class Box(NamedTuple):
    """In degrees. It runs east from ``west``, across the antimeridian if need be."""

    west: float
    east: float
    south: float
    north: float

    @property
    def width(self) -> float:
        degrees = self.east - self.west
        return 360 if degrees >= 360 else degrees % 360

    @property
    def centre(self) -> Position:
        return self.west + self.width / 2, (self.south + self.north) / 2

    def holds(self, lon: Numbers, lat: Numbers) -> Mask:
        return (
            (np.mod(lon - self.west, 360) <= self.width) & (lat >= self.south) & (lat <= self.north)
        )

    def widened(self, degrees: float) -> Box:
        is_all_round = self.width + 2 * degrees >= 360
        west, east = (-180, 180) if is_all_round else (self.west - degrees, self.east + degrees)
        return Box(west, east, self.south - degrees, self.north + degrees)

    def degrees_from(self, lon: float, lat: float) -> float:
        """Roughly how far a position lies outside it."""
        sideways = min((self.west - lon) % 360, (lon - self.east) % 360)
        is_between = (lon - self.west) % 360 <= self.width
        return float(
            np.hypot(0 if is_between else sideways, max(self.south - lat, lat - self.north, 0))
        )


def within(boxes: Sequence[Box], lon: Array, lat: Array) -> Mask:
    found = np.zeros(np.shape(lat), dtype=bool)
    for box in boxes:
        found |= box.holds(lon, lat)
    return found


class Census(NamedTuple):
    """One of the data's positions in each small cell that has any, and how many rows lie there.

    It is the same in whatever order the rows come.
    """

    lon: Array
    lat: Array
    rows: Array

    def rows_within(self, boxes: Sequence[Box]) -> int:
        return int(self.rows[within(boxes, self.lon, self.lat)].sum())


class DataPositions:
    """``read`` gives longitudes and latitudes in chunks, anew at each call, and is read lazily.

    ``system`` is the CRS on whose datum they are, if they come from geometry or a raster.
    """

    def __init__(
        self,
        read: Callable[[], Iterable[tuple[Array, Array]]] = tuple,
        system: CoordinateSystem | None = None,
    ) -> None:
        self._read = read
        self.system = system

    @staticmethod
    def of_point(lon: Numbers, lat: Numbers) -> DataPositions:
        return DataPositions(lambda: [(np.ravel(lon), np.ravel(lat))])

    def chunks(self) -> Iterator[tuple[Array, Array]]:
        for lon, lat in self._read():
            known = np.isfinite(lon) & (np.abs(lat) <= 90)
            if known.any():
                yield lon[known], lat[known]

    @cached_property
    def census(self) -> Census:
        """Of all the data, which are read once for it."""
        parts = [_by_cell(east(lon), lat, np.ones(lon.size)) for lon, lat in self.chunks()]
        return _by_cell(*np.hstack([np.zeros((3, 0)), *parts]))

    def preferring(self, holds: Callable[[Array, Array], Mask]) -> DataPositions:
        """Only those for which this holds, if it does for any."""

        def read() -> Iterator[tuple[Array, Array]]:
            has_any = False
            for lon, lat in self.chunks():
                held = holds(lon, lat)
                has_any |= bool(held.any())
                yield lon[held], lat[held]
            if not has_any:
                yield from self.chunks()

        return DataPositions(read, self.system)

    def position(self, preferred: Sequence[Box] = ()) -> Position | None:
        """That of the middle row from west to east; of those within the boxes, if any is."""
        lon, lat, rows = self.census
        if not rows.size:
            return None
        inside = within(preferred, lon, lat)
        so_far = np.cumsum(rows * inside if inside.any() else rows)
        middle = np.searchsorted(so_far, so_far[-1] / 2)
        return float(lon[middle]), float(lat[middle])


def _by_cell(lon: Array, lat: Array, rows: Array) -> Census:
    """Each cell's westernmost position stands for it."""
    cells = np.floor(lon * _CELLS_A_DEGREE) * 200 * _CELLS_A_DEGREE + np.floor(
        lat * _CELLS_A_DEGREE
    )
    order = np.lexsort((lat, lon, cells))
    starts = np.flatnonzero(np.diff(cells[order], prepend=-np.inf))
    return Census(lon[order[starts]], lat[order[starts]], np.add.reduceat(rows[order], starts))
