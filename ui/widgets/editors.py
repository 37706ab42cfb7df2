"""A widget for each kind of option. Each has ``value``, ``set_value`` and a signal ``changed``."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from qgis.gui import QgsCheckableComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit

from ...core.conversions.option_kinds import Option
from ...core.host.wording import tr
from ...core.references.frames.catalogue import find_named
from ...core.references.reference import Named
from .box_editor import BoxEditor
from .boxes import EllipsoidBox, SectionBox
from .crs_editor import CrsEditor
from .geoid_editor import GeoidEditor


class FieldBox(QComboBox):
    """The fields, each with some of its values, so that field_2 can be told from field_3."""

    def __init__(self, tip: str) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMaxVisibleItems(20)
        self.setToolTip(tip)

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


class FieldsBox(QgsCheckableComboBox):
    """Any number of the fields."""

    changed = pyqtSignal()

    def __init__(self, tip: str) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setToolTip(tip)
        self.checkedItemsChanged.connect(self.changed)

    def offer(self, fields: Collection[str], without: str, chosen: Any) -> None:
        """``without`` is shown while no field is checked."""
        was_blocked = self.blockSignals(True)
        self.clear()
        self.addItems(list(fields))
        self.setDefaultText(without)
        self.set_value(chosen)
        self.blockSignals(was_blocked)

    def value(self) -> list[str]:
        return list(self.checkedItems())

    def set_value(self, value: Any) -> None:
        self.deselectAllOptions()
        self.setCheckedItems([str(each) for each in value] if isinstance(value, list) else [])


class EllipsoidEditor(BoxEditor):
    def __init__(self, option: Option) -> None:
        super().__init__(EllipsoidBox(option.hint))

    def describe(self) -> str:
        """The ellipsoid and tide system of a mission or a frame; an ellipsoid's a and 1/f."""
        named = _named(self.value())
        if named is None:
            return tr("Not a known mission, frame or ellipsoid") if self.value() else ""
        ellipsoid = named.ellipsoid
        if named.is_frame:
            return tr("Frame {0}: {1} ellipsoid, {2}").format(
                named.frame, ellipsoid.name, named.tide
            )
        if named.frame:
            tide = named.tide or tr("tide system unconfirmed")
            return tr("{0} ellipsoid, {1}").format(ellipsoid.name, tide)
        return f"a = {ellipsoid.a:.12g} m, 1/f = {ellipsoid.inverse_flattening:.12g}"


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


def tide_of(text: str) -> str:
    """The tide system that a mission or a frame gives, if the text names one."""
    named = _named(text)
    return named.tide if named else ""


def _named(text: str) -> Named | None:
    try:
        return find_named(text)
    except ValueError:
        return None


def editor_for(option: Option) -> Any:
    kinds: dict[str, Any] = {
        "ellipsoid": EllipsoidEditor,
        "geoid": GeoidEditor,
        "crs": CrsEditor,
        "number": lambda option: BoxEditor(SectionBox(option.hint)),
        "choice": _ChoiceEditor,
        "flag": _FlagEditor,
    }
    editor = kinds.get(option.kind, _TextEditor)(option)
    editor.setToolTip(option.help)
    return editor
