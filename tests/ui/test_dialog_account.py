"""The dialog shows what the account proves or suggests, asks about the rest, and shows no more."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from dialog_user import User, add, click, result, wait_until
from support import SAMPLES, close, column, raster, run, shapes, table


def asks(user, words):
    return words in user.preview().sentence.text() and not user.dialog.run_button.isEnabled()


def test_from_survives_a_change_of_conversion_and_is_never_a_default(desktop):
    add(table("lon lat h", [(0, 0, 1)]))
    user = User(desktop)
    user.form.conversions.setCurrentText("Geodetic to ECEF")
    assert asks(user, "choose “Ellipsoid”")
    user.form.conversions.setCurrentText("Change height reference")
    user.choose(SOURCE_ELLIPSOID="TOPEX")
    user.form.conversions.setCurrentText("Geodetic to ECEF")
    assert user.shown("ELLIPSOID") == ["TOPEX"]
    user.run()
    assert column(result("input (Geodetic to ECEF)"), "ecef_x") == close([6378137.3])


def test_a_geoid_that_a_conversion_cannot_take_is_not_dropped_in_silence(desktop):
    add(table("lon lat h", [(0, 0, 1)]))
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="WGS84", SOURCE_GEOID="EGM96")
    user.form.conversions.setCurrentText("Geodetic to ECEF")
    assert "“From geoid” was EGM96" in user.messages()


def test_the_common_height_of_granules_is_preselected(desktop):
    granules = [str(SAMPLES / f"synthetic_{name}.h5") for name in ("glah14", "atl06")]
    add(run("readgranules", granules, TARGET_ELLIPSOID="ICESat-2").layer)
    user = User(desktop)
    shown = user.shown("HEIGHT_FIELD", "SOURCE_ELLIPSOID", "SOURCE_TIDE")
    assert shown == ["h_wgs84_free", "WGS84", "tide-free"]


def test_a_proof_replaces_what_the_user_chose_for_another_field(desktop):
    pair = {"SOURCE_ELLIPSOID": "TOPEX", "TARGET_ELLIPSOID": "WGS84", "HEIGHT_FIELD": "h"}
    add(run("changeheightreference", table("h", [(1, "Point (0 0)")], "Point"), **pair).layer)
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="GRS80")
    QTest.keyClick(user.form.field_boxes["HEIGHT_FIELD"], Qt.Key.Key_Up)
    assert user.shown("HEIGHT_FIELD", "SOURCE_ELLIPSOID") == ["h", "TOPEX"]
    assert "record" in user.form.editors["SOURCE_ELLIPSOID"].note.text()


def test_a_satellites_altitude_is_not_preselected(desktop):
    add(table("lon lat alt mean_sea_surface ssha", [(0, 0, 1.3e6, 17, 0.1)]))
    user = User(desktop)
    assert user.shown("HEIGHT_FIELD") == [""] and asks(user, "the satellite's")
    user.choose(HEIGHT_FIELD="ssha", SOURCE_ELLIPSOID="TOPEX", TARGET_ELLIPSOID="WGS84")
    assert "must not be converted" in user.messages()


def test_sea_level_is_asked_about(desktop):
    add(table("lon lat elev_NAP", [(5, 52, 1)]))
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="WGS84", TARGET_ELLIPSOID="TOPEX")
    assert asks(user, "“From geoid”")
    user.choose(SOURCE_GEOID="EGM96")
    assert "No warnings" in user.messages()


def test_a_likely_unit_of_feet_is_asked_about_in_the_main_form(desktop):
    add(shapes("PointZ", "PointZ (3143000 1695000 5280)", crs="EPSG:6428"))
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="GRS80", TARGET_ELLIPSOID="TOPEX")
    assert asks(user, "Choose their unit")
    assert user.form.editors["LENGTH_UNIT"].isVisible() and "us-ft" in user.form.unit_note.text()
    user.choose(LENGTH_UNIT="m")
    assert "set “Unit of lengths” to us-ft" in user.messages()
    user.choose(LENGTH_UNIT="us-ft")
    assert "No warnings" in user.messages()


def test_a_unit_in_the_name_of_any_length_is_asked_about(desktop):
    add(table("X_km Y_km Z_km", [(7000, 0, 0)]))
    user = User(desktop)
    user.form.conversions.setCurrentText("ECEF to geodetic")
    user.choose(ELLIPSOID="WGS84")
    assert asks(user, "Choose their unit")


@pytest.mark.parametrize("in_calculator", [False, True])
def test_tide_rows_appear_only_where_no_mission_settles_them(desktop, in_calculator):
    add(table("lon lat h", [(0, 0, 1)]))
    user = User(desktop)
    editors = user.form.editors
    if in_calculator:
        user.dialog.tabs.setCurrentIndex(1)
        editors = {option.name: editor for option, editor in user.calculator.editors.items()}
    for source, target, shown in (
        ("", "", [False, False]),
        ("ICESat", "ICESat-2", [False, False]),
        ("TOPEX", "ICESat-2", [True, False]),
        ("ICESat", "WGS84", [False, True]),
    ):
        editors["SOURCE_ELLIPSOID"].set_value(source)
        editors["TARGET_ELLIPSOID"].set_value(target)
        assert [editors[name].isVisible() for name in ("SOURCE_TIDE", "TARGET_TIDE")] == shown


@pytest.mark.parametrize(("degrees", "is_plotted"), [(0.01, False), (3, True)])
def test_a_small_survey_gets_no_plot(desktop, degrees, is_plotted):
    add(table("lon lat h", [(10, 45, 1), (10 + degrees, 45 + degrees, 2)]))
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="WGS84", TARGET_GEOID="EGM96")
    assert user.preview().plot.isVisible() == is_plotted


def test_the_last_inputs_preview_goes_at_once(desktop):
    add(table("lat h", [(0, 1)]))
    user = User(desktop, to_wgs84=True)
    assert user.preview().table.isVisible()
    user.form.source.layers.setLayer(add(table("lat h", [(5, 5)])))
    assert not user.tab.preview.table.isVisible()
    assert "Heights go" not in user.tab.preview.sentence.text()


def test_every_result_is_brought_into_view(desktop, qgis_iface):
    canvas = qgis_iface.mapCanvas()
    canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:4326"))
    add(shapes("PointZ", "PointZ (100 40 1)", "PointZ (101 41 1)"))
    user = User(desktop, to_wgs84=True)
    canvas.setExtent(QgsRectangle(0, 0, 1, 1))
    user.run()
    wait_until(lambda: canvas.extent().contains(QgsRectangle(100, 40, 101, 41)))
    assert canvas.extent().height() < 10


def test_a_dems_geoid_is_filled_in_and_its_result_labelled(desktop, tmp_path):
    name = "Copernicus_DSM_10_N45_00_E010_00_DEM"
    user = User(desktop)
    user.form.source.set_files([str(raster(tmp_path / f"{name}.tif", np.ones((4, 4))))])
    assert user.shown("SOURCE_GEOID") == ["EGM2008"]
    assert "From the name" in user.form.editors["SOURCE_GEOID"].note.text()
    user.choose(SOURCE_GEOID="EGM96", TARGET_ELLIPSOID="WGS84")
    user.preview()
    user.run()
    output = gdal.Open(result(f"{name} (WGS84)").source())
    assert output.GetSpatialRef().GetAuthorityCode(None) == "4979"


def test_an_update_of_z_is_not_refused_for_its_label(desktop):
    layer = add(shapes("PointZ", "PointZ (0 0 1)"))
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="TOPEX", TARGET_ELLIPSOID="WGS84")
    click(user.tab.destination.in_place)
    user.preview()
    assert user.run().startswith("Updated")
    layer.rollBack()


def test_a_frame_that_matters_is_asked_for(desktop):
    add(table("lon lat h", [(-66.1, 18.45, 0)]))
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="WGS84", TARGET_ELLIPSOID="NAD83(2011)")
    assert asks(user, "Which frame") and "1.87 m" in user.messages()
    user.choose(SOURCE_ELLIPSOID="ICESat-2")
    assert "frame +1.874 m" in user.preview().sentence.text()
    user.run()
    user.form.source.layers.setLayer(result("input (NAD83(2011), tide-free)"))
    assert user.shown("SOURCE_ELLIPSOID") == ["NAD83(2011)"]


def test_one_point_in_another_frame(desktop):
    calculator = User(desktop).calculator
    calculator.entries[0].setText("-66.1, 18.45, 0")
    calculator.source.set_value("WGS84")
    calculator.target.set_value("NAD83(2011)")
    assert "1.87 m" in calculator.message.text() and calculator.answer.isHidden()
    calculator.source.set_value("ICESat-2")
    assert "1.87" in calculator.answer.text()


def test_mean_tide_is_suggested_for_a_sea_surface_above_a_geoid(desktop):
    add(table("lon lat ssh", [(0, 0, 17)]))
    user = User(desktop)
    user.choose(HEIGHT_FIELD="ssh", SOURCE_ELLIPSOID="Sentinel-6", TARGET_GEOID="EGM96")
    assert user.shown("TARGET_TIDE") == ["mean-tide"] and user.form.tide_note.isVisible()
    user.choose(TARGET_TIDE="auto")
    assert "tilted" in user.messages()
    user.choose(TARGET_TIDE="mean-tide", TARGET_GEOID="")
    assert user.shown("TARGET_TIDE") == ["auto"]


def test_a_unit_chosen_for_one_field_does_not_pass_to_another(desktop):
    add(table("lon lat elev_ft other", [(0, 0, 1, 2)]))
    user = User(desktop)
    user.choose(LENGTH_UNIT="ft")
    QTest.keyClick(user.form.field_boxes["HEIGHT_FIELD"], Qt.Key.Key_Down)
    assert user.shown("HEIGHT_FIELD", "LENGTH_UNIT") == ["other", "auto"]


def test_declared_depths_are_refused_before_anything_is_asked(desktop, tmp_path):
    path = raster(tmp_path / "sea.tif", [[30]], (3, 1, 0, 53, 0, -1), "EPSG:4326+5715")
    user = User(desktop)
    user.form.source.set_files([str(path)])
    assert asks(user, "Change their sign")


def test_a_record_that_changes_while_the_dialog_is_open_is_followed(desktop):
    pair = {"SOURCE_ELLIPSOID": "TOPEX", "TARGET_ELLIPSOID": "WGS84"}
    layer = shapes("PointZ", "PointZ (0 0 1)")
    add(layer)
    user = User(desktop)
    user.choose(**pair)
    layer.setMetadata(run("changeheightreference", layer, **pair).layer.metadata())
    assert user.shown("SOURCE_ELLIPSOID") == ["WGS84"]


@pytest.mark.parametrize(
    ("on_the_map", "suggested"), [("atl06", ["WGS84", "tide-free"]), ("glah14", ["", "auto"])]
)
def test_granules_beside_a_layer_get_its_reference_suggested(desktop, on_the_map, suggested):
    add(run("readgranules", [str(SAMPLES / f"synthetic_{on_the_map}.h5")]).layer)
    user = User(desktop)
    user.form.source.set_files([str(SAMPLES / "synthetic_glah14.h5")])
    assert user.shown("TARGET_ELLIPSOID", "TARGET_TIDE") == suggested
    note = user.form.editors["TARGET_ELLIPSOID"].note.text()
    assert ("since the layer" in note) == (on_the_map == "atl06")
