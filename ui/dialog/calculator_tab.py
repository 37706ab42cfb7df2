"""The tab that shows one point in every system and on two references."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...core.conversions import point, references
from ...core.conversions.option_kinds import Settings
from ...core.host.crs import CoordinateSystem
from ...core.host.errors import RunError
from ...core.host.wording import tr
from ..widgets.editors import editor_for
from ..widgets.labels import plain_label, with_labels
from ..widgets.value_table import ValueTable


class _PickTool(QgsMapTool):
    """Answers on release. On the press, the tool that takes over would get half of the click."""

    picked = pyqtSignal(QgsPointXY)

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        self.picked.emit(event.mapPoint())


class CalculatorTab(QWidget):
    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__()
        self._canvas, self.map_tool = canvas, _PickTool(canvas)
        self._previous_tool: Any = None
        self._texts = [""] * 3
        self.system = QComboBox()
        for system, label in point.SYSTEMS.items():
            self.system.addItem(label, system)
        self._labels, self.entries = [QLabel() for _ in range(3)], [QLineEdit() for _ in range(3)]
        self.pick_button = QPushButton(tr("&Pick on the map"))
        self.editors = {
            option: editor_for(option) for option in (*references.SOURCE, *references.TARGET)
        }
        self.source, self.target = (
            self.editors[end[0]] for end in (references.SOURCE, references.TARGET)
        )
        self.swap_button = self.target.add_button(
            tr("Swap"), tr("Swap the two references"), self._swap
        )
        self.table, self.message = ValueTable(), plain_label()
        self.copy_button = QPushButton(tr("C&opy"))
        self._lay_out()

        self.source.set_value("TOPEX")
        self.target.set_value("WGS84")
        self.system.currentIndexChanged.connect(self._relabel)
        for index, entry in enumerate(self.entries):
            entry.textChanged.connect(partial(self._edited, index))
        for editor in self.editors.values():
            editor.changed.connect(self._calculate)
        self.pick_button.clicked.connect(self._start_picking)
        self.map_tool.picked.connect(self._picked)
        self.copy_button.clicked.connect(self.table.copy)
        self._relabel()

    def stop_picking(self) -> None:
        """Give the map its former tool back."""
        if not sip.isdeleted(self._canvas) and self._canvas.mapTool() is self.map_tool:
            self._canvas.unsetMapTool(self.map_tool)
            if self._previous_tool is not None and not sip.isdeleted(self._previous_tool):
                self._canvas.setMapTool(self._previous_tool)

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow(tr("&System"), self.system)
        for label, entry in zip(self._labels, self.entries):
            label.setBuddy(entry)
            form.addRow(label, entry)
        form.addRow("", self.pick_button)
        for option, editor in self.editors.items():
            form.addRow(option.label, editor)
        copy_row = QHBoxLayout()
        copy_row.addWidget(plain_label(tr("A double click copies a value."), small=True), 1)
        copy_row.addWidget(self.copy_button)
        results = QVBoxLayout()
        results.addWidget(self.table)
        results.addLayout(copy_row)
        results.addWidget(self.message)
        results.addStretch()
        columns = QHBoxLayout(self)
        columns.addLayout(form, 3)
        columns.addSpacing(8)
        columns.addLayout(results, 4)
        for button in (self.pick_button, self.copy_button):
            button.setAutoDefault(False)

    def _swap(self) -> None:
        for pair in zip(references.SOURCE, references.TARGET):
            first, second = (self.editors[option] for option in pair)
            old, new = first.value(), second.value()
            first.set_value(new)
            second.set_value(old)

    def _relabel(self) -> None:
        quantities = point.quantities_of(self.system.currentData())
        for label, entry, quantity in zip(self._labels, self.entries, quantities):
            label.setText(quantity.label)
            entry.setToolTip(quantity.help)
            entry.setPlaceholderText(tr("degrees") if quantity.is_angle else tr("metres"))
        self._calculate()

    def _edited(self, index: int, text: str) -> None:
        before, self._texts[index] = self._texts[index], text
        is_typed = abs(len(text) - len(before)) == 1
        parts = None if is_typed else point.split_pasted(self.system.currentData(), text)
        for entry, part in zip(self.entries, [*parts, ""] if parts else ()):
            entry.setText(part)
        self._calculate()

    def _calculate(self) -> None:
        texts = [entry.text() for entry in self.entries]
        try:
            settings = Settings({option: editor.value() for option, editor in self.editors.items()})
            found = point.in_every_system(self.system.currentData(), texts, settings)
            message = " ".join(found.warnings) if found else ""
        except (ValueError, RunError) as error:
            found, message = None, str(error)
        values, message = found.values if found else {}, with_labels(message)
        self.table.setVisible(bool(values))
        self.copy_button.setEnabled(bool(values))
        hint = tr("Type a point, paste all its coordinates into one box, or pick it on the map.")
        self.message.setText(message or ("" if values else hint))
        if found:
            rows = [f"{each.label} ({'°' if each.is_angle else 'm'})" for each in values]
            cells = [
                [f"{v + 0:.{12 if quantity.is_angle else 7}f}" if v == v else "" for v in both]
                for quantity, both in values.items()
            ]
            ends = found.change.source, found.change.goal
            self.table.fill([tr("On {}").format(each) for each in ends], rows, cells)

    def _start_picking(self) -> None:
        if self._canvas.mapTool() is not self.map_tool:
            self._previous_tool = self._canvas.mapTool()
            self._canvas.setMapTool(self.map_tool)
        self.message.setText(tr("Click on the map."))

    def _picked(self, where: QgsPointXY) -> None:
        self.stop_picking()
        system = CoordinateSystem(self._canvas.mapSettings().destinationCrs())
        try:
            position = system.to_degrees(np.array([where.x()]), np.array([where.y()]))
        except RunError as error:
            self.message.setText(str(error))
            return
        if self.system.currentData() != "geodetic":
            self.entries[2].clear()
            self.system.setCurrentIndex(self.system.findData("geodetic"))
        for entry, degrees in zip(self.entries, position):
            entry.setText(f"{degrees[0]:.9f}")
