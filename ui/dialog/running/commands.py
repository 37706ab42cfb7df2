"""A run as text: a ``qgis_process`` command, or Python for QGIS's console."""

from __future__ import annotations

import os
import shlex
from typing import Any

from qgis.core import QgsMapLayer, QgsVectorLayer

from ....core.host.errors import RunError
from ....core.host.wording import tr
from ..source_picker import SourcePicker


def as_command(
    algorithm: str, source: SourcePicker, parameters: dict[str, Any], output: str
) -> str:
    layer = source.layer()
    if (layer is not None and _is_private(layer, parameters)) or source.selected_only.isChecked():
        raise RunError(
            tr(
                "qgis_process sees only saved files, without selections, joins or virtual fields. "
                "Save these features to a file first, or copy the run as Python."
            )
        )
    shown = source.layers.currentLayer()
    inputs = source.input.paths if shown is None else [_address(shown)]
    values = {**parameters, "OUTPUT": output or f"converted{source.input.suffix}"}
    words = [f"INPUT={each}" for each in inputs]
    words += (f"{name}={'true' if value is True else value}" for name, value in values.items())
    quoted = map(quote_for_windows if os.name == "nt" else shlex.quote, words)
    return " ".join(["qgis_process", "run", f"ellipsoidtools:{algorithm}", "--", *quoted])


def as_python(algorithm: str, source: SourcePicker, parameters: dict[str, Any], output: str) -> str:
    imports = ["import processing"]
    given = repr(source.input.address if source.input.has_fields else source.value())
    if source.selected_only.isChecked():
        imports.append("from qgis.core import QgsProcessingFeatureSourceDefinition")
        given = f"QgsProcessingFeatureSourceDefinition({given}, selectedFeaturesOnly=True)"
    values = {"INPUT": given, **{name: repr(value) for name, value in parameters.items()}}
    values["OUTPUT"] = repr(output or "TEMPORARY_OUTPUT")
    lines = [f"result = processing.run('ellipsoidtools:{algorithm}', {{"]
    lines += (f"    {name!r}: {value}," for name, value in values.items())
    lines.append("})")
    if not output and source.input.bands:
        imports.append("from qgis.core import QgsProject, QgsRasterLayer")
        lines.append(
            "QgsProject.instance().addMapLayer(QgsRasterLayer(result['OUTPUT'], 'Converted'))"
        )
    elif not output:
        imports.append("from qgis.core import QgsProject")
        lines.append("QgsProject.instance().addMapLayer(result['OUTPUT'])")
    return "\n".join([*imports, "", *lines, ""])


def quote_for_windows(word: str) -> str:
    """One argument for cmd.exe, which expands %NAME% even between quotes."""
    return '"' + word.replace('"', '""').replace("%", '"^%"') + '"'


def _is_private(layer: QgsVectorLayer, parameters: dict[str, Any]) -> bool:
    """Whether the run needs something that only this project has."""
    unstored = set(layer.fields().names()) - set(layer.dataProvider().fields().names())
    reads_unstored = not unstored.isdisjoint(parameters.values())
    return layer.providerType() == "memory" or layer.isModified() or reads_unstored


def _address(layer: QgsMapLayer) -> str:
    provider = layer.providerType()
    return layer.source() if provider in ("ogr", "gdal") else f"{provider}://{layer.publicSource()}"
