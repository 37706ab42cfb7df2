"""The cells of a CSV file, whichever writer fills it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qgis.core import QgsGeometry

from ..values.batch import Batch
from ..values.schema import Schema


def wkt_cells(batch: Batch, schema: Schema, replaces_cells: bool) -> Sequence[str]:
    """Each row's geometry as text. With ``replaces_cells`` it goes where it was read from.

    There a cell that could not be read stays as it came, and so does the CRS that a cell names.
    """
    texts = _as_wkt(batch.shapes.wkb())
    if not replaces_cells or schema.wkt_field is None:
        return texts
    old_cells = [cell or "" for cell in batch.values(schema.wkt_field)]
    if schema.has_srids:
        if batch.shapes is batch.shapes_as_read:
            return old_cells
        authority, _, code = schema.crs.authid().partition(":")
        if authority == "EPSG":
            texts = [f"SRID={code};{text}" if text else "" for text in texts]
    rows = zip(texts, old_cells, batch.shapes_as_read.present.tolist())
    return [text if was_read else old_cell for text, old_cell, was_read in rows]


def _as_wkt(blobs: Sequence[bytes]) -> list[str]:
    geometry = QgsGeometry()
    texts = []
    for wkb in blobs:
        if wkb:
            geometry.fromWkb(wkb)
        texts.append(geometry.asWkt(17) if wkb else "")
    # Older QGIS writes PointZ, which GDAL does not read.
    return re.sub(r"(?<=[a-z])(?=ZM|Z|M )", " ", "\n".join(texts)).split("\n")
