"""Working out how the lines of a text file are cut into cells."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from typing import NamedTuple

from ...host.wording import tr
from ...values.numbers import LONGEST_CELL, readings
from .aligned import Aligned, align, contradicts
from .finder import Names, Rows, TableLayout, find_table, is_data, is_units, is_value, unique
from .unaligned import Unaligned, has_time_for_a_coordinate, match_names, match_numbers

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


class TextFormat(NamedTuple):
    """How to read a file. A ``cutter`` finds the cells where the delimiter alone does not.

    ``doubt`` says why the fields are numbered, though there is a header.
    """

    delimiter: str
    layout: TableLayout
    cutter: Aligned | Unaligned | None = None
    doubt: str = ""


def detect(lines: Sequence[str], likely: Names) -> TextFormat:
    """The reading that best explains a file's first lines, given without their line ends."""
    hint = _EXCEL_HINT.fullmatch(lines[0]) if lines else None
    if hint and hint[1] not in '"\0':
        return _try_delimiter(["", *lines[1:]], hint[1], likely)[1]
    best = _best(lines, likely)
    if best.delimiter not in _WORDS:
        return best
    if likely.are_numbers:
        is_numbered = any(name.startswith("field_") for name in best.layout.names)
        reading = best if is_numbered or not best.layout.header else _numbered(lines, best)
    else:
        reading = (
            _by_position(lines, best, likely)
            or _by_form(lines, best, likely)
            or _by_count(lines, best, likely)
        )
    return reading if reading.layout.header else _with_free_text(lines, reading)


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


def _best(lines: Sequence[str], likely: Names) -> TextFormat:
    tried = [_try_delimiter(lines, delimiter, likely) for delimiter in DELIMITERS]
    return max(tried, key=lambda scored: scored[0])[1]


def _try_delimiter(lines: Sequence[str], delimiter: str, likely: Names) -> tuple[float, TextFormat]:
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
    return _score(lines, rows, layout, delimiter, likely), TextFormat(delimiter, layout)


def _score(
    lines: Sequence[str], rows: Rows, layout: TableLayout, delimiter: str, likely: Names
) -> float:
    """It rises with the numbers that are cut out, with rows of one width, and with a header."""
    width = layout.width
    body = {number: cells for number, cells in rows.items() if number >= layout.skip}
    values = sum(is_value(cell) for cells in body.values() for cell in cells)
    unsplit = sum(
        _hides_a_number(cell) and not _is_quoted_in(lines[number], cell)
        for number, cells in body.items()
        for cell in cells
    )
    score = values / max(values + unsplit, 1)
    score += 0.5 * sum(len(cells) == width for cells in body.values()) / max(len(body), 1)
    regular = (
        cells for cells in rows.values() if len(cells) == width and any(map(is_value, cells))
    )
    if delimiter == "," and any(" " in cell.strip() for cells in regular for cell in cells):
        score -= 0.05  # 45,30 10,20 is two numbers sooner than 45, 30°10' and 20
    if layout.header and len(layout.names) == width > 1:
        score += 0.3
    if layout.header and likely.count(layout.names):
        score += 0.3
    return score if max(width, len(layout.names)) > 1 else score / 2


def _by_position(lines: Sequence[str], best: TextFormat, likely: Names) -> TextFormat | None:
    """The reading in which every name stands above its cells, if there is one."""
    start, body = _data_lines(lines, best)
    if not any("  " in line for line in body):  # without padding, lines align by chance at most
        return None
    for number in _likely_headers(lines, start, best, likely):
        if found := align(_unmarked(lines[number]), body, likely):
            below = (found.place(_unmarked(lines[n])) for n in range(number + 1, start))
            units = next(filter(is_units, below), [])
            return _cut_by(found, number, start, body, units)
    return None


def _by_form(lines: Sequence[str], best: TextFormat, likely: Names) -> TextFormat | None:
    """The reading in which a date with its time, or free text at the end, is one cell."""
    start, body = _data_lines(lines, best)
    for number in _likely_headers(lines, start, best, likely)[:1]:
        if found := match_names(_unmarked(lines[number]), body, likely):
            below = [_unmarked(lines[n]).split() for n in range(number + 1, start)]
            units = next(filter(is_units, below), [])
            # Units that cannot be matched to the names must not be lost in silence.
            if len(units) in (0, len(found.names)):
                return _cut_by(found, number, start, body, units)
    return None


def _likely_headers(lines: Sequence[str], start: int, best: TextFormat, likely: Names) -> list[int]:
    """The indices of the lines just above the data that may name them, the likeliest first."""
    worded = [number for number in range(start) if re.search(r"[^\W\d_]", lines[number])]
    headers = []
    for number in worded[-3:]:
        words = _unmarked(lines[number]).split()
        is_in_place = number in (best.layout.header - 1, start - 1)
        if likely.count(words) or (is_in_place and not is_units(words)):
            headers.append(number)
    return sorted(headers, key=lambda n: (likely.count(lines[n].split()), n), reverse=True)


def _cut_by(
    cutter: Aligned | Unaligned, header: int, start: int, body: Sequence[str], units: list[str]
) -> TextFormat:
    columns = zip(*filter(None, map(cutter.split, body)))
    layout = TableLayout(
        names=unique(cutter.names),
        header=header + 1,
        skip=start,
        numeric=tuple(index for index, cells in enumerate(columns) if any(map(is_value, cells))),
        width=len(cutter.names),
        units=tuple(units),
    )
    return TextFormat(SPACES, layout, cutter)


def _by_count(lines: Sequence[str], best: TextFormat, likely: Names) -> TextFormat:
    """Names go to cells one by one if they are as many, and none can be two run together."""
    layout = best.layout
    start, body = _data_lines(lines, best)
    if layout.header and _has_a_name_for_each_cell(lines, body, best, likely):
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


def _has_a_name_for_each_cell(
    lines: Sequence[str], body: Sequence[str], best: TextFormat, likely: Names
) -> bool:
    names = best.layout.names
    is_fused = any(likely.count(n.split()) > 1 or re.search(r"[)\]] \w", n) for n in names)
    if len(names) != best.layout.width or is_fused:
        return False
    if not body:
        return True
    header = _unmarked(lines[best.layout.header - 1])
    if best.delimiter == SPACES and has_time_for_a_coordinate(names, body[0], likely):
        return False
    return not contradicts(header, body[0], likely, by_phrases=best.delimiter == WIDE_SPACES)


def _with_free_text(lines: Sequence[str], numbered: TextFormat) -> TextFormat:
    body = [line for line in lines[numbered.layout.skip :] if line.strip() and not is_comment(line)]
    found = match_numbers(body, numbered.layout) if numbered.delimiter == SPACES else None
    if found is None:
        return numbered
    layout = numbered.layout._replace(names=unique(found.names), width=len(found.names))
    return numbered._replace(layout=layout, cutter=found)


def _numbered(lines: Sequence[str], best: TextFormat) -> TextFormat:
    start = _data_lines(lines, best)[0]
    return _try_delimiter([*[""] * start, *lines[start:]], SPACES, Names(()))[1]


def _data_lines(lines: Sequence[str], best: TextFormat) -> tuple[int, list[str]]:
    """The index of the first line of data, and those of the sample."""
    found = {
        number: line
        for number, line in enumerate(lines)
        if number >= best.layout.skip
        and not is_comment(line)
        and is_data(split_line(line, best.delimiter), best.layout.numeric)
    }
    return min(found, default=best.layout.skip), list(found.values())


def _past_rules(lines: Sequence[str], layout: TableLayout) -> TableLayout:
    is_ruled = layout.skip < len(lines) and re.fullmatch(
        r"[ +|]*[-=_]{3}[-=_ +|]*", lines[layout.skip]
    )
    return layout._replace(skip=layout.skip + bool(is_ruled))


def _unmarked(line: str) -> str:
    """A line with spaces in place of the mark that may stand before a header."""
    return _HEADER_MARK.sub(lambda mark: " " * len(mark[0]), line, count=1)


def _is_quoted_in(line: str, cell: str) -> bool:
    return '"' + cell.replace('"', '""') + '"' in line


def _hides_a_number(cell: str) -> bool:
    """Whether another delimiter would cut a number out of this cell."""
    if is_value(cell):
        return False

    def is_number(piece: str) -> bool:
        return len(piece) <= LONGEST_CELL and readings(piece.strip()) != (None, None)

    pieces, words = re.split(r"[\t;|,]", cell[:2000]), cell[:2000].split()
    return any(map(is_number, pieces)) or (len(words) > 1 and all(map(is_number, words)))
