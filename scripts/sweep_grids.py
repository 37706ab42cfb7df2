"""Convert a point by every geoid in PROJ's real grids, under each of its names, and ask PROJ too.

    make sweep GRIDS=FOLDER

FOLDER holds the grids of PROJ-data, which are linked into a throw-away profile. The names, places
and expected heights come from PROJ's database, the files and pyproj, and not from the plugin.
"""

from __future__ import annotations

import math
import os
import re
import sqlite3
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyproj
from osgeo import gdal, osr
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProjUtils,
    QgsVectorLayer,
)

from .headless import qgis_with_plugin

TOLERANCE = 0.002
HEIGHT = 100.0
_USES = """
    SELECT t.source_crs_auth_name || ':' || t.source_crs_code, v.auth_name || ':' || v.code, v.name,
        m.name, e.west_lon, e.east_lon, e.south_lat, e.north_lat
    FROM grid_transformation t
    JOIN grid_alternatives a ON a.original_grid_name = t.grid_name
    JOIN vertical_crs v ON (v.auth_name, v.code) = (t.target_crs_auth_name, t.target_crs_code)
    LEFT JOIN geoid_model m ON (m.operation_auth_name, m.operation_code) = (t.auth_name, t.code)
    JOIN usage u ON u.object_table_name = 'grid_transformation'
        AND (u.object_auth_name, u.object_code) = (t.auth_name, t.code)
    JOIN extent e ON (e.auth_name, e.code) = (u.extent_auth_name, u.extent_code)
    WHERE a.proj_grid_name = ? AND NOT t.deprecated AND t.method_name NOT LIKE '%Depth%'
    GROUP BY 1, 2, 4
"""


class GridRequest(NamedTuple):
    file: str
    kind: str
    name: str
    frame: str
    lon: float
    lat: float
    expected: float


class _SweepLog(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.warnings: list[str] = []

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.warnings.append(text)


def by_grid(path: Path, lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
    shift = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={path}")
    return shift.transform(lon, lat, np.full(lon.shape, HEIGHT))[2]


def by_height_system(frame: str, system: str, lon: float, lat: float) -> float:
    """By the grid that PROJ itself chooses."""
    crs = pyproj.CRS(frame)
    flat = osr.SpatialReference(crs.to_wkt())
    flat.DemoteTo2D()
    parts = [flat.ExportToWkt(["FORMAT=WKT2_2019"]), system]
    compound = pyproj.crs.CompoundCRS("heights", parts)
    transformer = pyproj.Transformer.from_crs(crs.to_3d(), compound, always_xy=True)
    return transformer.transform(lon, lat, HEIGHT)[2]


def place_in(path: Path, box: tuple[float, ...]) -> tuple[float, float, float] | None:
    """The position nearest to the box's centre with values all round it, and PROJ's result."""
    west, east, south, north = box
    shares = np.linspace(-0.45, 0.45, 19) + 0.003
    x, y = (axis.ravel() for axis in np.meshgrid(shares, shares))
    order = np.argsort(np.hypot(x, y))
    lon = (west + ((east - west) % 360 or 360) * (0.5 + x[order]) + 180) % 360 - 180
    lat = south + (north - south) * (0.5 + y[order])
    step = min(2 * gdal.Open(str(path)).GetGeoTransform()[1], (north - south) / 10)
    around = [by_grid(path, lon + dx, lat + dy) for dx in (-step, step) for dy in (-step, step)]
    heights = by_grid(path, lon, lat)
    good = np.flatnonzero(np.isfinite([heights, *around]).all(axis=0))
    return (float(lon[good[0]]), float(lat[good[0]]), heights[good[0]]) if good.size else None


def requests_for(path: Path, database: sqlite3.Connection) -> Iterator[GridRequest]:
    dataset = gdal.Open(str(path))
    if dataset.GetMetadataItem("TYPE") != "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL":
        return
    uses = database.execute(_USES, [path.name]).fetchall()
    if not uses:
        west, lon_step, _, north, _, lat_step = dataset.GetGeoTransform()
        east, south = west + lon_step * dataset.RasterXSize, north + lat_step * dataset.RasterYSize
        description = dataset.GetMetadataItem("TIFFTAG_IMAGEDESCRIPTION")
        frame = dataset.GetSpatialRef().GetName()
        frame = description.partition(" (EPSG")[0] if frame == "unknown" else frame
        uses = [(frame, "", "", None, west, east, south, north)]
    own_name = re.sub(r"^[a-z]{2}_[a-z]+_", "", path.stem)
    for frame, system, title, model, *box in uses:
        try:
            place = place_in(path, tuple(box))
        except pyproj.exceptions.ProjError:
            place = None
        if place is None:
            print(f"skipped: PROJ gets no value from {path.name} in the area of '{title}'.")
            continue
        lon, lat, expected = place
        frame = "ITRF" if frame in ("EPSG:4979", "WGS 84") else frame
        for kind, name in (
            ("path", str(path)),
            ("file", path.name),
            ("own name", own_name),
            ("model", model),
        ):
            if name:
                yield GridRequest(path.name, kind, name, frame, lon, lat, expected)
        if system:
            base = "EPSG:4979" if frame == "ITRF" else frame
            expected = by_height_system(base, system, lon, lat)
            for name in (system, title.removesuffix(" height")):
                yield GridRequest(path.name, "height system", name, frame, lon, lat, expected)


def by_plugin(request: GridRequest) -> tuple[float, list[str]]:
    layer = QgsVectorLayer("None?field=lon:double&field=lat:double&field=h:double", "a", "memory")
    feature = QgsFeature(layer.fields())
    feature.setAttributes([request.lon, request.lat, HEIGHT])
    layer.dataProvider().addFeatures([feature])
    parameters = {
        "INPUT": layer,
        "LONGITUDE_FIELD": "lon",
        "LATITUDE_FIELD": "lat",
        "HEIGHT_FIELD": "h",
        "SOURCE_ELLIPSOID": request.frame,
        "TARGET_GEOID": request.name,
        "INTERPOLATION": "bilinear",
        "REPLACE": True,
        "OUTPUT": "memory:",
    }
    registry = QgsApplication.processingRegistry()
    algorithm = registry.createAlgorithmById("ellipsoidtools:changeheightreference")
    log, context = _SweepLog(), QgsProcessingContext()
    results, has_run = algorithm.run(parameters, context, log)
    if not has_run:
        return math.nan, log.warnings
    return next(context.getMapLayer(results["OUTPUT"]).getFeatures())["h"], log.warnings


def sweep(grids: list[Path]) -> None:
    folders = map(Path, QgsProjUtils.searchPaths())
    database = sqlite3.connect(next(f / "proj.db" for f in folders if (f / "proj.db").is_file()))
    (version,) = database.execute("SELECT value FROM metadata WHERE key = 'PROJ.VERSION'")
    counts: Counter[str] = Counter()
    files = set()
    for path in grids:
        for request in dict.fromkeys(requests_for(path, database)):
            files.add(path)
            height, messages = by_plugin(request)
            error = height - request.expected
            verdict = "refused" if math.isnan(height) else "warned" if messages else "agree"
            verdict = "differ" if abs(error) > TOLERANCE else verdict
            counts[verdict] += 1
            if verdict != "agree":
                what = f"{request.file} by {request.kind} '{request.name}' from {request.frame}"
                where = f"({request.lon:.2f}, {request.lat:.2f})"
                print(f"{verdict}: {what} at {where}: {error:+.4f} m. {' '.join(messages)}")
    print(f"PROJ {version[0]}: {len(files)} grids, {sum(counts.values())} requests:", dict(counts))


def main(folder: str) -> None:
    grids = sorted(Path(folder).absolute().glob("*.tif"))
    if not grids:
        sys.exit(f"{folder} holds no grids. Name a folder with those of PROJ-data.")
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    with tempfile.TemporaryDirectory() as profile:
        os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile
        with qgis_with_plugin():
            own_folder = Path(QgsApplication.qgisSettingsDirPath()) / "proj"
            own_folder.mkdir(parents=True, exist_ok=True)
            for path in grids:
                (own_folder / path.name).symlink_to(path)
            pyproj.datadir.append_data_dir(own_folder)
            sweep(grids)


if __name__ == "__main__":
    main(*sys.argv[1:])
