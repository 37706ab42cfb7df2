"""Between geodetic and geocentric (spherical) coordinates. The longitude is the same in both."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .elementwise import DISTANCE, LATITUDE, LENGTH, Array, apply
from .meridian import to_half_plane, vermeille
from .names import EllipsoidLike, get_ellipsoid
from .results import Geocentric, LatitudeHeight
from .trigonometry import latitude_of, sincos

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def geodetic_to_geocentric(lat: ArrayLike, h: ArrayLike, ellipsoid: EllipsoidLike) -> Geocentric:
    """Geocentric latitude in degrees and radius in metres of a geodetic latitude and height.

    >>> [round(float(value), 4) for value in geodetic_to_geocentric(45, 0, "WGS84")]
    [44.8076, 6367489.5439]
    """
    shape = get_ellipsoid(ellipsoid)

    def formula(lat: Array, h: Array) -> tuple[Array, Array]:
        p, z = to_half_plane(lat, h, shape)
        return latitude_of(z, p), np.hypot(p, z)

    return Geocentric(*apply(formula, (lat, LATITUDE), (h, LENGTH)))


def geocentric_to_geodetic(
    lat: ArrayLike, radius: ArrayLike, ellipsoid: EllipsoidLike
) -> LatitudeHeight:
    """Geodetic latitude and height of a geocentric latitude and a radius of 0 m or more.

    >>> [round(float(value), 4) for value in geocentric_to_geodetic(60, 1734913.5, "Moon")]
    [60.0, -2486.5]
    """
    shape = get_ellipsoid(ellipsoid)

    def formula(lat: Array, radius: Array) -> tuple[Array, Array]:
        sin, cos = sincos(lat)
        return vermeille(radius * np.abs(cos), radius * sin, shape)

    return LatitudeHeight(*apply(formula, (lat, LATITUDE), (radius, DISTANCE)))
