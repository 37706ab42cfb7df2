"""What a file says of a field in other places than its name: in a line above, or in other cells."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...values import field_names
from ...values.units import LENGTH_UNITS, unit_named
from ..reference import Place
from .evidence import Evidence

_UNITS = {"unit", "units", "uom"}
_HEIGHTS = {"height", "elevation", "elev", "altitude", "alt", "vertical", "z", "h"}
_CRS = re.compile(r"\b(cs|crs|srs|coordinate system|v?datum)\b")
# Such as "# Col 4 = sea level anomaly [m]", or "ssh: sea level anomaly".
_COLUMN = re.compile(r"[#%!\s]*(?:col(?:umn)?\.? *(?P<number>\d{1,4})|(?P<name>\w+)) *[=:]", re.I)


def describes_others(name: str) -> bool:
    """Whether a field of this name may hold the unit or the CRS of other fields."""
    words = field_names.split_words(name)
    return not _UNITS.isdisjoint(words) or bool(_CRS.search(" ".join(words)))


def units_in_cells(evidence: Evidence, place: Place) -> tuple[str, dict[str, str]]:
    """The first field that gives this one's unit, and a cell of it for each unit that it names."""
    readers = [(name, unit_named) for name in _unit_fields(evidence, place)]
    readers += [(name, _unit_of_heights_in) for name in crs_fields(evidence)]
    for name, read in readers:
        named = {read(text) or "": text for text in evidence.declared.texts[name]}
        if lengths := {unit: text for unit, text in named.items() if unit in LENGTH_UNITS}:
            return name, lengths
    return "", {}


def _unit_of_heights_in(text: str) -> str | None:
    """In the name of a compound CRS, the last part is that of the heights."""
    return field_names.unit_in(text.rpartition("+")[2])


def _unit_fields(evidence: Evidence, place: Place) -> list[str]:
    """The field that is named as this one's unit; or else those of any heights, or of all."""
    own_words = set(field_names.split_words(place.name))
    subjects = {
        name: set(words) - _UNITS
        for name in evidence.declared.texts
        if not _UNITS.isdisjoint(words := field_names.split_words(name))
    }
    own = [name for name, words in subjects.items() if words and words <= own_words]
    return own or [name for name, words in subjects.items() if not words or words & _HEIGHTS]


def crs_fields(evidence: Evidence) -> list[str]:
    names = evidence.declared.texts
    return [name for name in names if _CRS.search(" ".join(field_names.split_words(name)))]


def field_described_by(line: str, names: Sequence[str]) -> str:
    """The field to which a line above the table is given, by its number or its name, if any."""
    found = _COLUMN.match(line)
    if found is None:
        return ""
    if found["number"]:
        return names[int(found["number"]) - 1] if 0 < int(found["number"]) <= len(names) else ""
    return found["name"] if found["name"] in names else ""


def descriptions_of(evidence: Evidence, place: Place) -> list[str]:
    """Those of a field above its table, of a variable that was read, or in a band's attributes."""
    if place.kind == "band":
        attributes = evidence.declared.attributes
        return [attributes[key] for key in ("long_name", "standard_name") if key in attributes]
    entry = evidence.record.get(place)
    found = [entry.description] if entry and entry.description else []
    for line in evidence.declared.preamble.splitlines() if place.is_field else ():
        if field_described_by(line, evidence.field_names) == place.name:
            found.append(_COLUMN.sub("", line, count=1).strip())
    return found
