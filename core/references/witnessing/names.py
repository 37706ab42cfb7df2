"""What the words in the name of a field or a file, or in a title, say of heights."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...geodesy import Ellipsoid
from ...geodesy.catalogue import ELLIPSOIDS
from ...host.ellipsoids import field_suffix
from ...values import field_names
from .claims import SOME_GEOID

TIDE_SUFFIXES = {"": "", "tide-free": "_free", "zero-tide": "_zero", "mean-tide": "_mean"}
# Heights with these names come from one mission's products only.
_MISSIONS = {"d_elev": "ICESat", "h_li": "ICESat-2", "h_ph": "ICESat-2"}
# Each pattern is for whole words in lower case, joined by spaces.
_GEOIDS = {"EGM96": r"egm ?(19)?96", "EGM2008": r"egm ?(20)?08"}
_SEA_LEVEL = (
    r"h?a?msl|m?asl|a s l|m?snm|m?slm|m?npm|h?ortho\w*|sea ?level|geoid\w*|wse|normal ?height"
    r"|normalh(ö|oe)he|m ü m|mllw|mhh?w"
)
_HEIGHT_SYSTEMS = (
    r"[hmz]?(egm|navd|ngvd|cgvd|igld|prvd|dhhn|nhn|nap|odn|aod|ahd|nzvd|evrf|evrs|ngf|taw|bpv|dvr"
    r"|lhn)\d*|ln02|ign69|nn2000|rh2000|n2000"
)
_ELLIPSOIDAL = r"ell|ellps|ellips?|ellipsoid\w*|hae"
_DEPTH = r"depths?|soundings?|tiefe|profondeur|profundidad|diepte"
_DIFFERENCE = r"ssha|sla|dh|dz|dhdt|anomaly|anom|diff|difference|residual|freeboard"
_ANOMALY = (
    r"ssha|sla|anomaly|anomalies|freeboard|(height|elevation) (difference|change)"
    r"|(relative to|above|wrt|with respect to|minus) (the |a )?(\w+ )?(mean sea surface|mss)"
    r"|sea surface height above (mean )?sea level"
)
_SEA_SURFACE = r"ssh|mssh?|mean sea surf\w*|sea surface|(dtu|cls)\d*mss"
_ALTITUDE = r"alt|altitude"
_SATELLITE = r"sat|satellite|orbit|orb|spacecraft|sc"
# A table with one of these is an altimeter's, in which the altitude is the satellite's.
_ALTIMETRY = r"ssha|sla|ssh|mss|mean sea surf\w*|range (ku|ka|c|ocean)"
# The global DEMs by the start of their tiles' names, which may be all that gives their geoid.
_DEMS = {
    "EGM2008": r"copernicus dsm|fabdem",
    "EGM96": r"srtm\w*|nasadem hgt|astgtm\w*|alpsmlc30|aw3d30",
}
# OpenTopography marks its ellipsoidal copies of them with Ellip or E.
_ELLIPSOIDAL_DEMS = r"(srtm ?gl[13]|aw3d30) ?(ellip\w*|e(?! \d))"


def geoid_in(name: str) -> str | None:
    """The geoid that a name mentions; SOME_GEOID for sea level or a national height system."""
    for geoid, pattern in _GEOIDS.items():
        if _has(name, pattern):
            return geoid
    return SOME_GEOID if _has(name, _SEA_LEVEL) or _has(name, _HEIGHT_SYSTEMS) else None


def geoid_of_dem(file_name: str) -> str | None:
    """SOME_GEOID where the name also has WGS84, which may mean the map's datum or the heights'."""
    geoid = next((geoid for geoid, pattern in _DEMS.items() if _has(file_name, pattern)), None)
    if geoid is None or _has(file_name, _ELLIPSOIDAL_DEMS):
        return None
    return SOME_GEOID if ellipsoid_in(file_name) else geoid


def says_ellipsoidal(name: str) -> bool:
    return _has(name, _ELLIPSOIDAL)


def says_ellipsoidal_height(name: str) -> bool:
    """Unlike dh_ell, which is a change, and an error ellipse's axis."""
    return _has(name, r"ellipsoid\w*|ellip|ellps") and _has(name, "height|ht|h|elevation|elev")


def ellipsoid_in(name: str) -> Ellipsoid | None:
    """The one ellipsoid that a name mentions, as h_wgs84 and h_grs_80 do."""
    words = field_names.words(name)
    spelled = {*words, *map("".join, zip(words, words[1:]))}
    found = [ellipsoid for ellipsoid in ELLIPSOIDS if field_suffix(ellipsoid) in spelled]
    return found[0] if len(found) == 1 else None


def tide_in(name: str) -> str:
    """The tide system in which the name of one of our own fields ends."""
    for tide, suffix in TIDE_SUFFIXES.items():
        if suffix and name.endswith(suffix) and re.search(r"(^|_)h_\w", name[: -len(suffix)]):
            return tide
    return ""


def newest_result(fields: Sequence[str]) -> str:
    """The last field of heights that is ours, by its tide suffix or by the change after it."""
    found = ""
    for name, following in zip(fields, [*fields[1:], ""]):
        is_ours = tide_in(name) or re.fullmatch(r"(.*_)?dh(_ell)?(_\d+)?", following)
        if is_ours and re.match(r"(.*_)?h_", name) and (geoid_in(name) or ellipsoid_in(name)):
            found = name
    return found


def mission_of(name: str) -> str | None:
    """The mission whose products give a height this name."""
    return _MISSIONS.get(field_names.plain(name))


def says_sea_surface(name: str) -> bool:
    return _has(name, _SEA_SURFACE)


def says_depth(name: str) -> bool:
    return _has(name, _DEPTH)


def says_difference(name: str) -> bool:
    return _has(name, _DIFFERENCE)


def describes_an_anomaly(text: str) -> bool:
    """Of a whole phrase. In CF's names, the sea's height above sea level is its anomaly."""
    return _has(text, _ANOMALY)


def says_elevation(name: str) -> bool:
    return _has(name, "elev|elevation")


def says_satellite_altitude(name: str, neighbours: Sequence[str]) -> bool:
    """A receiver's alt is on the ground. It is a satellite's only by further signs."""
    if not _has(name, _ALTITUDE):
        return False
    return _has(name, _SATELLITE) or any(_has(other, _ALTIMETRY) for other in neighbours)


def _has(name: str, pattern: str) -> bool:
    return bool(re.search(rf"\b({pattern})\b", " ".join(field_names.split_words(name))))
