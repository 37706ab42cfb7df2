"""Starting a run, following it, and delivering its result."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import QgsFeatureRequest, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from ....core.host.errors import RunError
from ....core.host.wording import tr
from ....core.runs.loop import Outcome
from ...styles import put_world_below, show_heights
from ...widgets.labels import plain_label
from . import edit_buffer
from .task import Run


class _FailedRows(NamedTuple):
    layer_id: str = ""
    ids: Sequence[int] = ()


class RunBar(QWidget):
    """``reported`` carries the warnings and notes of a run that has ended.

    ``added`` carries a result that has joined the project, and ``needed`` the grids for want of
    which a run has failed.
    """

    reported = pyqtSignal(list, list)
    added = pyqtSignal(object)
    needed = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.status = plain_label(bold=True)
        self.progress = QProgressBar()
        self.cancel_button = QPushButton(tr("Cancel"))
        self.select_button = QPushButton(tr("&Select rows without a result"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.status, 1)
        layout.addWidget(self.progress, 1)
        for widget in (self.cancel_button, self.select_button):
            layout.addWidget(widget)
            widget.setAutoDefault(False)
        self.run: Run | None = None
        self.has_updated = False
        self.has_failed = False
        self._failed = _FailedRows()
        self._show_state("")
        self.cancel_button.clicked.connect(self._cancel)
        self.select_button.clicked.connect(self._select_failed)
        QgsProject.instance().cleared.connect(self._cancel)

    def start(
        self,
        algorithm: Any,
        parameters: dict[str, Any],
        name: str,
        to_update: QgsVectorLayer | None,
    ) -> None:
        """The result becomes a new layer named after ``name``, or goes into ``to_update``."""
        self._name = name
        self._failed = _FailedRows()
        self._is_stale = False
        self._update_id = "" if to_update is None else to_update.id()
        if to_update is not None:
            for signal in self._edit_signals(to_update):
                signal.connect(self._mark_stale)
        self.run = run = Run(algorithm, parameters)
        run.log.progressChanged.connect(self._show_progress)
        run.finished.connect(self._finish)
        self.progress.setValue(0)
        self._show_state(tr("Running…"))
        run.start()

    def clear(self) -> None:
        """Forget the last run, unless it is still going on."""
        if self.run is None:
            self._failed = _FailedRows()
            self.has_updated = False
            self._show_state("")

    def abandon(self) -> None:
        """Stop a run and wait for it, delivering nothing."""
        if self.run is not None:
            self.run.finished.disconnect(self._finish)
            self.run.cancel(wait=True)

    @staticmethod
    def _edit_signals(layer: QgsVectorLayer) -> tuple[Any, ...]:
        return layer.layerModified, layer.dataChanged, layer.editingStopped, layer.updatedFields

    def _mark_stale(self) -> None:
        self._is_stale = True

    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(int(percent))

    def _show_state(self, text: str) -> None:
        self.status.setText(text)
        self.progress.setVisible(self.run is not None)
        self.cancel_button.setVisible(self.run is not None)
        self.select_button.setVisible(bool(self._failed.ids))
        self.setVisible(bool(text))

    def _cancel(self) -> None:
        if self.run is not None:
            self.run.cancel()

    def _finish(self, run: Run) -> None:
        error = run.log.error
        to_update = QgsProject.instance().mapLayer(self._update_id)
        if to_update is not None:
            for signal in self._edit_signals(to_update):
                signal.disconnect(self._mark_stale)
        text = tr("Cancelled. Nothing was written.")
        try:
            if run.outcome is not None:
                text = self.deliver(run, run.outcome, to_update)
        except RunError as refusal:
            error = str(refusal)
        finally:
            self.run = None
        self.has_failed = bool(error and not run.log.isCanceled())
        if self.has_failed:
            self._show_state(tr("Failed. Nothing was written."))
            self.needed.emit(run.grids_needed)
            self.reported.emit([error], [])
        else:
            self._show_state(text)
            self.reported.emit(run.log.warnings, run.log.notes)

    def deliver(self, run: Run, outcome: Outcome, to_update: QgsVectorLayer | None) -> str:
        """Hand over a finished run's result, and say what was done."""
        result = run.take_layer(outcome.story.name_output(self._name))
        if self._update_id:
            done = self._update(to_update, outcome, result)
            run.log.warnings += edit_buffer.warnings(to_update, outcome)
        else:
            done = self._add(outcome, result)
        tally = outcome.tally
        counts = tr("{}: {:,} converted, {:,} missing, {:,} invalid.")
        return counts.format(done, tally.converted, tally.missing, tally.invalid)

    def _update(self, layer: QgsVectorLayer | None, outcome: Outcome, result: QgsMapLayer) -> str:
        if layer is None or self._is_stale:
            raise RunError(tr("The layer was changed or removed during the run. Run it again."))
        edit_buffer.update(layer, outcome, result)
        self.has_updated = True
        self._failed = _FailedRows(layer.id(), outcome.rows.ids[outcome.rows.faults > 0].tolist())
        return tr("Updated the layer, not yet saved")

    def _add(self, outcome: Outcome, result: QgsMapLayer) -> str:
        if not result.isValid():  # text in a layout that only the plugin reads
            return tr("Wrote {}").format(Path(outcome.output).name)
        if isinstance(result, QgsVectorLayer):
            self._failed = _FailedRows(result.id(), _failed_ids(result, outcome))
            if outcome.is_map_of_heights:
                show_heights(result, outcome.height_field or "h")
        return self.add_to_project(result)

    def add_to_project(self, result: QgsMapLayer) -> str:
        QgsProject.instance().addMapLayer(result)
        if isinstance(result, QgsVectorLayer):
            put_world_below(result)
        self.added.emit(result)
        return tr("Added {}").format(result.name())

    def _select_failed(self) -> None:
        layer = QgsProject.instance().mapLayer(self._failed.layer_id)
        if layer is None:
            self._failed = _FailedRows()
            self._show_state(tr("That layer has been removed."))
        else:
            layer.selectByIds(list(self._failed.ids))


def _failed_ids(result: QgsVectorLayer, outcome: Outcome) -> list[int]:
    """The result's rows are in the input's order, under ids that depend on the format."""
    if not outcome.rows.faults.any():
        return []
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setNoAttributes()
    features = result.getFeatures(request)
    return [feature.id() for feature, fault in zip(features, outcome.rows.faults.tolist()) if fault]
