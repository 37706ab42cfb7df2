"""Labels that show users' text as text."""

from __future__ import annotations

import re

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel

from ...core.conversions import options
from ...core.conversions.systems import CONVERSIONS
from ...core.host.compat import tr

_LABELS = {
    **{q.parameter: q.label for each in CONVERSIONS.values() for q in each.reads},
    **{
        option.name: f"{tr('Units and method')} → " * option.advanced + option.label
        for each in CONVERSIONS.values()
        for option in (*each.options, *options.COMMON)
    },
}
# Between quotes, such a word is the user's own.
_PARAMETER = re.compile(rf"(?<!['\w])({'|'.join(_LABELS)})\b(?!')(=?)")


def with_labels(message: str) -> str:
    """An algorithm's message, with the dialog's labels in place of its parameters' names."""
    return _PARAMETER.sub(lambda found: f"“{_LABELS[found[1]]}”{' = ' * len(found[2])}", message)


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
