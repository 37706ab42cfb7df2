"""What a geoid's name may stand for, before the place of the data is known."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ...geodesy.names import name_key
from ...host.wording import tr
from ..reference import short_name
from .file_names import family_keys, model_keys
from .height_systems import VerticalCrs, find_vertical_crs, members_of
from .models import GLOBAL_MODELS, Model, as_file, listed_models, unknown_grids, unused_grids

_ALIASES = {"egm08": "EGM2008", "egm1996": "EGM96"}
_AS_LISTED = re.compile(r"(?P<title>.*) \((?P<name>[^()]+)\)")


class Meaning(NamedTuple):
    """The models that a ``text`` may stand for, and the height system if it names one."""

    text: str
    models: Sequence[Model]
    system: VerticalCrs | None = None


def meaning_of(text: str) -> Meaning:
    """Of a grid's name, a height system or a model's name, in that order. It may have no models."""
    meaning = _looked_up(text)
    listed = _AS_LISTED.fullmatch(text)
    if meaning.models or listed is None:
        return meaning
    meaning = _looked_up(listed["name"])._replace(text=text)
    titled = [each for each in meaning.models if listed["title"].startswith(each.title)]
    return meaning._replace(models=titled or meaning.models)


def required_meaning(text: str) -> Meaning:
    """The same, but text that names no model raises ``ValueError``."""
    meaning = meaning_of(text)
    if meaning.models:
        return meaning
    if re.search(r"[/\\]|\.\w{3}$", text):
        raise ValueError(tr("The geoid's file {0} does not exist. Check the path.").format(text))
    raise ValueError(
        tr(
            "PROJ knows no geoid grid for '{0}'. Give EGM96, EGM2008, a model such as GEOID18, a "
            "height system such as NAVD88 or EPSG:5701, a grid file, or none."
        ).format(text)
    )


def checked_name(text: str) -> str:
    """A file's whole path, a global model's usual name, or else the text. Raises ``ValueError``."""
    if path := as_file(text):
        return str(path)
    first = required_meaning(text).models[0]
    return GLOBAL_MODELS.get(first.code, text)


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
        {short_name(name), *(model.file for model in meaning_of(short_name(name)).models)}
        for name in (first, second)
    ]
    return not files[0].isdisjoint(files[1])


def geoid_names() -> tuple[list[str], list[str]]:
    """What a drop-down offers: the models that are installed, and the others."""
    unlisted = [model for model in (*unused_grids(), *unknown_grids()) if model.installed()]
    models = sorted(
        [*listed_models(), *unlisted],
        key=lambda model: (model.code not in GLOBAL_MODELS, model.title, model.file),
    )
    installed = dict.fromkeys(model.listed_as for model in models if model.installed())
    others = dict.fromkeys(model.listed_as for model in models if not model.installed())
    return list(installed), list(others)


def _looked_up(text: str) -> Meaning:
    """A grid that PROJ does not know comes last, so that it takes no name from one that it does."""
    system = find_vertical_crs(_ALIASES.get(name_key(text), text))
    if system and system.code in GLOBAL_MODELS:
        return Meaning(text, [each for each in listed_models() if each.code == system.code], system)
    known, unknown = [*listed_models(), *unused_grids()], unknown_grids()

    def having(keys: Callable[[Model], Iterable[str]], models: Sequence[Model]) -> list[Model]:
        return [model for model in models if name_key(text) in filter(None, keys(model))]

    if by_file := having(_keys_of_file, known) or [each for each in unknown if each.file == text]:
        return Meaning(text, by_file)
    if system and (of_system := _models_of(system, [*known, *unknown])):
        return Meaning(text, of_system, system)
    return Meaning(
        text,
        having(_keys_of_model, known)
        or having(_keys_of_family, known)
        or having(_keys_of_file, unknown)
        or having(_keys_of_model, unknown)
        or having(_keys_of_family, unknown),
    )


def _keys_of_file(model: Model) -> Iterable[str]:
    return map(name_key, (model.file, model.old_file, Path(model.file).stem))


def _keys_of_model(model: Model) -> Iterable[str]:
    return {*map(name_key, model.known_as), *model_keys(model.file)}


def _keys_of_family(model: Model) -> Iterable[str]:
    return family_keys(model.file)


def _models_of(system: VerticalCrs, models: Sequence[Model]) -> list[Model]:
    """In any unit. A grid for which PROJ has no use counts only where PROJ lists no other."""
    if system.is_depth:
        return []
    found = [model for model in models if model.datum == system.datum]
    # France's IGN lists some systems under codes of its own, and only those have a grid.
    found = found or [model for model in models if f"{model.title} height" == system.name]
    found = found or [model for model in models if model.datum in members_of(system.datum)]
    listed = [model for model in found if model.operations]

    def has_listed_rival(model: Model) -> bool:
        return any(model.holds_centre_of(each) or each.holds_centre_of(model) for each in listed)

    return [model for model in found if model.operations or not has_listed_rival(model)]


def _datums_of(geoid: str) -> set[str]:
    if crs := find_vertical_crs(geoid):
        return {crs.datum, *members_of(crs.datum)}
    return {model.datum for model in meaning_of(short_name(geoid)).models} - {""}
