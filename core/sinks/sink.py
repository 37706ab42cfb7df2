"""What the loop needs of an output."""

from __future__ import annotations

from typing import Protocol

from qgis.core import QgsFeature, QgsLayerMetadata, QgsProcessingFeedback

from ..runs.plan import Plan


class Sink(Protocol):
    """Every write is checked, and raises ``RunError`` if it fails."""

    names: list[str]
    """The fields' names as written, once open."""

    missing_z: float
    """What the output can hold in place of a Z that has no value."""

    def open(self, plan: Plan, log: QgsProcessingFeedback) -> None: ...

    def add(self, features: list[QgsFeature]) -> None: ...

    def finish(self, metadata: QgsLayerMetadata, log: QgsProcessingFeedback) -> str:
        """Make the output available, and return the text that identifies it."""

    def discard(self) -> None:
        """Remove whatever was written."""
