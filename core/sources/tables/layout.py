"""Working out how a text file is laid out: its delimiter, its header and where its data begin."""

from __future__ import annotations

import csv
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from ...values import field_names
from ...values.angles import parse_angle
from ...values.faults import BadValueError, Fault
from ...values.numbers import LONGEST_CELL, MISSING_WORDS, readings, split_unit, tidy

SPACES, WIDE_SPACES = " ", "  "
# In order of preference, for when two fit equally well.
DELIMITERS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "vertical bars",
    ",": "commas",
    SPACES: "spaces",
    WIDE_SPACES: "two or more spaces",
}
_WORDS = {
    SPACES: re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)'),
    WIDE_SPACES: re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+(?: [^ \t]+)*)'),
}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
# A spreadsheet may quote a comment. With further cells after the quotation, the line is a row.
_COMMENT = re.compile(r'[ \t]*(?![ \t]|"?#N/A)(?:#|"#(?:[^"]|"")*"?[,;|\s]*$)', re.IGNORECASE)
_HEADER_MARK = re.compile(r" *(?:#+|[%!/*]+ +)?")


class Layout(NamedTuple):
    """``skip`` counts the lines above the data, the header among them. ``numeric`` lists the
    columns that hold numbers or angles."""

    delimiter: str
    names: tuple[str, ...]
    has_header: bool
    skip: int
    numeric: tuple[int, ...]


def detect_layout(lines: Sequence[str], likely_names: Collection[str] = ()) -> Layout:
    """The layout that best explains a file's first lines, given without their line ends.

    ``likely_names`` tell the header from a title or a row of units with as many cells.
    """
    likely = {field_names.plain(name) for name in likely_names}
    hint = _EXCEL_HINT.fullmatch(lines[0]) if lines else None
    if hint and hint[1] not in '"\0':
        return _try_delimiter(["", *lines[1:]], hint[1], likely)[1]
    tried = [_try_delimiter(lines, delimiter, likely) for delimiter in DELIMITERS]
    return max(tried, key=lambda scored: scored[0])[1]


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line."""
    if delimiter in _WORDS:
        return [quoted or bare for quoted, bare in _WORDS[delimiter].findall(line)]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def is_comment(line: str) -> bool:
    """Whether the line starts with a #, other than a spreadsheet's #N/A."""
    return bool(_COMMENT.match(line))


def is_value(cell: str) -> bool:
    """Whether the cell is a number or an angle."""
    return len(cell) <= LONGEST_CELL and _is_value(cell)


@lru_cache(maxsize=4096)
def _is_value(cell: str) -> bool:
    text = split_unit(tidy(cell))[0]
    if re.fullmatch(r"[A-Za-z]\d+", text):  # a station or a column called N1
        return False
    try:
        parse_angle(text, "NSEW")
    except BadValueError as error:
        return error.fault is Fault.WRONG_HEMISPHERE
    return True


def _try_delimiter(lines: Sequence[str], delimiter: str, likely: set[str]) -> tuple[float, Layout]:
    """How well the delimiter explains the lines, and the layout that follows from it."""
    rows = {
        number: cells
        for number, line in enumerate(lines)
        if not is_comment(line) and any(map(str.strip, cells := split_line(line, delimiter)))
    }
    valued = {number: cells for number, cells in rows.items() if any(map(is_value, cells))}
    # A title may hold a number, so a line's say in the width grows with its share of them.
    votes: dict[int, float] = defaultdict(float)
    for cells in reversed((valued or rows).values()):
        votes[len(cells)] += (sum(map(is_value, cells)) / len(cells)) ** 2 + 1e-6
    width = max(votes, key=votes.__getitem__, default=0)
    regular = [cells for cells in valued.values() if len(cells) == width]
    numeric = [i for i, column in enumerate(zip(*regular)) if _is_numeric(column)]
    first_data = next((n for n, cells in rows.items() if _is_data(cells, numeric)), len(lines))

    header = _find_header(lines[:first_data], delimiter, width, likely)
    if header:
        skip, names = header[0] + 1, header[1]
    else:
        # With no header to end the titles, a full row may be data, however bad its values.
        full = (n for n, cells in rows.items() if sum(map(bool, cells)) == width > 1)
        skip = min(next(full, first_data), first_data) if delimiter not in _WORDS else first_data
        names = [""] * width
    layout = Layout(delimiter, _unique(names), bool(header), skip, tuple(numeric))

    body = [cells for number, cells in rows.items() if number >= skip]
    values = sum(is_value(cell) for cells in body for cell in cells)
    unsplit = sum(_hides_a_number(cell) for cells in body for cell in cells)
    score = values / max(values + unsplit, 1)
    score += 0.5 * sum(len(cells) == width for cells in body) / max(len(body), 1)
    if delimiter == "," and any(" " in cell.strip() for cells in regular for cell in cells):
        score -= 0.05  # 45,30 10,20 is two numbers sooner than 45, 30°10' and 20
    if header and len(names) == width > 1:
        score += 0.3
    if header and not likely.isdisjoint(map(field_names.plain, names)):
        score += 0.3
    return (score if width > 1 or len(names) > 1 else score / 2), layout


def _is_missing(cell: str) -> bool:
    return tidy(cell[:20]).casefold() in MISSING_WORDS


def _is_numeric(column: Sequence[str]) -> bool:
    present = [cell for cell in column if not _is_missing(cell)]
    return bool(present) and 2 * sum(map(is_value, present)) >= len(present)


def _is_data(cells: list[str], numeric: list[int]) -> bool:
    own = [cells[index] for index in numeric if index < len(cells)]
    values, missing = sum(map(is_value, own)), sum(map(_is_missing, own))
    # Dashes alone may be a rule or a row of units, but NaN and NA are written only in data.
    is_filled = values > 0 or any(_is_missing(cell) and cell.strip(" -") for cell in own)
    return is_filled and 2 * values >= len(own) - missing and (2 * len(own) >= len(numeric))


def _hides_a_number(cell: str) -> bool:
    """Whether another delimiter would cut a number out of this cell."""
    if is_value(cell):
        return False

    def is_number(piece: str) -> bool:
        return len(piece) <= LONGEST_CELL and readings(piece.strip()) != (None, None)

    pieces, words = re.split(r"[\t;|,]", cell[:2000]), cell[:2000].split()
    return any(map(is_number, pieces)) or (len(words) > 1 and all(map(is_number, words)))


def _find_header(
    lines: Sequence[str], delimiter: str, width: int, likely: set[str]
) -> tuple[int, list[str]] | None:
    """The number and the cells of the line above the data that is most like their header."""
    candidates = []
    for number, line in enumerate(lines):
        unmarked = _HEADER_MARK.sub("", line, count=1)
        cells = [cell.strip() for cell in split_line(unmarked, delimiter)]
        filled = [cell for cell in cells if not _is_missing(cell)]
        known = sum(field_names.plain(cell) in likely for cell in cells)
        fits = len(cells) == width and (len(filled) > 1 or len(filled) == width or known > 0)
        # Any sentence can be cut into words, so only a full match of names lets their count differ.
        named = known > 0 and not is_comment(line) and (delimiter not in _WORDS or known > 1)
        is_prose = any(cell.endswith((",", ";", ":")) for cell in cells)
        # Whoever asks for field_2 knows that the file has no header.
        is_unwanted = any(re.fullmatch(r"field_\d+", name) for name in likely)
        if filled and (named or (fits and (known > 0 or not (is_prose or is_unwanted)))):
            rank = (fits and known > 0, known, fits, not is_comment(line), number)
            candidates.append((rank, number, cells))
    return max(candidates)[1:] if candidates else None


def _unique(names: Sequence[str]) -> tuple[str, ...]:
    unique: dict[str, None] = {}
    for index, name in enumerate(names, start=1):
        name = name.lstrip("#").strip() or f"field_{index}"
        unique[field_names.unused(name, unique) if name in unique else name] = None
    return tuple(unique)
