"""Writing a file beside its destination, and moving it there only when it is complete.

So a cancelled, failed or killed run leaves nothing under the output's name, and spares an
earlier result of that name.
"""

from __future__ import annotations

import errno
import os
import re
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import ClassVar

from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtCore import QLockFile

from ..host.errors import RunError, stop_if_cancelled
from ..host.files import datasets
from ..host.wording import tr

_DISK_ERRORS = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT, errno.EIO)
_DISK_WORDS = re.compile(r"disk (I/O|is full|full)|no space|too large|quota", re.I)


class Staging:
    """``path`` has the destination's name, in a temporary folder beside it."""

    _in_use: ClassVar[set[Path]] = set()

    def __init__(self, destination: Path, log: QgsProcessingFeedback) -> None:
        self.destination = destination
        # Not mkdtemp: on Windows the output would inherit its owner-only permissions.
        self._folder = destination.parent / f"unfinished-{uuid.uuid4().hex[:8]}"
        try:
            _require_writable(destination)
            self._folder.mkdir(parents=True)
            self._in_use.add(self._folder)
            found = set(destination.parent.glob("unfinished-" + "[0-9a-f]" * 8))
        except OSError as error:
            raise self.failure(error) from error
        self.path = self._folder.resolve() / destination.name
        if left := ", ".join(sorted(path.name for path in found - self._in_use)):
            log.pushWarning(
                tr(
                    "A run that was killed, or is still going on, has left {0} in {1}. If none "
                    "is running and no output is missing, delete it."
                ).format(left, destination.parent)
            )

    def __enter__(self) -> Staging:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        """Publish, unless the block has failed."""
        try:
            if error is None:
                self.publish()
            elif isinstance(error, OSError):
                raise self.failure(error) from error
        finally:
            self.discard()

    def failure(self, cause: OSError | str, remedy: str = "") -> RunError:
        """The error for a failed write. ``remedy`` is for a cause that is not the system's."""
        reason = (getattr(cause, "strerror", None) or str(cause)).rstrip(". ")
        if isinstance(cause, str) and not _DISK_WORDS.search(reason):
            cause = self._probe() or cause
        if getattr(cause, "errno", None) in _DISK_ERRORS or _DISK_WORDS.search(reason):
            remedy = tr("Check that the disk has room.")
        elif isinstance(cause, OSError) or "locked" in reason:
            name = Path(getattr(cause, "filename", None) or self.destination).name
            remedy = tr(
                "Check that the folder is writable, and that {0} is open in no program."
            ).format(name)
        return RunError(
            tr("{0} could not be written: {1}. {2}")
            .format(self.destination, reason, remedy)
            .strip()
        )

    def check_room(self) -> None:
        """Some drivers ignore a failed write, so make one that would fail for the same reason."""
        if error := self._probe():
            raise self.failure(error) from error

    def companions(self) -> list[Path]:
        """Where the files that were written beside the main one will go."""
        staged = (path for path in self._folder.iterdir() if path.name != self.path.name)
        return [self.destination.parent / path.name for path in staged]

    def check_companions(self) -> None:
        """Raise if one would replace a file that is no part of an earlier output of this name."""
        replaced = [path for path in self.companions() if path.exists()]
        own = datasets.own_files(self.destination) if replaced else []
        for path in replaced:
            if not datasets.is_among(path, own):
                owner = datasets.other_owner(path, self.destination)
                raise RunError(
                    tr(
                        "The output {0} would replace {1}, which belongs to {2}. Choose another "
                        "name for the output."
                    ).format(
                        self.destination.name, path.name, owner.name if owner else tr("other data")
                    )
                )

    def publish(self, kept: Collection[Path] = ()) -> None:
        """Move the file and its companions into place: all of them, or none.

        The side files of an earlier file go, but for those that are ``kept``.
        """
        earlier = self._folder / ".earlier"
        done: list[tuple[Path, Path]] = []
        try:
            self.check_companions()
            companions = self.companions()
            outdated = [path for path in self._outdated() if path not in kept]
            moves = [(path, earlier / path.name) for path in (*outdated, *companions)]
            moves += [(self._folder / path.name, path) for path in companions]
            earlier.mkdir()
            for old, new in moves:
                if old.is_file():
                    old.replace(new)
                    done.append((new, old))
            # The main file goes last, in one step that needs no undoing.
            self.path.replace(self.destination)
        except OSError as error:
            self._undo(done)
            raise self.failure(error) from error
        self.discard()

    def discard(self) -> None:
        if self._folder in self._in_use:
            shutil.rmtree(self._folder, ignore_errors=True)
            self._in_use.remove(self._folder)

    def _outdated(self) -> list[Path]:
        """What an earlier file of the same name has left, and would damage or mislabel this one."""
        left = datasets.side_files(self.destination)
        return [path for path in left if not datasets.other_owner(path, self.destination)]

    def _undo(self, done: list[tuple[Path, Path]]) -> None:
        try:
            for moved, origin in reversed(done):
                moved.replace(origin)
        except OSError as error:
            self._in_use.remove(self._folder)
            raise RunError(
                tr(
                    "{0} could not be replaced, nor put back: {1}. Its earlier files are in "
                    "{2}: move them back."
                ).format(self.destination, error.strerror, self._folder / ".earlier")
            ) from error

    def _probe(self) -> OSError | None:
        """What goes wrong in writing just past the end of the largest staged file."""
        probe = self._folder / ".room"
        try:
            size = max((path.stat().st_size for path in self._folder.iterdir()), default=0)
            with probe.open("wb") as file:
                # Windows would fill the gap, and has no limit on a file's size to find.
                file.seek(0 if os.name == "nt" else size)
                file.write(bytes(8192))
        except OSError as error:
            return error
        finally:
            with suppress(OSError):
                probe.unlink()
        return None


@contextmanager
def taking_turns(destination: Path, log: QgsProcessingFeedback) -> Iterator[None]:
    """Of the runs in all threads and processes, one at a time finishes its output to this file.

    Qt takes over the lock of a process that has died.
    """
    path = destination.resolve()
    lock = QLockFile(str(path.with_name(f".{path.name[:100]}.lock")))
    lock.setStaleLockTime(0)
    while not lock.tryLock(200) and lock.error() == QLockFile.LockError.LockFailedError:
        stop_if_cancelled(log)
    try:
        yield
    finally:
        lock.unlock()


def _require_writable(path: Path) -> None:
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, tr("it is a folder"))
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, tr("it is read-only"))
