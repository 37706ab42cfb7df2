"""Which files belong to a dataset, where several datasets share a stem.

pts.shp, pts.csv and pts.tab may lie in one folder. They are namesakes, and each would take
pts.prj or pts.qmd for its own.
"""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal
from qgis.PyQt.QtXml import QDomDocument

from ..errors import RunError
from ..gdal_calls import calling_gdal
from .suffixes import TEXT_SUFFIXES


class _FormatFiles(NamedTuple):
    """The suffixes that a format is read with.

    GDAL does not list them all, and lists none once the main file is damaged or deleted. A
    ``table`` may be a dataset of its own, so it counts only beside the main or the index file.
    """

    side_files: tuple[str, ...] = ()
    table: str = ""
    index_file: str = ""


_PARTS = {
    ".shp": _FormatFiles(
        side_files=(".shx", ".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx", ".idm", ".ind"),
        table=".dbf",
        index_file=".shx",
    ),
    ".dbf": _FormatFiles(side_files=(".cpg", ".idm", ".ind")),
    ".tab": _FormatFiles(side_files=(".map", ".id", ".ind"), table=".dat", index_file=".map"),
    ".gml": _FormatFiles(side_files=(".gfs", ".xsd")),
    **dict.fromkeys(TEXT_SUFFIXES, _FormatFiles(side_files=(".prj", ".csvt"))),
}
# These follow the file's whole name, as in dem.tif.ovr, and so are never shared.
_ENDINGS = ("-wal", "-shm", "-journal", ".aux.xml", ".ovr", ".msk", ".msk.ovr", ".qmd")
_HOLD_THEIR_CRS = (".gpkg", ".sqlite", ".geojson", ".json", ".fgb", ".gml", ".kml", ".tab")
_NO_DATA = {".qmd", ".qml", *(suffix for parts in _PARTS.values() for suffix in parts.side_files)}


def same_file(first: Path, second: Path | None) -> bool:
    """Whether two paths lead to one existing file, through any link or spelling."""
    try:
        return second is not None and first.samefile(second)
    except (OSError, ValueError):
        return False


def is_among(path: Path, files: Iterable[Path]) -> bool:
    return any(same_file(path, file) for file in files)


def own_files(path: Path) -> list[Path]:
    """The existing files of a dataset, itself included, but for those that a namesake owns."""
    files = [file for file in _files_read_with(path) if other_owner(file, path) is None]
    sidecar = sidecar_to_write(path)
    return [*files, sidecar] if sidecar.is_file() else files


def side_files(path: Path) -> list[Path]:
    """The existing files that a new dataset of this name would be read with, or damaged by."""
    main = _main_file(path)
    parts = _PARTS.get(main.suffix.lower(), _FormatFiles())
    found = [main, *_with_suffixes(main, parts.side_files)]
    found += (path.with_name(path.name + ending) for ending in _ENDINGS)
    if parts.table and _was_written(main):
        found += _with_suffixes(main, [parts.table])
    return [file for file in found if file.is_file() and not same_file(file, path)]


def other_owner(file: Path, path: Path) -> Path | None:
    """The namesake that has a better claim to a file than the dataset at ``path`` has."""
    is_text = path.suffix.lower() in TEXT_SUFFIXES
    if same_file(file, path) or (_was_written(_main_file(path)) and not is_text):
        return None
    if path.is_file() and path.suffix.lower() == ".csv" and file.suffix.lower() == ".csvt":
        return None
    others = namesakes(path)
    claimants = [other for other in others if is_among(file, _files_read_with(other))]
    if file.suffix.lower() == ".prj":  # other programs keep one beside files of any kind
        claimants += (other for other in others if other.suffix.lower() not in _HOLD_THEIR_CRS)
    # A text file takes any .prj that lies beside it, whereas other formats write their own.
    return min(claimants, key=lambda other: other.suffix.lower() in TEXT_SUFFIXES, default=None)


def namesakes(path: Path) -> list[Path]:
    """The other datasets of the same stem in the same folder."""
    own = [path, *side_files(path)]
    candidates = [file for file in _same_stem(path) if file.suffix.lower() not in _NO_DATA]
    others = [file for file in candidates if not is_among(file, own)]
    if others:
        listed = _listed_by_gdal(path)
        others = [file for file in others if not is_among(file, listed)]
    return [file for file in others if _main_file(file) == file]


def sidecar_to_read(path: Path) -> Path | None:
    """The .qmd file that holds a dataset's metadata, if there is one."""
    private, shared = _sidecars(path)
    if private.is_file():
        return private
    if shared.is_file() and not names_a_namesake(_identifier_in(shared), path):
        return shared
    return None


def sidecar_to_write(path: Path) -> Path:
    """pts.qmd, which QGIS loads; but pts.csv.qmd where pts.qmd may be a namesake's."""
    private, shared = _sidecars(path)
    # The shared sidecar of pts.csv.geojson would be the private one of pts.csv.
    if private.is_file() or path.with_suffix("").is_file():
        return private
    if shared.is_file() and _identifier_in(shared) != path.name and namesakes(path):
        return private
    return shared


def names_a_namesake(identifier: str, path: Path) -> bool:
    """Whether metadata are about another file. Our sidecars are identified by their file's name."""
    named = Path(identifier)
    return named.stem == path.stem and named.suffix not in ("", path.suffix)


def _files_read_with(path: Path) -> list[Path]:
    files = [path, *side_files(path)]
    # Opening a large file is slow.
    if any(not is_among(file, files) for file in _same_stem(path)):
        files += _listed_by_gdal(path)
    return [file for file in dict.fromkeys(files) if file.is_file()]


def _listed_by_gdal(path: Path) -> list[Path]:
    with suppress(RunError), calling_gdal():
        # Without the option, GDAL leaves a .gfs file beside a GML file that it opens.
        dataset = gdal.OpenEx(str(path), open_options=["@WRITE_GFS=NO"])
        if dataset is not None:
            return [Path(name) for name in dataset.GetFileList() or ()]
    return []


def _main_file(path: Path) -> Path:
    """pts.shp for the pts.dbf that is a part of it; else the path itself."""
    for suffix, parts in _PARTS.items():
        if parts.table and path.suffix.lower() == parts.table:
            main = path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)
            if _was_written(main):
                return main
    return path


def _was_written(main: Path) -> bool:
    """Whether the main file exists, or has left its index behind."""
    index = _PARTS.get(main.suffix.lower(), _FormatFiles()).index_file
    return main.is_file() or bool(index and any(map(Path.is_file, _with_suffixes(main, [index]))))


def _with_suffixes(path: Path, suffixes: Iterable[str]) -> list[Path]:
    return [path.with_suffix(form) for suffix in suffixes for form in (suffix, suffix.upper())]


def _same_stem(path: Path) -> list[Path]:
    stem = path.stem.casefold()
    try:
        # By their text first, since making a path for each file of a large folder is slow.
        with os.scandir(path.parent) as entries:
            names = [each.name for each in entries if each.name.casefold().startswith(stem)]
    except OSError:
        return []
    found = (
        path.parent / name for name in names if (name.rpartition(".")[0] or name).casefold() == stem
    )
    return sorted(filter(Path.is_file, found))


def _sidecars(path: Path) -> tuple[Path, Path]:
    return path.with_name(f"{path.name}.qmd"), path.with_suffix(".qmd")


def _identifier_in(sidecar: Path) -> str:
    document = QDomDocument()
    with suppress(OSError):
        document.setContent(sidecar.read_bytes())
    return str(document.documentElement().firstChildElement("identifier").text())
