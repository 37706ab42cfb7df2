"""A smooth but costly function of position, at many points, from its values at a few."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from .elementwise import Array
from .trigonometry import DEGREE, east

_NODES = 5
_CHECKS = 64
# Below this many points the fit would cost more than it saves.
_FEWEST = 1000
Function = Callable[[Array, Array, Array], Array]


def at_many(function: Function, lon: Array, lat: Array, h: Array, tolerance: float) -> Array:
    """The function of longitude, latitude and height, at arrays of one shape. NaN gives NaN.

    A polynomial stands in where it agrees within the tolerance, both on a lattice over the points
    and at a sample of them. Otherwise the function is called for every point.
    """
    known = np.isfinite(lon + lat + h)
    if known.all():
        return _at_known(function, lon.ravel(), lat.ravel(), h.ravel(), tolerance).reshape(h.shape)
    values = np.full(h.shape, np.nan)
    if known.any():
        values[known] = _at_known(function, lon[known], lat[known], h[known], tolerance)
    return values


def _at_known(function: Function, lon: Array, lat: Array, h: Array, tolerance: float) -> Array:
    if lon.size < _FEWEST:
        return function(lon, lat, h)
    lon_0, lat_0 = lon[0], lat[0]
    x, y = lon - lon_0, lat - lat_0
    if np.ptp(x) > 180:  # perhaps across the antimeridian
        x = east(x)
    across, up = (np.linspace(each.min(), each.max(), _NODES) for each in (x, y))
    lattice = np.meshgrid(across, up, [h.min(), h.max()])
    sample = slice(None, None, lon.size // _CHECKS)
    u, v, w = (np.append(nodes, each[sample]) for nodes, each in zip(lattice, (x, y, h)))
    exact = function(u + lon_0, v + lat_0, w)

    # Across a degree or two, a quadratic is enough, and it needs no sine.
    if (factors := _fit([u, v, u * u, u * v, v * v, w], exact, tolerance)) is not None:
        constant, by_x, by_y, by_xx, by_xy, by_yy, by_h = factors
        return constant + x * (by_x + by_xx * x + by_xy * y) + y * (by_y + by_yy * y) + by_h * h
    terms = list(_terms_on_the_globe(u + lon_0, v + lat_0, w))
    if (factors := _fit(terms, exact, tolerance)) is not None:
        constant, *others = factors
        return constant + sum(f * term for f, term in zip(others, _terms_on_the_globe(lon, lat, h)))
    return function(lon, lat, h)


def _terms_on_the_globe(lon: Array, lat: Array, h: Array) -> Iterator[Array]:
    """Those by which a height changes when an ellipsoid is moved, scaled and turned a little."""
    z = np.sin(lat * DEGREE)
    x, y = np.cos(lat * DEGREE) * [np.cos(lon * DEGREE), np.sin(lon * DEGREE)]
    z_cubed = z * z * z
    yield from (x, y, z, h, z * z, x * z, y * z, x * z_cubed, y * z_cubed)


def _fit(terms: list[Array], exact: Array, tolerance: float) -> Array | None:
    """A constant and a factor for each term, if their sum comes within the tolerance."""
    if not np.isfinite(exact).all():
        return None
    matrix = np.column_stack([np.ones(exact.size), *terms])
    sizes = np.maximum(np.abs(matrix).max(axis=0), 1e-30)
    factors = np.linalg.lstsq(matrix / sizes, exact, rcond=1e-12)[0] / sizes
    return factors if np.abs(matrix @ factors - exact).max() <= tolerance else None
