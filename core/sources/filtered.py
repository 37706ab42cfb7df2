"""The rows of a table that an expression selects."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import closing
from dataclasses import replace

from qgis.core import QgsExpressionContext, QgsFeature

from ..values.batch import Batch
from .source import Batches, Source, Subset


class Filtered(Source):
    """For a source without geometry that QGIS has not opened, and so cannot filter."""

    has_layers_ids = False

    def __init__(self, inner: Source, subset: Subset) -> None:
        super().__init__(inner.storage, inner.metadata, inner.log)
        self._inner, self._subset, self.manner = inner, subset, inner.manner
        self.schema, self.count = replace(inner.schema, peek=self.cells), inner.count
        self._expression = subset.parsed()

    def batches(self, only: Collection[int] | None = None) -> Batches:
        feature, context, taken = QgsFeature(self.schema.fields), QgsExpressionContext(), 0
        context.setFields(self.schema.fields)
        with closing(self._inner.batches()) as batches:
            for batch in batches:
                self.poll()
                rows, columns = [], list(map(batch.values, range(self.schema.fields.count())))
                for number, *cells in zip(batch.ids, *columns):
                    feature.setId(number)
                    feature.setAttributes(cells)
                    context.setFeature(feature)
                    if self._expression.evaluate(context):
                        rows.append((number, *cells))
                if rows := rows[: self._subset.limited(taken + len(rows)) - taken]:
                    ids, *kept = zip(*rows)
                    taken += len(rows)
                    yield Batch(ids, kept.__getitem__)
