"""The inputs of a conversion. Only those that the chosen conversion needs are shown."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QLabel, QVBoxLayout, QWidget

from ...core.conversions import options
from ...core.conversions.catalogue import CONVERSIONS
from ...core.conversions.operation import Conversion
from ...core.conversions.option_kinds import Option
from ...core.conversions.quantities import HEIGHT, Quantity
from ...core.geodesy import get_ellipsoid
from ...core.host.wording import tr
from ...core.values import field_names
from ..widgets.editors import editor_for
from ..widgets.labels import plain_label
from .source_picker import SourcePicker


class Form(QWidget):
    """Every row is built once, in tab order, and hidden where it does not apply."""

    changed, input_changed = pyqtSignal(), pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.source, self.conversions = SourcePicker(), QComboBox()
        for conversion in CONVERSIONS.values():
            self.conversions.addItem(conversion.title, conversion.id)
        self.advanced = QgsCollapsibleGroupBoxBasic()
        self.advanced.setScrollOnExpand(False)
        self._folded = QWidget()
        QVBoxLayout(self.advanced).addWidget(self._folded)
        self._main, self._more = QFormLayout(), QFormLayout(self._folded)
        self._more.setContentsMargins(0, 0, 0, 0)
        self._rows: list[tuple[QFormLayout, list[QWidget], Any]] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(self._main)
        layout.addWidget(self.advanced)

        self._add_row(self._main, tr("&Input"), self.source, None)
        self._add_row(self._main, tr("Con&version"), self.conversions, None)
        self._field_boxes: dict[Quantity, QComboBox] = {}
        self._editors: dict[Option, Any] = {}
        self._input: str | None = None
        # For an editor that shows a guess: the user's own value, and the guess.
        self._guesses: dict[Any, tuple[str, str]] = {}
        self._add_fields()
        self._add_options()
        self._show_rows()
        self.advanced.setCollapsed(True)
        self.source.replaced.connect(self._guess_fields)
        self.source.changed.connect(self.changed)
        self._field_boxes[HEIGHT].activated.connect(self._guess_mission)
        self.conversions.currentIndexChanged.connect(self._show_rows)
        self.changed.connect(self._title_advanced)
        self._guess_fields()

    @property
    def conversion(self) -> Conversion:
        return CONVERSIONS[self.conversions.currentData()]

    @property
    def field_boxes(self) -> dict[str, QComboBox]:
        """The drop-downs of the chosen conversion's fields, by parameter."""
        return {each.parameter: self._field_boxes[each] for each in self.conversion.reads}

    @property
    def editors(self) -> dict[str, Any]:
        """The editors of the chosen conversion's options, by parameter."""
        return {each.name: self._editors[each] for each in self._options}

    def parameters(self) -> dict[str, Any]:
        """The algorithm's parameters that differ from their defaults, but for its two ends."""
        values = {name: box.currentData() for name, box in self.field_boxes.items()}
        for option in self._options:
            if (value := self._editors[option].value()) != option.default:
                values[option.name] = value
        return {name: value for name, value in values.items() if value}

    def state(self) -> dict[str, Any]:
        """What is worth remembering: the conversion, and every option's value but for guesses."""
        values = {option.name: self._own_value(editor) for option, editor in self._editors.items()}
        values.update({name: self._own_value(editor) for name, editor in self.editors.items()})
        return {"conversion": self.conversion.id, **values}

    def restore(self, state: dict[str, Any]) -> None:
        self.conversions.setCurrentIndex(max(self.conversions.findData(state.get("conversion")), 0))
        self._drop_guesses()
        for option, editor in self._editors.items():
            if option.name in state:
                editor.set_value(state[option.name])
        self._guess_mission()

    @property
    def _options(self) -> tuple[Option, ...]:
        return (*self.conversion.options, *options.COMMON)

    def _add_fields(self) -> None:
        everything = (pair for each in CONVERSIONS.values() for pair in enumerate(each.reads[::-1]))
        for _, quantity in sorted(dict.fromkeys(everything), key=lambda pair: -pair[0]):
            box = self._field_boxes[quantity] = QComboBox()
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            box.setToolTip(quantity.help)
            box.currentIndexChanged.connect(self.changed)
            self._add_row(self._main, quantity.label, box, quantity)

    def _add_options(self) -> None:
        own = [option for each in CONVERSIONS.values() for option in each.options]
        listed = sorted(dict.fromkeys([*options.COMMON, *own]), key=lambda o: o.kind == "flag")
        for option in listed:
            editor = self._editors[option] = editor_for(option)
            editor.changed.connect(self.changed)
            label = "" if option.kind == "flag" else option.label
            self._add_row(self._more if option.advanced else self._main, label, editor, option)
        source, target = (self._editors[each] for each in options.PAIR)
        source.set_value("TOPEX")
        target.set_value("WGS84")
        target.add_swap_button(source)
        note = plain_label(options.NOT_A_DATUM_SHIFT, small=True)
        self._add_row(self._main, "", note, options.TARGET_ELLIPSOID)

    def _add_row(self, layout: QFormLayout, text: str, widget: QWidget, subject: Any) -> None:
        widgets = [widget]
        if text:
            widgets.insert(0, QLabel(text))
            widgets[0].setBuddy(widget)
        layout.addRow(*widgets)
        self._rows.append((layout, widgets, subject))

    def _show_rows(self) -> None:
        # A hidden row would still take up the layout's spacing, so it leaves the layout too.
        for layout in (self._main, self._more):
            while layout.rowCount():
                layout.takeRow(0)
        for layout, widgets, subject in self._rows:
            applies = subject in (None, *self.conversion.reads, *self._options)
            if applies:
                layout.addRow(*widgets)
            for widget in widgets:
                widget.setVisible(applies)
        self.conversions.setToolTip(f"<p>{self.conversion.help}</p>")
        self.changed.emit()

    def _guess_fields(self) -> None:
        """Offer the input's fields. A choice made for this same input stays."""
        names = self.source.field_names()
        previous, self._input = self._input, self.source.identity()
        for quantity, box in self._field_boxes.items():
            chosen = box.currentData()
            if previous != self._input or (chosen and chosen not in names):
                chosen = field_names.guess(quantity, names)
            box.clear()
            box.addItem(self._without_field(quantity), "")
            for name in names:
                box.addItem(name, name)
            box.setCurrentIndex(max(box.findData(chosen), 0))
        if previous != self._input:
            self._guess_mission()
            self.input_changed.emit()
        self.changed.emit()

    def _without_field(self, quantity: Quantity) -> str:
        layer = self.source.layer()
        if quantity is HEIGHT:
            return tr("Z of the geometry, else 0")
        has_geometry = layer is None or layer.isSpatial()
        return tr("From the geometry") if quantity.axis and has_geometry else tr("Choose a field")

    def _guess_mission(self) -> None:
        mission = field_names.mission_of(self._field_boxes[HEIGHT].currentData() or "")
        source, target = (self._editors[each] for each in options.PAIR)
        self._drop_guesses()
        if mission:
            self._guess(source, mission)
            if target.ellipsoid() == source.ellipsoid():
                is_wgs84 = source.ellipsoid() == get_ellipsoid("WGS84")
                self._guess(target, "TOPEX" if is_wgs84 else "WGS84")

    def _guess(self, editor: Any, value: str) -> None:
        self._guesses[editor] = editor.value(), value
        editor.set_value(value)

    def _own_value(self, editor: Any) -> Any:
        own, guess = self._guesses.get(editor, (None, None))
        return own if editor.value() == guess else editor.value()

    def _drop_guesses(self) -> None:
        """A guess for one input would pass for a finding about the next."""
        for editor in self._guesses:
            editor.set_value(self._own_value(editor))
        self._guesses.clear()

    def _title_advanced(self) -> None:
        """Say in the title what is set, so that nothing folded away acts unseen."""
        values = self.parameters()
        shown = [
            str(values[option.name]) if option.kind == "choice" else option.name
            for option in self._options
            if option.advanced and option.name in values
        ]
        self.advanced.setTitle(tr("Units and method") + (f": {', '.join(shown)}" if shown else ""))
