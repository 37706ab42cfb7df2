"""What the dialog remembers: one JSON object, which later releases must go on reading.

    format    2
    habits    the values that hold for any input, by parameter; also the conversion
    recent    for each kind of list, its last entries, the latest first
    inputs    for each of the last inputs, all that was chosen for it
    point     the values of the one-point tab
    sides     for each of the last layers that were subtracted, its fields and its reference
    pairs     for each of the last pairs of those, how they were compared

Release 0.3 had neither sides nor pairs. Format 1 had only the last value of every parameter.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

from qgis.core import QgsSettings

KEY = "ellipsoid_tools/dialog"
FORMAT = 2
# All others say something about the data, and must never pass from one input to the next.
HABITS = (
    "conversion",
    *"METHOD ON_INVALID PREFIX TARGET_KIND REPLACE MOVE_VERTICES ECEF_GEOMETRY".split(),
    *"DETECT_TYPES MAKE_POINTS INTERPOLATION QUALITY WRITE_VERTICAL_CRS".split(),
)
_MOST_RECENT, _MOST_INPUTS = 5, 40
_BETWEEN_KEYS = "\n"


def list_of(parameter: str) -> str:
    """The name of the list that a parameter's recent values join."""
    return next((end for end in ("ELLIPSOID", "GEOID") if parameter.endswith(end)), parameter)


class Memory:
    """Whatever cannot be read counts as not stored."""

    def __init__(self) -> None:
        try:
            stored = _mapping(json.loads(QgsSettings().value(KEY, "{}")))
        except (TypeError, ValueError):
            stored = {}
        self.habits = _mapping(stored.get("habits"))
        self.point = _mapping(stored.get("point"))
        self._recent = _mapping(stored.get("recent"))
        self._inputs = _mapping(stored.get("inputs"))
        self._sides = _mapping(stored.get("sides"))
        self._pairs = _mapping(stored.get("pairs"))
        if stored.get("format", 1) == 1:
            self.note(stored)
            ends = {f"{end.upper()}_ELLIPSOID": f"point_{end}" for end in ("source", "target")}
            self.point = {name: stored[old] for name, old in ends.items() if old in stored}

    def recent(self, parameter: str) -> list[str]:
        found = self._recent.get(list_of(parameter))
        return [each for each in found if isinstance(each, str)] if isinstance(found, list) else []

    def of_input(self, key: str) -> dict[str, Any]:
        return _mapping(self._inputs.get(key))

    def of_side(self, key: str) -> dict[str, Any]:
        return _mapping(self._sides.get(key))

    def of_pair(self, keys: Sequence[str]) -> dict[str, Any]:
        return _mapping(self._pairs.get(_BETWEEN_KEYS.join(keys)))

    def partner_of(self, key: str) -> str | None:
        """The key of the layer that this one was last compared with."""
        pairs = (pair.partition(_BETWEEN_KEYS) for pair in reversed(self._pairs))
        return next((other for first, _, other in pairs if first == key), None)

    def note(self, values: Mapping[str, Any]) -> None:
        """Take the habits and the recent entries from what was chosen."""
        self.habits.update({name: values[name] for name in HABITS if name in values})
        for name, value in values.items():
            is_listed = name.isupper() and name not in HABITS and not name.endswith("_FIELD")
            if is_listed and value and isinstance(value, str):
                entries = dict.fromkeys([value, *self.recent(name)])
                self._recent[list_of(name)] = list(entries)[:_MOST_RECENT]

    def keep(self, key: str, values: Mapping[str, Any]) -> None:
        _keep(self._inputs, key, values)

    def keep_side(self, key: str, values: Mapping[str, Any]) -> None:
        _keep(self._sides, key, values)

    def keep_pair(self, keys: Sequence[str], values: Mapping[str, Any]) -> None:
        _keep(self._pairs, _BETWEEN_KEYS.join(keys), values)

    def save(self) -> None:
        stored = {
            "format": FORMAT,
            "habits": self.habits,
            "point": self.point,
            "recent": self._recent,
            "inputs": self._inputs,
            "sides": self._sides,
            "pairs": self._pairs,
        }
        QgsSettings().setValue(KEY, json.dumps(stored))


def _keep(kept: dict[str, Any], key: str, values: Mapping[str, Any]) -> None:
    """The latest comes last, and the oldest make room."""
    kept.pop(key, None)
    kept[key] = dict(values)
    for old in list(kept)[:-_MOST_INPUTS]:
        del kept[old]


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
