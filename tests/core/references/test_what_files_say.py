"""What a file plainly says of its heights is heard."""

import numpy as np
import pytest

from ellipsoid_tools.scripts.synthetic import write_granule

from support import close, column, refer, run, write

pytestmark = pytest.mark.usefixtures("plugin")
MISSIONS = {"SOURCE_ELLIPSOID": "Jason-2 GDR-E", "TARGET_ELLIPSOID": "Sentinel-6"}
NAMED = {"LONGITUDE_VARIABLE": "lon", "LATITUDE_VARIABLE": "lat"}
STATE_PLANE = "NAD83(2011) / Oklahoma South (ftUS) + NAVD88(GEOID18) height (ftUS)"


def warned(folder, header, cells, field="h", **parameters):
    path = write(folder, f"lon,lat,{field},{header}\n-97,35,1065.4,{cells}\n")
    return refer(path, HEIGHT_FIELD=field, **MISSIONS, **parameters).warned


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("units", "feet"),
        ("h_unit", "ft"),
        ("Antenna height units", "ft"),
        ("CS name", "NAD83 / Texas Central (ftUS)"),
    ],
)
def test_feet_in_another_field(tmp_path, header, cells):
    assert "LENGTH_UNIT=" in warned(tmp_path, header, cells)
    assert not warned(tmp_path, header, cells, LENGTH_UNIT="us-ft")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("h_units,Antenna height units", "m,ft"),
        ("depth_units", "ft"),
        ("h_unit", "m\n-97,35,1065.4,metres"),
        ("coord_datum_cd", "NAD83"),
        ("Datum", "24.12.2020"),
        ("unit", "Fort Union Formation"),
        ("crs", "NAD83 / Texas Central (ftUS) + local height (m)"),
    ],
)
def test_other_fields_that_raise_no_doubt(tmp_path, header, cells):
    assert not warned(tmp_path, header, cells)


@pytest.mark.parametrize("unit", ["m", "ft"])
def test_rows_in_two_units_are_wrong_in_either(tmp_path, unit):
    rows = "m\n-97,35,3495.4,feet"
    assert "several units (m, ft)" in warned(tmp_path, "h_unit", rows, LENGTH_UNIT=unit)


@pytest.mark.parametrize(
    ("header", "cells"),
    [("CS name", STATE_PLANE), ("Ellipsoidal height", 9), ("alt_datum_cd", "NAVD88")],
)
def test_an_elevation_is_above_sea_level_beside(tmp_path, header, cells):
    assert "sea level" in warned(tmp_path, header, cells, "Elevation", LENGTH_UNIT="ft")


def test_an_ellipsoidal_height_is_not_above_the_crss_geoid(tmp_path):
    assert not warned(tmp_path, "CS name", STATE_PLANE, "Ellipsoidal height", LENGTH_UNIT="ft")


def test_a_line_that_describes_a_column_is_about_that_one(tmp_path):
    lines = (
        "# Col  3    = sea level anomaly [m]\n# Col  4    = height [m]\n" + "30.5 15.5 0.1 25\n" * 3
    )
    path = write(tmp_path, lines, "a.asc")
    fields = {"LONGITUDE_FIELD": "field_1", "LATITUDE_FIELD": "field_2", **MISSIONS}
    anomaly = refer(path, HEIGHT_FIELD="field_3", **fields).warned
    assert "must not be converted" in anomaly and "geoid" not in anomaly
    assert not refer(path, HEIGHT_FIELD="field_4", **fields).warned


def named_variable(folder, name, **attributes):
    arrays = {"lon": [1.0, 2], "lat": [0.0, 0], name: (np.array([5.0, 6]), attributes)}
    path = write_granule(folder / "a.nc", {}, arrays)
    return run("readgranules", [str(path)], HEIGHT_VARIABLE=name, **NAMED).layer


@pytest.mark.parametrize(
    ("name", "attributes", "doubt"),
    [
        ("ssha", {}, "must not be converted"),
        ("ssh", {"long_name": "sea surface height relative to mean_sea_surface"}, "must not be"),
        ("x", {"standard_name": "sea_surface_height_above_sea_level"}, "must not be converted"),
        ("wse", {}, "above the geoid"),
    ],
)
def test_a_named_variable_keeps_its_meaning(tmp_path, name, attributes, doubt):
    once = refer(named_variable(tmp_path, name, **attributes), **MISSIONS)
    assert doubt in once.warned and doubt in refer(once.layer, **MISSIONS).warned


def test_a_named_height_takes_the_reference_that_the_user_gives(tmp_path):
    layer = named_variable(tmp_path, "ssh", long_name="sea surface height above the ellipsoid")
    once = refer(layer, **MISSIONS)
    again = refer(once.layer, TARGET_ELLIPSOID="Sentinel-6")
    assert (again["h_wgs84_mean_2"], once.warned, again.warned) == (close([4.3, 5.3]), "", "")


def test_swots_fill_is_missing(tmp_path):
    path = write(tmp_path, "lon,lat,h\n9,46,412\n9,46,-999999999999.0000\n")
    assert refer(path, **MISSIONS).counts == (1, 1, 0)


@pytest.mark.parametrize(
    ("name", "described", "second"),
    [("time_01", "", 37), ("time_20_ku", "time in UTC", 37), ("time_20_ku", "", 0)],
)
def test_cryosats_ocean_products_count_in_utc(tmp_path, name, described, second):
    time = [20 * 365.25 * 86400 + 37], {"units": "seconds since 2000-01-01", "long_name": described}
    arrays = {"lon": [1.0], "lat": [0.0], "height": [5.0], name: time}
    path = write_granule(tmp_path / "a.nc", {"mission": "Cryosat"}, arrays)
    layer = run("readgranules", [str(path)], HEIGHT_VARIABLE="height", **NAMED).layer
    assert column(layer, "time")[0].time().second() == second
