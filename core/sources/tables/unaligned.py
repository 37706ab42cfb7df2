"""Text between spaces whose names are fewer than its words, and do not stand above their cells.

Two forms leave no doubt: a date and a time under one name, and free text in the last column.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from .finder import Names, TableLayout, is_missing, is_value

# A unit in brackets belongs to the name before it.
_NAME = re.compile(r"\S+(?: [(\[][^\s)\]]*[)\]])?")
_DATE = re.compile(r"\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])(\d\d?|[A-Za-z]{3})\2\d\d(\d\d)?")
_CLOCK = re.compile(r"(?i)\d\d?:\d\d(:\d\d([.,]\d*)?)?(Z|[-+]\d\d(:?\d\d)?)?")
_NAMES_A_DATE_ALONE = re.compile(r"(?i)(date|day|datum|fecha|data)(\W.*)?|y+\W?m+\W?d+")
_NAMES_A_TIME = re.compile(r"(?i)time|zeit|heure|hora|hour|clock|utc|gmt|gpst|hms|hh?:m|^t$")
_NAMES_FREE_TEXT = re.compile(r"(?i)note|comment|remark|desc|bemerk|info|label|code|name")
# This share of the lines must have the form. The others are reported as they are read.
_MOST = 0.9


class Unaligned:
    """Cuts lines into one cell for each name. ``stamps`` are the columns of a date and a time.

    After ``fixed`` cells, a line may hold any words or none. The last column takes the rest.
    """

    # A line that it cannot cut is never counted off word by word.
    has_single_words = False

    def __init__(
        self,
        names: list[str],
        fixed: int,
        stamps: Sequence[int] = (),
        coordinates: Sequence[int] = (),
    ) -> None:
        self.names = names
        self._fixed = fixed
        self._stamps = stamps
        self._coordinates = coordinates

    def split(self, line: str) -> list[str] | None:
        """A line's cells, or None if they cannot be told apart."""
        cells = _with_stamps_joined(line.split(), self._stamps)
        width = len(self.names)
        if cells is None or self._fixed == width:
            return cells if cells and len(cells) == width else None
        fixed, free_text = cells[: self._fixed], cells[self._fixed :]
        if len(fixed) < self._fixed or not _is_number_or_missing(fixed[-1]):
            return None
        if free_text and is_value(free_text[0]) and not self._has_decimals(fixed):
            return None  # the cells may have slipped, as they do after a name such as BM 7
        cells += [""] * (width - len(cells))
        return [*cells[: width - 1], " ".join(cells[width - 1 :])]

    def _has_decimals(self, cells: list[str]) -> bool:
        coordinates = [cells[index] for index in self._coordinates]
        return bool(coordinates) and all(re.search(r"\d[.,]\d", cell) for cell in coordinates)


def match_names(header: str, lines: Sequence[str], likely: Names) -> Unaligned | None:
    """The columns, if the lines have one of the two forms, or both."""
    names = _NAME.findall(header)
    coordinates = [index for index, name in enumerate(names) if likely.count([name])]
    if not lines or not coordinates or any('"' in line for line in lines):
        return None
    stamps = _find_stamps(lines[0].split(), names, coordinates)
    rows = [cells for line in lines if (cells := _with_stamps_joined(line.split(), stamps))]
    has_free_text = len(names) - 1 not in coordinates and _ends_in_free_text(rows, names)
    if not (stamps or has_free_text):
        return None
    fixed = len(names) - 1 if has_free_text else len(names)
    found = Unaligned(names, fixed, stamps, coordinates)
    sound = [
        cells
        for cells in map(found.split, lines)
        if cells and all(_is_number_or_missing(cells[index]) for index in coordinates)
    ]
    return found if len(sound) >= min(_MOST * len(lines), max(len(lines) - 1, 2)) else None


def match_numbers(lines: Sequence[str], layout: TableLayout) -> Unaligned | None:
    """For a table without a header, such as a survey's, whose lines end in more words or fewer."""
    rows = [line.split() for line in lines]
    if len(set(map(len, rows))) < 2 or any('"' in line for line in lines):
        return None
    # The numbers that every line has come first.
    shortest = min(map(len, rows))
    numeric = [i for i in range(shortest) if all(_is_number_or_missing(row[i]) for row in rows)]
    if len(numeric) < 2:
        return None
    fixed = numeric[-1] + 1
    first_words = [row[fixed] for row in rows if len(row) > fixed]
    if 2 * sum(map(_is_number_or_missing, first_words)) >= len(first_words):
        return None
    return Unaligned([""] * max(layout.width, fixed + 1), fixed)


def has_time_for_a_coordinate(names: Sequence[str], line: str, likely: Names) -> bool:
    """Whether counting would give a coordinate the time after a date, which reads as an angle."""
    words = line.split()
    return any(
        _is_stamp(words, index - 1) and likely.count([name])
        for index, name in enumerate(names[1:], start=1)
    )


def _find_stamps(words: list[str], names: list[str], coordinates: list[int]) -> list[int]:
    """Where a date and a time have one name, and not one each."""
    stamps: list[int] = []
    for column, name in enumerate(names):
        if column in coordinates or not _is_stamp(words, column + len(stamps)):
            continue
        following = "".join(names[column + 1 : column + 2])
        is_named_apart = _NAMES_A_DATE_ALONE.fullmatch(name) or _NAMES_A_TIME.search(following)
        if column + 1 in coordinates or not following or not is_named_apart:
            stamps.append(column)
    return stamps


def _ends_in_free_text(rows: list[list[str]], names: list[str]) -> bool:
    """Whether the last column holds words, in some lines none or several."""
    width = len(names)
    if all(len(cells) == width for cells in rows):
        return False
    first_words = [cells[width - 1] for cells in rows if len(cells) >= width]
    if not first_words:
        return bool(_NAMES_FREE_TEXT.search(names[-1]))
    words = sum(not _is_number_or_missing(word) for word in first_words)
    return 2 * words >= len(first_words)


def _with_stamps_joined(words: list[str], stamps: Sequence[int]) -> list[str] | None:
    cells = list(words)
    for column in stamps:
        if not _is_stamp(cells, column):
            return None
        end = column + 2
        if end < len(cells) and cells[end] in ("AM", "PM"):
            end += 1
        cells[column:end] = [" ".join(cells[column:end])]
    return cells


def _is_stamp(words: Sequence[str], index: int) -> bool:
    if index + 1 >= len(words):
        return False
    return bool(_DATE.fullmatch(words[index]) and _CLOCK.fullmatch(words[index + 1]))


def _is_number_or_missing(cell: str) -> bool:
    return is_value(cell) or is_missing(cell)
