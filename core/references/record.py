"""What is known of a layer's heights, kept as data in its metadata.

The record is JSON under a keyword of the metadata, and so travels as the history does:

    {"format": 1, "heights": [{"in": "field", "name": "h", "ellipsoid": ["WGS84", 6378137.0,
     298.257223563], "tide": "tide-free", "geoid": "", "state": "whole", "unit": "m",
     "grid": ""}]}
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import NamedTuple

from qgis.core import QgsLayerMetadata

from ..geodesy import Ellipsoid
from ..host.ellipsoids import recognise

FORMAT = 1
KEYWORD = "ellipsoid_tools:heights"
SOME_ROWS = " Only some of the layer's rows."
# The first release kept no record. Its line of history gives the ellipsoid alone.
_FIRST_FORM = re.compile(
    r"Ellipsoid Tools: changed from .* to (.+?) \(a=(\S+) rf=(\S+)\).*; heights written to (.+?); "
)


class Place(NamedTuple):
    """Where heights are: ``kind`` is field, z or band."""

    kind: str
    name: str = ""

    def __str__(self) -> str:
        return {"field": f"'{self.name}'", "z": "Z"}.get(self.kind, f"band {self.name}")


Z = Place("z")


class Reference(NamedTuple):
    """What heights are measured from. An empty ``tide`` is unknown; an empty ``geoid``, none."""

    ellipsoid: Ellipsoid
    tide: str = ""
    geoid: str = ""

    def __str__(self) -> str:
        return ", ".join(
            filter(None, (re.split(r"[/\\]", self.geoid)[-1] or self.ellipsoid.name, self.tide))
        )


class Entry(NamedTuple):
    """``state`` is whole; partial, if only some rows are on the reference; or mixed.

    ``unit`` is that of the stored numbers, and ``grid`` says how the geoid's grid was used. Both
    are empty if unknown.
    """

    reference: Reference
    state: str = "whole"
    unit: str = ""
    grid: str = ""


Record = dict[Place, Entry]


def read_record(metadata: QgsLayerMetadata) -> Record:
    record: Record = {}
    # QGIS's editor of metadata splits a keyword at its commas.
    if text := ",".join(metadata.keywords(KEYWORD)):
        with suppress(ValueError, LookupError, TypeError):
            stored = json.loads(text)
            for each in stored["heights"] if stored["format"] == FORMAT else ():
                name, a, inverse_flattening = each["ellipsoid"]
                shape = recognise(a, inverse_flattening, name)
                reference = Reference(shape, each["tide"], each["geoid"])
                about = (each[key] for key in ("state", "unit", "grid"))
                record[Place(each["in"], each["name"])] = Entry(reference, *about)
        return record
    for line in metadata.history():
        if found := _FIRST_FORM.match(line):
            with suppress(ValueError):
                shape = recognise(float(found[2]), float(found[3]), found[1])
                entry = Entry(Reference(shape), "partial" if line.endswith(SOME_ROWS) else "whole")
                record.update(dict.fromkeys(map(_place, found[4].split(" and ")), entry))
    return record


def after_run(metadata: QgsLayerMetadata, line: str, record: Record) -> QgsLayerMetadata:
    """A copy of the metadata with one more line of history, and this record."""
    copy = with_record(metadata, record)
    copy.addHistoryItem(line)
    return copy


def with_record(metadata: QgsLayerMetadata, record: Record) -> QgsLayerMetadata:
    heights = [
        {
            "in": place.kind,
            "name": place.name,
            "ellipsoid": [shape.name, shape.a, shape.inverse_flattening],
            "tide": tide,
            "geoid": geoid,
            "state": state,
            "unit": unit,
            "grid": grid,
        }
        for place, ((shape, tide, geoid), state, unit, grid) in record.items()
    ]
    copy = QgsLayerMetadata(metadata)
    copy.addKeywords(KEYWORD, [json.dumps({"format": FORMAT, "heights": heights})])
    return copy


def _place(text: str) -> Place:
    if text.startswith("'"):
        return Place("field", text[1:-1])
    return Z if text == "Z" else Place("band", text.removeprefix("band "))
