"""The tab that converts a layer: the form, its live preview and the run."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QWidget

from ...core.conversions import options
from ...core.conversions.reference_options import WRITE_VERTICAL_CRS
from ...core.host.errors import RunError
from ...core.host.wording import tr
from ...core.runs.tally import SAMPLE_ROWS
from ..widgets.labels import with_labels
from ..widgets.rows import lay_out_tab
from .destination import Destination
from .form import Form
from .glance import of_raster, of_rows
from .prefill import Prefill
from .preview import Preview
from .running import edit_buffer
from .running.commands import Chosen, Command
from .running.run_bar import RunBar
from .running.task import Run
from .settings import Memory

_TYPING_PAUSE_MS = 200


class ConvertTab(QWidget):
    readiness_changed = pyqtSignal()

    def __init__(self, memory: Memory) -> None:
        super().__init__()
        self.form = Form()
        self.destination = Destination(self.form.editor(options.REPLACE))
        self.preview = Preview(self.in_words)
        self.run_bar = RunBar()
        lay_out_tab(self, self.form, self.destination, self.preview, self.run_bar)
        self._trial: Run | None = None
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._start_preview)
        self.form.changed.connect(self._invalidate)
        self._is_refused = False
        self.form.changed.connect(self._show_replace)
        self.prefill = Prefill(self.form, memory)
        self.prefill.started.connect(self._start_afresh)
        self._start_afresh()
        self.destination.in_place.toggled.connect(self._invalidate)
        self.run_bar.needed.connect(self.form.offer_grids)
        self.run_bar.reported.connect(self._run_ended)

    @property
    def has_input(self) -> bool:
        return bool(self.form.input.address)

    @property
    def can_run(self) -> bool:
        """An update is not offered again until something changes: it would convert twice."""
        is_ready = self.has_input and not (self.form.question() or self._is_refused)
        return is_ready and self.run_bar.run is None and not self.run_bar.has_updated

    @property
    def is_previewing(self) -> bool:
        return self._pause.isActive() or self._trial is not None

    def in_words(self, message: str) -> str:
        return with_labels(message, self.form.folded)

    def remember(self, has_run: bool = False) -> None:
        self.prefill.remember(has_run)

    def command(self) -> Command:
        source = self.form.source
        chosen = Chosen(
            source.input, source.layers.currentLayer(), source.selected_only.isChecked()
        )
        path = self.destination.path()
        return Command(self.form.conversion.id, {"INPUT": chosen}, self._parameters(), path)

    def run(self) -> None:
        if self.destination.is_confirmed():
            form = self.form
            to_update = form.source.layer() if self.destination.in_place.isChecked() else None
            self.run_bar.start(
                self._algorithm(), self.command().values(), form.input.name, to_update
            )
            self.readiness_changed.emit()

    def abandon(self) -> None:
        """Stop all background work for good."""
        self.form.changed.disconnect(self._invalidate)
        self._pause.stop()
        self.run_bar.abandon()
        if self._trial is not None:
            self._trial.finished.disconnect(self._show_preview)
            self._trial.cancel(wait=True)

    def showEvent(self, event: QShowEvent) -> None:
        self._invalidate()

    def _algorithm(self) -> Any:
        return self.form.input.algorithm(self.form.conversion)

    def _parameters(self) -> dict[str, Any]:
        """An update adds results to a layer, and leaves its types, its geometry and its CRS."""
        parameters = self.form.parameters()
        if self.destination.in_place.isChecked():
            for option in (options.DETECT_TYPES, options.MAKE_POINTS, WRITE_VERTICAL_CRS):
                parameters.pop(option.name, None)
        return parameters

    def _show_replace(self) -> None:
        self.form.editor(options.REPLACE).setVisible(options.REPLACE.name in self.form.editors)

    def _start_afresh(self) -> None:
        """The choice to update a layer holds for that layer alone."""
        self.destination.start_afresh(self.form.input.suffix, self.form.source.layer() is not None)
        self._is_refused = False
        self.run_bar.clear()
        self.preview.show_nothing(tr("Reading…") if self.has_input else "", [])

    def _invalidate(self) -> None:
        if self.run_bar.has_updated:
            self.run_bar.clear()
        if self._trial is not None:
            self._trial.cancel()
        if self.isVisible():
            self._pause.start()
        self.readiness_changed.emit()

    def _start_preview(self) -> None:
        if self._trial is not None:
            self._pause.start()
        elif not self.has_input:
            self.preview.show_nothing(
                tr("Add a layer to the project, choose a file, or drop granules on QGIS."), []
            )
        elif question := self.form.question():
            self.preview.show_nothing(question, [])
        else:
            ends = {"INPUT": self.form.source.value(SAMPLE_ROWS), "OUTPUT": "TEMPORARY_OUTPUT"}
            self._trial = trial = Run(self._algorithm(), {**ends, **self._parameters()})
            trial.finished.connect(self._show_preview)
            trial.start(is_preview=True)

    def _show_preview(self, trial: Run) -> None:
        self._trial = None
        if trial.log.isCanceled():
            return
        try:
            warnings = [*self.form.warnings(), *self._warnings_of(trial)]
        except RunError as error:
            self._is_refused = True
            self.form.offer_grids(trial.grids_needed)
            self.preview.show_nothing(tr("This cannot run yet."), [str(error)])
        else:
            question = trial.outcome.findings.question
            self._is_refused = bool(question)
            if question:
                self.preview.show_nothing(tr("Which frame is meant?"), [])
            elif self.form.input.bands:
                self.preview.show_glance(of_raster(trial.outcome))
            else:
                self.preview.show_glance(of_rows(trial.outcome, trial.take_layer("")))
            self.preview.show_messages(warnings, trial.log.notes)
        self.readiness_changed.emit()

    def _warnings_of(self, trial: Run) -> list[str]:
        """Raises ``RunError`` if the trial has failed, or its result cannot go where it should."""
        if trial.outcome is None:
            raise RunError(trial.log.error)
        layer = self.form.source.layer()
        if layer is None or not self.destination.in_place.isChecked():
            return trial.log.warnings
        edit_buffer.check_editable(layer, trial.outcome)
        return [*trial.log.warnings, *edit_buffer.warnings(layer, trial.outcome)]

    def _run_ended(self, warnings: list[Any], notes: list[Any]) -> None:
        if self.run_bar.has_updated:  # a preview of running again would replace the report
            self._pause.stop()
        self.preview.show_messages([*self.form.warnings(), *warnings], notes)
        self.readiness_changed.emit()
