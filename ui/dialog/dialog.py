"""The window: its tabs and its buttons."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

from qgis.core import Qgis, QgsRasterLayer, QgsVectorLayer
from qgis.gui import QgsGui
from qgis.PyQt.QtGui import QHideEvent, QShowEvent
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QMenu,
    QTabWidget,
    QVBoxLayout,
)

from ...core.host.errors import RunError
from ...core.host.wording import tr
from ..resources import icon
from ..viewfinder import Viewfinder
from ..widgets.boxes import WheelGuard
from ..widgets.geoid_editor import GeoidEditor
from .calculator_tab import CalculatorTab
from .convert_tab import ConvertTab
from .differences.tab import DifferencesTab
from .help_window import HelpWindow
from .running import commands
from .settings import Memory


class Dialog(QDialog):
    """Not modal. Closing only hides it, so a run goes on and still delivers its result."""

    def __init__(self, iface: Any) -> None:
        super().__init__(iface.mainWindow())
        self._iface = iface
        self.setObjectName("EllipsoidToolsDialog")
        self.setWindowTitle("Ellipsoid Tools")
        self.setWindowIcon(icon())
        self._memory = Memory()
        self.convert = ConvertTab(self._memory)
        self.calculator = CalculatorTab(iface.mapCanvas())
        self.differences = DifferencesTab(self._memory)
        self._viewfinder = Viewfinder(iface.mapCanvas(), self)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.convert, tr("&Layer or file"))
        self.tabs.addTab(self.calculator, tr("On&e point"))
        self.tabs.addTab(self.differences, tr("&Differences"))
        self.help_window = HelpWindow(self)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tabs)
        layout.addWidget(self._make_buttons())
        self.run_button.setDefault(True)
        self.resize(1120, 660)
        QgsGui.enableAutoGeometryRestore(self)

        self.calculator.restore(self._memory.point)
        WheelGuard(self)
        for tab in (self.convert, self.differences):
            tab.run_bar.reported.connect(partial(self._tell_if_hidden, tab))
            tab.run_bar.added.connect(self._viewfinder.show)
            tab.readiness_changed.connect(self._enable_buttons)
        self.convert.run_bar.added.connect(self.differences.move_to)
        self.tabs.currentChanged.connect(self._enable_buttons)
        self._enable_buttons()

    def dispose(self) -> None:
        """Stop all work and go away, as the plugin unloads."""
        self.close()
        self.convert.abandon()
        self.differences.run_bar.abandon()
        for editor in self.findChildren(GeoidEditor):
            editor.abandon()
        self.calculator.map_tool.deleteLater()
        self.deleteLater()

    def showEvent(self, event: QShowEvent) -> None:
        layer = self._iface.activeLayer()
        if (
            not event.spontaneous()
            and isinstance(layer, (QgsVectorLayer, QgsRasterLayer))
            and layer.providerType() != "wms"
        ):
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
            menu.addAction(label, partial(self._copy, write))
        self.copy_button.setMenu(menu)
        box.accepted.connect(self._run)
        box.rejected.connect(self.close)
        box.helpRequested.connect(self.help_window.open_at_start)
        return box

    @property
    def _running_tab(self) -> ConvertTab | DifferencesTab | None:
        """The tab in view, if it is one that runs an algorithm."""
        tabs = self.convert, self.differences
        return next((tab for tab in tabs if tab is self.tabs.currentWidget()), None)

    def _copy(self, write: Callable[[commands.Command], str]) -> None:
        if (tab := self._running_tab) is not None:
            try:
                QApplication.clipboard().setText(write(tab.command()))
            except RunError as error:
                tab.preview.show_messages([str(error)], [])

    def _remember(self, has_run: bool = False) -> None:
        editors = self.calculator.editors.items()
        self._memory.point = {option.name: editor.value() for option, editor in editors}
        for tab in (self.convert, self.differences):
            tab.remember(has_run and tab is self._running_tab)
        self._memory.save()

    def _tell_if_hidden(self, tab: Any, warnings: list[str], notes: list[str]) -> None:
        """A failure or a warning stays in QGIS's message bar until it is dismissed."""
        if self.isVisible() and not self.isMinimized():
            return
        bar = tab.run_bar
        if bar.has_failed:
            level = Qgis.MessageLevel.Critical
        elif warnings:
            level = Qgis.MessageLevel.Warning
        else:
            level = Qgis.MessageLevel.Success
        text = escape(" ".join([bar.status.text(), *map(tab.in_words, warnings)]))
        seconds = 0 if warnings else 15
        self._iface.messageBar().pushMessage(self.windowTitle(), text, level, seconds)

    def _run(self) -> None:
        if (tab := self._running_tab) is not None:
            self._remember(has_run=True)
            tab.run()

    def _enable_buttons(self) -> None:
        tab = self._running_tab
        self.copy_button.setEnabled(tab is not None and tab.has_input)
        self.run_button.setEnabled(tab is not None and tab.can_run)
