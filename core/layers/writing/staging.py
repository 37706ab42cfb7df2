"""Writing a file beside its destination, and moving it there only when it is complete.

So a cancelled, failed or killed run leaves nothing under the output's name, and spares an
earlier result of that name.
"""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Iterable
from pathlib import Path

from ..errors import RunError

# What an earlier file of the same name may have left, and would corrupt or mislabel the new one.
_AFTER_THE_NAME = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr", ".msk")
_FOR_THE_SUFFIX = {".shp": (".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx"), ".csv": (".csvt",)}


def same_file(first: Path, second: Path | None) -> bool:
    """Whether two paths lead to one existing file, through any link or spelling."""
    try:
        return second is not None and first.samefile(second)
    except (OSError, ValueError):
        return False


def refuse_to_overwrite(destination: Path, inputs: Iterable[Path | None]) -> None:
    """Raise if writing the destination would replace one of the input's files."""
    written = [destination, *[destination.with_suffix(".dbf")] * (destination.suffix == ".shp")]
    if any(same_file(path, given) for given in inputs for path in written):
        raise RunError(
            f"The output {destination} is the input's own file, which is never changed. "
            "Choose another name for the output."
        )


class Staging:
    """``path`` has the destination's name, in a temporary folder beside it."""

    def __init__(self, destination: Path) -> None:
        self.destination = destination
        try:
            if destination.is_dir():
                raise self.failure("it is a folder")
            if destination.exists() and not os.access(destination, os.W_OK):
                raise self.failure("it is read-only")
            # Not mkdtemp: on Windows the output would inherit its owner-only permissions.
            self._folder = destination.parent / f"unfinished-{uuid.uuid4().hex[:8]}"
            self._folder.mkdir(parents=True)
        except OSError as error:
            raise self.failure(error) from error
        self.path = self._folder.resolve() / destination.name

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

    def failure(self, cause: OSError | str) -> RunError:
        reason = getattr(cause, "strerror", None) or str(cause)
        return RunError(
            f"{self.destination} could not be written: {reason.rstrip('. ')}. Check that its "
            "folder is writable, that the disk has room, and that no program has the file open."
        )

    def check_room(self) -> None:
        """Some drivers ignore a failed write, so make one that would fail for the same reason."""
        probe = self._folder / ".room"
        try:
            probe.write_bytes(bytes(8192))
            probe.unlink()
        except OSError as error:
            raise self.failure(error) from error

    def publish(self) -> None:
        """Move the file and its companions into place."""
        destination = self.destination
        stale = [destination.with_name(destination.name + ending) for ending in _AFTER_THE_NAME]
        stale += map(destination.with_suffix, _FOR_THE_SUFFIX.get(destination.suffix.lower(), ()))
        try:
            # The main file goes first: if Windows holds it open, nothing else has been touched.
            replaces = destination.exists()
            self.path.replace(destination)
            for path in stale if replaces else ():
                path.unlink(missing_ok=True)
            for path in list(self._folder.iterdir()):
                path.replace(destination.parent / path.name)
        except OSError as error:
            raise self.failure(error) from error
        self.discard()

    def discard(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
