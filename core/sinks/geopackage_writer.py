"""The fast route from GeoPackage to GeoPackage: SQLite copies the rows, and no feature is made.

The sink creates the empty table, as it does for the feature route. This route only fills it, and
only where the outcome is certainly the same.
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
from qgis.core import QgsProcessingFeedback

from ..host.database import quoted, sql
from ..host.errors import stop_if_cancelled
from ..runs.plan import Plan, Reshape
from ..values.batch import BATCH_ROWS, Batch, Results
from .file_sink import FileSink
from .rtree import RTree
from .sink import Sink

# The column types that pass through QGIS unchanged, and the one storage class that each may hold.
_STORAGE = {
    **dict.fromkeys(("INTEGER", "INT", "MEDIUMINT", "SMALLINT", "TINYINT", "BOOLEAN"), "integer"),
    **dict.fromkeys(("REAL", "DOUBLE", "FLOAT"), "real"),
    "TEXT": "text",
}


class ColumnRoute:
    """Use ``open``, which gives None wherever the feature route must be taken."""

    manner = "by columns"

    def __init__(self, plan: Plan, sink: FileSink, field_indices: list[int], table: str) -> None:
        self._plan, self._sink, self._field_indices = plan, sink, field_indices
        self._table, self._key = table, plan.source.key or ""
        self._ids: Sequence[int] = ()

    @classmethod
    def open(
        cls, plan: Plan, sink: Sink, field_indices: list[int], log: QgsProcessingFeedback
    ) -> ColumnRoute | None:
        source = plan.source
        if not (
            isinstance(sink, FileSink)
            and sink.driver == "GPKG"
            and not plan.frame.has_geoid_heights  # older QGIS stores such a CRS under another id
            and sink.names == plan.fields.names()
            and source.key
            and source.path
            and source.is_as_stored
            and source.subset.limit is None
            and (plan.has_points or not source.has_geometry)
            and plan.wkb_type == source.wkb_type
            and plan.reshape is Reshape.NOTHING
            and not (plan.reads_geometry or plan.replaces)
        ):
            return None
        try:
            with closing(_connect(_read_only(source.path))) as database:
                database.set_progress_handler(log.isCanceled, 100_000)
                table = _copyable_table(database, plan)
        except (sqlite3.Error, ValueError):
            table = None
        stop_if_cancelled(log)
        return cls(plan, sink, field_indices, table) if table else None

    def batches(self) -> Generator[Batch, None, None]:
        names = self._plan.source.fields.names()
        read = [self._key, *(names[index] for index in self._field_indices)]
        output = str(self._sink.release())
        with self._reporting(), closing(_connect(output)) as self._database:
            self._database.text_factory = lambda text: text.decode(errors="replace")
            self._begin()
            query = sql("SELECT {read} FROM input.{t} ORDER BY 1", read=read, t=self._table)
            with closing(self._database.execute(query)) as rows:
                while batch := rows.fetchmany(BATCH_ROWS):
                    self._ids, *cells = zip(*batch)
                    yield Batch(self._ids, dict(zip(self._field_indices, cells)), [])
            self._commit()

    def write(self, results: Results) -> None:
        """Copy the rows that were read last, with their results. SQLite stores NaN as NULL."""
        rows = zip(self._ids, *(column.tolist() for column in results.columns))
        with self._reporting():
            self._database.executemany(self._insert_results, rows)
            self._database.execute(self._copy_rows)
            self._database.execute("DELETE FROM temp.results")
        self._sink.count += len(self._ids)

    def _begin(self) -> None:
        plan, database, output = self._plan, self._database, self._sink.layer_name
        database.execute("ATTACH ? AS input", [_read_only(Path(str(plan.source.path)))])
        database.execute("PRAGMA temp_store = MEMORY")
        database.execute("BEGIN")
        self._old, self._new = (
            _geometry_column(database, schema, table)
            for schema, table in (("input", self._table), ("main", output))
        )
        # The triggers keep the index and the count row by row, with functions that only GDAL has.
        self._triggers = database.execute(
            "SELECT name, sql FROM main.sqlite_master WHERE type = 'trigger' AND tbl_name = ?",
            [output],
        ).fetchall()
        for name, _ in self._triggers:
            database.execute(sql("DROP TRIGGER main.{name}", name=name))

        copied = plan.source.fields.names()
        added = plan.fields.names()[len(copied) :]
        database.execute(
            sql(
                "CREATE TEMP TABLE results ({key} INTEGER PRIMARY KEY, {added})",
                key=self._key,
                added=added,
            )
        )
        template = "INSERT INTO temp.results VALUES (?{})"
        self._insert_results = template.format(", ?" * len(added))
        self._copy_rows = sql(
            "INSERT INTO main.{output} ({into}) SELECT {columns} "
            "FROM temp.results CROSS JOIN input.{table} USING ({key})",
            output=output,
            into=[*self._new[:1], *copied, *added],
            columns=[*self._old[:1], *copied, *added],
            table=self._table,
            key=self._key,
        )

    def _commit(self) -> None:
        database, output = self._database, self._sink.layer_name
        if self._old:
            # The input's index may be out of date, so the output gets one of its own.
            name = f"rtree_{output}_{self._new[0]}"
            index = RTree(database, name)
            query = "SELECT {key}, substr({blob}, 14, 16) FROM main.{t}"
            rows = database.execute(sql(query, key=self._key, blob=self._new[0], t=output))
            while batch := rows.fetchmany(BATCH_ROWS):
                ids, blobs = zip(*batch)
                x, y = np.frombuffer(b"".join(blobs), "<f8").reshape(-1, 2).T
                placed = ~np.isnan(x + y)
                index.add(np.array(ids)[placed], x[placed], y[placed])
            index.finish()
            database.execute(
                sql(
                    "UPDATE main.gpkg_contents SET (min_x, max_x, min_y, max_y) = (SELECT "
                    "min(minx), max(maxx), min(miny), max(maxy) FROM main.{index}) "
                    "WHERE table_name = ?",
                    index=name,
                ),
                [output],
            )
        database.execute(
            "UPDATE main.gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?",
            [self._sink.count, output],
        )
        for _, statement in self._triggers:
            database.execute(statement)
        database.execute("COMMIT")

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise self._sink.failure(str(error)) from error


def _connect(uri: str) -> sqlite3.Connection:
    return sqlite3.connect(uri, uri=True, isolation_level=None)


def _read_only(path: Path) -> str:
    return f"{path.resolve().as_uri()}?mode=ro"


def _geometry_column(database: sqlite3.Connection, schema: str, table: str) -> tuple:
    """The name, type, CRS id and dimensions of a table's geometry; empty if it has none."""
    exists = sql("SELECT 1 FROM {s}.sqlite_master WHERE name = 'gpkg_geometry_columns'", s=schema)
    if not database.execute(exists).fetchone():
        return ()
    query = sql(
        "SELECT column_name, upper(geometry_type_name), srs_id, z > 0, m > 0 "
        "FROM {s}.gpkg_geometry_columns WHERE table_name = ?",
        s=schema,
    )
    return database.execute(query, [table]).fetchone() or ()


def _copyable_table(database: sqlite3.Connection, plan: Plan) -> str | None:
    """The source's table, if copying its stored values equals passing them through QGIS."""
    source = plan.source
    listed = database.execute(
        "SELECT table_name, type FROM gpkg_contents JOIN sqlite_master ON name = table_name "
        "WHERE data_type IN ('features', 'attributes')"
    ).fetchall()
    chosen = [row for row in listed if source.layer_name in ("", row[0])]
    if len(chosen) != 1 or chosen[0][1] != "table":
        return None
    table = chosen[0][0]
    geometry = _geometry_column(database, "main", table)
    if bool(geometry) != source.has_geometry:
        return None
    if geometry and not _is_plain_geometry(database, table, geometry, plan):
        return None
    declared = dict(database.execute("SELECT name, type FROM pragma_table_info(?)", [table]))
    classes = {
        n: _STORAGE.get(declared.get(n, "").upper().split("(")[0]) for n in source.stored_names
    }
    if not all(classes.values()):
        return None
    # SQLite lets a column hold any type; GDAL would convert such strays on reading.
    strays = " OR ".join(
        f"(typeof({quoted(name)}) <> '{storage}' AND {quoted(name)} NOTNULL)"
        for name, storage in classes.items()
    )
    if geometry:
        strays += " OR " + _odd_point(geometry)
    query = "SELECT count(*), max({}) FROM {}"
    _, has_strays = database.execute(query.format(strays, quoted(table))).fetchone()
    return None if has_strays else table


def _odd_point(geometry: tuple) -> str:
    """A test for blobs that QGIS would rewrite: all but points of the column's own type."""
    column, _, crs_id, has_z, has_m = geometry
    rest = struct.pack("<iBI", crs_id, 1, 1 + 1000 * has_z + 2000 * has_m).hex()
    usual = f"x'47500001{rest}', x'47500011{rest}'"
    return f"coalesce(substr({quoted(column)}, 1, 13), 0) NOT IN ({usual})"


def _is_plain_geometry(
    database: sqlite3.Connection, table: str, geometry: tuple, plan: Plan
) -> bool:
    """Whether the points are indexed, and stored under the CRS id that GDAL gives the output."""
    column, kind, crs_id, has_z, _ = geometry
    index = database.execute(
        "SELECT 1 FROM sqlite_master WHERE name = ?", [f"rtree_{table}_{column}"]
    )
    same_crs = plan.crs.authid() == f"EPSG:{crs_id}"
    return bool(index.fetchone()) and same_crs and (kind, has_z) == ("POINT", plan.source.has_z)
