"""Choosing the source for an input."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsProcessingFeedback

from .geopackage import GeoPackageSource
from .layer import LayerSource
from .snapshot import Snapshot
from .source import Request, Source
from .text_input import is_text_file, open_text


@contextmanager
def opened(
    given: Snapshot | Path, request: Request, log: QgsProcessingFeedback
) -> Iterator[Source]:
    """A source that lasts for the block. Whatever no other can do for certain goes to QGIS."""
    try:
        yield _open(given, request, log)
    finally:
        if isinstance(given, Snapshot):
            given.close()


def _open(given: Snapshot | Path, request: Request, log: QgsProcessingFeedback) -> Source:
    if isinstance(given, Path):
        return open_text(given, None, request, log)
    storage = given.storage
    if storage and given.provider in ("ogr", "delimitedtext") and is_text_file(str(storage.path)):
        return open_text(storage.path, given, request, log)
    general = LayerSource(given, log)
    is_whole = given.is_as_stored and given.subset.limit is None
    if storage and given.is_geopackage and is_whole and not request.needs_features:
        direct = GeoPackageSource(general, storage)
        if direct.is_certain():
            return direct
    return general
