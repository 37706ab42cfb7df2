"""The input of a run: a snapshot of a layer that any thread can read."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from itertools import islice
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit

from osgeo import gdal, ogr
from qgis.core import (
    QgsExpression,
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ..host import history
from ..host.database import read_only, sql
from ..host.errors import RunError
from ..host.gdal_calls import calling_gdal
from ..host.storage import Storage


class Subset(NamedTuple):
    """Which of a layer's features to read."""

    selected_only: bool = False
    limit: int | None = None
    expression: str = ""


class Source:
    """Made in the layer's own thread. It stays readable if the layer changes or is removed."""

    def __init__(self, layer: QgsVectorLayer, subset: Subset) -> None:
        provider = layer.dataProvider()
        self.provider, self.subset = layer.providerType(), subset
        self.fields, self.crs = QgsFields(layer.fields()), layer.crs()
        self.stored_names = provider.fields().names()
        self.encoding = provider.encoding() or ""
        parts = QgsProviderRegistry.instance().decodeUri(self.provider, layer.source())
        self.storage = Storage.of(layer)
        self.path = self.storage.path if self.storage else None
        self.layer_name = self.storage.table if self.storage else ""
        self.has_open_options = bool(parts.get("openOptions"))
        self.metadata = history.metadata_of(layer, self.path)
        keys = layer.primaryKeyAttributes()
        self.is_geopackage = provider.storageType() == "GPKG"
        self.key = self.fields[keys[0]].name() if self.is_geopackage and len(keys) == 1 else None
        is_edited = self.key and layer.editBuffer() is not None
        self._new_keys = _unsaved_keys(layer, keys[0]) if is_edited else {}
        self.is_text = self.provider == "delimitedtext" or provider.storageType() == "CSV"
        settings = parse_qs(urlsplit(layer.source()).query) if self.is_text else {}
        self.discarded_lines = settings.get("skipLines", ["0"])[0]
        # Where the storage takes any geometry, QGIS reports the type of the first.
        self._takes_any_type = "wktField" in settings or provider.storageType() == "CSV"
        if self.is_geopackage:
            self._takes_any_type = self._has_any_type()
        # Set on a tidy copy of a text file: ids are not the layer's, and some rows may be suspect.
        self.is_copy = False
        self.problem_field: str | None = None

        self._snapshot = QgsVectorLayerFeatureSource(layer)
        self._selected = set(layer.selectedFeatureIds()) if subset.selected_only else None
        self._expression_context = (
            layer.createExpressionContext() if subset.expression else QgsExpressionContext()
        )
        if subset.expression and (expression := QgsExpression(subset.expression)).hasParserError():
            raise RunError(f"The feature filter is not valid: {expression.parserErrorString()}")
        if self._selected is not None and subset.expression:
            # A request takes ids or an expression, not both.
            request = QgsFeatureRequest(expression, self._expression_context)
            self._selected &= {feature.id() for feature in layer.getFeatures(request)}
        # In a transaction, another layer of the same table may hold edits.
        is_shared = provider.transaction() is not None
        self.has_all_rows = not (layer.subsetString() or layer.isModified() or is_shared)
        self.is_as_stored = (
            self.has_all_rows
            and not (subset.selected_only or subset.expression)
            and self.fields.names() == self.stored_names
        )
        self.stored_count = layer.featureCount()
        count = self.stored_count if self._selected is None else len(self._selected)
        self.count = count if subset.limit is None else min(count, subset.limit)

        self.wkb_type = layer.wkbType()
        # A layer of mixed types is not spatial to QGIS, and its type says nothing about Z.
        sample = () if self.wkb_type == QgsWkbTypes.Type.NoGeometry else self.features([])
        types = {f.geometry().wkbType() for f in islice(sample, 100) if f.hasGeometry()}
        self.has_geometry = layer.isSpatial() or bool(types)
        self.has_z = any(map(QgsWkbTypes.hasZ, {self.wkb_type, *types}))

    def find_dimensions(self, poll: Callable[[], None]) -> None:
        """Add Z and M to the type if any feature has them. ``poll`` may raise to stop it."""
        if self.has_geometry and (
            self._takes_any_type or self.wkb_type == QgsWkbTypes.Type.Unknown
        ):
            types = set()
            for feature in self.features([]):
                poll()
                types.add(feature.geometry().wkbType())
            self.has_z |= any(map(QgsWkbTypes.hasZ, types))
            if any(map(QgsWkbTypes.hasM, types)):
                self.wkb_type = QgsWkbTypes.addM(self.wkb_type)

    def reader(self, attributes: list[int] | None = None) -> Callable[[QgsFeature], bool]:
        """A function that reads the next chosen feature into its argument, or returns False.

        Features come in order, whether or not their geometry is valid.
        """
        request, subset = QgsFeatureRequest(), self.subset
        if subset.expression and self._selected is None:
            request.setFilterExpression(subset.expression)
            request.setExpressionContext(self._expression_context)
        elif attributes is not None:
            request.setSubsetOfAttributes(attributes)
        if self._selected is not None:
            request.setFilterFids(sorted(self._selected))
            if self.provider == "memory":  # which returns a set of ids in hash order
                request.addOrderBy("$id")
        if subset.limit is not None:
            request.setLimit(subset.limit)
        read_into = self._snapshot.getFeatures(request).nextFeature

        def read_with_key(feature: QgsFeature) -> bool:
            if (is_read := read_into(feature)) and feature.id() in self._new_keys:
                feature[self.key] = self._new_keys[feature.id()]
            return is_read

        return read_with_key if self._new_keys else read_into

    def features(self, attributes: list[int]) -> Iterator[QgsFeature]:
        """The chosen features with these attributes. Each replaces the one before."""
        read_into, feature = self.reader(attributes), QgsFeature()
        while read_into(feature):
            yield feature

    def close(self) -> None:
        """Let go of the file, which Windows would otherwise keep locked."""
        self._snapshot = None

    def true_count(self) -> int:
        """How many features there are to read. A GeoPackage's own tally may be out of date."""
        count = self.stored_count
        if self.is_geopackage and self.path:
            with suppress(sqlite3.Error), closing(read_only(self.path)) as database:
                query = sql("SELECT count(*) FROM {t}", t=self.layer_name)
                (count,) = database.execute(query).fetchone()
        return count if self.subset.limit is None else min(count, self.subset.limit)

    def _has_any_type(self) -> bool:
        """QGIS does not tell the declared type of a GeoPackage's geometry."""
        with calling_gdal():
            file = gdal.OpenEx(str(self.path), gdal.OF_VECTOR)
            table = file.GetLayer(self.layer_name) if file else None
            return table is not None and ogr.GT_Flatten(table.GetGeomType()) == ogr.wkbUnknown


def _unsaved_keys(layer: QgsVectorLayer, index: int) -> dict[int, int]:
    """For each new feature whose key is "Autogenerate", NULL or taken, the next free one."""
    provider, added = layer.dataProvider(), layer.editBuffer().addedFeatures()
    keys = {number: added[number][index] for number in sorted(added, reverse=True)}
    wished = [key for key in keys.values() if isinstance(key, int)]
    taken = {each.id() for each in provider.getFeatures(QgsFeatureRequest().setFilterFids(wished))}
    stored = provider.maximumValue(index)
    free, renumbered = max([stored if isinstance(stored, int) else 0, *wished]) + 1, {}
    for number, key in keys.items():
        if isinstance(key, int) and key not in taken:
            taken.add(key)
        else:
            renumbered[number], free = free, free + 1
    return renumbered
