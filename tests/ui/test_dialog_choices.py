"""The dialog knows, or it asks."""

import json

import numpy as np
import pyproj
import pytest
from osgeo import gdal
from qgis import processing
from qgis.core import Qgis, QgsRasterLayer, QgsSettings
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QPoint, QPointF, Qt, QUrl
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

import oracle
from dialog_user import User, add, click, layer_count, result, track, wait_until
from support import ROOT, SAMPLES, close, column, raster, refer, run, shapes, table, write

PAIR = "SOURCE_ELLIPSOID", "TARGET_ELLIPSOID"
GRANULES = [str(SAMPLES / f"synthetic_{name}.h5") for name in ("glah14", "atl06")]


def test_without_evidence_it_asks_and_run_is_off(desktop):
    add(table("lat alt", [(0, 1, "Point (0 0)")], "Point"))
    user = User(desktop)
    assert user.shown(*PAIR) == ["", ""]
    for name, question in zip(PAIR, ("choose “From”", "Choose “To”")):
        assert question in user.preview().sentence.text()
        assert not user.dialog.run_button.isEnabled()
        user.choose(**{name: "Sentinel-6"})
    assert user.dialog.run_button.isEnabled()


def test_a_field_fills_an_empty_reference_and_never_changes_one(desktop):
    add(table("d_lat other d_elev h_li", [(0, 1, 1, 1)]))
    user = User(desktop)
    source, height = user.form.editors["SOURCE_ELLIPSOID"], user.form.field_boxes["HEIGHT_FIELD"]
    assert source.note.text() == "From the name 'd_elev'.\nTOPEX ellipsoid, mean-tide"
    user.choose(TARGET_ELLIPSOID="WGS84")
    for key in (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_Down):
        QTest.keyClick(height, key)
        assert user.shown(*PAIR) == ["ICESat", "WGS84"]
    assert "the wrong way" in user.messages()
    source.set_value("")
    for key in (Qt.Key.Key_Up, Qt.Key.Key_Up, Qt.Key.Key_Down):
        QTest.keyClick(height, key)
    assert user.shown(*PAIR) == ["ICESat", "WGS84"]


def test_the_record_and_a_crs_with_heights_are_evidence(desktop):
    asked = {"SOURCE_ELLIPSOID": "ICESat", "TARGET_GEOID": "EGM96", "REPLACE": True}
    add(refer(table("lon lat h", [(0, 0, 1)]), **asked).layer)
    user = User(desktop)
    assert user.shown("SOURCE_ELLIPSOID", "SOURCE_TIDE", "SOURCE_GEOID") == [
        "WGS84",
        "tide-free",
        "EGM96",
    ]
    assert "record" in user.form.editors["SOURCE_GEOID"].note.text()
    for crs, source in (("EPSG:4979", "WGS84"), ("EPSG:4326", ""), ("IAU_2015:30100", "Moon")):
        user.form.source.layers.setLayer(add(shapes("PointZ", "PointZ (1 2 3)", crs=crs)))
        assert user.shown("SOURCE_ELLIPSOID", "SOURCE_GEOID") == [source, ""]


def test_choices_start_afresh_and_come_back(desktop, tmp_path):
    moon = str(write(tmp_path, "10.5,20.5,1737.2\n11.5,21.5,1737.3\n", "moon.csv"))
    earth = str(write(tmp_path, "X,Y,Z\n6378137,0,0\n", "earth.csv"))
    names = "ELLIPSOID", "LENGTH_UNIT", "NODATA"
    user = User(desktop)
    user.form.source.set_files([moon])
    user.form.conversions.setCurrentText("Geocentric to geodetic")
    radius = user.form.field_boxes["RADIUS_FIELD"]
    assert [radius.itemText(i) for i in (0, 3)] == ["Choose a field", "field_3   (1737.2;  1737.3)"]
    assert "CRS" not in user.form.editors["ELLIPSOID"].box.lineEdit().placeholderText()
    user.choose(ELLIPSOID="Moon", LENGTH_UNIT="km", NODATA="0", RADIUS_FIELD="field_3")
    user.form.source.set_files([earth])
    assert user.shown(*names) == ["", "auto", ""]
    desktop.unload()
    desktop.initGui()
    user = User(desktop)
    user.form.source.set_files([moon])
    assert user.shown(*names, "RADIUS_FIELD") == ["Moon", "km", "0", "field_3"]
    assert "As before" in user.form.editors["ELLIPSOID"].note.text()


def test_the_first_releases_settings_become_recent_entries(desktop):
    stored = (ROOT / "tests" / "stored" / "first_release_settings.json").read_text()
    QgsSettings().setValue("ellipsoid_tools/dialog", stored)
    add(table("lat h", [(0, 1)]))
    for _ in range(2):
        user = User(desktop)
        assert user.form.conversion.id == "changeellipsoid"
        assert user.shown(*PAIR, "LENGTH_UNIT", "NODATA") == ["", "", "auto", ""]
        assert user.shown("METHOD", "PREFIX") == ["taylor", "new_"]
        box = user.form.editors["SOURCE_ELLIPSOID"].box
        entries = ["Recent", "GRS80", "a=6378136.6 rf=298.25642", "Most used", "TOPEX"]
        assert [box.itemText(i) for i in range(5)] == entries
        assert user.form.editors["NODATA"].box.itemText(1) == "-9999"
        assert user.calculator.target.value() == "WGS72"
        desktop.unload()
        desktop.initGui()
    assert json.loads(QgsSettings().value("ellipsoid_tools/dialog"))["format"] == 2


def test_the_second_formats_settings(desktop):
    stored = (ROOT / "tests" / "stored" / "second_release_settings.json").read_text()
    QgsSettings().setValue("ellipsoid_tools/dialog", stored)
    user = User(desktop)
    user.form.source.set_files(["/data/track.csv"])
    assert user.shown(*PAIR, "LENGTH_UNIT", "PREFIX") == ["ICESat", "ICESat-2", "mm", "new_"]


def test_all_that_the_second_release_stored_of_a_run(desktop):
    stored = (ROOT / "tests" / "stored" / "second_release_whole_settings.json").read_text()
    QgsSettings().setValue("ellipsoid_tools/dialog", stored)
    user = User(desktop)
    user.form.source.set_files(["/data/points.csv"])
    assert (user.form.conversion.id, user.shown("ELLIPSOID")) == ("geodetictoecef", ["TOPEX"])
    assert (user.calculator.source.value(), user.calculator.target.value()) == ("TOPEX", "WGS84")


def test_all_that_the_third_release_stored_of_a_survey(desktop):
    stored = (ROOT / "tests" / "stored" / "third_release_settings.json").read_text()
    QgsSettings().setValue("ellipsoid_tools/dialog", stored)
    user = User(desktop)
    user.form.source.set_files(["/data/survey.csv"])
    shown = user.shown("FIELDS_CRS", *PAIR, "EPOCH")
    assert shown == ["EPSG:6342", "NAD83(2011)", "ICESat-2", "2021.5"]


@pytest.mark.parametrize(
    "stored",
    [{"conversion": 7, "LENGTH_UNIT": "league"}, [], {"format": 2, "recent": {"ELLIPSOID": 3}}],
)
def test_settings_that_cannot_be_read(desktop, stored):
    QgsSettings().setValue("ellipsoid_tools/dialog", json.dumps(stored))
    user = User(desktop)
    assert (user.form.conversion.id, user.shown("LENGTH_UNIT")) == (
        "changeheightreference",
        ["auto"],
    )


@pytest.mark.parametrize("is_good", [True, False])
def test_a_run_that_ends_unseen_tells_the_message_bar(desktop, qgis_iface, monkeypatch, is_good):
    bar = QgsMessageBar()
    monkeypatch.setattr(qgis_iface, "messageBar", lambda: bar)
    add(table("lat h", [(0 if is_good else 99, 1)] * 30_000)).setName("<b>a")
    user = User(desktop, to_wgs84=True)
    user.preview()
    click(user.dialog.run_button)
    user.dialog.close()
    user.finish()
    item = bar.currentItem()
    assert item.level() == (Qgis.MessageLevel.Success if is_good else Qgis.MessageLevel.Critical)
    assert ("&lt;b&gt;a (WGS84): 30,000 converted" if is_good else "No row could") in item.text()


def test_a_missions_table_ends_on_the_map(desktop):
    user = User(desktop)
    user.form.source.set_files([str(SAMPLES / "synthetic_topex.csv")])
    user.choose(TARGET_ELLIPSOID="ICESat-2")
    preview = user.preview()
    assert "ellipsoid −0.714 to −0.711 m; tide system +0.090 to +0.120 m" in preview.sentence.text()
    grid = preview.table
    in_view = [
        grid.horizontalHeaderItem(i).text()
        for i in range(grid.columnCount())
        if not grid.isColumnHidden(i)
        and grid.columnViewportPosition(i) + grid.columnWidth(i) <= grid.viewport().width()
    ]
    assert {"d_elev", "→ h_wgs84_free"} <= set(in_view)
    user.run()
    layer = result("synthetic_topex (WGS84, tide-free)")
    assert layer.extent().yMaximum() < -60 and layer.fields().field("d_elev").isNumeric()
    assert layer.renderer().classAttribute() == "h_wgs84_free"


def test_a_large_file_is_not_said_to_have_as_many_rows_as_the_sample(desktop, tmp_path):
    user = User(desktop)
    user.form.source.set_files([str(write(tmp_path, "lat,h\n" + "1,2\n" * 30_000))])
    user.to_wgs84()
    assert "at least 20,000 rows" in user.messages()


def test_the_wheel_and_more_options_leave_things_where_they_are(desktop):
    add(track())
    user = User(desktop)
    for box in (
        user.form.conversions,
        user.form.source.layers,
        user.form.editors["TARGET_ELLIPSOID"].box,
    ):
        before, none = box.currentIndex(), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
        turn = QWheelEvent(
            QPointF(5, 5),
            QPointF(),
            QPoint(),
            QPoint(0, -120),
            *none,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(box, turn)
        assert box.currentIndex() == before
    user.form.advanced.setCollapsed(False)
    user.preview()
    assert user.tab.destination.visibleRegion().boundingRect().size() == user.tab.destination.size()


@pytest.mark.parametrize("is_loaded", [True, False])
def test_a_raster(desktop, tmp_path, is_loaded):
    path = str(raster(tmp_path / "dem.tif", np.full((2, 30, 40), 100)))
    user = User(desktop)
    if is_loaded:
        user.form.source.layers.setLayer(add(QgsRasterLayer(path, "dem")))
    else:
        user.form.source.set_files([path])
    assert user.form.conversion.id == "changerasterheightreference" and user.form.band.isVisible()
    user.choose(SOURCE_ELLIPSOID="TOPEX", TARGET_ELLIPSOID="WGS84")
    assert "Heights go down by 0.710 to 0.714 m" in user.preview().sentence.text()
    assert "1,200 converted" in user.run()
    first = np.frombuffer(
        gdal.Open(result("dem (WGS84)").source()).ReadRaster(buf_type=gdal.GDT_Float64)
    )[0]
    assert first == close(oracle.changed(89.5, 100)[1], 1e-5)
    exec(user.copy(1), {})
    assert layer_count() == 2 + is_loaded


def test_dropped_granules_are_one_click_from_the_map(desktop):
    drop = desktop.desktop.drop
    assert not any(map(drop.handleFileDrop, [str(SAMPLES / "synthetic_topex.csv"), "/no/file.h5"]))
    assert all(map(drop.handleFileDrop, GRANULES))
    wait_until(lambda: desktop.dialog)
    user = User(desktop)
    summary = user.form.source.summary.text()
    assert (
        "GLAH14: 2003-10-21 to 2003-10-22, 1,440 points, on TOPEX, mean-tide" in summary
        and "ATL06" in summary
    )
    assert "Suggested" in user.form.editors["TARGET_ELLIPSOID"].note.text()
    assert "h_wgs84_free" in user.preview().sentence.text()
    user.run()
    layer = result("GLAH14 + ATL06 (WGS84, tide-free)")
    assert (layer.renderer().classAttribute(), layer.featureCount()) == ("h_wgs84_free", 2876)
    assert layer.temporalProperties().startField() == "time"


def test_the_tutorial_from_the_menu(desktop):
    texts = [action.text() for action in desktop.desktop.actions]
    desktop.desktop.actions[texts.index("Load Sample Data")].trigger()
    user = User(desktop)
    user.preview()
    assert (user.shown("TARGET_ELLIPSOID"), layer_count()) == (["ICESat-2"], 1)
    user.run()
    assert result("GLAH14 + ATL06 (WGS84, tide-free)").renderer().classAttribute() == "h_wgs84_free"
    tutorial = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")

    def subtract():
        click(user.dialog.run_button)
        wait_until(lambda: tab.run_bar.run is None)
        assert tab.preview.sentence.text() in tutorial
        return result(tab.run_bar.status.text().removeprefix("Added "))

    user.dialog.tabs.setCurrentIndex(2)
    tab = user.dialog.tabs.currentWidget()
    crossovers = subtract()
    assert column(crossovers, "dh") == close(ice_cap_change(crossovers), 0.02)

    QTest.keyClick(tab.form.other_box, Qt.Key.Key_Down)
    tab.form.dem.reference.geoid.set_value("EGM96")
    assert tab.form.dem.reference.tide.isVisible()
    tab.form.dem.reference.tide.set_value("tide-free")
    points = subtract()
    is_later = ["atl06" in name for name in column(points, "granule")]
    assert column(points, "dh") == close(ice_cap_change(points) * is_later, 0.02)


def ice_cap_change(layer):
    """What the samples' README says of each point of the layer."""
    points = [feature.geometry().asPoint() for feature in layer.getFeatures()]
    to_utm = pyproj.Transformer.from_crs(4326, 32635, always_xy=True)
    x, y = np.array([to_utm.transform(point.x(), point.y()) for point in points]).T
    return -0.5 - 2.5 * (np.hypot(x - 450_000, y - 8_850_000) / 10_000) ** 2


def test_converted_heights_are_chosen_also_where_the_record_is_lost(desktop):
    points = run("readgranules", GRANULES, TARGET_ELLIPSOID="ICESat-2").layer
    asked = {"INPUT": points, "TARGET_CRS": "EPSG:3031", "OUTPUT": "memory:"}
    add(processing.run("native:reprojectlayer", asked)["OUTPUT"])
    user = User(desktop)
    assert user.shown("HEIGHT_FIELD", "SOURCE_ELLIPSOID") == ["h_wgs84_free", "WGS84"]
    user.dialog.tabs.setCurrentIndex(2)
    assert user.dialog.tabs.currentWidget().form.points.height.value() == "h_wgs84_free"


def test_help_goes_back(desktop):
    user = User(desktop)
    click(user.dialog.help_button)
    window = user.dialog.help_window
    window.page.setSource(QUrl("tutorial.md"))
    click(window.back_button)
    assert window.page.source().fileName() == "dialog.md"


def test_help_fits_its_pictures_and_follows_a_link_to_a_heading(desktop):
    user = User(desktop)
    click(user.dialog.help_button)
    page = user.dialog.help_window.page
    page.setSource(QUrl("tutorial.md"))
    QApplication.processEvents()
    assert page.document().idealWidth() < 1200  # the picture's own width is 1,760
    page.setSource(QUrl("data.md#replacing-a-file"))
    assert page.cursorForPosition(QPoint(20, 8)).block().text() == "Replacing a file"


def test_what_was_filled_in_claims_no_more_than_is_proved(desktop):
    asked = {"SOURCE_ELLIPSOID": "ICESat", "TARGET_ELLIPSOID": "ICESat-2"}
    add(refer(table("lon lat h", [(0, 0, 1)]), **asked).layer)
    user = User(desktop)
    note, height = user.form.editors["SOURCE_ELLIPSOID"].note, user.form.field_boxes["HEIGHT_FIELD"]
    assert height.value() == "h_wgs84_free"
    for key, shown, said in (
        (Qt.Key.Key_Down, ["WGS84", "tide-free"], "Kept from before"),
        (Qt.Key.Key_Up, ["WGS84", "tide-free"], "record"),
        (Qt.Key.Key_Up, ["TOPEX", "mean-tide"], "record"),
    ):
        QTest.keyClick(height, key)
        assert user.shown("SOURCE_ELLIPSOID", "SOURCE_TIDE") == shown
        assert said in note.text()
    user.choose(SOURCE_ELLIPSOID="ICESat-2", TARGET_ELLIPSOID="ICESat")
    assert user.shown("SOURCE_TIDE") == ["auto"]


@pytest.mark.parametrize(
    ("kind", "written", "compression"),
    [(gdal.GDT_Int16, gdal.GDT_Float32, "DEFLATE"), (gdal.GDT_Float64, gdal.GDT_Float64, None)],
)
def test_a_dem_starts_on_a_type_as_fine_as_its_own(desktop, tmp_path, kind, written, compression):
    user = User(desktop)
    user.form.source.set_files([str(raster(tmp_path / "dem.tif", [[1, 2]], kind=kind))])
    user.choose(SOURCE_GEOID="EGM96", TARGET_ELLIPSOID="WGS84")
    user.tab.destination.file.setFilePath(str(tmp_path / "out.tif"))
    assert ("rounded by" in user.messages()) == bool(compression)
    user.run()
    dataset = gdal.Open(str(tmp_path / "out.tif"))
    assert dataset.GetRasterBand(1).DataType == written
    assert dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == compression
