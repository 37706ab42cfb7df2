"""The inputs of a conversion. Only those that the chosen conversion needs are shown."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from html import escape
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QFormLayout, QLabel, QSpinBox, QVBoxLayout, QWidget

from ...core.conversions import options, references
from ...core.conversions.catalogue import CONVERSIONS, EVERY_CONVERSION
from ...core.conversions.operation import Conversion
from ...core.conversions.option_kinds import Option
from ...core.conversions.quantities import HEIGHT
from ...core.host.wording import tr
from ...core.values.quantity import Quantity
from ..widgets.editors import FieldBox, editor_for
from .inputs import Input
from .source_picker import SourcePicker

# In the dialog these start switched on, though in Processing they are off.
_AT_FIRST = {options.DETECT_TYPES.name: True, options.MAKE_POINTS.name: True}


def _key(option: Option) -> Hashable:
    """Options that differ only in their words share one editor, and so one value."""
    return option.name, option.choices


class Form(QWidget):
    """Every row is built once, in tab order, and hidden where it does not apply."""

    changed, height_changed = pyqtSignal(), pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.source, self.conversions, self.band = SourcePicker(), QComboBox(), QSpinBox()
        self.input = Input()
        self.advanced = QgsCollapsibleGroupBoxBasic()
        self.advanced.setScrollOnExpand(False)
        self._folded = QWidget()
        QVBoxLayout(self.advanced).addWidget(self._folded)
        self._main, self._more = QFormLayout(), QFormLayout(self._folded)
        self._more.setContentsMargins(0, 0, 0, 0)
        self._rows: dict[Hashable, tuple[QFormLayout, list[QWidget]]] = {}
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(self._main)
        layout.addWidget(self.advanced)

        self._add_row(self._main, tr("&Input"), self.source, self.source)
        self._add_row(self._main, tr("Con&version"), self.conversions, self.conversions)
        self._add_row(self._main, tr("Band"), self.band, self.band)
        self._field_boxes: dict[Quantity, FieldBox] = {}
        self._editors: dict[Hashable, Any] = {}
        self._options: dict[Hashable, Option] = {}
        self._add_fields()
        self._add_options()
        self.advanced.setCollapsed(True)
        self.source.changed.connect(self.changed)
        for signal in (self._field_boxes[HEIGHT].activated, self.band.valueChanged):
            signal.connect(self.height_changed)
        self.height_changed.connect(self.changed)
        self.conversions.currentIndexChanged.connect(self._show_rows)
        self.changed.connect(self._title_advanced)
        self.show_input(self.input, {})

    @property
    def conversion(self) -> Conversion:
        listed = self.input.conversions
        return listed.get(self.conversions.currentData()) or next(iter(listed.values()))

    @property
    def field_boxes(self) -> dict[str, FieldBox]:
        """The drop-downs of the chosen conversion's fields, by parameter."""
        return {each.parameter: self._field_boxes[each] for each in self._quantities}

    @property
    def editors(self) -> dict[str, Any]:
        """The editors of the chosen conversion's options, by parameter."""
        return {each.name: self._editors[_key(each)] for each in self._own_options}

    @property
    def height_field(self) -> str:
        return self._field_boxes[HEIGHT].value()

    def editor(self, option: Option) -> Any:
        return self._editors[_key(option)]

    def parameters(self) -> dict[str, Any]:
        """The algorithm's parameters that differ from their defaults, but for its two ends."""
        values: dict[str, Any] = {name: box.value() for name, box in self.field_boxes.items()}
        for option in self._own_options:
            if (value := self.editor(option).value()) != option.default:
                values[option.name] = value
        if self.input.bands > 1:
            values["BAND"] = self.band.value()
        return {name: value for name, value in values.items() if value}

    def question(self) -> str:
        """What the user has still to say before anything can run, if anything."""
        given, asked = self.parameters(), self.editors
        if references.SOURCE_ELLIPSOID.name in asked:
            if not any(each.name in given for each in references.SOURCE[::2]):
                return tr("What are these heights on? The input does not say, so choose “From”.")
            if not any(each.name in given for each in references.TARGET):
                return tr("What should they be on? Choose “To”.")
        return ""

    def state(self) -> dict[str, Any]:
        """The value of every input, shown or not."""
        values = {self._options[key].name: editor.value() for key, editor in self._editors.items()}
        values.update({each.parameter: box.value() for each, box in self._field_boxes.items()})
        values.update(
            {name: each.value() for name, each in (self.editors | self.field_boxes).items()}
        )
        return {"conversion": self.conversion.id, "BAND": self.band.value(), **values}

    def show_input(self, given: Input, state: dict[str, Any]) -> None:
        """Start on an input with these values. Other fields are guessed, and options reset."""
        self.input = given
        was_blocked = self.conversions.blockSignals(True)
        self.conversions.clear()
        for conversion in given.conversions.values():
            self.conversions.addItem(conversion.title, conversion.id)
        self.conversions.setCurrentIndex(max(self.conversions.findData(state.get("conversion")), 0))
        self.conversions.blockSignals(was_blocked)
        self.band.setRange(1, max(given.bands, 1))
        self.band.setValue(band if isinstance(band := state.get("BAND"), int) else 1)
        for key, editor in self._editors.items():
            option = self._options[key]
            editor.set_value(_AT_FIRST.get(option.name, option.default))
            if option.name in state and state[option.name] != editor.value():
                editor.set_value(state[option.name])
        self.show_fields(given, state)

    def show_fields(self, given: Input, state: dict[str, Any]) -> None:
        """Offer what the input has now. A choice in the state stays if it can."""
        self.input = given
        for quantity, box in self._field_boxes.items():
            box.offer(given.fields, self._without_field(quantity), state.get(quantity.parameter))
        name = given.system.ellipsoid.name if given.system.ellipsoid else "WGS84"
        hint = tr("That of the CRS: {0}") if given.system.ellipsoid else "{0}"
        hint = tr("That of the record, else {0}") if given.record else hint
        self.editor(options.ELLIPSOID).box.lineEdit().setPlaceholderText(hint.format(name))
        self._show_rows()

    def offer_recent(self, recent: Callable[[str], list[str]]) -> None:
        for key, editor in self._editors.items():
            if hasattr(editor, "box"):
                editor.box.refill(recent(self._options[key].name))

    @property
    def _own_options(self) -> tuple[Option, ...]:
        return (*self.conversion.options, *self.input.more_options)

    @property
    def _quantities(self) -> tuple[Quantity, ...]:
        """A longitude that only points need is no use to a layer with geometry."""
        if not self.input.has_fields:
            return ()
        return self.conversion.reads if self.input.has_geometry else self.conversion.offers

    def _add_fields(self) -> None:
        everything = (pair for each in CONVERSIONS.values() for pair in enumerate(each.reads[::-1]))
        for _, quantity in sorted(dict.fromkeys(everything), key=lambda pair: -pair[0]):
            box = self._field_boxes[quantity] = FieldBox(quantity)
            box.currentIndexChanged.connect(self.changed)
            self._add_row(self._main, quantity.label, box, quantity)

    def _add_options(self) -> None:
        own = [option for each in EVERY_CONVERSION for option in each.options]
        for option in sorted([*options.COMMON, *own], key=lambda each: each.kind == "flag"):
            if (key := _key(option)) not in self._editors:
                self._options[key], self._editors[key] = option, editor_for(option)
                self._editors[key].changed.connect(self.changed)
                label = "" if option.kind == "flag" else option.label
                self._add_row(
                    self._more if option.advanced else self._main, label, self._editors[key], key
                )

    def _add_row(self, layout: QFormLayout, text: str, widget: QWidget, key: Hashable) -> None:
        widgets = [widget]
        if text:
            widgets.insert(0, QLabel(text))
            widgets[0].setBuddy(widget)
        layout.addRow(*widgets)
        self._rows[key] = layout, widgets

    def _show_rows(self) -> None:
        shown = {self.source, *self._quantities, *map(_key, self._own_options)}
        shown |= {self.conversions} if len(self.input.conversions) > 1 else set()
        shown |= {self.band} if self.input.bands > 1 else set()
        # A hidden row would still take up the layout's spacing, so it leaves the layout too.
        for layout in (self._main, self._more):
            while layout.rowCount():
                layout.takeRow(0)
        for key, (layout, widgets) in self._rows.items():
            if key in shown:
                layout.addRow(*widgets)
            for widget in widgets:
                widget.setVisible(key in shown)
        for option in self._own_options:
            *label, editor = self._rows[_key(option)][1]
            editor.setToolTip(f"<p>{escape(option.help)}</p>")
            for each in label:
                each.setText(option.label)
            if option.kind == "ellipsoid" and option is not options.ELLIPSOID:
                editor.box.lineEdit().setPlaceholderText(option.hint)
        self.conversions.setToolTip(f"<p>{self.conversion.help}</p>")
        self.changed.emit()

    def _without_field(self, quantity: Quantity) -> str:
        """What the first entry says. It offers no geometry that the input lacks."""
        given, is_cartesian = self.input, quantity.axis in ("x", "y", "z")
        fits = given.system.is_geocentric == is_cartesian or (
            is_cartesian and not given.system.ellipsoid
        )
        is_there = given.has_z if quantity.axis in ("height", "z") else given.has_geometry
        if quantity.axis and is_there and fits:
            return tr("Z of the geometry") if quantity is HEIGHT else tr("From the geometry")
        return tr("None: 0 is used") if quantity is HEIGHT else tr("Choose a field")

    def _title_advanced(self) -> None:
        """Say in the title what is set, so that nothing folded away acts unseen."""
        shown = [
            str(value) if option.kind == "choice" else option.label
            for option in self._own_options
            if option.advanced
            and (value := self.editor(option).value()) != _AT_FIRST.get(option.name, option.default)
            and (value or option.name in _AT_FIRST)
        ]
        title = tr("More options") + (f": {', '.join(shown)}" if shown else "")
        self.advanced.setTitle(title[:44] + "…" * (len(title) > 44))
