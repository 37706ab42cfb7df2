"""The drop-downs in which an ellipsoid or a geoid is picked, searched for or typed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qgis.PyQt.QtCore import QEvent, QObject, QStringListModel, Qt
from qgis.PyQt.QtGui import QColor, QFocusEvent
from qgis.PyQt.QtWidgets import QComboBox, QCompleter, QLineEdit, QTableWidget, QWidget

from ...core.geodesy.catalogue import ELLIPSOIDS, MISSIONS
from ...core.host.ellipsoids import other_ellipsoid_names
from ...core.host.wording import tr
from ...core.references.frames.catalogue import USUAL_FRAMES, find_frame
from ...core.references.geoids.lookup import geoid_names

# Readable in any theme: the dark ones hide a disabled entry's own colour.
_HEADING = QColor("#3d8fd1")
_MOST_USED = ("TOPEX", "WGS84", "GRS80")


class SectionBox(QComboBox):
    """Its ``currentText`` is the value. It starts empty, so that nothing is chosen unseen."""

    def __init__(self, hint: str = "", parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(12)
        self.setMaxVisibleItems(24)
        self._hint, self._names = hint, QStringListModel(self)
        self._recent: Sequence[str] = ()
        self.adopt(QLineEdit())
        self.refill()

    def sections(self) -> Mapping[str, Sequence[str]]:
        """The entries under each heading."""
        return {}

    def refill(self, recent: Sequence[str] | None = None) -> None:
        """List the entries anew, after those that were used last. The value stays."""
        self._recent = self._recent if recent is None else recent
        text, font = self.currentText(), self.font()
        font.setBold(True)
        sections = {tr("Recent"): self._recent, **self.sections()}
        was_blocked = self.blockSignals(True)
        self.clear()
        for heading, names in sections.items():
            if names and heading:
                self.addItem(heading)
                item = self.model().item(self.count() - 1)
                item.setEnabled(False)
                item.setFont(font)
                item.setForeground(_HEADING)
            self.addItems(names)
        self._entries = list(dict.fromkeys(name for names in sections.values() for name in names))
        self._names.setStringList(self._entries)
        self.set_text(text)
        self.blockSignals(was_blocked)

    def adopt(self, text_box: QLineEdit) -> None:
        """Edit through this text box, which whoever made it can go on reading."""
        self.setLineEdit(text_box)
        text_box.show()
        text_box.setPlaceholderText(self._hint)
        completer = QCompleter(self._names, text_box)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.setCompleter(completer)
        text_box.textEdited.connect(self._put_best_first)

    def set_text(self, text: str) -> None:
        self.setCurrentIndex(self.findText(text) if text else -1)
        self.setEditText(text)

    def _put_best_first(self, typed: str) -> None:
        """Of the entries that the completer offers: the text itself, then those that begin so."""
        text = typed.casefold()

        def rank(name: str) -> tuple[bool, bool]:
            return name.casefold() != text, not name.casefold().startswith(text)

        self._names.setStringList(sorted(self._entries, key=rank))

    def focusInEvent(self, event: QFocusEvent) -> None:
        """A batch's table learns its current cell, from which Tab moves on, only from a holder."""
        super().focusInEvent(event)
        holder = self.parentWidget()
        viewport = holder and holder.parentWidget()
        if viewport and isinstance(table := viewport.parentWidget(), QTableWidget):
            table.setCurrentIndex(table.indexAt(holder.pos()))

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 520))
        super().showPopup()


class EllipsoidBox(SectionBox):
    def sections(self) -> Mapping[str, Sequence[str]]:
        return {
            tr("Most used"): _MOST_USED,
            tr("Missions"): list(MISSIONS),
            tr("Frames"): [name for name in USUAL_FRAMES if find_frame(name)],
            tr("Ellipsoids"): [each.name for each in ELLIPSOIDS],
            tr("More ellipsoids, from PROJ"): other_ellipsoid_names(),
        }


class GeoidBox(SectionBox):
    def sections(self) -> Mapping[str, Sequence[str]]:
        installed, others = geoid_names()
        return {"": ["none"], tr("Installed"): installed, tr("Not installed"): others}


class WheelGuard(QObject):
    """Lets the wheel scroll past every drop-down below a widget, rather than change it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        for box in parent.findChildren(QComboBox):
            box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            box.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False
