"""Geoid models by name: those that PROJ's database lists, and those in the profile's folder."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

from qgis.core import QgsApplication

from ...geodesy.names import name_key
from ...host.proj_database import ask_proj, proj_folders
from ...host.wording import tr
from ...values.positions import Box
from ..frames.catalogue import find_frame
from ..reference import short_name

GLOBAL_MODELS = {"EPSG:5773": "EGM96", "EPSG:3855": "EGM2008"}
_ALIASES = {"egm08": "egm2008", "egm1996": "egm96"}
_SUFFIXES = (".tif", ".tiff", ".gtx", ".byn", ".bin", ".isg")
_LISTING = """
    SELECT v.auth_name || ':' || v.code, v.name, v.datum_auth_name || ':' || v.datum_code,
        a.proj_grid_name, coalesce(a.old_proj_grid_name, ''), coalesce(a.url, ''),
        t.source_crs_auth_name || ':' || t.source_crs_code, coalesce(m.name, ''),
        coalesce(e.name, ''), e.west_lon, e.east_lon, e.south_lat, e.north_lat
    FROM grid_transformation t
    JOIN grid_alternatives a ON a.original_grid_name = t.grid_name AND a.proj_method = 'geoid_like'
    JOIN vertical_crs v ON (v.auth_name, v.code) = (t.target_crs_auth_name, t.target_crs_code)
    LEFT JOIN geoid_model m ON (m.operation_auth_name, m.operation_code) = (t.auth_name, t.code)
    LEFT JOIN usage u ON u.object_table_name = 'grid_transformation'
        AND (u.object_auth_name, u.object_code) = (t.auth_name, t.code)
    LEFT JOIN extent e ON (e.auth_name, e.code) = (u.extent_auth_name, u.extent_code)
    WHERE t.method_name NOT LIKE '%Depth%' AND a.proj_grid_name <> ''
    ORDER BY t.deprecated, v.name, a.proj_grid_name, t.auth_name, t.code
"""
_VERTICAL_CRS = """
    SELECT v.auth_name || ':' || v.code, v.name, v.datum_auth_name || ':' || v.datum_code,
        u.conv_factor, a.orientation = 'down'
    FROM vertical_crs v
    JOIN axis a ON (a.coordinate_system_auth_name, a.coordinate_system_code)
        = (v.coordinate_system_auth_name, v.coordinate_system_code)
    JOIN unit_of_measure u ON (u.auth_name, u.code) = (a.uom_auth_name, a.uom_code)
    ORDER BY v.deprecated, v.auth_name, v.code
"""


@dataclass(frozen=True)
class VerticalCrs:
    code: str
    name: str
    datum: str
    metres_a_unit: float
    is_depth: bool


@dataclass(frozen=True)
class Model:
    """A grid for the vertical CRS ``code``, called ``title``, and heights in the CRS ``base``.

    ``known_as`` holds names such as GEOID18. ``boxes`` are the area of use, called ``area``.
    """

    code: str
    title: str
    datum: str
    file: str
    old_file: str = ""
    url: str = ""
    base: str = ""
    known_as: tuple[str, ...] = ()
    area: str = ""
    boxes: tuple[Box, ...] = ()

    @property
    def name(self) -> str:
        """The shortest text that means this model alone."""
        rivals = [model for model in _listed_models() if model.code == self.code]
        if [model.file for model in rivals] == [self.file]:
            return GLOBAL_MODELS.get(self.code, self.code)
        return self.file

    @property
    def listed_as(self) -> str:
        if self.name in GLOBAL_MODELS.values() or not self.title:
            return self.name
        return f"{', '.join([self.title, *self.known_as])} ({self.name})"

    @property
    def address(self) -> str:
        """Where to download it: from PROJ's own site, unless its variable names a mirror."""
        mirror = os.environ.get("PROJ_NETWORK_ENDPOINT")
        return f"{mirror.rstrip('/')}/{self.file}" if mirror and self.url else self.url

    @cached_property
    def keys(self) -> set[str]:
        system = self.title.removesuffix(" height")
        names = [self.code, self.title, system, self.file, self.old_file, Path(self.file).stem]
        names += [*self.known_as, GLOBAL_MODELS.get(self.code, "")]
        return set(map(name_key, filter(None, names)))

    @cached_property
    def words(self) -> set[str]:
        """The parts of its file's name that may name it, such as AUSGeoid2020 or CGG2013."""
        parts = Path(self.file).stem.split("_")
        # Canada's names end in their frame.
        keys = {re.sub(r"(?<=\d)(a?)(n83|i08)$", r"\1", name_key(part)) for part in parts}
        return {key for key in keys if re.search(r"[a-z].*\d", key) and not find_frame(key)}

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


def models() -> list[Model]:
    return [*_listed_models(), *_unlisted_models()]


def as_file(text: str) -> Path | None:
    with suppress(OSError, RuntimeError, ValueError):
        if (path := Path(text).expanduser()).is_file():
            return path.absolute()
    return None


def models_called(text: str) -> list[Model]:
    """Those that a model's name, a vertical CRS or a grid's name may stand for."""
    in_brackets = re.sub(r"^.* \(([^()]+)\)$", r"\1", text)  # as a drop-down lists it
    key = _ALIASES.get(name_key(in_brackets), name_key(in_brackets))
    known = models()
    found = [model for model in known if {key, name_key(text)} & model.keys]
    if not found and (crs := find_vertical_crs(text)) and not crs.is_depth:  # the same in feet
        found = [model for model in known if model.datum == crs.datum]
    return found or [model for model in known if key in model.words]


def find_models(text: str) -> list[Model]:
    """The same, but text that names no model raises ``ValueError``."""
    if found := models_called(text):
        return found
    if re.search(r"[/\\]|\.\w{3}$", text):
        raise ValueError(tr("The geoid's file {0} does not exist. Check the path.").format(text))
    raise ValueError(
        tr(
            "PROJ knows no geoid grid for '{0}'. Give EGM96, EGM2008, a model such as GEOID18, the "
            "code of a vertical CRS such as EPSG:5701, a grid file, or none."
        ).format(text)
    )


def models_in_file(name: str) -> list[Model]:
    """What PROJ's database knows of a grid by the name of its file."""
    return [model for model in _listed_models() if name in (model.file, model.old_file)]


def national_namesake(path: Path) -> Model | None:
    """The national model whose file has this name but for the suffix, as a converted copy does."""
    stem = path.stem.lower()
    for model in _listed_models():
        stems = {Path(name).stem.lower() for name in (model.file, model.old_file)}
        if stem in stems and model.code not in GLOBAL_MODELS:
            return model
    return None


def checked_name(text: str) -> str:
    """The text in its shortest form, if it names a file or any model. Raises ``ValueError``."""
    if path := as_file(text):
        return str(path)
    names = {model.name for model in find_models(text)}
    return names.pop() if len(names) == 1 else text


def find_vertical_crs(text: str) -> VerticalCrs | None:
    """By its code or its name."""
    return next(
        (crs for crs in _vertical_crss() if text.upper() == crs.code or text == crs.name), None
    )


def vertical_code_of(system: str, metres_a_unit: float) -> str:
    """The vertical CRS of heights in a height system and a unit; empty if there is none."""
    named = find_vertical_crs(system)
    if named is None or named.is_depth:
        return ""
    for crs in _vertical_crss():
        is_in_unit = math.isclose(crs.metres_a_unit, metres_a_unit, rel_tol=1e-9)
        if crs.datum == named.datum and is_in_unit and not crs.is_depth:
            return crs.code
    return ""


def is_same_system(first: str, second: str) -> bool:
    """Whether two names, codes or files may stand for one height system.

    Where nothing tells which system one is for, it is taken not to differ. Only a bare name
    cannot be one of the global models.
    """
    datums = [_datums_of(first), _datums_of(second)]
    if all(datums):
        return not datums[0].isdisjoint(datums[1])
    is_global = first in GLOBAL_MODELS.values() or second in GLOBAL_MODELS.values()
    return not is_global or any(name != short_name(name) for name in (first, second))


def is_same_grid(first: str, second: str) -> bool:
    """Whether two names, codes or files may stand for one grid."""
    files = [
        {short_name(name), *(model.file for model in models_called(short_name(name)))}
        for name in (first, second)
    ]
    return not files[0].isdisjoint(files[1])


def geoid_names() -> tuple[list[str], list[str]]:
    """What a drop-down offers: the models that are installed, and the others."""
    listed = sorted(models(), key=lambda model: (model.code not in GLOBAL_MODELS, model.title))
    installed = dict.fromkeys(model.listed_as for model in listed if model.installed())
    others = dict.fromkeys(model.listed_as for model in listed if not model.installed())
    return list(installed), list(others)


def _datums_of(geoid: str) -> set[str]:
    if crs := find_vertical_crs(geoid):
        return {crs.datum}
    return {model.datum for model in models_called(short_name(geoid))} - {""}


@lru_cache(maxsize=1)
def _vertical_crss() -> tuple[VerticalCrs, ...]:
    return tuple(VerticalCrs(*row) for row in ask_proj(_VERTICAL_CRS))


@lru_cache(maxsize=1)
def _listed_models() -> tuple[Model, ...]:
    """One for each grid and vertical CRS. The database has a row for each of their uses."""
    found: dict[tuple[str, str], Model] = {}
    for code, title, datum, file, old_file, url, base, known_as, area, *box in ask_proj(_LISTING):
        # Later databases list finer grids of the global models, whose values are the same.
        if code in GLOBAL_MODELS and not old_file:
            continue
        base = "EPSG:4979" if code in GLOBAL_MODELS else base
        model = found.get((code, file)) or Model(
            code, title, datum, file, old_file, url, base, area=area
        )
        boxes = [] if None in box else [Box(*box)]
        found[code, file] = replace(
            model,
            known_as=_joined(model.known_as, [known_as] if known_as else []),
            boxes=_joined(model.boxes, boxes),
        )
    return tuple(found.values())


def _joined(old: Sequence, new: Sequence) -> tuple:
    return tuple(dict.fromkeys([*old, *new]))


def _unlisted_models() -> list[Model]:
    """The grids in the profile's folder that this version of PROJ does not list."""
    found = []
    with suppress(OSError):
        for path in sorted(own_folder().iterdir()):
            is_grid = path.suffix.lower() in _SUFFIXES and not path.name.startswith("unfinished-")
            if is_grid and not models_in_file(path.name):
                found.append(_model_by_header(path, path.stat().st_mtime_ns))
    return [model for model in found if model is not None]


@lru_cache(maxsize=256)
def _model_by_header(path: Path, changed_at: int) -> Model | None:
    from .header import read_header  # which imports GDAL, and so would slow QGIS's start

    try:
        header = read_header(path)
    except ValueError:
        return None
    crs = find_vertical_crs(header.vertical_code)
    model = Model("", "", "", path.name, area=header.area, boxes=(header.box,))
    if crs is None or crs.is_depth or crs.code in GLOBAL_MODELS:
        return model
    return replace(model, code=crs.code, title=crs.name, datum=crs.datum)
