"""What the name of a grid's file says of its model. PROJ's begin with a country and an agency."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import accumulate
from pathlib import Path

from ...geodesy.names import name_key
from ..frames.catalogue import find_frame

# Canada publishes a model in two frames, which end the names of its files.
_TWINS_FRAME = re.compile(r"(?<=\d)(a?)(n83|i08)$")
# The files of the United States' GEOID12B are g2012bu0, g2012bh0 and so on, by region.
_OF_THE_NGS = re.compile(r"us_noaa_g\d\d(?P<year>\d\d)(?P<version>[ab]?)[a-z]\d+")


@lru_cache(maxsize=512)
def model_keys(file: str) -> frozenset[str]:
    """The model's names with its year: swen17 and swen17rh2000 for se_…_SWEN17_RH2000.tif."""
    parts = _parts(file)
    keys = {*parts, *accumulate(parts), name_key(ngs_name(file))}
    keys |= {_TWINS_FRAME.sub(r"\1", key) for key in keys}
    with_a_year = {key for key in keys if re.search(r"[a-z].*\d", key) and not find_frame(key)}
    return frozenset({"".join(parts), *with_a_year})


@lru_cache(maxsize=512)
def family_keys(file: str) -> frozenset[str]:
    """Its names without the version, or the year too: href2018 and href for no_kv_HREF2018B_…."""
    first = next(iter(_parts(file)), "")
    keys = {re.sub(r"(?<=\d)[a-z]$", "", first), re.sub(r"\d.*", "", first)}
    return frozenset(key for key in keys if len(key) > 2 and key not in ("geoid", "egm"))


def ngs_name(file: str) -> str:
    """Such as GEOID12B. PROJ's database has these names for only some of a model's files."""
    found = _OF_THE_NGS.fullmatch(Path(file).stem)
    return f"GEOID{found['year']}{found['version'].upper()}" if found else ""


def are_twins(first: str, second: str) -> bool:
    """Whether two files hold one model in two frames."""
    stems = {_TWINS_FRAME.sub(r"\1", Path(file).stem) for file in (first, second)}
    return len(stems) == 1 and Path(first).stem != Path(second).stem


def _parts(file: str) -> list[str]:
    name = re.sub(r"^[a-z]{2}_[a-z]+_", "", Path(file).stem)
    return list(map(name_key, re.split(r"[-_]", name)))
