"""Choosing the input: a layer of the project or a file, and all its features or the selected."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsMapLayerProxyModel,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QFileDialog, QGridLayout, QToolButton, QWidget

from ...core.conversions.catalogue import USUAL_NAMES
from ...core.host.compat import is_text
from ...core.host.errors import RunError
from ...core.host.wording import tr
from ...core.sources.inputs import opened
from ...core.sources.source import Request
from ..algorithms.ends import open_input


def new_context() -> QgsProcessingContext:
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


class SourcePicker(QWidget):
    """``replaced`` means another input or other fields; ``changed``, other rows or values."""

    replaced, changed = pyqtSignal(), pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.layers = QgsMapLayerComboBox()
        self.layers.setFilters(QgsMapLayerProxyModel.Filter.VectorLayer)
        self.layers.setSizeAdjustPolicy(
            QgsMapLayerComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.browse = QToolButton()
        self.browse.setText(tr("File…"))
        self.browse.setToolTip(tr("Convert a file without loading it"))
        self.selected_only = QCheckBox(tr("Selected features only"))
        self.setFocusProxy(self.layers)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.layers, 0, 0)
        grid.addWidget(self.browse, 0, 1)
        grid.addWidget(self.selected_only, 1, 0, 1, 2)
        grid.setColumnStretch(0, 1)

        self._watched: QgsVectorLayer | None = None
        self.layers.layerChanged.connect(self._input_replaced)
        # The box says nothing when the next layer slides into the place of a removed one.
        QgsProject.instance().layersRemoved.connect(self._check_layer)
        self.browse.clicked.connect(self._ask_for_file)
        self.selected_only.toggled.connect(self.changed)
        self._input_replaced()

    def layer(self) -> QgsVectorLayer | None:
        return self.layers.currentLayer()

    def file(self) -> str:
        text = self.layers.currentText()
        return text if self.layer() is None and text in self.layers.additionalItems() else ""

    def name(self) -> str:
        layer = self.layer()
        return Path(self.file()).stem if layer is None else layer.name()

    def identity(self) -> str:
        """The layer's id, the file's path, or an empty string."""
        layer = self.layer()
        return self.file() if layer is None else layer.id()

    def set_file(self, path: str) -> None:
        self.layers.setAdditionalItems([path])
        self.layers.setCurrentIndex(self.layers.count() - 1)
        self._input_replaced()

    def value(self, limit: int = -1) -> Any:
        """The value of ``INPUT``, or None if nothing is chosen."""
        text, selected = self.identity(), self.selected_only.isChecked()
        return QgsProcessingFeatureSourceDefinition(text, selected, limit) if text else None

    def field_names(self) -> list[str]:
        """The fields that can hold a coordinate, as a run would find them."""
        if self.value() is None:
            return []
        context = new_context()
        try:
            given, subset = open_input(self.value(limit=100), context)
            with opened(given, Request(subset, (), USUAL_NAMES), QgsProcessingFeedback()) as source:
                return [f.name() for f in source.schema.fields if f.isNumeric() or is_text(f)]
        except RunError:
            return []  # the preview shows why

    def _ask_for_file(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self, tr("Choose a file to convert"))
        if path:
            self.set_file(path)

    def _check_layer(self) -> None:
        if self._watched is not self.layer():
            self._input_replaced()

    def _input_replaced(self) -> None:
        if self._watched is not None and not sip.isdeleted(self._watched):
            for signal, slot in self._connections(self._watched):
                signal.disconnect(slot)
        self._watched = self.layer()
        if self._watched is not None:
            for signal, slot in self._connections(self._watched):
                signal.connect(slot)
        self._selection_changed()
        self.replaced.emit()

    def _connections(self, layer: QgsVectorLayer) -> list[tuple[Any, Any]]:
        return [
            (layer.selectionChanged, self._selection_changed),
            (layer.updatedFields, self._fields_changed),
            *(
                (signal, self._rows_changed)
                for signal in (layer.layerModified, layer.subsetStringChanged, layer.crsChanged)
            ),
        ]

    def _selection_changed(self) -> None:
        layer = self.layer()
        has_selection = layer is not None and layer.selectedFeatureCount() > 0
        self.selected_only.setEnabled(has_selection)
        if self.selected_only.isChecked():
            self.selected_only.setChecked(has_selection)
            self.changed.emit()

    def _fields_changed(self) -> None:
        self.replaced.emit()

    def _rows_changed(self) -> None:
        self.changed.emit()
