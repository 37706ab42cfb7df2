"""The tab that subtracts heights: its form, its result and the run."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QPushButton, QWidget

from ....core.conversions.differences import verdict
from ....core.conversions.differences.track_options import BY_LAYERS, BY_TIME, ORDER, REPEATS
from ....core.geodesy.statistics import robust_statistics
from ....core.host.wording import named, tr
from ...algorithms.differences import Differences
from ...styles import keep_style_with_file, show_differences
from ...widgets.labels import with_labels
from ...widgets.rows import lay_out_tab
from ..destination import Destination
from ..preview import Preview
from ..running.commands import Command
from ..running.run_bar import RunBar
from ..running.task import Run
from ..settings import Memory
from .form import DifferenceForm

# The boxes that the algorithms' messages call otherwise.
_LABELS_HERE = {
    "INPUT": tr("Points"),
    "OTHER": tr("Compare with"),
    "HEIGHT_FIELD": tr("Height"),
    "OTHER_HEIGHT_FIELD": tr("Other's height"),
}


class _DifferenceBar(RunBar):
    """``found`` carries the differences of a run whose result has joined the project."""

    found = pyqtSignal(object)

    def deliver(self, run: Run, outcome: Any, to_update: QgsVectorLayer | None) -> str:
        self.found.emit(outcome)
        if outcome.asks_for_order:
            return tr("Nothing was written yet.")
        if np.isnan(outcome.values).all():
            return tr("There are no differences, so no layer was added.")
        layer = run.take_layer(outcome.name)
        if not layer.isValid():  # text in a layout that only the plugin reads
            return tr("Wrote {}").format(outcome.output)
        show_differences(layer, outcome.field)
        keep_style_with_file(layer)
        return self.add_to_project(layer)


class DifferencesTab(QWidget):
    readiness_changed = pyqtSignal()

    def __init__(self, memory: Memory) -> None:
        super().__init__()
        self.form = DifferenceForm(memory)
        self.destination = Destination()
        self.destination.start_afresh(".gpkg", can_update=False)
        self.preview = Preview(self.in_words)
        self.run_bar = _DifferenceBar()
        self._made_last = ""
        self._invitation = ""
        self._is_order_chosen = False
        # The ways to go on, of which a run's outcome may show some.
        self.change_button = QPushButton(tr("The change: later minus earlier"))
        self.bias_button = QPushButton(tr("The bias: the other layer minus the points"))
        self.repeats_button = QPushButton(tr("Compare them as repeat tracks"))
        self._lay_out()
        self.change_button.clicked.connect(partial(self._run_in_order, BY_TIME))
        self.bias_button.clicked.connect(partial(self._run_in_order, BY_LAYERS))
        self.repeats_button.clicked.connect(self._run_as_repeats)
        self.form.replaced.connect(self._start_afresh)
        self.form.changed.connect(self._invite)
        self.run_bar.found.connect(self._show_differences)
        self.run_bar.reported.connect(self._run_ended)
        self.run_bar.needed.connect(self.form.offer_grids)
        QgsProject.instance().layersAdded.connect(self._list_layers)
        QgsProject.instance().layersRemoved.connect(self._list_layers)

    @property
    def has_input(self) -> bool:
        return self.form.points_box.layer() is not None

    @property
    def can_run(self) -> bool:
        return self.has_input and not self.form.question() and self.run_bar.run is None

    def in_words(self, message: str) -> str:
        for parameter, label in _LABELS_HERE.items():
            message = message.replace(named(parameter), f"“{label}”")
        return with_labels(message, self.form.folded)

    def remember(self, has_run: bool = False) -> None:
        self.form.remember(has_run)

    def move_to(self, layer: QgsMapLayer) -> None:
        """Start on a layer that the dialog has just made, now or when the tab is next shown."""
        self._made_last = layer.id()
        self._list_layers()

    def command(self) -> Command:
        form = self.form
        name = form.algorithm().name()
        return Command(name, form.layers(), form.parameters(), self.destination.path())

    def run(self) -> None:
        if self.destination.is_confirmed():
            self.preview.show_nothing(tr("Subtracting…"), [])
            self._offer()
            algorithm = self.form.algorithm()
            algorithm.may_ask = not self._is_order_chosen
            self.run_bar.start(algorithm, self.command().values(), "", None)
            self.readiness_changed.emit()

    def showEvent(self, event: QShowEvent) -> None:
        self._list_layers()

    def _lay_out(self) -> None:
        lay_out_tab(self, self.form, self.destination, self.preview, self.run_bar)
        for button in self._buttons:
            button.setAutoDefault(False)
            self.preview.answers.addWidget(button)
        self._offer()

    @property
    def _buttons(self) -> tuple[QPushButton, ...]:
        return self.change_button, self.bias_button, self.repeats_button

    def _offer(self, *buttons: QPushButton) -> None:
        for button in self._buttons:
            button.setVisible(button in buttons)

    def _run_in_order(self, order: str, checked: bool = False) -> None:
        self.form.editors[ORDER].set_value(order)
        self._is_order_chosen = True
        self.run()

    def _run_as_repeats(self) -> None:
        self.form.choose_method(REPEATS.id)
        self.run()

    def _list_layers(self) -> None:
        if self.isVisible():
            made_last, self._made_last = self._made_last, ""
            self.form.list_layers(made_last)

    def _start_afresh(self) -> None:
        self.run_bar.clear()
        self._is_order_chosen = False
        self._invitation = ""
        self._invite()

    def _invite(self) -> None:
        """The last result stays in view for as long as there is nothing new to say."""
        if not self.has_input:
            sentence = tr("Add a layer of points to the project, or drop granules on QGIS.")
        elif question := self.form.question():
            sentence = self.in_words(question)
        elif self.form.has_dem:
            sentence = tr("Run subtracts the DEM from each point, on the points' reference.")
        elif self.form.method is REPEATS:
            sentence = tr("Run subtracts the heights of tracks that run side by side.")
        else:
            sentence = tr("Run finds where tracks cross, and subtracts their heights there.")
        if sentence != self._invitation:
            self._invitation = sentence
            self._offer()
            self.preview.show_nothing(sentence, [])
        self.readiness_changed.emit()

    def _show_differences(self, differences: Differences) -> None:
        if differences.asks_for_order:
            self.preview.show_nothing(tr("Do you want a change, or a bias?"), [])
            self._offer(self.change_button, self.bias_button)
            return
        sentence = verdict.in_words(robust_statistics(differences.values))
        self.preview.show_differences(sentence, differences.values)
        if differences.only_repeats:
            self._offer(self.repeats_button)

    def _run_ended(self, warnings: list[str], notes: list[str]) -> None:
        if not notes:
            self.preview.show_nothing(tr("There is no result."), [])
        shown = self.preview.sentence.text()
        if not self.bias_button.isHidden():  # the figures would be those of one answer
            notes = []
        self.preview.show_messages(warnings, [note for note in notes if note != shown])
        self.readiness_changed.emit()
