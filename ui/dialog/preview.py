"""What a run would do: a sentence, a plot, the first rows and the warnings."""

from __future__ import annotations

from collections.abc import Callable
from html import escape

import numpy as np
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPalette, QPixmap
from qgis.PyQt.QtWidgets import QLabel, QTextBrowser, QVBoxLayout, QWidget

from ...core.geodesy.elementwise import Array
from ...core.host.wording import tr
from ..plots import Panel, histogram, plot
from ..widgets.labels import plain_label
from ..widgets.value_table import ValueTable
from .glance import Glance

_PLOT_WIDTH, _PLOT_HEIGHT = 640, 170


class Preview(QWidget):
    """``in_words`` turns a message of an algorithm into one for the dialog."""

    def __init__(self, in_words: Callable[[str], str]) -> None:
        super().__init__()
        self._in_words = in_words
        self.sentence = plain_label(bold=True)
        self.counts = plain_label(small=True)
        self.plot = QLabel()
        self.table = ValueTable()
        self.messages = QTextBrowser()
        self.plot.setMinimumWidth(1)
        self.plot.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.plot.setAccessibleName(tr("Change of height over latitude"))
        self.table.setAccessibleName(tr("The first rows, before and after"))
        self.messages.setAccessibleName(tr("Warnings"))
        self.messages.setMinimumHeight(60)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.sentence)
        # For buttons that answer the sentence.
        self.answers = QVBoxLayout()
        layout.addLayout(self.answers)
        for widget in (self.plot, self.counts, self.table):
            layout.addWidget(widget)
        layout.addWidget(self.messages, 100)
        layout.addStretch(1)

    def show_nothing(self, sentence: str, problems: list[str]) -> None:
        self.sentence.setText(sentence)
        for widget in (self.plot, self.counts, self.table):
            widget.hide()
        self.show_messages(problems, [])

    def show_glance(self, glance: Glance) -> None:
        self.sentence.setText(glance.sentence)
        self.counts.setText(glance.counts)
        self.counts.show()
        self._show_curves(glance)
        columns = glance.columns
        spare = [index for index, column in enumerate(columns) if column.spare]
        spare.sort(key=lambda index: columns[index].spare, reverse=True)
        cells = list(zip(*(column.texts for column in columns)))
        self.table.fill([column.heading for column in columns], glance.rows, cells, spare)
        self.table.setVisible(bool(glance.rows))

    def show_differences(self, sentence: str, values: Array) -> None:
        self.show_nothing(sentence, [])
        self.plot.setAccessibleName(tr("Histogram of the differences"))
        known = values[~np.isnan(values)]
        if known.size:
            self._show_png(histogram(known, self._inches, self._dpi, self._ink))

    def show_messages(self, warnings: list[str], notes: list[str]) -> None:
        label = f"<b style='color:#d9730d'>{tr('Check:')}</b>"
        lines = [f"<p>{label} {escape(self._in_words(warning))}</p>" for warning in warnings]
        told = [note for note in notes if not note.startswith("Ellipsoid Tools: ")]  # the history's
        if notes and not warnings:
            lines.append(f"<p>{tr('No warnings.')}</p>")
        lines += [f"<p><small>{escape(self._in_words(note))}</small></p>" for note in told]
        self.messages.setHtml("".join(lines))
        self.messages.setVisible(bool(lines))

    def _show_curves(self, glance: Glance) -> None:
        self.plot.hide()
        curves = glance.curves
        if curves is None:
            return
        marked = None
        if curves.is_worldwide:  # other curves follow the data, and need no mark where those are
            name = tr("sample") if glance.is_sample else tr("your data")
            marked = name, np.nanmin(glance.lat), np.nanmax(glance.lat)
        styles = ["-" if curves.is_worldwide else "."] * len(curves.changes)
        panel = Panel(tr("Height change"), curves.changes, styles=styles)
        self._show_png(plot(curves.lat, [panel], self._inches, self._dpi, self._ink, marked))

    @property
    def _inches(self) -> tuple[float, float]:
        return min(self.width(), _PLOT_WIDTH) / 96, _PLOT_HEIGHT / 96

    @property
    def _dpi(self) -> float:
        return 96 * self.devicePixelRatioF()

    @property
    def _ink(self) -> str:
        return self.sentence.palette().color(QPalette.ColorRole.WindowText).name()

    def _show_png(self, png: bytes | None) -> None:
        if png:
            pixmap = QPixmap()
            pixmap.loadFromData(png)
            pixmap.setDevicePixelRatio(self.devicePixelRatioF())
            self.plot.setPixmap(pixmap)
            self.plot.show()
