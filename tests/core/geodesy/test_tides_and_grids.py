import tracemalloc

import numpy as np
import pytest

from ellipsoid_tools.core.geodesy import permanent_tide_shift
from ellipsoid_tools.core.geodesy.grids import Grid, Lattice
from ellipsoid_tools.core.geodesy.smooth import at_many
from ellipsoid_tools.core.geodesy.tiles import TileShape


@pytest.mark.parametrize(
    ("kind", "millimetres"),
    [
        ("height", [60.29, -30.15, -120.58]),
        ("geoid", [128.70, -63.70, -256.10]),
        ("orthometric", [-68.41, 33.55, 135.52]),
    ],
)
def test_the_published_tide_terms(kind, millimetres):
    there = permanent_tide_shift([0, -45, 90], "tide-free", "mean-tide", kind)
    assert there * 1000 == pytest.approx(millimetres, abs=0.006)
    assert (permanent_tide_shift([0, -45, 90], "mean-tide", "tide-free", kind) == -there).all()


def test_zero_tide_and_bad_input():
    assert permanent_tide_shift(0, "zero-tide", "mean-tide") == 0
    assert permanent_tide_shift(0, "zero-tide", "mean-tide", "geoid") == pytest.approx(0.099)
    assert np.isnan(permanent_tide_shift([91, np.nan], "tide-free", "mean-tide")).all()
    with pytest.raises(ValueError, match="tide-free, zero-tide, mean-tide"):
        permanent_tide_shift(0, "free", "mean-tide")


def smooth(lon, lat):
    """A function on the sphere, so that it is smooth across the poles too."""
    lon, lat = np.radians(lon), np.radians(lat)
    return 50 * np.cos(lat) * np.sin(lon + 1) + 30 * np.sin(lat)


def grid_of(lattice, function=smooth, **tiling):
    lon = lattice.lon + lattice.lon_step * np.arange(lattice.columns)
    lat = lattice.lat + lattice.lat_step * np.arange(lattice.rows)[:, np.newaxis]
    nodes, read = function(lon, lat), []

    def window(rows, columns):
        read.append(nodes[rows, columns].size)
        return nodes[rows, columns]

    return Grid(lattice, window, **tiling), nodes, read


@pytest.mark.parametrize(
    "lattice",
    [
        Lattice(-180, 90, 1, -1, 181, 360),
        Lattice(0, 90, 1, -1, 181, 361),
        Lattice(0.5, -89.5, 1, 1, 180, 360),
    ],
)
def test_a_global_grid_wraps_and_crosses_the_poles(lattice):
    lon, lat = np.random.default_rng(1).uniform((-360, -90), (360, 90), (300, 2)).T
    lon = np.append(lon, [0, 180, -180, 359.9, 360, 10, 200, 30, 40])
    lat = np.append(lat, [0, 1, 2, 3, 4, 90, -90, 89.8, -89.8])
    grid = grid_of(lattice, most_bytes=3.5 * 8 * 32**2, shape=TileShape(32, 32))[0]
    assert np.abs(grid.at(lon, lat) - smooth(lon, lat)).max() < 5e-3
    assert np.abs(grid.at(lon, lat, "spline") - smooth(lon, lat)).max() < 3e-4


@pytest.mark.parametrize("method", ["bilinear", "spline"])
def test_a_regional_grid_across_the_antimeridian_with_a_hole(method):
    grid, nodes, _ = grid_of(Lattice(175, 10, 0.5, -0.5, 21, 21), lambda lon, lat: lon * lat)
    nodes[10, 10] = np.nan
    lon = np.array([175, -175, -178.2, 179.2, 180.2, 174.9, -174.9, 176, 176])
    lat = np.array([10, 0, 3.3, 5.2, 5.2, 5, 5, 10.1, -0.1])
    expected = [*(lon[:4] % 360 * lat[:4]), *[np.nan] * 5]
    np.testing.assert_allclose(grid.at(lon, lat, method), expected, atol=1e-9)


def test_one_track_reads_a_small_part():
    grid, nodes, read = grid_of(
        Lattice(-180, 90, 1 / 12, -1 / 12, 2161, 4320), shape=TileShape(128, 128)
    )
    grid.at(np.linspace(10, 30, 5000), np.linspace(-60, 60, 5000), "spline")
    assert sum(read) < nodes.size / 25


def test_each_node_is_read_once_however_the_points_come():
    grid, nodes, read = grid_of(Lattice(-180, 90, 0.25, -0.25, 721, 1440))
    for lon, lat in (
        np.random.default_rng(1).uniform((-180, -90), (180, 90), (9, 200, 2)).transpose(0, 2, 1)
    ):
        grid.at(lon, lat, "spline")
    assert sum(read) == nodes.size


def test_a_vast_grid_takes_no_more_memory_than_its_tiles():
    def window(rows, columns):
        return np.ones((rows.stop - rows.start, columns.stop - columns.start))

    tracemalloc.start()
    grid = Grid(Lattice(0, 0, 1e-6, 1e-6, 2_000_000, 2_000_000), window, most_bytes=5e6)
    value = grid.at(1.5, 1.5)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert value == 1 and peak < 10e6


@pytest.mark.parametrize("has_step", [False, True])
def test_a_function_at_many_points_is_fitted_only_where_it_is_smooth(has_step):
    calls = []

    def function(lon, lat, h):
        calls.append(lon.size)
        return (
            np.cos(np.radians(lon)) * np.sin(np.radians(lat)) + 1e-9 * h + has_step * (lat > 50.5)
        )

    lon, lat, h = np.random.default_rng(1).uniform((179.5, 50, 0), (180.5, 51, 9000), (5000, 3)).T
    lon, lat[7] = (lon + 180) % 360 - 180, np.nan
    found = at_many(function, lon, lat, h, 1e-6)
    assert (max(calls) > 300) == has_step
    np.testing.assert_allclose(found, function(lon, lat, h), atol=1e-6)
