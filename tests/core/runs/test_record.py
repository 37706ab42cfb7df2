"""A later run believes the record, or says that it does not."""

import pytest

from support import change_fields, close, fails, refer, run, table

pytestmark = pytest.mark.usefixtures("plugin")
FIELDS = {"LONGITUDE_FIELD": "lon", "LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h"}
TO_GEOID = {"SOURCE_ELLIPSOID": "ITRF", "TARGET_GEOID": "EGM96", "REPLACE": True}


def point():
    return table("lon lat h", [(0, 0, 500, "Point (0 0)")], "Point")


def test_coordinates_are_converted_on_the_recorded_ellipsoid():
    layer = change_fields(point()).layer
    by_record = run("geodetictoecef", layer, **FIELDS)
    assert (by_record["ecef_x"], by_record.warned) == (close([6378136.3 + 500]), "")
    for algorithm in ("geodetictoecef", "geodetictogeocentric"):
        assert "are on TOPEX" in run(algorithm, layer, ELLIPSOID="WGS84", **FIELDS).warned


def test_the_unit_is_recorded():
    layer = refer(point(), LENGTH_UNIT="ft", **TO_GEOID).layer
    assert "LENGTH_UNIT=ft" in refer(layer, TARGET_ELLIPSOID="ITRF", LENGTH_UNIT="m").warned
    back = refer(layer, TARGET_ELLIPSOID="ITRF")
    assert (back["h_grs80_free"], back.warned) == (close([152.4]), "")


def test_the_use_of_a_grid_is_recorded():
    use = {"GEOID_TIDE": "zero-tide", "INTERPOLATION": "bilinear"}
    layer = refer(point(), **TO_GEOID, **use).layer
    for repeated in ({}, use):
        back = refer(layer, TARGET_ELLIPSOID="ITRF", **repeated)
        assert (back["h_grs80_free"], back.warned) == (close([500]), "")


def test_geoid_heights_that_were_taken_for_ellipsoidal_ones_are_not_trusted():
    mistake = change_fields(refer(point(), **TO_GEOID).layer, REPLACE=True)
    assert "above the geoid" in mistake.warned
    with fails("may have been above a geoid"):
        refer(mistake.layer, TARGET_ELLIPSOID="TOPEX")


def test_a_forgotten_height_field_is_named():
    with fails("record knows 'h', 'h_wgs84'"):
        run("changeheightreference", change_fields(point()).layer, TARGET_GEOID="EGM96")
