"""Labels that show users' text as text."""

from __future__ import annotations

from collections.abc import Collection

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel

from ...core.host.wording import for_screen, tr


def with_labels(message: str, folded: Collection[str] = ()) -> str:
    """An algorithm's message without ids, and with the way to the ``folded`` parameters."""
    way = tr("More options") + " → "
    return for_screen(message, lambda parameter: way if parameter in folded else "")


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
