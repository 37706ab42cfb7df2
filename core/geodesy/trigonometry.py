"""Trigonometry in degrees, reduced before it is scaled, so that poles and axes come out exact."""

from __future__ import annotations

import math

import numpy as np

from .elementwise import Array, Mask, Numbers

RADIAN = 180 / math.pi
DEGREE = math.pi / 180

_SINE_TERMS = [(-1) ** n / math.factorial(2 * n + 1) for n in range(8, 0, -1)]
_QUADRANT_SINES = np.array([0.0, 1.0, 0.0, -1.0])
_QUADRANT_COSINES = np.array([1.0, 0.0, -1.0, 0.0])


def sincos(angle: Array) -> tuple[Array, Array]:
    """The sine and cosine of finite angles in degrees."""
    if angle.max(initial=0) > 1e9 or angle.min(initial=0) < -1e9:
        angle = np.fmod(angle, 360)
    quarters = np.rint(angle * (1 / 90))
    sin = _small_sine((angle - 90 * quarters) * DEGREE)
    # Within 45° of an axis the cosine follows from the sine without cancellation.
    cos = np.sqrt(1 - sin * sin)
    quadrant = quarters.astype(np.intp) & 3
    axis_sin, axis_cos = _QUADRANT_SINES[quadrant], _QUADRANT_COSINES[quadrant]
    return sin * axis_cos + cos * axis_sin, cos * axis_cos - sin * axis_sin


def latitude_of(north: Array, out: Array) -> Array:
    """atan2(north, out) in degrees, for out ≥ 0. Two zeros give 0."""
    return np.copysign(_first_quadrant(np.abs(north), out), north)


def longitude_of(x: Array, y: Array) -> Array:
    """atan2(y, x) in degrees, in (-180, 180]. On the axis it is 0, whatever the zeros' signs."""
    angle = _first_quadrant(np.abs(y), np.abs(x))
    return np.copysign(_measured_back(angle, 180, x < 0), y + 0.0)


def east(lon: Numbers) -> Array:
    """A longitude of ±360° in (-180°, 180°], as those computed from X and Y are."""
    return np.where(lon > 180, lon - 360, np.where(lon <= -180, lon + 360, lon))


def norm(x: Array, y: Array) -> Array:
    """√(x² + y²). Several times faster than hypot, whose range lengths do not need."""
    return np.sqrt(x * x + y * y)


def _small_sine(x: Array) -> Array:
    """sin x for |x| ≤ π/4, to the last bit or so. On numpy 2 this beats np.sin."""
    square = x * x
    total = square * _SINE_TERMS[0]
    for term in _SINE_TERMS[1:]:
        total += term
        total *= square
    total *= x
    total += x
    return total


def _first_quadrant(y: Array, x: Array) -> Array:
    # Measured from the nearer axis, the angle is small and so is its rounding error.
    angle = np.arctan2(np.minimum(x, y), np.maximum(x, y))
    angle *= RADIAN
    return _measured_back(angle, 90, y > x)


def _measured_back(angle: Array, axis: int, where: Mask) -> Array:
    """axis - angle where the mask holds, else the angle; in place, and faster than np.where."""
    angle -= (where.view(np.uint8) * np.uint8(axis)).astype(np.float64)
    return np.abs(angle, out=angle)
