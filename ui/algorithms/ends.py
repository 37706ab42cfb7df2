"""From the values of ``INPUT`` and ``OUTPUT``, in all of Processing's forms, to source and sink."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsPointCloudLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ...core.host.compat import open_quietly
from ...core.host.errors import RunError
from ...core.host.files.storage import PROVIDER_URI, Storage
from ...core.host.files.virtual_files import is_file
from ...core.host.wording import named, tr
from ...core.sinks.file_sink import FileSink
from ...core.sinks.layer_sink import LayerSink
from ...core.sinks.sink import Sink
from ...core.sources.granules.arrays import is_container
from ...core.sources.inputs import is_text_file
from ...core.sources.snapshot import Snapshot
from ...core.sources.source import Subset
from ...core.sources.tables.other_formats import point_cloud_error
from .parameters import evaluate


def names_file(value: Any) -> bool:
    """Whether a value of ``INPUT`` is the path of a file."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.staticValue()
    return isinstance(value, str) and is_file(value)


def open_input(
    value: Any, context: QgsProcessingContext, parameter: str = "INPUT"
) -> tuple[Snapshot | Path, Subset]:
    """A snapshot of the layer, or the path of a file that QGIS does not open."""
    subset = Subset()
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        limit = value.featureLimit if value.featureLimit >= 0 else None
        subset = Subset(value.selectedFeaturesOnly, limit, getattr(value, "filterExpression", ""))
        value = value.source
    elif isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    layer = value = evaluate(parameter, value, context)
    by_path = False
    if not isinstance(value, (QgsVectorLayer, QgsPointCloudLayer)):
        text, hint = str(value), QgsProcessingUtils.LayerHint.Vector
        layer = QgsProcessingUtils.mapLayerFromString(text, context, not is_text_file(text), hint)
        if layer is None and _is_raster(value, context):
            raise RunError(
                tr(
                    "{0} is a raster, and no layer of points or table. Give it as the DEM, or "
                    "convert it with 'Change raster height reference'."
                ).format(named(parameter))
            )
        if layer is None and is_file(text):
            return Path(text), subset
        by_path = (
            is_file(text)
            and not subset.selected_only
            and layer is not None
            and not layer.isModified()
        )
    if isinstance(layer, QgsPointCloudLayer):
        raise point_cloud_error(layer.name())
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        raise RunError(
            tr("{0}: '{1}' is no vector layer that QGIS can open. Check the path.").format(
                named(parameter), value
            )
        )
    return Snapshot(layer, subset, by_path), subset


def _is_raster(value: Any, context: QgsProcessingContext) -> bool:
    """GDAL would also open some tables and granules as rasters."""
    if isinstance(value, QgsRasterLayer):
        return True
    if is_text_file(str(value)) or is_container(Path(str(value))):
        return False
    hint = QgsProcessingUtils.LayerHint.Raster
    layer = QgsProcessingUtils.mapLayerFromString(str(value), context, True, hint)
    return isinstance(layer, QgsRasterLayer)


def locate_output(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> tuple[Storage | None, str]:
    """The output's file or table, if it has one, and its encoding. For the main thread."""
    value, encoding = parameters.get("OUTPUT"), "UTF-8"
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        if value.useRemapping():
            raise RunError(
                tr(
                    "[OUTPUT]: rows appended to a layer could not be taken back if the run "
                    "failed. Make a new layer, and merge the two."
                )
            )
        chosen = value.createOptions.get("fileEncoding")
        encoding = chosen if chosen and chosen != "System" else encoding
        value = value.sink
    text = str(evaluate("OUTPUT", value, context) or "TEMPORARY_OUTPUT")
    name, _, table = text.partition("|layername=")
    if provider := PROVIDER_URI.fullmatch(text):
        uri = QgsDataSourceUri(provider[2])
        is_local = provider[1] in ("ogr", "spatialite")
        name, table = (uri.database() if is_local else ""), uri.table()
    if not name or text == "TEMPORARY_OUTPUT":
        return None, encoding
    path = Path(name).absolute()
    if not path.suffix and not table:
        path = path.with_suffix(
            f".{algorithm.parameterDefinition('OUTPUT').defaultFileExtension()}"
        )
    storage = Storage(path, table)
    storage.refuse_if_shown(context.project())
    return storage, encoding


def open_output(
    storage: Storage | None,
    encoding: str,
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
) -> Sink:
    """A file sink for a path or a GeoPackage's table, else Processing's own sink."""
    if storage and (storage.path.suffix.lower() == ".gpkg" or not storage.table):
        return FileSink(storage.path, storage.table, encoding)
    return LayerSink(
        partial(algorithm.parameterAsSink, parameters, "OUTPUT", context), context, storage
    )


def load_on_completion(
    output: str,
    name: str,
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
) -> None:
    """Have Processing add a finished output to the project, if the user asked for that.

    Unless it has a name already, it gets this one, which tells a batch's results apart.
    """
    value: Any = parameters.get("OUTPUT")
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return
    if is_file(output) and not open_quietly(output).isValid():
        return  # text in a layout that only the plugin reads
    generic = algorithm.parameterDefinition("OUTPUT").description()
    if value.destinationProject and not context.willLoadLayerOnCompletion(output):
        details = QgsProcessingContext.LayerDetails(
            value.destinationName or generic, value.destinationProject, "OUTPUT"
        )
        context.addLayerToLoadOnCompletion(output, details)
    if context.willLoadLayerOnCompletion(output) and value.destinationName in ("", generic):
        context.layerToLoadOnCompletionDetails(output).name = name
