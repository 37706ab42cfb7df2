"""No output takes another's place or an input's, and no run leaves a file open."""

import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsRasterLayer

from support import Log, change_fields, execute, fails, raster, refer, run, shapes, sql, table

pytestmark = pytest.mark.usefixtures("plugin")
NEARBY = (-2, 1, 0, 2, 0, -1)
ON_WGS84 = {"SOURCE_ELLIPSOID": "WGS84", "DEM_ELLIPSOID": "WGS84"}


def point():
    return table("lon lat h", [(0, 0, 5, "Point (0 0)")], "Point")


def log_that_runs(other_run):
    """The other run comes once this one has started to write."""
    log, waiting = Log(), [other_run]
    log.progressChanged.connect(lambda percent: percent and waiting and waiting.pop()())
    return log


def test_two_runs_into_one_new_geopackage(tmp_path):
    path = tmp_path / "new.gpkg"
    log = log_that_runs(lambda: change_fields(point(), OUTPUT=f"{path}|layername=second"))
    change_fields(point(), log=log, OUTPUT=f"{path}|layername=first")
    assert sorted(sql(path, "SELECT table_name FROM gpkg_contents")) == [("first",), ("second",)]
    assert [each.name for each in tmp_path.iterdir()] == ["new.gpkg"]


def test_replacing_a_geopackage_that_has_come_meanwhile_is_told(tmp_path):
    path = tmp_path / "new.gpkg"
    log = log_that_runs(lambda: change_fields(point(), OUTPUT=f"{path}|layername=second"))
    assert "which holds: second" in change_fields(point(), log=log, OUTPUT=path).warned


def test_a_raster_output_spares_the_geoid(tmp_path):
    geoid = raster(tmp_path / "geoid.tif", np.full((4, 4), 17), NEARBY, "EPSG:4979")
    before = geoid.read_bytes()
    asked = {"INPUT": raster(tmp_path / "dem.tif", np.ones((4, 4)), NEARBY), "OUTPUT": geoid}
    with fails("would replace geoid.tif"):
        execute(
            "changerasterheightreference", **asked, SOURCE_GEOID=geoid, TARGET_ELLIPSOID="GRS80"
        )
    assert geoid.read_bytes() == before


@pytest.mark.parametrize("role", ["DEM", "DEM_GEOID"])
@pytest.mark.parametrize("is_nested", [False, True])
def test_an_output_spares_the_geopackage_that_a_vrt_reads(tmp_path, role, is_nested):
    plain = raster(tmp_path / "plain.tif", np.full((4, 4), 17), NEARBY)
    held = tmp_path / "held.gpkg"
    gdal.Translate(str(held), str(plain), creationOptions=["RASTER_TABLE=cells"])
    vrt = tmp_path / "a.vrt"
    gdal.Translate(str(vrt), f"GPKG:{held}:cells")
    if is_nested:
        gdal.BuildVRT(str(tmp_path / "b.vrt"), [str(vrt)])
        vrt = tmp_path / "b.vrt"
    before = held.read_bytes()
    with fails("would replace held.gpkg"):
        asked = {"DEM": plain, role: vrt, "HEIGHT_FIELD": "h", "OUTPUT": held}
        run("subtractdem", point(), **ON_WGS84, **asked)
    assert held.read_bytes() == before


def times_open(path):
    found = 0
    for link in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            found += link.readlink() == path
    return found


def cut_short(path):
    cells = np.random.default_rng(1).uniform(0, 9, (400, 400))
    whole = raster(path.with_name("whole.tif"), cells, (-2, 0.01, 0, 2, 0, -0.01), "EPSG:4979")
    gdal.Translate(str(path), str(whole), creationOptions=["COMPRESS=DEFLATE"])
    os.truncate(path, path.stat().st_size // 3)
    return path


def test_a_failed_run_leaves_no_grid_open(tmp_path):
    path = cut_short(tmp_path / "grid.tif")
    with fails("cut short"):
        refer(point(), SOURCE_ELLIPSOID="WGS84", TARGET_GEOID=path)
    assert not times_open(path)


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_failed_run_leaves_no_raster_open(tmp_path, is_damaged):
    path = tmp_path / "dem.tif"
    cut_short(path) if is_damaged else raster(path, np.ones((4, 4)), NEARBY)
    layer = QgsRasterLayer(str(path))
    by_qgis = times_open(path)
    more = {} if is_damaged else {"SOURCE_GEOID": "no such geoid"}
    with fails("damaged|no such geoid"):
        asked = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": "TOPEX", **more}
        execute("changerasterheightreference", INPUT=layer, OUTPUT=tmp_path / "a.tif", **asked)
    with fails("damaged|no such geoid"):
        run("subtractdem", shapes("PointZ", "PointZ (0 -1 1)"), DEM=layer, **ON_WGS84, **more)
    assert times_open(path) == by_qgis
