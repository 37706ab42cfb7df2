"""What the form shows before the user has touched it: only what is proved, or was chosen before."""

from __future__ import annotations

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...core.conversions import options, references
from ...core.conversions.evidence import Evidence, common_target, evidence_of
from ...core.conversions.operation import Subject
from ...core.geodesy.names import mission_tide
from ...core.host.wording import tr
from ...core.references.record import Place, Z
from .form import Form
from .settings import HABITS, Memory


class Prefill(QObject):
    """Follows the form's input. ``started`` means that it is another one."""

    started = pyqtSignal()

    def __init__(self, form: Form, memory: Memory) -> None:
        super().__init__(form)
        self._form, self._memory = form, memory
        self._filled = Evidence()
        form.offer_recent(memory.recent)
        form.source.replaced.connect(self._follow)
        form.height_changed.connect(self._fill_if_empty)
        form.editor(references.SOURCE_ELLIPSOID).changed.connect(self._release_tide)
        self._start()

    def remember(self, has_run: bool = False) -> None:
        """Only what was run joins the recent entries."""
        form, state = self._form, self._form.state()
        if not form.input.has_fields:  # the conversion to start with is one of tables
            del state["conversion"]
        if has_run:
            self._memory.note(form.parameters())
            form.offer_recent(self._memory.recent)
        self._memory.note({name: value for name, value in state.items() if name in HABITS})
        if form.input.key:
            self._memory.keep(form.input.key, form.state())

    def _follow(self) -> None:
        form = self._form
        if (form.source.input.address, form.source.input.key) == (
            form.input.address,
            form.input.key,
        ):
            form.show_fields(form.source.input, form.state())
            self._fill_if_empty()
        else:
            self.remember()
            self._start()

    def _start(self) -> None:
        form, given = self._form, self._form.source.input
        self._filled = Evidence()
        before = self._memory.of_input(given.key)
        form.show_input(given, {**self._memory.habits, **before})
        for option in (references.SOURCE_ELLIPSOID, references.SOURCE_GEOID, options.ELLIPSOID):
            editor = form.editor(option)
            editor.set_value(editor.value(), tr("As before for this input.") * bool(editor.value()))
        # An update of the layer may have outdated what was chosen.
        evidence = self._evidence()
        if evidence.is_recorded or self._is_empty() or self._shows(evidence):
            self._fill(evidence)
        offer, target = (
            common_target([each.reference for each in given.granules]),
            form.editor(references.TARGET_ELLIPSOID),
        )
        if offer.ellipsoid and not target.value():
            target.set_value(offer.ellipsoid, offer.reason)
        self.started.emit()

    def _fill_if_empty(self) -> None:
        """A field never changes a reference that is on screen, but may take away its proof."""
        evidence = self._evidence()
        if self._is_empty() or self._shows(evidence):
            self._fill(evidence)
        elif self._shows(self._filled):
            self._fill(self._filled._replace(reason=tr("Kept from before: check it.")))

    def _release_tide(self) -> None:
        """A tide system that was filled in must not overrule a mission that the user then names."""
        ellipsoid, tide, _ = map(self._form.editor, references.SOURCE)
        if tide.value() == self._filled.tide and mission_tide(ellipsoid.value()):
            tide.set_value("auto")

    def _is_empty(self) -> bool:
        return self._shows(Evidence())

    def _shows(self, evidence: Evidence) -> bool:
        shown = [self._form.editor(option).value() for option in references.SOURCE]
        return shown == [evidence.ellipsoid, evidence.tide or "auto", evidence.geoid]

    def _fill(self, evidence: Evidence) -> None:
        ellipsoid, tide, geoid = map(self._form.editor, references.SOURCE)
        ellipsoid.set_value(evidence.ellipsoid, evidence.reason * (not evidence.geoid))
        tide.set_value(evidence.tide or "auto")
        geoid.set_value(evidence.geoid, evidence.reason * bool(evidence.geoid))
        self._filled = evidence

    def _evidence(self) -> Evidence:
        form, given = self._form, self._form.input
        place = (
            Place("field", form.height_field) if form.height_field else Z if given.has_z else None
        )
        place = Place("band", str(form.band.value())) if given.bands else place
        return evidence_of(Subject(given.system, given.record, place))
