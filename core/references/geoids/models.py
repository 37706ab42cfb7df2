"""Geoid models by name: what PROJ's database knows, and where their grids are installed."""

from __future__ import annotations

import math
import os
import re
from contextlib import closing, suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsApplication, QgsProjUtils

from ...geodesy.names import name_key
from ...host.database import read_only
from ...host.wording import tr
from ..reference import short_name

GLOBAL_MODELS = {"EPSG:5773": "EGM96", "EPSG:3855": "EGM2008"}
_ALIASES = {"egm08": "EGM2008", "egm1996": "EGM96"}
_LISTING = """
    SELECT DISTINCT v.auth_name || ':' || v.code, v.name, v.datum_auth_name || ':' || v.datum_code,
        a.proj_grid_name, coalesce(a.old_proj_grid_name, ''), coalesce(a.url, ''),
        t.source_crs_auth_name || ':' || t.source_crs_code
    FROM grid_transformation t
    JOIN grid_alternatives a ON a.original_grid_name = t.grid_name AND a.proj_method = 'geoid_like'
    JOIN vertical_crs v ON (v.auth_name, v.code) = (t.target_crs_auth_name, t.target_crs_code)
    WHERE t.method_name NOT LIKE '%Depth%' AND a.proj_grid_name <> ''
    ORDER BY t.deprecated, v.name, a.proj_grid_name
"""
_DATUM = """
    SELECT datum_auth_name || ':' || datum_code FROM vertical_crs
    WHERE auth_name = 'EPSG' AND code = ? AND name NOT LIKE '%depth%'
"""
_CRS_OF_DATUM = """
    SELECT v.auth_name || ':' || v.code, u.conv_factor FROM vertical_crs v
    JOIN axis a ON (a.coordinate_system_auth_name, a.coordinate_system_code)
        = (v.coordinate_system_auth_name, v.coordinate_system_code)
    JOIN unit_of_measure u ON (u.auth_name, u.code) = (a.uom_auth_name, a.uom_code)
    WHERE v.datum_auth_name || ':' || v.datum_code = ? AND a.orientation = 'up' AND NOT v.deprecated
    ORDER BY v.auth_name, v.code
"""


class Model(NamedTuple):
    """A grid that PROJ knows: for the vertical CRS ``code``, and heights in the CRS ``base``."""

    code: str
    title: str
    datum: str
    file: str
    old_file: str
    url: str
    base: str

    @property
    def name(self) -> str:
        """The shortest text that means this model alone."""
        is_alone = sum(each.code == self.code for each in models()) == 1
        return GLOBAL_MODELS.get(self.code, self.code) if is_alone else self.file

    @property
    def keys(self) -> set[str]:
        names = self.code, self.title, self.file, self.old_file, GLOBAL_MODELS.get(self.code)
        return set(map(name_key, filter(None, names)))

    @property
    def listed_as(self) -> str:
        return self.name if self.name in GLOBAL_MODELS.values() else f"{self.title} ({self.name})"

    @property
    def address(self) -> str:
        """Where to download it: from PROJ's own site, unless its variable names a mirror."""
        mirror = os.environ.get("PROJ_NETWORK_ENDPOINT")
        return f"{mirror.rstrip('/')}/{self.file}" if mirror else self.url

    def installed(self) -> Path | None:
        names = filter(None, (self.file, self.old_file))
        paths = (folder / name for name in names for folder in _folders())
        return next(filter(Path.is_file, paths), None)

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


@lru_cache(maxsize=1)
def models() -> tuple[Model, ...]:
    found: dict[tuple[str, str], Model] = {}
    for model in map(Model._make, _ask_proj(_LISTING)):
        # Later databases list finer grids of the global models, whose values are the same.
        is_further = model.code in GLOBAL_MODELS and not model.old_file
        if not is_further:
            found.setdefault((model.code, model.file), model)
    return tuple(found.values())


def find_geoid(text: str) -> Model | Path:
    """A model by its name, vertical CRS or grid's name; or a file. Raises ``ValueError``."""
    with suppress(OSError, RuntimeError, ValueError):
        if (path := Path(text).expanduser()).is_file():
            return path.absolute()
    key = name_key(re.sub(r"^.* \(([^()]+)\)$", r"\1", text))
    keys = {name_key(_ALIASES.get(key, key)), name_key(text)}
    named = [each for each in models() if keys & each.keys]
    if not named and re.fullmatch(r"epsg\d+", key):  # the same datum in feet
        datums = _ask_proj(_DATUM, key[4:])
        named = [each for each in models() if (each.datum,) in datums]
    files = {each.file: each for each in reversed(named)}
    if len(files) == 1:
        return named[0]
    if files:
        raise ValueError(
            tr("'{0}' has {1} grids, for different places or years. Give one of them: {2}.").format(
                text, len(files), ", ".join(sorted(files))
            )
        )
    if re.search(r"[/\\]|\.\w{3}$", text):
        raise ValueError(tr("The geoid's file {0} does not exist. Check the path.").format(text))
    raise ValueError(
        tr(
            "PROJ knows no geoid grid for '{0}'. Give EGM96, EGM2008, the code of a vertical "
            "CRS such as EPSG:5701, a grid file, or none."
        ).format(text)
    )


def is_same_geoid(first: str, second: str, if_unknown: bool = True) -> bool:
    """Whether two names, codes or files stand for one height system.

    Nothing tells which system a user's own file is for, so against a code that is ``if_unknown``.
    """
    if short_name(first) == short_name(second):
        return True
    datums = [_datums_of(first), _datums_of(second)]
    if all(datums):
        return not datums[0].isdisjoint(datums[1])
    are_files = [bool(re.search(r"[/\\]", name)) for name in (first, second)]
    is_global = first in GLOBAL_MODELS.values() or second in GLOBAL_MODELS.values()
    return if_unknown and not all(are_files) and (any(are_files) or not is_global)


def vertical_code_of(geoid: str, metres_a_unit: float) -> str:
    """The vertical CRS of heights above a geoid in this unit; empty if there is not just one."""
    datums = _datums_of(geoid)
    if len(datums) != 1:
        return ""
    for code, size in _ask_proj(_CRS_OF_DATUM, *datums):
        if math.isclose(size, metres_a_unit, rel_tol=1e-9):
            return str(code)
    return ""


def _datums_of(geoid: str) -> set[str]:
    """The vertical datums that a model's name, a code or a grid's file name stands for."""
    key = name_key(short_name(geoid))
    datums = {model.datum for model in models() if key in model.keys}
    if not datums and re.fullmatch(r"epsg\d+", key):
        datums = {datum for (datum,) in _ask_proj(_DATUM, key.removeprefix("epsg"))}
    return datums


def geoid_names() -> tuple[list[str], list[str]]:
    """What a drop-down offers: the models that are installed, and the others."""
    listed = sorted(models(), key=lambda each: (each.code not in GLOBAL_MODELS, each.title))
    present = {each.listed_as: bool(each.installed()) for each in listed}
    return [n for n in present if present[n]], [n for n in present if not present[n]]


def _folders() -> list[Path]:
    return [own_folder(), *map(Path, QgsProjUtils.searchPaths())]


def _ask_proj(query: str, *values: str) -> list[tuple]:
    for folder in _folders():
        if (folder / "proj.db").is_file():
            with closing(read_only(folder / "proj.db")) as database:
                return database.execute(query, values).fetchall()
    return []
