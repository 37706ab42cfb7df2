"""Adds the provider, the expression functions and the dialog to QGIS, and takes them away again."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QLocale, QTranslator


class Plugin:
    """``qgis_process`` passes no ``iface`` and calls only ``initProcessing``."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._undo = ExitStack()
        self._provider: Any = None
        self.action: Any = None
        self.dialog: Any = None
        # Labels are translated as their modules load, so those imports wait until after this.
        translator, folder = QTranslator(), Path(__file__).parent / "resources" / "i18n"
        if translator.load(QLocale(QgsApplication.locale()), "ellipsoid_tools", "_", str(folder)):
            QCoreApplication.installTranslator(translator)
            self._undo.callback(QCoreApplication.removeTranslator, translator)

    def initProcessing(self) -> None:
        from .ui import expressions
        from .ui.algorithms import provider

        if self._provider is None:
            self._provider = self._undo.enter_context(provider.registered())
            self._undo.enter_context(expressions.registered())

    def initGui(self) -> None:
        from qgis.PyQt.QtWidgets import QAction

        from .core.host.wording import tr
        from .ui.resources import icon

        self.initProcessing()
        self.action = QAction(icon(), tr("Ellipsoid Tools…"), self._iface.mainWindow())
        self.action.setObjectName("ellipsoidToolsAction")
        self.action.triggered.connect(self.show_dialog)
        self._undo.callback(self.action.deleteLater)
        self._iface.addToolBarIcon(self.action)
        self._undo.callback(self._iface.removeToolBarIcon, self.action)
        self._iface.addPluginToVectorMenu("Ellipsoid Tools", self.action)
        self._undo.callback(self._iface.removePluginVectorMenu, "Ellipsoid Tools", self.action)

    def show_dialog(self) -> None:
        from .ui.dialog.dialog import Dialog

        if self.dialog is None:
            self.dialog = Dialog(self._iface)
            self._undo.callback(self.dialog.dispose)
        self.dialog.show()
        self.dialog.raise_()
        self.dialog.activateWindow()

    def unload(self) -> None:
        self._undo.close()
        self._provider = self.action = self.dialog = None
