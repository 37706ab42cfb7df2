"""From a TOPEX layer to new heights and latitudes, and on to ECEF, in the dialog."""

import pyproj
import pytest
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

import oracle
from dialog_user import User, add, click, result
from support import close, column, table

LAT, H = oracle.changed(45, 100)


@pytest.fixture
def user(desktop):
    add(table("lon lat h", [(10, 45, 100, "Point (10 45)")], "Point"))
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="TOPEX", TARGET_ELLIPSOID="WGS84")
    return user


def test_from_to_run_and_on_to_ecef(user):
    assert "No warnings" in user.messages()
    assert not user.form.editors["SOURCE_TIDE"].isVisible()
    assert not user.form.editors["TARGET_TIDE"].isVisible()
    user.run()
    layer = result("input (WGS84)")
    assert (column(layer, "lat_wgs84"), column(layer, "h_wgs84")) == (close([LAT]), close([H]))

    user.form.source.layers.setLayer(layer)
    user.form.conversions.setCurrentText("Geodetic to ECEF")
    assert user.shown("LATITUDE_FIELD", "HEIGHT_FIELD") == ["lat_wgs84", "h_wgs84"]
    assert "No warnings" in user.messages()
    user.run()
    cart = pyproj.Transformer.from_pipeline("+proj=cart +a=6378136.3 +rf=298.257")
    ecef_z = column(result("input (WGS84) (Geodetic to ECEF)"), "ecef_z")
    assert ecef_z == close([cart.transform(10, 45, 100)[2]], 1e-8)

    heights = user.form.field_boxes["HEIGHT_FIELD"]
    heights.set_value("h")
    heights.activated.emit(heights.currentIndex())
    assert user.shown("LATITUDE_FIELD", "ELLIPSOID") == ["lat", "TOPEX"]


def test_new_latitudes_are_on_only_where_they_move_and_can_be_refused(user):
    switch = user.form.editors["NEW_LATITUDE"]
    assert switch.value() and switch.isVisible()
    click(switch)
    user.choose(TARGET_ELLIPSOID="GRS80")
    assert not switch.value() and switch.isVisible()
    user.choose(SOURCE_ELLIPSOID="WGS84")
    assert not switch.value() and not switch.isVisible()
    user.choose(SOURCE_ELLIPSOID="ICESat")
    assert switch.value()


def test_writing_into_the_same_fields_is_beside_the_result(user):
    replace = user.form.editors["REPLACE"]
    assert user.tab.destination.isAncestorOf(replace)
    click(replace)
    user.preview()
    user.run()
    layer = result("input (WGS84)")
    assert (column(layer, "lat"), column(layer, "h")) == (close([LAT]), close([H]))
    user.form.conversions.setCurrentText("Geodetic to ECEF")
    assert not replace.isVisible()


@pytest.mark.parametrize("typed", ["wgs84", "GRS80", "topex", "ICESat"])
def test_an_exact_match_comes_first(user, typed):
    editor = user.form.editors["TARGET_ELLIPSOID"]
    user.type(editor, typed)
    assert editor.box.completer().completionModel().index(0, 0).data().lower() == typed.lower()


def test_the_tab_key_follows_the_form(user):
    user.choose(SOURCE_ELLIPSOID="ICESat")  # which brings rows out of the folded part
    user.form.advanced.setCollapsed(False)
    user.preview()
    QApplication.setActiveWindow(user.dialog)
    user.form.conversions.setFocus()
    tops = []
    while user.form.isAncestorOf(focused := QApplication.focusWidget()) and len(tops) < 99:
        tops.append(focused.mapTo(user.form, focused.rect().topLeft()).y())
        QTest.keyClick(focused, Qt.Key.Key_Tab)
    assert len(tops) > 20 and all(below > above - 5 for above, below in zip(tops, tops[1:]))
    assert user.tab.destination.isAncestorOf(focused)
