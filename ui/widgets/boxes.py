"""The drop-down in which an ellipsoid is picked, searched for or typed."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QComboBox, QCompleter, QLineEdit, QWidget

from ...core.host.ellipsoids import ellipsoid_names
from ...core.host.wording import tr


class EllipsoidBox(QComboBox):
    """Its ``currentText`` is the value. It starts empty, so that nothing is chosen unseen."""

    def __init__(self, optional: bool = False, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(14)
        self.setMaxVisibleItems(20)
        self.addItems(ellipsoid_names())
        self.setCurrentIndex(-1)
        self._hint = tr("That of the layer's CRS") if optional else tr("Name, mission or a=… rf=…")
        self.adopt(QLineEdit())

    def adopt(self, text_box: QLineEdit) -> None:
        """Edit through this text box, which whoever made it can go on reading."""
        self.setLineEdit(text_box)
        text_box.show()
        text_box.setPlaceholderText(self._hint)
        self.completer().setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self.completer().setFilterMode(Qt.MatchFlag.MatchContains)

    def set_text(self, text: str) -> None:
        self.setCurrentIndex(self.findText(text))
        self.setEditText(text)
