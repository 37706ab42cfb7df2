"""Height systems, which PROJ's database calls vertical CRSs, by their codes and names."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from ...geodesy.names import name_key
from ...host.proj_database import ask_proj

_LISTING = """
    SELECT v.auth_name || ':' || v.code, v.name, v.datum_auth_name || ':' || v.datum_code,
        u.conv_factor, a.orientation = 'down'
    FROM vertical_crs v
    JOIN axis a ON (a.coordinate_system_auth_name, a.coordinate_system_code)
        = (v.coordinate_system_auth_name, v.coordinate_system_code)
    JOIN unit_of_measure u ON (u.auth_name, u.code) = (a.uom_auth_name, a.uom_code)
    ORDER BY v.deprecated, v.auth_name, v.code
"""
_ALIASES = """
    SELECT alt_name, auth_name || ':' || code FROM alias_name WHERE table_name = 'vertical_crs'
"""
_PARTS_OF_COMPOUNDS = """
    SELECT auth_name || ':' || code, vertical_crs_auth_name || ':' || vertical_crs_code
    FROM compound_crs
"""
_MEMBERS = """
    SELECT ensemble_auth_name || ':' || ensemble_code, member_auth_name || ':' || member_code
    FROM vertical_datum_ensemble_member
"""
# Such as 5703, EPSG:6349 or EPSG:4326+5773.
_CODE = re.compile(r"(?:(?P<authority>[A-Z]+): ?)?(?:\d+\+(?:EPSG:)?)?(?P<number>\w+)")


@dataclass(frozen=True)
class VerticalCrs:
    code: str
    name: str
    datum: str
    metres_a_unit: float
    is_depth: bool


def find_vertical_crs(text: str) -> VerticalCrs | None:
    """By its code, by that of a compound CRS of which it is a part, or by its name or an alias."""
    if found := _CODE.fullmatch(text.upper()):
        code = f"{found['authority'] or 'EPSG'}:{found['number']}"
        if crs := _by_code().get(_vertical_parts().get(code, code)):
            return crs
    return _by_name().get(_key(text))


def members_of(datum: str) -> set[str]:
    """Of a datum that stands for several, as Denmark's DVR90 does for its versions."""
    return {member for ensemble, member in _ensembles() if ensemble == datum}


def vertical_code_of(system: str, metres_a_unit: float) -> str:
    """The vertical CRS of heights in a height system and a unit; empty if there is none."""
    named = find_vertical_crs(system)
    if named is None or named.is_depth:
        return ""
    for crs in _by_code().values():
        is_in_unit = math.isclose(crs.metres_a_unit, metres_a_unit, rel_tol=1e-9)
        if crs.datum == named.datum and is_in_unit and not crs.is_depth:
            return crs.code
    return ""


def _key(name: str) -> str:
    return name_key(name).replace("height", "")


@lru_cache(maxsize=1)
def _by_code() -> dict[str, VerticalCrs]:
    return {row[0]: VerticalCrs(*row) for row in ask_proj(_LISTING)}


@lru_cache(maxsize=1)
def _by_name() -> dict[str, VerticalCrs]:
    """A name comes before an alias, and that before the short form of a name like NGF-IGN69."""
    by_code = _by_code()
    names = [(crs.name, crs) for crs in by_code.values() if crs.code.startswith("EPSG:")]
    aliases = [(alias, by_code[code]) for alias, code in ask_proj(_ALIASES) if code in by_code]
    others = [(crs.name, crs) for crs in by_code.values()]
    short_forms = [(re.sub(r"^[A-Z]+-(?=[A-Z]+\d)", "", name), crs) for name, crs in names]
    found: dict[str, VerticalCrs] = {}
    for name, crs in [*names, *aliases, *others, *short_forms]:
        if not name.isdigit():  # which is its number in another register
            found.setdefault(_key(name), crs)
    return found


@lru_cache(maxsize=1)
def _vertical_parts() -> dict[str, str]:
    return dict(ask_proj(_PARTS_OF_COMPOUNDS))


@lru_cache(maxsize=1)
def _ensembles() -> list[tuple[str, str]]:
    return ask_proj(_MEMBERS)
