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
from ....core.host.compat import is_double, new_field
from ....core.host.errors import RunError
from ....core.host.files import history
from ....core.host.files.storage import Storage
from ....core.host.wording import tr
from ....core.references.label import after_run
from ....core.references.record import KEYWORD, SOME_ROWS, Record, with_count
from ....core.runs.loop import Outcome
from ....core.runs.plan import Plan
from ....core.sinks.formats import SHAPEFILE, SHAPEFILE_NAME_BYTES
from ....core.sources.snapshot import is_filtered
from ....core.values import field_names

# Qt6 moved it to QtGui.
QUndoCommand: Any = getattr(QtGui, "QUndoCommand", None) or QtWidgets.QUndoCommand


def check_editable(layer: QgsVectorLayer, outcome: Outcome) -> None:
    """Raise if the layer cannot take the plan's results without loss."""
    if obstacle := _obstacle(layer, outcome):
        raise RunError(
            tr("The layer itself cannot be updated: {0}. Make a new layer instead.").format(
                obstacle
            )
        )
    has_new_features = layer.isEditable() and layer.editBuffer().addedFeatures()
    # On saving, QGIS 3.22 loses what such features hold in fields that are newer than they.
    if has_new_features and not outcome.plan.operation.replaces:
        raise RunError(tr("The layer has new features that are not saved. Save its edits first."))


def warnings(layer: QgsVectorLayer, outcome: Outcome) -> list[str]:
    """What is doubtful about updating the layer."""
    plan = outcome.plan
    overwrites = plan.operation.replaces or plan.layout.reshape is Reshape.SHIFT
    if not (overwrites and _is_partial(layer, outcome)):
        return []
    warning = tr(
        "Only the selected or filtered rows are converted. Unless the others are on {0} already, "
        "the layer then mixes two references."
    )
    return [warning.format(plan.story.label)]


def update(layer: QgsVectorLayer, outcome: Outcome, result: QgsVectorLayer) -> None:
    """Copy the results of a run with tracked rows into the layer's edit buffer."""
    check_editable(layer, outcome)
    _require(layer.isEditable() or layer.startEditing())
    line = outcome.summary
    if _is_partial(layer, outcome):
        line += SOME_ROWS
    layer.beginEditCommand(outcome.plan.conversion.title)
    try:
        _copy_results(layer, outcome, result)
        layer.undoStack().push(_AddHistory(layer, line, _record_after(layer, outcome)))
    except BaseException:
        layer.destroyEditCommand()
        raise
    layer.endEditCommand()
    layer.triggerRepaint()
    if storage := outcome.source.storage:
        _store_history_on_saving(layer, storage.path, storage.table, line)


def _obstacle(layer: QgsVectorLayer, outcome: Outcome) -> str:
    plan = outcome.plan
    if not _is_writable(layer, plan):
        return tr("it is read-only")
    if not outcome.source.has_layers_ids:
        return tr("QGIS has misread its text file")
    if not plan.layout.keeps_crs:
        return tr("the result needs another geometry type, or a CRS that fits its new coordinates")
    if outcome.tally.lost_z and layer.storageType() not in ("GPKG", "Memory storage"):
        return tr("it could not store a Z that has no result")
    if plan.operation.replaces:
        for target in plan.layout.targets:
            if not _holds_every_decimal(layer, target.field):
                name = layer.fields()[target.field].name()
                return tr("'{0}' cannot hold all the decimals of the result").format(name)
    return ""


def _is_writable(layer: QgsVectorLayer, plan: Plan) -> bool:
    can = QgsVectorDataProvider.Capability
    needs = [can.ChangeAttributeValues]
    if not plan.operation.replaces:
        needs.append(can.AddAttributes)
    if plan.layout.reshape is not Reshape.NOTHING:
        needs.append(can.ChangeGeometries)
    return not layer.readOnly() and all(
        layer.dataProvider().capabilities() & need for need in needs
    )


def _holds_every_decimal(layer: QgsVectorLayer, index: int) -> bool:
    field = layer.fields()[index]
    own = (QgsFields.FieldOrigin.OriginProvider, QgsFields.FieldOrigin.OriginEdit)
    is_own = layer.fields().fieldOrigin(index) in own
    return is_own and is_double(field) and not 0 < field.precision() < 12


def _copy_results(layer: QgsVectorLayer, outcome: Outcome, result: QgsVectorLayer) -> None:
    plan = outcome.plan
    names = {target.field: _field_for(layer, plan, target.field) for target in plan.layout.targets}
    indices = {in_result: layer.fields().indexOf(name) for in_result, name in names.items()}
    for feature_id, feature in zip(outcome.rows.ids.tolist(), result.getFeatures()):
        for in_result, in_layer in indices.items():
            _require(layer.changeAttributeValue(feature_id, in_layer, feature[in_result]))
        if plan.layout.reshape is not Reshape.NOTHING and feature.hasGeometry():
            _require(layer.changeGeometry(feature_id, feature.geometry()))


def _record_after(layer: QgsVectorLayer, outcome: Outcome) -> Record:
    plan = outcome.plan
    old_names = plan.reading.given.names
    names = [*old_names, *(name for name in layer.fields().names() if name not in old_names)]
    record = plan.record(names)
    if _is_partial(layer, outcome):
        for place, entry in plan.written(names).items():
            is_overwritten = plan.operation.replaces or not place.is_field
            if entry is not None and is_overwritten:
                record[place] = entry._replace(state="partial")
    return record if is_filtered(layer) else with_count(record, layer.featureCount())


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
    name = plan.layout.schema.fields[index].name()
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
        self._layer = layer
        self._line = line
        self._record = record
        self._keywords = self._own_metadata().keywords(KEYWORD)
        self._alive[:] = [*(each for each in self._alive if not sip.isdeleted(each)), self]

    def redo(self) -> None:
        self._layer.setMetadata(after_run(self._own_metadata(), self._line, self._record))

    def undo(self) -> None:
        metadata = self._layer.metadata()
        lines = metadata.history()
        if self._line in lines:
            del lines[max(index for index, line in enumerate(lines) if line == self._line)]
        metadata.setHistory(lines)
        metadata.removeKeywords(KEYWORD)
        if self._keywords:
            metadata.addKeywords(KEYWORD, self._keywords)
        self._layer.setMetadata(metadata)

    def _own_metadata(self) -> QgsLayerMetadata:
        storage = Storage.of(self._layer)
        return history.metadata_of(self._layer, storage.path if storage else None)
