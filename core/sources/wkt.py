"""Geometry from a column of well-known text."""

from __future__ import annotations

import re
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsWkbTypes

from ..host.compat import is_text
from ..values.batch import Batch
from ..values.shapes import Shapes
from .source import Amended, Source

_SRID = re.compile(r"^\s*SRID=(\d+);")


def wkt_field(source: Source) -> int | None:
    """The first field whose first values are WKT."""
    texts = [index for index, field in enumerate(source.schema.fields) if is_text(field)]
    with closing(source.batches(texts)) as batches:
        batch = next(batches, None) if texts else None
        for index in texts if batch else ():
            cells = list(islice(filter(None, batch.column(index) if batch else ()), 20))
            if cells and 2 * sum(not _parse(cell).isNull() for cell in cells) > len(cells):
                return index
    return None


def with_geometry(source: Source, index: int, crs: QgsCoordinateReferenceSystem) -> Source:
    """The source, with the geometries that this field spells. PostGIS's form brings its CRS."""
    first = next(filter(None, source.cells(index)), "")
    if not crs.isValid() and (code := _SRID.match(str(first))):
        crs = QgsCoordinateReferenceSystem(f"EPSG:{code[1]}")
    types = {each.wkbType() for each in map(_parse, source.cells(index)) if not each.isNull()}
    flat = set(map(QgsWkbTypes.flatType, types))
    flat = flat if len(flat) == 1 else set(map(QgsWkbTypes.multiType, flat))
    kind = flat.pop() if len(flat) == 1 else QgsWkbTypes.Type.Unknown
    has_z = any(map(QgsWkbTypes.hasZ, types))
    kind = QgsWkbTypes.addZ(kind) if has_z else kind
    kind = QgsWkbTypes.addM(kind) if any(map(QgsWkbTypes.hasM, types)) else kind

    def amend(batch: Batch) -> Batch:
        geometries = list(map(_parse, batch.column(index)))
        for geometry in geometries if QgsWkbTypes.isMultiType(kind) else ():
            geometry.convertToMultiType()
        batch.new_shapes = Shapes.from_wkb([each.asWkb().data() for each in geometries])
        return batch

    schema = replace(source.schema, wkb_type=kind, crs=crs, has_z=has_z, wkt_field=index)
    return Amended(source, schema, amend)


def _parse(cell: Any) -> QgsGeometry:
    return (
        QgsGeometry.fromWkt(_SRID.sub("", cell).strip()) if isinstance(cell, str) else QgsGeometry()
    )
