"""The geoid models that there are: in PROJ's database, and in the profile's folder."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsApplication

from ...host.proj_database import ask_proj, proj_folders
from ...host.wording import tr
from ...values.positions import Box
from .file_names import ngs_name
from .height_systems import find_vertical_crs

if TYPE_CHECKING:
    from .header import Header

GLOBAL_MODELS = {"EPSG:5773": "EGM96", "EPSG:3855": "EGM2008"}
_SUFFIXES = (".tif", ".tiff", ".gtx", ".byn", ".bin", ".isg")
_NETCDF_VARIABLE = re.compile(r'(?i)NETCDF:"?(?P<file>[^"]+)"?:(?P<name>[\w/]+)')
_FILES = """
    SELECT proj_grid_name, coalesce(old_proj_grid_name, ''), coalesce(url, '')
    FROM grid_alternatives WHERE proj_method = 'geoid_like' AND proj_grid_name <> ''
    ORDER BY 1, 2
"""
_OPERATIONS = """
    SELECT a.proj_grid_name, t.target_crs_auth_name || ':' || t.target_crs_code,
        t.source_crs_auth_name || ':' || t.source_crs_code, t.deprecated,
        t.auth_name || ':' || t.code, s.replacement_auth_name || ':' || s.replacement_code,
        t.accuracy, m.name, coalesce(e.name, ''), e.west_lon, e.east_lon, e.south_lat, e.north_lat
    FROM grid_transformation t
    JOIN grid_alternatives a ON a.original_grid_name = t.grid_name AND a.proj_method = 'geoid_like'
    JOIN vertical_crs v ON (v.auth_name, v.code) = (t.target_crs_auth_name, t.target_crs_code)
    LEFT JOIN geoid_model m ON (m.operation_auth_name, m.operation_code) = (t.auth_name, t.code)
    LEFT JOIN supersession s ON s.superseded_table_name = 'grid_transformation'
        AND (s.superseded_auth_name, s.superseded_code) = (t.auth_name, t.code)
    LEFT JOIN usage u ON u.object_table_name = 'grid_transformation'
        AND (u.object_auth_name, u.object_code) = (t.auth_name, t.code)
    LEFT JOIN extent e ON (e.auth_name, e.code) = (u.extent_auth_name, u.extent_code)
    WHERE t.method_name NOT LIKE '%Depth%' AND a.proj_grid_name <> ''
    ORDER BY t.deprecated, v.auth_name, v.code, t.auth_name, t.code
"""


@dataclass(frozen=True)
class Model:
    """One use of a grid: from heights in the CRS ``base`` to the vertical CRS ``code``.

    ``title`` is the name of that vertical CRS, and ``known_as`` holds names such as GEOID18.
    ``boxes`` are the area of use, called ``area``. ``operations`` are the codes of this use in
    PROJ's database. If it has none, all that is known comes from the installed file's header.
    """

    file: str
    old_file: str = ""
    url: str = ""
    code: str = ""
    title: str = ""
    datum: str = ""
    base: str = ""
    known_as: tuple[str, ...] = ()
    area: str = ""
    boxes: tuple[Box, ...] = ()
    operations: tuple[str, ...] = ()
    replaced_by: tuple[str, ...] = ()
    # In metres.
    accuracy: float = math.inf

    @property
    def name(self) -> str:
        """What means this grid alone, whatever else is installed or listed."""
        return GLOBAL_MODELS.get(self.code, self.file)

    @property
    def listed_as(self) -> str:
        """By height system and model. As a geoid's name, it means this grid in this system."""
        names = ", ".join(filter(None, [self.title, *self.known_as]))
        return f"{names} ({self.file})" if names and self.code not in GLOBAL_MODELS else self.name

    @property
    def address(self) -> str:
        """Where to download it: from PROJ's own site, unless its variable names a mirror."""
        mirror = os.environ.get("PROJ_NETWORK_ENDPOINT")
        return f"{mirror.rstrip('/')}/{self.file}" if mirror and self.url else self.url

    def holds_centre_of(self, other: Model) -> bool:
        return any(own.holds(*box.centre) for own in self.boxes for box in other.boxes)

    def installed(self) -> Path | None:
        folders = [own_folder(), *proj_folders()]
        names = filter(None, (self.file, self.old_file))
        return next(filter(Path.is_file, (each / name for name in names for each in folders)), None)

    def require(self) -> Path:
        """The grid's file. If it is not installed, raises ``ValueError``."""
        if path := self.installed():
            return path
        raise ValueError(
            tr(
                "The grid of {0} is not installed. Download {1} into the folder {2}, or click "
                "Download in the Ellipsoid Tools dialog."
            ).format(self.listed_as, self.address or self.file, own_folder())
        )


def own_folder() -> Path:
    """The profile's folder for grids."""
    return Path(QgsApplication.qgisSettingsDirPath()) / "proj"


def as_file(text: str) -> Path | None:
    """The file that the text names, or GDAL's name for one of a netCDF file's variables."""
    variable = _NETCDF_VARIABLE.fullmatch(text)
    with suppress(OSError, RuntimeError, ValueError):
        path = Path(variable["file"] if variable else text).expanduser().absolute()
        if path.is_file():
            return Path(f'NETCDF:"{path}":{variable["name"]}') if variable else path
    return None


@lru_cache(maxsize=1)
def listed_models() -> tuple[Model, ...]:
    """The uses that PROJ's database has, the oldest height system first."""
    found: dict[tuple[str, str, str], Model] = {}
    files_in_use = set()
    for file, code, base, is_deprecated, *more in ask_proj(_OPERATIONS):
        model, crs = _files_of_proj()[file], find_vertical_crs(code)
        # Later databases list finer grids of the global models, whose values are the same.
        is_finer = code in GLOBAL_MODELS and not model.old_file
        if crs is None or is_finer or (is_deprecated and file in files_in_use):
            continue
        if not is_deprecated:
            files_in_use.add(file)
        base = "EPSG:4979" if code in GLOBAL_MODELS else base
        operation, replacement, accuracy, known_as, area, *box = more
        model = found.get((file, code, base)) or replace(
            model, code=code, title=crs.name, datum=crs.datum, base=base, area=area
        )
        found[file, code, base] = replace(
            model,
            known_as=tuple(sorted(_with(model.known_as, known_as))),
            boxes=_with(model.boxes, None if None in box else Box(*box)),
            operations=_with(model.operations, operation),
            replaced_by=_with(model.replaced_by, replacement),
            accuracy=min(model.accuracy, math.inf if accuracy is None else accuracy),
        )
    return tuple(found.values())


def unused_grids() -> list[Model]:
    """Those that PROJ's database has, but for which it has no use, as GEOID12B's of Hawaii."""
    in_use = {model.file for model in listed_models()}
    unused = [model for file, model in _files_of_proj().items() if file not in in_use]
    return [_by_header(model, model.installed()) or model for model in unused]


def unknown_grids() -> list[Model]:
    """Those in the profile's folder that this version of PROJ does not know."""
    known = {name for model in _files_of_proj().values() for name in (model.file, model.old_file)}
    found = []
    with suppress(OSError):
        for path in sorted(own_folder().iterdir()):
            is_grid = path.suffix.lower() in _SUFFIXES and not path.name.startswith("unfinished-")
            if is_grid and path.name not in known:
                found.append(_by_header(Model(path.name), path))
    return [model for model in found if model is not None]


def models_in_file(name: str) -> list[Model]:
    """What PROJ's database knows of a grid by the name of its file."""
    return [model for model in listed_models() if name in (model.file, model.old_file)]


def national_namesake(path: Path) -> Model | None:
    """The national model whose file has this name but for the suffix, as a converted copy does."""
    stem = path.stem.lower()
    for model in listed_models():
        stems = {Path(name).stem.lower() for name in (model.file, model.old_file)}
        if stem in stems:
            return None if model.code in GLOBAL_MODELS else model
    return None


def header_of(path: Path | None) -> Header | None:
    """None if there is no file, or it is no sound grid."""
    with suppress(OSError):
        return _header_at(path, path.stat().st_mtime_ns) if path else None
    return None


@lru_cache(maxsize=1)
def _files_of_proj() -> dict[str, Model]:
    """A file may have several rows, of which only the last has its old name."""
    return {
        file: Model(file, old_file, url, known_as=_with((), ngs_name(file)))
        for file, old_file, url in ask_proj(_FILES)
    }


def _with(values: Sequence, new: object) -> tuple:
    return tuple(dict.fromkeys([*values, new] if new else values))


def _by_header(model: Model, path: Path | None) -> Model | None:
    header = header_of(path)
    if header is None:
        return None
    model = replace(model, area=header.area, boxes=(header.box,))
    crs = find_vertical_crs(header.vertical_code)
    if crs is None or crs.is_depth or crs.code in GLOBAL_MODELS:
        return model
    return replace(model, code=crs.code, title=crs.name, datum=crs.datum)


# A search reads every installed grid's, so all of PROJ's hundreds must fit.
@lru_cache(maxsize=4096)
def _header_at(path: Path, changed_at: int) -> Header | None:
    from .header import read_header  # which imports GDAL, and so would slow QGIS's start

    with suppress(ValueError):
        return read_header(path)
    return None
