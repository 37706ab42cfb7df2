"""Labels that show users' text as text."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel

from ...core.conversions import options
from ...core.conversions.catalogue import EVERY_CONVERSION
from ...core.host.wording import for_screen, tr

_FOLDED = {
    option.name
    for each in EVERY_CONVERSION
    for option in (*each.options, *options.COMMON)
    if option.advanced
}


def with_labels(message: str) -> str:
    """An algorithm's message, with the way to each parameter in the dialog and without its id."""
    return for_screen(message, lambda name: f"{tr('More options')} → " * (name in _FOLDED))


def plain_label(text: str = "", bold: bool = False, small: bool = False) -> QLabel:
    """A wrapping, selectable label that never reads its text as HTML."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    label.setWordWrap(True)
    font = label.font()
    font.setBold(bold)
    font.setPointSizeF(font.pointSizeF() * (0.9 if small else 1))
    label.setFont(font)
    return label
