"""The general route from source to sink: feature by feature, in batches."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from itertools import islice

import numpy as np
from qgis.core import QgsFeature

from .batch import BATCH_ROWS, Batch, Results
from .errors import RunError
from .plan import Plan, Reshape
from .writing.sink import Sink

# Bounds a batch of large geometries, in memory and in time: about 100,000 vertices.
_BATCH_BYTES = 2_400_000


class FeatureRoute:
    """Works for every source and every sink."""

    def __init__(self, plan: Plan, sink: Sink, field_indices: list[int]) -> None:
        self._plan, self._sink, self._field_indices = plan, sink, field_indices
        self._features: list[QgsFeature] = []

    def batches(self) -> Generator[Batch, None, None]:
        plan, source = self._plan, self._plan.source
        needs_geometry = plan.reads_geometry or plan.reshape is not Reshape.NOTHING
        remaining, read = source.features(), 0
        while features := self._take(remaining):
            self._features, read = features, read + len(features)
            yield Batch(
                [feature.id() for feature in features],
                {i: [feature[i] for feature in features] for i in self._field_indices},
                [feature.geometry() for feature in features] if needs_geometry else [],
            )
        if source.is_as_stored and source.provider == "ogr" and read < source.count:
            raise RunError(
                f"Only {read:,} of the input's {source.count:,} features could be read. "
                "The file may be damaged, or may have changed: reload the layer and try again."
            )

    def write(self, results: Results) -> None:
        """Write the batch that was read last."""
        features, plan = self._features, self._plan
        if added := plan.fields.count() - plan.source.fields.count():
            for feature in features:
                feature.padAttributes(added)
        for target, column in zip(plan.targets, results.columns):
            index = target.index
            for feature, value in zip(features, np.where(column == column, column, None).tolist()):
                feature.setAttribute(index, value)
        for feature, geometry in zip(features, results.geometries or ()):
            feature.setGeometry(geometry)
        self._sink.add(features)

    def _take(self, remaining: Iterator[QgsFeature]) -> list[QgsFeature]:
        if self._plan.has_points or not self._plan.source.has_geometry:
            return list(islice(remaining, BATCH_ROWS))
        features, size = [], 0
        for feature in islice(remaining, BATCH_ROWS):
            features.append(feature)
            size += feature.geometry().wkbSize()
            if size > _BATCH_BYTES:
                break
        return features
