"""The drop-downs of ellipsoids and geoids in Processing's standard, batch and modeler dialogs.

An ellipsoid is a plain text parameter whose metadata names ``EllipsoidWidget``. A parameter type
and widget factory of our own would crash QGIS: its registries free the Python half of whatever
they hand back to Python.
"""

from __future__ import annotations

import ctypes
from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingParameterDefinition
from qgis.gui import QgsAbstractProcessingParameterWidgetWrapper, QgsGui
from qgis.PyQt.QtWidgets import QHBoxLayout, QLineEdit, QStackedWidget, QWidget

from ..core.host.compat import NULL_TYPES
from .widgets.boxes import EllipsoidBox, GeoidBox, SectionBox


class EllipsoidWidget:
    """Processing wants a class to call. Calling this one gives what the dialog at hand expects."""

    def __new__(cls, parameter: Any, dialog: Any, row: int = 0, column: int = 0) -> Any:
        if hasattr(dialog, "childId"):
            wrapper = _modeler_widget(parameter, dialog)
        else:
            wrapper = _BoxWrapper(parameter)
        wrapper.setDialog(dialog)
        return wrapper


class GeoidWidget(EllipsoidWidget):
    """The same for a geoid."""


class HeldWrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """A wrapper for the standard and the batch dialog, whose editor is written in Python."""

    def create_editor(self) -> QWidget:
        raise NotImplementedError

    def createWidget(self) -> QWidget:
        editor = self.create_editor()
        # QGIS drops the Python half of the widget returned here, so a holder stands in for it.
        # Its C++ half still points to the dropped one, which therefore must never be freed.
        holder = QWidget()
        ctypes.pythonapi.Py_IncRef(ctypes.py_object(holder))
        layout = QHBoxLayout(holder)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(editor)
        holder.setFocusPolicy(editor.focusPolicy())
        holder.setFocusProxy(editor)
        return holder

    def announce(self) -> None:
        self.widgetValueHasChanged.emit(self)


class _BoxWrapper(HeldWrapper):
    def create_editor(self) -> QWidget:
        self._box = _box_for(self.parameterDefinition())
        self._box.currentTextChanged.connect(self.announce)
        return self._box

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        self._box.set_text("" if type(value) in NULL_TYPES else str(value))

    def widgetValue(self) -> str | None:
        return self._box.currentText() or None


def _modeler_widget(parameter: Any, dialog: Any) -> Any:
    """QGIS's own choice among value, input and expression, with a drop-down around its text box."""
    widget = QgsGui.processingGuiRegistry().createModelerParameterWidget(
        dialog.model, dialog.childId, parameter, dialog.context
    )
    pages = widget.findChild(QStackedWidget)
    if pages is not None and isinstance(text_box := pages.widget(0), QLineEdit):
        box = _box_for(parameter)
        pages.removeWidget(text_box)
        box.adopt(text_box)
        pages.insertWidget(0, box)
        pages.setCurrentIndex(0)
    return widget


def _box_for(parameter: QgsProcessingParameterDefinition) -> SectionBox:
    about = parameter.metadata()
    is_geoid = about["widget_wrapper"]["class"].endswith(GeoidWidget.__name__)
    box = (GeoidBox if is_geoid else EllipsoidBox)(about.get("hint") or "")
    box.setObjectName(parameter.name())
    box.setToolTip(parameter.toolTip())
    return box
