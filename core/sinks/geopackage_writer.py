"""Points or plain rows into a GeoPackage, by SQLite and without making a feature."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from qgis.core import QgsProcessingFeedback

from ..host.compat import BOOLEAN
from ..host.database import insert_rows, sql
from ..values.batch import Batch
from ..values.shapes import Shapes
from .rtree import RTree
from .writer import FeatureWriter, Target, Writer, typed_values


class GeoPackageWriter(Writer):
    """QGIS creates the empty table, so that its definition is the usual one. This only fills it."""

    manner = "SQL"

    @staticmethod
    def suits(target: Target) -> bool:
        return bool(target.format.is_plain)

    def __init__(self, target: Target, log: QgsProcessingFeedback) -> None:
        super().__init__(target, log)
        FeatureWriter(target, log).close()
        self._table = target.layer_name
        self._index: RTree | None = None
        # The corners of the extent, each as X and Y.
        self._low = np.full(2, np.inf)
        self._high = np.full(2, -np.inf)
        self._database = sqlite3.connect(target.staging.path, isolation_level=None)
        with self._reporting():
            self._begin()

    def add(self, batch: Batch) -> None:
        form = self._format
        columns = {name: self._values(batch, index) for index, name in enumerate(form.names)}
        if form.key_index is None:
            columns[form.key] = range(self._count + 1, self._count + len(batch) + 1)
        with self._reporting():
            if self._index is not None:
                self._note_places(self._index, np.array(columns[form.key]), batch.shapes)
                columns[form.geometry] = self._blobs(batch.shapes)
            insert_rows(self._database, self._table, list(columns), list(columns.values()))
        self._count += len(batch)

    def close(self) -> None:
        database = self._database
        with self._reporting():
            if self._index is not None:
                self._index.finish()
            if (self._low <= self._high).all():
                bounds = "UPDATE gpkg_contents SET (min_x, min_y, max_x, max_y) = (?, ?, ?, ?)"
                database.execute(bounds, [*self._low.tolist(), *self._high.tolist()])
            database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", [self._count])
            for _, statement in self._triggers:
                database.execute(statement)
            database.execute("COMMIT")
        database.close()

    def abandon(self) -> None:
        self._database.close()

    def _begin(self) -> None:
        database = self._database
        # A staged file that fails is thrown away, so it needs no journal.
        database.execute("PRAGMA journal_mode = OFF")
        if self._target.is_copied:
            database.execute("PRAGMA synchronous = OFF")
        database.execute("BEGIN")
        # They keep the index and the count row by row, with functions that only GDAL has.
        listing = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
        self._triggers = database.execute(listing, [self._table]).fetchall()
        for name, _ in self._triggers:
            database.execute(sql("DROP TRIGGER {name}", name=name))
        if self._schema.has_geometry:
            (self._crs,) = database.execute("SELECT srs_id FROM gpkg_geometry_columns").fetchone()
            self._index = RTree(database, f"rtree_{self._table}_{self._format.geometry}")

    def _values(self, batch: Batch, index: int) -> Sequence[Any]:
        field = self._format.fields[index]
        values = typed_values(batch, index, field)
        if field.type() == BOOLEAN and None not in values:
            return bytes(values)  # sqlite3 binds an int faster than a bool
        return values

    def _blobs(self, shapes: Shapes) -> list[Any]:
        header = struct.pack("<2sBBi", b"GP", 0, 1, self._crs)  # little-endian, with no envelope
        if shapes.is_points:
            blobs = shapes.point_blobs(header, self._schema.has_z, self._schema.has_m)
            for row in shapes.owner[np.isnan(shapes.x) & np.isnan(shapes.y)].tolist():
                blobs[row] = b""
        else:  # a layer of points may hide other geometries
            blobs = [wkb and header + wkb for wkb in shapes.wkb()]
        # sqlite3 looks for an adapter for bytes, and not for a bytearray.
        return [bytearray(blob) if blob else None for blob in blobs]

    def _note_places(self, index: RTree, keys: np.ndarray, shapes: Shapes) -> None:
        placed = ~(np.isnan(shapes.x) | np.isnan(shapes.y))
        owners = shapes.owner[placed]
        if not owners.size:
            return
        points = np.column_stack([shapes.x, shapes.y])[placed]
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        low = high = points
        if not shapes.is_points:
            low = np.minimum.reduceat(points, firsts)
            high = np.maximum.reduceat(points, firsts)
        index.add(keys[owners[firsts]], low, high)
        self._low = np.minimum(self._low, [axis.min() for axis in low.T])
        self._high = np.maximum(self._high, [axis.max() for axis in high.T])

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            self.abandon()
            raise self._target.failure(str(error)) from error
