"""What the dialog remembers: one JSON object, which later releases must go on reading."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import QgsSettings

KEY = "ellipsoid_tools/dialog"
FORMAT = 1


def load() -> dict[str, Any]:
    """The stored values; none if they cannot be read."""
    try:
        stored = json.loads(QgsSettings().value(KEY, "{}"))
    except (TypeError, ValueError):
        return {}
    return stored if isinstance(stored, dict) else {}


def save(values: dict[str, Any]) -> None:
    QgsSettings().setValue(KEY, json.dumps({**load(), **values, "format": FORMAT}))
