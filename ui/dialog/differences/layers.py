"""The project's layers that can be a side of a difference."""

from __future__ import annotations

from qgis.core import QgsMapLayer, QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtWidgets import QComboBox

from ....core.references.record import read_record
from ....core.references.reference import Place


class LayerBox(QComboBox):
    """Each entry holds a layer's id, or none."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def layer(self) -> QgsMapLayer | None:
        return QgsProject.instance().mapLayer(self.currentData() or "")

    def offer(self, entries: list[tuple[str, str]], chosen_id: str) -> None:
        """The first entry stands in for a choice that is gone."""
        self.clear()
        for text, layer_id in entries:
            self.addItem(text, layer_id)
        self.setCurrentIndex(max(self.findData(chosen_id), 0))


def project_layers() -> list[QgsMapLayer]:
    """From the top of the layer tree down, and then any that are not in it yet."""
    project = QgsProject.instance()
    ids = [node.layerId() for node in project.layerTreeRoot().findLayers()]
    layers = map(project.mapLayer, dict.fromkeys([*ids, *project.mapLayers()]))
    return [layer for layer in layers if layer is not None and layer.isValid()]


def is_points(layer: QgsMapLayer) -> bool:
    """The pairs of heights that a comparison of tracks has given are no side of another."""
    if not isinstance(layer, QgsVectorLayer):
        return False
    is_result = Place("field", "h_1") in read_record(layer.metadata())
    return layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry and not is_result


def is_dem(layer: QgsMapLayer | None) -> bool:
    return isinstance(layer, QgsRasterLayer) and layer.providerType() == "gdal"
