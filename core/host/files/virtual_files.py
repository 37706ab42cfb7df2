"""The files behind the names that GDAL opens: VRTs, tables in a file, and members of an archive."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_SOURCE = re.compile(r"<(?:SourceFilename|SourceDataset|SrcDataSource)\b[^<>]*>([^<]*)<")
_PREFIX = re.compile(r"^(?:/vsi\w+/|vrt://)+")
# A drive's colon parts nothing.
_PARTS = re.compile(r'(?:[A-Za-z]:[\\/])?[^":?{}|]+')


def is_file(path: Path | str) -> bool:
    """Of any text, however long or odd."""
    try:
        return Path(path).is_file()
    except (OSError, ValueError):
        return False


def files_behind(path: Path) -> list[Path]:
    """The file itself, or the one in a name such as GPKG:a.gpkg:dem, and all that any VRT reads."""
    found: dict[Path, None] = {}
    waiting = list(_files_named_in(str(path), Path()))
    while waiting:
        file = waiting.pop()
        if file not in found:
            found[file] = None
            waiting += _sources_of(file)
    return list(found)


def _sources_of(file: Path) -> Iterator[Path]:
    if file.suffix.lower() == ".vrt":
        with suppress(OSError):
            for name in _SOURCE.findall(file.read_text(encoding="utf-8", errors="replace")):
                yield from _files_named_in(html.unescape(name.strip()), file.parent)


def _files_named_in(name: str, folder: Path) -> Iterator[Path]:
    """A relative name may count from the folder, or from the working one."""
    if is_file(folder / name):
        yield (folder / name).resolve()
        return
    for part in _PARTS.findall(name):
        path = Path(_PREFIX.sub("", part))
        for each in (path, *path.parents):
            yield from (file.resolve() for file in {each, folder / each} if is_file(file))
