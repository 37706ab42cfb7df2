"""The classic ways from (p, z) to (latitude, height), each checked so that it cannot be wrong.

Each solver takes p > 0 and z > 0 and returns the geodetic latitude in radians.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from .elementwise import Array, iterate
from .ellipsoid import Ellipsoid
from .meridian import vermeille
from .trigonometry import RADIAN

Method = Callable[[Array, Array, Ellipsoid], tuple[Array, Array]]

_SETTLED = 1e-15
# Radians: 0.04 mm at geostationary height.
_LARGEST_ERROR = 1e-12


def _paul(p: Array, z: Array, ellipsoid: Ellipsoid) -> Array:
    """Paul (1973), as in Featherstone and Claessens (2008), equations 36 to 40."""
    e2 = ellipsoid.eccentricity_squared
    outer, inner = p * p / (1 - e2), (ellipsoid.a * e2) ** 2 / (1 - e2)
    big_a, big_b = outer + inner, outer - inner
    # c is C - 1 and w is the cube root less 1: near the equator both would vanish against the 1.
    c = 54 * z * z * outer * inner / (z * z + big_b) ** 3
    w = np.expm1(np.log1p(c + np.sqrt(c * (2 + c))) / 3)
    d = z * z / 4 + (z * z + big_b) / 12 * w * w / (1 + w)
    half_sum = z / 2 + np.sqrt(d)
    term = big_a * z / (4 * np.sqrt(d))
    printed = z * z / 4 - big_b / 2 - d + term
    # The printed radicand cancels near the equator. The quartic's two quadratic factors have
    # constant terms whose product is known, and the other factor's does not cancel.
    other_constant = big_b / 2 + 2 * d - z * np.sqrt(d) + term
    radicand = np.where(z > p, printed, half_sum**2 - outer * z * z / other_constant)
    return np.arctan2(half_sum + np.sqrt(radicand), p)


def _borkowski(p: Array, z: Array, ellipsoid: Ellipsoid) -> Array:
    """Borkowski (1989): a quartic in the tangent of half the parametric co-latitude."""
    a, b, focal2 = ellipsoid.a, ellipsoid.b, ellipsoid.linear_eccentricity**2
    e, f = (b * z - focal2) / (a * p), (b * z + focal2) / (a * p)
    big_p, big_q = 4 / 3 * (e * f + 1), -8 * b * z * focal2 / (a * p) ** 2
    # v and t are differences in print; as quotients they hold at the equator and the poles.
    s2 = np.cbrt(np.sqrt(big_p**3 + big_q**2) - big_q) ** 2
    v = -2 * big_q / (s2 + big_p + big_p**2 / s2)
    root = np.sqrt(e * e + v)
    g = (root + e) / 2
    rest = (f - v * g) / root
    t = rest / (np.sqrt(g * g + rest) + g)
    return np.arctan2(a * (1 - t) * (1 + t), 2 * b * t)


def _bowring(p: Array, z: Array, ellipsoid: Ellipsoid) -> Array:
    """Bowring (1976): iteration on the parametric latitude."""
    a, b, focal2 = ellipsoid.a, ellipsoid.b, ellipsoid.linear_eccentricity**2

    def step(lat: Array) -> Array:
        parametric = np.arctan2(b * np.sin(lat), a * np.cos(lat))
        north = z + focal2 / b * np.sin(parametric) ** 3
        return np.arctan2(north, p - focal2 / a * np.cos(parametric) ** 3)

    return iterate(step, np.arctan2(a * a * z, b * b * p), _SETTLED)


def _iterative(p: Array, z: Array, ellipsoid: Ellipsoid) -> Array:
    """Clynch (2006), section II.B: latitude and height in turn, from the geocentric latitude."""
    a, e2 = ellipsoid.a, ellipsoid.eccentricity_squared

    def step(lat: Array) -> Array:
        h, s = _height(lat, p, z, ellipsoid)
        return np.arctan2(z, p * (1 - e2 * a / (a + h * s)))

    return iterate(step, np.arctan2(z, p), _SETTLED)


def _height(lat: Array, p: Array, z: Array, ellipsoid: Ellipsoid) -> tuple[Array, Array]:
    """h, in the form that is safe at every latitude, and S."""
    s = np.sqrt(1 - ellipsoid.eccentricity_squared * np.sin(lat) ** 2)
    return p * np.cos(lat) + z * np.sin(lat) - ellipsoid.a * s, s


def _checked(
    solver: Callable[[Array, Array, Ellipsoid], Array], p: Array, z: Array, ellipsoid: Ellipsoid
) -> tuple[Array, Array]:
    """Run a solver in the first quadrant, and keep only answers whose normal meets the point."""
    a, e2 = ellipsoid.a, ellipsoid.eccentricity_squared
    north = np.abs(z)
    lat = solver(p, north, ellipsoid) if e2 else np.arctan2(north, p)
    lat = np.where(north <= 1e-17 * p, 0.0, lat)
    lat = np.where(p <= 1e-17 * north, np.pi / 2, lat)
    h, s = _height(lat, p, north, ellipsoid)
    sin, cos = np.sin(lat), np.cos(lat)
    miss = p * sin - north * cos - e2 * a / s * sin * cos
    lever = a * (1 - e2) / s**3 + h
    right = (np.abs(miss) <= _LARGEST_ERROR * lever) & (lever > 1e-3 * a)
    right &= (lat >= -_SETTLED) & (lat <= np.pi / 2)
    lat = np.where(z < 0, -lat, lat) * RADIAN
    return np.where(right, lat, np.nan), np.where(right, h, np.nan)


METHODS: dict[str, Method] = {
    "vermeille": vermeille,
    "paul": partial(_checked, _paul),
    "borkowski": partial(_checked, _borkowski),
    "bowring": partial(_checked, _bowring),
    "iterative": partial(_checked, _iterative),
}
