"""New heights in another unit. On the equator, heights go down by 0.7 m from TOPEX to WGS84."""

import numpy as np
import pytest
from osgeo import gdal

from support import PAIR, close, execute, grid, raster, refer, run, shapes, table, write

pytestmark = pytest.mark.usefixtures("plugin")
SURVEY_FOOT = 1200 / 3937


def test_an_appended_field_and_the_way_back():
    result = refer(table("lon lat h", [(0, 0, 100)]), **PAIR, OUTPUT_UNIT="us-ft")
    assert result["h_wgs84"] == close([99.3 / SURVEY_FOOT])
    assert (result["dh_ell"], result.warned) == (close([-0.7]), "")
    back = refer(result.layer, HEIGHT_FIELD="h_wgs84", TARGET_ELLIPSOID="TOPEX")
    assert (back["h_topex"], back.warned) == (close([100]), "")


def test_z_at_every_vertex_and_its_crs(profile, tmp_path):
    height = grid(profile / "us_noaa_g2018u0.tif", (-105, 40))
    line = shapes("LineStringZ", "LineStringZ (-105 40 100, -105.1 40 200)", crs="EPSG:6318")
    asked = {"SOURCE_ELLIPSOID": "NAD83(2011)", "TARGET_GEOID": "NAVD88", "OUTPUT_UNIT": "us-ft"}
    output = tmp_path / "out.gpkg"
    result = run("changeheightreference", line, **asked, WRITE_VERTICAL_CRS=True, OUTPUT=output)
    expected = [(h - height) / SURVEY_FOOT for h in (100, 200)]
    assert [result.geometries[0].vertexAt(index).z() for index in (0, 1)] == close(expected)
    file = gdal.OpenEx(str(output))
    assert file.GetLayer().GetSpatialRef().GetAuthorityCode("VERT_CS") == "6360"


def test_a_band(tmp_path):
    source = raster(tmp_path / "a.tif", [[1000, -1]], (0, 1e-6, 0, 0, 0, -1e-6), NoDataValue=-1)
    asked = {"LENGTH_UNIT": "ft", "OUTPUT_UNIT": "m", "OUTPUT": tmp_path / "b.tif"}
    execute("changerasterheightreference", INPUT=source, **PAIR, **asked)
    file = gdal.Open(str(tmp_path / "b.tif"))
    assert np.frombuffer(file.ReadRaster()).tolist() == close([304.1, -1])
    assert file.GetRasterBand(1).GetUnitType() == "m"


def test_a_rewritten_text_changes_every_height_and_its_unit(tmp_path):
    source = write(tmp_path, "lon\tlat\th_m\n0\t0\t30.48 m\n0\t0\t3.048\n0\t0\t\n", "a.txt")
    same = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": "WGS84", "HEIGHT_FIELD": "h_m"}
    result = refer(source, **same, OUTPUT_UNIT="ft", REPLACE=True, OUTPUT=tmp_path / "b.txt")
    lines = (tmp_path / "b.txt").read_text().splitlines()
    assert [line.split("\t")[2] for line in lines] == ["h_m", "100.000 ft", "10.000", ""]
    assert "heading still gives the old unit" in result.warned
    assert "nothing changes" not in result.warned
