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
        self.desktop: Any = None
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
        from .ui.desktop import Desktop

        self.initProcessing()
        self.desktop = Desktop(self._iface, self._undo)

    @property
    def action(self) -> Any:
        return self.desktop.actions[0]

    @property
    def dialog(self) -> Any:
        return self.desktop and self.desktop.dialog

    def show_dialog(self) -> None:
        self.desktop.show_dialog()

    def unload(self) -> None:
        self._undo.close()
        self._provider = self.desktop = None
