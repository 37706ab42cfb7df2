"""Fields of text as fields of numbers."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..geodesy.elementwise import Array
from ..host.compat import DOUBLE, INTEGER, LONG, as_fields, is_text, new_field
from ..values.batch import Batch, Cells
from ..values.columns import is_fill
from ..values.faults import BadValueError
from ..values.numbers import CODE, LONGEST_CELL, MISSING_WORDS, Marks, parse_number, readings, tidy
from .source import Amended, Source

# A column's cells come in few shapes, in which 9 stands for any digit.
_TO_SHAPE = bytes.maketrans(b"012345678", b"999999999")
# No more digits before the point than a double holds.
_PLAIN_SHAPE = re.compile(rb"(-?9{1,15}(\.9+([eE][-+]?9+)?)?)?")
_LEADING_ZERO = re.compile(r"\n-?0\d")


@dataclass
class Typing:
    """What the cells of a column have shown so far, and then how to read them."""

    kind: Any = None
    marks: Marks = field(default_factory=Marks)
    has_long_integers: bool = False
    # +49 is a code, unless negative numbers or decimals stand in its column.
    has_plus: bool = False
    has_minus: bool = False
    # An integer has no -0, which as the degrees of an angle gives its hemisphere.
    has_minus_zero: bool = False
    # A cell such as 1.234 or 1,234, with the mark that it has.
    doubtful: frozenset[str] = frozenset()

    def watch(self, cells: Sequence[Any]) -> bool:
        """Whether the column can still be numbers."""
        filled = list(filter(None, cells))
        text = "\n".join(filled) + "\n"
        if not text.strip():
            return True
        self.has_minus_zero |= "-0\n" in text
        self.has_minus |= "-" in text and bool(re.search(r"-\d", text))
        has_one_line_each = text.count("\n") == len(filled)
        if has_one_line_each and self._watch_shapes(text):
            return True
        return all(map(self._watch_one, set(filled)))

    def read(self, cells: Sequence[Any], floats: Array | None = None) -> Cells:
        """Missing values become NULL. Integers that are fills elsewhere may be ids here.

        ``floats`` are the cells' numbers, if all of them have been read already.
        """
        if self.kind != DOUBLE:
            with suppress(ValueError, TypeError):
                return list(map(int, cells))
            return [self._read_one(cell) for cell in cells]
        numbers = None if self.marks.comma else floats
        if numbers is None and not self.marks.comma:
            with suppress(ValueError, TypeError):
                numbers = np.fromiter(map(float, cells), float, len(cells))
        if numbers is None:
            numbers = np.array([self._read_one(cell) for cell in cells], dtype=float)
        with np.errstate(invalid="ignore"):
            return np.where(is_fill(numbers) | np.isinf(numbers), np.nan, numbers)

    def settle(self, beside_commas: bool) -> bool:
        """Whether every cell has one reading, given the decimal commas of other columns."""
        if beside_commas and not self.marks.point:
            self.marks = self.marks._replace(comma=True)
        try:
            for mark in self.doubtful:
                parse_number(f"1{mark}234", self.marks)
        except BadValueError:
            return False
        if self.kind == DOUBLE:
            return not self.has_long_integers
        if self.has_minus_zero:
            return False
        return self.kind is not None and (self.has_minus or not self.has_plus)

    def _watch_shapes(self, text: str) -> bool:
        """Whether these lines are plain numbers that need no closer look."""
        shapes = set(text.encode(errors="replace").translate(_TO_SHAPE).split(b"\n"))
        if not all(map(_PLAIN_SHAPE.fullmatch, shapes)) or _LEADING_ZERO.search("\n" + text):
            return False
        decimals = {shape.partition(b".")[2] for shape in shapes} - {b""}
        if not decimals:
            self._widen(LONG if any(b"9" * 10 in shape for shape in shapes) else INTEGER)
        elif decimals == {b"999"}:  # which may be thousands
            return False
        else:
            self._widen(DOUBLE)
            self.marks = self.marks._replace(point=True)
        return True

    def _watch_one(self, cell: str) -> bool:
        text = tidy(cell[: LONGEST_CELL + 1])
        if text.casefold() in MISSING_WORDS:
            return True
        with_point, with_comma = readings(text)
        # Spaces between digits may as well part degrees from minutes, or a telephone's numbers.
        is_spaced = " " in text and not re.search("[.,]", text)
        if (with_point is None and with_comma is None) or CODE.fullmatch(text) or is_spaced:
            return False
        self.has_plus |= text.startswith("+")
        if re.fullmatch(r"[-+]?\d+", text):
            self.has_long_integers |= abs(int(text)) > 2**53
            self._widen(INTEGER if len(text) < 10 else LONG)
            return abs(int(text)) < 2**63
        self._widen(DOUBLE)
        if with_comma is None:
            self.marks = self.marks._replace(point=True)
        elif with_point is None:
            groups = self.marks.points_group or "." in text
            self.marks = self.marks._replace(comma=True, points_group=groups)
        elif with_point != with_comma:
            self.doubtful |= {"," if "," in text else "."}
        return len(cell) <= LONGEST_CELL

    def _widen(self, kind: Any) -> None:
        self.kind = max(self.kind, kind, key=[None, INTEGER, LONG, DOUBLE].index)

    def _read_one(self, cell: str | None) -> Any:
        with suppress(ValueError):
            text = tidy(cell or "")
            return parse_number(text, self.marks) if self.kind == DOUBLE else int(text)
        return None


def detect_types(source: Source) -> dict[int, Typing]:
    """The text fields that hold only numbers and missing values."""
    found = {i: Typing() for i, each in enumerate(source.schema.fields) if is_text(each)}
    with closing(source.batches(list(found))) as batches:
        while found and (batch := next(batches, None)):
            source.poll()
            found = {i: each for i, each in found.items() if each.watch(batch.values(i))}
    beside_commas = any(each.marks.comma and not each.marks.point for each in found.values())
    return {index: each for index, each in found.items() if each.settle(beside_commas)}


def with_types(source: Source, kinds: Mapping[int, Any]) -> Source:
    """The source, with these fields as integers or doubles. Other text in them becomes NULL."""
    types = {index: Typing(kind, Marks(point=True)) for index, kind in kinds.items()}

    def amend(batch: Batch) -> Batch:
        batch.new_columns.update({i: each.read(batch.values(i)) for i, each in types.items()})
        return batch

    fields = as_fields(
        new_field(each.name(), kinds[index]) if index in kinds else each
        for index, each in enumerate(source.schema.fields)
    )
    return Amended(source, replace(source.schema, fields=fields), amend)
