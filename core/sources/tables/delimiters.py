"""Working out how the lines of a text file are cut into cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from ...host.wording import tr
from ...values.numbers import LONGEST_CELL, readings
from .aligned import Aligned, align, contradicts
from .finder import Layout, Names, find_table, is_data, is_units, is_value, unique

SPACES, WIDE_SPACES = " ", "  "
# In order of preference, for when two fit equally well.
DELIMITERS = {
    "\t": tr("tabs"),
    ";": tr("semicolons"),
    "|": tr("vertical bars"),
    ",": tr("commas"),
    SPACES: tr("spaces"),
    WIDE_SPACES: tr("two or more spaces"),
}
_WORDS = {
    SPACES: re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+)'),
    WIDE_SPACES: re.compile(r'"([^"]*)"(?![^ \t])|([^ \t]+(?: [^ \t]+)*)'),
}
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
# A spreadsheet may quote a comment. With further cells after the quotation, the line is a row.
_COMMENT = re.compile(
    r'[ \t]*(?![ \t]|"?#N/A)(?:#|%(?:\s|$)|"#(?:[^"]|"")*"[,;|\s]*$)', re.IGNORECASE
)
_HEADER_MARK = re.compile(r" *(?:#+|%+ *|[!/*]+ +)?")


class Reading(NamedTuple):
    """How to read a file. ``doubt`` says why its fields are numbered, though it has a header."""

    delimiter: str
    layout: Layout
    aligned: Aligned | None = None
    doubt: str = ""


def detect(lines: Sequence[str], likely: Names) -> Reading:
    """The reading that best explains a file's first lines, given without their line ends."""
    hint = _EXCEL_HINT.fullmatch(lines[0]) if lines else None
    if hint and hint[1] not in '"\0':
        return _try_delimiter(["", *lines[1:]], hint[1], likely)[1]
    best = _best(lines, likely)
    if best.delimiter not in _WORDS or (likely.are_numbers and not best.layout.header):
        return best
    if likely.are_numbers:
        return (
            best
            if any(n.startswith("field_") for n in best.layout.names)
            else _numbered(lines, best)
        )
    return _by_position(lines, best, likely) or _by_count(lines, best, likely)


def split_line(line: str, delimiter: str) -> list[str]:
    """The cells of one line."""
    if delimiter in _WORDS:
        return [quoted or bare for quoted, bare in _WORDS[delimiter].findall(line)]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def is_comment(line: str) -> bool:
    """Whether the line starts with a # or a %, other than a spreadsheet's #N/A."""
    return bool(_COMMENT.match(line))


def _best(lines: Sequence[str], likely: Names) -> Reading:
    tried = [_try_delimiter(lines, delimiter, likely) for delimiter in DELIMITERS]
    return max(tried, key=lambda scored: scored[0])[1]


def _try_delimiter(lines: Sequence[str], delimiter: str, likely: Names) -> tuple[float, Reading]:
    """How well the delimiter explains the lines, and the reading that follows from it."""
    rows = {
        number: cells
        for number, line in enumerate(lines)
        if not is_comment(line) and any(map(str.strip, cells := split_line(line, delimiter)))
    }
    headings = {
        number: [cell.strip() for cell in split_line(_unmarked(line).lstrip(" "), delimiter)]
        for number, line in enumerate(lines)
    }
    layout = find_table(rows, headings, likely, delimiter in _WORDS)
    width, body = layout.width, [cells for number, cells in rows.items() if number >= layout.skip]
    values = sum(is_value(cell) for cells in body for cell in cells)
    unsplit = sum(_hides_a_number(cell) for cells in body for cell in cells)
    score = values / max(values + unsplit, 1)
    score += 0.5 * sum(len(cells) == width for cells in body) / max(len(body), 1)
    regular = (c for c in rows.values() if len(c) == width and any(map(is_value, c)))
    if delimiter == "," and any(" " in cell.strip() for cells in regular for cell in cells):
        score -= 0.05  # 45,30 10,20 is two numbers sooner than 45, 30°10' and 20
    if layout.header:
        score += 0.3 * (len(layout.names) == width > 1) + 0.3 * (likely.count(layout.names) > 0)
    return (score if max(width, len(layout.names)) > 1 else score / 2), Reading(delimiter, layout)


def _by_position(lines: Sequence[str], best: Reading, likely: Names) -> Reading | None:
    """The reading in which every name stands above its cells, if there is one."""
    start, body = _data_lines(lines, best)
    if not any("  " in line for line in body):  # without padding, lines align by chance at most
        return None
    above = [n for n in range(start) if re.search(r"[^\W\d_]", lines[n])][-3:]
    for number in sorted(above, key=lambda n: (likely.count(lines[n].split()), n), reverse=True):
        words = _unmarked(lines[number]).split()
        is_header = likely.count(words) or best.layout.header == number + 1 or number == start - 1
        found = is_header and not is_units(words) and align(_unmarked(lines[number]), body, likely)
        if found:
            numeric = [found.split(line) or [] for line in body]
            columns = [
                i
                for i, cells in enumerate(zip(*filter(None, numeric)))
                if any(map(is_value, cells))
            ]
            below = (found.place(_unmarked(lines[n])) for n in range(number + 1, start))
            units = next((tuple(cells) for cells in below if is_units(cells)), ())
            layout = Layout(
                unique(found.names), number + 1, start, tuple(columns), len(found.names), units
            )
            return Reading(SPACES, layout, found)
    return None


def _by_count(lines: Sequence[str], best: Reading, likely: Names) -> Reading:
    """Names go to cells one by one if they are as many, and none can be two run together."""
    layout = best.layout
    is_fused = any(likely.count(n.split()) > 1 or re.search(r"[)\]] \w", n) for n in layout.names)
    start, body = _data_lines(lines, best)
    header_line, is_wide = _unmarked(lines[layout.header - 1]), best.delimiter == WIDE_SPACES
    has_slipped = layout.header and body and contradicts(header_line, body[0], likely, is_wide)
    if layout.header and len(layout.names) == layout.width and not (is_fused or has_slipped):
        return best._replace(layout=_past_rules(lines, layout))
    headers = (
        n + 1 for n in reversed(range(start)) if likely.count(_unmarked(lines[n]).split()) > 1
    )
    if not (header := layout.header or next(headers, 0)):
        return best
    # As a request for field_2 will find them.
    numbered = _best(lines, likely.numbered())
    numbered = _numbered(lines, best) if numbered.layout.header else numbered
    doubt = tr(
        "The names on line {0} cannot be matched to the cells below for certain, so the fields are "
        "numbered. To keep the names, separate the cells with commas or tabs."
    )
    return numbered._replace(doubt=doubt.format(header))


def _numbered(lines: Sequence[str], best: Reading) -> Reading:
    start = _data_lines(lines, best)[0]
    return _try_delimiter([*[""] * start, *lines[start:]], SPACES, Names(()))[1]


def _data_lines(lines: Sequence[str], best: Reading) -> tuple[int, list[str]]:
    """The index of the first line of data, and those of the sample."""
    found = {
        number: line
        for number, line in enumerate(lines)
        if number >= best.layout.skip
        and not is_comment(line)
        and is_data(split_line(line, best.delimiter), best.layout.numeric)
    }
    return min(found, default=best.layout.skip), list(found.values())


def _past_rules(lines: Sequence[str], layout: Layout) -> Layout:
    is_ruled = layout.skip < len(lines) and re.fullmatch(
        r"[ +|]*[-=_]{3}[-=_ +|]*", lines[layout.skip]
    )
    return layout._replace(skip=layout.skip + bool(is_ruled))


def _unmarked(line: str) -> str:
    """A line with spaces in place of the mark that may stand before a header."""
    return _HEADER_MARK.sub(lambda mark: " " * len(mark[0]), line, count=1)


def _hides_a_number(cell: str) -> bool:
    """Whether another delimiter would cut a number out of this cell."""
    if is_value(cell):
        return False

    def is_number(piece: str) -> bool:
        return len(piece) <= LONGEST_CELL and readings(piece.strip()) != (None, None)

    pieces, words = re.split(r"[\t;|,]", cell[:2000]), cell[:2000].split()
    return any(map(is_number, pieces)) or (len(words) > 1 and all(map(is_number, words)))
