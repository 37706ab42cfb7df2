"""Running an algorithm in the background."""

from __future__ import annotations

import math
import traceback
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsMapLayer,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsRasterLayer,
    QgsTask,
    QgsVectorLayer,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, pyqtSignal

from ....core.references.geoids.models import Model
from ....core.runs.tally import SAMPLE_ROWS
from ..inputs import new_context


class _Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.error = ""

    def pushInfo(self, text: str) -> None:
        self.notes.append(text)

    def pushWarning(self, text: str) -> None:
        self.warnings.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.error = text


class Run(QObject):
    """One run. When ``finished`` comes, ``outcome`` is None if it failed or was cancelled."""

    finished = pyqtSignal(object)

    def __init__(self, algorithm: Any, parameters: dict[str, Any]) -> None:
        super().__init__()
        self.log = _Log()
        self.context = new_context()
        self._parameters = parameters
        self.outcome: Any = None
        self._task: _Task | None = None
        self._algorithm = algorithm
        self._algorithm.initAlgorithm()
        self._algorithm.track_rows = True

    @property
    def grids_needed(self) -> Sequence[Model]:
        return self._algorithm.grids_needed

    def start(self, is_preview: bool = False) -> None:
        self._algorithm.most_rows = SAMPLE_ROWS if is_preview else math.inf
        if not self._algorithm.prepare(self._parameters, self.context, self.log):
            self.finished.emit(self)
            return
        flags = QgsTask.Flag.CanCancel | QgsTask.Flag.CancelWithoutPrompt
        if is_preview and hasattr(QgsTask.Flag, "Silent"):  # from QGIS 3.26 on
            flags |= QgsTask.Flag.Hidden | QgsTask.Flag.Silent
        self._task = task = _Task(self._algorithm.displayName(), flags, self)
        self.log.progressChanged.connect(task.setProgress, Qt.ConnectionType.DirectConnection)
        QgsApplication.taskManager().addTask(task)

    def cancel(self, wait: bool = False) -> None:
        self.log.cancel()
        if wait and self._task is not None and not sip.isdeleted(self._task):
            self._task.cancel()
            if self._task is not None:  # one that had not started has concluded already
                self._task.waitForFinished()

    def take_layer(self, name: str) -> QgsMapLayer:
        """The output of a finished run."""
        output = self.outcome.output if self.outcome else ""
        layer = self.context.takeResultLayer(output)
        if layer is None:
            layer = (
                QgsRasterLayer(output)
                if output.lower().endswith((".tif", ".tiff"))
                else QgsVectorLayer(output, name, "ogr")
            )
            if not layer.metadata().history():
                layer.loadDefaultMetadata()
        layer.setName(name)
        return layer

    def work(self) -> bool:
        """In the task's thread."""
        try:
            self._algorithm.runPrepared(self._parameters, self.context, self.log)
        except QgsProcessingException as error:
            self.log.error = str(error)
        except Exception:  # it would otherwise vanish with the thread
            self.log.error = traceback.format_exc()
        return self._algorithm.outcome is not None

    def conclude(self) -> None:
        """Back in the main thread."""
        if self._algorithm.outcome is not None:
            self._algorithm.postProcess(self.context, self.log)
            self.outcome = self._algorithm.outcome
        self._task = None
        self.finished.emit(self)


class _Task(QgsTask):
    def __init__(self, description: str, flags: Any, run: Run) -> None:
        super().__init__(description, flags)
        self._run = run

    def run(self) -> bool:
        return self._run.work()

    def cancel(self) -> None:
        self._run.log.cancel()
        super().cancel()

    def finished(self, result: bool) -> None:
        self._run.conclude()
