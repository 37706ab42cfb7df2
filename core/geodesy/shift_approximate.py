"""The approximate changes of ellipsoid of Smith (2022). They suit near ellipsoids only.

Each method returns Δφ in degrees and Δh in metres.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from .elementwise import Array
from .ellipsoid import Ellipsoid, exact_axes
from .latitudes import geocentric_deficit
from .meridian import to_half_plane
from .series import sine_series
from .shift_exact import exact
from .trigonometry import DEGREE, RADIAN, sincos

_FIT_LATITUDES = 1024


def taylor(lat: Array, h: Array, source: Ellipsoid, target: Ellipsoid) -> tuple[Array, Array]:
    """Height by the second-order Taylor series, latitude by the whole sine series."""
    in_a, in_f, in_both, in_f_twice = taylor_terms(lat, source, target)
    dh = in_a + (in_f + (in_both + in_f_twice))
    p, z = to_half_plane(lat, h, source)
    geocentric, geodetic = np.arctan2(z, p), lat * DEGREE

    def from_geocentric(angle: Array, height: Array, ellipsoid: Ellipsoid) -> Array:
        deficit = geocentric_deficit(angle, height, ellipsoid)
        return sine_series(geocentric, deficit / (2 - deficit))

    old = from_geocentric(geodetic, h, source)
    # N of the target belongs at the new latitude, which a first round gives well enough.
    dlat = from_geocentric(geodetic, h + dh, target) - old
    dlat = from_geocentric(geodetic + dlat, h + dh, target) - old
    return dlat * RADIAN, dh


def fourier(lat: Array, h: Array, source: Ellipsoid, target: Ellipsoid) -> tuple[Array, Array]:
    """Height by δ₀ + δ₁ cos 2φ, latitude by one term."""
    mean, swing = fit_cosines(source, target, 2)
    return one_term_latitude(lat, h, source, target), mean + swing * sincos(2 * lat)[1]


def nsidc(lat: Array, h: Array, source: Ellipsoid, target: Ellipsoid) -> tuple[Array, Array]:
    """Height by the form of NSIDC's ICESat tools, latitude by one term."""
    (a1, b1), (a2, b2) = exact_axes(source), exact_axes(target)
    sin, cos = sincos(lat)
    dh = cos * cos * float(a1 - a2) + sin * sin * float(b1 - b2)
    return one_term_latitude(lat, h, source, target), dh


def taylor_terms(
    lat: Array, source: Ellipsoid, target: Ellipsoid
) -> tuple[Array, Array, Array, Array]:
    """The terms of Δh in Δa, Δf, Δa Δf and Δf², in metres."""
    (a1, b1), (a2, b2) = exact_axes(source), exact_axes(target)
    da, df = float(a2 - a1), float(b1 / a1 - b2 / a2)
    sin, cos = sincos(lat)
    s = np.sqrt(1 - source.eccentricity_squared * sin * sin)
    per_metre = df * (1 - source.flattening) * sin * sin / s
    in_f_twice = -df * df / 2 * source.a * (sin * cos) ** 2 / (s * s * s)
    return -s * da, source.a * per_metre, da * per_metre, in_f_twice


def one_term_latitude(lat: Array, h: Array, source: Ellipsoid, target: Ellipsoid) -> Array:
    """Δφ from the first term of the sine series, with each N held at its value for 45°."""

    def beta(height: Array, ellipsoid: Ellipsoid) -> Array:
        deficit = geocentric_deficit(np.array(np.pi / 4), height, ellipsoid)
        return deficit / (2 - deficit)

    p, z = to_half_plane(lat, h, source)
    growth = beta(h + fit_cosines(source, target, 1)[0], target) - beta(h, source)
    return growth * 2 * p * z / (p * p + z * z) * RADIAN


@lru_cache(maxsize=64)
def fit_cosines(source: Ellipsoid, target: Ellipsoid, terms: int) -> tuple[float, ...]:
    """δ₀, δ₁, … of Δh at h = 0, by least squares on evenly spaced latitudes."""
    lat = (np.arange(_FIT_LATITUDES) + 0.5) * (90 / _FIT_LATITUDES)
    with np.errstate(all="ignore"):
        dh = exact(lat, np.zeros(lat.shape), source, target)[1]
    # The cosines are orthogonal on these midpoints, so each coefficient is a plain mean.
    mean = float(dh.mean())
    rest = (2 * float(((dh - mean) * sincos(2 * n * lat)[1]).mean()) for n in range(1, terms))
    return (mean, *rest)
