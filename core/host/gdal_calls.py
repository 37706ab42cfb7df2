"""Calling GDAL's bindings without changing their settings for other plugins."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any

from osgeo import gdal, ogr, osr

from ..geodesy.tiles import TileShape
from .errors import RunError

_SHARED_OPTIONS = threading.RLock()


class Complaints:
    """The first few of GDAL's messages, which it prints rather than returns."""

    def __init__(self) -> None:
        self.errors: list[str] = []
        self.warnings: list[str] = []

    def note(self, level: int, number: int, message: str) -> None:
        found = self.errors if level >= gdal.CE_Failure else self.warnings
        if level >= gdal.CE_Warning and len(found) < 3 and message not in found:
            found.append(message)


@contextmanager
def calling_gdal(complaints: Complaints | None = None) -> Iterator[Complaints]:
    """Collect this thread's GDAL messages, and have the bindings return errors, not raise them.

    Before GDAL 3.7 exceptions cannot be set for one thread, so they may be on: callers check
    results, and what is raised all the same becomes a ``RunError``.
    """
    complaints = complaints or Complaints()
    with ExitStack() as stack:
        module: Any
        for module in (gdal, ogr, osr):
            if hasattr(module, "ExceptionMgr"):
                stack.enter_context(module.ExceptionMgr(useExceptions=False))
        note = complaints.note  # GDAL borrows the reference
        gdal.PushErrorHandler(note)
        stack.callback(gdal.PopErrorHandler)
        try:
            yield complaints
        except RuntimeError as error:
            raise RunError(f"GDAL reports: {error}") from error


@contextmanager
def configured(options: Mapping[str, str]) -> Iterator[None]:
    """GDAL's options for the block alone, and for this thread alone if the bindings can do that."""
    has_local = hasattr(gdal, "SetThreadLocalConfigOption")  # GDAL 3.3 has not
    get = gdal.GetThreadLocalConfigOption if has_local else gdal.GetConfigOption
    put = gdal.SetThreadLocalConfigOption if has_local else gdal.SetConfigOption
    with ExitStack() as stack:
        if not has_local:  # or one thread would restore what another has just set
            stack.enter_context(_SHARED_OPTIONS)
        for name, value in options.items():
            stack.callback(put, name, get(name, None))
            put(name, value)
        yield


def epoch_of(reference: Any) -> float | None:
    """The coordinate epoch of one of GDAL's CRSs. GDAL 3.3 knows of none."""
    if not hasattr(reference, "GetCoordinateEpoch"):
        return None
    return reference.GetCoordinateEpoch() or None


def set_epoch(reference: Any, epoch: float | None) -> None:
    if epoch and hasattr(reference, "SetCoordinateEpoch"):
        reference.SetCoordinateEpoch(epoch)


def first_layer(dataset: Any) -> Any:
    """None if there is no dataset, or it has no layer.

    Where SQLite knows the capitals of all letters, GDAL 3.12 says that it cannot find a table with
    an é in its name, and then reads it. So the table is looked up here, and that is not passed on.
    """
    if dataset is None or not dataset.GetLayerCount():
        return None
    with calling_gdal():
        layer = dataset.GetLayer(0)
        layer.GetLayerDefn()
    return layer


def tile_shape(dataset: Any, band: Any) -> TileShape:
    """A file that is not compressed gives any window as quickly as one of its own blocks."""
    columns, rows = band.GetBlockSize()
    is_compressed = dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE")
    is_in_strips = columns >= dataset.RasterXSize
    if is_in_strips and not is_compressed:
        return TileShape.for_any_window(dataset.RasterYSize, dataset.RasterXSize)
    return TileShape.for_blocks(rows, columns)
