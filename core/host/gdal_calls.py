"""Calling GDAL's bindings without changing their settings for other plugins."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from osgeo import gdal, ogr, osr

from .errors import RunError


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
