"""A snapshot of a layer that any thread can read."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any
from urllib.parse import parse_qs, urlsplit

from qgis.core import (
    QgsExpressionContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
)

from ..host.files import history
from ..host.files.storage import Storage
from .source import Subset


class Snapshot:
    """Made in the layer's own thread. It stays readable if the layer changes or is removed.

    ``by_path`` says that the user named a file, and so has not chosen among its layers.
    """

    def __init__(self, layer: QgsVectorLayer, subset: Subset, by_path: bool = False) -> None:
        self.name = layer.name()
        self.subset = subset
        self.fields = QgsFields(layer.fields())
        self.crs = layer.crs()
        self.wkb_type = layer.wkbType()
        self.is_spatial = layer.isSpatial()
        self._describe_storage(layer, by_path)
        self._describe_text(layer)
        self._find_key(layer)
        self._choose_rows(layer)
        self._snapshot = QgsVectorLayerFeatureSource(layer)

    def reader(self, attributes: Collection[int] | None = None) -> Callable[[QgsFeature], bool]:
        """A function that reads the next chosen feature into its argument, or returns False.

        Features come in order, whether or not their geometry is valid.
        """
        request, subset = QgsFeatureRequest(), self.subset
        if subset.expression and self._selected is None:
            request.setFilterExpression(subset.expression)
            request.setExpressionContext(self._expression_context)
        elif attributes is not None:
            request.setSubsetOfAttributes(list(attributes))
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

    def close(self) -> None:
        """Let go of the file, which Windows would otherwise keep locked."""
        self._snapshot = None

    def _describe_storage(self, layer: QgsVectorLayer, by_path: bool) -> None:
        provider = layer.dataProvider()
        self.provider = layer.providerType()
        self.format = provider.storageType()
        self.is_geopackage = self.format == "GPKG"
        self.is_sheet = self.format in ("XLSX", "ODS", "XLS")
        self.stored_names = provider.fields().names()
        self.storage = Storage.of(layer)
        self.is_whole_file = by_path and self.provider == "ogr" and "|" not in layer.source()
        self.gdal_name = layer.source().partition("|")[0] if self.provider == "ogr" else ""
        self.has_open_options = bool(_uri_parts(layer).get("openOptions"))
        self.metadata = history.metadata_of(layer, self.storage.path if self.storage else None)

    def _describe_text(self, layer: QgsVectorLayer) -> None:
        self.encoding = layer.dataProvider().encoding() or ""
        self.is_text = self.provider == "delimitedtext" or self.format == "CSV"
        settings = parse_qs(urlsplit(layer.source()).query) if self.is_text else {}
        self.discarded_lines = settings.get("skipLines", ["0"])[0]
        usual_wkt_name = "WKT" if self.format == "CSV" else ""
        self.wkt_name = settings.get("wktField", [usual_wkt_name])[0]

    def _find_key(self, layer: QgsVectorLayer) -> None:
        keys = layer.primaryKeyAttributes()
        self.key = keys[0] if self.is_geopackage and len(keys) == 1 else None
        is_edited = self.key is not None and layer.editBuffer() is not None
        self._new_keys = _unsaved_keys(layer, keys[0]) if is_edited else {}

    def _choose_rows(self, layer: QgsVectorLayer) -> None:
        subset = self.subset
        expression = subset.parsed()
        self._expression_context = QgsExpressionContext()
        if subset.expression:
            self._expression_context = layer.createExpressionContext()
        self._selected = set(layer.selectedFeatureIds()) if subset.selected_only else None
        if self._selected is not None and subset.expression:
            # A request takes ids or an expression, not both.
            request = QgsFeatureRequest(expression, self._expression_context)
            self._selected &= {feature.id() for feature in layer.getFeatures(request)}
        # In a transaction, another layer of the same table may hold edits.
        is_shared = layer.dataProvider().transaction() is not None
        self.has_all_rows = not (is_filtered(layer) or layer.isModified() or is_shared)
        self.is_as_stored = (
            self.has_all_rows
            and not (subset.selected_only or subset.expression)
            and self.fields.names() == self.stored_names
        )
        self.stored_count = layer.featureCount()
        count = self.stored_count if self._selected is None else len(self._selected)
        self.count = subset.limited(count)


def is_filtered(layer: QgsVectorLayer) -> bool:
    """Whether the layer leaves out stored rows: by a query, or by their type of geometry."""
    return bool(layer.subsetString() or _uri_parts(layer).get("geometryType"))


def _uri_parts(layer: QgsVectorLayer) -> dict[str, Any]:
    return dict(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()))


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
