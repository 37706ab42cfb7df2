"""What the loop needs of an output."""

from __future__ import annotations

from typing import Protocol

from qgis.core import QgsLayerMetadata, QgsProcessingFeedback

from ..host.files.storage import Storage
from ..values.batch import Batch
from ..values.schema import Schema


class Sink(Protocol):
    """Every write is checked, and raises ``RunError`` if it fails."""

    names: list[str]
    """The fields' names as written, once open."""

    missing_z: float
    """What the output can hold in place of a Z that has no value."""

    keeps_lines: bool
    """Whether it gives the input's text back, with the lines above the table; once open."""

    needs_features: bool
    manner: str

    def open(self, schema: Schema, origin: Storage | None, log: QgsProcessingFeedback) -> None:
        """``origin`` is the input whose metadata the output takes over."""

    def add(self, batch: Batch) -> None: ...

    def finish(self, metadata: QgsLayerMetadata) -> str:
        """Make the output available, and return the text that identifies it."""

    def discard(self) -> None:
        """Remove whatever was written."""
