"""What a run would do: a sentence, a plot, the first rows and the warnings."""

from __future__ import annotations

from html import escape
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPalette, QPixmap
from qgis.PyQt.QtWidgets import QLabel, QTextBrowser, QVBoxLayout, QWidget

from ...core.conversions.quantities import LATITUDE, LONGITUDE
from ...core.host.compat import NULL_TYPES
from ...core.host.wording import tr
from ...core.runs.loop import SAMPLE_ROWS, Outcome
from ...core.values.faults import Fault
from ..plots import Panel, plot
from ..widgets.labels import plain_label, with_labels
from ..widgets.value_table import ValueTable

_SHOWN_ROWS = 5
_PLOT_SIZE = (540, 160)


class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.sentence, self.counts = plain_label(bold=True), plain_label(small=True)
        self.plot, self.table, self.messages = QLabel(), ValueTable(), QTextBrowser()
        self.plot.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.plot.setAccessibleName(tr("Change of height over latitude"))
        self.table.setAccessibleName(tr("The first rows, before and after"))
        self.messages.setAccessibleName(tr("Warnings"))
        self.messages.setMinimumHeight(60)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.sentence, self.plot, self.counts, self.table):
            layout.addWidget(widget)
        layout.addWidget(self.messages, 1)

    def show_nothing(self, sentence: str, problems: list[str]) -> None:
        self.sentence.setText(sentence)
        for widget in (self.plot, self.counts, self.table):
            widget.hide()
        self.show_messages(problems, [])

    def show_outcome(self, outcome: Outcome, result: QgsVectorLayer) -> None:
        tally, plan = outcome.tally, outcome.plan
        is_partial = tally.total >= SAMPLE_ROWS
        text = (
            tr("Of the first {:,} rows: {:,} to convert, {:,} missing, {:,} invalid.")
            if is_partial
            else tr("Of {:,} in all: {:,} to convert, {:,} missing, {:,} invalid.")
        )
        self.counts.setText(text.format(tally.total, tally.converted, tally.missing, tally.invalid))
        self.counts.show()
        self.plot.hide()
        if tally.converted:
            self.sentence.setText(plan.operation.sentence(tally.results, is_partial))
            self._show_curves(outcome, is_partial)
        else:
            self.sentence.setText(tr("No row has all its values."))
        self._show_rows(outcome, result)

    def show_messages(self, warnings: list[str], notes: list[str]) -> None:
        label = f"<b style='color:#d9730d'>{tr('Check:')}</b>"
        lines = [f"<p>{label} {escape(with_labels(warning))}</p>" for warning in warnings]
        if notes and not warnings:
            lines.append(f"<p>{tr('No warnings.')}</p>")
        lines += [f"<p><small>{escape(with_labels(note))}</small></p>" for note in notes[:-1]]
        self.messages.setHtml("".join(lines))

    def _show_curves(self, outcome: Outcome, is_partial: bool) -> None:
        read = dict(zip(outcome.plan.origins, outcome.inputs))
        found = outcome.plan.operation.curves(read.get(LONGITUDE), read.get(LATITUDE))
        if found is None:
            return
        (lat, curves), latitudes = found, outcome.tally.inputs[LATITUDE]
        ratio = self.devicePixelRatioF()
        png = plot(
            lat,
            [Panel(tr("Height change"), curves)],
            (_PLOT_SIZE[0] / 96, _PLOT_SIZE[1] / 96),
            96 * ratio,
            self.sentence.palette().color(QPalette.ColorRole.WindowText).name(),
            (tr("first rows") if is_partial else tr("your data"), latitudes.low, latitudes.high),
        )
        if png:
            pixmap = QPixmap()
            pixmap.loadFromData(png)
            pixmap.setDevicePixelRatio(ratio)
            self.plot.setPixmap(pixmap)
            self.plot.show()

    def _show_rows(self, outcome: Outcome, result: QgsVectorLayer) -> None:
        """The first rows that have values: a file may well begin with a long run of fills."""
        plan = outcome.plan
        order = np.argsort(outcome.faults == Fault.MISSING, kind="stable")[:_SHOWN_ROWS]
        rows = sorted(order.tolist())
        wanted, last = set(rows), max(rows, default=-1) + 1
        features = [f for i, f in enumerate(islice(result.getFeatures(), last)) if i in wanted]
        read = [(i, o) for i, o in enumerate(plan.origins.values()) if o.name or o.in_geometry]
        header = [origin.name or origin.quantity.label for _, origin in read]
        header += [f"→ {plan.schema.fields[target.index].name()}" for target in plan.targets]
        columns = [
            *(
                [_text(outcome.inputs[i][row], o.quantity.is_angle) for row in rows]
                for i, o in read
            ),
            *([_text(f[t.index], t.about.is_angle) for f in features] for t in plan.targets),
        ]
        cells = list(zip(*columns))
        self.table.fill(header, [str(row + 1) for row in rows], cells)
        self.table.show()


def _text(value: Any, is_angle: bool) -> str:
    """To a tenth of a millimetre, or about that on the ground."""
    is_null = type(value) in NULL_TYPES or value != value
    return "NULL" if is_null else f"{value:.{9 if is_angle else 4}f}"
