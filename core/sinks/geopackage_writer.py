"""Points or plain rows into a GeoPackage, by SQLite and without making a feature."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterator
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
        self._table, self._index = target.layer_name, None
        self._low, self._high = np.full(2, np.inf), np.full(2, -np.inf)
        self._database = database = sqlite3.connect(target.staging.path, isolation_level=None)
        with self._reporting():
            # A staged file that fails is thrown away, so it needs no journal.
            database.execute("PRAGMA journal_mode = OFF")
            if target.is_copied:
                database.execute("PRAGMA synchronous = OFF")
            database.execute("BEGIN")
            # They keep the index and the count row by row, with functions that only GDAL has.
            listing = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
            self._triggers = database.execute(listing, [self._table]).fetchall()
            for name, _ in self._triggers:
                database.execute(sql("DROP TRIGGER {name}", name=name))
            if self._schema.has_geometry:
                (self._crs,) = database.execute(
                    "SELECT srs_id FROM gpkg_geometry_columns"
                ).fetchone()
                self._index = RTree(database, f"rtree_{self._table}_{self._format.geometry}")

    def add(self, batch: Batch) -> None:
        form, names = self._format, list(self._format.names)
        columns = [typed_values(batch, *each) for each in enumerate(form.fields)]
        for index, field in enumerate(form.fields):
            if field.type() == BOOLEAN and None not in columns[index]:  # sqlite3 binds int faster
                columns[index] = bytes(columns[index])
        if form.key_index is None:
            names.append(form.key)
            columns.append(range(self._count + 1, self._count + len(batch) + 1))
        with self._reporting():
            if self._index is not None:
                self._note_places(
                    self._index, np.array(columns[names.index(form.key)]), batch.shapes
                )
                names.append(form.geometry)
                columns.append(self._blobs(batch.shapes))
            insert_rows(self._database, self._table, names, columns)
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
        owners, points = shapes.owner[placed], np.column_stack([shapes.x, shapes.y])[placed]
        if owners.size:
            firsts = np.flatnonzero(np.diff(owners, prepend=-1))
            low, high = (
                points if shapes.is_points else end.reduceat(points, firsts)
                for end in (np.minimum, np.maximum)
            )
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
