"""What text files and worksheets share below their header: telling rows from all else."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ...host.crs_text import crs_in_line
from ...host.errors import RunError
from ...host.wording import counted, tr
from ...references.reference import Place
from ...references.witnessing.evidence import Declared
from ...values.numbers import MISSING_WORDS
from ...values.original import Original
from .finder import TableLayout, is_value

# A count of rows, and what gives each of their columns.
Block = tuple[int, Callable[[int], Sequence[str]]]
Blocks = Generator[Block, None, None]
_TOTAL = re.compile(
    r"(grand |sub)?totale?s?|sum(me|a)?|mean|average|gesamt|mittel(wert)?|moyenne|"
    r"итого|всего|合[計计]|합계",
    re.IGNORECASE,
)
_RULE = re.compile(r"[-=_+| ]+")
_LAST_ROWS = 3


class Row(NamedTuple):
    """The number of its first line, its cells, and why they cannot be trusted, if so."""

    line: int
    cells: list[str]
    problem: str


class Lines:
    """A count of lines of one sort, and the numbers of the first few."""

    def __init__(self) -> None:
        self.count = 0
        self._first: list[int] = []

    def add(self, number: int) -> None:
        self.count += 1
        self._first = [*self._first, number][:5]

    def __bool__(self) -> bool:
        return self.count > 0

    def __str__(self) -> str:
        text = tr("line {0}") if self.count == 1 else tr("lines {0}")
        text = tr("lines {0} and {1:,} more") if self.count > 5 else text
        return text.format(", ".join(map(str, self._first)), self.count - 5)


class Table:
    """A subclass finds its ``layout``, yields ``blocks``, and calls ``scan`` once it can."""

    layout: TableLayout
    # Between spaces an empty cell leaves no trace, so any cell may be the one that a row lacks.
    by_spaces = False
    # Why the fields are numbered, where there is a header.
    doubt = ""
    # The lines above the rows, the header included.
    preamble = ""
    # The name of its format, where that says something of its heights.
    format = ""

    def __init__(self, path: Path, limit: int | None, poll: Callable[[], None]) -> None:
        self.path, self._limit, self._poll = path, limit, poll
        self.row_count, self.trims = 0, True
        self._totals: list[str] = []
        self._reset()

    def blocks(self) -> Blocks:
        """The rows at the header's width. One more column notes those that cannot be trusted."""
        raise NotImplementedError

    def scan(self) -> None:
        """Count the rows, and all that is no row."""
        last: list[Sequence[str]] = []
        blocks: deque[Block] = deque(maxlen=_LAST_ROWS)
        for block in self.blocks():
            self.row_count += block[0]
            blocks.append(block)
        for _, column in blocks:
            last += zip(*(column(index)[-_LAST_ROWS:] for index in range(len(self.layout.names))))
        firsts = (next(filter(str.strip, row), "").strip() for row in last[1:][-_LAST_ROWS:])
        self._totals = [cell for cell in firsts if _TOTAL.fullmatch(cell.rstrip(": "))]

    @property
    def is_plain(self) -> bool:
        """Whether a reader that takes every line below the header as a row reads it rightly."""
        return not (
            self.short or self.long or self.skipped or self.layout.skip > self.layout.header > 0
        )

    @property
    def declared(self) -> Declared:
        """What its titles and its row of units say."""
        pairs = zip(self.layout.names, self.layout.units)
        units = {Place("field", name): unit for name, unit in pairs if unit}
        titles = self.preamble.split("\n")
        if self.layout.header:
            titles = titles[: self.layout.header - 1]
        return Declared(
            format=self.format,
            crs=crs_in_line(titles[0]) if titles else "",
            preamble="\n".join(titles),
            units=units,
        )

    @property
    def original(self) -> Original | None:
        """The file as it was written, if it is text."""
        return None

    def describe(self) -> str:
        """What was detected, for the log."""
        layout = self.layout
        parts = [self._form()]
        if layout.header:
            parts.append(tr("a header on line {0}").format(layout.header))
        elif layout.skip:
            parts.append(tr("no header, data from line {0}").format(layout.skip + 1))
        else:
            parts.append(tr("no header"))
        rows = counted(self.row_count, "row")
        rows = tr("at least {0}").format(rows) if self.row_count == self._limit else rows
        size = counted(len(layout.names), "column"), rows
        notes = [f"{self.path.name}: {', '.join(parts)}, " + tr("{0} and {1}").format(*size)]
        if units := ", ".join(filter(None, layout.units)):
            notes.append(tr("a row of units skipped below the header ({0})").format(units[:200]))
        elif layout.skip > layout.header > 0:
            notes.append(tr("the header runs on to line {0}").format(layout.skip))
        if self.skipped:
            notes.append(tr("titles or comments skipped at {0}").format(self.skipped))
        if self.empty:
            notes.append(tr("empty rows skipped at {0}").format(self.empty))
        return "; ".join(notes) + "."

    def warnings(self) -> Iterator[str]:
        """What is doubtful in reading the file this way."""
        if self.doubt:
            yield self.doubt
        usual = tr("the header has") if self.layout.header else tr("most rows have")
        if self.short:
            yield tr("Fewer cells than {0}, at {1}. The rows are kept.").format(usual, self.short)
        if self.long:
            yield tr("More cells than {0}, at {1}. The rows are kept.").format(usual, self.long)
        if self.commented_rows:
            yield (
                tr(
                    "What looks like data follows a # at {0}, and was skipped as a comment. Remove "
                    "the # to convert it."
                ).format(self.commented_rows)
            )

    def total_warnings(self) -> Iterator[str]:
        for word in self._totals:
            yield (
                tr(
                    "A closing row begins with '{0}', so it is probably no point, and its result "
                    "means nothing. Remove that row."
                ).format(word)
            )

    def refuse_reordered_header(self) -> None:
        """Raise if a second table follows whose columns would be taken for one another."""
        if self._reordered:
            raise RunError(
                tr(
                    "The header of {0} comes again in another order at {1}. Split the file there."
                ).format(self.path.name, self._reordered)
            )

    def _form(self) -> str:
        raise NotImplementedError

    def _reset(self) -> None:
        self.short, self.long, self.skipped, self.empty = (Lines() for _ in range(4))
        self.commented_rows, self._reordered, self.has_problems = Lines(), Lines(), False

    def _block(self, records: Iterable[tuple[int, list[str]]]) -> Block:
        """From lines of cells, each with its number."""
        rows = [[*row.cells, row.problem] for row in self._rows(records)]
        columns = list(zip(*rows))
        return len(rows), lambda i: list(map(str.strip, columns[i])) if self.trims else columns[i]

    def _rows(self, records: Iterable[tuple[int, list[str]]]) -> Iterator[Row]:
        width, names, by_spaces = len(self.layout.names), set(self.layout.names), self.by_spaces
        for number, cells in records:
            is_full = len(cells) == width and cells[-1].strip() and cells[0].strip() not in names
            if is_full and not (by_spaces and cells[0][:1].isalpha()):
                yield Row(number, cells, "")
                continue
            if not any(map(str.strip, cells)):
                self.empty.add(number)
                continue
            if self._is_title(cells):
                self.skipped.add(number)
                continue
            if width > 1 and set(map(str.strip, cells)) == names:
                self._reordered.add(number)
            problem = ""
            if any(map(str.strip, cells[width:])):
                self.long.add(number)
                problem = tr("line {0} goes on: {1}").format(number, self._joined(cells[width:]))
            elif len(cells) < width:
                self.short.add(number)
                text = tr("line {0} has {1} of {2} cells") if by_spaces else ""
                problem = text.format(number, len(cells), width)
            self.has_problems |= bool(problem)
            yield Row(number, (cells + [""] * width)[:width], problem)

    def _joined(self, cells: Sequence[str]) -> str:
        return " ".join(cells)

    def _is_title(self, cells: list[str]) -> bool:
        """Whether a line among the data is a heading or the header again, rather than a row."""
        layout, first = self.layout, cells[0].strip()
        starts_with_number = 0 in layout.numeric
        if [cell.strip() for cell in cells] in (list(layout.names), list(layout.units)):
            return True
        if _RULE.fullmatch("".join(cells)) and len(first) > 2:
            return True
        if len(layout.names) == 1 or is_value(first) or first.casefold() in MISSING_WORDS:
            return False
        if self.by_spaces:
            is_full = len(cells) == len(layout.names)
            if not (values := sum(map(is_value, cells))):
                return starts_with_number or not is_full
            return starts_with_number and not is_full and 2 * values <= len(cells)
        if any(map(str.strip, cells[1:])):
            return False
        clues = (len(cells) == 1, " " in first, starts_with_number)
        return sum(clues) >= 2
