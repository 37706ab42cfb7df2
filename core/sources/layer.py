"""Any layer, read through QGIS's features.

The time goes into calls on features, not into formulas. So the loops over features run inside
``map``, and one set of feature objects serves all batches.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Collection, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any

from osgeo import gdal, ogr
from qgis.core import NULL, QgsFeature, QgsGeometry, QgsProcessingFeedback, QgsWkbTypes
from qgis.PyQt.QtCore import QByteArray

from ..host.database import is_table, read_only, sql
from ..host.errors import RunError
from ..host.gdal_calls import calling_gdal
from ..host.wording import tr
from ..references.vertical_crs import axis_in_layer
from ..references.witnessing.evidence import Declared, HeightAxis
from ..values import field_names
from ..values.batch import BATCH_ROWS, Batch
from ..values.schema import Schema
from ..values.shapes import Shapes
from .snapshot import Snapshot
from .source import Batches, Source
from .time_zones import TimeZones

# Bounds a batch of large geometries, in memory and in time: about 100,000 vertices.
_BATCH_BYTES = 2_400_000
_FEW_ROWS = 256


class LayerSource(Source):
    manner = "features"

    def __init__(self, layer: Snapshot, log: QgsProcessingFeedback) -> None:
        super().__init__(layer.storage, layer.metadata, log)
        self._layer = layer
        self.count = layer.count
        self.whole_count = layer.stored_count
        self.is_selection = layer.subset.selected_only
        self._zones = TimeZones(layer, self.poll)
        self.schema = Schema(
            layer.fields,
            self.cells,
            key=layer.key,
            is_view=self._may_be_view(),
            utc_times=self._zones.utc_fields,
        )
        self.declared = Declared(format=layer.format, axis=self._stored_axis())
        # A layer of mixed types is not spatial to QGIS.
        types = self._find_types()
        if layer.is_spatial or types:
            self._add_geometry(types)

    def batches(self, only: Collection[int] | None = None) -> Batches:
        return self._batches(only, BATCH_ROWS)

    def small_batches(self) -> Batches:
        return self._batches(None, _FEW_ROWS)

    def _batches(self, only: Collection[int] | None, size: int) -> Batches:
        blanks = [QgsFeature() for _ in range(size)]
        read_into, read = self._layer.reader(only), 0
        while features := blanks[: self._fill(blanks, read_into)]:
            batch = Batch(
                _Ids(features), partial(_column, features), partial(_shapes, features), features
            )
            self._zones.restore(batch, read)
            read += len(features)
            yield batch
        is_file = self._layer.is_as_stored and self._layer.provider == "ogr"
        if is_file and read < self.count and read < (count := self._true_count()):
            raise RunError(
                tr(
                    "Only {0:,} of the input's {1:,} features could be read. The file may be "
                    "damaged, or may have changed: reload the layer and try again."
                ).format(read, count)
            )

    def _add_geometry(self, types: set[Any]) -> None:
        layer = self._layer
        has_z = any(map(QgsWkbTypes.hasZ, {layer.wkb_type, *types}))
        kind = QgsWkbTypes.addZ(layer.wkb_type) if has_z else layer.wkb_type
        if any(map(QgsWkbTypes.hasM, types)):
            kind = QgsWkbTypes.addM(kind)
        own_text = field_names.matching(layer.wkt_name, layer.fields.names())
        wkt_field = own_text[0] if layer.wkt_name and own_text else None
        self.schema = replace(
            self.schema, wkb_type=kind, crs=layer.crs, has_z=has_z, wkt_field=wkt_field
        )

    def _stored_axis(self) -> HeightAxis | None:
        layer = self._layer
        if not (layer.gdal_name and layer.crs.isValid()):
            return None
        return axis_in_layer(layer.gdal_name, self.storage.table if self.storage else "")

    def _may_be_view(self) -> bool:
        """Whether a GeoPackage's layer is a view or a query, or is not known to be neither."""
        if not (self._layer.is_geopackage and self.storage):
            return False
        if self.storage.is_query:
            return True
        with suppress(sqlite3.Error), closing(read_only(self.storage.path)) as database:
            return not is_table(database, self.storage.table)
        return True

    def _fill(self, blanks: list[QgsFeature], read_into: Callable[[QgsFeature], bool]) -> int:
        """Read the next batch into the first of the blanks, and say into how many."""
        if self.schema.has_points or not self.schema.has_geometry:
            return sum(iter(map(read_into, blanks).__next__, False))
        # Large geometries left over from a longer batch would otherwise pile up.
        for feature in filter(QgsFeature.hasGeometry, blanks):
            feature.clearGeometry()
        count = size = 0
        while count < len(blanks) and size < _BATCH_BYTES and read_into(blanks[count]):
            size += blanks[count].geometry().wkbSize()
            count += 1
        return count

    def _find_types(self) -> set[Any]:
        """Where the storage takes any geometry, QGIS reports the type of the first."""
        layer, feature, types = self._layer, QgsFeature(), set()
        if layer.wkb_type != QgsWkbTypes.Type.NoGeometry:
            is_mixed = layer.wkt_name or layer.wkb_type == QgsWkbTypes.Type.Unknown
            reading = iter(partial(layer.reader([]), feature), False)
            for _ in islice(reading, None if is_mixed or self._is_declared_mixed() else 100):
                self.poll()
                if feature.hasGeometry():
                    types.add(feature.geometry().wkbType())
        return types

    def _is_declared_mixed(self) -> bool:
        if not (self._layer.is_geopackage and self.storage):
            return False
        with calling_gdal():
            file = gdal.OpenEx(str(self.storage.path), gdal.OF_VECTOR)
            table = file.GetLayer(self.storage.table) if file else None
            return table is not None and ogr.GT_Flatten(table.GetGeomType()) == ogr.wkbUnknown

    def _true_count(self) -> int:
        """A GeoPackage's own tally may be out of date."""
        if self._layer.is_geopackage and self.storage:
            with suppress(sqlite3.Error), closing(read_only(self.storage.path)) as database:
                query = sql("SELECT count(*) FROM {t}", t=self.storage.table)
                return self._layer.subset.limited(database.execute(query).fetchone()[0])
        return self.count


class _Ids(Sequence[int]):
    """The features' ids, fetched only if asked for."""

    def __init__(self, features: list[QgsFeature]) -> None:
        self._features = features

    def __len__(self) -> int:
        return len(self._features)

    def __getitem__(self, row: Any) -> Any:
        return self._features[row].id()


def _column(features: list[QgsFeature], index: int) -> list[Any]:
    cells, null = list(map(itemgetter(index), features)), type(NULL)
    if null in set(map(type, cells)):
        return [None if type(cell) is null else cell for cell in cells]
    return cells


def _shapes(features: list[QgsFeature]) -> Shapes:
    geometries = map(QgsFeature.geometry, features)
    return Shapes.from_wkb(list(map(QByteArray.data, map(QgsGeometry.asWkb, geometries))))
