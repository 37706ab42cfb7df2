"""The files that the benchmarks read."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from .. import synthetic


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
