"""The inputs of a difference: two sides, and how they are compared."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from html import escape
from typing import Any

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox

from ....core.conversions.differences.dem_options import DEM_REFERENCE, DEM_UNIT, account_of_dem
from ....core.conversions.differences.subtract_dem import SUBTRACT_DEM
from ....core.conversions.differences.track_options import (
    CROSSOVERS,
    INPUT_TRACKS,
    MAX_DAYS,
    MAX_DISTANCE,
    MAX_GAP,
    MIN_ANGLE,
    ORDER,
    OTHER_TRACKS,
    REPEATS,
    TrackComparison,
)
from ....core.conversions.option_kinds import Option, Settings
from ....core.conversions.options import LENGTH_UNIT, NODATA
from ....core.conversions.reference_options import EPOCH, GRIDS, SOURCE
from ....core.host.errors import RunError
from ....core.host.wording import tr
from ....core.references import suggestions
from ....core.references.account import Account, account_of
from ....core.references.comparison import is_difference
from ....core.references.geoids.models import Model
from ....core.references.reference import Place
from ....core.references.witnessing.claims import Aspect
from ...algorithms.differences import CompareTracks, SubtractDem
from ...widgets.editors import editor_for
from ...widgets.rows import Rows
from ..inputs import key_of
from ..running.commands import Chosen
from ..settings import Memory
from .layers import LayerBox, is_dem, is_points, project_layers
from .side_rows import SideRows

_METHODS = {CROSSOVERS: tr("Where they cross"), REPEATS: tr("Where they run side by side")}
_FOR_TRACKS: tuple[Option, ...] = (ORDER, MAX_DAYS, MAX_DISTANCE, MAX_GAP, MIN_ANGLE, NODATA)
_FOR_A_DEM: tuple[Option, ...] = (EPOCH, *GRIDS, NODATA)


class DifferenceForm(Rows):
    """``replaced`` means other layers, and ``changed`` any other value."""

    replaced = pyqtSignal()
    changed = pyqtSignal()

    def __init__(self, memory: Memory) -> None:
        super().__init__()
        self._memory = memory
        self.points_box = LayerBox()
        self.other_box = LayerBox()
        self.method_box = QComboBox()
        for method, text in _METHODS.items():
            self.method_box.addItem(f"{text}: {method.title}", method.id)
        self.points = SideRows(SOURCE, LENGTH_UNIT)
        self.other = SideRows(OTHER_TRACKS.reference, OTHER_TRACKS.unit)
        self.dem = SideRows(DEM_REFERENCE, DEM_UNIT)
        self.editors = {option: editor_for(option) for option in (*_FOR_TRACKS, *_FOR_A_DEM)}
        # The parameters that are under “More options” now.
        self.folded: set[str] = set()
        self._shown_ids: tuple[str, str] | None = None
        self._add_rows()
        self.points_box.activated.connect(self._points_chosen)
        self.other_box.activated.connect(self._follow_boxes)
        for part in (self.points, self.other, self.dem, *self.editors.values()):
            part.changed.connect(self.changed)
        self.method_box.currentIndexChanged.connect(self.changed)
        self.changed.connect(self._show_rows)
        self._offer_recent()

    @property
    def has_dem(self) -> bool:
        return bool(self.dem.input.address)

    @property
    def method(self) -> TrackComparison:
        return list(_METHODS)[self.method_box.currentIndex()]

    @property
    def sides(self) -> list[SideRows]:
        return [self.points, *(side for side in (self.other, self.dem) if side.input.address)]

    def choose_method(self, method_id: object) -> None:
        self.method_box.setCurrentIndex(max(self.method_box.findData(method_id), 0))

    def algorithm(self) -> Any:
        return SubtractDem() if self.has_dem else CompareTracks(self.method)

    def layers(self) -> dict[str, Chosen]:
        """By parameter."""
        names = "INPUT", "DEM" if self.has_dem else "OTHER"
        return {name: side.chosen for name, side in zip(names, self.sides)}

    def parameters(self) -> dict[str, Any]:
        """Those that differ from their defaults, but for the layers and the output."""
        values: dict[str, Any] = {"HEIGHT_FIELD": self.points.height.value()}
        if self.has_dem:
            values["BAND"] = self.dem.band.value() if self.dem.input.bands > 1 else 0
        else:
            for side, names in zip(self.sides, (INPUT_TRACKS, OTHER_TRACKS)):
                values[names.height] = side.height.value()
                values[names.tracks] = side.tracks.value()
                values[names.time] = side.time.value()
        for option, editor in self._own_editors.items():
            if editor.value() != option.default:
                values[option.name] = editor.value()
        return {name: value for name, value in values.items() if value}

    def question(self) -> str:
        """What the user has still to say before anything can run, if anything."""
        accounts = self._accounts()
        are_differences = not self.has_dem and all(is_difference(each) for _, each in accounts)
        for side, account in accounts:
            if side.place is None:
                return tr("Which field of '{0}' holds the heights?").format(side.input.name)
            question = ""
            if self._reference_matters(side) and not are_differences:
                question = suggestions.question_about_reference(account)
            if question := question or suggestions.question_about_unit(account):
                return question
        return ""

    def list_layers(self, preferred_id: str = "") -> None:
        """A choice stays as long as its layer does. Otherwise the topmost points are chosen."""
        preferred = QgsProject.instance().mapLayer(preferred_id)
        old_id = self.points_box.currentData()
        entries = [(each.name(), each.id()) for each in project_layers() if is_points(each)]
        self.points_box.offer(entries, preferred_id if is_points(preferred) else old_id)
        if is_dem(preferred):
            self._list_others(preferred_id)
        elif self.points_box.currentData() != old_id:
            self._points_chosen()
        else:
            self._list_others(self.other_box.currentData())

    def offer_grids(self, needed: Sequence[Model]) -> None:
        for side in self.sides:
            side.reference.offer_grids(needed)

    def remember(self, has_run: bool = False) -> None:
        """Only what was run joins the recent entries."""
        if not self.points.input.key:
            return
        for side in self.sides:
            self._memory.keep_side(side.input.key, side.state())
        values = {option.name: editor.value() for option, editor in self.editors.items()}
        self._memory.keep_pair(self._keys, {**values, "method": self.method.id})
        if has_run:
            self._memory.note({o.name: e.value() for o, e in self._own_editors.items()})
            self._offer_recent()

    @property
    def _keys(self) -> list[str]:
        return [side.input.key for side in self.sides]

    @property
    def _own_editors(self) -> dict[Option, Any]:
        for_tracks = (each for each in _FOR_TRACKS if each in self.method.options)
        own = {each: self.editors[each] for each in (_FOR_A_DEM if self.has_dem else for_tracks)}
        if len(self.sides) == 1:
            del own[ORDER]
        for side in self.sides:
            own |= side.editors
        return own

    def _accounts(self) -> list[tuple[SideRows, Account]]:
        """As the run would make them. There are none while a setting cannot be read."""
        given = {option.name: editor.value() for option, editor in self._own_editors.items()}
        options = self.algorithm().options
        try:
            settings = Settings(
                {each: given[each.name] for each in options if given.get(each.name)}
            )
        except RunError:
            return []
        points, dem = self.points, self.dem
        if self.has_dem:
            band = Place("band", str(dem.band.value()))
            return [
                (points, SUBTRACT_DEM.account(settings, points.evidence, points.place)),
                (dem, account_of_dem(settings, dem.input.name, dem.evidence, band)),
            ]
        return [
            (side, account_of(side.evidence, side.place, tracks.stated(settings)))
            for side, tracks in zip(self.sides, (INPUT_TRACKS, OTHER_TRACKS))
        ]

    def _reference_matters(self, side: SideRows) -> bool:
        """It does not where a layer is compared with itself, unless its rows may differ in it."""
        recorded = side.evidence.record.get(side.place) if side.place else None
        return len(self.sides) > 1 or (recorded is not None and recorded.is_stale)

    def _add_rows(self) -> None:
        self.add_row(self.points_box, tr("&Points"), self.points_box)
        self._add_side(self.points, tr("Height"), tr("Track fields"), tr("Time field"))
        self.add_row(self.other_box, tr("Compare &with"), self.other_box)
        self._add_side(
            self.other, tr("Other's height"), tr("Other's track fields"), tr("Other's time field")
        )
        self.add_row(self.dem.band, tr("Band"), self.dem.band)
        self._add_reference(self.dem)
        self.add_row(self.method_box, tr("Compare"), self.method_box)
        for option, editor in self.editors.items():
            self._add_option(option, editor)

    def _add_side(self, side: SideRows, height: str, tracks: str, time: str) -> None:
        self.add_row(side.selected_only, " ", side.selected_only)
        for box, label in ((side.height, height), (side.tracks, tracks), (side.time, time)):
            self.add_row(box, label, box)
        self._add_reference(side)

    def _add_reference(self, side: SideRows) -> None:
        for option, editor in side.editors.items():
            self._add_option(option, editor)
        self.add_row(side.unit_note, " ", side.unit_note)

    def _add_option(self, option: Option, editor: Any) -> None:
        editor.setToolTip(f"<p>{escape(option.help)}</p>")
        self.add_row(editor, option.label, editor)

    def _offer_recent(self) -> None:
        for side in (self.points, self.other, self.dem):
            for option, editor in side.editors.items():
                if hasattr(editor, "box"):
                    editor.box.refill(self._memory.recent(option.name))

    def _points_chosen(self) -> None:
        """With what they were last compared with, if the project has that."""
        self.remember()
        partner = self._memory.partner_of(key_of(self.points_box.layer()))
        partners = (layer.id() for layer in project_layers() if key_of(layer) == partner)
        self._list_others(next(partners, self.other_box.currentData()))

    def _list_others(self, chosen_id: str) -> None:
        entries = [(tr("Its own tracks"), "")]
        for layer in project_layers():
            if is_points(layer) and layer.id() != self.points_box.currentData():
                entries.append((tr("The tracks of {0}").format(layer.name()), layer.id()))
            elif is_dem(layer):
                entries.append((tr("The DEM {0}").format(layer.name()), layer.id()))
        self.other_box.offer(entries, chosen_id)
        self._follow_boxes()

    def _follow_boxes(self) -> None:
        ids = self.points_box.currentData(), self.other_box.currentData()
        if ids == self._shown_ids:
            return
        self._shown_ids = ids
        self.remember()
        other = self.other_box.layer()
        was_blocked = self.blockSignals(True)
        self._show_layer(self.points, self.points_box.layer())
        self._show_layer(self.other, None if is_dem(other) else other)
        self._show_layer(self.dem, other if is_dem(other) else None)
        rule = suggestions.z_or_recorded_place if self.has_dem else suggestions.recorded_place
        self.points.read_by(rule)
        stored = self._memory.of_pair(self._keys)
        self.choose_method(stored.get("method"))
        for option, editor in self.editors.items():
            editor.set_value(stored.get(option.name, option.default))
        self.blockSignals(was_blocked)
        self.changed.emit()
        self.replaced.emit()

    def _show_layer(self, side: SideRows, layer: QgsMapLayer | None) -> None:
        if side.input.address != (layer.id() if layer is not None else ""):
            side.show_layer(layer, self._memory.of_side)

    def _show_rows(self) -> None:
        accounts = dict(self._accounts())
        main: list[Hashable] = [self.points_box, self.other_box]
        for side in self.sides:
            main += self._main_rows(side, accounts.get(side))
        if not self.has_dem:
            main.append(self.method_box)
        own = self._own_editors
        main += (own[each] for each in self.editors if each in own and not each.advanced)
        folded = {option: editor for option, editor in own.items() if editor not in main}
        self.folded = {option.name for option in folded}
        self.arrange(main, folded.values())
        # Where a layer is compared with itself, the reference that was filled in does not act.
        idle = SOURCE if len(self.sides) == 1 else ()
        changed = (o for o, editor in folded.items() if editor.value() != o.default)
        self.title_folded_part([option.label for option in changed if option not in idle])

    def _main_rows(self, side: SideRows, account: Account | None) -> list[Hashable]:
        rows: list[Hashable] = [side.selected_only] if side.has_selection else []
        if side is not self.dem:
            rows.append(side.height)
        elif side.input.bands > 1:
            rows.append(side.band)
        if not self.has_dem:
            rows += [side.tracks, side.time]
        reference = side.reference
        if self._reference_matters(side):
            rows += [reference.ellipsoid, reference.geoid]
            if any(reference.tide_matters(each.reference) for each in self.sides):
                rows.append(reference.tide)
        claim = account.best(Aspect.UNIT) if account else None
        if claim and claim.value != "m":
            side.unit_note.setText(suggestions.about_unit(claim))
            rows += [side.unit, side.unit_note]
        return rows
