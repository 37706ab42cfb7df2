"""A GeoPackage's points or plain rows, read by SQLite without making a feature."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np

from ..host.compat import BOOLEAN
from ..host.database import IS_UTC, quoted, read_only, sql
from ..host.errors import RunError
from ..host.files.storage import Storage
from ..host.wording import tr
from ..values.batch import BATCH_ROWS, Batch, Cells
from ..values.shapes import Shapes
from .source import Batches, Source

# The types that pass through QGIS unchanged, and what a cell of each must be. SQLite lets a column
# hold anything, and GDAL would convert such strays on reading.
_SOUND = {
    **dict.fromkeys(("INTEGER", "INT"), "typeof({0}) = 'integer'"),
    **{
        name: f"typeof({{0}}) = 'integer' AND abs({{0}}) < {2**bits}"
        for name, bits in (("MEDIUMINT", 31), ("SMALLINT", 15), ("TINYINT", 7))
    },
    "BOOLEAN": "{0} IN (0, 1)",
    **dict.fromkeys(("REAL", "DOUBLE", "FLOAT"), "typeof({0}) = 'real'"),
    "TEXT": "typeof({0}) = 'text'",
    "DATETIME": IS_UTC,
}
# GeoPackage's header without an envelope, and the start of a point's WKB.
_POINT_START = 13


class GeoPackageSource(Source):
    """Stands in for a source that reads the whole table, as stored, through QGIS."""

    manner = "SQL"

    def __init__(self, general: Source, storage: Storage) -> None:
        super().__init__(storage, general.metadata, general.log)
        self.schema, self.count = replace(general.schema, peek=self.cells), general.count
        self.whole_count = general.whole_count
        self._path, self._table = storage.path, storage.table
        self.declared = general.declared
        self._geometry: list[str] = []
        self._axes = 2 + self.schema.has_z + self.schema.has_m

    def is_certain(self) -> bool:
        """Whether the stored values are exactly those that QGIS would give."""
        schema = self.schema
        is_simple = schema.has_points or not schema.has_geometry
        if schema.key is None or schema.is_view or not is_simple:
            return False
        try:
            with closing(read_only(self._path)) as database:
                database.set_progress_handler(self.log.isCanceled, 100_000)
                return self._is_sound(database)
        except (sqlite3.Error, LookupError, ValueError):
            self.poll()
            return False

    def batches(self, only: Collection[int] | None = None) -> Batches:
        names, key = self.schema.names, self.schema.key or 0
        indices = sorted({key, *(range(len(names)) if only is None else only)})
        read = [*(names[index] for index in indices), *self._geometry * (only is None)]
        query = sql("SELECT {c} FROM {t} ORDER BY {key}", c=read, t=self._table, key=names[key])
        try:
            with closing(read_only(self._path)) as database:
                database.text_factory = methodcaller("decode", "utf-8", "replace")
                rows = database.execute(query)
                while batch := rows.fetchmany(BATCH_ROWS):
                    columns = list(zip(*batch))
                    stored = dict(zip(indices, columns))
                    shapes = partial(self._shapes, columns[-1]) if self._geometry else None
                    yield Batch(stored[key], partial(self._column, stored), shapes)
        except sqlite3.Error as error:
            raise RunError(
                tr(
                    "{0} could not be read: {1}. The file may be damaged, or may have changed: "
                    "reload the layer and try again."
                ).format(self._path.name, error)
            ) from error

    def _column(self, stored: Mapping[int, Sequence[Any]], index: int) -> Cells:
        if self.schema.fields[index].type() == BOOLEAN:
            return [None if cell is None else bool(cell) for cell in stored[index]]
        if index in self.schema.utc_times:
            return np.array(
                [cell[:-1] if cell else "NaT" for cell in stored[index]], "datetime64[ms]"
            )
        return stored[index]

    def _shapes(self, blobs: Sequence[bytes | None]) -> Shapes:
        layout = np.dtype([("start", f"V{_POINT_START}"), ("axes", "<f8", self._axes)])
        null = bytes(layout.itemsize)
        joined = b"".join([blob or null for blob in blobs])
        x, y, *rest = np.frombuffer(joined, layout)["axes"].T
        present = np.frombuffer(joined, np.uint8)[:: layout.itemsize] > 0
        z, m = (rest[0] if self.schema.has_z else None), (rest[-1] if self.schema.has_m else None)
        return Shapes(present, x, y, z, m)

    def _is_sound(self, database: sqlite3.Connection) -> bool:
        listing = "SELECT name, type FROM pragma_table_info(?)"
        declared = dict(database.execute(listing, [self._table]))
        tests = {n: _SOUND[declared[n].upper().split("(")[0]] for n in self.schema.names}
        if self.schema.has_geometry:
            listing = "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?"
            self._geometry = [name for (name,) in database.execute(listing, [self._table])]
            # QGIS would rewrite all but plain points of the layer's own type.
            start = struct.pack("<BI", 1, 1 + 1000 * self.schema.has_z + 2000 * self.schema.has_m)
            tests[self._geometry[0]] = (
                f"substr({{0}}, 1, 4) IN (x'47500001', x'47500011') "
                f"AND substr({{0}}, 9, 5) = x'{start.hex()}' "
                f"AND length({{0}}) = {_POINT_START + 8 * self._axes}"
            )
        sound = " AND ".join(
            f"({test} OR {{0}} ISNULL)".format(quoted(name)) for name, test in tests.items()
        )
        query = "SELECT 1 FROM {} WHERE NOT ({}) LIMIT 1"
        return not database.execute(query.format(quoted(self._table), sound)).fetchone()
