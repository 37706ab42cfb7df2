"""The editor of a geoid: its drop-down, a file, the choice among grids, and their download."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QFileDialog, QListWidget, QListWidgetItem, QProgressBar, QToolButton

from ...core.conversions.option_kinds import Option
from ...core.host.wording import tr
from ...core.references.geoids.lookup import meaning_of
from ...core.references.geoids.models import Model, as_file
from .box_editor import BoxEditor
from .boxes import GeoidBox

_MOST_CHOICES_SHOWN = 6


class GeoidEditor(BoxEditor):
    """Nothing is fetched but by a click on ``download_button``."""

    def __init__(self, option: Option) -> None:
        super().__init__(GeoidBox(option.hint))
        self.download: Any = None
        # The last value with which a run could not have its grid, and the grids that it needed.
        self._needed: tuple[str, Sequence[Model]] = ("", ())
        self.choices = QListWidget()
        self.choices.setAccessibleName(tr("The grids that could be meant"))
        self.choices.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.choices.itemClicked.connect(self._choose)
        self.choices.itemActivated.connect(self._choose)
        self.grid.addWidget(self.choices, 3, 0, 1, 2)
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
        if len(self._needed_now()) > 1:
            return tr("Several grids cover the data. Click the one that is meant.")
        model = self._missing_model()
        if model is None:
            return ""
        if model.installed():
            return tr("Its grid, {0}, is damaged.").format(model.file)
        return tr("Its grid, {0}, is not installed.").format(model.file)

    def offer_grids(self, needed: Sequence[Model]) -> None:
        """Offer what a failed run has needed, if it is about this editor's geoid.

        Only a run knows which grids of several suit the data, and whether all of one can be read.
        """
        own_files = {model.file for model in self._models()}
        if needed and all(model.file in own_files for model in needed):
            self._needed = self.value(), needed
            self.show_note(self.describe())
            self._show_buttons()

    def abandon(self) -> None:
        if self.download is not None:
            self.download.cancel()

    def _needed_now(self) -> Sequence[Model]:
        value, needed = self._needed
        return needed if value == self.value() else ()

    def _missing_model(self) -> Model | None:
        if len(needed := self._needed_now()) == 1:
            return needed[0]
        by_file = {model.file: model for model in self._models()}
        if len(by_file) != 1:
            return None
        (model,) = by_file.values()
        return None if model.installed() else model

    def _models(self) -> Sequence[Model]:
        text = self.value().strip()
        return meaning_of(text).models if text and not as_file(text) else ()

    def _show_choices(self) -> None:
        """A list that is hidden keeps its items, since one of them may just be being clicked."""
        needed = self._needed_now()
        self.choices.setVisible(len(needed) > 1)
        if len(needed) < 2:
            return
        self.choices.clear()
        for model in needed:
            item = QListWidgetItem(model.listed_as, self.choices)
            item.setToolTip(f"<p>{escape(model.area)}</p>")
        rows = min(len(needed), _MOST_CHOICES_SHOWN) * self.choices.sizeHintForRow(0)
        self.choices.setFixedHeight(rows + 2 * self.choices.frameWidth())

    def _choose(self, item: QListWidgetItem) -> None:
        self.set_value(item.text())

    def _show_buttons(self) -> None:
        model, is_busy = self._missing_model(), self.download is not None
        self.download_button.setText(tr("Cancel") if is_busy else tr("Download"))
        self.download_button.setToolTip(model.address if model else "")
        self.download_button.setVisible(is_busy or bool(model and model.address))
        self.progress.setVisible(is_busy)
        self._show_choices()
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
            self._needed = "", ()
        self.box.refill()
        self.announce()
        if failure:
            self.show_note(failure)
