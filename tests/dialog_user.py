"""Driving the real widgets as a user would."""

import time

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from support import table


def wait_until(condition, step=QApplication.processEvents):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        step()
        time.sleep(0.005)


def click(button):
    assert button.isVisible() and button.isEnabled()
    QTest.mouseClick(button, Qt.MouseButton.LeftButton, pos=QPoint(8, button.height() // 2))


def add(layer):
    return QgsProject.instance().addMapLayer(layer)


def track(count=0):
    rows = [(45, 100, "Point (1 45)"), (45, None, "Point (2 45)"), (95, 1, "Point (3 45)")]
    return table("d_lat d_elev", rows + [(50, 1, "Point (1 50)")] * count, "Point")


class User:
    """Opens the dialog, and if told to asks for the change of ellipsoid from TOPEX to WGS84."""

    def __init__(self, plugin, to_wgs84=False):
        plugin.action.trigger()
        self.dialog = plugin.dialog
        self.tab, self.calculator = self.dialog.convert, self.dialog.calculator
        self.form, self.bar = self.tab.form, self.tab.run_bar
        if to_wgs84:
            self.to_wgs84()

    def to_wgs84(self):
        self.form.conversions.setCurrentText("Change ellipsoid")
        self.choose(SOURCE_ELLIPSOID="TOPEX", TARGET_ELLIPSOID="WGS84")

    def choose(self, **values):
        for name, value in values.items():
            (self.form.editors | self.form.field_boxes)[name].set_value(value)

    def shown(self, *names):
        return [(self.form.editors | self.form.field_boxes)[name].value() for name in names]

    def preview(self):
        wait_until(lambda: not self.tab.is_previewing)
        return self.tab.preview

    def finish(self):
        wait_until(lambda: self.bar.run is None)
        return self.bar.status.text()

    def run(self):
        click(self.dialog.run_button)
        return self.finish()

    def messages(self):
        return self.preview().messages.toPlainText()

    def copy(self, index):
        self.dialog.copy_button.menu().actions()[index].trigger()
        return QApplication.clipboard().text()

    def type(self, editor, text):
        editor.box.lineEdit().selectAll()
        QTest.keyClicks(editor.box, text)
        editor.box.completer().popup().hide()


def result(name):
    (layer,) = QgsProject.instance().mapLayersByName(name)
    return layer


def layer_count():
    return QgsProject.instance().count()
