"""The sine series between two latitudes whose tangents have a ratio α (Smith 2022, section 3)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .elementwise import DISTANCE, LATITUDE, Array, apply
from .trigonometry import DEGREE, RADIAN

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_NEGLIGIBLE = 1e-20
# Past this |β| the sum needs hundreds of terms. It takes a flattening of 0.7 to get there.
_LARGEST_BETA = 0.85


def latitude_series(lat: ArrayLike, alpha: ArrayLike, terms: int | None = None) -> Array:
    """The latitude whose tangent is α tan(lat), in degrees, by Σ (βⁿ/n) sin 2n·lat.

    β is (α - 1)/(α + 1). Without ``terms`` the sum runs until it stops changing, and is NaN
    for |β| > 0.85.

    >>> round(float(latitude_series(45, 3 ** 0.5)), 12)
    60.0
    """
    if terms is not None:
        check_terms(terms)

    def formula(lat: Array, alpha: Array) -> tuple[Array]:
        return (lat + sine_series(lat * DEGREE, (alpha - 1) / (alpha + 1), terms) * RADIAN,)

    return apply(formula, (lat, LATITUDE), (alpha, DISTANCE))[0]


def latitude_series_bound(alpha: ArrayLike, terms: int) -> Array:
    """The most, in degrees, by which ``latitude_series`` errs when cut after n terms.

    That is |β|ⁿ/n for |β| ≤ 1/2. Beyond, the tail can be larger and its own bound is returned.

    >>> round(float(latitude_series_bound(3, 2)), 4)
    7.162
    """
    check_terms(terms)

    def formula(alpha: Array) -> tuple[Array]:
        beta = np.abs((alpha - 1) / (alpha + 1))
        return (beta**terms / terms * np.maximum(1, beta / (1 - beta)) * RADIAN,)

    return apply(formula, (alpha, DISTANCE))[0]


def sine_series(angle: Array, beta: Array, terms: int | None = None) -> Array:
    """Σ (βⁿ/n) sin 2n·angle, in radians."""
    if terms is None:
        beta = np.where(np.abs(beta) <= _LARGEST_BETA, beta, np.nan)
    total, power, n = 0 * beta * angle, beta, 1
    while (terms is None or n <= terms) and (matters := np.abs(power) > _NEGLIGIBLE).any():
        total = total + np.where(matters, power / n * np.sin(2 * n * angle), 0.0)
        power, n = power * beta, n + 1
    return total


def check_terms(terms: int) -> None:
    """Refuse a number of terms that is not a small positive integer."""
    if not isinstance(terms, (int, np.integer)) or not 1 <= terms <= 100:
        raise ValueError(f"The number of terms must be an integer from 1 to 100, not {terms!r}.")
