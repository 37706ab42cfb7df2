"""A Processing parameter for an ellipsoid: text, with a type of its own to get its own widget."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingParameterString, QgsProcessingParameterType

from ...core.layers.compat import tr

TYPE = "ellipsoidtools_ellipsoid"


class EllipsoidParameter(QgsProcessingParameterString):
    def type(self) -> str:
        return TYPE

    def clone(self) -> EllipsoidParameter:
        copy = EllipsoidParameter(self.name())
        copy.fromVariantMap(self.toVariantMap())
        return copy


class EllipsoidParameterType(QgsProcessingParameterType):
    """Lets a model have an ellipsoid among its inputs."""

    def id(self) -> str:
        return TYPE

    def name(self) -> str:
        return tr("Ellipsoid")

    def description(self) -> str:
        return tr("A reference ellipsoid, by name, by mission or by its numbers.")

    def create(self, name: str) -> EllipsoidParameter:
        return EllipsoidParameter(name)

    def className(self) -> str:
        # A model exported as a script gets a plain text input, which needs no import of ours.
        return "QgsProcessingParameterString"

    def pythonImportString(self) -> str:
        return "from qgis.core import QgsProcessingParameterString"

    def metadata(self) -> dict[str, Any]:
        return {}

    def acceptedPythonTypes(self) -> list[str]:
        return ["str", "QgsProperty"]

    def acceptedStringValues(self) -> list[str]:
        return [tr("A name, a mission, a PROJ code or numbers such as a=6378137 rf=298.257")]
