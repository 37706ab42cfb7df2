"""What passes between a route and the converter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..geodesy.elementwise import Array

BATCH_ROWS = 4096


class Batch(NamedTuple):
    """Some rows: their ids, the cells of each field read, by index, and geometries if needed.

    A geometry is its WKB, which is empty for a null one. A batch is valid until the next is read.
    """

    ids: Sequence[int]
    cells: dict[int, Sequence[Any]]
    geometries: list[bytes]


class Results(NamedTuple):
    """An array for each of the plan's targets, NaN for NULL, and geometries if they change.

    ``faults`` says why a row has no result, and ``inputs`` are the values as they were understood.
    """

    columns: list[Array]
    geometries: list[bytes] | None
    faults: np.ndarray
    inputs: list[Array]
