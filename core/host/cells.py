"""From longitudes and latitudes to the rows and columns of a raster in any CRS."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from osgeo import gdal

from ..geodesy.elementwise import Array, ArrayOrFloat
from .crs import CoordinateSystem


class RasterCells:
    """Positions are on the datum of the raster's own CRS."""

    def __init__(
        self, system: CoordinateSystem, geotransform: tuple[float, ...], rows: int, columns: int
    ) -> None:
        self.system = system
        self._geotransform = geotransform
        self._rows = rows
        self._columns = columns

    def indices(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """Rows and columns, counted from the first cell's centre."""
        if self.system.is_degrees:
            x, y = -lon if self.system.is_west_positive else lon, lat
        else:
            x, y = self.system.from_degrees(lon, lat)
        if turn := self._x_of_a_turn:
            middle, _ = _mapped(self._geotransform, self._columns / 2, self._rows / 2)
            x = x - turn * np.rint((x - middle) / turn)
        columns, rows = _mapped(gdal.InvGeoTransform(self._geotransform), x, y)
        return rows - 0.5, columns - 0.5

    def extent(self) -> tuple[float, float, float, float]:
        """Roughly its west, east, south and north."""
        columns, rows = np.meshgrid(np.linspace(0, self._columns, 9), np.linspace(0, self._rows, 9))
        x, y = _mapped(self._geotransform, columns.ravel(), rows.ravel())
        lon, lat = self.system.to_degrees(x, y)
        return np.nanmin(lon), np.nanmax(lon), np.nanmin(lat), np.nanmax(lat)

    @cached_property
    def _x_of_a_turn(self) -> float:
        """In a cylindrical CRS, such as Web Mercator, a raster may run on past 180°. Else 0."""
        if self.system.is_degrees:
            return 360.0
        lon, lat = np.meshgrid(np.arange(-170.0, 180, 40), [10.0, 50.0])
        x, _ = self.system.from_degrees(lon.ravel(), lat.ravel())
        # One step of each row may cross the seam of the map.
        steps = np.sort(np.abs(np.diff(x.reshape(lon.shape))), axis=None)[:-2]
        return 9 * float(steps[0]) if steps[-1] - steps[0] < 1e-9 * steps[0] else 0.0


def _mapped(
    transform: tuple[float, ...], across: ArrayOrFloat, down: ArrayOrFloat
) -> tuple[ArrayOrFloat, ArrayOrFloat]:
    x0, x_across, x_down, y0, y_across, y_down = transform
    return x0 + across * x_across + down * x_down, y0 + across * y_across + down * y_down
