"""What is known of a layer's heights, kept as data in its metadata.

The record is JSON under a keyword of the metadata, and so travels as the history does:

    {"format": 1, "heights": [{"in": "field", "name": "h", "ellipsoid": ["WGS84", 6378137.0,
     298.257223563], "tide": "tide-free", "geoid": "", "state": "whole", "unit": "m",
     "grid": null, "frame": "global", "system": "", "epoch": 2019.85, "surface": "",
     "ocean_tide": "kept", "came_on": ["TOPEX", 6378136.3, 298.257], "latitudes": {"in":
     [["field", "lat"]], "ellipsoid": ["WGS84", 6378137.0, 298.257223563], "unit": "deg"},
     "linear_eccentricity": null, "came_in": "global", "ocean_tides": {},
     "products": {"": "ATL06"}, "description": "", "rows": 2000, "lost_field": "",
     "has_new_rows": false, "angle_unit": "deg"}]}

The keys from "frame" on came after release 0.2, and those from "came_on" on after 0.3. They may
be lacking. "grid" is such as {"tide": "tide-free", "interpolation": "spline"}, and up to release
0.3 it said that in words.
The heights that were written last come last.
"""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from qgis.core import QgsLayerMetadata

from ..geodesy import Ellipsoid
from ..host.ellipsoids import recognise
from .reference import Place, Reference, Z

FORMAT = 1
KEYWORD = "ellipsoid_tools:heights"
# What a product has done with the ocean tide.
KEPT = "kept"
REMOVED = "removed"
MIXED = "mixed"
OCEAN_TIDES = ("", KEPT, REMOVED, MIXED)
ELLIPSOIDAL = "ellipsoidal"
UNKNOWN = "unknown"
SOME_ROWS = " Only some of the layer's rows."
# The first release kept no record. Its line of history gives the ellipsoid alone.
_FIRST_FORM = re.compile(
    r"Ellipsoid Tools: changed from .* to (?P<name>.+?) \(a=(?P<a>\S+) rf=(?P<rf>\S+)\).*; "
    r"heights written to (?P<places>.+?); "
)


class UsedGrid(NamedTuple):
    """How a geoid's grid was read when heights were put above it."""

    tide: str
    interpolation: str


class Latitudes(NamedTuple):
    """Geodetic latitudes that the plugin has written. ``unit`` is that of a field among them."""

    places: tuple[Place, ...]
    ellipsoid: Ellipsoid
    unit: str = "deg"


class Entry(NamedTuple):
    """``state`` is whole; partial, if only some rows are on the reference; mixed; or doubtful,
    if the input may have been above a geoid that the conversion did not take into account.

    ``unit`` is that of the stored numbers, and ``grid`` says how the geoid's grid was used. Both
    may be unknown. ``epoch`` is that of any frame term, or else of the measurements.
    ``surface`` is "sea" for the sea surface, "photons" for a cloud of them, "dem" for a DEM's
    heights at points, or "difference". ``ocean_tide`` is kept, removed or mixed; or empty if
    unknown. If it is mixed, ``ocean_tides`` gives it for each granule. ``products`` gives each
    granule's product, or under an empty name the one of them all.

    Converted heights go with ``latitudes``, if any were written. The layer's other latitudes are
    still on the ellipsoid that the heights ``came_on``, and its positions in the frame that they
    ``came_in``. The fields of those positions were read in the ``angle_unit``.

    ``rows`` counts those of the layer. An entry is stale once the layer ``has_new_rows``, or has
    a ``lost_field`` that was written after it, which may have taken this one's name.

    Heights from a product that is not recognised are in the ``state`` unknown, and their
    ``reference`` means nothing. Their ``description`` has the variable's name and attributes.

    The u of ellipsoidal coordinates has an entry too, for its ``linear_eccentricity``. It is no
    height, and its ``state`` is ellipsoidal.
    """

    reference: Reference
    state: str = "whole"
    unit: str = ""
    grid: UsedGrid | None = None
    epoch: float | None = None
    surface: str = ""
    ocean_tide: str = ""
    came_on: Ellipsoid | None = None
    latitudes: Latitudes | None = None
    linear_eccentricity: float | None = None
    came_in: str | None = None
    ocean_tides: tuple[tuple[str, str], ...] = ()
    products: tuple[tuple[str, str], ...] = ()
    description: str = ""
    rows: int | None = None
    lost_field: str = ""
    has_new_rows: bool = False
    angle_unit: str = "deg"

    @property
    def is_stale(self) -> bool:
        return self.has_new_rows or bool(self.lost_field)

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


def heights_in(record: Mapping[Place, Entry]) -> list[Place]:
    return [place for place, entry in record.items() if entry.state != ELLIPSOIDAL]


def checked_against(record: Record, fields: Collection[str], rows: int) -> Record:
    """The record of a layer that has these fields and rows now, with what has gone stale marked."""
    checked: Record = {}
    lost_later = ""
    for place, entry in reversed(list(record.items())):
        if place.is_field and place.name not in fields:
            lost_later = lost_later if entry.state == ELLIPSOIDAL else place.name
            continue
        checked[place] = entry._replace(
            lost_field=entry.lost_field or lost_later,
            has_new_rows=entry.has_new_rows or (entry.rows is not None and rows > entry.rows),
        )
    return dict(reversed(list(checked.items())))


def with_count(record: Record, rows: int) -> Record:
    return {place: entry._replace(rows=rows) for place, entry in record.items()}


def with_record(metadata: QgsLayerMetadata, record: Record) -> QgsLayerMetadata:
    heights = [_as_json(place, entry) for place, entry in record.items()]
    copy = QgsLayerMetadata(metadata)
    copy.addKeywords(KEYWORD, [json.dumps({"format": FORMAT, "heights": heights})])
    return copy


def _from_json(heights: dict[str, Any]) -> Entry:
    reference = Reference(
        ellipsoid=_ellipsoid_from(heights["ellipsoid"]),
        tide=heights["tide"],
        geoid=heights["geoid"],
        frame=heights.get("frame", ""),
        system=heights.get("system", ""),
    )
    epoch, foci = heights.get("epoch"), heights.get("linear_eccentricity")
    came_on, latitudes = heights.get("came_on"), heights.get("latitudes")
    return Entry(
        reference,
        state=heights["state"],
        unit=heights["unit"],
        grid=_grid_from(heights["grid"]),
        epoch=None if epoch is None else float(epoch),
        surface=heights.get("surface", ""),
        ocean_tide=heights.get("ocean_tide", ""),
        came_on=_ellipsoid_from(came_on) if came_on else None,
        latitudes=_latitudes_from(latitudes) if latitudes else None,
        linear_eccentricity=None if foci is None else float(foci),
        came_in=heights.get("came_in"),
        ocean_tides=tuple(dict(heights.get("ocean_tides", {})).items()),
        products=tuple(dict(heights.get("products", {})).items()),
        description=str(heights.get("description", "")),
        rows=None if heights.get("rows") is None else int(heights["rows"]),
        lost_field=heights.get("lost_field", ""),
        has_new_rows=bool(heights.get("has_new_rows")),
        angle_unit=str(heights.get("angle_unit", "deg")),
    )


def _grid_from(stored: dict[str, str] | str | None) -> UsedGrid | None:
    if isinstance(stored, str):
        in_words = re.fullmatch(r"(\S+) grid, (\w+)", stored)
        return UsedGrid(*in_words.groups()) if in_words else None
    return UsedGrid(stored["tide"], stored["interpolation"]) if stored else None


def _latitudes_from(stored: dict[str, Any]) -> Latitudes:
    places = tuple(Place(kind, name) for kind, name in stored["in"])
    return Latitudes(places, _ellipsoid_from(stored["ellipsoid"]), stored["unit"])


def _ellipsoid_from(stored: list[Any]) -> Ellipsoid:
    name, a, inverse_flattening = stored
    return recognise(a, inverse_flattening, name)


def _as_json(place: Place, entry: Entry) -> dict[str, Any]:
    return {
        "in": place.kind,
        "name": place.name,
        "ellipsoid": _ellipsoid_as_json(entry.reference.ellipsoid),
        "tide": entry.reference.tide,
        "geoid": entry.reference.geoid,
        "state": entry.state,
        "unit": entry.unit,
        "grid": entry.grid._asdict() if entry.grid else None,
        "frame": entry.reference.frame,
        "system": entry.reference.system,
        "epoch": entry.epoch,
        "surface": entry.surface,
        "ocean_tide": entry.ocean_tide,
        "came_on": _ellipsoid_as_json(entry.came_on) if entry.came_on else None,
        "latitudes": _latitudes_as_json(entry.latitudes) if entry.latitudes else None,
        "linear_eccentricity": entry.linear_eccentricity,
        "came_in": entry.came_in,
        "ocean_tides": dict(entry.ocean_tides),
        "products": dict(entry.products),
        "description": entry.description,
        "rows": entry.rows,
        "lost_field": entry.lost_field,
        "has_new_rows": entry.has_new_rows,
        "angle_unit": entry.angle_unit,
    }


def _latitudes_as_json(latitudes: Latitudes) -> dict[str, Any]:
    ellipsoid = _ellipsoid_as_json(latitudes.ellipsoid)
    return {"in": latitudes.places, "ellipsoid": ellipsoid, "unit": latitudes.unit}


def _ellipsoid_as_json(ellipsoid: Ellipsoid) -> list[Any]:
    return [ellipsoid.name, ellipsoid.a, ellipsoid.inverse_flattening]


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
