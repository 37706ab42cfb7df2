"""An editor that is a drop-down with a note under it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QGridLayout, QToolButton, QWidget

from .boxes import SectionBox
from .labels import plain_label


class BoxEditor(QWidget):
    """The note describes the value, and says where it came from if the user did not give it."""

    changed = pyqtSignal()

    def __init__(self, box: SectionBox) -> None:
        super().__init__()
        self.box, self.note = box, plain_label(small=True)
        self._evidence = ("", "")
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(0, 0, 0, 0)
        self.grid.setVerticalSpacing(1)
        self.grid.addWidget(box, 0, 0, 1, 2)
        self.grid.addWidget(self.note, 1, 0, 1, 2)
        self.grid.setColumnStretch(0, 1)
        self.note.hide()
        box.currentTextChanged.connect(self.announce)

    def value(self) -> str:
        return self.box.currentText()

    def set_value(self, value: Any, evidence: str = "") -> None:
        self._evidence = str(value), evidence
        self.box.set_text(str(value))
        self.announce()

    def describe(self) -> str:
        return ""

    def announce(self) -> None:
        value, evidence = self._evidence
        lines = [evidence if value == self.value() else "", self.describe()]
        self.show_note("\n".join(filter(None, lines)))
        self.changed.emit()

    def show_note(self, text: str) -> None:
        self.note.setText(text)
        self.note.setVisible(bool(text))

    def add_button(self, text: str, tip: str, action: Callable[[], None]) -> QToolButton:
        button = QToolButton()
        button.setText(text)
        button.setToolTip(tip)
        button.clicked.connect(action)
        self.grid.addWidget(self.box, 0, 0)
        self.grid.addWidget(button, 0, 1)
        return button
