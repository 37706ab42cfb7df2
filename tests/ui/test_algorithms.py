"""The vector algorithms through Processing."""

import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsProperty,
)

import oracle
from support import change, change_fields, close, column, fails, run, shapes, table

pytestmark = pytest.mark.usefixtures("plugin")
LAT, H = oracle.changed(45, 100)
ONE = [(45, 100)]


def test_appended_fields_counts_and_the_one_line():
    source = table("lat h", [(45, 100), (None, 1), (91, 1), (0, 1.7976931348623157e308)])
    result = change_fields(source, SOURCE_ELLIPSOID="ICESat", TARGET_ELLIPSOID="Sentinel-6")
    assert result.names == ["lat", "h", "lat_wgs84", "h_wgs84", "dh"]
    assert result["lat_wgs84"] == close([LAT, None, None, None], 1e-14)
    assert result["h_wgs84"] == close([H, None, None, None], 1e-13)
    assert result["dh"] == close([H - 100, None, None, None], 1e-13)
    assert result["h"] == column(source, "h")
    assert result.counts == (1, 2, 1)
    assert "latitude is outside -90° to 90°" in result.warned
    assert "feature 3 ('91.0')" in result.warned
    for part in ("TOPEX", "WGS84", "exact", "1 converted, 2 missing, 1 invalid", "-0.70682"):
        assert part in result.log.infos[-1]


def test_stop_names_the_first_invalid_value():
    rows = table("lat:string h:string", [("1", "1"), ("1", "tall"), ("north", "1")])
    with fails(r"feature 2 \('tall'\) the height is not a number"):
        change_fields(rows, ON_INVALID="stop")


def test_only_missing_values_pass_with_a_warning():
    assert "Every row has a missing value" in change_fields(table("lat h", [(1, None)])).warned


def test_latitude_alone():
    result = change(table("lat", [(45,)]), LATITUDE_FIELD="lat")
    assert result.names == ["lat", "lat_wgs84", "dh"]
    assert result["lat_wgs84"] == close([oracle.changed(45, 0)[0]], 1e-14)
    assert "h = 0" in result.said


def test_height_alone():
    source = table("h", [(100, "Point (3 45)")], "Point")
    result = change(source, HEIGHT_FIELD="h", REPLACE=True)
    assert (result.names, result["h"]) == (["h"], close([H]))
    assert result.geometries[0].asWkt() == "Point (3 45)"


def test_replace_keeps_the_units_and_widens_the_fields():
    source = table("lat:integer h:string", [(45_000_000, "100000"), (1, "")])
    result = change_fields(source, REPLACE=True, ANGLE_UNIT="microdeg", LENGTH_UNIT="mm")
    assert result["lat"] == close([LAT * 1e6, None], 1e-7)
    assert result["h"] == close([H * 1000, None])
    assert "(REPLACE) has also set a good value to NULL" in result.warned
    packed = change_fields(table("lat h", ONE), REPLACE=True, ANGLE_UNIT="dd.mmss")
    assert packed["lat"] == close([44.59 + (LAT - 44 - 59 / 60) * 0.36], 1e-12)
    with fails("nothing to write into"):
        change(shapes("Point", "Point (1 2)"), REPLACE=True)


@pytest.mark.parametrize(
    ("target", "name"),
    [
        ("a=6378137 rf=298.25", "h_custom"),
        ("EPSG:7019", "h_grs80"),
        ("GRS 1967 (EPSG:7036)", "h_grs1967"),
        ("epsg:7003", "h_australiannationalspheroid"),
    ],
)
def test_fields_are_named_for_the_target(target, name):
    assert change_fields(table("lat h", ONE), TARGET_ELLIPSOID=target).names[3] == name


def test_taken_names_and_the_prefix():
    result = change_fields(table("lat h DH", [(45, 100, 7)]))
    assert (result.names[-1], result["DH"]) == ("dh_2", [7])
    assert "'dh' is taken" in result.said
    assert change_fields(table("lat h", ONE), PREFIX="new_").names[-1] == "new_dh"


def test_selected_features_come_out_in_order():
    layer = QgsProject.instance().addMapLayer(table("lat h", [(0, i) for i in range(300)]))
    layer.selectByExpression("h % 7 = 0")
    selected = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    assert change_fields(selected)["h"] == list(range(0, 300, 7))
    layer.removeSelection()
    assert change_fields(selected).counts == (0, 0, 0)


@pytest.mark.parametrize("wrap", [str, lambda text: QgsProperty.fromExpression(f"'{text}'")])
@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("METHOD", "best", "not a choice. Give one of exact"),
        ("LENGTH_UNIT", "1", "not a choice"),
        ("SOURCE_ELLIPSOID", "Jason-3", "ambiguous"),
        ("TARGET_ELLIPSOID", "WGS48", "Try one of.*WGS84"),
        ("TARGET_ELLIPSOID", "", "Choose an ellipsoid"),
        ("NODATA", "none", "not a number"),
        ("REPLACE", "perhaps", "neither true nor false"),
    ],
)
def test_a_bad_value_never_becomes_the_default(name, value, message, wrap):
    with fails(message):
        change_fields(table("lat h", ONE), **{name: wrap(value)})


def test_a_failed_expression_never_becomes_the_default():
    with fails("gives no value"):
        change_fields(table("lat h", ONE), LENGTH_UNIT=QgsProperty.fromExpression("to_int('x')"))


def test_an_approximate_method_states_its_worst_error():
    near = change_fields(table("lat h", ONE), METHOD="nsidc")
    assert near["h_wgs84"] == close([H], 13e-6) != close([H], 1e-6)
    assert "12.48 µm in height" in near.said
    assert not near.warned
    far = change_fields(table("lat h", ONE), METHOD="nsidc", TARGET_ELLIPSOID="WGS72")
    assert "METHOD=exact" in far.warned


GEODETIC = {"LONGITUDE_FIELD": "lon", "LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h"}
ECEF = {"X_FIELD": "x", "Y_FIELD": "y", "Z_FIELD": "z"}
ELLIPSOIDAL = {"LONGITUDE_FIELD": "lon", "COLATITUDE_FIELD": "beta", "U_FIELD": "u"}
GEOCENTRIC = {"LONGITUDE_FIELD": "lon", "LATITUDE_FIELD": "gc_lat", "RADIUS_FIELD": "radius"}


@pytest.mark.parametrize(
    ("algorithm", "parameters", "written", "answers"),
    [
        ("geodetictoecef", GEODETIC, "ecef_x ecef_y ecef_z", "x y z"),
        ("eceftogeodetic", ECEF, "lon lat h", "lon lat h"),
        ("eceftogeodetic", {**ECEF, "METHOD": "borkowski"}, "lon lat h", "lon lat h"),
        ("geodetictoellipsoidal", GEODETIC, "ell_lon ell_beta ell_u", "lon beta u"),
        ("ellipsoidaltogeodetic", ELLIPSOIDAL, "lon lat h", "lon lat h"),
        ("eceftoellipsoidal", ECEF, "ell_lon ell_beta ell_u", "lon beta u"),
        ("ellipsoidaltoecef", ELLIPSOIDAL, "ecef_x ecef_y ecef_z", "x y z"),
        ("geodetictogeocentric", GEODETIC, "gc_lon gc_lat gc_radius", "lon gc_lat radius"),
        ("geocentrictogeodetic", GEOCENTRIC, "lon lat h", "lon lat h"),
        ("convertlatitude", GEODETIC, "gc_lat", "gc_lat"),
        (
            "convertlatitude",
            {
                **GEODETIC,
                "LATITUDE_FIELD": "gc_lat",
                "SOURCE_KIND": "geocentric",
                "TARGET_KIND": "geodetic",
            },
            "gd_lat",
            "lat",
        ),
    ],
)
@pytest.mark.parametrize("index", [12, 43, 135])
def test_conversions_against_the_reference(algorithm, parameters, written, answers, index):
    row = {name: float(text) for name, text in oracle.reference("from_geodetic")[index].items()}
    given = {**row, "lon": row["lon"] % 360}
    source = table(" ".join(given), [list(given.values()), [None] * len(given)])
    options = {"ELLIPSOID": f"a={row['a']} rf={row['rf']}", "LINEAR_ECCENTRICITY": row["E"]}
    result = run(algorithm, source, **parameters, **options, PREFIX="new_")
    assert result.names[len(row) :] == [f"new_{name}" for name in written.split()]
    for name, answer in zip(written.split(), answers.split()):
        tolerance = 1e-12 if answer in ("lon", "lat", "beta", "gc_lat") else 1e-7
        assert result[f"new_{name}"] == close([row[answer], None], tolerance)


def test_the_ellipsoid_defaults_to_that_of_the_crs_else_wgs84():
    result = run("geodetictoecef", shapes("Point", "Point (0 0)", crs="EPSG:4267"))
    assert (result["ecef_x"], "Clarke1866" in result.said) == (close([6378206.4]), True)
    result = run("geodetictoecef", table("lon lat h", [(0, 0, 0)]), **GEODETIC)
    assert (result["ecef_x"], "WGS84" in result.said) == ([6378137], True)


def test_negative_distances_are_invalid():
    rows = table("lon gc_lat radius", [(0, 0, -1), (0, 0, 6.4e6)])
    assert "radius is negative" in run("geocentrictogeodetic", rows, **GEOCENTRIC).warned


def test_every_algorithm_explains_itself():
    for algorithm in (
        QgsApplication.processingRegistry().providerById("ellipsoidtools").algorithms()
    ):
        assert not algorithm.icon().isNull()
        assert len(algorithm.tags()) > 3
        assert len(algorithm.shortHelpString()) > len(algorithm.shortDescription()) > 20
        assert all(parameter.help() for parameter in algorithm.parameterDefinitions())


def test_the_toolbox_is_grouped_by_job_and_opens_on_the_main_one(plugin):
    provider = QgsApplication.processingRegistry().providerById("ellipsoidtools")
    as_qgis_sorts = sorted((each.group(), each.displayName()) for each in provider.algorithms())
    assert as_qgis_sorts[:2] == [
        ("Change heights and latitudes", "Change ellipsoid"),
        ("Change heights and latitudes", "Change height reference"),
    ]
    assert [name for group, name in as_qgis_sorts if group == "Compare tracks and DEMs"] == [
        "Crossovers",
        "Points minus DEM",
        "Repeat tracks",
    ]
    assert "Prefer it for" in provider.algorithm("changeellipsoid").shortHelpString()
