"""The ellipsoid drop-down in Processing's standard, batch and modeler dialogs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingParameterDefinition
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper,
    QgsGui,
    QgsProcessingAbstractParameterDefinitionWidget,
    QgsProcessingParameterWidgetFactoryInterface,
)
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QFormLayout

from ..core.layers.compat import NULL_TYPES, tr
from .algorithms.ellipsoid_parameter import TYPE, EllipsoidParameter
from .ellipsoid_box import EllipsoidBox

_INPUT_TYPES = [TYPE, "string", "enum"]
_OUTPUT_TYPES = ["outputString"]


class _Wrapper(QgsAbstractProcessingParameterWidgetWrapper):
    def createWidget(self) -> EllipsoidBox:
        definition = self.parameterDefinition()
        optional = definition.flags() & QgsProcessingParameterDefinition.Flag.FlagOptional
        self._box = EllipsoidBox(bool(optional))
        self._box.setToolTip(definition.toolTip())
        self._box.currentTextChanged.connect(self._changed)
        return self._box

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        self._box.set_text("" if type(value) in NULL_TYPES else str(value))

    def widgetValue(self) -> str | None:
        return self._box.currentText() or None

    # QGIS has asked these of the wrapper in some versions and of the factory in others.
    def compatibleParameterTypes(self) -> list[str]:
        return _INPUT_TYPES

    def compatibleOutputTypes(self) -> list[str]:
        return _OUTPUT_TYPES

    def _changed(self) -> None:
        self.widgetValueHasChanged.emit(self)


class _DefinitionWidget(QgsProcessingAbstractParameterDefinitionWidget):
    """Sets the default of a model's ellipsoid input."""

    def __init__(self, context: Any, widget_context: Any, definition: Any, algorithm: Any) -> None:
        super().__init__(context, widget_context, definition, algorithm)
        self._box = EllipsoidBox()
        self._box.set_text((definition and definition.defaultValue()) or "")
        QFormLayout(self).addRow(tr("Default"), self._box)

    def createParameter(self, name: str, description: str, flags: Any) -> EllipsoidParameter:
        parameter = EllipsoidParameter(name, description, self._box.currentText() or None)
        parameter.setFlags(flags)
        return parameter


class _Factory(QgsProcessingParameterWidgetFactoryInterface):
    def parameterType(self) -> str:
        return TYPE

    def createWidgetWrapper(self, parameter: Any, dialog_type: Any) -> _Wrapper:
        return _Wrapper(parameter, dialog_type)

    def createParameterDefinitionWidget(
        self, context: Any, widget_context: Any, definition: Any = None, algorithm: Any = None
    ) -> _DefinitionWidget:
        return _DefinitionWidget(context, widget_context, definition, algorithm)

    def compatibleParameterTypes(self) -> list[str]:
        return _INPUT_TYPES

    def compatibleOutputTypes(self) -> list[str]:
        return _OUTPUT_TYPES

    def compatibleDataTypes(self, parameter: Any) -> list[int]:
        return []


@contextmanager
def registered() -> Iterator[None]:
    """The widget, known to Processing for the block."""
    factory = _Factory()
    QgsGui.processingGuiRegistry().addParameterWidgetFactory(factory)
    yield
    if not sip.isdeleted(factory):
        QgsGui.processingGuiRegistry().removeParameterWidgetFactory(factory)
