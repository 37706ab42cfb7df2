"""What releases left in users' files is still understood."""

import shutil

import numpy as np
import pyproj
import pytest
from osgeo import gdal

from ellipsoid_tools.core.references.record import read_record
from ellipsoid_tools.core.references.reference import Place

from support import ROOT, Log, change, change_fields, close, execute, run

pytestmark = pytest.mark.usefixtures("plugin")
BACK = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": "TOPEX"}


@pytest.fixture
def stored(tmp_path):
    """A copy, since opening a GeoPackage may write beside it."""
    return shutil.copytree(ROOT / "tests" / "stored", tmp_path / "stored")


def test_the_history_in_a_geopackage(stored):
    assert "in Z are on WGS84 already" in change(stored / "first_release.gpkg").warned
    back = change(stored / "first_release.gpkg", **BACK)
    assert (back["h_topex"], back.warned) == (close([10]), "")
    assert len(back.layer.metadata().history()) == 2


def test_the_history_in_a_sidecar(stored):
    assert "in 'h' are on WGS84 already" in change_fields(stored / "first_release.csv").warned
    back = change_fields(stored / "first_release.csv", **BACK)
    assert (back["h_topex"], back.warned) == (close([10]), "")


def test_the_record_of_format_1(stored):
    fields = {"LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h_wgs84_free"}
    path = stored / "second_release.csv"
    back = run("changeheightreference", path, TARGET_ELLIPSOID="ICESat", **fields)
    assert (back["h_topex_mean"], back.warned) == (close([100]), "")


def test_heights_in_feet_above_a_geoid(stored):
    asked = {"TARGET_ELLIPSOID": "ICESat-2", "INTERPOLATION": "bilinear", "LENGTH_UNIT": "ft"}
    back = run("changeheightreference", stored / "second_release_feet.gpkg", **asked)
    assert (back.geometries[0].vertexAt(0).z(), back.warned) == (close(1000, 1e-6), "")


def test_the_record_of_a_raster(stored):
    log, ends = Log(), {"INPUT": stored / "second_release_dem.tif", "OUTPUT": stored / "back.tif"}
    asked = {"TARGET_ELLIPSOID": "ICESat-2", "INTERPOLATION": "bilinear"}
    execute("changerasterheightreference", log, **ends, **asked)
    values = np.frombuffer(gdal.Open(str(ends["OUTPUT"])).ReadRaster())
    assert (values.tolist(), log.warnings) == (close([100, 100], 1e-6), [])


def test_the_record_of_a_frame_and_its_epoch(stored):
    fields = {"LONGITUDE_FIELD": "lon", "LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h_grs80_free"}
    path = stored / "third_release.csv"
    back = run("changeheightreference", path, TARGET_ELLIPSOID="ICESat-2", **fields)
    assert (back["h_wgs84_free"], back.warned) == (close([100], 1e-3), "")
    assert "epoch 2005" in back.said


def test_the_record_of_differences(stored):
    path = stored / "third_release_crossovers.csv"
    asked = {"HEIGHT_FIELD": "dh", "SOURCE_ELLIPSOID": "ICESat-2", "TARGET_ELLIPSOID": "ICESat"}
    warned = run("changeheightreference", path, **asked).warned
    assert "record says that the heights in 'dh' are differences" in warned


def test_the_record_of_a_grids_use_and_of_products(stored):
    fields = {"LONGITUDE_FIELD": "lon", "LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h_egm96_free"}
    path = stored / "fourth_release.csv"
    back = run("changeheightreference", path, TARGET_ELLIPSOID="ICESat-2", **fields)
    assert (back["h_wgs84_free_2"][0], back.warned) == (close(100, 1e-6), "")
    entry = read_record(back.layer.metadata())[Place("field", "h_egm96_free")]
    assert dict(entry.products) == {"a.h5": "ATL06", "b.h5": "GLAH14"}


def test_the_record_of_latitudes(stored):
    fields = {"LONGITUDE_FIELD": "lon", "HEIGHT_FIELD": "h_clarke1866"}
    result = run("geodetictoecef", stored / "fourth_release_latitudes.csv", **fields)
    to_ecef = pyproj.Transformer.from_pipeline("+proj=cart +a=6378136.3 +rf=298.257").transform
    assert (result["ecef_z"], result.warned) == (close([to_ecef(10, 45, 100)[2]], 1e-6), "")
