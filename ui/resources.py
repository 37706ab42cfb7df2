"""The files that ship with the plugin."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "resources" / "samples"


def icon() -> QIcon:
    return QIcon(str(ROOT / "resources" / "icon.svg"))
