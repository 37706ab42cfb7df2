"""Interpolation in a grid of longitudes and latitudes, of which only the needed tiles are read."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .elementwise import FINITE, LATITUDE, Array, apply, choose
from .trigonometry import east

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

TILE = 128
# A tile holds this many more nodes all round, so that no stencil spans two.
_MARGIN = 3
_SIDE = TILE + 2 * _MARGIN
_MOST_BYTES = 200e6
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
        most_bytes: float = _MOST_BYTES,
    ) -> None:
        self._lattice, self._read = lattice, read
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
        self._slots = np.full((lattice.rows // TILE + 2, lattice.columns // TILE + 1), -1)
        capacity = min(self._slots.size, int(most_bytes / _SIDE**2 / np.dtype(dtype).itemsize))
        self._tiles, self._used = np.empty((capacity, _SIDE, _SIDE), dtype), 0

    @property
    def is_global(self) -> bool:
        return bool(self._period)

    def at(self, lon: ArrayLike, lat: ArrayLike, method: str = "bilinear") -> Array:
        """The interpolated values; NaN off the grid, and beside a node without a value.

        ``spline`` is the natural cubic spline through 6 × 6 nodes. Where some of the outer ones
        are lacking, it gives way to ``bilinear``.
        """
        weigh = choose({"bilinear": _bilinear, "spline": _spline}, method, "interpolation")
        return apply(lambda x, y: (self._values(x, y, weigh),), (lon, FINITE), (lat, LATITUDE))[0]

    def between_nodes(self, row: Array, column: Array, method: str = "bilinear") -> Array:
        """The values at these fractional indices, whatever the nodes' positions."""
        return self._at_indices(row, column, _spline if method == "spline" else _bilinear)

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
        unused = np.zeros(np.count_nonzero(inside))
        found[inside] = self._in_cells(i[inside] + 1, j[inside], unused, unused, _stencils)
        return found

    def _limits(self) -> tuple[float, float, int]:
        """The first row, the last row and the last column that have values."""
        top, bottom = self._poles
        first = 0 if top is None else top
        last = self._lattice.rows - 1 if bottom is None else bottom
        return first, last, self._period or self._lattice.columns - 1

    def _values(self, lon: Array, lat: Array, weigh: Callable[..., Array]) -> Array:
        lattice = self._lattice
        turns = (lon - lattice.lon) / 360 + _SLACK * lattice.lon_step / 360
        column = (turns - np.floor(turns)) * (self._period or 360 / lattice.lon_step) - _SLACK
        return self._at_indices((lat - lattice.lat) / lattice.lat_step, column, weigh)

    def _at_indices(self, row: Array, column: Array, weigh: Callable[..., Array]) -> Array:
        first, last, last_column = self._limits()
        inside = (row >= first - _SLACK) & (row <= last + _SLACK)
        inside &= (column >= -2 * _SLACK) & (column <= last_column + _SLACK)
        values = np.full(row.size, np.nan)
        if not inside.all():
            row, column = row[inside], column[inside]
        # The cell's corner, kept off the last row and column. Tiles count rows from -1.
        i = np.clip(np.floor(row), np.floor(first), np.ceil(last) - 1)
        j = np.clip(np.floor(column), 0, last_column - 1)
        values[inside] = self._in_cells(
            i.astype(np.intp) + 1, j.astype(np.intp), row - i, column - j, weigh
        )
        return values

    def _in_cells(
        self, i: np.ndarray, j: np.ndarray, down: Array, across: Array, weigh: Callable[..., Array]
    ) -> Array:
        tiles = i // TILE * self._slots.shape[1] + j // TILE
        slots = self._slots.take(tiles)
        if slots.min(initial=0) < 0:
            wanted = np.unique(tiles)
            if wanted.size > len(self._tiles):
                halves = zip(*(np.array_split(each, 2) for each in (i, j, down, across)))
                return np.concatenate([self._in_cells(a, b, c, d, weigh) for a, b, c, d in halves])
            self._load(wanted)
            slots = self._slots.take(tiles)
        corners = (slots * _SIDE + (i & TILE - 1) + _MARGIN) * _SIDE + (j & TILE - 1) + _MARGIN
        return weigh(self._tiles.reshape(-1), corners, down, across)

    def _load(self, wanted: np.ndarray) -> None:
        slots = self._slots.reshape(-1)
        if self._used + np.count_nonzero(slots[wanted] < 0) > len(self._tiles):
            slots[:], self._used = -1, 0
        for tile in wanted[slots[wanted] < 0].tolist():
            down, across = divmod(tile, self._slots.shape[1])
            span = np.arange(_SIDE) - _MARGIN
            self._tiles[self._used] = self._nodes(down * TILE - 1 + span, across * TILE + span)
            slots[tile], self._used = self._used, self._used + 1

    def _nodes(self, rows: np.ndarray, columns: np.ndarray) -> Array:
        """The nodes at these indices, which may lie beyond the grid's edges and poles."""
        nodes, count = np.full((rows.size, columns.size), np.nan), self._lattice.rows
        sides = [((rows >= 0) & (rows < count), rows, 0)]
        for pole, beyond in zip(self._poles, (rows < 0, rows >= count)):
            if pole is not None:
                mirrored = round(2 * pole) - rows
                is_near = (
                    beyond
                    & (np.abs(rows - pole) <= 2 * _MARGIN)
                    & (mirrored >= 0)
                    & (mirrored < count)
                )
                sides.append((is_near, mirrored, self._period // 2))
        for chosen, stored_rows, shift in sides:
            stored = (columns + shift) % self._period if self._period else columns
            exist = np.flatnonzero((stored >= 0) & (stored < self._lattice.columns))
            # A wrapped run of columns is read in its two pieces.
            for run in np.split(exist, np.flatnonzero(np.diff(stored[exist]) != 1) + 1):
                if run.size and chosen.any():
                    own, left = stored_rows[chosen], int(stored[run[0]])
                    top = int(own.min())
                    block = self._read(slice(top, int(own.max()) + 1), slice(left, left + run.size))
                    nodes[np.ix_(chosen, run)] = block[own - top]
        return nodes


def _stencils(nodes: np.ndarray, corners: np.ndarray, down: Array, across: Array) -> Array:
    around = np.arange(-2, 4)
    return nodes.take(corners[:, np.newaxis, np.newaxis] + around[:, np.newaxis] * _SIDE + around)


def _bilinear(nodes: np.ndarray, corners: np.ndarray, down: Array, across: Array) -> Array:
    upper, lower = (
        nodes[start:].take(corners) * (1 - across) + nodes[start + 1 :].take(corners) * across
        for start in (0, _SIDE)
    )
    return upper + (lower - upper) * down


def _spline(nodes: np.ndarray, corners: np.ndarray, down: Array, across: Array) -> Array:
    first, along = corners - 2 * _SIDE - 2, spline_weights(across)
    total: Array = sum(
        weight
        * sum(w * nodes[row * _SIDE + column :].take(first) for column, w in enumerate(along))
        for row, weight in enumerate(spline_weights(down))
    )
    if (lacking := np.isnan(total)).any():
        total[lacking] = _bilinear(nodes, corners[lacking], down[lacking], across[lacking])
    return total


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
    return np.linalg.solve(system, 6 * differences)[1:3]


_CURVATURES = _curvatures()
