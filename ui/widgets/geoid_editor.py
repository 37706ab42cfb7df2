"""The editor of a geoid: its drop-down, a file, and the download of a missing grid."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QFileDialog, QProgressBar, QToolButton

from ...core.conversions.option_kinds import Option
from ...core.host.wording import tr
from ...core.references.geoids.models import Model, as_file, models_called
from .box_editor import BoxEditor
from .boxes import GeoidBox


class GeoidEditor(BoxEditor):
    """Nothing is fetched but by a click on ``download_button``."""

    def __init__(self, option: Option) -> None:
        super().__init__(GeoidBox(option.hint))
        self.download: Any = None
        # The last value with which a run could not have its grid, and that grid.
        self._lacking: tuple[str, Model | None] = ("", None)
        self.download_button, self.progress = QToolButton(), QProgressBar()
        self.add_button(tr("File…"), tr("Choose a grid file"), self._ask_for_file)
        self.grid.addWidget(self.progress, 2, 0)
        self.grid.addWidget(self.download_button, 2, 1)
        self.download_button.clicked.connect(self._download_or_cancel)
        # The form would keep the height that it worked out before the button was shown.
        self._refit = QTimer(self)
        self._refit.setSingleShot(True)
        self._refit.timeout.connect(self.updateGeometry)
        self.changed.connect(self._show_buttons)
        self._show_buttons()

    def describe(self) -> str:
        model = self._missing_model()
        if model is None:
            return ""
        if model.installed():
            return tr("Its grid, {0}, is damaged.").format(model.file)
        return tr("Its grid, {0}, is not installed.").format(model.file)

    def heed(self, problem: str) -> None:
        """Offer the grid whose address a failed run has given.

        Only a run knows which grid of several the data need, and whether all of it can be read.
        """
        named = (model for model in self._models() if model.address and model.address in problem)
        if model := next(named, None):
            self._lacking = self.value(), model
            self.show_note(self.describe())
            self._show_buttons()

    def abandon(self) -> None:
        if self.download is not None:
            self.download.cancel()

    def _missing_model(self) -> Model | None:
        value, lacking = self._lacking
        if lacking and value == self.value():
            return lacking
        by_file = {model.file: model for model in self._models()}
        if len(by_file) != 1:
            return None
        (model,) = by_file.values()
        return None if model.installed() else model

    def _models(self) -> list[Model]:
        return models_called(self.value()) if self.value() and not as_file(self.value()) else []

    def _show_buttons(self) -> None:
        model, is_busy = self._missing_model(), self.download is not None
        self.download_button.setText(tr("Cancel") if is_busy else tr("Download"))
        self.download_button.setToolTip(model.address if model else "")
        self.download_button.setVisible(is_busy or bool(model and model.address))
        self.progress.setVisible(is_busy)
        self._refit.start()

    def _ask_for_file(self) -> None:
        kinds = tr("Geoid grids (*.tif *.tiff *.gtx *.byn *.bin *.isg);;All files (*)")
        if path := QFileDialog.getOpenFileName(self, tr("Choose a geoid grid"), "", kinds)[0]:
            self.set_value(path)

    def _download_or_cancel(self) -> None:
        from .download import Download

        if self.download is not None:
            self.download.cancel()
        elif model := self._missing_model():
            self.download = Download(model, self)
            self.download.progressed.connect(self.progress.setValue)
            self.download.ended.connect(self._downloaded)
            self.progress.setValue(0)
            self._show_buttons()
            self.download.start()

    def _downloaded(self, failure: str) -> None:
        self.download.deleteLater()
        self.download = None
        if not failure:
            self._lacking = "", None
        self.box.refill()
        self.announce()
        if failure:
            self.show_note(failure)
