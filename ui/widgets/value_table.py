"""A read-only table of numbers that can be copied."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from qgis.PyQt.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem


class ValueTable(QTableWidget):
    """As tall as its rows. The copy key and a double click copy the selection."""

    def __init__(self) -> None:
        super().__init__()
        self._spare: Sequence[int] = ()
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemDoubleClicked.connect(self.copy)

    def fill(
        self,
        columns: Sequence[str],
        rows: Sequence[str],
        cells: Sequence[Sequence[str]],
        spare: Sequence[int] = (),
    ) -> None:
        """The ``spare`` columns give way, in that order, if not all fit."""
        self._spare = spare
        self.setColumnCount(len(columns))
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels(columns)
        self.setVerticalHeaderLabels(rows)
        for row, texts in enumerate(cells):
            for column, text in enumerate(texts):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                self.setItem(row, column, item)
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        """Share out spare width, and scroll rather than cut a number short."""
        header, columns = self.horizontalHeader(), range(self.columnCount())
        for column in columns:
            self.showColumn(column)
        needs = {i: max(self.sizeHintForColumn(i), header.sectionSizeHint(i)) + 4 for i in columns}
        for column in self._spare:
            if sum(needs.values()) > self.viewport().width():
                self.hideColumn(column)
                del needs[column]
        spare = self.viewport().width() - sum(needs.values())
        for column, need in needs.items():
            self.setColumnWidth(column, need + max(spare, 0) // len(needs))
        height = header.sizeHint().height() + self.verticalHeader().length() + 2 * self.frameWidth()
        self.setFixedHeight(height + self.horizontalScrollBar().sizeHint().height() * (spare < 0))

    def copy(self) -> None:
        """The selected cells, or else all, as tab-separated text."""
        if not self.selectedItems():
            self.selectAll()
        items = sorted(self.selectedItems(), key=lambda item: (item.row(), item.column()))
        rows = groupby(items, QTableWidgetItem.row)
        lines = ("\t".join(item.text() for item in row) for _, row in rows)
        QApplication.clipboard().setText("\n".join(lines))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)
