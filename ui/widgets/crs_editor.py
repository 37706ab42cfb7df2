"""QGIS's own selector of a CRS, as an editor whose value is text."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox

from ...core.conversions.option_kinds import Option
from ...core.host.crs import text_of
from ...core.host.crs_text import wkt_for
from ...core.host.wording import shortened, tr


class CrsEditor(QgsProjectionSelectionWidget):
    changed = pyqtSignal()

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.offer_first_lines("")
        self.set_value("")
        # The long name of a CRS must not widen the form.
        policy = QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        self.findChild(QComboBox).setSizeAdjustPolicy(policy)
        # Its list and its button take the focus. Through itself, the Tab key would jump back here.
        self.setFocusProxy(None)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.crsChanged.connect(self.changed)

    def offer_first_lines(self, name: str) -> None:
        """Say what no choice means: the CRS of this name that the file gives, or else degrees."""
        self.setNotSetText(
            tr("From line 1: {0}").format(shortened(name, 40))
            if name
            else tr("None: they hold angles")
        )

    def value(self) -> str:
        return text_of(self.crs())

    def set_value(self, value: Any) -> None:
        wkt = wkt_for(str(value))
        self.setCrs(
            QgsCoordinateReferenceSystem.fromWkt(wkt) if wkt else QgsCoordinateReferenceSystem()
        )
