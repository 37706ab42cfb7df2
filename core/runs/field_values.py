"""Reading the coordinates that stand in fields, batch after batch."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial

import numpy as np

from ..conversions.quantities import HEIGHT, LONGITUDE, Quantity
from ..geodesy.elementwise import Array
from ..host.compat import is_text
from ..host.crs import CoordinateSystem
from ..values.angle_cells.reading import read_completed
from ..values.batch import Batch
from ..values.columns import Column, ColumnReader
from ..values.faults import Fault
from ..values.fills import Voids
from ..values.numbers import Marks, survey
from ..values.schema import Schema
from .origin import Origin


class FieldValues:
    """Of the ``origins``, it reads those that are not in the geometry."""

    def __init__(
        self,
        origins: Mapping[Quantity, Origin],
        given: Schema,
        nodata: float | None,
        voids: Voids | None = None,
    ) -> None:
        self._origins = {
            quantity: origin for quantity, origin in origins.items() if not origin.in_geometry
        }
        self._given = given
        self._has_begun = False
        self._plain: dict[int | None, Array] = {}
        # Those that hold numbers.
        self._fields: list[int] = []
        # By the index of the field that each reads.
        self._readers: dict[int, ColumnReader] = {}
        for origin in self._origins.values():
            if origin.index is not None:
                find_marks = partial(self._find_marks, origin.index)
                own_voids = voids if origin.quantity is HEIGHT else None
                reader = ColumnReader(origin.quantity, origin.unit, nodata, find_marks, own_voids)
                self._readers[origin.index] = reader
                self._fields += [origin.index, *origin.completion.parts]

    def read(self, batch: Batch) -> dict[Quantity, Column]:
        """Eastings and northings give degrees as their values, and stay in the numbers."""
        if not self._has_begun:
            self._has_begun = True
            self._look_for_commas(batch)
        columns = {
            quantity: self._read_one(origin, batch) for quantity, origin in self._origins.items()
        }
        self._plain = {
            origin.index: columns[quantity].numbers
            for quantity, origin in self._origins.items()
            if origin.completion.is_empty and not np.isnan(columns[quantity].numbers).any()
        }
        for quantity, origin in self._origins.items():
            if origin.plane is not None and quantity is not LONGITUDE:
                easting, northing = columns[LONGITUDE], columns[quantity]
                columns[LONGITUDE], columns[quantity] = _as_angles(origin.plane, easting, northing)
        return columns

    def floats(self, index: int) -> Array | None:
        """The numbers in a field of the last batch, if it was read and held only plain ones."""
        return self._plain.get(index)

    def _read_one(self, origin: Origin, batch: Batch) -> Column:
        """A quantity that is nowhere to be read counts as 0."""
        if origin.index is None:
            zeros = np.zeros(len(batch))
            return Column(zeros, zeros.astype(np.int8), zeros)
        return read_completed(self._readers[origin.index], batch, origin.index, origin.completion)

    def _look_for_commas(self, batch: Batch) -> None:
        """Beside a column with decimal commas, a plain 1.234 is in doubt too."""
        columns = map(batch.column, self._fields)
        if any(isinstance(cell, str) and "," in cell for cells in columns for cell in cells):
            for reader in self._readers.values():
                reader.survey_marks()

    def _find_marks(self, index: int) -> Marks:
        """The column's own marks; if it shows none, the decimal commas of its neighbours."""
        marks = self._survey(index)
        if not is_text(self._given.fields[index]) or marks.point or marks.comma:
            return marks
        neighbours = (self._survey(other) for other in self._fields if other != index)
        has_commas = any(theirs.comma and not theirs.point for theirs in neighbours)
        return Marks(comma=True) if has_commas else marks

    def _survey(self, index: int) -> Marks:
        return survey(self._given.peek(index)) if is_text(self._given.fields[index]) else Marks()


def map_coordinates(
    plane: CoordinateSystem, easting: Array, northing: Array
) -> tuple[Array, Array]:
    """X and Y, as a geometry in this CRS holds them."""
    return (northing, easting) if plane.has_southing_first else (easting, northing)


def _as_angles(plane: CoordinateSystem, easting: Column, northing: Column) -> tuple[Column, Column]:
    lon, lat = plane.to_degrees(*map_coordinates(plane, easting.values, northing.values))
    faults = np.select(
        [northing.faults != Fault.NONE, easting.faults == Fault.MISSING, np.isnan(lon + lat)],
        [northing.faults, Fault.MISSING, Fault.OFF_THE_FIELDS_CRS],
    ).astype(np.int8)
    lat = np.where(faults, np.nan, lat)
    return easting._replace(values=lon), northing._replace(values=lat, faults=faults)
