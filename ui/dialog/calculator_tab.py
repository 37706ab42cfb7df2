"""The tab that shows one point in every system and on two references."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsPointXY
from qgis.gui import QgsMapCanvas, QgsMapMouseEvent, QgsMapTool
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...core.conversions import point
from ...core.conversions.option_kinds import Settings
from ...core.conversions.reference_options import EPOCH, SOURCE, TARGET
from ...core.host.crs import CoordinateSystem
from ...core.host.errors import RunError
from ...core.host.wording import tr
from ...core.references.geoids.needs import grids_needed
from ..widgets.editors import editor_for
from ..widgets.labels import plain_label, with_labels
from ..widgets.reference_rows import ReferenceRows
from ..widgets.rows import Rows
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
        self._canvas = canvas
        self.map_tool = _PickTool(canvas)
        self._previous_tool: Any = None
        self.system = QComboBox()
        for system, label in point.SYSTEMS.items():
            self.system.addItem(label, system)
        self.entries = [QLineEdit() for _ in range(3)]
        self._texts = [""] * len(self.entries)
        self.pick_button = QPushButton(tr("&Pick on the map"))
        self.editors: dict[Any, Any] = {
            option: editor_for(option) for option in (*SOURCE, *TARGET, EPOCH)
        }
        self._from = ReferenceRows(SOURCE, self.editors.__getitem__)
        self._to = ReferenceRows(TARGET, self.editors.__getitem__)
        self.source, self.target = self._from.ellipsoid, self._to.ellipsoid
        self.swap_button = self.target.add_button(
            tr("Swap"), tr("Swap the two references"), self._swap
        )
        self.form = Rows()
        self.answer = plain_label(bold=True)
        self.table = ValueTable()
        self.message = plain_label()
        self.copy_button = QPushButton(tr("C&opy"))
        self._copy_hint = plain_label(tr("A double click copies a value."), small=True)
        self._lay_out()

        self.system.currentIndexChanged.connect(self._relabel)
        for index, entry in enumerate(self.entries):
            entry.textChanged.connect(partial(self._edited, index))
        for editor in self.editors.values():
            editor.changed.connect(self._calculate)
        self.pick_button.clicked.connect(self._start_picking)
        self.map_tool.picked.connect(self._picked)
        self.copy_button.clicked.connect(self.table.copy)
        self._relabel()

    def restore(self, values: Mapping[str, Any]) -> None:
        """Show the references that were used last, and say so."""
        for option, editor in self.editors.items():
            value = values.get(option.name)
            if value and option is SOURCE.ellipsoid:
                editor.set_value(value, tr("As last time: check it."))
            elif value:
                editor.set_value(value)

    def stop_picking(self) -> None:
        """Give the map its former tool back."""
        if not sip.isdeleted(self._canvas) and self._canvas.mapTool() is self.map_tool:
            self._canvas.unsetMapTool(self.map_tool)
            if self._previous_tool is not None and not sip.isdeleted(self._previous_tool):
                self._canvas.setMapTool(self._previous_tool)

    def _lay_out(self) -> None:
        self.form.add_row(self.system, tr("&System"), self.system)
        for entry in self.entries:
            self.form.add_row(entry, " ", entry)
        self.form.add_row(self.pick_button, " ", self.pick_button)
        for option, editor in self.editors.items():
            self.form.add_row(option, option.label, editor)
        inputs = QVBoxLayout()
        inputs.addWidget(self.form)
        inputs.addStretch()
        copy_row = QHBoxLayout()
        copy_row.addWidget(self._copy_hint, 1)
        copy_row.addWidget(self.copy_button)
        results = QVBoxLayout()
        results.addWidget(self.answer)
        results.addWidget(self.table)
        results.addLayout(copy_row)
        results.addWidget(self.message)
        results.addStretch()
        columns = QHBoxLayout(self)
        columns.addLayout(inputs, 3)
        columns.addSpacing(8)
        columns.addLayout(results, 4)
        for button in (self.pick_button, self.copy_button):
            button.setAutoDefault(False)

    def _swap(self) -> None:
        self._from.swap_with(self._to)

    def _relabel(self) -> None:
        quantities = point.quantities_of(self.system.currentData())
        for entry, quantity in zip(self.entries, quantities):
            self.form.set_label(entry, quantity.label)
            entry.setToolTip(quantity.help)
            entry.setPlaceholderText(tr("degrees") if quantity.is_angle else tr("metres"))
        self._calculate()

    def _edited(self, index: int, text: str) -> None:
        is_typed = abs(len(text) - len(self._texts[index])) == 1
        self._texts[index] = text
        if not is_typed and (parts := point.split_pasted(self.system.currentData(), text)):
            for entry, part in zip(self.entries, [*parts, ""]):  # a height may be left out
                entry.setText(part)
        self._calculate()

    def _show_rows(self) -> None:
        pairs = (self._from, self._to), (self._to, self._from)
        folded: list[Any] = [own.end.tide for own, other in pairs if not own.tide_matters(other)]
        folded.append(EPOCH)
        shown = [option for option in self.editors if option not in folded]
        self.form.arrange([self.system, *self.entries, self.pick_button, *shown], folded)
        self.form.title_folded_part([EPOCH.label] if self.editors[EPOCH].value() else [])

    def _calculate(self) -> None:
        self._show_rows()
        texts = [entry.text() for entry in self.entries]
        found = None
        message = tr("Type a point, paste all its coordinates into one box, or pick it on the map.")
        try:
            settings = Settings({option: editor.value() for option, editor in self.editors.items()})
            if question := point.question_about(settings):
                message = question if any(texts) else message
            else:
                found = point.in_every_system(self.system.currentData(), texts, settings)
        except (ValueError, RunError) as error:
            message = str(error)
            for rows in (self._from, self._to):
                rows.offer_grids(grids_needed(error))
        for widget in (self.answer, self.table, self._copy_hint, self.copy_button):
            widget.setVisible(found is not None)
        if found is not None:
            self._show_point(found)
            message = " ".join([*found.findings.warnings, *found.findings.notes])
        self.message.setText(with_labels(message))

    def _show_point(self, found: point.Point) -> None:
        source, target = found.change.source.reference, found.change.target.reference
        self.answer.setText(tr("On {0} the height is {1:.4f} m.").format(target, found.height + 0))
        rows, cells = [], []
        for quantity, before_and_after in found.values.items():
            unit, digits = ("°", 12) if quantity.is_angle else ("m", 7)
            rows.append(f"{quantity.label} ({unit})")
            cells.append(["" if np.isnan(v) else f"{v + 0:.{digits}f}" for v in before_and_after])
        self.table.fill([tr("On {}").format(source), tr("On {}").format(target)], rows, cells)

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
