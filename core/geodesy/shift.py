"""Moving latitude and height from one ellipsoid to another with the same centre and axis."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .elementwise import LATITUDE, LENGTH, Array, apply, choose
from .names import EllipsoidLike, get_ellipsoid
from .results import LatitudeHeight, Shift
from .series import check_terms
from .shift_approximate import fit_cosines, fourier, nsidc, taylor
from .shift_exact import exact, through_ecef

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

METHODS = {
    "exact": exact,
    "taylor": taylor,
    "fourier": fourier,
    "nsidc": nsidc,
    "ecef": through_ecef,
}


def ellipsoid_shift(
    lat: ArrayLike,
    h: ArrayLike,
    source: EllipsoidLike,
    target: EllipsoidLike,
    method: str = "exact",
) -> Shift:
    """What to add to a latitude (degrees) and a height (metres) on source to be on target.

    ``exact`` holds for any pair and any height. ``taylor``, ``fourier`` and ``nsidc`` are the
    approximations of Smith (2022) for near ellipsoids, and ``ecef`` is the Cartesian round trip.
    A height so far down that it passes the axis gives NaN.

    >>> round(float(ellipsoid_shift(90, 0, "TOPEX", "WGS84").dh), 6)
    -0.713682
    """
    old, new, shift = get_ellipsoid(source), get_ellipsoid(target), choose(METHODS, method)
    return Shift(*apply(lambda lat, h: shift(lat, h, old, new), (lat, LATITUDE), (h, LENGTH)))


def change_ellipsoid(
    lat: ArrayLike,
    h: ArrayLike,
    source: EllipsoidLike,
    target: EllipsoidLike,
    method: str = "exact",
) -> LatitudeHeight:
    """The same point's latitude and height on the target: the input plus ``ellipsoid_shift``.

    This is no datum shift, change of frame or tide system, or geoid correction.

    >>> round(float(change_ellipsoid(0, 100, "ICESat", "ICESat-2").h), 9)
    99.3
    """
    old, new, shift = get_ellipsoid(source), get_ellipsoid(target), choose(METHODS, method)

    def formula(lat: Array, h: Array) -> tuple[Array, Array]:
        dlat, dh = shift(lat, h, old, new)
        return lat + dlat, h + dh

    return LatitudeHeight(*apply(formula, (lat, LATITUDE), (h, LENGTH)))


def fourier_coefficients(source: EllipsoidLike, target: EllipsoidLike, terms: int = 3) -> Array:
    """δ₀, δ₁, … in metres, such that Δh = δ₀ + δ₁ cos 2φ + δ₂ cos 4φ + … at h = 0.

    >>> (fourier_coefficients("WGS84", "TOPEX") * 1e6).round(1).tolist()
    [706834.9, -6841.1, 6.2]
    """
    check_terms(terms)
    return np.array(fit_cosines(get_ellipsoid(source), get_ellipsoid(target), terms))
