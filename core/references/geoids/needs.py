"""The grids for want of which a run has failed, so that the dialog can offer them."""

from __future__ import annotations

from collections.abc import Sequence

from ...host.errors import RunError
from .models import Model


def needing(models: Sequence[Model], message: str) -> RunError:
    """One model is to be downloaded, and of several one is to be chosen.

    They ride on a plain ``RunError``, since QGIS would show a traceback for a subclass.
    """
    error = RunError(message)
    error.grids_needed = tuple(models)
    return error


def grids_needed(error: BaseException | None) -> tuple[Model, ...]:
    """Also of an error that has been raised again with more words."""
    while error is not None:
        if hasattr(error, "grids_needed"):
            return tuple(error.grids_needed)
        error = error.__context__
    return ()
