"""The list of granules in Processing's standard, batch and modeler dialogs.

QGIS's own widget for several files drops each one that it cannot open as a layer, whenever a value
is put into it. That happens in batch mode, and on reopening a model's step.
"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingModelChildParameterSource
from qgis.gui import QgsFileWidget, QgsGui, QgsProcessingModelerParameterWidget
from qgis.PyQt.QtWidgets import QCheckBox, QStackedWidget, QVBoxLayout, QWidget

from ..core.host.compat import NULL_TYPES
from .ellipsoid_wrapper import HeldWrapper

Source = QgsProcessingModelChildParameterSource
# What in a model can give files, by QGIS's names for the types of inputs and outputs.
_MODEL_INPUTS = ["multilayer", "file", "string"]
_MODEL_OUTPUTS = ["outputMultilayer", "outputFile", "outputString"]


class FilesWidget:
    """Processing wants a class to call. Calling this one gives what the dialog at hand expects."""

    def __new__(cls, parameter: Any, dialog: Any, row: int = 0, column: int = 0) -> Any:
        if hasattr(dialog, "childId"):
            wrapper = _ModelerWidget(dialog.model, dialog.childId, parameter, dialog.context)
        else:
            wrapper = _FilesWrapper(parameter)
        wrapper.setDialog(dialog)
        return wrapper


class PathWidget:
    """The same for one path. With QGIS's own, Select Files leaves a batch's first row empty."""

    def __new__(cls, parameter: Any, dialog: Any, row: int = 0, column: int = 0) -> Any:
        if hasattr(dialog, "childId"):
            wrapper = QgsGui.processingGuiRegistry().createModelerParameterWidget(
                dialog.model, dialog.childId, parameter, dialog.context
            )
        else:
            wrapper = _PathWrapper(parameter)
        wrapper.setDialog(dialog)
        return wrapper


class _Files(QgsFileWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setObjectName(name)
        self.setStorageMode(QgsFileWidget.StorageMode.GetMultipleFiles)

    def paths(self) -> list[str]:
        return [path for path in QgsFileWidget.splitFilePaths(self.filePath()) if path]

    def set_paths(self, value: Any) -> None:
        paths = _as_paths(value)
        self.setFilePath(paths[0] if len(paths) == 1 else " ".join(f'"{path}"' for path in paths))


class _FilesWrapper(HeldWrapper):
    def create_editor(self) -> QWidget:
        self._files = _Files(self.parameterDefinition().name())
        self._files.fileChanged.connect(self.announce)
        return self._files

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        self._files.set_paths(value)

    def widgetValue(self) -> list[str] | None:
        return self._files.paths() or None


class _PathWrapper(HeldWrapper):
    def create_editor(self) -> QWidget:
        self._file = QgsFileWidget()
        self._file.fileChanged.connect(self.announce)
        return self._file

    def setWidgetValue(self, value: Any, context: QgsProcessingContext) -> None:
        self._file.setFilePath("".join(_as_paths(value)))

    def widgetValue(self) -> str | None:
        return self._file.filePath() or None


class _ModelerWidget(QgsProcessingModelerParameterWidget):
    """QGIS's own choice among value, input and expression, with our list in place of its own.

    A step's list may also hold inputs and outputs of the model, which are shown as check boxes.
    """

    def __init__(self, model: Any, child: str, parameter: Any, context: Any) -> None:
        super().__init__(model, child, parameter, context)
        self.populateSources(_MODEL_INPUTS, _MODEL_OUTPUTS, [])
        self._model = model
        self._files = _Files(parameter.name())
        self._parts: dict[QCheckBox, Any] = {}
        page = QWidget()
        self._column = QVBoxLayout(page)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.addWidget(self._files)
        self._pages = self.findChild(QStackedWidget)
        self._pages.removeWidget(self._pages.widget(0))
        self._pages.insertWidget(0, page)
        self._pages.setCurrentIndex(0)

    def setWidgetValue(self, value: Any) -> None:
        sources = value if isinstance(value, list) else [value]
        static = Source.fromStaticValue(None).source()
        parts = [each for each in sources if each.source() != static]
        if parts and len(sources) == 1:
            super().setWidgetValue(parts[0])
            return
        self._files.set_paths([each.staticValue() for each in sources if each.source() == static])
        for part in parts:
            box = QCheckBox(part.friendlyIdentifier(self._model))
            box.setChecked(True)
            self._column.addWidget(box)
            self._parts[box] = part

    def value(self) -> Any:
        if self._pages.currentIndex():
            return super().value()
        sources = [part for box, part in self._parts.items() if box.isChecked()]
        sources += map(Source.fromStaticValue, self._files.paths())
        return sources or Source.fromStaticValue(None)


def _as_paths(value: Any) -> list[str]:
    if isinstance(value, (list, tuple)):
        return [path for each in value for path in _as_paths(each)]
    return [] if type(value) in NULL_TYPES or value == "" else [str(value)]
