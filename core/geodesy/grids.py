"""Interpolation in a grid of longitudes and latitudes, of which only the needed tiles are read."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .elementwise import FINITE, LATITUDE, Array, Mask, apply, choose
from .tiles import MOST_BYTES, Tiles, TileShape
from .trigonometry import east

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# Each interpolation takes a square of this many nodes a side.
_SIDES = {"bilinear": 2, "spline": 6}
# In cells: files round their origins and spacings.
_SLACK = 1e-6


class Lattice(NamedTuple):
    """Where the nodes lie: the first one's position, and the steps in degrees to the next."""

    lon: float
    lat: float
    lon_step: float
    lat_step: float
    rows: int
    columns: int


class Grid:
    """``read(rows, columns)`` takes two slices and gives those nodes, NaN where there is none.

    A grid that goes round the globe wraps, and if it reaches a pole it continues beyond it.
    """

    def __init__(
        self,
        lattice: Lattice,
        read: Callable[[slice, slice], np.ndarray],
        dtype: type = np.float64,
        most_bytes: float = MOST_BYTES,
        shape: TileShape | None = None,
    ) -> None:
        self._lattice = lattice
        turn = 360 / lattice.lon_step
        is_global = abs(turn - round(turn)) < 0.01 and lattice.columns >= round(turn)
        self._period = round(turn) if is_global else 0
        # The rows at which the poles lie, if the grid reaches them: whole or halves.
        poles = sorted((pole - lattice.lat) / lattice.lat_step for pole in (90, -90))
        self._poles = [
            round(2 * pole) / 2
            if is_global and not round(turn) % 2 and abs(pole - end) < 0.51
            else None
            for pole, end in zip(poles, (0, lattice.rows - 1))
        ]
        columns = self._period or lattice.columns
        self.tiles = Tiles(lattice.rows, columns, read, dtype, shape or TileShape(), most_bytes)

    @property
    def is_global(self) -> bool:
        return bool(self._period)

    def at(self, lon: ArrayLike, lat: ArrayLike, method: str = "bilinear") -> Array:
        """The interpolated values; NaN off the grid, and beside a node without a value.

        ``spline`` is the natural cubic spline through 6 × 6 nodes. Where some of the outer ones
        are lacking, it gives way to ``bilinear``.
        """
        side = choose(_SIDES, method, "interpolation")
        return apply(lambda x, y: (self._values(x, y, side),), (lon, FINITE), (lat, LATITUDE))[0]

    def between_nodes(self, row: Array, column: Array, method: str = "bilinear") -> Array:
        """The values at these fractional indices, whatever the nodes' positions."""
        return self._at_indices(row, column, _SIDES[method])

    def indices(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """The fractional rows and columns of nearby positions. The columns run on past any seam."""
        lattice = self._lattice
        middle = lattice.lon + (lattice.columns - 1) * lattice.lon_step / 2
        centre = lon.flat[lon.size // 2]
        unwrapped = middle + east(centre - middle) + east(lon - centre)
        columns_a_degree = self._period / 360 if self._period else 1 / lattice.lon_step
        return (lat - lattice.lat) / lattice.lat_step, (unwrapped - lattice.lon) * columns_a_degree

    def positions(self, row: Array, column: Array) -> tuple[Array, Array]:
        """The inverse of ``indices``."""
        lattice = self._lattice
        lon_step = 360 / self._period if self._period else lattice.lon_step
        lon = lattice.lon + column * lon_step
        lat = np.clip(lattice.lat + row * lattice.lat_step, -90, 90)
        return lon, lat

    def meets_itself(self, columns: range) -> bool:
        """Whether a grid that does not wrap is met again by these columns, a turn further on."""
        turn = 360 / self._lattice.lon_step
        is_met = columns.stop >= turn or columns.start + turn <= self._lattice.columns
        return is_met and not self._period

    def stencils(self, rows: range, columns: range) -> Array:
        """For each of these cells the 6 × 6 nodes around it; NaN for a cell off the grid."""
        i, j = np.meshgrid(rows, columns, indexing="ij")
        j = j % self._period if self._period else j
        first, last, last_column = self._limits()
        inside = (i >= np.floor(first)) & (i < np.ceil(last)) & (j >= 0) & (j < last_column)
        found = np.full((*i.shape, 6, 6), np.nan)
        found[inside] = self._nodes_around(i[inside], j[inside], _SIDES["spline"])
        return found

    def _limits(self) -> tuple[float, float, int]:
        """The first row, the last row and the last column that have values."""
        top, bottom = self._poles
        first = 0 if top is None else top
        last = self._lattice.rows - 1 if bottom is None else bottom
        return first, last, self._period or self._lattice.columns - 1

    def _values(self, lon: Array, lat: Array, side: int) -> Array:
        lattice = self._lattice
        turns = (lon - lattice.lon) / 360 + _SLACK * lattice.lon_step / 360
        column = (turns - np.floor(turns)) * (self._period or 360 / lattice.lon_step) - _SLACK
        return self._at_indices((lat - lattice.lat) / lattice.lat_step, column, side)

    def _at_indices(self, row: Array, column: Array, side: int) -> Array:
        first, last, last_column = self._limits()
        inside = (row >= first - _SLACK) & (row <= last + _SLACK)
        inside &= (column >= -2 * _SLACK) & (column <= last_column + _SLACK)
        values = np.full(row.size, np.nan)
        if not inside.all():
            row, column = row[inside], column[inside]
        # The cell's corner, kept off the last row and column.
        i = np.clip(np.floor(row), np.floor(first), np.ceil(last) - 1)
        j = np.clip(np.floor(column), 0, last_column - 1)
        cells = i.astype(np.intp), j.astype(np.intp)
        values[inside] = self._in_cells(*cells, row - i, column - j, side)
        return values

    def _in_cells(
        self, i: np.ndarray, j: np.ndarray, down: Array, across: Array, side: int
    ) -> Array:
        """Most points have all their nodes in one tile. The others' are gathered one by one."""
        tiles, before = self.tiles, side // 2 - 1
        top, left = i - before, j - before
        is_plain = _fits(top, side, tiles.height, self._lattice.rows)
        is_plain &= _fits(left, side, tiles.width, self._period or self._lattice.columns)
        values = np.empty(i.size)
        plain, others = np.flatnonzero(is_plain), np.flatnonzero(~is_plain)
        for some, firsts in tiles.find(top[plain], left[plain]) if plain.size else ():
            own = plain[some]
            values[own] = _weighed(tiles.nodes, firsts, tiles.width, side, down[own], across[own])
        if others.size:
            nodes = self._nodes_around(i[others], j[others], side).reshape(-1)
            firsts = np.arange(others.size) * side**2
            values[others] = _weighed(nodes, firsts, side, side, down[others], across[others])
        return values

    def _nodes_around(self, i: np.ndarray, j: np.ndarray, side: int) -> Array:
        """The square of nodes around each cell, which may reach past the grid's edges and poles."""
        offsets = np.arange(side) - (side // 2 - 1)
        rows, count = i[:, np.newaxis] + offsets, self._lattice.rows
        turned = np.zeros_like(rows)
        for pole, beyond in zip(self._poles, (rows < 0, rows >= count)):
            if pole is not None:
                rows = np.where(beyond, round(2 * pole) - rows, rows)
                turned[beyond] = self._period // 2
        columns = (j[:, np.newaxis] + turned)[:, :, np.newaxis] + offsets
        columns = columns % self._period if self._period else columns
        rows = np.broadcast_to(rows[:, :, np.newaxis], columns.shape)
        exist = (rows >= 0) & (rows < count) & (columns >= 0) & (columns < self._lattice.columns)
        nodes = np.full(columns.shape, np.nan)
        nodes[exist] = self.tiles.values(rows[exist], columns[exist])
        return nodes


def _fits(first: np.ndarray, count: int, tile: int, size: int) -> Mask:
    """Whether so many nodes from the first on lie in one tile, along an axis of this size."""
    last = first + (count - 1)
    return (first // tile == last // tile) & (first >= 0) & (last < size)


def _weighed(
    nodes: np.ndarray, firsts: np.ndarray, width: int, side: int, down: Array, across: Array
) -> Array:
    """Of the squares that start at ``firsts``, among nodes whose rows are ``width`` long."""
    if side == _SIDES["bilinear"]:
        return _bilinear(nodes, firsts, width, down, across)
    along, total = spline_weights(across), np.zeros(firsts.size)
    for row, weight in enumerate(spline_weights(down)):
        in_row = np.zeros(firsts.size)
        for column, each in enumerate(along):
            in_row += each * nodes[row * width + column :][firsts]
        total += weight * in_row
    if (lacking := np.isnan(total)).any():
        corners = firsts[lacking] + 2 * width + 2
        total[lacking] = _bilinear(nodes, corners, width, down[lacking], across[lacking])
    return total


def _bilinear(
    nodes: np.ndarray, corners: np.ndarray, width: int, down: Array, across: Array
) -> Array:
    # Indexing is used since take() is three times as slow in numpy 2.2.
    upper, lower = (
        nodes[start:][corners] * (1 - across) + nodes[start + 1 :][corners] * across
        for start in (0, width)
    )
    return upper + (lower - upper) * down


def spline_weights(t: Array) -> list[Array]:
    """Of six evenly spaced nodes, for a point at the fraction t between the middle two."""
    s = 1 - t
    bends = (s * s - 1) * s / 6, (t * t - 1) * t / 6
    weights = [bends[0] * at_left + bends[1] * at_right for at_left, at_right in _CURVATURES.T]
    weights[2] += s
    weights[3] += t
    return weights


def _curvatures() -> Array:
    """The natural spline's second derivatives at the middle two nodes, per unit of each node."""
    system = 4 * np.eye(4) + np.eye(4, k=1) + np.eye(4, k=-1)
    differences = np.eye(4, 6) - 2 * np.eye(4, 6, k=1) + np.eye(4, 6, k=2)
    return np.linalg.solve(system, 6 * differences)[1:3].astype(np.float64)


_CURVATURES = _curvatures()
