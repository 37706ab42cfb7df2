"""The steps that finish a GeoPackage. The long ones can be cancelled."""

from __future__ import annotations

import struct
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsFeedback
from qgis.PyQt.QtCore import Qt

from ..host.database import literal, quoted, read_only, sql
from ..host.gdal_calls import first_layer

# SQLite keeps an R-tree in these three ordinary tables.
_INDEX_PARTS = ("_node", "_parent", "_rowid")


class _RefusedError(Exception):
    """GDAL has refused a step, and has said why to the caller's handler."""


def add_spatial_index(path: Path, feedback: QgsFeedback, is_copied: bool) -> None:
    """Index the file's one layer, if it has geometry. QGIS writes a missing point as empty.

    Of a file that ``is_copied`` and thrown away, nothing need reach the disk.
    """
    dataset = _open_for_update(path)
    layer = first_layer(dataset)
    if layer is None or not layer.GetGeometryColumn():
        return
    table, column = layer.GetName(), layer.GetGeometryColumn()
    if is_copied:
        dataset.ExecuteSQL("PRAGMA synchronous = OFF")
    with _interruptible(dataset, feedback):
        if ogr.GT_Flatten(layer.GetGeomType()) == ogr.wkbPoint:
            clear = "UPDATE {t} SET {g} = NULL WHERE ST_IsEmpty({g})"
            dataset.ExecuteSQL(sql(clear, t=table, g=column))
        create = f"SELECT CreateSpatialIndex({literal(table)}, {literal(column)})"
        dataset.ReleaseResultSet(dataset.ExecuteSQL(create))


def layer_names(path: Path) -> list[str]:
    """The vector layers and rasters in a GeoPackage. Raises ``sqlite3.Error``."""
    if not path.is_file():
        return []
    with closing(read_only(path)) as database:
        return [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]


def copy_layer(source: Path, destination: Path, feedback: QgsFeedback) -> bool:
    """Copy a file's layer into a GeoPackage in one transaction, and say whether that worked.

    GDAL defines the table, and SQLite copies the rows and their index as they are stored. GDAL's
    own copy would decode each row and build the index again, which takes several times as long.
    """
    staged = gdal.OpenEx(str(source), gdal.OF_VECTOR)
    dataset = _open_for_update(destination)
    if dataset is None:
        return False
    original = first_layer(staged)
    try:
        _run(dataset, f"ATTACH DATABASE {literal(str(source))} AS staged")
        # Else SQLite refuses to rename while any view lacks a table, as those of the old one do.
        _run(dataset, "PRAGMA legacy_alter_table = ON")
        # Some builds of SQLite would overwrite the old table with zeros, and journal that too.
        _run(dataset, "PRAGMA secure_delete = FAST")
        _require(dataset.StartTransaction() == ogr.OGRERR_NONE)
        # Under a name of its own, so that no trigger or view of the old table acts on it.
        copy = _create_like(original, dataset, f"unfinished_{uuid.uuid4().hex[:8]}")
        with _interruptible(dataset, feedback):
            _copy_rows(original, copy, dataset)
        _require(not feedback.isCanceled())
        _put_in_place(copy, original.GetName(), dataset)
        _require(dataset.CommitTransaction() == ogr.OGRERR_NONE)
    except _RefusedError:
        dataset.RollbackTransaction()
        return False
    return True


def _create_like(original: Any, dataset: Any, name: str) -> Any:
    options = [f"FID={original.GetFIDColumn()}"]
    if original.GetGeometryColumn():
        options.append(f"GEOMETRY_NAME={original.GetGeometryColumn()}")
    copy = dataset.CreateLayer(name, original.GetSpatialRef(), original.GetGeomType(), options)
    _require(copy is not None)
    for field in original.schema:
        _require(copy.CreateField(field) == ogr.OGRERR_NONE)
    _require(copy.SyncToDisk() == ogr.OGRERR_NONE)  # GDAL puts off making the table and its index
    return copy


def _copy_rows(original: Any, copy: Any, dataset: Any) -> None:
    old, new = original.GetName(), copy.GetName()
    # They would keep the index and the count row by row.
    listing = "SELECT name, sql FROM main.sqlite_master WHERE type = 'trigger' AND tbl_name = "
    triggers = _run(dataset, listing + literal(new))
    for name, _ in triggers:
        _run(dataset, sql("DROP TRIGGER main.{name}", name=name))

    columns = [original.GetFIDColumn(), *(field.GetName() for field in original.schema)]
    values = list(map(quoted, columns))
    if geometry := original.GetGeometryColumn():
        columns.append(geometry)
        values.append(_in_own_crs(geometry, new, dataset))
        _copy_geometry_tables(old, new, geometry, dataset)
    insert = sql("INSERT INTO main.{new} ({columns}) SELECT ", new=new, columns=columns)
    _run(dataset, insert + ", ".join(values) + sql(" FROM staged.{old}", old=old))
    if _run(dataset, "SELECT 1 FROM main.sqlite_master WHERE name = 'gpkg_ogr_contents'"):
        recount = "UPDATE main.gpkg_ogr_contents SET feature_count = (SELECT count(*) FROM {new})"
        _run(dataset, sql(recount, new=new) + " WHERE table_name = " + literal(new))
    _require(copy.GetFeatureCount() == original.GetFeatureCount())

    for _, definition in triggers:
        _run(dataset, definition)


def _in_own_crs(geometry: str, table: str, dataset: Any) -> str:
    """SQL for a staged geometry. Its bytes 5 to 8 hold the number that its file gives the CRS."""
    listing = "SELECT srs_id FROM main.gpkg_geometry_columns WHERE table_name = "
    ((number,),) = _run(dataset, listing + literal(table))
    ((staged_number,),) = _run(dataset, "SELECT srs_id FROM staged.gpkg_geometry_columns")
    if number == staged_number:
        return quoted(geometry)
    renumbered = "CAST(substr({g}, 1, 4) || x'{number}' || substr({g}, 9) AS BLOB)"
    return renumbered.format(g=quoted(geometry), number=struct.pack("<i", number).hex())


def _copy_geometry_tables(old: str, new: str, geometry: str, dataset: Any) -> None:
    """The index, the extent, and what the file says of Z, M and curves."""
    for part in _INDEX_PARTS:
        tables = {"old": f"rtree_{old}_{geometry}{part}", "new": f"rtree_{new}_{geometry}{part}"}
        _run(dataset, sql("DELETE FROM main.{new}", **tables))
        _run(dataset, sql("INSERT INTO main.{new} SELECT * FROM staged.{old}", **tables))
    update = "UPDATE main.{t} SET ({c}) = (SELECT {c} FROM staged.{t}) WHERE table_name = "
    for table, columns in (
        ("gpkg_contents", ["min_x", "min_y", "max_x", "max_y"]),
        ("gpkg_geometry_columns", ["z", "m"]),
    ):
        _run(dataset, sql(update, t=table, c=columns) + literal(new))
    extensions = (
        "INSERT OR IGNORE INTO main.gpkg_extensions SELECT {new}, column_name, extension_name, "
        "definition, scope FROM staged.gpkg_extensions WHERE extension_name GLOB 'gpkg_geom_*'"
    )
    _run(dataset, extensions.format(new=literal(new)))


def _put_in_place(copy: Any, name: str, dataset: Any) -> None:
    """Drop any table of this name, and give the name to the copy."""
    names = [dataset.GetLayer(index).GetName().lower() for index in range(dataset.GetLayerCount())]
    if name.lower() in names:
        _require(dataset.DeleteLayer(names.index(name.lower())) == ogr.OGRERR_NONE)
    dataset.ExecuteSQL(f"ALTER TABLE {copy.GetName()} RENAME TO {quoted(name)}")
    # The file is asked, since GDAL 3.3 goes on calling the layer by its old name.
    _require([name] in _run(dataset, "SELECT table_name FROM main.gpkg_contents"))


def _run(dataset: Any, statement: str) -> list[list[Any]]:
    """The rows of a statement, on GDAL's own connection."""
    gdal.ErrorReset()
    result = dataset.ExecuteSQL(statement)
    rows = []
    if result is not None:
        rows = [list(feature.items().values()) for feature in result]
        dataset.ReleaseResultSet(result)
    _require(gdal.GetLastErrorType() < gdal.CE_Failure)
    return rows


def _require(has_succeeded: bool) -> None:
    if not has_succeeded:
        raise _RefusedError


@contextmanager
def _interruptible(dataset: Any, feedback: QgsFeedback) -> Iterator[None]:
    interrupt = feedback.canceled.connect(dataset.AbortSQL, Qt.ConnectionType.DirectConnection)
    try:
        yield
    finally:
        feedback.canceled.disconnect(interrupt)


def _open_for_update(path: Path) -> Any:
    return gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE, ["GPKG"])
