"""Frames by name or code, as PROJ's database has them.

In a reference a frame is a name: that of its geographic CRS, ``GLOBAL``, or empty if unknown.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...geodesy import Ellipsoid
from ...geodesy.catalogue import WGS84
from ...geodesy.elementwise import Array
from ...geodesy.names import mission_tide, name_key
from ...host.ellipsoids import find_ellipsoid
from ...host.proj_database import ask_proj
from ...values.positions import Box
from ..reference import GLOBAL, Named

# What the satellites' frames count as, against a named one.
HUB = "ITRF2014"
USUAL_FRAMES = (
    "ITRF2014",
    "ITRF2020",
    "NAD83(2011)",
    "NAD83(PA11)",
    "NAD83(MA11)",
    "NAD83(CSRS)",
    "ETRS89",
    "GDA2020",
    "GDA94",
    "NZGD2000",
)
# Classic datums have no heights of their own, and so no 3D CRS. Plain NAD83 has none either.
_LISTING = """
    SELECT c.name, c.auth_name || ':' || c.code, c.type = 'geographic 3D',
        c.datum_auth_name || ':' || c.datum_code, d.ellipsoid_auth_name || ':' || d.ellipsoid_code
    FROM geodetic_crs c
    JOIN geodetic_datum d ON (d.auth_name, d.code) = (c.datum_auth_name, c.datum_code)
    WHERE c.auth_name IN ('EPSG', 'IGNF') AND (c.type LIKE 'geog%' OR c.type = 'geocentric')
    ORDER BY c.auth_name, c.deprecated, c.type <> 'geographic 3D', c.code
"""
_ALIASES = """
    SELECT a.alt_name, c.datum_auth_name || ':' || c.datum_code
    FROM alias_name a JOIN geodetic_crs c ON (c.auth_name, c.code) = (a.auth_name, a.code)
    WHERE a.table_name = 'geodetic_crs' AND c.auth_name = 'EPSG'
    ORDER BY c.deprecated, c.code
"""
_AREAS = """
    SELECT e.west_lon, e.east_lon, e.south_lat, e.north_lat
    FROM usage u JOIN extent e ON (e.auth_name, e.code) = (u.extent_auth_name, u.extent_code)
    WHERE u.object_table_name = 'geodetic_crs' AND u.object_auth_name || ':' || u.object_code = ?
        AND e.west_lon IS NOT NULL
"""
_WGS84_AS_A_WHOLE = "EPSG:6326"
_RGF93 = "EPSG:6171"
_US_FORMS = r"NAD83(\((HARN|HARN Corrected|NSRS2007|FBN|CORS96)\))?"
# From version 9.9 on, PROJ calls each of these "ETRS89-…".
_EUROPEAN_FORMS = (
    r"ETRS89.*|ETRF2000-PL|RGF93.*|SWEREF99|EUREF-FIN|EST97|LKS-?9[24]|IRENET95|IGM95|RDN2008"
    r"|CHTR[FS]95|Slovenia 1996|HTRS96|BGS2005|SRB_ETRS89|MOLDREF99"
    r"|SREF98|KOSOVAREF01|BH_ETRS89|LKS-2020"
)
# The IGS's frames are the ITRF of their year to millimetres, but PROJ does not tie them to it.
_OF_THE_IGS = r"(?i)IG[Sb] ?(\d\d)"


class Frame(NamedTuple):
    """``code`` is that of its geographic CRS, in 3D if there is one."""

    name: str
    code: str
    ellipsoid_code: str

    @property
    def ellipsoid(self) -> Ellipsoid:
        return find_ellipsoid(self.ellipsoid_code)

    @property
    def boxes(self) -> list[Box]:
        """The area for which it is meant."""
        return [Box(*row) for row in ask_proj(_AREAS, self.code)]


def find_named(text: str) -> Named:
    """An ellipsoid, a mission or a frame. Bad text raises ``ValueError``."""
    if name_key(text) == "epsg4979":  # which stands for any of WGS 84's frames, and so for none
        return Named(WGS84, text)
    try:
        ellipsoid = find_ellipsoid(text)
    except ValueError:
        frame = find_frame(text)
        if frame is None:
            raise
        return Named(frame.ellipsoid, text, frame.name)
    return Named(ellipsoid, text, "" if mission_tide(text) is None else GLOBAL)


def find_frame(text: str) -> Frame | None:
    """By the name, an alias or the code of any CRS of its datum. WGS 84 as a whole is no frame."""
    frames = _frames_by_key()
    keys = map(name_key, [text, *_in_an_older_database(text)])
    return next((frames[key] for key in keys if key in frames), None)


def is_same_frame(first: str, second: str) -> bool:
    """Whether there is no frame term between two known frames, wherever the data lie."""
    first, second = _as_proj_calls_it(first), _as_proj_calls_it(second)
    return stand_in(first, None) == stand_in(second, None) or _one_stands_in(first, second)


def stand_in(name: str, position: tuple[float, float] | None) -> str:
    """The realisation to use for a frame that PROJ cannot tie to the ITRF, or ties with a null."""
    if name == GLOBAL:
        return HUB
    name = _as_proj_calls_it(name)
    if itrf := _itrf_of(name):
        return itrf
    if name == "NAD83(CSRS)":
        return "NAD83(CSRS)v7"
    if is_form_of_etrs89(name):
        return "ETRF2000"
    if depends_on_the_plate(name):
        return _us_realisation(*position) if position else "NAD83(2011)"
    return name


def is_form_of_etrs89(name: str) -> bool:
    return bool(re.fullmatch(_EUROPEAN_FORMS, name))


def depends_on_the_plate(name: str) -> bool:
    return bool(re.fullmatch(_US_FORMS, name))


def us_realisations(lon: Array, lat: Array) -> set[str]:
    """Those of NAD83 at these positions. The Mariana and the Pacific plate each have their own."""
    lon = lon % 360
    is_mariana = (lon > 129) & (lon < 150) & (lat > 1) & (lat < 24)
    is_pacific = (lon >= 150) & (lon < 210) & (lat > -18) & (lat < 32)
    where = {
        "NAD83(MA11)": is_mariana,
        "NAD83(PA11)": is_pacific,
        "NAD83(2011)": ~(is_mariana | is_pacific),
    }
    return {name for name, is_there in where.items() if is_there.any()}


def _as_proj_calls_it(name: str) -> str:
    """A layer's record may have been written with another version of PROJ."""
    frame = find_frame(name)
    return frame.name if frame else name


def _in_an_older_database(name: str) -> Iterator[str]:
    """What a frame may be called in a database that does not have this name yet."""
    if former := re.fullmatch(r"ETRS89-\w+ \[(.+)\]", name):
        yield former[1]
    if re.fullmatch(r"ETRS89[-/].+|EUREF-FIN", name):
        yield "ETRS89"
    if itrf := _itrf_of(name):
        yield itrf


def _itrf_of(name: str) -> str:
    found = re.fullmatch(_OF_THE_IGS, name)
    if found is None:
        return ""
    year = found[1]
    return f"ITRF{year}" if year.startswith("9") else f"ITRF20{year}"


def _one_stands_in(first: str, second: str) -> bool:
    in_pacific = {first, second} & {"NAD83(PA11)", "NAD83(MA11)"}
    return bool(in_pacific) and any(map(depends_on_the_plate, (first, second)))


def _us_realisation(lon: float, lat: float) -> str:
    return us_realisations(np.array([lon]), np.array([lat])).pop()


@lru_cache(maxsize=1)
def _frames_by_key() -> dict[str, Frame]:
    rows = ask_proj(_LISTING)
    by_datum: dict[str, Frame] = {}
    for name, code, is_3d, datum, ellipsoid in rows:
        if (is_3d or name == "NAD83") and datum != _WGS84_AS_A_WHOLE and code.startswith("EPSG"):
            by_datum.setdefault(datum, Frame(name, code, ellipsoid))
    frames = {name_key(frame.name): frame for frame in by_datum.values()}
    for name, code, _, datum, _ in rows:
        # IGN's own CRSs are named like "RGF93 geographiques (dd)".
        frame = by_datum.get(datum) or (by_datum.get(_RGF93) if name.startswith("RGF93") else None)
        if frame is not None:
            frames.setdefault(name_key(code), frame)
            frames.setdefault(name_key(name), frame)
    return {**_frames_by_alias(by_datum), **frames}


def _frames_by_alias(by_datum: Mapping[str, Frame]) -> dict[str, Frame]:
    """An alias of several frames counts only if they are all forms of ETRS89."""
    named: dict[str, list[Frame | None]] = {}
    for alias, datum in ask_proj(_ALIASES):
        key = name_key(re.sub(r" \((3D|geocentric)\)$", "", alias))
        if not key.isdigit():  # which is its number in another register
            named.setdefault(key, []).append(by_datum.get(datum))
    found = {}
    for key, frames in named.items():
        are_european = all(frame and is_form_of_etrs89(frame.name) for frame in frames)
        if frames[0] and (len(set(frames)) == 1 or are_european):
            found[key] = frames[0]
    return found
