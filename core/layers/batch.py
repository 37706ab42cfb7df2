"""What passes between a route and the converter."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import QgsGeometry

from ..geodesy.elementwise import Array

BATCH_ROWS = 4096


class Batch(NamedTuple):
    """Some rows: their ids, the cells of each field read, by index, and geometries if needed."""

    ids: Sequence[int]
    cells: dict[int, Sequence[Any]]
    geometries: list[QgsGeometry]


class Results(NamedTuple):
    """An array for each of the plan's targets, NaN for NULL, and geometries if they change."""

    columns: list[Array]
    geometries: list[QgsGeometry] | None
