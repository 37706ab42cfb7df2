"""Choosing the input: a layer of the project or some files, and all its rows or the selected."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QFileDialog, QGridLayout, QToolButton, QWidget

from ...core.host.wording import tr
from ..widgets.labels import plain_label
from ..widgets.layer_watch import LayerWatch
from .inputs import Input, input_for


class SourcePicker(QWidget):
    """``replaced`` means another ``input`` or other fields; ``changed``, other rows or values."""

    replaced = pyqtSignal()
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.layers = QgsMapLayerComboBox()
        kinds = getattr(Qgis, "LayerFilter", None) or QgsMapLayerProxyModel.Filter
        flags = getattr(Qgis, "LayerFilters", None) or QgsMapLayerProxyModel.Filters
        self.layers.setFilters(flags(kinds.VectorLayer | kinds.RasterLayer))
        self.layers.setExcludedProviders(["wms", "wcs", "arcgismapserver"])
        self.layers.setSizeAdjustPolicy(
            QgsMapLayerComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.browse = QToolButton()
        self.browse.setText(tr("File…"))
        self.browse.setToolTip(
            tr("Choose a table, a raster or some granules, without loading them")
        )
        self.selected_only = QCheckBox(tr("Selected features only"))
        self.summary = plain_label(small=True)
        self.setFocusProxy(self.layers)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.layers, 0, 0)
        grid.addWidget(self.browse, 0, 1)
        grid.addWidget(self.selected_only, 1, 0, 1, 2)
        grid.addWidget(self.summary, 2, 0, 1, 2)
        grid.setColumnStretch(0, 1)

        self.input = Input()
        self._paths: list[str] = []
        self._watch = LayerWatch(
            crsChanged=self._look_again,
            metadataChanged=self._look_again,
            updatedFields=self._look_again,
            selectionChanged=self._selection_changed,
            layerModified=self._rows_changed,
            subsetStringChanged=self._rows_changed,
        )
        self.layers.layerChanged.connect(self._check_layer)
        # The box says nothing when the next layer slides into the place of a removed one.
        QgsProject.instance().layersRemoved.connect(self._check_layer)
        self.browse.clicked.connect(self.ask_for_files)
        self.selected_only.toggled.connect(self.changed)
        self._input_replaced()

    def layer(self) -> QgsVectorLayer | None:
        """The input, if it is a vector layer."""
        layer = self.layers.currentLayer()
        return layer if isinstance(layer, QgsVectorLayer) else None

    def set_files(self, paths: Sequence[str]) -> None:
        self._paths = list(paths)
        name = Path(paths[0]).name
        label = name if len(paths) == 1 else tr("{0} files: {1}, …").format(len(paths), name)
        was_blocked = self.layers.blockSignals(True)
        self.layers.setAdditionalItems([label])
        self.layers.setCurrentIndex(self.layers.count() - 1)
        self.layers.blockSignals(was_blocked)
        self._input_replaced()

    def value(self, limit: int = -1) -> Any:
        """The value of ``INPUT``."""
        return self.input.value(self.selected_only.isChecked(), limit)

    def ask_for_files(self) -> None:
        title = tr("Choose a table, a raster, or one or more granules")
        kinds = tr("All files (*);;Granules (*.h5 *.H5 *.hdf5 *.he5 *.nc *.nc4)")
        folder = str(Path(self._paths[0]).parent) if self._paths else ""
        if paths := QFileDialog.getOpenFileNames(self, title, folder, kinds)[0]:
            self.set_files(paths)

    def _check_layer(self) -> None:
        if self._watch.layer is not self.layers.currentLayer():
            self._input_replaced()

    def _input_replaced(self) -> None:
        self._watch.follow(self.layers.currentLayer())
        self._selection_changed()
        self._look_again()

    def _look_again(self) -> None:
        layer = self._watch.layer
        self.input = input_for(layer, self._paths if layer is None else ())
        self.layers.setToolTip("<br>".join(map(escape, self.input.paths[:20])))
        self.summary.setText(self.input.summary)
        self.summary.setVisible(bool(self.input.summary))
        self.replaced.emit()

    def _selection_changed(self) -> None:
        layer = self.layer()
        has_selection = layer is not None and layer.selectedFeatureCount() > 0
        self.selected_only.setVisible(has_selection)
        if self.selected_only.isChecked():
            self.selected_only.setChecked(has_selection)
            self.changed.emit()

    def _rows_changed(self) -> None:
        self.changed.emit()
