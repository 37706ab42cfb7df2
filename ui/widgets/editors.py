"""A widget for each kind of option. Each has ``value``, ``set_value`` and a signal ``changed``."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit

from ...core.conversions.option_kinds import Option
from ...core.conversions.reference_options import End
from ...core.geodesy.names import mission_tide
from ...core.host.ellipsoids import find_ellipsoid
from ...core.host.wording import tr
from ...core.values.quantity import Quantity
from .box_editor import BoxEditor
from .boxes import EllipsoidBox, SectionBox
from .geoid_editor import GeoidEditor


class FieldBox(QComboBox):
    """The fields, each with some of its values, so that field_2 can be told from field_3."""

    def __init__(self, quantity: Quantity) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMaxVisibleItems(20)
        self.setToolTip(quantity.help)

    def offer(self, fields: Mapping[str, Sequence[str]], without: str, chosen: Any) -> None:
        """``without`` is the entry for no field."""
        was_blocked = self.blockSignals(True)
        self.clear()
        self.addItem(without, "")
        for name, samples in fields.items():
            self.addItem(f"{name}   ({';  '.join(samples)})" if samples else name, name)
        self.set_value(chosen)
        self.blockSignals(was_blocked)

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


def tide_matters(end: End, editor: Callable[[Option], Any]) -> bool:
    """Whether a reference's tide system is worth a row: it is set, or no mission settles it."""
    if editor(end.tide).value() != "auto":
        return True
    ellipsoid, geoid = editor(end.ellipsoid).value(), editor(end.geoid).value()
    is_begun = bool(ellipsoid) or geoid.lower() not in ("", "none")
    return is_begun and not mission_tide(ellipsoid)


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
