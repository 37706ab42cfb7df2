"""What is known of a layer's heights, kept as data in its metadata.

The record is JSON under a keyword of the metadata, and so travels as the history does:

    {"format": 1, "heights": [{"in": "field", "name": "h", "ellipsoid": ["WGS84", 6378137.0,
     298.257223563], "tide": "tide-free", "geoid": "", "state": "whole", "unit": "m",
     "grid": "", "frame": "global", "system": "", "epoch": 2019.85, "surface": "",
     "ocean_tide": "kept"}]}

The keys from "frame" on came after release 0.2, and may be lacking.
The heights that were written last come last.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import Any, NamedTuple

from qgis.core import QgsLayerMetadata

from ..host.ellipsoids import recognise
from .reference import Place, Reference, Z

FORMAT = 1
KEYWORD = "ellipsoid_tools:heights"
# What a product has done with the ocean tide.
KEPT = "kept"
REMOVED = "removed"
SOME_ROWS = " Only some of the layer's rows."
# The first release kept no record. Its line of history gives the ellipsoid alone.
_FIRST_FORM = re.compile(
    r"Ellipsoid Tools: changed from .* to (?P<name>.+?) \(a=(?P<a>\S+) rf=(?P<rf>\S+)\).*; "
    r"heights written to (?P<places>.+?); "
)


class Entry(NamedTuple):
    """``state`` is whole; partial, if only some rows are on the reference; mixed; or doubtful,
    if the input may have been above a geoid that the conversion did not take into account.

    ``unit`` is that of the stored numbers, and ``grid`` says how the geoid's grid was used. Both
    are empty if unknown. ``epoch`` is that of any frame term, or else of the measurements.
    ``surface`` is "sea" for the sea surface, "photons" for a cloud of them, or "difference".
    ``ocean_tide`` is kept, removed or mixed; or empty if unknown.
    """

    reference: Reference
    state: str = "whole"
    unit: str = ""
    grid: str = ""
    epoch: float | None = None
    surface: str = ""
    ocean_tide: str = ""

    @property
    def is_whole(self) -> bool:
        return self.state == "whole"


Record = dict[Place, Entry]


def read_record(metadata: QgsLayerMetadata) -> Record:
    """Whatever cannot be read counts as not recorded."""
    # QGIS's editor of metadata splits a keyword at its commas.
    text = ",".join(metadata.keywords(KEYWORD))
    if not text:
        return _read_first_form(metadata.history())
    record: Record = {}
    with suppress(ValueError, LookupError, TypeError):
        stored = json.loads(text)
        if stored["format"] == FORMAT:
            for heights in stored["heights"]:
                record[Place(heights["in"], heights["name"])] = _from_json(heights)
    return record


def with_record(metadata: QgsLayerMetadata, record: Record) -> QgsLayerMetadata:
    heights = [_as_json(place, entry) for place, entry in record.items()]
    copy = QgsLayerMetadata(metadata)
    copy.addKeywords(KEYWORD, [json.dumps({"format": FORMAT, "heights": heights})])
    return copy


def _from_json(heights: dict[str, Any]) -> Entry:
    name, a, inverse_flattening = heights["ellipsoid"]
    reference = Reference(
        ellipsoid=recognise(a, inverse_flattening, name),
        tide=heights["tide"],
        geoid=heights["geoid"],
        frame=heights.get("frame", ""),
        system=heights.get("system", ""),
    )
    epoch = heights.get("epoch")
    return Entry(
        reference,
        state=heights["state"],
        unit=heights["unit"],
        grid=heights["grid"],
        epoch=None if epoch is None else float(epoch),
        surface=heights.get("surface", ""),
        ocean_tide=heights.get("ocean_tide", ""),
    )


def _as_json(place: Place, entry: Entry) -> dict[str, Any]:
    ellipsoid = entry.reference.ellipsoid
    return {
        "in": place.kind,
        "name": place.name,
        "ellipsoid": [ellipsoid.name, ellipsoid.a, ellipsoid.inverse_flattening],
        "tide": entry.reference.tide,
        "geoid": entry.reference.geoid,
        "state": entry.state,
        "unit": entry.unit,
        "grid": entry.grid,
        "frame": entry.reference.frame,
        "system": entry.reference.system,
        "epoch": entry.epoch,
        "surface": entry.surface,
        "ocean_tide": entry.ocean_tide,
    }


def _read_first_form(history: list[str]) -> Record:
    record: Record = {}
    for line in history:
        if found := _FIRST_FORM.match(line):
            with suppress(ValueError):
                ellipsoid = recognise(float(found["a"]), float(found["rf"]), found["name"])
                state = "partial" if line.endswith(SOME_ROWS) else "whole"
                for text in found["places"].split(" and "):
                    record[_place(text)] = Entry(Reference(ellipsoid), state)
    return record


def _place(text: str) -> Place:
    if text.startswith("'"):
        return Place("field", text[1:-1])
    return Z if text == "Z" else Place("band", text.removeprefix("band "))
