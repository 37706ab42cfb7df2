"""Finding the table in rows of cells, whether they come from a text file or a worksheet."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from itertools import zip_longest
from typing import NamedTuple

from ...values import field_names
from ...values.angles import parse_angle
from ...values.faults import BadValueError, Fault
from ...values.numbers import LONGEST_CELL, MISSING_WORDS, split_unit, tidy
from ...values.units import unit_named

Rows = Mapping[int, list[str]]
_BRACKETS = re.compile(r"[(\[]")


class Names:
    """The names that a header is likely to hold: the user's own, and those of coordinates."""

    def __init__(self, likely: Collection[str]) -> None:
        self._likely = {field_names.plain(name) for name in likely}
        # Whoever asks for field_2 has seen numbered fields, and no cleverer reading may move them.
        self.are_numbers = any(re.fullmatch(r"field_\d+", name) for name in self._likely)

    def numbered(self) -> Names:
        return Names([*self._likely, "field_1"])

    def count(self, cells: Sequence[str]) -> int:
        """How many of the cells are such names, with or without a unit in brackets."""
        names = list(map(field_names.plain, cells))
        bare = (
            names
            if self.are_numbers
            else [_BRACKETS.split(name, maxsplit=1)[0].rstrip() for name in names]
        )
        return sum(a in self._likely or b in self._likely for a, b in zip(names, bare))


class TableLayout(NamedTuple):
    """``skip`` counts the lines above the data, and ``header`` is the number of one of them, or 0.

    ``numeric`` lists the columns that hold numbers or angles, and ``units`` is the line of units.
    """

    names: tuple[str, ...]
    header: int
    skip: int
    numeric: tuple[int, ...]
    width: int
    units: tuple[str, ...] = ()


def find_table(rows: Rows, headings: Rows, likely: Names, by_spaces: bool = False) -> TableLayout:
    """``rows`` are the lines that may be data, by index. ``headings`` has comments too."""
    start = _after_clear_header(rows, likely)
    below = {number: cells for number, cells in rows.items() if number >= start}
    width, numeric = _shape(below)
    end = max(headings, default=-1) + 1
    first_data = next((n for n, cells in below.items() if is_data(cells, numeric)), end)
    above = {number: cells for number, cells in headings.items() if number < first_data}
    found = _find_header(above, rows, width, likely, by_spaces)
    if found is None:
        # With no header to end the titles, a full row may be data, however bad its values.
        full = (n for n, cells in rows.items() if sum(map(bool, cells)) == width > 1)
        skip = first_data if by_spaces else min(next(full, first_data), first_data)
        return TableLayout(unique([""] * width), 0, skip, numeric, width)
    names, last = headings[found], found
    units: list[str] = []
    for number in (found + 1, found + 2):
        cells = above.get(number, [])
        if is_units(cells):
            last, units = number, units or cells
        elif (
            number == last + 1
            and _completes(rows.get(number, []), names)
            and not likely.are_numbers
        ):
            last, names = number, _merged(names, cells)
    if _completes(rows.get(found - 1, []), names) and not likely.are_numbers:
        names = _merged(names, rows[found - 1])
    return TableLayout(unique(names), found + 1, last + 1, numeric, width, tuple(units))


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
        return error.fault in (Fault.WRONG_HEMISPHERE, Fault.STRAY_SIGN)
    return True


def is_missing(cell: str) -> bool:
    return tidy(cell[:20]).casefold() in MISSING_WORDS


def _is_numeric(column: Sequence[str]) -> bool:
    present = [cell for cell in column if not is_missing(cell)]
    return bool(present) and 2 * sum(map(is_value, present)) >= len(present)


def is_data(cells: list[str], numeric: Sequence[int]) -> bool:
    own = [cells[index] for index in numeric if index < len(cells)]
    values, missing = sum(map(is_value, own)), sum(map(is_missing, own))
    # Dashes alone may be a rule or a row of units, but NaN and NA are written only in data.
    is_filled = values > 0 or any(is_missing(cell) and cell.strip(" -") for cell in own)
    return is_filled and 2 * values >= len(own) - missing and (2 * len(own) >= len(numeric))


def is_units(cells: Sequence[str]) -> bool:
    """Whether a line below a header holds units, such as deg and (m), or dashes for none."""
    filled = list(filter(str.strip, cells))
    is_marked = bool(filled) and all(re.fullmatch(r"-|[(\[].*[)\]]", cell) for cell in filled)
    return (is_marked or any(map(unit_named, filled))) and not any(map(is_value, filled))


def _shape(rows: Rows) -> tuple[int, tuple[int, ...]]:
    """The usual number of cells, and which of them are numbers."""
    valued = [cells for cells in rows.values() if any(map(is_value, cells))]
    # A title may hold a number, so a line's say in the width grows with its share of them.
    votes: dict[int, float] = defaultdict(float)
    for cells in reversed(valued or list(rows.values())):
        votes[len(cells)] += (sum(map(is_value, cells)) / len(cells)) ** 2 + 1e-6
    width = max(votes, key=votes.__getitem__, default=0)
    columns = zip(*(cells for cells in valued if len(cells) == width))
    return width, tuple(index for index, column in enumerate(columns) if _is_numeric(column))


def _after_clear_header(rows: Rows, likely: Names) -> int:
    """Above a line that names coordinates, numbers are notes, unless they fill a row like data."""
    lines = (
        n for n, cells in rows.items() if likely.count(cells) > 1 and not any(map(is_value, cells))
    )
    if likely.are_numbers or (found := next(lines, None)) is None:
        return 0
    width, numeric = _shape({number: cells for number, cells in rows.items() if number > found})
    above = (cells for number, cells in rows.items() if number < found and len(cells) == width)
    has_data = any(all(is_value(cells[index]) for index in numeric) for cells in above)
    return 0 if has_data or len(rows[found]) < width - 1 else found + 1


def _find_header(
    headings: Rows, rows: Rows, width: int, likely: Names, by_spaces: bool
) -> int | None:
    """The index of the line above the data that is most like their header."""
    ranks = []
    for number, cells in headings.items():
        filled, known = [cell for cell in cells if not is_missing(cell)], likely.count(cells)
        fits = len(cells) == width and (len(filled) > 1 or len(filled) == width or known > 0)
        # Any sentence can be cut into words, so only a full match of names lets their count differ.
        named = known > by_spaces and number in rows
        is_prose = any(cell.endswith((",", ";", ":")) for cell in cells)
        if filled and (named or (fits and (known > 0 or not (is_prose or likely.are_numbers)))):
            ranks.append(
                (fits and known > 0, known, fits, not is_units(cells), number in rows, number)
            )
    return max(ranks)[-1] if ranks else None


def _completes(cells: Sequence[str], names: Sequence[str]) -> bool:
    """Whether a line is the other half of a header whose cells are merged in a worksheet."""
    pairs = list(zip_longest(cells, names, fillvalue=""))
    is_wordy = sum(map(bool, cells)) > 1 and not any(map(is_value, cells))
    return is_wordy and any(cell and not name for cell, name in pairs)


def _merged(names: Sequence[str], cells: Sequence[str]) -> list[str]:
    return [name or cell.strip() for name, cell in zip_longest(names, cells, fillvalue="")]


def unique(names: Sequence[str]) -> tuple[str, ...]:
    found: dict[str, None] = {}
    for index, name in enumerate(names, start=1):
        name = " ".join(name.lstrip("#").strip().splitlines()) or f"field_{index}"
        found[field_names.unused(name, found) if name in found else name] = None
    return tuple(found)
