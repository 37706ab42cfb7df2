"""Among geodetic, geocentric and parametric latitude (Clynch 2006; Smith 2022).

Each kind's tangent is the geodetic tangent times α = 1 - d. The code carries the small d.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .elementwise import LATITUDE, LENGTH, Array, apply, choose, iterate
from .ellipsoid import Ellipsoid
from .names import EllipsoidLike, get_ellipsoid
from .series import sine_series
from .trigonometry import DEGREE, RADIAN

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

KINDS = ("geodetic", "geocentric", "parametric")


def convert_latitude(
    lat: ArrayLike,
    h: ArrayLike,
    ellipsoid: EllipsoidLike,
    source_kind: str,
    target_kind: str,
    method: str = "exact",
) -> Array:
    """One kind of latitude from another, in degrees, for a point at the geodetic height h.

    The kinds are ``geodetic``, ``geocentric`` and ``parametric``. The parametric latitude is that
    of the point's foot on the ellipsoid. ``exact`` and ``series`` are right to rounding;
    ``onestep`` and ``lowheight`` approximate the geocentric latitude. Deep inside the body, where
    a geocentric latitude and a height no longer fix one point, the result is NaN.

    >>> round(float(convert_latitude(45, 0, "WGS84", "geodetic", "parametric")), 6)
    44.903788
    """
    shape, way = get_ellipsoid(ellipsoid), choose(METHODS, method)
    for kind in (source_kind, target_kind):
        choose(dict.fromkeys(KINDS), kind, "kind of latitude")

    def formula(lat: Array, h: Array) -> tuple[Array]:
        if source_kind == target_kind:
            return (lat,)
        angle = lat * DEGREE
        change = _to_geodetic(angle, h, shape, source_kind, way)
        change = change + _from_geodetic(angle + change, h, shape, target_kind, way)
        return (np.clip(lat + change * RADIAN, -90, 90),)

    return apply(formula, (lat, LATITUDE), (h, LENGTH))[0]


def geocentric_deficit(geodetic: Array, h: Array, ellipsoid: Ellipsoid) -> Array:
    """d = e² N / (N + h) at a geodetic latitude in radians; NaN below the equatorial plane."""
    a, e2 = ellipsoid.a, ellipsoid.eccentricity_squared
    scaled_radius = a + h * np.sqrt(1 - e2 * np.sin(geodetic) ** 2)
    return np.where(scaled_radius > e2 * a, e2 * a / scaled_radius, np.nan)


def _low_height_deficit(geodetic: Array, h: Array, ellipsoid: Ellipsoid) -> Array:
    deficit = ellipsoid.eccentricity_squared * (1 - h / ellipsoid.a)
    return np.where(deficit < 1, deficit, np.nan)


def _closed_form(angle: Array, beta: Array) -> Array:
    """The sum of the sine series."""
    return np.arctan2(beta * np.sin(2 * angle), 1 - beta * np.cos(2 * angle))


class _Way(NamedTuple):
    difference: Callable[[Array, Array], Array]
    deficit: Callable[[Array, Array, Ellipsoid], Array]
    iterated: bool


METHODS = {
    "exact": _Way(_closed_form, geocentric_deficit, iterated=True),
    "series": _Way(sine_series, geocentric_deficit, iterated=True),
    "onestep": _Way(_closed_form, geocentric_deficit, iterated=False),
    "lowheight": _Way(_closed_form, _low_height_deficit, iterated=False),
}


def _beta(geodetic: Array, h: Array, ellipsoid: Ellipsoid, kind: str, way: _Way) -> Array:
    """β of the series that leads from this kind of latitude to the geodetic one."""
    if kind == "geocentric":
        deficit = way.deficit(geodetic, h, ellipsoid)
    else:
        deficit = np.full(h.shape, ellipsoid.flattening if kind == "parametric" else 0.0)
    return deficit / (2 - deficit)


def _from_geodetic(angle: Array, h: Array, ellipsoid: Ellipsoid, kind: str, way: _Way) -> Array:
    return way.difference(angle, -_beta(angle, h, ellipsoid, kind, way))


def _to_geodetic(angle: Array, h: Array, ellipsoid: Ellipsoid, kind: str, way: _Way) -> Array:
    def step(change: Array) -> Array:
        return way.difference(angle, _beta(angle + change, h, ellipsoid, kind, way))

    start = np.zeros(angle.shape)
    return iterate(step, start, 3e-16) if way.iterated and kind == "geocentric" else step(start)
