"""Geometry from a column of well-known text."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsWkbTypes

from ..values.batch import Batch
from ..values.shapes import Shapes
from .source import Amended, Source


def with_geometry(source: Source, index: int, crs: QgsCoordinateReferenceSystem) -> Source:
    """The source, with the geometries that this field spells."""
    types = {each.wkbType() for each in map(_parse, source.cells(index)) if not each.isNull()}
    flat = set(map(QgsWkbTypes.flatType, types))
    flat = flat if len(flat) == 1 else set(map(QgsWkbTypes.multiType, flat))
    kind = flat.pop() if len(flat) == 1 else QgsWkbTypes.Type.Unknown
    has_z = any(map(QgsWkbTypes.hasZ, types))
    kind = QgsWkbTypes.addZ(kind) if has_z else kind
    kind = QgsWkbTypes.addM(kind) if any(map(QgsWkbTypes.hasM, types)) else kind

    def amend(batch: Batch) -> None:
        geometries = list(map(_parse, batch.column(index)))
        for geometry in geometries if QgsWkbTypes.isMultiType(kind) else ():
            geometry.convertToMultiType()
        batch.new_shapes = Shapes.from_wkb([each.asWkb().data() for each in geometries])

    schema = replace(source.schema, wkb_type=kind, crs=crs, has_z=has_z, wkt_field=index)
    return Amended(source, schema, amend)


def _parse(cell: Any) -> QgsGeometry:
    return QgsGeometry.fromWkt(cell.strip()) if isinstance(cell, str) else QgsGeometry()
