"""The general route from source to sink: feature by feature, in batches.

The time goes into calls on features, not into formulas. So the loops over features run inside
``map``, and one set of feature objects serves all batches.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from itertools import repeat
from operator import itemgetter, setitem
from typing import Any

import numpy as np
from qgis.core import QgsFeature, QgsGeometry
from qgis.PyQt.QtCore import QByteArray

from ..host.errors import RunError
from ..runs.plan import Plan, Reshape
from ..values.batch import BATCH_ROWS, Batch, Results
from .sink import Sink

# Bounds a batch of large geometries, in memory and in time: about 100,000 vertices.
_BATCH_BYTES = 2_400_000


class _Ids(Sequence[int]):
    """The features' ids, fetched only if asked for."""

    def __init__(self, features: list[QgsFeature]) -> None:
        self._features = features

    def __len__(self) -> int:
        return len(self._features)

    def __getitem__(self, row: Any) -> Any:
        return self._features[row].id()


class FeatureRoute:
    """Works for every source and every sink."""

    manner = "feature by feature"

    def __init__(self, plan: Plan, sink: Sink, field_indices: list[int]) -> None:
        self._plan, self._sink, self._field_indices = plan, sink, field_indices
        self._features: list[QgsFeature] = []

    def batches(self) -> Generator[Batch, None, None]:
        plan, source = self._plan, self._plan.source
        needs_geometry = plan.reads_geometry or plan.reshape is not Reshape.NOTHING
        blanks = [QgsFeature() for _ in range(BATCH_ROWS)]
        read_into, read = source.reader(), 0
        while features := blanks[: self._fill(blanks, read_into)]:
            self._features, read = features, read + len(features)
            yield Batch(
                _Ids(features),
                {i: list(map(itemgetter(i), features)) for i in self._field_indices},
                _wkb_of(features) if needs_geometry else [],
            )
        if source.is_as_stored and source.provider == "ogr" and read < source.true_count():
            raise RunError(
                f"Only {read:,} of the input's {source.true_count():,} features could be read. "
                "The file may be damaged, or may have changed: reload the layer and try again."
            )

    def write(self, results: Results) -> None:
        """Write the batch that was read last."""
        features, plan = self._features, self._plan
        _call_all(QgsFeature.resizeAttributes, features, repeat(plan.fields.count()))
        for target, column in zip(plan.targets, results.columns):
            values = column.tolist()
            for row in np.flatnonzero(np.isnan(column)).tolist():
                values[row] = None
            _call_all(setitem, features, repeat(target.index), values)
        geometry = QgsGeometry()
        for feature, wkb in zip(features, results.geometries or ()):
            if wkb:
                geometry.fromWkb(wkb)
                feature.setGeometry(geometry)
            else:
                feature.clearGeometry()
        self._sink.add(features)

    def _fill(self, blanks: list[QgsFeature], read_into: Callable[[QgsFeature], bool]) -> int:
        """Read the next batch into the first of the blanks, and say into how many."""
        if self._plan.has_points or not self._plan.source.has_geometry:
            return sum(iter(map(read_into, blanks).__next__, False))
        # Large geometries left over from a longer batch would otherwise pile up.
        _call_all(QgsFeature.clearGeometry, self._features)
        count = size = 0
        while count < len(blanks) and size < _BATCH_BYTES and read_into(blanks[count]):
            size += blanks[count].geometry().wkbSize()
            count += 1
        return count


def _wkb_of(features: list[QgsFeature]) -> list[bytes]:
    return list(map(QByteArray.data, map(QgsGeometry.asWkb, map(QgsFeature.geometry, features))))


def _call_all(function: Callable[..., object], *arguments: Iterable[Any]) -> None:
    deque(map(function, *arguments), maxlen=0)
