"""The benchmark's work inside QGIS. Prints its measurements as one line of JSON."""

from __future__ import annotations

import json
import os
import re
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsVectorLayer,
)

from .headless import qgis_with_plugin, start_qgis

PAIR = {"SOURCE_ELLIPSOID": "TOPEX", "TARGET_ELLIPSOID": "WGS84"}
# What a user without the plugin would type: the two-term form, good to 6 µm.
FORMULA = '"h" - 0.7068349 + 0.0068411 * cos(2 * radians("lat"))'
FIELDS = {"LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h"}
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
    return dict(zip(("ours", "theirs"), map(min, zip(*rounds))))


def with_memory(algorithm: str, parameters: dict[str, Any]) -> dict[str, float]:
    def peak() -> float:
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024

    return {"rest": peak(), "seconds": timed(algorithm, {**parameters, **PAIR}), "peak": peak()}


def vector(folder: str, source: str, how: str) -> dict[str, float]:
    ends = {"INPUT": f"{folder}/{source}", "OUTPUT": f"{folder}/out{Path(source).suffix}"}
    return with_memory("ellipsoidtools:changeellipsoid", {**ends, **HOW[how]})


def raster(folder: str, source: str) -> dict[str, float]:
    ends = {"INPUT": f"{folder}/{source}", "OUTPUT": f"{folder}/out.tif"}
    return with_memory("ellipsoidtools:changerasterellipsoid", ends)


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
