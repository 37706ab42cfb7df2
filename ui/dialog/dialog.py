"""The window: its two tabs and its buttons."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsVectorLayer
from qgis.gui import QgsGui
from qgis.PyQt.QtGui import QHideEvent, QShowEvent
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QMenu, QTabWidget, QVBoxLayout

from ...core.host.wording import tr
from ..resources import icon
from . import settings
from .calculator_tab import CalculatorTab
from .convert_tab import ConvertTab
from .help_window import HelpWindow
from .running import commands


class Dialog(QDialog):
    """Not modal. Closing only hides it, so a run goes on and still delivers its result."""

    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self._iface = iface
        self.setObjectName("EllipsoidToolsDialog")
        self.setWindowTitle("Ellipsoid Tools")
        self.setWindowIcon(icon())
        self.convert, self.calculator = ConvertTab(), CalculatorTab(iface.mapCanvas())
        self.tabs = QTabWidget()
        self.tabs.addTab(self.convert, tr("Convert a &layer"))
        self.tabs.addTab(self.calculator, tr("On&e point"))
        self.help_window = HelpWindow(self)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tabs)
        layout.addWidget(self._make_buttons())
        self.run_button.setDefault(True)
        self.resize(1060, 600)
        QgsGui.enableAutoGeometryRestore(self)

        stored = settings.load()
        self.convert.form.restore(stored)
        for name, editor in self._calculator_editors().items():
            editor.set_value(stored.get(name, editor.value()))
        self.convert.readiness_changed.connect(self._enable_buttons)
        self.tabs.currentChanged.connect(self._enable_buttons)
        self._enable_buttons()

    def dispose(self) -> None:
        """Stop all work and go away, as the plugin unloads."""
        self.close()
        self.convert.abandon()
        self.calculator.map_tool.deleteLater()
        self.deleteLater()

    def showEvent(self, event: QShowEvent) -> None:
        layer = self._iface.activeLayer()
        if not event.spontaneous() and isinstance(layer, QgsVectorLayer):
            self.convert.form.source.layers.setLayer(layer)
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self.calculator.stop_picking()
        self._remember()
        super().hideEvent(event)

    def _make_buttons(self) -> QDialogButtonBox:
        standard, roles = QDialogButtonBox.StandardButton, QDialogButtonBox.ButtonRole
        box = QDialogButtonBox(standard.Help | standard.Close)
        self.help_button = box.button(standard.Help)
        self.copy_button = box.addButton(tr("Copy &as"), roles.ResetRole)
        self.run_button = box.addButton(tr("&Run"), roles.AcceptRole)
        for button in box.buttons():
            button.setAutoDefault(False)
        menu = QMenu(self)
        for label, write in (
            (tr("qgis_process command"), commands.as_command),
            (tr("Python"), commands.as_python),
        ):
            menu.addAction(label, partial(self.convert.copy, write))
        self.copy_button.setMenu(menu)
        box.accepted.connect(self._run)
        box.rejected.connect(self.close)
        box.helpRequested.connect(self.help_window.open_at_start)
        return box

    def _calculator_editors(self) -> dict[str, Any]:
        return {"point_source": self.calculator.source, "point_target": self.calculator.target}

    def _remember(self) -> None:
        point = {name: editor.value() for name, editor in self._calculator_editors().items()}
        settings.save({**self.convert.form.state(), **point})

    def _run(self) -> None:
        self._remember()
        self.convert.run()

    def _enable_buttons(self) -> None:
        applies = self.tabs.currentWidget() is self.convert and self.convert.has_input
        self.copy_button.setEnabled(applies)
        self.run_button.setEnabled(applies and self.convert.can_run)
