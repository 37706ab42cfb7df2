"""Geometry from a column of well-known text, in which each cell may name its CRS."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from contextlib import closing
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsGeometry,
    QgsWkbTypes,
)

from ..host.compat import is_text
from ..host.crs import CoordinateSystem
from ..host.errors import RunError
from ..host.wording import tr
from ..references.vertical_crs import axis_of_crs
from ..values.batch import Batch
from ..values.shapes import DEEPEST_NESTING, Shapes
from .source import Amended, Source

# PostGIS's form. Its code 0 means that the CRS is unknown, as no code does.
_SRID = re.compile(r"\s*SRID=(\d{1,9});", re.IGNORECASE)
_NO_SRID = 0


def wkt_field(source: Source) -> int | None:
    """The first field whose first values are WKT."""
    texts = [index for index, field in enumerate(source.schema.fields) if is_text(field)]
    if not texts:
        return None
    with closing(source.batches(texts)) as batches:
        batch = next(batches, None)
        if batch is None:
            return None
        for index in texts:
            cells = list(islice(filter(None, batch.column(index)), 20))
            geometries = [_parse(cell)[1] for cell in cells]
            if 2 * sum(not geometry.isNull() for geometry in geometries) > len(cells):
                return index
    return None


def srids_in(cells: Iterable[Any]) -> set[int]:
    """The codes of the CRSs that the cells name."""
    prefixes = (_SRID.match(cell) for cell in cells if isinstance(cell, str))
    return {int(prefix[1]) for prefix in prefixes if prefix}


def with_geometry(source: Source, index: int, declared: QgsCoordinateReferenceSystem) -> Source:
    """The source, with the geometries that this field spells.

    ``declared`` is the file's own CRS, which holds for the cells that name none.
    """
    codes, types = set(), set()
    for code, geometry in map(_parse, source.cells(index)):
        if not geometry.isNull():
            codes.add(code)
            types.add(geometry.wkbType())
    crs_by_code = _crs_by_code(codes, declared)
    crs = _common_crs(crs_by_code.values(), source)
    transforms = {
        code: QgsCoordinateTransform(own, crs, QgsCoordinateTransformContext())
        for code, own in crs_by_code.items()
    }
    kind = _common_type(types)

    def read(cell: Any) -> bytes:
        code, geometry = _parse(cell)
        if code not in transforms:
            return b""
        try:
            if not transforms[code].isShortCircuited():
                geometry.transform(transforms[code])
        except QgsCsException:
            return b""
        if QgsWkbTypes.isMultiType(kind):
            geometry.convertToMultiType()
        return bytes(geometry.asWkb().data())

    def amend(batch: Batch) -> Batch:
        batch.new_shapes = Shapes.from_wkb(list(map(read, batch.column(index))))
        return batch

    schema = replace(
        source.schema,
        wkb_type=kind,
        crs=crs if crs_by_code else declared,
        has_z=any(map(QgsWkbTypes.hasZ, types)),
        wkt_field=index,
        has_srids=bool(codes - {_NO_SRID}),
    )
    return Amended(source, schema, amend)


def _parse(cell: Any) -> tuple[int, QgsGeometry]:
    if not isinstance(cell, str):
        return _NO_SRID, QgsGeometry()
    prefix = _SRID.match(cell)
    code = int(prefix[1]) if prefix else _NO_SRID
    text = cell[prefix.end() if prefix else 0 :].strip().rstrip(";")
    # QGIS would take a cell that was cut short, perhaps within a number, or has a note at its end.
    is_whole = text.count("(") == text.count(")") and text[-5:].upper().endswith((")", "EMPTY"))
    return code, QgsGeometry.fromWkt(text) if is_whole and not _is_too_deep(text) else QgsGeometry()


def _is_too_deep(text: str) -> bool:
    """QGIS would take minutes over it, or crash."""
    if text.count("(") <= DEEPEST_NESTING:
        return False
    characters = np.frombuffer(text.encode("ascii", "ignore"), np.uint8)
    depths = np.cumsum(characters == ord("(")) - np.cumsum(characters == ord(")"))
    return bool(depths.max() > DEEPEST_NESTING)


def _crs_by_code(
    codes: Collection[int], declared: QgsCoordinateReferenceSystem
) -> dict[int, QgsCoordinateReferenceSystem]:
    """The CRS of the cells with each code. A code whose CRS cannot be known is left out."""
    named = {code: QgsCoordinateReferenceSystem(f"EPSG:{code}") for code in set(codes) - {_NO_SRID}}
    known = {code: crs for code, crs in named.items() if crs.isValid()}
    if not known and declared.isValid():
        return dict.fromkeys(codes, declared)
    if _NO_SRID in codes:
        if declared.isValid() or not named:
            known[_NO_SRID] = declared
        elif len(named) == len(known) == 1:
            (known[_NO_SRID],) = known.values()
    return known


def _common_crs(
    found: Collection[QgsCoordinateReferenceSystem], source: Source
) -> QgsCoordinateReferenceSystem:
    """The one CRS of all cells. For several it is WGS 84, which no zone's width limits."""
    first = next(iter(found), QgsCoordinateReferenceSystem())
    if all(crs == first for crs in found):
        return first
    names = ", ".join(sorted({crs.authid() or crs.description() for crs in found}))
    if any(map(_has_other_z, found)):
        raise RunError(
            tr(
                "The geometries are in several CRSs ({0}), which also differ in what Z means. "
                "Split the table, so that each part has one SRID."
            ).format(names)
        )
    source.log.pushInfo(
        tr("The geometries are in several CRSs ({0}), so all are put into EPSG:4326.").format(names)
    )
    return QgsCoordinateReferenceSystem("EPSG:4326")


def _has_other_z(crs: QgsCoordinateReferenceSystem) -> bool:
    axis = axis_of_crs(crs)
    return CoordinateSystem(crs).is_geocentric or bool(axis and axis.name)


def _common_type(types: Collection[Any]) -> Any:
    """The type of a layer that holds geometries of all these types."""
    flat = set(map(QgsWkbTypes.flatType, types))
    if len(flat) > 1:
        flat = set(map(QgsWkbTypes.multiType, flat))
    kind = flat.pop() if len(flat) == 1 else QgsWkbTypes.Type.Unknown
    if any(map(QgsWkbTypes.hasZ, types)):
        kind = QgsWkbTypes.addZ(kind)
    if any(map(QgsWkbTypes.hasM, types)):
        kind = QgsWkbTypes.addM(kind)
    return kind
