"""The values of a geoid's grid at every cell of a window."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...geodesy.elementwise import Array, Mask
from ...geodesy.patches import is_near_a_line, patch_around
from ...references.geoids.grid import Geoid
from ...references.sides import Side
from . import lattice
from .positions import GridPositions, Window

# In cells of a geoid's grid, across one of which no geoid changes by 20 m.
_INDEX_TOLERANCE = 1e-6
_CELLS_A_STRIP = 8192


class Undulations:
    """Of the ``geoid`` of a side."""

    def __init__(self, side: Side, geoid: Geoid, positions: GridPositions) -> None:
        self._side = side
        self._grid = geoid.grid
        self._is_on_map = geoid.header.on_map is not None
        self._method = geoid.method(side.use.interpolation)
        self._positions = positions

    def in_window(self, window: Window, lon: Array, lat: Array) -> Array | None:
        """From the positions of the window's lattice. None if that fails its test."""
        if self._is_on_map:
            return self._side.grid_values(*self._positions.exact(window.columns, window.rows))
        if self._positions.is_mesh and self._side.to_grid is None:
            return self._on_mesh(window)
        row, column = self._grid.indices(*self._side.positions_in_grid(lon, lat))
        rows, columns = (lattice.fit(each, window, _INDEX_TOLERANCE) for each in (row, column))
        if rows is None or columns is None:
            return None
        patch = patch_around(self._grid, row, column, self._method, window.size)
        values = np.empty((window.height, window.width))
        is_unsure = np.zeros(values.shape, dtype=bool)
        for strip in _strips(window):
            row, column = rows.values(strip), columns.values(strip)
            if patch is None:
                values[strip] = self._grid.at(*self._grid.positions(row, column), self._method)
            else:
                values[strip] = patch.at_points(row, column)
            if patch is None or patch.has_holes:
                is_unsure[strip] = is_near_a_line(row, column)
        return self._mended(values, is_unsure, window)

    def _on_mesh(self, window: Window) -> Array:
        lon, lat = self._positions.of_mesh(window)
        row, column = self._grid.indices(lon, lat)
        patch = patch_around(self._grid, row, column, self._method, window.size)
        if patch is None:
            return self._side.grid_values(lon, lat)
        values = patch.on_mesh(row[:, 0], column[0])
        if patch.has_holes:
            return self._mended(values, is_near_a_line(row, column), window)
        return values

    def _mended(self, values: Array, is_unsure: Mask, window: Window) -> Array:
        """On the very edge of a hole, only the exact position tells whether there is a value."""
        if is_unsure.any():
            lon, lat = self._positions.of_chosen(window, is_unsure)
            values[is_unsure] = self._side.grid_values(lon, lat)
        return values


def _strips(window: Window) -> Iterator[slice]:
    """A few rows at a time, so that the work stays in the processor's cache."""
    rows = max(_CELLS_A_STRIP // window.width, 1)
    return (slice(top, top + rows) for top in range(0, window.height, rows))
