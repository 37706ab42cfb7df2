"""Some rows of a table, in which to look for the cells that complete an angle."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Sequence
from typing import Any

import numpy as np

from .. import field_names
from ..batch import Batch
from ..numbers import LONGEST_CELL, MISSING_WORDS, tidy

_MOST_ROWS = 200
# By the letters of an axis's hemispheres, how the names of its fields begin.
_AXIS_NAMES = {"NS": "latitude?|lat", "EW": "longitude?|long|lon|lng"}


class Sample:
    """``taken`` are the fields that complete no angle. ``angles`` are read as whole ones."""

    def __init__(
        self,
        names: Sequence[str],
        read_column: Callable[[int], Sequence[Any]],
        taken: Collection[int],
        angles: Collection[int],
    ) -> None:
        self.angles = angles
        self.names = names
        self._read_column = read_column
        self._taken = taken
        self._texts: dict[int, list[str]] = {}

    def cells(self, index: int) -> list[str]:
        """The cells that are not missing, as text. A field that does not exist has none."""
        if not 0 <= index < len(self.names):
            return []
        if index not in self._texts:
            self._texts[index] = list(filter(None, map(cell_text, self._read_column(index))))
        return self._texts[index]

    def is_free(self, index: int) -> bool:
        return 0 <= index < len(self.names) and index not in self._taken

    def is_unnamed(self, index: int) -> bool:
        """Whether the field has only the number that we or GDAL gave it."""
        return bool(re.fullmatch(r"(?i)field_?\d+", self.names[index]))

    def mostly(self, index: int, fits: Callable[[str], object]) -> bool:
        """Whether the field has cells, and at most one in three of them fails to fit."""
        cells = self.cells(index)
        misfits = sum(not fits(cell) for cell in cells)
        return bool(cells) and 3 * misfits <= len(cells)


def sample_of(
    batch: Batch, index: int, names: Sequence[str], taken: Collection[int], angles: Collection[int]
) -> Sample | None:
    """Rows from all over the batch that have a value in this field, if there are any."""
    cells = batch.values(index)
    step = len(cells) // _MOST_ROWS + 1
    rows = [row for row in range(0, len(cells), step) if cell_text(cells[row])]
    rows = rows or [row for row, cell in enumerate(cells) if cell_text(cell)][:_MOST_ROWS]

    def read_column(field: int) -> list[Any]:
        values = batch.values(field)
        return [values[row] for row in rows]

    return Sample(names, read_column, taken, angles) if rows else None


def cell_text(cell: Any) -> str:
    """A number or a text as tidy text without an exponent. It is empty if the cell is missing."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else np.format_float_positional(cell, trim="-")
    if not isinstance(cell, (str, int)):
        return ""
    text = tidy(str(cell).strip()[: LONGEST_CELL + 1])
    return "" if text.casefold() in MISSING_WORDS else text


def names_axis(name: str, hemispheres: str) -> bool:
    return bool(re.search(_AXIS_NAMES[hemispheres], name.casefold()))


def without_axis(text: str, hemispheres: str) -> str:
    """The text but for the axis's name where a word begins with that."""
    return re.sub(rf"(?i)\b(gps)? ?({_AXIS_NAMES[hemispheres]})", " ", text)


def words_beside_axis(name: str, hemispheres: str) -> list[str]:
    """The words of a name but for the axis's own and numbers: LATMN and lat1_min give one each."""
    spaced = " ".join(field_names.split_words(name))
    return re.sub(r"\d+", " ", without_axis(spaced, hemispheres)).split()
