"""A run as text: a ``qgis_process`` command, or Python for QGIS's console."""

from __future__ import annotations

import os
import shlex
from collections.abc import Mapping
from typing import Any, NamedTuple

from qgis.core import QgsMapLayer, QgsVectorLayer

from ....core.host.errors import RunError
from ....core.host.wording import tr
from ..inputs import Input


class Chosen(NamedTuple):
    """An input of a run. It has no ``layer`` if files were chosen."""

    input: Input
    layer: QgsMapLayer | None
    selected_only: bool


class Command(NamedTuple):
    """``inputs`` are by parameter. Without an ``output``, the result is temporary."""

    algorithm: str
    inputs: Mapping[str, Chosen]
    parameters: Mapping[str, Any]
    output: str

    def values(self) -> dict[str, Any]:
        """All that the algorithm is given."""
        inputs = {name: each.input.value(each.selected_only) for name, each in self.inputs.items()}
        return {**inputs, **self.parameters, "OUTPUT": self.output or "TEMPORARY_OUTPUT"}


def as_command(command: Command) -> str:
    if any(_is_private(chosen, command.parameters) for chosen in command.inputs.values()):
        raise RunError(
            tr(
                "qgis_process sees only saved files, without selections, joins or virtual fields. "
                "Save these features to a file first, or copy the run as Python."
            )
        )
    values: dict[str, Any] = {
        name: chosen.input.paths if chosen.layer is None else _address(chosen.layer)
        for name, chosen in command.inputs.items()
    }
    values |= command.parameters
    values["OUTPUT"] = command.output or f"converted{command.inputs['INPUT'].input.suffix}"
    words = [
        f"{name}={str(each).lower() if isinstance(each, bool) else each}"
        for name, value in values.items()
        for each in (value if isinstance(value, list) else [value])
    ]
    quoted = map(quote_for_windows if os.name == "nt" else shlex.quote, words)
    return " ".join(["qgis_process", "run", f"ellipsoidtools:{command.algorithm}", "--", *quoted])


def as_python(command: Command) -> str:
    imports = ["import processing"]
    if any(chosen.selected_only for chosen in command.inputs.values()):
        imports.append("from qgis.core import QgsProcessingFeatureSourceDefinition")
    values = {name: _in_python(chosen) for name, chosen in command.inputs.items()}
    values |= {name: repr(value) for name, value in command.parameters.items()}
    values["OUTPUT"] = repr(command.output or "TEMPORARY_OUTPUT")
    lines = [f"result = processing.run('ellipsoidtools:{command.algorithm}', {{"]
    lines += (f"    {name!r}: {value}," for name, value in values.items())
    lines.append("})")
    if not command.output and command.inputs["INPUT"].input.bands:
        imports.append("from qgis.core import QgsProject, QgsRasterLayer")
        lines.append(
            "QgsProject.instance().addMapLayer(QgsRasterLayer(result['OUTPUT'], 'Converted'))"
        )
    elif not command.output:
        imports.append("from qgis.core import QgsProject")
        lines.append("QgsProject.instance().addMapLayer(result['OUTPUT'])")
    return "\n".join([*imports, "", *lines, ""])


def quote_for_windows(word: str) -> str:
    """One argument for cmd.exe, which expands %NAME% even between quotes."""
    return '"' + word.replace('"', '""').replace("%", '"^%"') + '"'


def _in_python(chosen: Chosen) -> str:
    given = repr(chosen.input.address if chosen.input.has_fields else chosen.input.value())
    if chosen.selected_only:
        return f"QgsProcessingFeatureSourceDefinition({given}, selectedFeaturesOnly=True)"
    return given


def _is_private(chosen: Chosen, parameters: Mapping[str, Any]) -> bool:
    """Whether the run needs something that only this project has."""
    layer = chosen.layer
    if not isinstance(layer, QgsVectorLayer):
        return False
    unstored = set(layer.fields().names()) - set(layer.dataProvider().fields().names())
    lists = (value if isinstance(value, list) else [value] for value in parameters.values())
    reads_unstored = any(not unstored.isdisjoint(names) for names in lists)
    is_unsaved = layer.providerType() == "memory" or layer.isModified()
    return chosen.selected_only or is_unsaved or reads_unstored


def _address(layer: QgsMapLayer) -> str:
    provider = layer.providerType()
    return layer.source() if provider in ("ogr", "gdal") else f"{provider}://{layer.publicSource()}"
