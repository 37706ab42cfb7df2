"""Bringing a new layer into view."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import QObject, QTimer

from ..core.host.crs import CoordinateSystem

_MARGIN = 1.1


class Viewfinder(QObject):
    def __init__(self, canvas: QgsMapCanvas, parent: QObject) -> None:
        super().__init__(parent)
        self._canvas = canvas
        self._layer_id = ""
        # QGIS gives a project the CRS of its first layer only once the adding is over.
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self._zoom)

    def show(self, layer: QgsMapLayer) -> None:
        self._layer_id = layer.id()
        self._pause.start(0)

    def _zoom(self) -> None:
        layer = QgsProject.instance().mapLayer(self._layer_id)
        if layer is None or not layer.isSpatial() or CoordinateSystem(layer.crs()).is_geocentric:
            return
        own = layer.extent()
        extent = self._canvas.mapSettings().layerExtentToOutputExtent(layer, own)
        has_features = not hasattr(layer, "featureCount") or layer.featureCount() != 0
        if not has_features or not extent.isFinite():
            return
        if own.width() == own.height() == 0:  # one point, which has no scale of its own
            self._canvas.setCenter(extent.center())
        else:
            extent.grow((_MARGIN - 1) / 2 * max(extent.width(), extent.height()))
            self._canvas.setExtent(extent)
        self._canvas.refresh()
