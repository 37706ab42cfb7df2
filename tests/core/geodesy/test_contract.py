"""What every function of the API promises about its arguments."""

import doctest
import importlib
import pkgutil
from functools import partial

import numpy as np
import pytest

from ellipsoid_tools.core import geodesy

PAIR = {"source": "Clarke1866", "target": "WGS84"}
WGS84 = {"ellipsoid": "WGS84"}
FOCAL = {"linear_eccentricity": 5e5}
KINDS = {"source_kind": "geocentric", "target_kind": "parametric"}
CALLS = [
    *[
        (partial(geodesy.ellipsoid_shift, **PAIR, method=method), (40, 100))
        for method in ("exact", "taylor", "fourier", "nsidc", "ecef")
    ],
    *[
        (partial(geodesy.ecef_to_geodetic, **WGS84, method=method), (4e6, 1e6, 5e6))
        for method in ("vermeille", "paul", "borkowski", "bowring", "iterative")
    ],
    *[
        (partial(geodesy.convert_latitude, **WGS84, **KINDS, method=method), (40, 100))
        for method in ("exact", "series", "onestep", "lowheight")
    ],
    (partial(geodesy.change_ellipsoid, **PAIR), (40, 100)),
    (partial(geodesy.geodetic_to_ecef, **WGS84), (10, 40, 100)),
    (partial(geodesy.geodetic_to_ellipsoidal, **WGS84), (40, 100)),
    (partial(geodesy.ellipsoidal_to_geodetic, **WGS84), (40, 6.4e6)),
    (partial(geodesy.ecef_to_ellipsoidal, **FOCAL), (4e6, 1e6, 5e6)),
    (partial(geodesy.ellipsoidal_to_ecef, **FOCAL), (10, 40, 6.4e6)),
    (partial(geodesy.geodetic_to_geocentric, **WGS84), (40, 100)),
    (partial(geodesy.geocentric_to_geodetic, **WGS84), (40, 6.4e6)),
]
every_call = pytest.mark.parametrize(("call", "point"), CALLS)
pytestmark = pytest.mark.filterwarnings("error")


@every_call
def test_bad_elements_give_nan_and_spare_the_rest(call, point):
    for index, value in enumerate(point):
        column = np.ma.array([value, np.nan, np.inf, -np.inf, value], mask=[0, 0, 0, 0, 1])
        results = np.atleast_2d(call(*point[:index], column, *point[index + 1 :]))
        assert np.isnan(results[:, 1:]).all()
        assert (results[:, 0] == call(*point)).all()
    assert np.isnan(call(*[np.nan] * len(point))).all()


@every_call
def test_broadcasting_in_float64_leaves_the_inputs_alone(call, point):
    first, last = np.full((2, 1), point[0], np.float32), np.full(3, point[-1], np.float64)
    first.flags.writeable = last.flags.writeable = False
    results = np.asarray(call(first, *point[1:-1], last))
    assert (results.shape[-2:], results.dtype) == ((2, 3), np.float64)
    assert (results[..., 1, 2] == call(*point)).all()
    assert np.asarray(call([], *point[1:])).shape[-1] == 0


@every_call
def test_chunking_changes_no_bit(call, point):
    rng = np.random.default_rng(1)
    columns = [value * rng.uniform(0, 2, 9000) ** 1.1 for value in point]
    pieces = [call(*(column[i : i + 777] for column in columns)) for i in range(0, 9000, 777)]
    np.testing.assert_array_equal(np.hstack(pieces), call(*columns))


def test_out_of_range_gives_nan():
    assert np.isnan(geodesy.change_ellipsoid([90.0001, -91], 0, **PAIR)).all()
    assert np.isnan(geodesy.geocentric_to_geodetic(0, -1, "WGS84")).all()
    assert np.isnan(geodesy.ellipsoidal_to_geodetic([-1, 181, 5], [1, 1, -1], "WGS84")).all()
    assert np.isnan(geodesy.change_ellipsoid(10, -7e6, **PAIR)).all()


def test_poles_axes_and_signed_zeros_are_exact():
    assert geodesy.geodetic_to_ecef(180, 0, 0, "WGS84") == (-6378137, 0, 0)
    assert geodesy.geodetic_to_ecef(360e12 + 90, 0, 0, "WGS84") == (0, 6378137, 0)
    assert geodesy.geodetic_to_ecef(33, 90, 0, "WGS84")[:2] == (0, 0)
    assert geodesy.ecef_to_geodetic(-0.0, -0.0, -7e6, "WGS84")[:2] == (0, -90)
    assert geodesy.ecef_to_geodetic(-7e6, -0.0, 0, "WGS84")[:2] == (180, 0)
    assert geodesy.ecef_to_geodetic(1e4, 0, -0.0, "WGS84").lat > 0
    assert geodesy.ellipsoid_shift([-90, 0, 90], 0, **PAIR).dlat.tolist() == [0, 0, 0]


def test_unknown_choices_list_the_known_ones():
    with pytest.raises(ValueError, match="exact, taylor"):
        geodesy.change_ellipsoid(0, 0, **PAIR, method="best")
    with pytest.raises(ValueError, match="geodetic, geocentric, parametric"):
        geodesy.convert_latitude(0, 0, "WGS84", "geodetic", "reduced")
    with pytest.raises(ValueError, match="0 m or more"):
        geodesy.ecef_to_ellipsoidal(1, 2, 3, -5)
    with pytest.raises(ValueError, match="from 1 to 100"):
        geodesy.fourier_coefficients("TOPEX", "WGS84", 0)


def test_docstring_examples():
    names = [module.name for module in pkgutil.iter_modules(geodesy.__path__)]
    modules = [importlib.import_module(f"{geodesy.__name__}.{name}") for name in names]
    failed, attempted = np.sum([tuple(doctest.testmod(module)) for module in modules], axis=0)
    assert failed == 0
    assert attempted >= len(geodesy.__all__)
