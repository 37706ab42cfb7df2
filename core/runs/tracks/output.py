"""The layer that a comparison of tracks gives: a point for each pair of visits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...geodesy.elementwise import Array, Mask
from ...host.compat import DATE_TIME, DOUBLE, TEXT, as_fields, new_field
from ...references.record import Entry, Record, with_count
from ...references.reference import Place
from ...references.witnessing.claims import DIFFERENCE
from ...values.batch import BATCH_ROWS, Batch, Cells
from ...values.schema import Schema
from .pairing import Pairs
from .times import DAYS_A_YEAR, MILLISECONDS_A_DAY, as_dates

# Over less time, a rate would be mostly noise.
_DAYS_FOR_A_RATE = 30


class PairedVisits(NamedTuple):
    """What one of the two tracks has in each pair."""

    track: np.ndarray
    time: Array
    h: Array

    def where(self, is_kept: Mask, other: PairedVisits) -> PairedVisits:
        return PairedVisits(*(np.where(is_kept, own, theirs) for own, theirs in zip(self, other)))


def field_names(measure: str) -> tuple[str, ...]:
    return ("track_1", "time_1", "h_1", "track_2", "time_2", "h_2", "dh", "days", measure, "rate")


class PairTable(NamedTuple):
    """``labels`` name the tracks, and ``measure`` the field of that of the pairs."""

    pairs: Pairs
    first: PairedVisits
    second: PairedVisits
    labels: Sequence[str]
    has_dates: bool
    measure: str

    @property
    def dh(self) -> Array:
        return self.second.h - self.first.h

    @property
    def days(self) -> Array:
        a_day = MILLISECONDS_A_DAY if self.has_dates else np.nan
        return (self.second.time - self.first.time) / a_day

    def schema(self, crs: QgsCoordinateReferenceSystem) -> Schema:
        kinds = [TEXT, DATE_TIME if self.has_dates else DOUBLE, DOUBLE] * 2 + [DOUBLE] * 4
        return Schema(
            fields=as_fields(map(new_field, field_names(self.measure), kinds)),
            peek=lambda index: iter(()),
            wkb_type=QgsWkbTypes.Type.Point,
            crs=crs,
            utc_times=frozenset(index for index, kind in enumerate(kinds) if kind == DATE_TIME),
        )

    def batches(self) -> Iterator[Batch]:
        dh, days = self.dh, self.days
        years = np.where(np.abs(days) >= _DAYS_FOR_A_RATE, days / DAYS_A_YEAR, np.nan)
        numbers = dh, days, self.pairs.measure, dh / years
        for start in range(0, dh.size, BATCH_ROWS):
            rows = slice(start, start + BATCH_ROWS)
            cells = [*self._cells(self.first, rows), *self._cells(self.second, rows)]
            cells += (column[rows] for column in numbers)
            yield Batch.of_points(start + 1, cells, self.pairs.lon[rows], self.pairs.lat[rows])

    def record(self, heights: Entry | None, written: Sequence[str]) -> Record:
        """``heights`` is the entry of the first layer's, and ``written`` has the sink's names."""
        if heights is None:
            return {}
        entry = heights._replace(unit="m", epoch=None, latitudes=None, ocean_tides=(), products=())
        names = dict(zip(field_names(self.measure), written))
        record = {
            Place("field", names["h_1"]): entry,
            Place("field", names["h_2"]): entry,
            Place("field", names["dh"]): entry._replace(surface=DIFFERENCE),
        }
        return with_count(record, self.pairs.lon.size)

    def _cells(self, visits: PairedVisits, rows: slice) -> list[Cells]:
        names = [self.labels[track] for track in visits.track[rows].tolist()]
        time = visits.time[rows]
        return [names, as_dates(time) if self.has_dates else time, visits.h[rows]]
