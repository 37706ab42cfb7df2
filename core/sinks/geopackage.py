"""The steps that finish a GeoPackage. The long ones can be cancelled."""

from __future__ import annotations

import uuid
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import QgsFeedback
from qgis.PyQt.QtCore import Qt

from ..host.database import inspect_before_writing, quoted, sql


def add_spatial_index(path: Path, feedback: QgsFeedback) -> None:
    """Index the file's one layer, if it has geometry. QGIS writes a missing point as empty."""
    dataset = _open_for_update(path)
    layer = dataset.GetLayer(0) if dataset and dataset.GetLayerCount() else None
    if layer is None or not layer.GetGeometryColumn():
        return
    names = (name.replace("'", "''") for name in (layer.GetName(), layer.GetGeometryColumn()))
    interrupt = feedback.canceled.connect(dataset.AbortSQL, Qt.ConnectionType.DirectConnection)
    try:
        if ogr.GT_Flatten(layer.GetGeomType()) == ogr.wkbPoint:
            clear = "UPDATE {t} SET {g} = NULL WHERE ST_IsEmpty({g})"
            dataset.ExecuteSQL(sql(clear, t=layer.GetName(), g=layer.GetGeometryColumn()))
        result = dataset.ExecuteSQL("SELECT CreateSpatialIndex('{}', '{}')".format(*names))
        dataset.ReleaseResultSet(result)
    finally:
        feedback.canceled.disconnect(interrupt)


def layer_names(path: Path) -> list[str]:
    """The vector layers and rasters in a GeoPackage."""
    rows = inspect_before_writing(path, "SELECT table_name FROM gpkg_contents")
    return [name for (name,) in rows]


def copy_layer(source: Path, destination: Path, feedback: QgsFeedback) -> bool:
    """Copy a file's layer into a GeoPackage, and say whether that worked.

    It goes in under a temporary name, so that a layer of its own name stays until it is whole.
    """
    dataset, staged = _open_for_update(destination), gdal.OpenEx(str(source), gdal.OF_VECTOR)
    if dataset is None:
        return False
    name, temporary = staged.GetLayer(0).GetName(), f"unfinished_{uuid.uuid4().hex[:8]}"
    is_swapped = False
    try:
        options = ["-preserve_fid", "-nln", temporary]
        is_copied = (
            gdal.VectorTranslate(
                dataset, staged, options=options, callback=lambda *_: not feedback.isCanceled()
            )
            is not None
        )
        dataset = None  # GDAL finishes the table on closing
        if is_copied and not feedback.isCanceled():
            is_swapped = _swap(destination, temporary, name, staged.GetLayer(0).GetFeatureCount())
    finally:
        dataset = None
        if not is_swapped and (dataset := _open_for_update(destination)) is not None:
            _delete(dataset, temporary)
    return is_swapped


def _swap(path: Path, temporary: str, name: str, count: int) -> bool:
    """Drop the old table and rename the new one in one transaction, which closing rolls back."""
    dataset = _open_for_update(path)
    layer = None if dataset is None else dataset.GetLayerByName(temporary)
    if layer is None or layer.GetFeatureCount() != count:
        return False
    # Otherwise SQLite refuses to rename while any view lacks a table, as those of the old one do.
    dataset.ExecuteSQL("PRAGMA legacy_alter_table = ON")
    if dataset.StartTransaction() or not _delete(dataset, name):
        return False
    dataset.ExecuteSQL(f"ALTER TABLE {temporary} RENAME TO {quoted(name)}")
    return layer.GetName() == name and not dataset.CommitTransaction()


def _delete(dataset: Any, name: str) -> bool:
    names = [dataset.GetLayer(index).GetName().lower() for index in range(dataset.GetLayerCount())]
    return name.lower() not in names or not dataset.DeleteLayer(names.index(name.lower()))


def _open_for_update(path: Path) -> Any:
    return gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE, ["GPKG"])
