"""A raster's values at points. It is read tile by tile, and never loaded whole."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from osgeo import gdal
from qgis.core import QgsProcessingFeedback

from ..geodesy.elementwise import Array, Mask
from ..geodesy.grids import Grid, Lattice
from ..host.cells import RasterCells
from ..host.errors import RunError, stop_if_cancelled
from ..host.gdal_calls import calling_gdal
from ..host.wording import tr
from ..values.positions import Box
from .band import Band, RasterSource

_BYTES_OF_TILES = 60e6
_BYTES_IN_GDALS_CACHE = 40e6
_POINTS_AT_ONCE = 16_384


class Dem:
    """Positions are longitudes and latitudes on the datum of its own CRS."""

    def __init__(self, raster: RasterSource, log: QgsProcessingFeedback) -> None:
        self.name = raster.storage.path.name
        self.storage = raster.storage
        self._log = log
        with calling_gdal():
            self.band = Band(raster, log)
            shape = self.band.tile_shape
            self.evidence = self.band.evidence()
            self._geotransform = self.band.dataset.GetGeoTransform(can_return_null=True)
        self.system = self.evidence.system
        if self.system.ellipsoid is None or self.system.is_geocentric or not self._geotransform:
            raise RunError(
                tr(
                    "The DEM {0} has no CRS of a map, or no position in it, so the points cannot "
                    "be placed on it. Give it its CRS with 'Assign projection', or georeference it."
                ).format(self.name)
            )
        self._rows = self.band.dataset.RasterYSize
        self._columns = self.band.dataset.RasterXSize
        if min(self._rows, self._columns) < 2:
            problem = tr("The DEM {0} has too few cells to interpolate between. Use a larger one.")
            raise RunError(problem.format(self.name))
        self._cells = RasterCells(self.system, self._geotransform, self._rows, self._columns)
        self._cached_before = gdal.GetCacheUsed()
        self._ahead: _Remembered | None = None
        self._lattice = self._lattice_in_degrees()
        # For any other raster the grid is asked by rows and columns, and no step matters.
        flat = Lattice(0, 0, 1 / self._columns, 1 / self._rows, self._rows, self._columns)
        self._grid = Grid(
            self._lattice or flat, self._read, most_bytes=_BYTES_OF_TILES, shape=shape
        )

    @property
    def box(self) -> Box:
        return Box(*self._cells.extent())

    def holds(self, lon: Array, lat: Array) -> Mask:
        """Which positions lie on it, whether or not it has values there."""
        rows, columns = self._cells.indices(lon, lat)
        return (rows > -1) & (rows < self._rows) & (columns > -1) & (columns < self._columns)

    def values(self, lon: Array, lat: Array) -> Array:
        """Bilinear between the cells' centres, in the band's unit; NaN off them or beside a gap."""
        if self._ahead is None:
            return self._interpolated(lon, lat, *self._cells.indices(lon, lat))
        values, is_known = self._ahead.look_up(lon, lat)
        rest = ~is_known & ~np.isnan(lon + lat)
        if rest.any():
            lon, lat = lon[rest], lat[rest]
            values[rest] = self._interpolated(lon, lat, *self._cells.indices(lon, lat))
        return values

    def read_ahead(self, chunks: Iterator[tuple[Array, Array]]) -> None:
        """If the points are scattered over a large raster, read it for all in its own order."""
        first = next(chunks, None)
        if first is None or self._rows * self._columns * 8 < _BYTES_OF_TILES:
            return
        # Unless several batches' tiles can be held at once, they would be read again and again.
        touched = np.unique(self._tiles_of(*self._cells.indices(*first))).size
        if 2 * touched <= self._grid.tiles.capacity:
            return
        lon, lat = map(np.concatenate, zip(*chain([first], chunks)))
        rows, columns = self._cells.indices(lon, lat)
        values = np.empty(lon.size)
        for some in _in_parts(np.argsort(self._tiles_of(rows, columns))):
            stop_if_cancelled(self._log)
            values[some] = self._interpolated(lon[some], lat[some], rows[some], columns[some])
        self._ahead = _Remembered(lon, lat, values)

    def _interpolated(self, lon: Array, lat: Array, rows: Array, columns: Array) -> Array:
        with calling_gdal():
            if self._lattice:
                return self._grid.at(lon, lat)
            return self._grid.between_nodes(rows, columns)

    def _tiles_of(self, rows: Array, columns: Array) -> Array:
        i = np.clip(np.nan_to_num(rows), 0, self._rows - 1).astype(np.intp)
        j = np.clip(np.nan_to_num(columns), 0, self._columns - 1).astype(np.intp)
        return self._grid.tiles.numbers_of(i, j)

    def _lattice_in_degrees(self) -> Lattice | None:
        """A grid along the meridians may go round the globe, and over a pole."""
        west, lon_step, lon_skew, top, lat_skew, lat_step = self._geotransform
        is_plain = self.system.is_degrees and not self.system.is_west_positive
        if not is_plain or lon_skew or lat_skew or lon_step <= 0:
            return None
        lon, lat = west + lon_step / 2, top + lat_step / 2
        return Lattice(lon, lat, lon_step, lat_step, self._rows, self._columns)

    def _read(self, rows: slice, columns: slice) -> Array:
        if gdal.GetCacheUsed() > self._cached_before + _BYTES_IN_GDALS_CACHE:
            self.band.drop_cache()
            self._cached_before = gdal.GetCacheUsed()
        width, height = columns.stop - columns.start, rows.stop - rows.start
        return self.band.read(columns.start, rows.start, width, height)


class _Remembered:
    """Values by their exact positions."""

    def __init__(self, lon: Array, lat: Array, values: Array) -> None:
        keys = self._keys_of(lon, lat)
        order = np.argsort(keys)
        self._keys = keys[order]
        self._lon = lon[order]
        self._values = values[order]

    def look_up(self, lon: Array, lat: Array) -> tuple[Array, Mask]:
        """The values, NaN where none is remembered, and where one is."""
        keys = self._keys_of(lon, lat)
        nearest = np.minimum(np.searchsorted(self._keys, keys), self._keys.size - 1)
        is_known = (self._keys[nearest] == keys) & (self._lon[nearest] == lon)
        return np.where(is_known, self._values[nearest], np.nan), is_known

    @staticmethod
    def _keys_of(lon: Array, lat: Array) -> Array:
        """The factor keeps apart the points of a regular lattice."""
        return lon + np.pi * lat


def _in_parts(indices: np.ndarray) -> Iterable[np.ndarray]:
    return np.array_split(indices, indices.size // _POINTS_AT_ONCE + 1)
