"""Layers, tables and granules, beside the Field Calculator and ogr2ogr."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsVectorLayer,
)

from .timing import FIELDS, PAIR, command, least, timed, with_memory

# What a user without the plugin would type: the two-term form, good to 6 µm.
FORMULA = '"h" - 0.7068349 + 0.0068411 * cos(2 * radians("lat"))'
TO_GEOID = {"SOURCE_ELLIPSOID": "ICESat", "TARGET_GEOID": "EGM96", "LONGITUDE_FIELD": "lon"}
HOW = {"fields": FIELDS, "loaded": FIELDS, "z": {}, "latitude": {"HEIGHT_FIELD": "h"}}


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


def into_existing(folder: str, source: str) -> dict[str, float]:
    """A table that replaces one of its own size among others, beside a new file."""
    common = {"INPUT": f"{folder}/{source}", **PAIR}
    shutil.copy(f"{folder}/small.gpkg", f"{folder}/several.gpkg")
    among_others = {**common, "OUTPUT": f"{folder}/several.gpkg|layername=new"}
    alone = {**common, "OUTPUT": f"{folder}/out.gpkg"}
    algorithm = "ellipsoidtools:changeellipsoid"
    return least([(timed(algorithm, among_others), timed(algorithm, alone)) for _ in range(5)])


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
        [(timed(f"ellipsoidtools:{algorithm}", ends), ogr2ogr(*arguments)) for _ in range(4)]
    )


def vector(folder: str, source: str, how: str) -> dict[str, float]:
    ends = {"INPUT": f"{folder}/{source}", "OUTPUT": f"{folder}/out{Path(source).suffix}"}
    return with_memory("ellipsoidtools:changeellipsoid", {**ends, **HOW[how]})


def granule(folder: str, source: str) -> dict[str, float]:
    ends = {"INPUT": f"{folder}/{source}", "OUTPUT": f"{folder}/out.gpkg"}
    return with_memory("ellipsoidtools:readgranules", ends)
