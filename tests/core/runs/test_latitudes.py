"""Latitudes go with their heights. The expected values are mpmath's and PROJ's."""

import pyproj
import pytest
from qgis.core import QgsLayerMetadata

import oracle
from support import PAIR, ROOT, SAMPLES, change, change_fields, close, refer, run, shapes, table

pytestmark = pytest.mark.usefixtures("plugin")
LAT, H = oracle.changed(45, 100)
CART = pyproj.Transformer.from_pipeline("+proj=cart +a=6378136.3 +rf=298.257")
ECEF_Z = CART.transform(10, 45, 100)[2]


def point():
    return table("lon lat h", [(10, 45, 100, "Point (10 45)")], "Point")


def to_ecef(layer, **parameters):
    return run("geodetictoecef", layer, **{"HEIGHT_FIELD": "h_wgs84", **parameters})


def test_new_latitudes_are_appended_or_written_in_place():
    result = refer(point(), **PAIR, NEW_LATITUDE=True)
    assert result.names[3:5] == ["lat_wgs84", "h_wgs84"]
    assert (result["lat_wgs84"], result["h_wgs84"]) == (close([LAT], 1e-14), close([H]))
    in_place = refer(point(), **PAIR, NEW_LATITUDE=True, REPLACE=True)
    assert (in_place.names, in_place["lat"]) == (["lon", "lat", "h"], close([LAT], 1e-14))
    assert to_ecef(in_place.layer, HEIGHT_FIELD="h")["ecef_z"] == close([ECEF_Z], 1e-8)


def test_the_latitude_for_heights_above_a_geoid_is_that_of_its_ellipsoid():
    asked = {"SOURCE_ELLIPSOID": "ICESat", "TARGET_GEOID": "EGM96", "NEW_LATITUDE": True}
    assert refer(point(), **asked)["lat_wgs84"] == close([LAT], 1e-14)


@pytest.mark.parametrize(
    "pairing",
    [
        {"LATITUDE_FIELD": "lat"},
        {"LATITUDE_FIELD": "lat_wgs84", "HEIGHT_FIELD": "h"},
    ],
)
def test_another_pairing_draws_a_warning_with_its_size(pairing):
    assert "by up to 13.7 mm" in to_ecef(change_fields(point()).layer, **pairing).warned


def test_on_the_equator_any_pairing_is_right():
    layer = change_fields(table("lat h", [(0, 100, "Point (0 0)")], "Point")).layer
    assert not to_ecef(layer, LATITUDE_FIELD="lat").warned


def test_heights_that_were_converted_alone_draw_it_too():
    assert "NEW_LATITUDE" in to_ecef(refer(point(), **PAIR).layer).warned
    granules = [str(SAMPLES / f"synthetic_{name}.h5") for name in ("atl06", "glah14")]
    for paths in (granules, granules[::-1]):
        read = run("readgranules", paths, TARGET_ELLIPSOID="ICESat-2")
        assert "are on TOPEX" in to_ecef(read.layer, HEIGHT_FIELD="h_wgs84_free").warned


def test_without_a_record_the_names_still_tell():
    layer = change_fields(point()).layer
    layer.setMetadata(QgsLayerMetadata())
    assert "LATITUDE_FIELD=lat_wgs84" in to_ecef(layer).warned
    assert not to_ecef(layer, LATITUDE_FIELD="lat_wgs84").warned


def test_a_layer_of_the_first_release_is_paired_by_its_names():
    result = to_ecef(ROOT / "tests" / "stored" / "first_release.gpkg")
    assert "'lat_wgs84' go with 'h_wgs84'" in result.said and not result.warned


def test_the_new_latitudes_keep_their_own_unit(tmp_path):
    source = table("lon lat h", [(10e6, 45e6, 100)])
    layer = change_fields(source, ANGLE_UNIT="microdeg").layer
    result = to_ecef(layer, LONGITUDE_FIELD="lon", ANGLE_UNIT="microdeg")
    assert result["ecef_z"] == close([ECEF_Z], 1e-8)


def test_a_shapefile_keeps_the_pairing_under_shorter_names(tmp_path):
    layer = change_fields(point(), TARGET_ELLIPSOID="Clarke1866", OUTPUT=tmp_path / "a.shp")
    result = to_ecef(tmp_path / "a.shp", HEIGHT_FIELD=layer.names[4])
    assert (result["ecef_z"], result.warned) == (close([ECEF_Z], 1e-6), "")


def test_lines_need_their_vertices_moved():
    line = shapes("LineStringZ", "LineStringZ (10 45 100, 11 46 100)")
    asked = {"HEIGHT_FIELD": "", "ECEF_GEOMETRY": True}
    assert "MOVE_VERTICES" in to_ecef(change(line).layer, **asked).warned
    moved = to_ecef(change(line, MOVE_VERTICES=True).layer, **asked)
    assert (moved.geometries[0].vertexAt(0).z(), moved.warned) == (close(ECEF_Z, 1e-8), "")


def test_other_foci_than_the_records_draw_a_warning():
    made = run("geodetictoellipsoidal", point(), HEIGHT_FIELD="h", ELLIPSOID="TOPEX").layer
    asked = {"COLATITUDE_FIELD": "ell_beta", "U_FIELD": "ell_u"}
    assert run("ellipsoidaltoecef", made, **asked)["ecef_z"] == close([ECEF_Z], 1e-8)
    assert "was made with" in run("ellipsoidaltoecef", made, **asked, LINEAR_ECCENTRICITY=0).warned


@pytest.mark.parametrize("system", ["ecef", "ellipsoidal", "geocentric"])
@pytest.mark.parametrize(
    ("crs", "position", "is_centred"),
    [
        ("EPSG:4611", (114.2, 22.3), False),  # Hong Kong 1980
        ("EPSG:4267", (-86, 40), False),  # NAD27, where its positions are nearly those of WGS 84
        ("EPSG:4121", (23.7, 38), False),  # Greece's, on GRS80
        ("EPSG:4269", (-100, 40), True),
        ("EPSG:4258", (10, 50), True),
        ("EPSG:4283", (149, -35), True),
        ("PROJ:+proj=longlat +ellps=clrk66", (10, 50), True),
    ],
)
def test_a_datum_that_is_not_centred_draws_a_warning(system, crs, position, is_centred):
    layer = shapes("PointZ", "PointZ ({} {} 10)".format(*position), crs=crs)
    warned = run(f"geodeticto{system}", layer).warned
    assert warned == "" if is_centred else "Reproject layer" in warned


@pytest.mark.parametrize("algorithm", ["changeheightreference", "changeellipsoid"])
def test_the_next_step_knows_that_the_longitudes_are_in_radians(algorithm):
    asked = {"SOURCE_ELLIPSOID": "TOPEX", "TARGET_ELLIPSOID": "WGS84", "ANGLE_UNIT": "rad"}
    if algorithm == "changeheightreference":
        asked["NEW_LATITUDE"] = True
    layer = table("lon lat h", [(0.5, 0.9, 100)])
    changed = run(algorithm, layer, LATITUDE_FIELD="lat", HEIGHT_FIELD="h", **asked).layer
    fields = {"LONGITUDE_FIELD": "lon", "HEIGHT_FIELD": "h_wgs84"}
    assert "ANGLE_UNIT=rad" in run("geodetictoecef", changed, **fields).warned
    result = run("geodetictoecef", changed, ANGLE_UNIT="rad", **fields)
    _, y, _ = CART.transform(0.5, 0.9, 100, radians=True)
    assert (result["ecef_y"], result.warned) == (close([y], 1e-4), "")


@pytest.mark.parametrize(("source", "is_mixed"), [("NAD83(2011)", True), ("ICESat", False)])
def test_heights_in_another_frame_than_their_positions(source, is_mixed):
    fields = {"LONGITUDE_FIELD": "lon", "LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h"}
    asked = {"SOURCE_ELLIPSOID": source, "TARGET_ELLIPSOID": "ICESat-2", "NEW_LATITUDE": True}
    layer = table("lon lat h", [(-105, 40, 1600)])
    changed = run("changeheightreference", layer, **fields, **asked).layer
    warned = run(
        "geodetictoecef", changed, LONGITUDE_FIELD="lon", HEIGHT_FIELD="h_wgs84_free"
    ).warned
    assert "in neither frame" in warned if is_mixed else not warned
