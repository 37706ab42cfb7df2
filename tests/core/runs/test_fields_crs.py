"""Eastings and northings in fields. The expected positions are pyproj's."""

import pyproj
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer

import oracle
from support import ROOT, change, close, egm96, fails, raster, refer, run, shapes, table, write

pytestmark = pytest.mark.usefixtures("plugin")
INPUTS = ROOT / "tests" / "inputs"
TO_EGM96 = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_GEOID": "EGM96", "INTERPOLATION": "bilinear"}
NUMBERED = {"LONGITUDE_FIELD": "field_1", "LATITUDE_FIELD": "field_2", "HEIGHT_FIELD": "field_3"}
NAMED = {"LONGITUDE_FIELD": "e", "LATITUDE_FIELD": "n", "HEIGHT_FIELD": "h"}
ROW = "512340.12 5401230.55 355.21\n"


def projected(crs, lon, lat):
    """On the CRS's own datum, with the coordinate that runs east or west first."""
    own = pyproj.CRS(crs)
    x, y = pyproj.Transformer.from_crs(own.geodetic_crs, own, always_xy=True).transform(lon, lat)
    return (y, x) if own.axis_info[0].direction == "south" != own.axis_info[1].direction else (x, y)


def test_a_drones_control_points():
    result = refer(INPUTS / "projected_fields.txt", **NUMBERED, **TO_EGM96, MAKE_POINTS=True)
    assert (result["h_egm96"][0], result.warned) == (close(306.649, 1e-3), "")
    assert "UTM zone 32N, which the file's first line gives" in result.said
    assert result.layer.crs().authid() == "EPSG:32632"
    assert result.geometries[0].asWkt(2) == "Point (512340.12 5401230.55)"


@pytest.mark.parametrize(
    "line",
    [
        "WGS84 UTM 32N",
        "+proj=utm +zone=32 +ellps=WGS84 +datum=WGS84 +units=m +no_defs",
        "# CRS: EPSG:32632",
        "epsg:32632,,",
        "# CoordinateSystem: " + pyproj.CRS(32632).to_wkt("WKT1_GDAL"),
    ],
    ids=lambda line: line[:15],
)
@pytest.mark.parametrize("header", ["", "e n h\n"])
@pytest.mark.parametrize("delimiter", " ,\t")
def test_first_lines(tmp_path, line, header, delimiter):
    path = write(tmp_path, line + "\n" + (header + ROW).replace(" ", delimiter), "gcp.txt")
    result = refer(path, **(NAMED if header else NUMBERED), **TO_EGM96)
    assert (result["h_egm96"], result.warned) == (close([306.649], 1e-3), "")


@pytest.mark.parametrize(
    ("crs", "lon", "lat"),
    [
        ("EPSG:32733", 15.5, -22.5),
        ("EPSG:31467", 9.2, 48.8),  # northing first
        ("EPSG:2263", -73.9, 40.7),  # feet
        ("EPSG:5513", 14.4, 50.1),  # southing, westing
        ("EPSG:2053", 28.5, -26.0),  # westing, southing
        ("EPSG:3031", 100.0, -80.0),
    ],
)
def test_the_easting_comes_first_in_any_crs(crs, lon, lat):
    layer = table("e n h", [(*projected(crs, lon, lat), 0)])
    asked = {**NAMED, "FIELDS_CRS": crs, "LENGTH_UNIT": "m", "MAKE_POINTS": True}
    result = run("geodetictogeocentric", layer, **asked, ELLIPSOID="a=6371000 b=6371000")
    assert (result["gc_lon"], result["gc_lat"]) == (close([lon], 1e-7), close([lat], 1e-7))
    assert "outside the area" not in result.warned
    from_points = run("geodetictoecef", result.layer, HEIGHT_FIELD="h")
    assert from_points["ecef_y"] == close(run("geodetictoecef", layer, **asked)["ecef_y"], 1e-6)


def test_every_form_of_the_parameter():
    layer = table("e n h", [tuple(map(float, ROW.split()))])
    utm = QgsCoordinateReferenceSystem("EPSG:32632")
    QgsProject.instance().setCrs(utm)
    other = QgsProject.instance().addMapLayer(shapes("Point", crs="EPSG:32632"))
    for crs in (utm, utm.toWkt(), f"PROJ4:{utm.toProj()}", "ProjectCrs", other, other.id()):
        assert refer(layer, **NAMED, **TO_EGM96, FIELDS_CRS=crs)["h_egm96"] == close(
            [306.649], 1e-3
        )
    degrees = table("lon lat h", [(10, 45, 0)])
    for unset in (None, "", QgsCoordinateReferenceSystem()):
        assert refer(degrees, **TO_EGM96, FIELDS_CRS=unset)["h_egm96"] == close(
            [-egm96(10, 45)], 1e-4
        )
    for crs, message in (("EPSG:99999", "no CRS"), ("utm", "no CRS"), ("EPSG:4978", "geocentric")):
        with fails(message):
            refer(layer, **NAMED, **TO_EGM96, FIELDS_CRS=crs)


def test_a_conversion_that_reads_no_longitude_needs_the_easting():
    layer = table("e n h", [(*projected("EPSG:32632", 10, 45), 100), (None, 5e6, 100)])
    result = change(layer, **NAMED, FIELDS_CRS="EPSG:32632")
    assert result["h_wgs84"] == close([oracle.changed(45, 100)[1], None])
    assert result.counts == (1, 1, 0)
    replaced = change(layer, **NAMED, FIELDS_CRS="EPSG:32632", REPLACE=True)
    assert replaced["n"] == [each["n"] for each in layer.getFeatures()]
    with fails("needs two fields"):
        change(layer, LATITUDE_FIELD="n", FIELDS_CRS="EPSG:32632")


def test_projected_values_without_a_crs_are_told_once(tmp_path):
    with fails("too large to be degrees") as failure:
        refer(write(tmp_path, ROW, "a.txt"), **NUMBERED, **TO_EGM96)
    assert str(failure.value).split("No row could")[1].count("FIELDS_CRS") == 1


@pytest.mark.parametrize("crs", ["EPSG:32632", "+proj=utm +zone=32 +ellps=intl", "EPSG:2056"])
def test_swapped_axes_draw_a_warning(crs):
    east, north = projected(crs, 8.5, 47.4)
    layer = table("x y h", [(north, east, 0)])
    asked = {"HEIGHT_FIELD": "h", "FIELDS_CRS": crs}
    result = change(layer, LONGITUDE_FIELD="x", LATITUDE_FIELD="y", **asked)
    assert "outside the area" in result.warned and "swapped they would lie inside" in result.warned
    assert not change(layer, LONGITUDE_FIELD="y", LATITUDE_FIELD="x", **asked).warned


def test_swapped_names_draw_a_warning():
    layer = table("Northing Easting h", [(400_000, 300_000, 0)])
    swapped = {"LONGITUDE_FIELD": "Northing", "LATITUDE_FIELD": "Easting", "HEIGHT_FIELD": "h"}
    assert "named like a northing" in change(layer, **swapped, FIELDS_CRS="EPSG:27700").warned


def test_a_first_line_is_not_about_degrees_and_yields_to_the_user(tmp_path):
    path = write(tmp_path, "EPSG:32632\ne,n,lon,lat,h\n512340.12,5401230.55,10,45,0\n")
    result = refer(path, **TO_EGM96)
    assert (result["h_egm96"], result.warned) == (close([-egm96(10, 45)], 1e-4), "")
    assert "first line gives" in refer(path, **NAMED, **TO_EGM96, FIELDS_CRS="EPSG:32633").warned


def test_the_crs_testifies_to_the_heights(tmp_path):
    path = write(tmp_path, "EPSG:32632+5773\n" + ROW, "a.txt")
    back = refer(path, **NUMBERED, TARGET_ELLIPSOID="WGS84", INTERPOLATION="bilinear")
    assert back[back.names[3]] == close([2 * 355.21 - 306.649], 1e-3)
    layer = table("e n h", [(*projected("EPSG:2263", -73.9, 40.7), 100)])
    assert "in feet" in change(layer, **NAMED, FIELDS_CRS="EPSG:2263").warned


def test_points_minus_a_dem_in_the_same_crs(tmp_path):
    dem = raster(
        tmp_path / "dem.tif", [[10, 20], [30, 40]], (512e3, 10, 0, 54e5, 0, -10), "EPSG:32632"
    )
    layer = table("e n h", [(512_010, 5_399_990, 26.5)])
    ends = {"SOURCE_ELLIPSOID": "WGS84", "DEM_ELLIPSOID": "WGS84", "DEM": dem}
    result = run("subtractdem", layer, **NAMED, **ends, FIELDS_CRS="EPSG:32632")
    assert result["dh"] == close([1.5], 1e-6)


def test_it_does_nothing_to_geometry():
    layer = QgsVectorLayer(str(INPUTS / "wkt_column.csv"))
    assert "does nothing" in change(layer, HEIGHT_FIELD="h_mean", FIELDS_CRS="EPSG:32632").warned


def test_values_that_do_not_suit_the_crs_draw_a_warning(tmp_path):
    degrees = table("e n h", [(-1.5, 52.5, 100)])
    assert "as small as degrees" in change(degrees, **NAMED, FIELDS_CRS="EPSG:3857").warned
    metres = write(tmp_path, "e (m),n,h\n1000000,200000,1\n")
    asked = {**NAMED, "LONGITUDE_FIELD": "e (m)", "LENGTH_UNIT": "ft"}
    assert "the CRS has another unit" in change(metres, **asked, FIELDS_CRS="EPSG:2263").warned
    local = write(tmp_path, '# CoordinateSystem: LOCAL_CS["Local",UNIT["metre",1]]\ne,n,h\n1,2,3\n')
    assert "a local CRS" in change(local, **NAMED).warned


@pytest.mark.parametrize(
    ("crs", "place", "easting", "is_in_doubt"),
    [
        ("EPSG:2180", (21, 52.2), "X", True),
        ("EPSG:2180", (21, 52.2), "Y", False),
        ("EPSG:31467", (9, 50), "X", False),  # swapped, it would lie far from Germany
        ("EPSG:27700", (-2, 53), "X", False),
    ],
)
def test_an_x_that_may_be_the_northing(crs, place, easting, is_in_doubt):
    layer = table(f"{easting} n h", [(*projected(crs, *place), 100)])
    result = refer(layer, **{**NAMED, "LONGITUDE_FIELD": easting}, FIELDS_CRS=crs, **TO_EGM96)
    assert "X is the northing" in result.warned if is_in_doubt else not result.warned
