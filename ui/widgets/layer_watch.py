"""Listening to whichever layer is chosen."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsMapLayer
from qgis.PyQt import sip


class LayerWatch:
    """``slots`` are by the names of their signals. A layer that lacks a signal does without it."""

    def __init__(self, **slots: Callable[[], None]) -> None:
        self._slots = slots
        self.layer: QgsMapLayer | None = None

    def follow(self, layer: QgsMapLayer | None) -> None:
        for signal, slot in self._connections():
            signal.disconnect(slot)
        self.layer = layer
        for signal, slot in self._connections():
            signal.connect(slot)

    def _connections(self) -> list[tuple[Any, Callable[[], None]]]:
        layer = self.layer
        if layer is None or sip.isdeleted(layer):
            return []
        named = self._slots.items()
        return [(getattr(layer, name), slot) for name, slot in named if hasattr(layer, name)]
