"""What the dialog remembers: one JSON object, which later releases must go on reading.

    format    2
    habits    the values that hold for any input, by parameter; also the conversion
    recent    for each kind of list, its last entries, the latest first
    inputs    for each of the last inputs, all that was chosen for it
    point     the values of the one-point tab

Format 1 had only the last value of every parameter.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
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
        if stored.get("format", 1) == 1:
            self.note(stored)
            ends = {f"{end.upper()}_ELLIPSOID": f"point_{end}" for end in ("source", "target")}
            self.point = {name: stored[old] for name, old in ends.items() if old in stored}

    def recent(self, parameter: str) -> list[str]:
        found = self._recent.get(list_of(parameter))
        return [each for each in found if isinstance(each, str)] if isinstance(found, list) else []

    def of_input(self, key: str) -> dict[str, Any]:
        return _mapping(self._inputs.get(key))

    def note(self, values: Mapping[str, Any]) -> None:
        """Take the habits and the recent entries from what was chosen."""
        self.habits.update({name: values[name] for name in HABITS if name in values})
        for name, value in values.items():
            is_listed = name.isupper() and name not in HABITS and not name.endswith("_FIELD")
            if is_listed and value and isinstance(value, str):
                entries = dict.fromkeys([value, *self.recent(name)])
                self._recent[list_of(name)] = list(entries)[:_MOST_RECENT]

    def keep(self, key: str, values: Mapping[str, Any]) -> None:
        self._inputs.pop(key, None)
        self._inputs = dict([*self._inputs.items(), (key, dict(values))][-_MOST_INPUTS:])

    def save(self) -> None:
        parts = {"habits": self.habits, "point": self.point, "recent": self._recent}
        QgsSettings().setValue(KEY, json.dumps({"format": FORMAT, **parts, "inputs": self._inputs}))


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}
