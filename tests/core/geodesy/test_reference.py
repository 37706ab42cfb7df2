"""The default methods against the 50-digit tables."""

import math

import pytest

from ellipsoid_tools.core import geodesy
from ellipsoid_tools.core.geodesy import Ellipsoid

from oracle import error, reference

TOLERANCE = 1.5e-15
ANGLES = {"lon", "lat", "beta", "gc_lat"}


def numbers(row):
    return {name: float(text) for name, text in row.items()}


def assert_close(results, names, row):
    """Within the tolerance, as a share of a or of the distance from the centre."""
    given = numbers(row)
    scale = max(given["a"], math.hypot(given["x"], given["y"], given["z"]))
    for value, name in zip(results, names.split()):
        metres = math.radians(given["a"]) if name in ANGLES else 1
        assert error(value, row[name]) * metres <= TOLERANCE * scale, (name, row)


def test_change_of_ellipsoid():
    rows = reference("change_ellipsoid")
    assert len(rows) == 210
    for row in rows:
        v = numbers(row)
        pair = Ellipsoid(v["a1"], v["rf1"]), Ellipsoid(v["a2"], v["rf2"])
        shift = geodesy.ellipsoid_shift(v["lat"], v["h"], *pair)
        assert error(shift.dh, row["dh"]) <= (1e-14 if abs(v["a1"] - v["a2"]) < 1 else 1e-10), row
        assert error(shift.dlat, row["dlat"]) <= 1e-14, row
        moved = geodesy.change_ellipsoid(v["lat"], v["h"], *pair)
        assert moved == pytest.approx((v["lat"] + v["dlat"], v["h"] + v["dh"]), 1e-15, 1e-10)


def test_from_ecef():
    for row in reference("from_ecef"):
        v = numbers(row)
        result = geodesy.ecef_to_geodetic(v["x"], v["y"], v["z"], Ellipsoid(v["a"], v["rf"]))
        assert_close(result, "lon lat h", row)


@pytest.mark.parametrize(
    ("function", "arguments", "answers"),
    [
        ("geodetic_to_ecef", "lon lat h ellipsoid", "x y z"),
        ("geodetic_to_ellipsoidal", "lat h ellipsoid E", "beta u"),
        ("ellipsoidal_to_geodetic", "beta u ellipsoid E", "lat h"),
        ("ellipsoidal_to_ecef", "lon beta u E", "x y z"),
        ("ecef_to_ellipsoidal", "x y z E", "beta u"),
        ("geodetic_to_geocentric", "lat h ellipsoid", "gc_lat radius"),
        ("geocentric_to_geodetic", "gc_lat radius ellipsoid", "lat h"),
    ],
)
def test_from_geodetic(function, arguments, answers):
    for row in reference("from_geodetic"):
        v = {**numbers(row), "ellipsoid": Ellipsoid(float(row["a"]), float(row["rf"]))}
        result = getattr(geodesy, function)(*(v[name] for name in arguments.split()))
        assert_close(result[-len(answers.split()) :], answers, row)


@pytest.mark.parametrize("method", ["exact", "series"])
def test_geocentric_latitude(method):
    for row in reference("from_geodetic"):
        v = numbers(row)
        common = v["h"], Ellipsoid(v["a"], v["rf"])
        there = geodesy.convert_latitude(v["lat"], *common, "geodetic", "geocentric", method)
        back = geodesy.convert_latitude(v["gc_lat"], *common, "geocentric", "geodetic", method)
        assert_close((there, back), "gc_lat lat", row)


@pytest.mark.parametrize("method", ["paul", "borkowski", "bowring", "iterative"])
def test_other_methods_are_right_or_nan(method):
    for row in reference("from_ecef"):
        v = numbers(row)
        ellipsoid = Ellipsoid(v["a"], v["rf"])
        _, lat, h = geodesy.ecef_to_geodetic(v["x"], v["y"], v["z"], ellipsoid, method)
        if math.isnan(lat):
            assert math.isnan(h)
            assert v["h"] < -v["a"] / 2, row
        else:
            assert error(h, row["h"]) < 1e-4
            assert error(lat, row["lat"]) * math.radians(v["a"]) < 1e-4
