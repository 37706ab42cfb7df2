"""Geodesy on numpy alone, in degrees and metres.

Scalars, lists and arrays broadcast, the work is in float64, and inputs are never changed.
NaN, an infinity, a masked value or a latitude past ±90° gives NaN in that element, with no
warning. An ellipsoid is an ``Ellipsoid`` or any text that ``get_ellipsoid`` takes.
"""

from .ecef import ecef_to_geodetic, geodetic_to_ecef
from .ellipsoid import Ellipsoid
from .ellipsoidal import (
    ecef_to_ellipsoidal,
    ellipsoidal_to_ecef,
    ellipsoidal_to_geodetic,
    geodetic_to_ellipsoidal,
)
from .geocentric import geocentric_to_geodetic, geodetic_to_geocentric
from .latitudes import convert_latitude
from .names import get_ellipsoid
from .series import latitude_series, latitude_series_bound
from .shift import change_ellipsoid, ellipsoid_shift, fourier_coefficients
from .tides import permanent_tide_shift

__all__ = [
    "Ellipsoid",
    "change_ellipsoid",
    "convert_latitude",
    "ecef_to_ellipsoidal",
    "ecef_to_geodetic",
    "ellipsoid_shift",
    "ellipsoidal_to_ecef",
    "ellipsoidal_to_geodetic",
    "fourier_coefficients",
    "geocentric_to_geodetic",
    "geodetic_to_ecef",
    "geodetic_to_ellipsoidal",
    "geodetic_to_geocentric",
    "get_ellipsoid",
    "latitude_series",
    "latitude_series_bound",
    "permanent_tide_shift",
]
