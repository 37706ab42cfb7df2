"""What the form shows before the user has touched it: what the account offers, or was chosen."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.conversions.options import LENGTH_UNIT
from ...core.conversions.reference_options import NEW_LATITUDE, TARGET
from ...core.host.crs import CoordinateSystem
from ...core.references.record import read_record
from ...core.references.reference import Reference
from ...core.references.suggestions import (
    Offer,
    common_target,
    names_its_unit,
    target_beside,
    tide_for_target,
)
from ...core.references.witnessing.evidence import Evidence
from .form import Form
from .settings import HABITS, Memory


class Prefill(QObject):
    """Follows the form's input. ``started`` means that it is another one."""

    started = pyqtSignal()

    def __init__(self, form: Form, memory: Memory) -> None:
        super().__init__(form)
        self._form = form
        self._memory = memory
        self._place = form.height_place
        form.offer_recent(memory.recent)
        form.source.replaced.connect(self._follow_input)
        form.height_changed.connect(self._follow_height)
        self._suggested_tide = ""
        self._last_target: tuple[object, ...] = ()
        form.changed.connect(self._suggest_tide)
        self._wanted_latitudes = False
        form.changed.connect(self._suggest_new_latitudes)
        self._start()

    def remember(self, has_run: bool = False) -> None:
        """Only what was run joins the recent entries."""
        form = self._form
        state = form.state()
        if not form.input.has_fields:  # the conversion to start with is one of tables
            del state["conversion"]
        if has_run:
            self._memory.note(form.parameters())
            form.offer_recent(self._memory.recent)
        self._memory.note({name: value for name, value in state.items() if name in HABITS})
        if form.input.key:
            self._memory.keep(form.input.key, form.state())

    def _follow_input(self) -> None:
        form = self._form
        old, new = form.input, form.source.input
        if new.address == old.address and new.key == old.key:
            form.show_fields(new, form.state())
            self._follow_height()
        else:
            self.remember()
            self._start()

    def _start(self) -> None:
        form = self._form
        given = form.source.input
        form.source_rows.forget()
        chosen = self._memory.of_input(given.key)
        self._wanted_latitudes = False
        form.show_input(given, {**self._memory.habits, **chosen})
        self._place = form.height_place
        form.source_rows.start(form.evidence, self._place)
        if given.granules:
            self._suggest_target([granule.reference for granule in given.granules])
        if NEW_LATITUDE.name in chosen:
            form.editor(NEW_LATITUDE).set_value(chosen[NEW_LATITUDE.name])
        self.started.emit()

    def _suggest_target(self, references: Sequence[Reference | None]) -> None:
        """Granules are mostly added to be compared with what is on the map."""
        rows = self._form.target_rows
        if not (rows.ellipsoid.value() or rows.geoid.value()):
            offer = _target_on_the_map(references)
            rows.suggest(offer if offer.reason else common_target(references))

    def _follow_height(self) -> None:
        form = self._form
        place = form.height_place
        if place != self._place:
            if names_its_unit(form.evidence, self._place):
                form.editor(LENGTH_UNIT).set_value("auto")
            form.pair_latitudes()
        self._place = place
        form.source_rows.follow(form.evidence, place)

    def _suggest_tide(self) -> None:
        """Once for each choice of heights and geoid, so that the user can still overrule it."""
        form = self._form
        geoid = form.editor(TARGET.geoid).value()
        target = form.input.key, form.height_place, geoid
        if target == self._last_target:
            return
        self._last_target = target
        offer = tide_for_target(form.evidence, form.height_place, geoid)
        tide = form.editor(TARGET.tide)
        is_untouched = tide.value() == (self._suggested_tide or "auto")
        self._suggested_tide = offer.tide if is_untouched else ""
        form.tide_note.setText(offer.reason)
        if is_untouched:
            tide.set_value(offer.tide or "auto")

    def _suggest_new_latitudes(self) -> None:
        """Only when the reason comes or goes, so that the user can still overrule it."""
        wanted = self._form.wants_new_latitudes()
        if wanted != self._wanted_latitudes:
            self._wanted_latitudes = wanted
            self._form.editor(NEW_LATITUDE).set_value(wanted)


def _target_on_the_map(references: Sequence[Reference | None]) -> Offer:
    """The topmost layer whose record gives a reference decides."""
    for layer in QgsProject.instance().layerTreeRoot().layerOrder():
        evidence = Evidence(CoordinateSystem(layer.crs()), read_record(layer.metadata()))
        offer = target_beside(references, layer.name(), evidence)
        if offer is not None:
            return offer
    return Offer()
