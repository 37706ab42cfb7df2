"""The manual that ships with the plugin, in a window that needs no network."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtWidgets import QPushButton, QTextBrowser, QVBoxLayout, QWidget

from ...core.host.wording import tr
from ..resources import ROOT


class HelpWindow(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle(tr("Ellipsoid Tools help"))
        self.page, self.back_button = QTextBrowser(), QPushButton(tr("&Back"))
        self.page.setOpenExternalLinks(True)
        self.page.document().setDocumentMargin(16)
        self.back_button.setEnabled(False)
        self.back_button.clicked.connect(self.page.backward)
        self.page.backwardAvailable.connect(self.back_button.setEnabled)
        layout = QVBoxLayout(self)
        layout.addWidget(self.back_button, 0, Qt.AlignmentFlag.AlignLeft)
        layout.addWidget(self.page)
        self.resize(820, 620)

    def open_at_start(self) -> None:
        self.page.setSource(QUrl.fromLocalFile(str(ROOT / "docs" / "dialog.md")))
        self.show()
        self.raise_()
