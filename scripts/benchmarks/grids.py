"""Geoids and mosaics, beside PROJ and beside reading the whole file."""

from __future__ import annotations

from pathlib import Path
from timeit import timeit
from typing import Any

import numpy as np
from osgeo import gdal

from .timing import FIELDS, least, timed, with_memory

_CHANGE = "ellipsoidtools:changeheightreference"


def geoid_grid(method: str) -> dict[str, float]:
    """Each side opens the grid anew in every round."""
    import pyproj

    from ...core.references.geoids.choosing import open_geoid

    lon, lat = np.random.default_rng(1).uniform((-180, -90), (180, 90), (1_000_000, 2)).T.copy()
    step = f"+proj=vgridshift +grids={open_geoid('EGM96').path} +multiplier=1"
    rivals = (
        lambda: open_geoid("EGM96").heights(lon, lat, method),
        lambda: pyproj.Transformer.from_pipeline(step).transform(lon, lat, 0 * lon),
    )
    return least([(timeit(rivals[0], number=1), timeit(rivals[1], number=1)) for _ in range(7)])


def large_geoid(folder: str) -> str:
    """Of EGM2008's size and layout, and as hard to decompress."""
    path = Path(folder) / "large_geoid.tif"
    if path.exists():
        return str(path)
    rows, columns = 4321, 8640
    lon, lat = np.linspace(-np.pi, np.pi, columns), np.linspace(-np.pi / 2, np.pi / 2, rows)
    heights = 60 * np.outer(np.cos(3 * lat), np.sin(2 * lon))
    heights += np.random.default_rng(1).normal(0, 0.03, heights.shape)
    plain = gdal.GetDriverByName("MEM").Create("", columns, rows, 1, gdal.GDT_Float32)
    plain.WriteRaster(0, 0, columns, rows, heights.astype("f4").tobytes())
    step = 1 / 24
    plain.SetGeoTransform((-180 - step / 2, step, 0, 90 + step / 2, 0, -step))
    layout = "-co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES"
    gdal.Translate(str(path), plain, options=f"-a_srs EPSG:4979 {layout}")
    return str(path)


def reading_whole(path: str) -> float:
    return timeit(lambda: gdal.Open(path).ReadRaster(), number=1)


def _to_the_geoid(folder: str) -> dict[str, str]:
    return {"TARGET_GEOID": large_geoid(folder), "INTERPOLATION": "spline"}


def _table(folder: str, name: str, lon: Any, lat: Any) -> dict[str, str]:
    path = f"{folder}/{name}.csv"
    np.savetxt(path, np.column_stack([lon, lat, lat]), "%.7f", ",", header="lon,lat,h", comments="")
    ends = {"INPUT": path, "OUTPUT": f"{folder}/out.csv"}
    return {**ends, **FIELDS, "LONGITUDE_FIELD": "lon", "SOURCE_ELLIPSOID": "ICESat"}


def orbit(folder: str) -> dict[str, float]:
    """The time that the geoid adds to 300,000 points of a satellite, beside PROJ's for the grid."""
    import pyproj

    turns = 2 * np.pi * np.arange(300_000) / 5700
    inclination = np.radians(88)
    lat = np.degrees(np.arcsin(np.sin(inclination) * np.sin(turns)))
    lon = np.arctan2(np.cos(inclination) * np.sin(turns), np.cos(turns)) - 0.066 * turns
    lon = np.degrees(lon) % 360 - 180
    common, geoid = _table(folder, "orbit", lon, lat), _to_the_geoid(folder)
    step = f"+proj=vgridshift +grids={geoid['TARGET_GEOID']} +multiplier=1"
    rounds = [
        (
            timed(_CHANGE, {**common, **geoid}),
            timed(_CHANGE, {**common, "TARGET_ELLIPSOID": "ICESat-2"}),
            timeit(
                lambda: pyproj.Transformer.from_pipeline(step).transform(lon, lat, lat), number=1
            ),
        )
        for _ in range(4)
    ]
    with_geoid, without, proj = map(min, zip(*rounds))
    return {"ours": with_geoid - without, "theirs": proj}


def stations(folder: str, count: str) -> dict[str, float]:
    lon, lat = np.random.default_rng(1).uniform((-180, -90), (180, 90), (int(count), 2)).T
    asked = {**_table(folder, "stations", lon, lat), **_to_the_geoid(folder)}
    return least([(timed(_CHANGE, asked), reading_whole(asked["TARGET_GEOID"])) for _ in range(4)])


def global_raster(folder: str) -> dict[str, float]:
    """In cells of 0.1°."""
    path = f"{folder}/global.tif"
    plain = gdal.GetDriverByName("MEM").Create("", 3600, 1800, 1, gdal.GDT_Float32)
    gdal.Translate(path, plain, options="-a_srs EPSG:4326 -a_ullr -180 90 180 -90")
    asked = {"INPUT": path, "OUTPUT": f"{folder}/out.tif", "SOURCE_ELLIPSOID": "WGS84"}
    asked |= _to_the_geoid(folder)
    algorithm = "ellipsoidtools:changerasterheightreference"
    return least(
        [(timed(algorithm, asked), reading_whole(asked["TARGET_GEOID"])) for _ in range(3)]
    )


def mosaic(folder: str) -> dict[str, float]:
    """One point minus a VRT of 2 million cells a side, which has a tile in two of its corners."""
    tiles = []
    for number, (west, north) in enumerate([(-2e6, 2e6), (2e6 - 1000, 1000 - 2e6)]):
        plain = gdal.GetDriverByName("MEM").Create("", 500, 500, 1, gdal.GDT_Float32)
        corners = f"{west} {north} {west + 1000} {north - 1000}"
        tiles.append(f"{folder}/tile_{number}.tif")
        gdal.Translate(tiles[-1], plain, options=f"-a_srs EPSG:3031 -a_ullr {corners}")
    gdal.BuildVRT(f"{folder}/mosaic.vrt", tiles).FlushCache()
    Path(folder, "point.csv").write_text("x,y,h\n-1999500,1999500,1\n")
    asked = {"INPUT": f"{folder}/point.csv", "DEM": f"{folder}/mosaic.vrt", "OUTPUT": "memory:"}
    asked |= {"LONGITUDE_FIELD": "x", "LATITUDE_FIELD": "y", "HEIGHT_FIELD": "h"}
    references = {"SOURCE_ELLIPSOID": "WGS84", "DEM_ELLIPSOID": "WGS84", "FIELDS_CRS": "EPSG:3031"}
    return with_memory("ellipsoidtools:subtractdem", asked, references)
