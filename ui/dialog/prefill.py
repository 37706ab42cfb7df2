"""What the form shows before the user has touched it: what the account offers, or was chosen."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.conversions.options import LENGTH_UNIT
from ...core.conversions.reference_options import NEW_LATITUDE, SOURCE, TARGET
from ...core.host.crs import CoordinateSystem
from ...core.host.wording import tr
from ...core.references.record import read_record
from ...core.references.reference import Reference
from ...core.references.suggestions import (
    Offer,
    common_target,
    names_its_unit,
    offer_for,
    target_beside,
    tide_for_target,
)
from ...core.references.witnessing.evidence import Evidence
from ..widgets.editors import tide_of
from .form import Form
from .settings import HABITS, Memory


class Prefill(QObject):
    """Follows the form's input. ``started`` means that it is another one."""

    started = pyqtSignal()

    def __init__(self, form: Form, memory: Memory) -> None:
        super().__init__(form)
        self._form = form
        self._memory = memory
        self._ellipsoid = form.editor(SOURCE.ellipsoid)
        self._tide = form.editor(SOURCE.tide)
        self._geoid = form.editor(SOURCE.geoid)
        self._filled = Offer()
        self._offered = Offer()
        self._place = form.height_place
        form.offer_recent(memory.recent)
        form.source.replaced.connect(self._follow_input)
        form.height_changed.connect(self._follow_height)
        self._ellipsoid.changed.connect(self._release_tide)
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
        self._filled = Offer()
        chosen = self._memory.of_input(given.key)
        self._wanted_latitudes = False
        form.show_input(given, {**self._memory.habits, **chosen})
        for editor in (self._ellipsoid, self._geoid):
            if editor.value():
                editor.set_value(editor.value(), tr("As before for this input."))
        self._place = form.height_place
        # A proof goes before what was chosen, which an update of the layer may have outdated.
        self._offered = offer = offer_for(form.evidence, self._place)
        if offer.is_proved or self._is_empty() or self._shows(offer):
            self._fill(offer)
        if given.granules:
            self._suggest_target([granule.reference for granule in given.granules])
        if NEW_LATITUDE.name in chosen:
            form.editor(NEW_LATITUDE).set_value(chosen[NEW_LATITUDE.name])
        self.started.emit()

    def _suggest_target(self, references: Sequence[Reference | None]) -> None:
        """Granules are mostly added to be compared with what is on the map."""
        ellipsoid, tide, geoid = (
            self._form.editor(option) for option in (TARGET.ellipsoid, TARGET.tide, TARGET.geoid)
        )
        if ellipsoid.value() or geoid.value():
            return
        offer = _target_on_the_map(references)
        if not offer.reason:
            offer = common_target(references)
        if offer.geoid:
            geoid.set_value(offer.geoid, offer.reason)
        elif offer.ellipsoid:
            ellipsoid.set_value(offer.ellipsoid, offer.reason)
        if offer.tide:
            tide.set_value(offer.tide)

    def _follow_height(self) -> None:
        """Only a new proof changes a reference that is on screen."""
        place = self._form.height_place
        is_other = place != self._place
        if is_other and names_its_unit(self._form.evidence, self._place):
            self._form.editor(LENGTH_UNIT).set_value("auto")
        if is_other:
            self._form.pair_latitudes()
        offer = offer_for(self._form.evidence, place)
        is_news = is_other or offer != self._offered
        self._place, self._offered = place, offer
        if (offer.is_proved and is_news) or self._is_empty() or self._shows(offer):
            self._fill(offer)
        elif is_other and self._shows(self._filled):
            self._fill(self._filled._replace(reason=tr("Kept from before: check it.")))

    def _release_tide(self) -> None:
        """A tide system that was filled in must not overrule a mission that the user then names."""
        if self._tide.value() == self._filled.tide and tide_of(self._ellipsoid.value()):
            self._tide.set_value("auto")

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

    def _is_empty(self) -> bool:
        return self._shows(Offer())

    def _shows(self, offer: Offer) -> bool:
        return (
            self._ellipsoid.value() == offer.ellipsoid
            and self._tide.value() == (offer.tide or "auto")
            and self._geoid.value() == offer.geoid
        )

    def _fill(self, offer: Offer) -> None:
        self._ellipsoid.set_value(offer.ellipsoid, "" if offer.geoid else offer.reason)
        self._tide.set_value(offer.tide or "auto")
        self._geoid.set_value(offer.geoid, offer.reason if offer.geoid else "")
        self._filled = offer


def _target_on_the_map(references: Sequence[Reference | None]) -> Offer:
    """The topmost layer whose record gives a reference decides."""
    for layer in QgsProject.instance().layerTreeRoot().layerOrder():
        evidence = Evidence(CoordinateSystem(layer.crs()), read_record(layer.metadata()))
        offer = target_beside(references, layer.name(), evidence)
        if offer is not None:
            return offer
    return Offer()
