"""Speed and memory, each measured beside its yardstick in this one run. Takes 30 minutes."""

from __future__ import annotations

import json
import shutil
import subprocess
import sys
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyproj

from ..core import geodesy

MILLION = 1_000_000


def compare(title: str, ours: float, theirs: float, yardstick: str) -> None:
    print(f"{title:58} {ours:7.3f} s  {yardstick} {theirs:7.3f} s  {theirs / ours:5.1f}× as fast")


def best(ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float]:
    """The least time of each. They take turns, so that a busy spell of the machine hits both."""
    rounds = [(timeit.timeit(ours, number=1), timeit.timeit(theirs, number=1)) for _ in range(15)]
    return min(times[0] for times in rounds), min(times[1] for times in rounds)


def core() -> None:
    print(f"Core, 1 million points: numpy {np.__version__}, PROJ {pyproj.proj_version_str}")
    lon, lat, h = (
        np.random.default_rng(1).uniform((-180, -90, 0), (180, 90, 4e3), (MILLION, 3)).T.copy()
    )
    x, y, z = geodesy.geodetic_to_ecef(lon, lat, h, "WGS84")
    cart = pyproj.Transformer.from_pipeline("+proj=cart +ellps=WGS84").transform
    both = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +a=6378136.3 +rf=298.257 "
        "+step +inv +proj=cart +ellps=WGS84"
    ).transform
    for title, ours, theirs in (
        (
            "change_ellipsoid",
            lambda: geodesy.change_ellipsoid(lat, h, "TOPEX", "WGS84"),
            lambda: both(lon, lat, h),
        ),
        (
            "geodetic_to_ecef",
            lambda: geodesy.geodetic_to_ecef(lon, lat, h, "WGS84"),
            lambda: cart(lon, lat, h),
        ),
        (
            "ecef_to_geodetic",
            lambda: geodesy.ecef_to_geodetic(x, y, z, "WGS84"),
            lambda: cart(x, y, z, direction="INVERSE"),
        ),
    ):
        compare(title, *best(ours, theirs), "pyproj")


def measure(*arguments: object) -> dict[str, float]:
    """One piece of work in a process of its own, so that its peak memory is its own too."""
    command = [sys.executable, "-m", f"{__package__}.benchmarks", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True)
    if not done.stdout.strip():
        sys.exit(done.stderr)
    return json.loads(done.stdout.splitlines()[-1])


def layers(folder: Path) -> None:
    measure("inputs.prepare", folder)
    print("\nchangeellipsoid beside native:fieldcalculator adding one height column")
    for title, source, how, output in (
        ("memory layer to memory, 100,000 points", "small.gpkg", "loaded", "memory:"),
        ("GeoPackage to memory, 100,000 points", "small.gpkg", "fields", "memory:"),
        ("shapefile to memory, 100,000 points", "small.shp", "fields", "memory:"),
        ("CSV to memory, 100,000 rows", "small.csv", "fields", "memory:"),
        ("GeoPackage to memory, 100,000 points, in Z", "small.gpkg", "z", "memory:"),
        ("GeoPackage to GeoPackage, 300,000 points", "medium.gpkg", "fields", "out.gpkg"),
        ("the same in Z", "medium.gpkg", "z", "out.gpkg"),
        ("the same with the latitude from the geometry", "medium.gpkg", "latitude", "out.gpkg"),
        ("CSV to CSV, 300,000 rows", "medium.csv", "fields", "out.csv"),
    ):
        times = measure("layers.race", folder, source, how, output)
        compare(title, times["ours"], times["theirs"], "calculator")

    print("\nGeoids, tables and granules")
    existing = "layers.into_existing", folder
    for title, yardstick, *work in (
        ("EGM96 at 1 million points, bilinear", "vgridshift", "grids.geoid_grid", "bilinear"),
        ("the same by spline", "vgridshift", "grids.geoid_grid", "spline"),
        (
            "ICESat to EGM96, GeoPackage of 300,000 points",
            "changeellipsoid",
            "layers.geoid_run",
            folder,
        ),
        (
            "with a frame step, 300,000 points",
            "without",
            "layers.frame_run",
            folder,
            "national.gpkg",
        ),
        ("the same on 3,600 × 3,600 cells", "without", "layers.frame_run", folder, "tile.tif"),
        ("1 million points on tracks minus a DEM", "sampling", "tracks.dem_run", folder, "tracks"),
        ("the same with scattered points", "sampling", "tracks.dem_run", folder, "scattered"),
        ("crossovers of 1 million points", "reading", "tracks.crossover_run", folder, "1"),
        ("crossovers of 10 million points", "reading", "tracks.crossover_run", folder, "10"),
        ("repeat tracks of 1 million points", "reading", "tracks.repeat_run", folder),
        (
            "1,000 cycles of 1,000 points, repeats",
            "100",
            "tracks.cycle_run",
            folder,
            "comparerepeats",
        ),
        ("the same, crossovers", "100", "tracks.cycle_run", folder, "findcrossovers"),
        ("into an existing GeoPackage, 300,000 points", "new file", *existing, "medium.gpkg"),
        ("the same with 1,000 lines of 1,000 vertices", "new file", *existing, "lines.gpkg"),
        (
            "CSV to GeoPackage points, 300,000 rows",
            "ogr2ogr",
            "layers.to_points",
            folder,
            "medium.csv",
        ),
        (
            "granule to GeoPackage, 1 million points",
            "ogr2ogr",
            "layers.to_points",
            folder,
            "1.h5",
        ),
    ):
        times = measure(*work)
        compare(title, times["ours"], times["theirs"], yardstick)
    for millions in (1, 10):
        report(
            f"granule of {millions} million points",
            measure("layers.granule", folder, f"{millions}.h5"),
        )

    print("\nTime and peak memory of changeellipsoid, from file to file")
    for title, source, how in (
        ("100,000 points, fields", "small.gpkg", "fields"),
        ("1 million points, fields", "large.gpkg", "fields"),
        ("100,000 points, in Z", "small.gpkg", "z"),
        ("1 million points, in Z", "large.gpkg", "z"),
        ("100,000 rows of CSV", "small.csv", "fields"),
        ("1 million rows of CSV", "large.csv", "fields"),
        ("1,000 lines of 1,000 vertices, in Z", "lines.gpkg", "z"),
        ("the same in polar stereographic", "polar.gpkg", "z"),
    ):
        report(title, measure("layers.vector", folder, source, how))
    print("\nchangerasterellipsoid, 10,000 × 10,000 cells")
    for title, source in (("geographic", "4326.tif"), ("polar stereographic", "3031.tif")):
        report(title, measure("rasters.raster", folder, source))
    loading = min(measure("load")["seconds"] for _ in range(5))
    print(f"\nLoading the plugin, numpy aside: {loading * 1000:.0f} ms")


def dems(folder: Path) -> None:
    print("\nA compressed DEM of 3,600 × 3,600 cells, beside gdalwarp from EGM96 to WGS84")
    for grid, code in (("geographic", "4326"), ("UTM", "32613")):
        for title, *work in (
            ("from EGM96 to WGS84", "EGM96"),
            ("from EGM96 to NAD83(2011), with a frame step", "frame"),
            ("from a national grid, with a frame step", "national"),
            ("from EGM96, both into compressed Float32", "EGM96", "compressed"),
        ):
            times = measure("rasters.warp_race", folder, code, *work)
            compare(f"{grid}, {title}", times["ours"], times["theirs"], "gdalwarp")
        for side in (3600, 11400):
            report(
                f"{grid}, {side:,} × {side:,} cells",
                measure("rasters.dem_memory", folder, code, side),
            )


def large_grids(folder: Path) -> None:
    print("\nA grid of EGM2008's size and layout, by spline")
    for title, yardstick, *work in (
        ("what it adds to 300,000 points of an orbit", "vgridshift", "grids.orbit", folder),
        ("10,000 stations round the world", "reading it", "grids.stations", folder, 10_000),
        ("3 stations", "reading it", "grids.stations", folder, 3),
        ("a global raster of 0.1°", "reading it", "grids.global_raster", folder),
    ):
        times = measure(*work)
        compare(title, times["ours"], times["theirs"], yardstick)
    report("one point minus a mosaic of 2 million cells a side", measure("grids.mosaic", folder))


def beside_gmt(folder: Path) -> None:
    if shutil.which("gmt"):
        times = measure("tracks.beside_gmt", folder)
        compare("crossovers of 40 tracks of 2,500 points", times["ours"], times["theirs"], "GMT")
    else:
        print("GMT is not installed, so crossovers are not raced against x2sys_cross.")


def report(title: str, found: dict[str, float]) -> None:
    memory = f"peak {found['peak']:.0f} MB, of which QGIS at rest {found['rest']:.0f} MB"
    print(f"{title:58} {found['seconds']:7.3f} s  {memory}")


if __name__ == "__main__":
    core()
    if "--core" not in sys.argv:
        with tempfile.TemporaryDirectory() as name:
            layers(Path(name))
            dems(Path(name))
            large_grids(Path(name))
            beside_gmt(Path(name))
