"""A batch as QGIS's features. The loops over them run inside ``map``, which is the quick way."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from itertools import repeat
from operator import setitem
from typing import Any

from qgis.core import QgsFeature, QgsGeometry

from ..values.batch import Batch
from ..values.schema import Schema


class FeatureMaker:
    """One set of feature objects serves all batches."""

    def __init__(self, schema: Schema) -> None:
        self._width, self._has_geometry = schema.fields.count(), schema.has_geometry
        self._blanks: list[QgsFeature] = []

    def features(self, batch: Batch) -> list[QgsFeature]:
        features, shapes = batch.features, batch.new_shapes
        if features is None:
            self._blanks += (QgsFeature() for _ in range(len(batch) - len(self._blanks)))
            features = self._blanks[: len(batch)]
            rows = zip(*map(batch.values, range(self._width)))
            _call_all(QgsFeature.setAttributes, features, map(list, rows))
            shapes = batch.shapes if self._has_geometry else None
        else:
            _call_all(QgsFeature.resizeAttributes, features, repeat(self._width))
            for index in batch.new_columns:
                _call_all(setitem, features, repeat(index), batch.values(index))
        geometry = QgsGeometry()
        for feature, wkb in zip(features, shapes.wkb() if shapes else ()):
            if wkb:
                geometry.fromWkb(wkb)
                feature.setGeometry(geometry)
            else:
                feature.clearGeometry()
        return features


def _call_all(function: Callable[..., object], *arguments: Iterable[Any]) -> None:
    deque(map(function, *arguments), maxlen=0)
