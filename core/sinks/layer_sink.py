"""Output through Processing's own sink: a memory layer, or a table in a database."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsLayerMetadata,
    QgsProcessingContext,
    QgsProcessingFeedback,
)

from ..host.compat import UNWRITABLE_TYPES, as_fields, open_quietly
from ..host.errors import RunError
from ..host.files.run_scope import refuse_to_replace_inputs
from ..host.files.storage import PROVIDER_URI, Storage
from ..host.wording import tr
from ..references.label import lost_height_axis
from ..references.vertical_crs import crs_that_keeps_heights
from ..values.batch import Batch
from ..values.schema import Schema
from .features import FeatureMaker
from .text_fields import TextFields


class LayerSink:
    """``create(fields, wkb_type, crs)`` returns Processing's sink and its id."""

    missing_z = math.nan
    needs_features = True
    manner = "features"
    keeps_lines = False

    def __init__(
        self,
        create: Callable[..., tuple[Any, str]],
        context: QgsProcessingContext,
        storage: Storage | None,
    ) -> None:
        self._create = create
        self._context = context
        self._storage = storage
        self._count = 0
        self._sink: Any = None
        self._id = ""
        self.names: list[str] = []

    def open(self, schema: Schema, origin: Storage | None, log: QgsProcessingFeedback) -> None:
        if self._storage:
            refuse_to_replace_inputs(self._storage)
        self.names = schema.names
        self._log = log
        self._maker = FeatureMaker(schema)
        self._text_fields = TextFields(schema, UNWRITABLE_TYPES)
        self._text_fields.report(log)
        fields = as_fields(self._text_fields.fields)
        crs = crs_that_keeps_heights(schema.crs_with_heights, schema.crs)
        if schema.crs_with_heights and crs is None:
            log.pushInfo(lost_height_axis())
        self._sink, self._id = self._create(fields, schema.wkb_type, crs or schema.crs)
        if self._sink is None:
            raise RunError(tr("The output cannot be created. Give a file or a temporary layer."))

    def add(self, batch: Batch) -> None:
        features = self._maker.features(batch)
        self._text_fields.adapt(features)
        self._check(self._sink.addFeatures(features, QgsFeatureSink.Flag.FastInsert))
        self._count += len(features)

    def finish(self, metadata: QgsLayerMetadata) -> str:
        self._check(self._sink.flushBuffer())
        self._sink = None
        layer = self._context.temporaryLayerStore().mapLayer(self._id)
        if layer is None or layer.providerType() != "memory":
            self._verify()
        if layer is not None:
            layer.setMetadata(metadata)
        return self._id

    def discard(self) -> None:
        self._sink = None
        to_load = self._context.layersToLoadOnCompletion()
        if to_load.pop(self._id, None) is not None:
            self._context.setLayersToLoadOnCompletion(to_load)
        store = self._context.temporaryLayerStore()
        layer = store.mapLayer(self._id)
        if layer is not None and layer.providerType() == "memory":
            store.removeMapLayer(self._id)
        elif self._id:
            self._log.reportError(
                tr("The output table is incomplete. Delete it from its database.")
            )

    def _verify(self) -> None:
        """A database's sink may report success for rows that it has rolled back."""
        if (stored := self._context.temporaryLayerStore().mapLayer(self._id)) is not None:
            layer = open_quietly(stored.source(), stored.providerType())
        elif named := PROVIDER_URI.fullmatch(self._id):
            layer = open_quietly(named[2], named[1].replace("postgis", "postgres"))
        else:
            layer = open_quietly(self._id)
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry).setNoAttributes()
        if (found := sum(1 for _ in layer.getFeatures(request))) != self._count:
            raise RunError(
                tr(
                    "Only {0:,} of {1:,} rows reached the output table. The database has "
                    "refused a row, or another program has locked it. Try a GeoPackage as "
                    "output."
                ).format(found, self._count)
            )

    def _check(self, succeeded: bool) -> None:
        if not succeeded:
            raise RunError(
                tr(
                    "Of {0:,} rows not all could be written: {1} Try a GeoPackage as output."
                ).format(self._count, self._sink.lastError())
            )
