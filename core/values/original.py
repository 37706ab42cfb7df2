"""A text file as it was written, so that an output can give it back with some cells changed."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

from ..geodesy.elementwise import Array, Mask
from .quantity import Quantity
from .units import Unit


class Passage(NamedTuple):
    """Whole lines with their ends. A row has ``cells``, and a title or a comment has none.

    In a row that ``is_ragged``, the cells may stand under the wrong names.
    """

    text: str
    cells: Sequence[str] | None = None
    is_ragged: bool = False


class Original(NamedTuple):
    """``passages`` reads the whole file anew. Written in ``codec``, they give its very bytes."""

    passages: Callable[[], Generator[Passage, None, None]]
    codec: str
    # Empty if the cells stand between spaces.
    delimiter: str
    # The fields that a run reads as coordinates.
    coordinates: Sequence[int] = ()


class Replacement(NamedTuple):
    """The values of a field before and after a conversion, in metres or degrees."""

    quantity: Quantity
    unit: Unit
    before: Array
    after: Array
    # Where the cell held no value at all, as opposed to one that could not be read.
    is_missing: Mask
