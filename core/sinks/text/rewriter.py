"""A text file given back as it came, but for the cells that were converted."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import reduce
from operator import xor

from qgis.core import QgsProcessingFeedback

from ...host.errors import RunError
from ...host.wording import tr
from ...values.batch import Batch
from ...values.numbers import survey
from ...values.original import Passage, Replacement
from ..writer import Target, Writer
from . import notation

# The parts of a cell that stand in its line just as they were read.
_PIECE = re.compile(r'[^\s"\ufffd]+')
_SET_ASIDE = "# not converted: "
_NMEA_SENTENCE = re.compile(r"\$(?P<body>[A-Z]{5},[ -#%-)+-~]*)\*(?P<sum>[0-9A-Fa-f]{2})")


class Rewriter(Writer):
    manner = "the input's own lines"

    @staticmethod
    def suits(target: Target) -> bool:
        return target.format.schema.original is not None

    def __init__(self, target: Target, log: QgsProcessingFeedback) -> None:
        super().__init__(target, log)
        self._original = original = self._schema.original
        self._passages = original.passages()
        self._mark = ""
        self._log = log
        self._has_set_aside = False
        try:
            self._file = target.staging.path.open(
                "w", encoding=original.codec, errors="surrogateescape", newline=""
            )
        except OSError as error:
            raise target.failure(error) from error

    def add(self, batch: Batch) -> None:
        passages = self._take_rows(len(batch))
        rows = [passage.cells for passage in passages if passage.cells is not None]
        mark = self._decimal_mark(rows, list(batch.replacements))
        texts = []
        row = 0
        for text, cells, is_ragged in passages:
            if cells is None:
                texts.append(text)
                continue
            if is_ragged:
                texts.append(self._set_aside(text))
            else:
                texts.append(self._rewritten(text, cells, batch.replacements, row, mark))
            row += 1
        self._write("".join(texts))

    def close(self) -> None:
        for text, cells, _ in self._passages:
            if cells is not None:  # past a limit on the number of rows
                break
            self._write(text)
        try:
            self._file.close()
        except OSError as error:
            raise self._target.failure(error) from error
        finally:
            self._passages.close()

    def abandon(self) -> None:
        self._passages.close()
        with suppress(OSError):
            self._file.close()

    def _take_rows(self, count: int) -> list[Passage]:
        """That many rows, and all that stands before each."""
        taken = []
        while count:
            passage = next(self._passages, None)
            if passage is None:
                raise RunError(tr("The input has changed while it was read. Run it again."))
            taken.append(passage)
            if passage.cells is not None:
                count -= 1
        return taken

    def _set_aside(self, text: str) -> str:
        """Which cell holds its old height is unknown, so the whole row becomes a comment."""
        if not self._has_set_aside:
            self._has_set_aside = True
            warning = tr(
                "Rows whose cells do not match the others are kept whole, as comments that begin "
                "with '{0}'. Mend them in the input, and run again."
            )
            self._log.pushWarning(warning.format(_SET_ASIDE.strip()))
        return "".join(_SET_ASIDE + line for line in re.findall(r"[^\r\n]+[\r\n]*", text))

    def _decimal_mark(self, rows: Sequence[Sequence[str]], converted: Sequence[int]) -> str:
        """That of the converted fields, else of the other coordinates, else of most fields.

        A name such as 1.1 is no number. So between semicolons, commas win a tie.
        """
        original = self._original
        every_field = range(len(rows[0]) if rows and original.delimiter != "," else 0)
        for fields in (converted, original.coordinates, every_field):
            if not self._mark:
                marks = [survey((cells[index] for cells in rows), enough=100) for index in fields]
                lead = sum(each.point for each in marks) - sum(each.comma for each in marks)
                commas_win_a_tie = fields is every_field and original.delimiter == ";"
                if commas_win_a_tie and any(each.comma for each in marks):
                    lead -= 1
                self._mark = "." if lead > 0 else "," if lead < 0 else ""
        return self._mark or "."

    def _new_cell(self, cell: str, replacement: Replacement, row: int, mark: str) -> str:
        value = float(replacement.after[row])
        if math.isnan(value):  # between spaces an empty cell would leave no trace
            return "" if self._original.delimiter else "NaN"
        write = notation.as_angle if replacement.quantity.is_angle else notation.as_length
        return write(cell, value, replacement.unit, mark)

    def _rewritten(
        self,
        text: str,
        cells: Sequence[str],
        replacements: Mapping[int, Replacement],
        row: int,
        mark: str,
    ) -> str:
        as_it_came = text
        changed = [index for index, each in replacements.items() if _is_changed(each, row)]
        spans = _spans(text, cells[: max(changed, default=-1) + 1])
        for index in sorted(changed, reverse=True):
            start, end = spans[index]
            old = cells[index].strip() if text.startswith('"', start) else text[start:end]
            cell = self._new_cell(old, replacements[index], row, mark)
            text = self._put(cell, text[:start], text[end:], end - start)
        return _with_new_checksum(text, as_it_came) if changed else text

    def _put(self, cell: str, before: str, after: str, old_length: int) -> str:
        """In padded columns a cell keeps its right edge if there is room, and else its left."""
        delimiter = self._original.delimiter
        if before.endswith('"'):
            return before + cell + after
        if delimiter and delimiter in cell:
            cell = f'"{cell}"'
        growth = len(cell) - old_length
        room_before = len(before) - len(before.rstrip(" ")) - 1
        room_after = len(after) - len(after.lstrip(" ")) - 1
        if growth < 0 and max(room_before, room_after) > 0:
            return before + cell.rjust(old_length) + after
        from_before = max(min(growth, room_before), 0)
        from_after = max(min(growth - from_before, room_after), 0)
        return before[: len(before) - from_before] + cell + after[from_after:]

    def _write(self, text: str) -> None:
        try:
            self._file.write(text)
        except OSError as error:
            raise self._target.failure(error) from error


def _is_changed(replacement: Replacement, row: int) -> bool:
    """A height without a result must not stay and pass for one. A position may stay."""
    before, after = replacement.before[row], replacement.after[row]
    if replacement.is_missing[row] or (math.isnan(after) and replacement.quantity.is_angle):
        return False
    return bool(before != after)


def _with_new_checksum(line: str, old_line: str) -> str:
    """An NMEA sentence ends in the exclusive or of its characters, and readers check that.

    One that was wrong stays as wrong, so that a damaged sentence is still seen to be so.
    """
    new, old = _NMEA_SENTENCE.search(line), _NMEA_SENTENCE.search(old_line)
    if new is None or old is None:
        return line
    checksum = reduce(xor, map(ord, new["body"] + old["body"]), int(old["sum"], 16))
    return f"{line[: new.start('sum')]}{checksum:02X}{line[new.end('sum') :]}"


def _spans(text: str, cells: Sequence[str]) -> list[tuple[int, int]]:
    """Where each cell stands, without its padding, and without quotes that enclose all of it."""
    spans = []
    end = 0
    for cell in cells:
        starts = []
        for piece in _PIECE.findall(cell):
            start, end = _span_of(piece, text, end)
            starts.append(start)
        start = min(starts, default=end)
        # As in "100"x, which is read as 100x.
        closes_early = '"' not in cell and '"' in text[start:end] and text[start - 1] == '"'
        spans.append((start - 1 if closes_early else start, end))
    return spans


def _span_of(piece: str, text: str, after: int) -> tuple[int, int]:
    """A quotation mark may stand within it."""
    start = text.index(piece[0], after)
    while True:
        if text.startswith(piece, start):
            return start, start + len(piece)
        if text[start : start + len(piece) + 1].replace('"', "", 1) == piece:
            return start, start + len(piece) + 1
        start = text.index(piece[0], start + 1)
