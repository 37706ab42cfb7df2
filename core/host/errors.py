"""How a run ends early."""

from __future__ import annotations

from qgis.core import QgsFeedback, QgsProcessingException

from .wording import tr

# A failure whose message names its cause and the remedy. For any other class, even a subclass,
# QGIS would bury that message under a traceback.
RunError = QgsProcessingException


def stop_if_cancelled(feedback: QgsFeedback) -> None:
    """Raise, so that a cancelled run cannot be taken for a finished one."""
    if feedback.isCanceled():
        raise RunError(tr("The run was cancelled, and its output was discarded."))
