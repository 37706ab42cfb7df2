"""A widget for each kind of option. Each has ``value``, ``set_value`` and a signal ``changed``."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit

from ...core.conversions.option_kinds import Option
from ...core.geodesy.names import mission_tide
from ...core.host.ellipsoids import find_ellipsoid
from ...core.host.wording import tr
from ...core.values import field_names
from ...core.values.quantity import Quantity
from .box_editor import BoxEditor
from .boxes import EllipsoidBox, SectionBox
from .geoid_editor import GeoidEditor


class FieldBox(QComboBox):
    """The fields, each with some of its values, so that field_2 can be told from field_3."""

    def __init__(self, quantity: Quantity) -> None:
        super().__init__()
        self._quantity = quantity
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMaxVisibleItems(20)
        self.setToolTip(quantity.help)

    def offer(self, fields: Mapping[str, Sequence[str]], without: str, chosen: Any) -> None:
        """``without`` is the entry for no field. Unless ``chosen`` is one of them, guess."""
        self.clear()
        self.addItem(without, "")
        for name, samples in fields.items():
            self.addItem(f"{name}   ({';  '.join(samples)})" if samples else name, name)
        if chosen not in ("", *fields):
            chosen = field_names.guess(self._quantity, list(fields))
        self.set_value(chosen)

    def value(self) -> str:
        return self.currentData() or ""

    def set_value(self, value: str) -> None:
        self.setCurrentIndex(max(self.findData(value), 0))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 520))
        super().showPopup()


class EllipsoidEditor(BoxEditor):
    def __init__(self, option: Option) -> None:
        super().__init__(EllipsoidBox(option.hint))

    def describe(self) -> str:
        """A mission's ellipsoid and tide system; an ellipsoid's a and 1/f."""
        try:
            found = find_ellipsoid(self.value())
        except ValueError:
            return tr("Not a known ellipsoid") if self.value() else ""
        if (tide := mission_tide(self.value())) is not None:
            return tr("{0} ellipsoid, {1}").format(
                found.name, tide or tr("tide system unconfirmed")
            )
        return f"a = {found.a:.12g} m, 1/f = {found.inverse_flattening:.12g}"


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
        "geoid": GeoidEditor,
        "number": lambda option: BoxEditor(SectionBox(option.hint)),
        "choice": _ChoiceEditor,
        "flag": _FlagEditor,
    }
    editor = kinds.get(option.kind, _TextEditor)(option)
    editor.setToolTip(option.help)
    return editor
