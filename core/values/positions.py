"""Where the data lie, for choosing a grid or a frame before any row is converted."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..geodesy.elementwise import Array, Mask
from ..geodesy.trigonometry import east

if TYPE_CHECKING:
    from ..host.crs import CoordinateSystem

Position = tuple[float, float]


class Box(NamedTuple):
    """In degrees. It runs east from ``west``, across the antimeridian if need be."""

    west: float
    east: float
    south: float
    north: float

    def holds(self, lon: Array, lat: Array) -> Mask:
        width = self.east - self.west
        is_between = width >= 360 or (lon - self.west) % 360 <= width % 360
        return is_between & (lat >= self.south) & (lat <= self.north)

    def widened(self, degrees: float) -> Box:
        is_all_round = (self.east - self.west) % 360 + 2 * degrees >= 360
        west, east = (-180, 180) if is_all_round else (self.west - degrees, self.east + degrees)
        return Box(west, east, self.south - degrees, self.north + degrees)

    def degrees_from(self, lon: float, lat: float) -> float:
        """Roughly how far a position lies outside it."""
        sideways = min((self.west - lon) % 360, (lon - self.east) % 360)
        is_between = (lon - self.west) % 360 <= (self.east - self.west) % 360
        return float(
            np.hypot(0 if is_between else sideways, max(self.south - lat, lat - self.north, 0))
        )


def within(boxes: Sequence[Box], lon: Array, lat: Array) -> Mask:
    found = np.zeros(np.shape(lat), dtype=bool)
    for box in boxes:
        found |= box.holds(lon, lat)
    return found


class DataPositions(NamedTuple):
    """``read`` gives longitudes and latitudes in chunks, anew at each call, and is read lazily.

    ``system`` is the CRS on whose datum they are, if they come from geometry or a raster.
    """

    read: Callable[[], Iterable[tuple[Array, Array]]] = tuple
    system: CoordinateSystem | None = None

    @staticmethod
    def of_point(lon: Array, lat: Array) -> DataPositions:
        return DataPositions(lambda: [(np.ravel(lon), np.ravel(lat))])

    def chunks(self) -> Iterator[tuple[Array, Array]]:
        for lon, lat in self.read():
            known = ~np.isnan(lon + lat) & (np.abs(lat) <= 90)
            if known.any():
                yield lon[known], lat[known]

    def position(self, preferred: Sequence[Box] = ()) -> Position | None:
        """One of the data's positions; within the boxes if any is."""
        found = None
        for lon, lat in self.chunks():
            inside = within(preferred, lon, lat)
            rows = np.flatnonzero(inside) if inside.any() else np.arange(lon.size)
            row = rows[rows.size // 2]
            if found is None or inside.any():
                found = float(east(lon[row])), float(lat[row])
            if inside.any() or not preferred:
                break
        return found
