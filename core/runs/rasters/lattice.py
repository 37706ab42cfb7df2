"""A smooth function at every cell of a window, from its values on a lattice over the window."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from ...geodesy.elementwise import Array
from .positions import Window

_NODES_DOWN = 17
_NODES_ACROSS = 33
NODES = _NODES_DOWN * _NODES_ACROSS
# Every other node makes a lattice too, for what is smoother still.
COARSE = np.s_[::2, ::2]
_DEGREES = (1, 2, 3, 5, 7)
# With this many nodes for each coefficient, the lattice tests what it has fitted.
_NODES_A_COEFFICIENT = 8


def nodes_of(window: Window) -> tuple[Array, Array]:
    """Their columns and rows, from corner cell to corner cell."""
    columns = window.left + np.linspace(0, window.width - 1, _NODES_ACROSS)
    rows = window.top + np.linspace(0, window.height - 1, _NODES_DOWN)
    return columns[np.newaxis, :], rows[:, np.newaxis]


class Surface(NamedTuple):
    """A polynomial over a window, as the two matrices whose product gives its values."""

    down: Array
    across: Array

    def values(self, rows: slice = slice(None)) -> Array:
        return self.down[rows] @ self.across

    def minus(self, other: Surface, times: float) -> Surface:
        """This polynomial less a multiple of another."""
        down = np.hstack([self.down, other.down])
        return Surface(down, np.vstack([self.across, -times * other.across]))


def fit(values: Array, window: Window, tolerance: float) -> Surface | None:
    """The lowest polynomial that comes within the tolerance at every node, if any does."""
    if not np.isfinite(values).all():
        return None
    down, across = values.shape
    for degree in _DEGREES:
        if _NODES_A_COEFFICIENT * (degree + 1) ** 2 > values.size:
            break
        factors = _fitter(down, degree) @ values @ _fitter(across, degree).T
        on_lattice = _surface(factors, down, across)
        if np.abs(on_lattice.values() - values).max() <= tolerance:
            return _surface(factors, window.height, window.width)
    return None


def _surface(factors: Array, height: int, width: int) -> Surface:
    degree = len(factors) - 1
    return Surface(_terms(height, degree), factors @ _terms(width, degree).T)


@lru_cache(maxsize=64)
def _terms(count: int, degree: int) -> Array:
    """Chebyshev's polynomials, at evenly spaced points from one end of a side to the other."""
    return chebvander(np.linspace(-1, 1, count), degree).astype(np.float64)


@lru_cache(maxsize=16)
def _fitter(count: int, degree: int) -> Array:
    return np.linalg.pinv(_terms(count, degree)).astype(np.float64)
