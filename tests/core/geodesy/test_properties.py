import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from ellipsoid_tools.core import geodesy
from ellipsoid_tools.core.geodesy import Ellipsoid

import oracle

EARTHS = [oracle.TOPEX, oracle.WGS84, oracle.CLARKE1866, oracle.SPHERE]
shapes = st.sampled_from([*EARTHS, oracle.MARS, oracle.SATURN])
lons, lats, heights = st.floats(-179.9, 180), st.floats(-90, 90), st.floats(-11e3, 4e7)
lengths = st.floats(-5e4, 5e4) | st.floats(-5e8, 5e8)
METHODS = ["vermeille", "paul", "borkowski", "bowring", "iterative"]


def build(shape):
    return Ellipsoid(*map(float, shape))


def assert_same_place(lat, h, right_lat, right_h, shape, share=1.5e-15):
    a = float(shape[0])
    limit = share * max(a, a + float(right_h))
    assert oracle.error(h, right_h) <= limit
    assert oracle.error(lat, right_lat) * math.radians(a) <= limit


@given(lons, lats, heights, shapes)
def test_ecef_agrees_with_mpmath(lon, lat, h, shape):
    result = geodesy.geodetic_to_ecef(lon, lat, h, build(shape))
    for value, right in zip(result, oracle.ecef(lon, lat, h, shape)):
        assert oracle.error(value, right) <= 1.5e-15 * (float(shape[0]) + abs(h))


@given(lengths.map(abs), lengths, shapes)
@example(1e4, 1e-200, oracle.WGS84)
@example(1e4, -1e-40, oracle.WGS84)
@example(0.0, 42841.31151331357, oracle.WGS84)
@example(42697.67270717997, 0.0, oracle.WGS84)
def test_inverse_finds_the_nearest_point(p, z, shape):
    _, lat, h = geodesy.ecef_to_geodetic(p, 0, z, build(shape))
    limit = 1.5e-15 * max(float(shape[0]), math.hypot(p, z))
    assert oracle.error(h, oracle.geodetic(p, z, shape)[1]) <= limit
    # At the evolute's cusp the latitude is ill-conditioned, so it is judged by where it leads.
    for value, right in zip((p, z), oracle.plane(float(lat), float(h), shape)):
        assert oracle.error(value, right) <= limit


@given(lats, heights | st.floats(-6.3e6, 0), st.sampled_from(EARTHS), st.sampled_from(EARTHS))
def test_change_of_ellipsoid_leaves_the_point_where_it_was(lat, h, source, target):
    new = geodesy.change_ellipsoid(lat, h, build(source), build(target))
    after = oracle.plane(float(new.lat), float(new.h), target)
    for value, right in zip(after, oracle.plane(lat, h, source)):
        assert abs(value - right) <= 1.5e-15 * (6.4e6 + abs(h))


@given(lats, heights, shapes, shapes)
def test_change_between_any_bodies_agrees_with_mpmath(lat, h, source, target):
    new = geodesy.change_ellipsoid(lat, h, build(source), build(target))
    p, z = oracle.plane(lat, h, source)
    limit = 1.5e-15 * (max(float(source[0]), float(target[0])) + abs(h))
    assert oracle.error(new.h, oracle.geodetic(p, z, target)[1]) <= limit
    after = oracle.plane(float(new.lat), float(new.h), target)
    assert max(abs(after[0] - p), abs(after[1] - z)) <= limit


@given(lons, lats, heights, shapes, st.floats(0, 2e6))
def test_round_trips(lon, lat, h, shape, focal):
    ellipsoid = build(shape)
    xyz = geodesy.geodetic_to_ecef(lon, lat, h, ellipsoid)
    ellipsoidal = geodesy.geodetic_to_ellipsoidal(lat, h, ellipsoid, focal)
    geocentric = geodesy.geodetic_to_geocentric(lat, h, ellipsoid)
    cartesian = geodesy.ellipsoidal_to_ecef(*geodesy.ecef_to_ellipsoidal(*xyz, focal), focal)
    for back in (
        geodesy.ecef_to_geodetic(*xyz, ellipsoid)[1:],
        geodesy.ecef_to_geodetic(*cartesian, ellipsoid)[1:],
        geodesy.ellipsoidal_to_geodetic(*ellipsoidal, ellipsoid, focal),
        geodesy.geocentric_to_geodetic(*geocentric, ellipsoid),
    ):
        assert_same_place(*back, lat, h, shape, share=3e-15)


@given(lats, heights, shapes, st.permutations(["geodetic", "geocentric", "parametric"]))
def test_round_trip_through_all_latitudes(lat, h, shape, kinds):
    value = lat
    for source, target in zip(kinds, [*kinds[1:], kinds[0]]):
        value = geodesy.convert_latitude(value, h, build(shape), source, target)
    assert value == pytest.approx(lat, abs=1e-13)


@given(lats, heights, st.sampled_from(["exact", "taylor", "fourier", "nsidc", "ecef"]))
def test_north_and_south_are_mirror_images(lat, h, method):
    north = geodesy.ellipsoid_shift(lat, h, "Clarke1866", "WGS84", method)
    south = geodesy.ellipsoid_shift(-lat, h, "Clarke1866", "WGS84", method)
    assert (south.dlat, south.dh) == (-north.dlat, north.dh)
    x, y, z = geodesy.geodetic_to_ecef(10, lat, h, "WGS84")
    assert geodesy.geodetic_to_ecef(10, -lat, h, "WGS84") == (x, y, -z)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_at_every_latitude_up_to_geostationary_height(method):
    small = 10.0 ** np.arange(-20, 1, 0.25)
    lat = np.concatenate([np.linspace(-90, 90, 3601), small, 90 - small, -small])[:, None]
    h = np.array([-11e3, 0, 8848, 1.336e6, 2.02e7, 3.6e7])
    back = geodesy.ecef_to_geodetic(*geodesy.geodetic_to_ecef(33, lat, h, "GRS80"), "GRS80", method)
    assert np.abs(back.h - h).max() < 1e-4
    assert (np.radians(np.abs(back.lat - lat)) * (6.4e6 + h)).max() < 1e-4


@given(lengths.map(abs), lengths, shapes, st.sampled_from(METHODS[1:]))
def test_other_methods_are_never_wrong(p, z, shape, method):
    _, lat, h = geodesy.ecef_to_geodetic(p, 0, z, build(shape), method)
    if not math.isnan(h):
        assert_same_place(lat, h, *oracle.geodetic(p, z, shape), shape, share=1e-11)
