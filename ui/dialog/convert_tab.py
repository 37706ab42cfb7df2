"""The tab that converts a layer: the form, its live preview and the run."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QApplication, QHBoxLayout, QScrollArea, QVBoxLayout, QWidget

from ...core.host.errors import RunError
from ...core.host.wording import tr
from ...core.runs.loop import SAMPLE_ROWS
from .destination import Destination
from .form import Form
from .preview import Preview
from .running import edit_buffer
from .running.run_bar import RunBar
from .running.task import Run

_TYPING_PAUSE_MS = 200


class ConvertTab(QWidget):
    readiness_changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.form, self.destination = Form(), Destination()
        self.preview, self.run_bar = Preview(), RunBar()
        left = QWidget()
        column = QVBoxLayout(left)
        column.setContentsMargins(0, 0, 8, 0)
        column.addWidget(self.form)
        column.addWidget(self.destination)
        column.addStretch()
        scroll = QScrollArea()
        scroll.setWidget(left)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QScrollArea.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 56)
        left.setAutoFillBackground(False)
        scroll.viewport().setAutoFillBackground(False)
        columns = QHBoxLayout()
        columns.addWidget(scroll, 2)
        columns.addWidget(self.preview, 3)
        layout = QVBoxLayout(self)
        layout.addLayout(columns, 1)
        layout.addWidget(self.run_bar)

        self._trial: Run | None = None
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._start_preview)
        self.form.changed.connect(self._invalidate)
        self.form.input_changed.connect(self._start_afresh)
        self.destination.in_place.toggled.connect(self._invalidate)
        self.run_bar.reported.connect(self._run_ended)

    @property
    def has_input(self) -> bool:
        return self.form.source.value() is not None

    @property
    def can_run(self) -> bool:
        """An update is not offered again until something changes: it would convert twice."""
        return self.has_input and self.run_bar.run is None and not self.run_bar.has_updated

    @property
    def is_previewing(self) -> bool:
        return self._pause.isActive() or self._trial is not None

    def run(self) -> None:
        if self.destination.is_confirmed():
            source, output = self.form.source, self.destination.path() or "memory:"
            parameters = {"INPUT": source.value(), **self.form.parameters(), "OUTPUT": output}
            to_update = source.layer() if self.destination.in_place.isChecked() else None
            self.run_bar.start(self.form.conversion, parameters, source.name(), to_update)
            self.readiness_changed.emit()

    def copy(self, write: Callable[..., str]) -> None:
        """Put the run on the clipboard, as one of ``commands`` writes it."""
        form = self.form
        try:
            text = write(
                form.conversion.id, form.source, form.parameters(), self.destination.path()
            )
        except RunError as error:
            self.preview.show_messages([str(error)], [])
        else:
            QApplication.clipboard().setText(text)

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

    def _start_afresh(self) -> None:
        """The choice to update a layer holds for that layer alone."""
        self.destination.new_layer.setChecked(True)
        self.run_bar.clear()

    def _invalidate(self) -> None:
        self.destination.in_place.setEnabled(self.form.source.layer() is not None)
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
            self.preview.show_nothing(tr("Add a layer to the project, or choose a file."), [])
        else:
            ends = {"INPUT": self.form.source.value(SAMPLE_ROWS), "OUTPUT": "memory:"}
            self._trial = trial = Run(self.form.conversion, {**ends, **self.form.parameters()})
            trial.finished.connect(self._show_preview)
            trial.start(quietly=True)

    def _show_preview(self, trial: Run) -> None:
        self._trial, warnings, layer = None, trial.log.warnings, self.form.source.layer()
        if trial.log.isCanceled():
            return
        if trial.outcome is None:
            self.preview.show_nothing(tr("This cannot run yet."), [trial.log.error])
            return
        self.preview.show_outcome(trial.outcome, trial.take_layer("preview"))
        try:
            if self.destination.in_place.isChecked() and layer is not None:
                edit_buffer.check_editable(layer, trial.outcome)
                warnings += edit_buffer.warnings(layer, trial.outcome)
        except RunError as error:
            warnings.insert(0, str(error))
        self.preview.show_messages(warnings, trial.log.notes)

    def _run_ended(self, warnings: list[Any], notes: list[Any]) -> None:
        if self.run_bar.has_updated:  # a preview of running again would replace the report
            self._pause.stop()
        self.preview.show_messages(warnings, notes)
        self.readiness_changed.emit()
