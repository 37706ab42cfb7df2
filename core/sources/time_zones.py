"""The time zones of a file's date-times, which QGIS before 3.40 drops in reading.

It then takes them for local times, and those that the machine's clocks skip are invalid.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import Any

from osgeo import gdal
from qgis.PyQt.QtCore import QDateTime, Qt

from ..host.compat import DATE_TIME, WRITES_RICH_TYPES
from ..host.database import IS_UTC, quoted, read_only
from ..host.gdal_calls import calling_gdal
from ..values.batch import Batch
from .snapshot import Snapshot

# GDAL's flag for a zone counts quarters of an hour from UTC. 0 and 1 stand for no zone.
_UTC, _LOCAL = 100, 1


class TimeZones:
    """Finds the zones as it is made. ``poll`` may raise to stop that."""

    def __init__(self, layer: Snapshot, poll: Callable[[], None]) -> None:
        self._layer = layer
        # By field: the zone of its first time, and the rows whose time has another. A row goes by
        # its number where all are read, since ids may repeat; else by its id.
        self._usual: dict[int, int] = {}
        self._others: dict[int, dict[int, int]] = {}
        if layer.storage is None or layer.storage.is_query:
            return
        unknown = []
        for index, field in enumerate(layer.fields):
            if field.type() == DATE_TIME and field.name() in layer.stored_names:
                self._others[index] = {}
                if self._is_utc_in_geopackage(field.name(), poll):
                    self._usual[index] = _UTC
                else:
                    unknown.append(index)
        if unknown and layer.provider == "ogr" and not WRITES_RICH_TYPES:
            with calling_gdal():
                for index, row, zone in self._stored_zones(unknown):
                    poll()
                    if zone != self._usual.setdefault(index, zone):
                        self._others[index][row] = zone

    @property
    def utc_fields(self) -> frozenset[int]:
        """The fields whose stored times are known to be all in UTC."""
        usually_utc = (index for index, zone in self._usual.items() if zone == _UTC)
        return frozenset(index for index in usually_utc if not self._others[index])

    def restore(self, batch: Batch, rows_before: int) -> None:
        """Give the batch's times their zones back."""
        if WRITES_RICH_TYPES:
            return
        numbers = range(rows_before, rows_before + len(batch))
        rows = numbers if self._layer.is_as_stored else batch.ids
        for index, usual in self._usual.items():
            others = self._others[index]
            if usual > _LOCAL or others:
                zones = (others.get(row, usual) for row in rows)
                batch.new_columns[index] = list(map(_in_zone, batch.column(index), zones))

    def _is_utc_in_geopackage(self, name: str, poll: Callable[[], None]) -> bool:
        """The quick way for the common case. Where it fails, GDAL is asked."""
        storage = self._layer.storage
        if self._layer.is_geopackage and storage:
            template = "SELECT 1 FROM {} WHERE NOT {} LIMIT 1"
            query = template.format(quoted(storage.table), IS_UTC.format(quoted(name)))
            with suppress(sqlite3.Error), closing(read_only(storage.path)) as database:
                database.set_progress_handler(poll, 100_000)  # whose exception ends the query
                return not database.execute(query).fetchone()
        poll()
        return False

    def _stored_zones(self, indices: list[int]) -> Iterator[tuple[int, int, int]]:
        """The field, the row and the zone of every time that GDAL finds."""
        layer, storage = self._layer, self._layer.storage
        file = gdal.OpenEx(str(storage.path), gdal.OF_VECTOR) if storage else None
        table = file.GetLayer(storage.table or 0) if file and storage else None
        if table is None:
            return
        find_column = table.GetLayerDefn().GetFieldIndex
        columns = {index: find_column(layer.fields[index].name()) for index in indices}
        limit = layer.subset.plain_limit if layer.has_all_rows else None
        for number, feature in enumerate(islice(table, limit)):
            for index, column in columns.items():
                if column >= 0 and feature.IsFieldSetAndNotNull(column):
                    *_, zone = feature.GetFieldAsDateTime(column)
                    yield index, number if layer.is_as_stored else feature.GetFID(), zone


def _in_zone(time: Any, zone: int) -> Any:
    """An invalid time still holds its date and its time of day."""
    is_local = isinstance(time, QDateTime) and time.timeSpec() == Qt.TimeSpec.LocalTime
    if not is_local or zone <= _LOCAL:
        return time
    in_utc = QDateTime(time.date(), time.time(), Qt.TimeSpec.UTC)
    if zone == _UTC:
        return in_utc
    seconds_ahead = (zone - _UTC) * 15 * 60
    return in_utc.addSecs(-seconds_ahead).toOffsetFromUtc(seconds_ahead)
