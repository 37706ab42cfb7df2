"""The rows of a form, each of which is in the main part, folded away under a title, or hidden."""

from __future__ import annotations

from collections.abc import Collection, Hashable
from typing import NamedTuple

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFormLayout, QHBoxLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from ...core.host.wording import shortened, tr


class FormRow(NamedTuple):
    label: QLabel | None
    widget: QWidget

    @property
    def widgets(self) -> list[QWidget]:
        return [self.widget] if self.label is None else [self.label, self.widget]


class Rows(QWidget):
    """Every row is built once, and keeps its order wherever it is shown."""

    def __init__(self) -> None:
        super().__init__()
        self.advanced = QgsCollapsibleGroupBoxBasic(tr("More options"))
        self.advanced.setScrollOnExpand(False)
        folded = QWidget()
        QVBoxLayout(self.advanced).addWidget(folded)
        self._main = QFormLayout()
        self._more = QFormLayout(folded)
        self._more.setContentsMargins(0, 0, 0, 0)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(self._main)
        layout.addWidget(self.advanced)
        self.advanced.setCollapsed(True)
        self._rows: dict[Hashable, FormRow] = {}
        self._arrangement: tuple[set[Hashable], set[Hashable]] | None = None

    def add_row(self, key: Hashable, text: str, widget: QWidget) -> None:
        """Rows are added in tab order."""
        label = None
        if text:
            label = QLabel(text)
            label.setBuddy(widget)
        self._rows[key] = FormRow(label, widget)
        self._main.addRow(*self._rows[key].widgets)

    def set_label(self, key: Hashable, text: str) -> None:
        if (label := self._rows[key].label) is not None:
            label.setText(text)

    def arrange(self, main: Collection[Hashable], folded: Collection[Hashable]) -> None:
        """Show these rows, and hide all others. A row that stays in its part keeps the focus."""
        if self._arrangement == (set(main), set(folded)):
            return
        self._arrangement = set(main), set(folded)
        # A hidden row would still take up the layout's spacing, so it leaves the layout too.
        for layout in (self._main, self._more):
            while layout.rowCount():
                layout.takeRow(0)
        for key, row in self._rows.items():
            is_shown = key in main or key in folded
            if is_shown:
                (self._main if key in main else self._more).addRow(*row.widgets)
            for widget in row.widgets:
                widget.setVisible(is_shown)
        in_main = [row.widget for key, row in self._rows.items() if key in main]
        others = [row.widget for key, row in self._rows.items() if key not in main]
        stops = [stop for widget in in_main for stop in _tab_stops(widget)]
        stops += [self.advanced, *(stop for widget in others for stop in _tab_stops(widget))]
        # A row that has changed its part has gone to the end of the window's order.
        for first, second in zip(stops, stops[1:]):
            QWidget.setTabOrder(first, second)

    def title_folded_part(self, settings: Collection[str]) -> None:
        """Say in the title what is set there, so that nothing acts unseen."""
        title = tr("More options")
        if settings:
            title += ": " + ", ".join(settings)
        self.advanced.setTitle(shortened(title, 44))


def _tab_stops(widget: QWidget) -> list[QWidget]:
    """The widget if it takes the focus itself, and else those in it that do."""
    if widget.focusPolicy() != Qt.FocusPolicy.NoFocus and widget.focusProxy() is None:
        return [widget]
    children = (child for child in widget.children() if isinstance(child, QWidget))
    return [stop for child in children if not child.isWindow() for stop in _tab_stops(child)]


def lay_out_tab(tab: QWidget, form: Rows, result: QWidget, preview: QWidget, bar: QWidget) -> None:
    """The form above the choice of the result, the preview beside both, and the bar below all."""
    inputs = QVBoxLayout()
    inputs.addWidget(_scrolling(form), 1)
    inputs.addWidget(result)
    columns = QHBoxLayout()
    columns.addLayout(inputs, 3)
    columns.addWidget(preview, 4)
    layout = QVBoxLayout(tab)
    layout.addLayout(columns, 1)
    layout.addWidget(bar)


def _scrolling(form: Rows) -> QScrollArea:
    """The form at the top of an area that scrolls if it must."""
    inside = QWidget()
    column = QVBoxLayout(inside)
    column.setContentsMargins(0, 0, 8, 0)
    column.addWidget(form)
    column.addStretch()
    scroll = QScrollArea()
    scroll.setWidget(inside)
    scroll.setWidgetResizable(True)
    scroll.setFrameShape(QScrollArea.Shape.NoFrame)
    scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    scroll.setMinimumWidth(form.fontMetrics().horizontalAdvance("0") * 58)
    inside.setAutoFillBackground(False)
    scroll.viewport().setAutoFillBackground(False)
    return scroll
