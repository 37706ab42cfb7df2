"""The steps that finish a GeoPackage. The long ones can be cancelled."""

from __future__ import annotations

import uuid
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsFeedback
from qgis.PyQt.QtCore import Qt


def quoted(name: str) -> str:
    """A name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def add_spatial_index(path: Path, feedback: QgsFeedback) -> None:
    """Index the file's one layer, if it has geometry."""
    dataset = _open_for_update(path)
    layer = dataset.GetLayer(0) if dataset and dataset.GetLayerCount() else None
    if layer is None or not layer.GetGeometryColumn():
        return
    names = (name.replace("'", "''") for name in (layer.GetName(), layer.GetGeometryColumn()))
    interrupt = feedback.canceled.connect(dataset.AbortSQL, Qt.ConnectionType.DirectConnection)
    try:
        result = dataset.ExecuteSQL("SELECT CreateSpatialIndex('{}', '{}')".format(*names))
        dataset.ReleaseResultSet(result)
    finally:
        feedback.canceled.disconnect(interrupt)


def copy_layer(source: Path, destination: Path, feedback: QgsFeedback) -> bool:
    """Copy a file's layer into a GeoPackage, and say whether that worked.

    It goes in under a temporary name, so that a layer of its own name stays until it is whole.
    """
    dataset, staged = _open_for_update(destination), gdal.OpenEx(str(source), gdal.OF_VECTOR)
    if dataset is None:
        return False
    name, temporary = staged.GetLayer(0).GetName(), f"unfinished_{uuid.uuid4().hex[:8]}"
    is_copied = False
    try:
        done = gdal.VectorTranslate(
            dataset,
            staged,
            options=["-preserve_fid", "-nln", temporary],
            callback=lambda *_: not feedback.isCanceled(),
        )
        is_copied = bool(done) and not feedback.isCanceled()
    finally:
        doomed = name if is_copied else temporary
        for index in reversed(range(dataset.GetLayerCount())):
            if dataset.GetLayer(index).GetName().lower() == doomed.lower():
                dataset.DeleteLayer(index)
    if is_copied:
        dataset.ExecuteSQL(f"ALTER TABLE {temporary} RENAME TO {quoted(name)}")
    return is_copied and dataset.GetLayerByName(temporary) is None


def _open_for_update(path: Path) -> Any:
    return gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE, ["GPKG"])
