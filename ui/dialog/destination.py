"""Choosing where the result goes."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProject, QgsProviderRegistry, QgsVectorFileWriter
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QGridLayout, QGroupBox, QMessageBox, QRadioButton, QWidget

from ...core.host.files.storage import Storage
from ...core.host.files.suffixes import TEXT_OUTPUTS
from ...core.host.wording import tr


class Destination(QGroupBox):
    """``replace`` is the form's check box for writing into the fields that were read."""

    def __init__(self, replace: QWidget | None = None) -> None:
        super().__init__(tr("Result"))
        self.new_layer = QRadioButton(tr("A &new layer"))
        self.in_place = QRadioButton(tr("&Update the input layer (Undo takes it back)"))
        self.file = QgsFileWidget()
        self.file.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self._suffix = ""
        self.file.setConfirmOverwrite(False)
        self.file.lineEdit().setPlaceholderText(tr("Temporary, or choose a file"))
        self.new_layer.setChecked(True)
        self.new_layer.toggled.connect(self.file.setEnabled)
        layout = QGridLayout(self)
        layout.addWidget(self.new_layer, 0, 0)
        layout.addWidget(self.file, 0, 1)
        layout.addWidget(self.in_place, 1, 0, 1, 2)
        if replace is not None:
            layout.addWidget(replace, 2, 0, 1, 2)

    def start_afresh(self, suffix: str, can_update: bool) -> None:
        """For another input, whose result is a file of this kind by default."""
        if suffix != self._suffix:
            self.file.setFilePath("")
            self.file.setFilter(tr("GeoTIFF (*.tif)") if suffix == ".tif" else _vector_filter())
        self._suffix = suffix
        self.new_layer.setChecked(True)
        self.in_place.setVisible(can_update)

    def path(self) -> str:
        """The output file, or an empty string. A bare name goes into the home folder."""
        text = self.file.filePath().strip() if self.new_layer.isChecked() else ""
        path = Path.home() / Path(text).expanduser()
        return str(path if path.suffix else path.with_suffix(self._suffix)) if text else ""

    def is_confirmed(self) -> bool:
        """Ask before an existing file is replaced. The run itself refuses one that is loaded."""
        path = Path(self.path())
        if not path.is_file() or Storage(path).shown_in(QgsProject.instance()):
            return True
        question = tr("{} exists. Replace it?").format(path.name)
        names = [each.name() for each in QgsProviderRegistry.instance().querySublayers(str(path))]
        if len(names) > 1:
            question += " " + tr("All its layers will be lost: {}.").format(", ".join(names))
        answers = QMessageBox.StandardButton
        box = QMessageBox(QMessageBox.Icon.Question, tr("Result"), question, parent=self)
        box.setStandardButtons(answers.Yes | answers.No)
        box.setDefaultButton(answers.No)
        box.setTextFormat(Qt.TextFormat.PlainText)
        return box.exec() == answers.Yes


def _vector_filter() -> str:
    """QGIS's formats, with delimited text in place of Geoconcept, which has its suffix."""
    first, *others = QgsVectorFileWriter.fileFilterString().split(";;")
    text = tr("Delimited text ({0})").format(" ".join(f"*{suffix}" for suffix in TEXT_OUTPUTS))
    return ";;".join([first, text, *(each for each in others if "*.txt" not in each)])
