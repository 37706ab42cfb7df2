"""Ellipsoidal coordinates (β, λ, u), after Featherstone and Claessens (2008).

β is a co-latitude: 0° at the north pole, 180° at the south pole. u is the semi-minor axis, in
metres, of the ellipsoid through the point that has the system's linear eccentricity E.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .ecef import rotate
from .elementwise import COLATITUDE, DISTANCE, FINITE, LATITUDE, LENGTH, Array, apply, choose
from .ellipsoid import Ellipsoid
from .meridian import to_half_plane
from .meridian_methods import METHODS
from .names import EllipsoidLike, get_ellipsoid
from .results import ColatitudeU, Ecef, Ellipsoidal, LatitudeHeight
from .trigonometry import longitude_of, norm, sincos

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .elementwise import Bounds


def geodetic_to_ellipsoidal(
    lat: ArrayLike,
    h: ArrayLike,
    ellipsoid: EllipsoidLike,
    linear_eccentricity: ArrayLike | None = None,
) -> ColatitudeU:
    """β and u of a geodetic latitude and height. E is the ellipsoid's own unless given.

    >>> [round(float(value), 4) for value in geodetic_to_ellipsoidal(0, 0, "WGS84")]
    [90.0, 6356752.3142]
    """
    shape = get_ellipsoid(ellipsoid)
    return ColatitudeU(
        *apply(
            lambda lat, h, focal: _from_plane(*to_half_plane(lat, h, shape), focal),
            (lat, LATITUDE),
            (h, LENGTH),
            _focal_distance(linear_eccentricity, shape),
        )
    )


def ellipsoidal_to_geodetic(
    beta: ArrayLike,
    u: ArrayLike,
    ellipsoid: EllipsoidLike,
    linear_eccentricity: ArrayLike | None = None,
    method: str = "vermeille",
) -> LatitudeHeight:
    """Geodetic latitude and height of β and u, by any method of ``ecef_to_geodetic``.

    >>> round(float(ellipsoidal_to_geodetic(180, 6356852.3142, "WGS84").h), 3)
    100.0
    """
    shape, solve = get_ellipsoid(ellipsoid), choose(METHODS, method)
    return LatitudeHeight(
        *apply(
            lambda beta, u, focal: solve(*_to_plane(beta, u, focal), shape),
            (beta, COLATITUDE),
            (u, DISTANCE),
            _focal_distance(linear_eccentricity, shape),
        )
    )


def ecef_to_ellipsoidal(
    x: ArrayLike, y: ArrayLike, z: ArrayLike, linear_eccentricity: ArrayLike
) -> Ellipsoidal:
    """Longitude, β and u of X, Y and Z. On the focal disc u is 0 and β is the northern one.

    >>> [float(value) for value in ecef_to_ellipsoidal(0, 5000, 0, 3000)]
    [90.0, 90.0, 4000.0]
    """
    return Ellipsoidal(
        *apply(
            lambda x, y, z, focal: (longitude_of(x, y), *_from_plane(norm(x, y), z, focal)),
            (x, LENGTH),
            (y, LENGTH),
            (z, LENGTH),
            _focal_distance(linear_eccentricity),
        )
    )


def ellipsoidal_to_ecef(
    lon: ArrayLike, beta: ArrayLike, u: ArrayLike, linear_eccentricity: ArrayLike
) -> Ecef:
    """X, Y and Z of a longitude, β and u.

    >>> float(ellipsoidal_to_ecef(0, 90, 4000, 3000).x)
    5000.0
    """
    return Ecef(
        *apply(
            lambda lon, beta, u, focal: rotate(lon, *_to_plane(beta, u, focal)),
            (lon, FINITE),
            (beta, COLATITUDE),
            (u, DISTANCE),
            _focal_distance(linear_eccentricity),
        )
    )


def _focal_distance(
    given: ArrayLike | None, ellipsoid: Ellipsoid | None = None
) -> tuple[ArrayLike, Bounds]:
    if given is None:
        if ellipsoid is None:
            raise ValueError("Give the linear eccentricity, such as an ellipsoid's own.")
        return ellipsoid.linear_eccentricity, DISTANCE
    if isinstance(given, (int, float)) and given < 0:
        raise ValueError(f"The linear eccentricity is a length of 0 m or more, not {given}.")
    return given, DISTANCE


def _to_plane(beta: Array, u: Array, focal: Array) -> tuple[Array, Array]:
    sin, cos = sincos(beta)
    return np.hypot(u, focal) * np.abs(sin), u * cos


def _from_plane(p: Array, z: Array, focal: Array) -> tuple[Array, Array]:
    q = ((p - focal) * (p + focal) + z * z) / 2
    root = np.hypot(q, focal * z)
    # Inside the sphere through the foci q is negative, and q + root would cancel.
    u = np.where(q < 0, np.abs(focal * z) / np.sqrt(root - q), np.sqrt(q + root))
    # |cos β| is |z| / u, which inside that sphere has a form that holds on the disc u = 0 too.
    cos = np.where(q < 0, np.sqrt(root - q) / focal, np.abs(z) / u)
    cos = np.where((q == 0) & (u == 0), 0.0, cos)
    beta = longitude_of(np.where(z < 0, -cos, cos), np.where(p == 0, 0.0, p / np.hypot(u, focal)))
    return beta, u
