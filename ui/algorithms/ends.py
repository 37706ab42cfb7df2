"""From the values of ``INPUT`` and ``OUTPUT``, in all of Processing's forms, to source and sink."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...core.layers.errors import RunError
from ...core.layers.reading.inputs import is_text_file
from ...core.layers.reading.source import Source, Subset
from ...core.layers.writing.file_sink import FileSink
from ...core.layers.writing.layer_sink import LayerSink
from ...core.layers.writing.sink import Sink
from ...core.layers.writing.staging import same_file
from .parameters import evaluate

# Three letters or more, so that a Windows drive is no provider.
_PROVIDER = re.compile(r"([A-Za-z0-9]{3,}):(.*)", re.DOTALL)


def names_text_file(value: Any) -> bool:
    """Whether a value of ``INPUT`` is the path of a text file."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.staticValue()
    return isinstance(value, str) and is_text_file(value)


def open_input(value: Any, context: QgsProcessingContext) -> tuple[Source | Path, Subset]:
    """A snapshot of the layer, or the path of a text file that QGIS cannot open."""
    subset = Subset()
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        limit = value.featureLimit if value.featureLimit >= 0 else None
        subset = Subset(value.selectedFeaturesOnly, limit, getattr(value, "filterExpression", ""))
        value = value.source
    elif isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    layer = value = evaluate("INPUT", value, context)
    if not isinstance(value, QgsVectorLayer):
        hint = QgsProcessingUtils.LayerHint.Vector
        is_text = is_text_file(str(value))
        layer = QgsProcessingUtils.mapLayerFromString(str(value), context, not is_text, hint)
        if is_text and layer is None:
            return Path(value), subset
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        raise RunError(f"INPUT: '{value}' is no vector layer that QGIS can open. Check the path.")
    return Source(layer, subset), subset


def open_output(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
) -> Sink:
    """A file sink for a path or a GeoPackage's table, else Processing's own sink."""
    value, encoding = parameters.get("OUTPUT"), "UTF-8"
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        if value.useRemapping():
            raise RunError(
                "OUTPUT: rows appended to a layer could not be taken back if the run failed. "
                "Make a new layer, and merge the two."
            )
        chosen = value.createOptions.get("fileEncoding")
        encoding = chosen if chosen and chosen != "System" else encoding
        value = value.sink
    text = str(evaluate("OUTPUT", value, context) or "TEMPORARY_OUTPUT")
    name, _, table = text.partition("|layername=")
    if provider := _PROVIDER.fullmatch(text):
        uri = QgsDataSourceUri(provider[2])
        name, table = (uri.database() if provider[1] == "ogr" else ""), uri.table()
    is_file = name and (name.lower().endswith(".gpkg") or not table)
    if is_file and text != "TEMPORARY_OUTPUT":
        path = Path(name).absolute()
        if not path.suffix:
            extension = algorithm.parameterDefinition("OUTPUT").defaultFileExtension()
            path = path.with_suffix(f".{extension}")
        if not table and (loaded := layer_showing(path, context.project())):
            # It would go on showing, and editing, the new columns under its old names.
            raise RunError(
                f"{path.name} is in the project as the layer '{loaded}', so it cannot be replaced. "
                "Remove that layer, or choose another name for the output."
            )
        return FileSink(path, table, encoding)
    return LayerSink(
        lambda *schema: algorithm.parameterAsSink(parameters, "OUTPUT", context, *schema), context
    )


def layer_showing(path: Path, project: QgsProject | None) -> str | None:
    """The name of a layer of the project that reads this file."""
    for layer in project.mapLayers().values() if project and path.exists() else ():
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        if same_file(path, Path(parts.get("path") or "")):
            return layer.name() or layer.id()
    return None


def load_on_completion(
    output: str,
    algorithm: QgsProcessingAlgorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
) -> None:
    """Have Processing add a finished output to the project, if the user asked for that."""
    value: Any = parameters.get("OUTPUT")
    if not isinstance(value, QgsProcessingOutputLayerDefinition):
        return
    if value.destinationProject and not context.willLoadLayerOnCompletion(output):
        name = value.destinationName or algorithm.parameterDefinition("OUTPUT").description()
        details = QgsProcessingContext.LayerDetails(name, value.destinationProject, "OUTPUT")
        context.addLayerToLoadOnCompletion(output, details)
