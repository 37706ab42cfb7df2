"""The manual that ships with the plugin, in a window that needs no network."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtWidgets import QTextBrowser, QWidget

from ...core.host.wording import tr
from ..resources import ROOT


class HelpWindow(QTextBrowser):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowFlag(Qt.WindowType.Window)
        self.setWindowTitle(tr("Ellipsoid Tools help"))
        self.setOpenExternalLinks(True)
        self.document().setDocumentMargin(16)
        self.resize(820, 620)

    def open_at_start(self) -> None:
        self.setSource(QUrl.fromLocalFile(str(ROOT / "docs" / "dialog.md")))
        self.show()
        self.raise_()
