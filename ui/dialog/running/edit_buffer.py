"""Carrying a finished run back into its input layer, as one step that Undo takes back."""

from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsFields,
    QgsLayerMetadata,
    QgsMessageLog,
    QgsVectorDataProvider,
    QgsVectorLayer,
)
from qgis.PyQt import QtGui, QtWidgets, sip

from ....core.conversions.operation import Reshape
from ....core.host import history
from ....core.host.compat import is_double, new_field
from ....core.host.errors import RunError
from ....core.host.storage import Storage
from ....core.host.wording import tr
from ....core.references.record import KEYWORD, SOME_ROWS, Record, after_run
from ....core.runs.loop import Outcome
from ....core.runs.plan import Plan
from ....core.sinks.formats import SHAPEFILE, SHAPEFILE_NAME_BYTES
from ....core.sources.snapshot import is_filtered
from ....core.values import field_names

# Qt6 moved it to QtGui.
QUndoCommand: Any = getattr(QtGui, "QUndoCommand", None) or QtWidgets.QUndoCommand


def check_editable(layer: QgsVectorLayer, outcome: Outcome) -> None:
    """Raise if the layer cannot take the plan's results without loss."""
    plan = outcome.plan
    can, provider = QgsVectorDataProvider.Capability, layer.dataProvider()
    needs = [can.ChangeAttributeValues]
    needs += [] if plan.operation.replaces else [can.AddAttributes]
    needs += [] if plan.reshape is Reshape.NOTHING else [can.ChangeGeometries]
    reason = ""
    if layer.readOnly() or not all(provider.capabilities() & need for need in needs):
        reason = tr("it is read-only")
    elif not outcome.source.has_layers_ids:
        reason = tr("QGIS has misread its text file")
    elif plan.reshape in (Reshape.TO_ECEF, Reshape.TO_GEODETIC) or not plan.keeps_crs:
        reason = tr("the result has another geometry type or CRS")
    elif not plan.operation.replaces and layer.isEditable() and layer.editBuffer().addedFeatures():
        # On saving, QGIS 3.22 loses what such features hold in fields that are newer than they.
        raise RunError(tr("The layer has new features that are not saved. Save its edits first."))
    for target in plan.targets if plan.operation.replaces else ():
        field, origin = layer.fields()[target.index], layer.fields().fieldOrigin(target.index)
        is_own = origin in (QgsFields.FieldOrigin.OriginProvider, QgsFields.FieldOrigin.OriginEdit)
        if not (is_own and is_double(field) and not 0 < field.precision() < 12):
            reason = reason or f"'{field.name()}' cannot hold all the decimals of the result"
    if reason:
        raise RunError(
            tr("The layer itself cannot be updated: {0}. Make a new layer instead.").format(reason)
        )


def warnings(layer: QgsVectorLayer, outcome: Outcome) -> list[str]:
    """What is doubtful about updating the layer."""
    plan = outcome.plan
    if _is_partial(layer, outcome) and (plan.operation.replaces or plan.reshape is Reshape.SHIFT):
        return [
            tr(
                "Only the selected or filtered rows are converted. Unless the others are on {0} "
                "already, the layer then mixes two references."
            ).format(plan.operation.label)
        ]
    return []


def update(layer: QgsVectorLayer, outcome: Outcome, result: QgsVectorLayer) -> None:
    """Copy the results of a run with tracked rows into the layer's edit buffer."""
    plan = outcome.plan
    check_editable(layer, outcome)
    if outcome.tally.lost_z and layer.storageType() not in ("GPKG", "Memory storage"):
        raise RunError(
            tr(
                "The layer itself cannot be updated: it could not store a Z that has no result. "
                "Make a new layer instead."
            )
        )
    _require(layer.isEditable() or layer.startEditing())
    layer.beginEditCommand(plan.operation.conversion.title)
    try:
        names = [_field_for(layer, plan, target.index) for target in plan.targets]
        indices = {layer.fields().indexOf(n): t.index for n, t in zip(names, plan.targets)}
        for feature_id, feature in zip(outcome.ids.tolist(), result.getFeatures()):
            for index, result_index in indices.items():
                _require(layer.changeAttributeValue(feature_id, index, feature[result_index]))
            if plan.reshape is not Reshape.NOTHING and feature.hasGeometry():
                _require(layer.changeGeometry(feature_id, feature.geometry()))
        line = outcome.summary + SOME_ROWS * _is_partial(layer, outcome)
        layer.undoStack().push(_AddHistory(layer, line, _record_after(layer, outcome)))
    except BaseException:
        layer.destroyEditCommand()
        raise
    layer.endEditCommand()
    layer.triggerRepaint()
    if storage := outcome.source.storage:
        _store_history_on_saving(layer, storage.path, storage.table, line)


def _record_after(layer: QgsVectorLayer, outcome: Outcome) -> Record:
    plan, names = outcome.plan, layer.fields().names()
    stored = [*plan.given.names, *(name for name in names if name not in plan.given.names)]
    record = plan.record(stored)
    for place, entry in plan.written(stored).items() if _is_partial(layer, outcome) else ():
        if place.kind == "z" or plan.operation.replaces:
            record[place] = entry._replace(state="partial")
    return record


def _is_partial(layer: QgsVectorLayer, outcome: Outcome) -> bool:
    is_selection = outcome.source.is_selection
    leaves_some = is_selection and layer.selectedFeatureCount() < layer.featureCount()
    return leaves_some or is_filtered(layer)


def _store_history_on_saving(layer: QgsVectorLayer, path: Path, name: str, line: str) -> None:
    """Saving edits leaves the metadata in the project, and the file would convert twice unseen."""

    def store() -> None:
        layer.afterCommitChanges.disconnect(store)
        if line in layer.metadata().history() and not history.store(layer.metadata(), path, name):
            QgsMessageLog.logMessage(
                tr("The history of {0} could not be stored with it.").format(path)
            )

    layer.afterCommitChanges.connect(store)


def _field_for(layer: QgsVectorLayer, plan: Plan, index: int) -> str:
    """The name of the layer's field for one of the plan's, which is added if it is new."""
    name = plan.schema.fields[index].name()
    if not plan.operation.replaces:
        if layer.storageType() == SHAPEFILE:
            name = field_names.unused(name, layer.fields().names(), SHAPEFILE_NAME_BYTES)
            _require(layer.addAttribute(new_field(name, length=20, precision=12)))  # QGIS's widest
        else:
            _require(layer.addAttribute(new_field(name)))
    return name


def _require(succeeded: bool) -> None:
    if not succeeded:
        raise RunError(
            tr("The layer refused the edit, and is unchanged. Make a new layer instead.")
        )


class _AddHistory(QUndoCommand):
    """So that the history comes and goes with the edit."""

    # An undo stack keeps only the C++ half of a command alive.
    _alive: ClassVar[list[_AddHistory]] = []

    def __init__(self, layer: QgsVectorLayer, line: str, record: Record) -> None:
        super().__init__()
        self._layer, self._line, self._record = layer, line, record
        self._keywords = self._own_metadata().keywords(KEYWORD)
        self._alive[:] = [*(each for each in self._alive if not sip.isdeleted(each)), self]

    def redo(self) -> None:
        self._layer.setMetadata(after_run(self._own_metadata(), self._line, self._record))

    def undo(self) -> None:
        metadata = self._layer.metadata()
        lines = metadata.history()
        if self._line in lines:
            del lines[len(lines) - 1 - lines[::-1].index(self._line)]
        metadata.setHistory(lines)
        metadata.removeKeywords(KEYWORD)
        if self._keywords:
            metadata.addKeywords(KEYWORD, self._keywords)
        self._layer.setMetadata(metadata)

    def _own_metadata(self) -> QgsLayerMetadata:
        storage = Storage.of(self._layer)
        return history.metadata_of(self._layer, storage.path if storage else None)
