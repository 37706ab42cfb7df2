"""A widget for each kind of option. Each has ``value``, ``set_value`` and a signal ``changed``."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QLineEdit,
    QToolButton,
    QWidget,
)

from ...core.conversions.option_kinds import Option
from ...core.geodesy import Ellipsoid
from ...core.host.ellipsoids import find_ellipsoid
from ...core.host.wording import tr
from .ellipsoid_box import EllipsoidBox
from .labels import plain_label


class EllipsoidEditor(QWidget):
    """The drop-down, with a and 1/f under it."""

    changed = pyqtSignal()

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.box, self.numbers = EllipsoidBox(not option.required), plain_label(small=True)
        self.numbers.setWordWrap(False)
        self.setFocusProxy(self.box)
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(1)
        self._grid.addWidget(self.box, 0, 0, 1, 2)
        self._grid.addWidget(self.numbers, 1, 0, 1, 2)
        self._grid.setColumnStretch(0, 1)
        self.box.currentTextChanged.connect(self._describe)

    def value(self) -> str:
        return self.box.currentText()

    def set_value(self, value: Any) -> None:
        self.box.set_text(str(value))

    def ellipsoid(self) -> Ellipsoid | None:
        try:
            return find_ellipsoid(self.value())
        except ValueError:
            return None

    def add_swap_button(self, other: EllipsoidEditor) -> None:
        self._other, self.swap_button = other, QToolButton()
        self.swap_button.setText(tr("Swap"))
        self.swap_button.setToolTip(tr("Swap the two ellipsoids"))
        self.swap_button.clicked.connect(self._swap)
        self._grid.addWidget(self.box, 0, 0)
        self._grid.addWidget(self.swap_button, 0, 1)

    def _swap(self) -> None:
        mine = self.value()
        self.set_value(self._other.value())
        self._other.set_value(mine)

    def _describe(self) -> None:
        found = self.ellipsoid()
        if found:
            name = f"{found.name[:16]}: " if found.name not in self.value() else ""
            text = f"{name}a = {found.a:.12g} m, 1/f = {found.inverse_flattening:.12g}"
        else:
            text = tr("Not a known ellipsoid") if self.value() else ""
        self.numbers.setText(text)
        self.changed.emit()


class _ChoiceEditor(QComboBox):
    changed = pyqtSignal()

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.addItems(option.choices)
        self.set_value(option.default)
        self.currentIndexChanged.connect(self.changed)

    def value(self) -> str:
        return self.currentText()

    def set_value(self, value: Any) -> None:
        self.setCurrentText(str(value))


class _FlagEditor(QCheckBox):
    changed = pyqtSignal()

    def __init__(self, option: Option) -> None:
        super().__init__(option.label)
        self.toggled.connect(self.changed)

    def value(self) -> bool:
        return self.isChecked()

    def set_value(self, value: Any) -> None:
        self.setChecked(value is True)


class _TextEditor(QLineEdit):
    changed = pyqtSignal()

    def __init__(self, option: Option) -> None:
        super().__init__()
        self.textChanged.connect(self.changed)

    def value(self) -> str:
        return self.text()

    def set_value(self, value: Any) -> None:
        self.setText(str(value))


def editor_for(option: Option) -> Any:
    kinds: dict[str, Any] = {
        "ellipsoid": EllipsoidEditor,
        "choice": _ChoiceEditor,
        "flag": _FlagEditor,
    }
    editor = kinds.get(option.kind, _TextEditor)(option)
    editor.setToolTip(option.help)
    return editor
