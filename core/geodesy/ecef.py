"""Between geodetic and Earth-centred, Earth-fixed Cartesian coordinates."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .elementwise import FINITE, LATITUDE, LENGTH, Array, apply, choose
from .meridian import to_plane
from .meridian_methods import METHODS
from .names import EllipsoidLike, get_ellipsoid
from .results import Ecef, Geodetic
from .trigonometry import longitude_of, norm, sincos

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def geodetic_to_ecef(
    lon: ArrayLike, lat: ArrayLike, h: ArrayLike, ellipsoid: EllipsoidLike
) -> Ecef:
    """X, Y and Z in metres of a longitude and latitude in degrees and a height in metres.

    >>> [float(value) for value in geodetic_to_ecef(90, 0, 100, "WGS84")]
    [0.0, 6378237.0, 0.0]
    """
    shape = get_ellipsoid(ellipsoid)
    return Ecef(
        *apply(
            lambda lon, lat, h: rotate(lon, *to_plane(lat, h, shape)),
            (lon, FINITE),
            (lat, LATITUDE),
            (h, LENGTH),
        )
    )


def ecef_to_geodetic(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, ellipsoid: EllipsoidLike, method: str = "vermeille"
) -> Geodetic:
    """Longitude and latitude in degrees, and height in metres, of X, Y and Z in metres.

    The answer is the nearest point of the ellipsoid; of two as near, the northern. The longitude
    is in (-180, 180], and 0 on the axis. ``vermeille`` holds everywhere. ``paul``, ``borkowski``,
    ``bowring`` and ``iterative`` give a NaN latitude and height where they fail, near the centre.

    >>> [round(float(value), 3) for value in ecef_to_geodetic(0, 0, 0, "WGS84")]
    [0.0, 90.0, -6356752.314]
    """
    shape, solve = get_ellipsoid(ellipsoid), choose(METHODS, method)
    return Geodetic(
        *apply(
            lambda x, y, z: (longitude_of(x, y), *solve(norm(x, y), z, shape)),
            (x, LENGTH),
            (y, LENGTH),
            (z, LENGTH),
        )
    )


def rotate(lon: Array, p: Array, z: Array) -> tuple[Array, Array, Array]:
    """Turn the meridian plane to its longitude."""
    sin, cos = sincos(lon)
    return p * cos, p * sin, z
