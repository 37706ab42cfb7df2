"""The granules that a path stands for: one file, those in a folder, or those like a pattern."""

from __future__ import annotations

import glob
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from ...host.errors import RunError
from ...host.wording import Findings, counted, shortened, tr
from .arrays import Container, is_container
from .granule import recognise

_SUFFIXES = (".h5", ".hdf5", ".he5", ".nc", ".nc4")


def granules_at(
    text: str, has_variables: bool, findings: Findings, poll: Callable[[], None]
) -> list[Path]:
    """In the order of their names. With ``has_variables``, any HDF5 or netCDF file counts."""
    path = Path(text).expanduser().absolute()
    if path.is_file():
        return [path]
    files = _files_at(path)
    granules, broken = [], []
    for file in files:
        poll()
        try:
            if _is_granule(file, has_variables):
                granules.append(file)
        except RunError:
            broken.append(file.name)
    if not granules:
        raise RunError(
            tr(
                "[GRANULE_PATH]: {0} gives {1}, but no granule of a product that the plugin knows. "
                "Check the path. For granules in folders below it, give a pattern such as */*.nc."
            ).format(path, counted(len(files), "file"))
        )
    note = tr("[GRANULE_PATH] gives {0}. Skipped, as no granules: {1:,}.")
    findings.note(note.format(counted(len(files), "file"), len(files) - len(granules)))
    if broken:
        warning = tr("These look like granules, but cannot be read: {0}. Download them again.")
        findings.warn(warning.format(shortened(", ".join(broken), 500)))
    return granules


def _files_at(path: Path) -> list[Path]:
    try:
        found = list(path.iterdir()) if path.is_dir() else _matches(path)
    except OSError as error:
        problem = tr("[GRANULE_PATH]: {0} cannot be read: {1}. Check the path.")
        raise RunError(problem.format(path, error.strerror)) from None
    if not (found or path.is_dir()):
        raise RunError(tr("[GRANULE_PATH]: there is nothing at {0}. Check the path.").format(path))
    return sorted(file for file in found if file.is_file() and not file.name.startswith("."))


def _matches(pattern: Path) -> list[Path]:
    """The folders that exist are taken by their names, which may hold brackets."""
    folder = next(parent for parent in pattern.parents if parent.is_dir())
    escaped = Path(glob.escape(str(folder))) / pattern.relative_to(folder)
    return list(map(Path, glob.glob(str(escaped), recursive=True)))  # noqa: PTH207 (it takes any **)


def _is_granule(path: Path, has_variables: bool) -> bool:
    """Raises ``RunError`` for a file that should be one, and cannot be opened."""
    if not (path.suffix.lower() in _SUFFIXES or is_container(path)):
        return False
    with closing(Container(path)) as file:
        return has_variables or recognise(file) is not None
