"""The benchmark's work inside QGIS. Prints its measurements as one line of JSON."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from timeit import timeit
from typing import Any

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from . import synthetic
from .headless import qgis_with_plugin, start_qgis

PAIR = {"SOURCE_ELLIPSOID": "TOPEX", "TARGET_ELLIPSOID": "WGS84"}
# What a user without the plugin would type: the two-term form, good to 6 µm.
FORMULA = '"h" - 0.7068349 + 0.0068411 * cos(2 * radians("lat"))'
FIELDS = {"LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h"}
TO_GEOID = {"SOURCE_ELLIPSOID": "ICESat", "TARGET_GEOID": "EGM96", "LONGITUDE_FIELD": "lon"}
DEM_CHANGES = {
    "EGM96": {"SOURCE_GEOID": "EGM96", "TARGET_ELLIPSOID": "WGS84"},
    "frame": {"SOURCE_GEOID": "EGM96", "TARGET_ELLIPSOID": "NAD83(2011)"},
    "national": {"SOURCE_TIDE": "tide-free", "TARGET_ELLIPSOID": "ICESat-2"},
}
HOW = {"fields": FIELDS, "loaded": FIELDS, "z": {}, "latitude": {"HEIGHT_FIELD": "h"}}


def prepare(folder: str) -> dict[str, float]:
    from osgeo import gdal, ogr

    gdal.UseExceptions()

    os.chdir(folder)
    random = np.random.default_rng(1)
    columns = ["X_POSSIBLE_NAMES=lon", "Y_POSSIBLE_NAMES=lat", "Z_POSSIBLE_NAMES=h"]
    for name, count in (("small", 100_000), ("medium", 300_000), ("large", 1_000_000)):
        rows = random.uniform((-180, -86, 0, 0), (180, 86, 4000, 1e8), (count, 4))
        np.savetxt(f"{name}.csv", rows, "%.7f", ",", header="lon,lat,h,time", comments="")
        text = gdal.OpenEx(
            f"{name}.csv", gdal.OF_VECTOR, open_options=[*columns, "AUTODETECT_TYPE=YES"]
        )
        gdal.VectorTranslate(f"{name}.gpkg", text, options="-a_srs EPSG:4326 -nlt POINTZ")
    gdal.VectorTranslate("small.shp", "small.gpkg")

    lines = gdal.GetDriverByName("Memory").Create("", 0, 0, 0, gdal.GDT_Unknown)
    layer = lines.CreateLayer("lines", geom_type=ogr.wkbLineString25D)
    for _ in range(1000):
        vertices = random.uniform((-180, -86, 0), (180, -60, 4000), (1000, 3))
        feature = ogr.Feature(layer.GetLayerDefn())
        header = b"\1" + np.array([1002, 1000], "<u4").tobytes()
        feature.SetGeometry(ogr.CreateGeometryFromWkb(header + vertices.tobytes()))
        layer.CreateFeature(feature)
    gdal.VectorTranslate("lines.gpkg", lines, options="-a_srs EPSG:4326")
    gdal.VectorTranslate("polar.gpkg", "lines.gpkg", options="-t_srs EPSG:3031")

    heights = gdal.GetDriverByName("MEM").Create("", 100, 100, 1, gdal.GDT_Float32)
    heights.WriteRaster(0, 0, 100, 100, random.uniform(0, 4000, 10_000).astype("f4").tobytes())
    for code, corners in (("4326", "-180 90 180 -90"), ("3031", "-2.5e6 2.5e6 2.5e6 -2.5e6")):
        options = f"-outsize 10000 10000 -a_srs EPSG:{code} -a_ullr {corners}"
        gdal.Translate(f"{code}.tif", heights, options=options)

    rows = random.uniform((-124, 25, 0), (-67, 49, 4000), (300_000, 3))
    np.savetxt("national.csv", rows, "%.7f", ",", header="lon,lat,h", comments="")
    text = gdal.OpenEx("national.csv", gdal.OF_VECTOR, open_options=columns)
    gdal.VectorTranslate("national.gpkg", text, options="-a_srs EPSG:4326 -nlt POINTZ")
    tile = "-outsize 3600 3600 -a_srs EPSG:4326 -a_ullr -106 40 -105 39"
    gdal.Translate("tile.tif", heights, options=tile)
    geoid = "-scale 0 4000 -30 -20 -a_srs EPSG:6319 -a_ullr -130 55 -60 20"
    gdal.Translate("national.tif", heights, options=geoid)

    for code in ("4326", "32613"):
        for side in (3600, 11400):
            dem_tile(folder, code, side)

    for millions in (1, 10):
        seconds = np.linspace(0, 5600, millions * 1_000_000)  # one orbit
        lon, lat = seconds / 5600 * 359 - 180, 86 * np.sin(seconds / 5600 * 2 * np.pi)
        synthetic.atl06(
            Path(f"{millions}.h5"), lon, lat, random.uniform(0, 4000, lon.size), seconds
        )
    return {}


def timed(algorithm: str, parameters: dict[str, Any]) -> float:
    context, feedback = QgsProcessingContext(), QgsProcessingFeedback()
    created = QgsApplication.processingRegistry().createAlgorithmById(algorithm)
    start = time.perf_counter()
    if not created.run(parameters, context, feedback)[1]:
        sys.exit(feedback.textLog())
    return time.perf_counter() - start


def race(folder: str, source: str, how: str, output: str) -> dict[str, float]:
    os.chdir(folder)
    layer: Any = str(Path(source).resolve())
    if how == "loaded":
        layer = QgsVectorLayer(layer).materialize(QgsFeatureRequest())
    ends = {"INPUT": layer, "OUTPUT": output if ":" in output else str(Path(output).resolve())}
    ours = {**ends, **PAIR, **HOW[how]}
    theirs = {**ends, "FIELD_NAME": "new", "FIELD_TYPE": 0, "FORMULA": FORMULA}
    rounds = [
        (timed("ellipsoidtools:changeellipsoid", ours), timed("native:fieldcalculator", theirs))
        for _ in range(9 if "small" in source else 3)
    ]
    return least(rounds)


def least(rounds: list[tuple[float, float]]) -> dict[str, float]:
    return dict(zip(("ours", "theirs"), map(min, zip(*rounds))))


def geoid_run(folder: str) -> dict[str, float]:
    common = {"INPUT": f"{folder}/medium.gpkg", "OUTPUT": f"{folder}/out.gpkg", **FIELDS}
    return least(
        [
            (
                timed("ellipsoidtools:changeheightreference", {**common, **TO_GEOID}),
                timed("ellipsoidtools:changeellipsoid", {**common, **PAIR}),
            )
            for _ in range(5)
        ]
    )


def frame_run(folder: str, source: str) -> dict[str, float]:
    """From ICESat-2 to a national grid, with a frame step and from the grid's own frame."""
    is_raster = source.endswith(".tif")
    common = {
        "INPUT": f"{folder}/{source}",
        "TARGET_GEOID": f"{folder}/national.tif",
        "OUTPUT": f"{folder}/out{Path(source).suffix}",
    }
    algorithm = "changerasterheightreference" if is_raster else "changeheightreference"

    def run(reference: str) -> float:
        return timed(f"ellipsoidtools:{algorithm}", {**common, "SOURCE_ELLIPSOID": reference})

    return least([(run("ICESat-2"), run("NAD83(2011)")) for _ in range(4)])


def dem_tile(folder: str, code: str, side: int = 3600) -> str:
    """Rough ground in Colorado, in compressed Float32 and in cells of about 30 m."""
    from osgeo import gdal

    path = f"{folder}/dem_{code}_{side}.tif"
    if Path(path).exists():
        return path
    random = np.random.default_rng(1)
    coarse = gdal.GetDriverByName("MEM").Create("", side // 10, side // 10, 1, gdal.GDT_Float32)
    ground = random.normal(0, 1, (side // 10, side // 10)).cumsum(axis=0).cumsum(axis=1) + 2000
    coarse.WriteRaster(0, 0, side // 10, side // 10, ground.astype("f4").tobytes())
    west, north, step = (-106, 40, 1 / 3600) if code == "4326" else (400e3, 4430e3, 30)
    corners = f"{west} {north} {west + side * step} {north - side * step}"
    layout = "-co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES"
    options = f"-outsize {side} {side} -r cubic -a_srs EPSG:{code} -a_ullr {corners} {layout}"
    gdal.Translate(path, coarse, options=options)
    return path


def warp_race(folder: str, code: str, change: str, output: str = "plain") -> dict[str, float]:
    """From a geoid to ellipsoidal heights. gdalwarp always converts from EGM96, without a frame."""
    source = dem_tile(folder, code)
    ours = {"INPUT": source, "OUTPUT": f"{folder}/out.tif", **DEM_CHANGES[change]}
    if change == "national":
        ours["SOURCE_GEOID"] = f"{folder}/national.tif"
    crs = "EPSG:4979" if code == "4326" else "+proj=utm +zone=13 +datum=WGS84 +vunits=m"
    theirs = ["-q", "-s_srs", f"EPSG:{code}+5773", "-t_srs", crs]
    if output == "compressed":
        ours |= {"DATA_TYPE": "Float32", "CREATION_OPTIONS": "COMPRESS=DEFLATE|PREDICTOR=3"}
        theirs += ["-co", "COMPRESS=DEFLATE", "-co", "PREDICTOR=3", "-co", "TILED=YES"]
    theirs += [source, f"{folder}/theirs.tif"]
    algorithm = "ellipsoidtools:changerasterheightreference"
    rounds = []
    for _ in range(3):
        for name in ("out.tif", "theirs.tif"):
            Path(folder, name).unlink(missing_ok=True)
        rounds.append((timed(algorithm, ours), command("gdalwarp", *theirs)))
    return least(rounds)


def dem_memory(folder: str, code: str, side: str) -> dict[str, float]:
    ends = {"INPUT": f"{folder}/dem_{code}_{side}.tif", "OUTPUT": f"{folder}/out.tif"}
    return with_memory("ellipsoidtools:changerasterheightreference", ends, DEM_CHANGES["EGM96"])


def tracks_file(folder: str, millions: float) -> str:
    """Points on 200 tracks over the Antarctic raster, half of which cross the other half."""
    path = Path(folder) / f"tracks_{millions}.gpkg"
    if path.exists():
        return str(path)
    along = np.linspace(-1, 1, int(millions * 5000))
    granules = []
    for number, offset in enumerate(np.linspace(-0.9, 0.9, 200)):
        x, y = (along, offset + 0.05 * along) if number % 2 else (offset + 0.05 * along, along)
        lon, lat = np.degrees(np.arctan2(x, y)), 9 * np.hypot(x, y) - 90
        granule = Path(folder) / f"track_{number}.h5"
        granules.append(str(synthetic.atl06(granule, lon, lat, 100 * x, number * 6e3 + along)))
    timed("ellipsoidtools:readgranules", {"INPUT": granules, "OUTPUT": str(path)})
    return str(path)


def dem_run(folder: str, order: str) -> dict[str, float]:
    """A million points on a raster of 10,000 × 10,000 cells, beside Sample raster values."""
    is_scattered = order == "scattered"
    points = f"{folder}/large.gpkg" if is_scattered else tracks_file(folder, 1)
    dem = f"{folder}/{4326 if is_scattered else 3031}.tif"
    ends = {"INPUT": points, "OUTPUT": f"{folder}/out.gpkg"}
    ours = {"DEM": dem, "DEM_GEOID": "EGM96", "SOURCE_ELLIPSOID": "ICESat-2", "HEIGHT_FIELD": "h"}
    return {
        "ours": timed("ellipsoidtools:subtractdem", {**ends, **ours}),
        "theirs": timed("native:rastersampling", {**ends, "RASTERCOPY": dem}),
    }


def beside_reading(algorithm: str, path: str, folder: str) -> dict[str, float]:
    """Beside going through the layer's features once."""
    layer = QgsVectorLayer(path)
    ours = timed(f"ellipsoidtools:{algorithm}", {"INPUT": layer, "OUTPUT": f"{folder}/out.gpkg"})
    start = time.perf_counter()
    for _ in layer.getFeatures():
        pass
    return {"ours": ours, "theirs": time.perf_counter() - start}


def crossover_run(folder: str, millions: str) -> dict[str, float]:
    return beside_reading("findcrossovers", tracks_file(folder, int(millions)), folder)


def cycles_file(folder: str, cycles: int, points: int) -> str:
    """Cycles of one track, with a point every 20 m. They lie up to some 10 m apart."""
    path = Path(folder) / f"cycles_{cycles}_{points}.gpkg"
    if path.exists():
        return str(path)
    random = np.random.default_rng(1)
    granules = []
    for cycle in range(cycles):
        metres = 20 * (np.arange(points) + random.random())
        lon, lat = (0.1 * metres + random.normal(0, 3)) / 111e3, metres / 111e3
        granule = Path(folder) / f"cycle_{cycle}.h5"
        granules.append(str(synthetic.atl06(granule, lon, lat, lat, cycle * 864e3 + metres / 7e3)))
    timed("ellipsoidtools:readgranules", {"INPUT": granules, "OUTPUT": str(path)})
    return str(path)


def repeat_run(folder: str) -> dict[str, float]:
    return beside_reading("comparerepeats", cycles_file(folder, 10, 100_000), folder)


def cycle_run(folder: str, algorithm: str) -> dict[str, float]:
    """A thousand cycles beside a hundred."""
    many, few = (cycles_file(folder, cycles, 1000) for cycles in (1000, 100))
    ours, theirs = (beside_reading(algorithm, path, folder)["ours"] for path in (many, few))
    return {"ours": ours, "theirs": theirs}


def into_existing(folder: str, source: str) -> dict[str, float]:
    """A table that replaces one of its own size among others, beside a new file."""
    common = {"INPUT": f"{folder}/{source}", **PAIR}
    shutil.copy(f"{folder}/small.gpkg", f"{folder}/several.gpkg")
    among_others = {**common, "OUTPUT": f"{folder}/several.gpkg|layername=new"}
    alone = {**common, "OUTPUT": f"{folder}/out.gpkg"}
    algorithm = "ellipsoidtools:changeellipsoid"
    return least([(timed(algorithm, among_others), timed(algorithm, alone)) for _ in range(5)])


def geoid_grid(method: str) -> dict[str, float]:
    """Each side opens the grid anew in every round."""
    import pyproj

    from ..core.references.geoids.choosing import open_geoid

    lon, lat = np.random.default_rng(1).uniform((-180, -90), (180, 90), (1_000_000, 2)).T.copy()
    step = f"+proj=vgridshift +grids={open_geoid('EGM96').path} +multiplier=1"
    rivals = (
        lambda: open_geoid("EGM96").heights(lon, lat, method),
        lambda: pyproj.Transformer.from_pipeline(step).transform(lon, lat, 0 * lon),
    )
    return least([(timeit(rivals[0], number=1), timeit(rivals[1], number=1)) for _ in range(7)])


def command(program: str, *arguments: str) -> float:
    """Its time, less what it takes to start."""
    work, start = (
        timeit(partial(subprocess.check_output, [program, *each]), number=1)
        for each in (arguments, ["--version"])
    )
    return work - start


def ogr2ogr(*arguments: str) -> float:
    Path("theirs.gpkg").unlink(missing_ok=True)
    return command("ogr2ogr", "theirs.gpkg", *arguments)


def to_points(folder: str, source: str) -> dict[str, float]:
    os.chdir(folder)
    ends: dict[str, Any] = {"INPUT": f"{folder}/{source}", "OUTPUT": f"{folder}/out.gpkg"}
    algorithm, arguments = "readgranules", ["out.gpkg"]
    if source.endswith(".csv"):
        ends |= {
            **PAIR,
            **FIELDS,
            "LONGITUDE_FIELD": "lon",
            "MAKE_POINTS": True,
            "DETECT_TYPES": True,
        }
        columns = "-oo X_POSSIBLE_NAMES=lon -oo Y_POSSIBLE_NAMES=lat -oo AUTODETECT_TYPE=YES"
        algorithm, arguments = "changeellipsoid", [source, "-a_srs", "EPSG:4326", *columns.split()]
    return least(
        [(timed(f"ellipsoidtools:{algorithm}", ends), ogr2ogr(*arguments)) for _ in range(2)]
    )


def with_memory(
    algorithm: str, parameters: dict[str, Any], change: dict[str, str] = PAIR
) -> dict[str, float]:
    def peak() -> float:
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024

    return {"rest": peak(), "seconds": timed(algorithm, {**parameters, **change}), "peak": peak()}


def vector(folder: str, source: str, how: str) -> dict[str, float]:
    ends = {"INPUT": f"{folder}/{source}", "OUTPUT": f"{folder}/out{Path(source).suffix}"}
    return with_memory("ellipsoidtools:changeellipsoid", {**ends, **HOW[how]})


def raster(folder: str, source: str) -> dict[str, float]:
    ends = {"INPUT": f"{folder}/{source}", "OUTPUT": f"{folder}/out.tif"}
    return with_memory("ellipsoidtools:changerasterellipsoid", ends)


def granule(folder: str, source: str) -> dict[str, float]:
    ends = {"INPUT": f"{folder}/{source}", "OUTPUT": f"{folder}/out.gpkg"}
    return with_memory("ellipsoidtools:readgranules", ends)


def load() -> dict[str, float]:
    start_qgis()
    start = time.perf_counter()
    from ..plugin import Plugin

    plugin = Plugin(None)
    plugin.initProcessing()
    seconds = time.perf_counter() - start
    plugin.unload()
    return {"seconds": seconds}


if __name__ == "__main__":
    if sys.argv[1] == "load":
        print(json.dumps(load()), flush=True)
    else:
        with qgis_with_plugin():
            print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])), flush=True)
