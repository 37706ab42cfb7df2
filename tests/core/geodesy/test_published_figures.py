"""Figures from the papers and from 50-digit solutions, WGS84 to TOPEX at h = 0 unless said."""

import math

import numpy as np
import pytest

from ellipsoid_tools.core import geodesy
from ellipsoid_tools.core.geodesy.method_errors import worst_latitude_error, worst_shift_error
from ellipsoid_tools.core.geodesy.shift_approximate import taylor_terms

WGS84, TOPEX, CLARKE = map(geodesy.get_ellipsoid, ["WGS84", "TOPEX", "Clarke1866"])
LAT = np.linspace(0, 90, 9001)


def test_fourier_coefficients():
    micrometres = geodesy.fourier_coefficients(WGS84, TOPEX) * 1e6
    assert micrometres == pytest.approx([706834.9, -6841.1, 6.2], abs=0.05)


def test_fourier_series_of_a_distant_pair_converges():
    terms = geodesy.fourier_coefficients("WGS84", "R=6371000", 8)
    series = sum(term * np.cos(2 * n * np.radians(LAT)) for n, term in enumerate(terms))
    exact = geodesy.ellipsoid_shift(LAT, 0, "WGS84", "R=6371000").dh
    assert series == pytest.approx(exact, abs=1e-9, rel=0)


@pytest.mark.parametrize(
    ("target", "method", "metres", "rounding"),
    [
        (TOPEX, "fourier", 6.25e-6, 0.005e-6),
        (TOPEX, "nsidc", 12.48e-6, 0.005e-6),
        (TOPEX, "taylor", 14.7e-12, 0.05e-12),
        (TOPEX, "ecef", 0, 4e-9),
        (CLARKE, "taylor", 4.4e-3, 0.05e-3),
        (CLARKE, "nsidc", 0.196, 0.0005),
    ],
)
def test_worst_height_errors(target, method, metres, rounding):
    assert worst_shift_error(WGS84, target, method).height == pytest.approx(metres, abs=rounding)


def test_sizes_of_the_taylor_terms():
    sizes = [np.abs(term).max() for term in taylor_terms(LAT, WGS84, TOPEX)]
    assert sizes == pytest.approx([0.7, 16.03e-3, 1.76e-9, 5.06e-12], rel=2e-3, abs=0)


def test_largest_latitude_change_and_its_estimate():
    largest = np.radians(geodesy.ellipsoid_shift(LAT, 0, WGS84, TOPEX).dlat).max()
    assert largest == pytest.approx(2.1488e-9, abs=0.00005e-9)
    assert TOPEX.flattening - WGS84.flattening == pytest.approx(2.5131e-9, abs=0.00005e-9)


@pytest.mark.parametrize("method", ["fourier", "nsidc"])
def test_one_term_latitude(method):
    radians = worst_shift_error(WGS84, TOPEX, method).ground / TOPEX.a
    assert radians == pytest.approx(8.73e-12, abs=0.005e-12)
    assert worst_shift_error(WGS84, TOPEX, method, [1.35e6, 2e7]).ground < 1e-4


def test_whole_sine_series_is_right_to_rounding():
    assert worst_shift_error(WGS84, TOPEX, "taylor", [0, 1.35e6]).ground < 1e-10


def test_approximate_geocentric_latitudes():
    kinds = WGS84, "geocentric", "geodetic"
    on_the_ground = worst_latitude_error(*kinds, "onestep", [WGS84.a]).ground
    assert 2 * on_the_ground == pytest.approx(0.06, abs=0.005)  # one Earth radius up
    low, high = (worst_latitude_error(*kinds, "lowheight", [h]).ground for h in (2e5, 4e5))
    assert high / low == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize("alpha", [0.05, 0.5, 0.9933, 1.2, 3, 40])
@pytest.mark.parametrize("terms", [1, 2, 5])
def test_sine_series_keeps_within_its_bound(alpha, terms):
    right = np.degrees(np.arctan(alpha * np.tan(np.radians(LAT))))
    worst = np.abs(geodesy.latitude_series(LAT, alpha, terms) - right).max()
    assert 0 < worst <= geodesy.latitude_series_bound(alpha, terms)


def test_on_the_surface_u_is_b_and_beta_is_the_parametric_colatitude():
    beta, u = geodesy.geodetic_to_ellipsoidal(LAT, 0, WGS84)
    parametric = np.degrees(np.arctan(6356752.314245179 / 6378137 * np.tan(np.radians(LAT))))
    assert u == pytest.approx(6356752.314245179, abs=1e-8, rel=0)
    assert beta == pytest.approx(90 - parametric, abs=1e-13)
    converted = geodesy.convert_latitude(LAT, 500, WGS84, "geodetic", "parametric")
    assert converted == pytest.approx(parametric, abs=1e-13)


def test_on_the_focal_disc():
    assert geodesy.ecef_to_ellipsoidal(250, 0, 0, 500) == pytest.approx((0, 30, 0))
    assert geodesy.ecef_to_ellipsoidal(500, 0, 0, 500) == (0, 90, 0)
    assert geodesy.ecef_to_ellipsoidal(0, 0, 0, 0) == (0, 0, 0)
    assert geodesy.ecef_to_ellipsoidal(3, 0, -3, 0) == pytest.approx((0, 135, math.sqrt(18)))
