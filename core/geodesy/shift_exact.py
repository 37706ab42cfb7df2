"""The exact change of latitude and height between two ellipsoids, with no trip through ECEF.

With H(φ) = √(a² cos²φ + b² sin²φ), the new height is the maximum over φ of
p cos φ + z sin φ - H₂(φ), and the new latitude is where it is reached. Every term below is a
difference between the ellipsoids, so nothing of the size of the Earth is ever subtracted.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .elementwise import Array, Mask
from .ellipsoid import Ellipsoid, exact_axes
from .meridian import to_half_plane, vermeille
from .trigonometry import DEGREE, RADIAN

# Newton's error is of the order of its last step squared, so after this step it is rounding.
_LAST_STEP = 5e-9
_MOST_STEPS = 12


class _Pair(NamedTuple):
    """Constants of a pair, each rounded once from the decimal definitions. k is b² - a²."""

    a1_squared: float
    a2_squared: float
    k1: float
    k2: float
    a_squared_gap: float
    k_gap: float
    ab2_squared: float
    lowest_height: float


@lru_cache(maxsize=64)
def _pair(source: Ellipsoid, target: Ellipsoid) -> _Pair:
    (a1, b1), (a2, b2) = exact_axes(source), exact_axes(target)
    k1, k2 = b1**2 - a1**2, b2**2 - a2**2
    # Above half the least radius of curvature, a normal through the point is the shortest one.
    lowest = -min(b1**2 / a1, b2**2 / a2) / 2
    constants = (a1**2, a2**2, k1, k2, a1**2 - a2**2, k1 - k2, (a2 * b2) ** 2, lowest)
    return _Pair(*map(float, constants))


def exact(lat: Array, h: Array, source: Ellipsoid, target: Ellipsoid) -> tuple[Array, Array]:
    """Δφ in degrees and Δh in metres."""
    pair = _pair(source, target)
    tan = np.tan(lat * DEGREE)
    sin_cos = tan / (1 + tan * tan)
    sin2 = tan * sin_cos
    sin_cos[np.abs(lat) == 90] = 0
    h2_squared = pair.a2_squared + pair.k2 * sin2
    h1, h2 = np.sqrt(pair.a1_squared + pair.k1 * sin2), np.sqrt(h2_squared)
    gap = (pair.a_squared_gap + pair.k_gap * sin2) / (h1 + h2)
    slope = sin_cos * (pair.k_gap - pair.k2 * gap / h2) / h1
    dlat = slope / (pair.ab2_squared / (h2_squared * h2) + h + gap)
    dh = gap + slope * dlat / 2

    doubtful = np.minimum(h, h + gap) < pair.lowest_height
    moving = np.abs(dlat) > _LAST_STEP
    if moving.any():
        dlat, dh, failed = _refine(pair, sin2, sin_cos, h1, h2, h, gap, dlat, dh, moving)
        doubtful |= failed | (np.abs(lat + dlat * RADIAN) > 90) | (h + dh < pair.lowest_height)
    dlat *= RADIAN
    if doubtful.any():
        dlat[doubtful], dh[doubtful] = through_ecef(lat[doubtful], h[doubtful], source, target)
    return dlat, dh


def through_ecef(lat: Array, h: Array, source: Ellipsoid, target: Ellipsoid) -> tuple[Array, Array]:
    """The same change by way of (p, z): right everywhere, but only to nanometres."""
    new_lat, new_h = vermeille(*to_half_plane(lat, h, source), target)
    return new_lat - lat, new_h - h


def _refine(
    pair: _Pair,
    sin2: Array,
    sin_cos: Array,
    h1: Array,
    h2: Array,
    h: Array,
    gap: Array,
    dlat: Array,
    dh: Array,
    moving: Mask,
) -> tuple[Array, Array, Mask]:
    """Newton steps on Δφ (in radians) for the moving elements; also those that never settled."""
    radial, tangential = h1 + h, pair.k1 * sin_cos / h1
    sin_double, cos_double = 2 * sin_cos, 1 - 2 * sin2
    for _ in range(_MOST_STEPS):
        sin = np.sin(dlat)
        versine = 2 * np.sin(dlat / 2) ** 2
        cos = 1 - versine
        # sin(2φ + Δφ) and cos(2φ + Δφ), by the addition theorems
        sin_between = sin_double * cos + cos_double * sin
        cos_between = cos_double * cos - sin_double * sin
        growth = pair.k2 * sin_between * sin
        g = np.sqrt(h2 * h2 + growth)
        height = gap - radial * versine + tangential * sin - growth / (g + h2)
        slope = tangential * cos - radial * sin
        slope -= pair.k2 * (sin_between * cos + cos_between * sin) / (2 * g)
        step = slope / (pair.ab2_squared / (g * g * g) + h + height)
        dlat = np.where(moving, dlat + step, dlat)
        dh = np.where(moving, height + step * slope / 2, dh)
        moving = moving & ~(np.abs(step) <= _LAST_STEP)
        if not moving.any():
            break
    return dlat, dh, moving
