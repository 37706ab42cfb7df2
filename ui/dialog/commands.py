"""A run as text: a ``qgis_process`` command, or Python for QGIS's console."""

from __future__ import annotations

import os
import shlex
from typing import Any

from qgis.core import QgsVectorLayer

from ...core.layers.compat import tr
from ...core.layers.errors import RunError
from .source_picker import SourcePicker


def as_command(
    algorithm: str, source: SourcePicker, parameters: dict[str, Any], output: str
) -> str:
    layer = source.layer()
    is_private = layer is not None and (layer.providerType() == "memory" or layer.isModified())
    if is_private or source.selected_only.isChecked():
        raise RunError(
            tr(
                "qgis_process sees only saved files, without selections. "
                "Save these features to a file first, or copy the run as Python."
            )
        )
    values = {"INPUT": source.file() if layer is None else _address(layer), **parameters}
    values["OUTPUT"] = output or "converted.gpkg"
    words = (f"{name}={'true' if value is True else value}" for name, value in values.items())
    quoted = map(quote_for_windows if os.name == "nt" else shlex.quote, words)
    return " ".join(["qgis_process", "run", f"ellipsoidtools:{algorithm}", "--", *quoted])


def as_python(algorithm: str, source: SourcePicker, parameters: dict[str, Any], output: str) -> str:
    layer, imports = source.layer(), "import processing\n"
    given = repr(source.file() if layer is None else layer.id())
    if source.selected_only.isChecked():
        imports += "from qgis.core import QgsProcessingFeatureSourceDefinition\n"
        given = f"QgsProcessingFeatureSourceDefinition({given}, selectedFeaturesOnly=True)"
    values = {"INPUT": given, **{name: repr(value) for name, value in parameters.items()}}
    values["OUTPUT"] = repr(output or "TEMPORARY_OUTPUT")
    lines = "".join(f"    {name!r}: {value},\n" for name, value in values.items())
    return f"{imports}\nresult = processing.run('ellipsoidtools:{algorithm}', {{\n{lines}}})\n"


def quote_for_windows(word: str) -> str:
    """One argument for cmd.exe, which expands %NAME% even between quotes."""
    return '"' + word.replace('"', '""').replace("%", '"^%"') + '"'


def _address(layer: QgsVectorLayer) -> str:
    provider = layer.providerType()
    return layer.source() if provider == "ogr" else f"{provider}://{layer.publicSource()}"
