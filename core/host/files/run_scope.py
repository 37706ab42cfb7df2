"""What a run has opened. All of it is input, which no output replaces, and is closed at the end.

Whatever opens a user's file says so here, however deep in a run it is. Outside a run, as when the
dialog looks at a layer, that has no effect.
"""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from ..errors import RunError
from ..wording import tr
from .storage import Storage


class _Scope(NamedTuple):
    inputs: dict[Storage, None]
    closing: ExitStack


# Each thread has its own.
_SCOPE: ContextVar[_Scope | None] = ContextVar("scope", default=None)


@contextmanager
def running() -> Iterator[None]:
    """One run. If it exhausts the memory, that becomes a ``RunError``."""
    scope = _Scope({}, ExitStack())
    token = _SCOPE.set(scope)
    try:
        with scope.closing:
            yield
    except BaseException as error:
        _let_go(error)
        if isinstance(error, MemoryError):
            raise RunError(
                tr(
                    "There is not enough memory for this run. Write to a file and not to a "
                    "temporary layer, or take a part of the input at a time."
                )
            ) from None
        raise
    finally:
        _SCOPE.reset(token)


def note_input(storage: Storage | None) -> None:
    if storage and (scope := _SCOPE.get()):
        scope.inputs[storage] = None


def close_at_the_end(close: Callable[[], None]) -> bool:
    """Whether there is a run that will."""
    if scope := _SCOPE.get():
        scope.closing.callback(close)
    return scope is not None


def refuse_to_replace_inputs(output: Storage, companions: Sequence[Path] = ()) -> None:
    """``companions`` are further files that are written with the output."""
    scope = _SCOPE.get()
    if part := output.replaced_part(scope.inputs if scope else (), companions)[0]:
        raise RunError(
            tr(
                "The output {0} would replace {1}. That is the input's own file, or a part of "
                "something else that the run reads, which is never changed. Choose another name "
                "for the output."
            ).format(output, part)
        )


def _let_go(error: BaseException | None) -> None:
    """QGIS keeps a failure's traceback for good, and with it every file that its frames hold."""
    while error is not None:
        traceback.clear_frames(error.__traceback__)
        error = error.__context__
