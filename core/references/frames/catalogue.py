"""Frames by name or code, as PROJ's database has them.

In a reference a frame is a name: that of its geographic CRS, ``GLOBAL``, or empty if unknown.
"""

from __future__ import annotations

import re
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
_AREAS = """
    SELECT e.west_lon, e.east_lon, e.south_lat, e.north_lat
    FROM usage u JOIN extent e ON (e.auth_name, e.code) = (u.extent_auth_name, u.extent_code)
    WHERE u.object_table_name = 'geodetic_crs' AND u.object_auth_name || ':' || u.object_code = ?
        AND e.west_lon IS NOT NULL
"""
_WGS84_AS_A_WHOLE = "EPSG:6326"
_US_FORMS = r"NAD83(\((HARN|HARN Corrected|NSRS2007|FBN|CORS96)\))?"
_EUROPEAN_FORMS = (
    r"ETRS89.*|ETRF2000-PL|RGF93.*|SWEREF99|EUREF-FIN|EST97|LKS-?9[24]|IRENET95|IGM95|RDN2008"
    r"|CHTR[FS]95|Slovenia 1996|HTRS96|BGS2005|SRB_ETRS89|MOLDREF99"
)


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
    """By the name or the code of any CRS of its datum. WGS 84 as a whole is no frame."""
    return _frames_by_key().get(name_key(text))


def is_same_frame(first: str, second: str) -> bool:
    """Whether there is no frame term between two known frames, wherever the data lie."""
    return stand_in(first, None) == stand_in(second, None) or _one_stands_in(first, second)


def stand_in(name: str, position: tuple[float, float] | None) -> str:
    """The realisation to use for a frame that PROJ cannot tie to the ITRF, or ties with a null."""
    if name == GLOBAL:
        return HUB
    if name == "NAD83(CSRS)":
        return "NAD83(CSRS)v7"
    if re.fullmatch(_EUROPEAN_FORMS, name):
        return "ETRF2000"
    if depends_on_the_plate(name):
        return _us_realisation(*position) if position else "NAD83(2011)"
    return name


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
        frame = by_datum.get(datum) or (frames.get("rgf93v1") if name.startswith("RGF93") else None)
        if frame is not None:
            frames.setdefault(name_key(code), frame)
            frames.setdefault(name_key(name), frame)
    if "rgf93v1" in frames:
        frames.setdefault("rgf93", frames["rgf93v1"])
    return frames
