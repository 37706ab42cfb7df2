"""The rows that describe one side of a difference, whether it is points or a DEM."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import QgsMapLayer, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QSpinBox

from ....core.conversions.option_kinds import Option
from ....core.conversions.quantities import HEIGHT
from ....core.conversions.reference_options import End
from ....core.host.wording import tr
from ....core.references import suggestions
from ....core.references.reference import Place, Z
from ....core.references.witnessing.evidence import Evidence
from ...widgets.editors import FieldBox, FieldsBox, editor_for
from ...widgets.labels import plain_label
from ...widgets.layer_watch import LayerWatch
from ...widgets.reference_rows import ReferenceRows
from ..inputs import Input, input_for
from ..running.commands import Chosen

# Where an algorithm reads the heights if no field is named.
DefaultHeight = Callable[[Evidence, bool], "Place | None"]


class SideRows(QObject):
    changed = pyqtSignal()

    def __init__(self, end: End, unit: Option) -> None:
        super().__init__()
        self.input = Input()
        self._watch = LayerWatch(
            crsChanged=self._look_again,
            metadataChanged=self._look_again,
            updatedFields=self._look_again,
            editCommandEnded=self._look_again,
            selectionChanged=self._selection_changed,
        )
        self.selected_only = QCheckBox(tr("Selected features only"))
        self.height = FieldBox(HEIGHT.help)
        self.band = QSpinBox()
        self.tracks = FieldsBox(tr("The fields that tell tracks apart."))
        self.time = FieldBox(tr("The field that puts the points of a track in order."))
        self.editors: dict[Option, Any] = {option: editor_for(option) for option in (*end, unit)}
        self.reference = ReferenceRows(end, self.editors.__getitem__)
        self.unit = self.editors[unit]
        self.unit_note = plain_label(small=True)
        self._default_height: DefaultHeight = suggestions.recorded_place
        self._is_height_chosen = False
        self._place: Place | None = None
        self.height.activated.connect(self._height_chosen)
        self.band.valueChanged.connect(self._follow_height)
        self.selected_only.toggled.connect(self.changed)
        for editor in (*self.editors.values(), self.tracks):
            editor.changed.connect(self.changed)
        self.time.activated.connect(self.changed)

    @property
    def layer(self) -> QgsMapLayer | None:
        return self._watch.layer

    @property
    def evidence(self) -> Evidence:
        return self.input.evidence(self.band.value())

    @property
    def place(self) -> Place | None:
        if self.input.bands:
            return Place("band", str(self.band.value()))
        if name := self.height.value():
            return Place("field", name)
        return Z if self._is_z_the_default else None

    @property
    def has_selection(self) -> bool:
        layer = self.layer
        is_there = isinstance(layer, QgsVectorLayer) and not sip.isdeleted(layer)
        return is_there and layer is not None and layer.selectedFeatureCount() > 0

    @property
    def chosen(self) -> Chosen:
        return Chosen(self.input, self.layer, self.has_selection and self.selected_only.isChecked())

    def state(self) -> dict[str, Any]:
        """By names that do not depend on which side the layer is."""
        state = {name: widget.value() for name, widget in self._stored.items()}
        if self._is_height_chosen:
            state["height"] = self.height.value()
        return state

    def show_layer(self, layer: QgsMapLayer | None, stored: Callable[[str], Mapping]) -> None:
        """Start on a layer. ``stored`` gives what was chosen for an input, by its key."""
        was_blocked = self.blockSignals(True)
        self._watch.follow(layer)
        self.selected_only.setChecked(False)
        self.reference.forget()
        self.input = input_for(layer, ())
        state = stored(self.input.key)
        for option, editor in self.editors.items():
            editor.set_value(option.default)
        self.band.setRange(1, max(self.input.bands, 1))
        self._offer_fields(state)
        for name, widget in self._stored.items():
            if name in state:
                widget.set_value(state[name])
        self._place = self.place
        self.reference.start(self.evidence, self._place)
        self.blockSignals(was_blocked)

    def read_by(self, default_height: DefaultHeight) -> None:
        """Unless the user has chosen the heights, show those that this rule takes."""
        if default_height is not self._default_height:
            self._default_height = default_height
            self._offer_fields(self.state())
            self._follow_height()

    @property
    def _stored(self) -> dict[str, Any]:
        reference = self.reference
        return {
            "ellipsoid": reference.ellipsoid,
            "tide": reference.tide,
            "geoid": reference.geoid,
            "unit": self.unit,
            "tracks": self.tracks,
            "time": self.time,
        }

    @property
    def _is_z_the_default(self) -> bool:
        """No parameter names Z, so it is on offer only where an empty one means it."""
        return self._default_height(self.evidence, self.input.has_z) == Z

    def _offer_fields(self, state: Mapping[str, Any]) -> None:
        given = self.input
        place = self._default_height(self.evidence, given.has_z) or suggestions.likeliest_place(
            self.evidence, HEIGHT, given.fields, given.has_z
        )
        on_offer = [*given.fields, ""] if self._is_z_the_default else list(given.fields)
        self._is_height_chosen = state.get("height") in on_offer
        height = state["height"] if self._is_height_chosen else place.name if place else ""
        without = tr("Z of the geometry") if self._is_z_the_default else tr("Choose a field…")
        self.height.offer(given.fields, without, height)
        self.tracks.offer(given.fields, tr("Found by their names"), state.get("tracks"))
        every_field = {name: given.fields.get(name, ()) for name in self.evidence.field_names}
        self.time.offer(every_field, tr("Found by its name"), state.get("time"))

    def _height_chosen(self) -> None:
        self._is_height_chosen = True
        self._follow_height()

    def _follow_height(self) -> None:
        if self.place != self._place and suggestions.names_its_unit(self.evidence, self._place):
            self.unit.set_value("auto")
        self._place = self.place
        self.reference.follow(self.evidence, self.place)
        self.changed.emit()

    def _look_again(self) -> None:
        self.input = input_for(self.layer, ())
        self._offer_fields(self.state())
        self._follow_height()

    def _selection_changed(self) -> None:
        self.changed.emit()
