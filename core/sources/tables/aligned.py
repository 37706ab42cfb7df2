"""Text in aligned columns, where the positions of characters tell which name a cell has."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .finder import Names, is_value

_WORD, _PHRASE = re.compile(r"\S+"), re.compile(r"\S+(?: \S+)*")
# A position is a gap between columns even if this share of the lines runs into it.
_STRAYS = 0.05
Span = tuple[int, int]


@dataclass
class _AlignedColumn:
    """The words of a name, and the blocks of characters that stand in the lines below them."""

    start: int
    end: int
    words: list[str] = field(default_factory=list)
    blocks: list[Span] = field(default_factory=list)
    # How many words each of its cells has; 0 for free text.
    size: int = 0
    # Whether its first word stands just one space from another.
    is_crowded: bool = False

    def absorb(self, other: _AlignedColumn) -> None:
        self.start, self.end = min(self.start, other.start), max(self.end, other.end)
        self.words += other.words
        self.blocks = sorted([*self.blocks, *other.blocks])


class Aligned:
    """Cuts lines into the cells of these columns."""

    def __init__(self, columns: list[_AlignedColumn]) -> None:
        self._columns, self.names = columns, [" ".join(each.words) for each in columns]
        self._starts = [each.start for each in columns]
        self._cuts: list[slice] = []
        self.has_single_words = False

    def place(self, line: str) -> list[str]:
        """The words of a line by column; none at all if one of them lies under two names."""
        cells: list[list[str]] = [[] for _ in self._columns]
        for word in _WORD.finditer(line):
            index = bisect_right(self._starts, word.end() - 1) - 1
            column, is_last = self._columns[index], index == len(cells) - 1
            is_apart = index < 1 or word.start() >= self._columns[index - 1].end
            # Free text may run on into the gap after it.
            runs_on = not column.size and (is_last or cells[index])
            if index < 0 or not is_apart or not (word.start() < column.end or runs_on):
                return []
            cells[index].append(word[0])
        return list(map(" ".join, cells))

    def split(self, line: str) -> list[str] | None:
        """A line's cells, or None if they cannot be told apart."""
        words = line.split()
        if self._cuts and len(words) == self._cuts[-1].stop:
            return [" ".join(words[cut]) for cut in self._cuts]
        cells = self.place(line)
        sizes = (
            c.size in (0, cell.count(" ") + 1) or not cell for c, cell in zip(self._columns, cells)
        )
        return cells if cells and all(sizes) else None

    def learn(self, lines: Sequence[str], likely: Names) -> bool:
        """Note how many words each column has, and say whether that leaves no doubt."""
        rows = [cells for cells in map(self.place, lines) if cells]
        if len(rows) < (1 - 2 * _STRAYS) * len(lines):
            return False
        for column, cells in zip(self._columns, zip(*rows)):
            typical = _typical_words(cells)
            if len(typical) > 1 and not _is_one_value(typical, column.words, likely):
                return False
            column.size = len(typical)
        if self._has_a_coordinate_above_text(likely):
            return False
        self.has_single_words = all(cell and " " not in cell for cells in rows for cell in cells)
        self._let_free_text_end_the_line(rows, likely)
        self._cut_by_count_if_all_are_full(rows)
        return True

    def _has_a_coordinate_above_text(self, likely: Names) -> bool:
        """Or above nothing."""
        return any(likely.count(column.words) and not column.size for column in self._columns)

    def _let_free_text_end_the_line(self, rows: Sequence[list[str]], likely: Names) -> None:
        last = self._columns[-1]
        if not likely.count(last.words) and not all(is_value(cells[-1] or "0") for cells in rows):
            last.size = 0

    def _cut_by_count_if_all_are_full(self, rows: Sequence[list[str]]) -> None:
        """That is quicker than placing each word."""
        if all(column.size for column in self._columns) and all(map(all, rows)):
            ends = np.cumsum([column.size for column in self._columns]).tolist()
            self._cuts = list(map(slice, [0, *ends], ends))


def _typical_words(cells: Sequence[str]) -> list[str]:
    """Those of a cell of the commonest size. There are none in a column that is mostly text."""
    parts = [cell.split() for cell in cells if cell]
    with_digits = sum(re.search(r"\d", words[0]) is not None for words in parts)
    if not parts or 2 * with_digits < len(parts):
        return []
    ((size, _),) = Counter(map(len, parts)).most_common(1)
    return next(words for words in parts if len(words) == size)


def align(header: str, lines: Sequence[str], likely: Names) -> Aligned | None:
    """The columns, if every word of the header and every cell has its place among them."""
    if not lines or any("\t" in line or '"' in line[:1] for line in (header, *lines)):
        return None
    pieces = [_AlignedColumn(*word.span(), words=[word[0]]) for word in _WORD.finditer(header)]
    for before, after in zip(pieces, pieces[1:]):
        if after.start - before.end == 1:
            before.is_crowded = after.is_crowded = True
    pieces += [_AlignedColumn(*span, blocks=[span]) for span in _blocks(lines)]
    columns: list[_AlignedColumn] = []
    for piece in sorted(pieces, key=lambda each: each.start):
        if columns and piece.start < columns[-1].end:
            columns[-1].absorb(piece)
        else:
            columns.append(piece)
    while loose := [i for i, each in enumerate(columns) if not (each.words and each.blocks)]:
        if not any(join(columns, i, likely) for join in (_attach, _pair) for i in loose):
            break
    # A name without cells is an empty column, but cells without a name leave doubt.
    if not all(each.words for each in columns) or len(columns) < 2:
        return None
    if any(likely.count(each.words) > 1 or _ends_early(each.words) for each in columns):
        return None
    found = Aligned(columns)
    return found if found.learn(lines, likely) else None


def contradicts(header: str, line: str, likely: Names, by_phrases: bool) -> bool:
    """Whether a coordinate's name is nearer to another cell than to the one that counting gives.

    It matters only where narrow gaps and wide ones are mixed, so that counting is in doubt.
    """
    pattern = _PHRASE if by_phrases else _WORD
    names, cells = list(pattern.finditer(header)), [each.span() for each in pattern.finditer(line)]
    if by_phrases:
        is_doubtful = any(" " in name[0] and likely.count(name[0].split()) for name in names)
    else:
        is_doubtful = all(re.search(r"\S \S", t) and "  " in t.strip() for t in (header, line))
    for index, name in enumerate(names if is_doubtful else ()):
        gaps = [max(start - name.end(), name.start() - end) for start, end in cells]
        if likely.count(name[0].split()) and gaps[index : index + 1] != [min(gaps)]:
            return True
    return False


def _blocks(lines: Sequence[str]) -> list[Span]:
    """The runs of positions that the lines fill."""
    filled = np.zeros(max(map(len, lines)) + 2)
    for line in lines:
        for word in _WORD.finditer(line):
            filled[word.start() + 1 : word.end() + 1] += 1
    edges = np.flatnonzero(np.diff(filled > _STRAYS * len(lines))).tolist()
    return list(zip(edges[::2], edges[1::2]))


def _attach(columns: list[_AlignedColumn], index: int, likely: Names) -> bool:
    """Join a lone word or block to the neighbour one space away, if the other gap is wider."""
    loose, is_last = columns[index], index == len(columns) - 1

    def gap(left: int) -> float:
        """Between the cells of two columns; or between their names, for a lone word."""
        if not 0 <= left < len(columns) - 1:
            return np.inf
        first, second = columns[left], columns[left + 1]
        if loose.blocks and first.blocks and second.blocks:
            return second.blocks[0][0] - first.blocks[-1][1]
        return second.start - first.end

    for other, near, far in ((index - 1, index - 1, index), (index + 1, index, index - 1)):
        if gap(near) != 1:
            continue
        neighbour = columns[other]
        fits: object
        if loose.words:
            is_own = likely.count(loose.words) and likely.count(neighbour.words)
            fits = neighbour.words and not (is_own or is_last) and gap(far) > 1
        else:
            # At either end of a line, the wider gap must be that beyond the neighbour.
            beyond = gap(far) if 0 < index < len(columns) - 1 else gap(2 * near - far)
            fits = neighbour.blocks and (
                not neighbour.words or beyond > 1 or (is_last and not likely.count(neighbour.words))
            )
        if fits:
            columns[min(index, other)].absorb(columns.pop(max(index, other)))
            return True
    return False


def _pair(columns: list[_AlignedColumn], index: int, likely: Names) -> bool:
    """Join a name without cells and cells without a name that stand side by side."""
    pair = columns[index : index + 2]
    if any(each.is_crowded for each in pair):  # it may be a part of another name
        return False
    if sorted((bool(each.words), bool(each.blocks)) for each in pair) != [
        (False, True),
        (True, False),
    ]:
        return False
    columns[index].absorb(columns.pop(index + 1))
    return True


def _ends_early(words: Sequence[str]) -> bool:
    """A unit in brackets ends a name, so what follows it is another."""
    return any(word[-1] in ")]" and re.search(r"\w[(\[]", word) for word in words[:-1])


def _is_one_value(words: Sequence[str], name: Sequence[str], likely: Names) -> bool:
    """Whether several words are one cell, such as a time or an angle, and not several numbers."""
    if likely.count([*name, " ".join(name)]):
        return is_value(" ".join(words))
    return len(name) == 1 or not all(map(is_value, words))
