"""Between (latitude, height) and (p, z): the distances from the axis and the equatorial plane.

Every other conversion is built on these two directions.
"""

from __future__ import annotations

import math

import numpy as np

from .elementwise import Array, Mask
from .ellipsoid import Ellipsoid
from .trigonometry import latitude_of, norm, sincos


def normal_excess(sin: Array, ellipsoid: Ellipsoid) -> Array:
    """N - a. Adding a to it last keeps the rounding of N to half a unit."""
    w = ellipsoid.eccentricity_squared * sin * sin
    s = np.sqrt(1 - w)
    return ellipsoid.a * w / (s * (1 + s))


def to_plane(lat: Array, h: Array, ellipsoid: Ellipsoid) -> tuple[Array, Array]:
    """(p, z) of a geodetic position. p is negative where h reaches past the axis."""
    a, e2 = ellipsoid.a, ellipsoid.eccentricity_squared
    sin, cos = sincos(lat)
    excess = normal_excess(sin, ellipsoid)
    above = excess + h
    return (a + above) * cos, (a + (above - e2 * (a + excess))) * sin


def to_half_plane(lat: Array, h: Array, ellipsoid: Ellipsoid) -> tuple[Array, Array]:
    """``to_plane`` for results without a longitude: NaN where the longitude would flip."""
    p, z = to_plane(lat, h, ellipsoid)
    crossed = p < 0
    return np.where(crossed, np.nan, np.abs(p)), np.where(crossed, np.nan, z)


def vermeille(p: Array, z: Array, ellipsoid: Ellipsoid) -> tuple[Array, Array]:
    """(latitude, height) of the nearest point of the ellipsoid; of two as near, the northern.

    Vermeille's closed form, in the symbols of Featherstone and Claessens (2008), equations
    41 to 51, and valid everywhere.
    """
    a, e2 = ellipsoid.a, ellipsoid.eccentricity_squared
    if e2 == 0:
        radius = norm(p, z)
        return np.where((p == 0) & (z == 0), 90.0, latitude_of(z, p)), radius - a
    z2 = z * z
    f, disc = _run_of_normal(p, z2, a, e2)
    slant = np.sqrt(f * f + z2)
    lat = latitude_of(z, f)
    # h = p cos φ + z sin φ - aS, which an error in φ leaves unchanged to first order.
    w = e2 * z2 / (slant * slant)
    gap = p - f
    h = (slant - a) + (gap * f / slant + a * w / (1 + np.sqrt(1 - w)))
    if disc.any():
        lat[disc], h[disc] = _in_central_disc(p[disc], z[disc], ellipsoid)
    return lat, h


def _run_of_normal(p: Array, z2: Array, a: float, e2: float) -> tuple[Array, Mask]:
    """The paper's F, which is z / tan φ; and which points lie in the central disc, where it fails.

    A function of its own, so that its temporaries leave the processor's cache early.
    """
    e4 = e2 * e2
    m, n = z2 * ((1 - e2) / a**2), p * p * (1 / a**2)
    k = (m + n - e4) * (1 / 6)
    root = _resolvent_root(k, m * n * (e4 / 4))
    i = np.sqrt(root * root + e4 * m)
    total = root + i
    central = k <= 0
    if central.any():  # only there can the root be negative, and the sum cancel
        total = np.where(root < 0, e4 * m / (i - root), total)
        central &= m < 1e-120
    j = (total - m) / i * (e2 / 2)
    g = total / (np.sqrt(total + j * j) + j)
    return p * g / (g + e2), central


def _resolvent_root(k: Array, s: Array) -> Array:
    """The paper's H, multiplied through by K³ so that K = 0 divides nothing; s is O K³."""
    k3 = k * k * k
    discriminant = s * (s + 2 * k3)
    cube_root = np.cbrt(s + k3 + np.sqrt(discriminant))
    root = k + cube_root + k * k / cube_root
    if k.min(initial=1) <= 0:  # inside the evolute the cubic has three real roots
        inner = (k <= 0) & (discriminant <= 0)
        angle = np.arctan2(np.sqrt(-discriminant[inner]), -(s + k3)[inner])
        root[inner] = k[inner] * (1 + 2 * np.cos(angle / 3))
    return root


def _in_central_disc(p: Array, z: Array, ellipsoid: Ellipsoid) -> tuple[Array, Array]:
    """In the equatorial plane within a e² of the centre, the nearest points lie off the equator."""
    a, b, e2 = ellipsoid.a, ellipsoid.b, ellipsoid.eccentricity_squared
    cos = np.minimum(p / (a * e2), 1)  # of the parametric latitude
    sin = np.sqrt((1 - cos) * (1 + cos))
    lat = latitude_of(np.where(z < 0, -sin, sin), math.sqrt(1 - e2) * cos)
    return lat, -b * np.sqrt(1 - e2 * cos * cos)
