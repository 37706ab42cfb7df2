"""The inputs of a conversion. A row appears when it matters."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QSpinBox

from ...core.conversions import options, quantities
from ...core.conversions.catalogue import EVERY_CONVERSION
from ...core.conversions.conversion import Conversion
from ...core.conversions.option_kinds import Option, Settings
from ...core.conversions.quantities import HEIGHT
from ...core.conversions.reference_options import (
    NEW_LATITUDE,
    OUTPUT_UNIT,
    SOURCE,
    TARGET,
    WRITE_VERTICAL_CRS,
)
from ...core.host.errors import RunError
from ...core.host.wording import for_screen, tr
from ...core.references import suggestions
from ...core.references.account import Account
from ...core.references.geoids.models import Model
from ...core.references.reference import Place, Z
from ...core.references.witnessing.claims import Aspect
from ...core.references.witnessing.evidence import Evidence
from ...core.runs.fields_crs import question_about_crs
from ...core.values import field_names
from ...core.values.quantity import Quantity
from ..widgets.editors import FieldBox, editor_for
from ..widgets.labels import plain_label
from ..widgets.reference_rows import ReferenceRows
from ..widgets.rows import Rows
from .inputs import Input
from .position import Position, likeliest_field, position_in
from .source_picker import SourcePicker

# In the dialog these start switched on, though in Processing they are off.
_ON_AT_FIRST = (options.DETECT_TYPES, options.MAKE_POINTS, WRITE_VERTICAL_CRS)
_FIELD_ORDER = (
    quantities.LONGITUDE,
    quantities.X,
    quantities.LATITUDE,
    quantities.GEOCENTRIC_LATITUDE,
    quantities.COLATITUDE,
    quantities.Y,
    HEIGHT,
    quantities.Z,
    quantities.U,
    quantities.RADIUS,
)


def _key(option: Option) -> Hashable:
    """Options that mean the same share one editor, whose value survives a change of conversion."""
    name = SOURCE.ellipsoid.name if option is options.ELLIPSOID else option.name
    return name, option.choices


def _rank(option: Option) -> tuple[bool, bool]:
    """The units may be asked about, and so come beside the fields. Check boxes come last."""
    is_beside_fields = option in (options.ANGLE_UNIT, options.LENGTH_UNIT)
    return option.advanced and not is_beside_fields, option.kind == "flag"


class Form(Rows):
    changed = pyqtSignal()
    height_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.source = SourcePicker()
        self.conversions = QComboBox()
        self.band = QSpinBox()
        self.unit_note = plain_label(small=True)
        self.tide_note = plain_label(small=True)
        self.input = Input()
        # The parameters that are under “More options” now.
        self.folded: set[str] = set()
        self._position = Position()
        self._field_boxes: dict[Quantity, FieldBox] = {}
        self._editors: dict[Hashable, Any] = {}
        self._options: dict[Hashable, Option] = {}
        self.add_row(self.source, tr("&Input"), self.source)
        self.add_row(self.conversions, tr("Con&version"), self.conversions)
        self.add_row(self.band, tr("Band"), self.band)
        self._add_fields()
        self._add_options()
        self.source_rows = ReferenceRows(SOURCE, self.editor)
        self.target_rows = ReferenceRows(TARGET, self.editor)
        self.source.changed.connect(self.changed)
        self._field_boxes[HEIGHT].activated.connect(self.height_changed)
        self.band.valueChanged.connect(self.height_changed)
        self.height_changed.connect(self.changed)
        self.conversions.currentIndexChanged.connect(self._relabel)
        self.changed.connect(self._show_rows)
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
        return {option.name: self.editor(option) for option in self._own_options}

    @property
    def evidence(self) -> Evidence:
        evidence = self.input.evidence(self.band.value())
        crs = self._position.crs
        return crs.added_to(evidence) if crs and self.height_place != Z else evidence

    @property
    def height_place(self) -> Place | None:
        """Where the heights would be read, by a conversion that reads any."""
        return self._place_of(HEIGHT)

    def editor(self, option: Option) -> Any:
        return self._editors[_key(option)]

    def parameters(self) -> dict[str, Any]:
        """The algorithm's parameters that differ from their defaults, but for its two ends."""
        values: dict[str, Any] = {name: box.value() for name, box in self.field_boxes.items()}
        for option in self._own_options:
            default = option.read(None) if option.kind == "flag" else option.default
            if (value := self.editor(option).value()) != default:
                values[option.name] = value
        if self.input.bands > 1:
            values["BAND"] = self.band.value()
        return {name: value for name, value in values.items() if value != ""}

    def question(self) -> str:
        """What the user has still to say before anything can run, if anything."""
        if self._position.looks_projected and not self._position.is_explained:
            return for_screen(question_about_crs())
        account = self._account()
        if account is None:
            return ""
        changes_heights = TARGET.ellipsoid.name in self.editors
        if changes_heights and HEIGHT in self._quantities and account.place is None:
            about_place = suggestions.question_about_place(self.evidence, HEIGHT, self.input.fields)
            if about_place:
                return about_place
        about_input = suggestions.question_about_reference(
            account
        ) or suggestions.question_about_unit(self._account_of_lengths() or account)
        if about_input:
            return about_input
        asked = self.parameters()
        has_target = any(option.name in asked for option in TARGET)
        if changes_heights and not has_target:
            return tr("What should they be on? Choose “To”.")
        return ""

    def warnings(self) -> list[str]:
        """What the run cannot know: that a geoid was chosen for a conversion that takes none."""
        geoid = self.editor(SOURCE.geoid).value()
        is_dropped = SOURCE.geoid not in self.conversion.options and HEIGHT in self.conversion.reads
        if geoid.lower() in ("", "none") or not is_dropped or self.conversion.source_option is None:
            return []
        warning = tr(
            "“From geoid” was {0}, but this conversion takes heights as above the ellipsoid. Put "
            "them on it first, with 'Change height reference'."
        )
        return [warning.format(geoid)]

    def state(self) -> dict[str, Any]:
        """The value of every input, shown or not. Of two of one name, the shown one's counts."""
        values = {self._options[key].name: editor.value() for key, editor in self._editors.items()}
        values.update({each.parameter: box.value() for each, box in self._field_boxes.items()})
        shown = self.editors | self.field_boxes
        values.update({name: widget.value() for name, widget in shown.items()})
        return {"conversion": self.conversion.id, "BAND": self.band.value(), **values}

    def show_input(self, given: Input, state: Mapping[str, Any]) -> None:
        """Start on an input with these values. Other fields are guessed, and options reset."""
        self.input = given
        was_blocked = self.blockSignals(True)
        self.conversions.clear()
        for conversion in given.conversions.values():
            self.conversions.addItem(conversion.title, conversion.id)
        self.conversions.setCurrentIndex(max(self.conversions.findData(state.get("conversion")), 0))
        band = state.get("BAND")
        self.band.setRange(1, max(given.bands, 1))
        self.band.setValue(band if isinstance(band, int) else 1)
        for option in self._options.values():
            self.editor(option).set_value(self._first_value(option))
        for option in (*self._options.values(), *self._own_options):
            if option.name in state:
                self.editor(option).set_value(state[option.name])
        self.blockSignals(was_blocked)
        self.show_fields(given, state)

    def show_fields(self, given: Input, state: Mapping[str, Any]) -> None:
        """Offer what the input has now. A choice in the state stays if it can."""
        self.input = given
        # The latitudes depend on the heights.
        for quantity, box in sorted(self._field_boxes.items(), key=lambda e: e[0] is not HEIGHT):
            chosen = state.get(quantity.parameter)
            if chosen not in ("", *given.fields):
                chosen = self._likeliest_field(quantity)
            box.offer(given.fields, self._without_field(quantity), chosen)
        self._relabel()

    def pair_latitudes(self) -> None:
        """After a change of the heights, choose the latitudes that go with them."""
        box = self._field_boxes[quantities.LATITUDE]
        chosen = self._paired_latitudes()
        if not chosen and suggestions.are_converted_latitudes(self.evidence, box.value()):
            chosen = likeliest_field(self.input, quantities.LATITUDE)
        elif not chosen:
            chosen = box.value()
        box.offer(self.input.fields, self._without_field(quantities.LATITUDE), chosen)

    def wants_new_latitudes(self) -> bool:
        """Whether a field of latitudes is read, which the change of ellipsoid moves."""
        name = self._field_boxes[quantities.LATITUDE].value()
        if not name or self._position.is_planar or not self._moves_latitudes():
            return False
        account = self._account()
        return account is not None and suggestions.go_together(self.evidence, name, account)

    def offer_grids(self, needed: Sequence[Model]) -> None:
        for rows in (self.source_rows, self.target_rows):
            rows.offer_grids(needed)

    def offer_recent(self, recent: Callable[[str], list[str]]) -> None:
        for key, editor in self._editors.items():
            if hasattr(editor, "box"):
                editor.box.refill(recent(self._options[key].name))

    @property
    def _own_options(self) -> tuple[Option, ...]:
        return tuple(self.input.options_for(self.conversion))

    @property
    def _quantities(self) -> tuple[Quantity, ...]:
        """A longitude that only points need is no use to a layer with geometry."""
        if not self.input.has_fields:
            return ()
        return self.conversion.reads if self.input.has_geometry else self.conversion.offers

    def _first_value(self, option: Option) -> Any:
        if option.kind == "flag":
            return option in _ON_AT_FIRST or option.read(None)
        return self.input.first_values.get(option.name, option.default)

    def _account_of_lengths(self) -> Account | None:
        """That of the first length that the conversion reads, for its unit."""
        return self._account(next(each for each in self.conversion.reads if not each.is_angle))

    def _account(self, quantity: Quantity = HEIGHT) -> Account | None:
        """As the run would make it. None for granules, and while a setting cannot be read."""
        conversion = self.conversion
        if conversion.source_option is None:
            return None
        given = {option: self.editor(option).value() for option in self._own_options}
        try:
            # An empty box is asked about, and so is no error here.
            settings = Settings(
                {option: value for option, value in given.items() if value}, complete=False
            )
        except RunError:
            return None
        place = self._place_of(quantity) if quantity in conversion.reads else None
        return conversion.account(settings, self.evidence, place)

    def _place_of(self, quantity: Quantity) -> Place | None:
        if self.input.granules:
            return Place("field", "h")
        if self.input.bands:
            return Place("band", str(self.band.value()))
        if name := self._field_boxes[quantity].value():
            return Place("field", name)
        return Z if self.input.has_z else None

    def _likeliest_field(self, quantity: Quantity) -> str:
        given = self.input
        if quantity is quantities.LATITUDE:
            return self._paired_latitudes() or likeliest_field(given, quantity)
        if quantity is not HEIGHT:
            return likeliest_field(given, quantity)
        place = suggestions.likeliest_place(self.evidence, HEIGHT, given.fields, given.has_z)
        return place.name if place else ""

    def _paired_latitudes(self) -> str:
        """A longitude in degrees must go with them, which a table of eastings has not."""
        given = self.input
        if not (given.has_geometry or field_names.guess(quantities.LONGITUDE, list(given.fields))):
            return ""
        return suggestions.paired_latitudes(given.evidence(), self.height_place)

    def _moves_latitudes(self) -> bool:
        account = self._account() if NEW_LATITUDE in self._own_options else None
        if account is None:
            return False
        target = TARGET.stated(Settings({each: self.editor(each).value() for each in TARGET}))
        return suggestions.moves_latitudes(account, target)

    def _add_fields(self) -> None:
        for quantity in _FIELD_ORDER:
            box = FieldBox(quantity.help)
            box.currentIndexChanged.connect(self.changed)
            self._field_boxes[quantity] = box
            self.add_row(quantity, quantity.label, box)

    def _add_options(self) -> None:
        own = [option for conversion in EVERY_CONVERSION for option in conversion.options]
        in_order = [
            options.FIELDS_CRS,
            options.ANGLE_UNIT,
            options.LENGTH_UNIT,
            *own,
            *options.COMMON,
            options.JOIN_ANGLE_CELLS,
            *options.OF_RASTERS,
        ]
        for option in sorted(in_order, key=_rank):
            key = _key(option)
            if key in self._editors:
                continue
            self._options[key] = option
            self._editors[key] = editor_for(option)
            self._editors[key].changed.connect(self.changed)
            if option is not options.REPLACE:  # which stands beside the result
                self.add_row(key, "" if option.kind == "flag" else option.label, self._editors[key])
            if option is options.LENGTH_UNIT:
                self.add_row(self.unit_note, " ", self.unit_note)
            elif option is TARGET.tide:
                self.add_row(self.tide_note, " ", self.tide_note)

    def _relabel(self) -> None:
        """A shared editor takes the words of the chosen conversion's option."""
        for option in self._own_options:
            editor = self.editor(option)
            editor.setToolTip(f"<p>{escape(option.help)}</p>")
            if option.kind != "flag":
                self.set_label(_key(option), option.label)
            if option.kind == "ellipsoid":
                editor.box.lineEdit().setPlaceholderText(option.hint)
        self.conversions.setToolTip(f"<p>{self.conversion.help}</p>")
        self.changed.emit()

    def _follow_position(self) -> None:
        """The labels of its fields, and what no CRS means, depend on their CRS."""
        boxes = {each: self._field_boxes[each] for each in self._quantities}
        names = [box.value() for each, box in boxes.items() if each.axis in ("lon", "lat")]
        self._position = Position()
        if any(names) and options.FIELDS_CRS in self._own_options:
            own = (options.FIELDS_CRS, options.ANGLE_UNIT)
            settings = Settings({option: self.editor(option).value() for option in own})
            self._position = position_in(self.input, names, settings)
        for quantity in boxes:
            self.set_label(quantity, self._position.label_for(quantity))
        self.editor(options.FIELDS_CRS).offer_first_lines(self.input.evidence().declared.crs)

    def _show_rows(self) -> None:
        self._follow_position()
        account = self._account_of_lengths()
        unit_claim = account.best(Aspect.UNIT) if account else None
        has_other_unit = unit_claim is not None and unit_claim.value != "m"
        folded = [option for option in self._own_options if self._is_folded(option, has_other_unit)]
        main: list[Hashable] = [self.source, *self._quantities]
        main += (_key(option) for option in self._own_options if option not in folded)
        if len(self.input.conversions) > 1:
            main.append(self.conversions)
        if self.input.bands > 1:
            main.append(self.band)
        if unit_claim and has_other_unit:
            self.unit_note.setText(suggestions.about_unit(unit_claim))
            main.append(self.unit_note)
        if self.tide_note.text() and TARGET.tide in self._own_options and TARGET.tide not in folded:
            main.append(self.tide_note)
        self.folded = {option.name for option in folded}
        self.arrange(main, list(map(_key, folded)))
        self.title_folded_part([text for text in map(self._setting_in_words, folded) if text])

    def _is_folded(self, option: Option, has_other_unit: bool) -> bool:
        if option is options.REPLACE:
            return False
        if option is NEW_LATITUDE:
            return not (self.editor(option).value() or self._moves_latitudes())
        if option is OUTPUT_UNIT:
            return not has_other_unit and self.editor(option).value() == "auto"
        if option is SOURCE.tide:
            return not self.source_rows.tide_matters(self.target_rows)
        if option is TARGET.tide:
            return not self.target_rows.tide_matters(self.source_rows)
        if option is options.LENGTH_UNIT:
            return not has_other_unit
        position = self._position
        if option is options.FIELDS_CRS:
            return not (position.crs or position.looks_projected or self.editor(option).value())
        if option is options.ANGLE_UNIT:
            return position.is_planar or not position.looks_projected
        return option.advanced

    def _setting_in_words(self, option: Option) -> str:
        """Nothing for an option that is as it started."""
        value = self.editor(option).value()
        if value == self._first_value(option):
            return ""
        return str(value) if option.kind == "choice" else option.label

    def _without_field(self, quantity: Quantity) -> str:
        """What the first entry says. It offers no geometry that the input lacks."""
        system = self.evidence.system
        if quantity.axis in ("x", "y", "z"):
            suits_crs = system.is_geocentric or system.ellipsoid is None
        else:
            suits_crs = bool(quantity.axis) and not system.is_geocentric
        is_there = self.input.has_z if quantity.axis in ("height", "z") else self.input.has_geometry
        if quantity is quantities.LATITUDE and suggestions.has_partner(
            self.evidence, self.height_place
        ):
            return tr("Those that go with the heights")
        if is_there and suits_crs:
            return tr("Z of the geometry") if quantity is HEIGHT else tr("From the geometry")
        return tr("None: 0 is used") if quantity is HEIGHT else tr("Choose a field")
