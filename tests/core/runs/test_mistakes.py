"""Each common mistake draws a failure or a warning that names it."""

import numpy as np
import pytest
from osgeo import gdal

from support import XYZ, change, change_fields, fails, run, save, shapes, table

pytestmark = pytest.mark.usefixtures("plugin")


def heights(*values):
    return table("lat h", [(45, value) for value in values])


def test_longitude_given_as_latitude():
    assert "probably swapped" in change_fields(table("lat h", [(10, 1), (170, 1)])).warned
    with fails("No row could be converted.*probably swapped"):
        change_fields(table("lat h", [(150, 1), (170, 1)]))
    assert (
        "named like a longitude" in change(table("d_lon", [(10,)]), LATITUDE_FIELD="d_lon").warned
    )


def test_projected_metres_given_as_degrees():
    with fails("projected metres"):
        change_fields(table("lat h", [(5_400_000, 1)]))
    with fails("projected metres.*real CRS"):
        change(shapes("Point", "Point (500000 5400000)"))


def test_ecef_in_the_wrong_unit():
    orbit = table("X Y Z", [(9950.6, -20205.4, -13973.8)])
    assert (
        "set “Unit of lengths” to km (LENGTH_UNIT=km)" in run("eceftogeodetic", orbit, **XYZ).warned
    )
    assert "kilometres" in run("eceftoellipsoidal", orbit, **XYZ).warned
    with fails("kilometres"):
        run("eceftogeodetic", orbit, **XYZ, METHOD="paul")
    assert not run("eceftogeodetic", orbit, **XYZ, LENGTH_UNIT="km").warned
    assert "millimetres" in run("eceftogeodetic", table("X Y Z", [(4e9, 3e9, 4e9)]), **XYZ).warned
    assert "(ELLIPSOID)" in run("eceftogeodetic", table("X Y Z", [(1.7e6, 0, 0)]), **XYZ).warned


@pytest.mark.parametrize("values", [(25123.5, 24871.2), (-54392.1, 10), (2834117, 2834456)])
def test_heights_in_millimetres(values):
    assert "LENGTH_UNIT=mm" in change_fields(heights(*values)).warned
    assert not change_fields(heights(*values), LENGTH_UNIT="mm").warned


@pytest.mark.parametrize("values", [(-10900, 8848), (1351509.0186, 1351520.28), (20_200_000,)])
def test_real_heights_draw_no_warning(values):
    assert not change_fields(heights(*values)).warned


def test_a_unit_in_the_name():
    result = change(table("lat h_km", [(1, 1)]), LATITUDE_FIELD="lat", HEIGHT_FIELD="h_km")
    assert "LENGTH_UNIT=km" in result.warned


def test_a_radius_given_as_a_height():
    assert "geocentric radius" in change_fields(heights(6371008.5, 6368000.25)).warned


def test_packed_angles_read_as_decimal_degrees():
    degrees, minutes, seconds = np.random.default_rng(1).integers(0, 60, (3, 40))
    packed = table("lat h", [(float(v), 1) for v in degrees + minutes / 100 + seconds / 1e4])
    assert "ANGLE_UNIT=dd.mmss" in change_fields(packed).warned
    assert not change_fields(packed, ANGLE_UNIT="dd.mmss").warned


@pytest.mark.parametrize(
    "latitudes",
    [np.arange(-80, 80, 0.5), np.arange(45, 45.5, 0.005), np.linspace(45.1201, 45.1249, 500)],
)
def test_grids_and_small_sites_are_not_taken_for_packed(latitudes):
    assert not change_fields(table("lat h", [(float(v), 1) for v in latitudes])).warned


def test_converting_twice_shows_in_the_name():
    once = change_fields(heights(1)).layer
    assert "on WGS84 already" in change_fields(once, HEIGHT_FIELD="h_wgs84").warned
    back = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": "TOPEX"}
    assert not change(once, HEIGHT_FIELD="h_wgs84", **back).warned
    assert not change_fields(once).warned


@pytest.mark.parametrize("output", ["memory:", "once.gpkg", "once.shp", "once.csv"])
@pytest.mark.parametrize("parameters", [{}, {"HEIGHT_FIELD": "h", "REPLACE": True}])
def test_converting_twice_shows_in_the_history(tmp_path, output, parameters):
    output = output if output == "memory:" else tmp_path / output
    once = change(table("h", [(5, "PointZ (1 2 3)")], "PointZ"), OUTPUT=output, **parameters)
    assert not once.warned
    assert (
        "record says" in change(once.layer if output == "memory:" else output, **parameters).warned
    )


def test_an_input_does_not_inherit_the_history_of_its_namesake(tmp_path):
    (tmp_path / "track.csv").write_text("lat,h\n1,2\n")
    for _ in range(2):
        result = change_fields(
            tmp_path / "track.csv", REPLACE=True, OUTPUT=tmp_path / "track.geojson"
        )
        assert not result.warned


def test_converting_a_mission_the_wrong_way():
    result = change_fields(table("lat h_li", [(1, 2)]), HEIGHT_FIELD="h_li")
    assert "ICESat-2's heights, which are on WGS84" in result.warned


def test_doubtful_ellipsoids():
    assert "same ellipsoid" in change_fields(heights(1), TARGET_ELLIPSOID="ICESat").warned
    assert "datum shift" in change_fields(heights(1), SOURCE_ELLIPSOID="Clarke1866").warned
    for other in ("Mars", "Venus (2015) - Sphere", "a=6378.137 rf=298.257"):
        with fails("different planets"):
            change_fields(heights(1), TARGET_ELLIPSOID=other)


def test_a_file_with_a_vertical_datum(tmp_path):
    save(shapes("PointZ", "PointZ (5e5 2 3)"), tmp_path / "a.gpkg")
    paths = str(tmp_path / "b.gpkg"), str(tmp_path / "a.gpkg")
    gdal.VectorTranslate(*paths, options="-a_srs EPSG:32633+5773")
    assert "above the geoid" in change(paths[0]).warned


def test_doubtful_crs():
    assert "above the geoid" in change(shapes("PointZ", "PointZ (1 2 3)", crs="EPSG:9518")).warned
    assert "no CRS" in change(shapes("PointZ", "PointZ (1 2 3)", crs="")).warned
    in_3d = shapes("PointZ", "PointZ (1 2 3)", crs="EPSG:4979")
    assert "on WGS84 already" in change(in_3d).warned
    assert not change(in_3d, SOURCE_ELLIPSOID="ITRF", TARGET_ELLIPSOID="TOPEX").warned


def test_z_of_zero_everywhere():
    assert (
        "Z is 0 everywhere" in change(shapes("PointZ", "PointZ (1 2 0)", "PointZ (2 3 0)")).warned
    )


def test_minus_9999():
    assert "NODATA" in change_fields(heights(-9999, 1)).warned
    result = change_fields(heights(-9999, 1), NODATA=-9999)
    assert (result.counts, result.warned) == ((1, 1, 0), "")


def test_wrong_fields():
    with fails("'height' does not exist. The fields are: lat, h"):
        change_fields(heights(1), HEIGHT_FIELD="height")
    with fails(r"“Latitude field” \(LATITUDE_FIELD\), probably 'lat'"):
        change(heights(1))
    with fails("two coordinates"):
        change_fields(heights(1), HEIGHT_FIELD="lat")
    with fails("neither numbers nor text"):
        change_fields(table("lat h:date", []))


def test_a_missions_surface_heights_of_thousands_of_kilometres():
    layer = table("lat d_elev", [(70, 2859.852)])
    assert "2,860 km" in change_fields(layer, HEIGHT_FIELD="d_elev", LENGTH_UNIT="km").warned


def test_a_likely_height_that_is_not_read():
    assert "though the layer has 'h'" in change(heights(1), LATITUDE_FIELD="lat").warned
