"""What the loop needs of an input."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

from qgis.core import QgsExpression, QgsLayerMetadata, QgsProcessingFeedback

from ..host.errors import RunError, stop_if_cancelled
from ..host.storage import Storage
from ..host.wording import tr
from ..values.batch import Batch
from ..values.schema import Schema

Batches = Generator[Batch, None, None]


class Subset(NamedTuple):
    """Which of a layer's features to read."""

    selected_only: bool = False
    limit: int | None = None
    expression: str = ""

    def parsed(self) -> QgsExpression:
        expression = QgsExpression(self.expression)
        if self.expression and expression.hasParserError():
            raise RunError(
                tr("The feature filter is not valid: {0}").format(expression.parserErrorString())
            )
        return expression

    def limited(self, count: int) -> int:
        return count if self.limit is None else min(count, self.limit)


class Request(NamedTuple):
    """What is wanted of an input: the fields that the user ``named``, and the ``usual`` names of
    coordinates, help to find a header."""

    subset: Subset = Subset()
    named: Collection[str] = ()
    usual: Collection[str] = ()
    # If the sink makes features anyway, a source that has them is the quicker one.
    needs_features: bool = False


class Source:
    """A subclass sets ``schema`` and ``count``, which serves for progress, and reads batches."""

    manner: str
    schema: Schema
    count: int
    # Whether the ids are those under which QGIS shows the rows.
    has_layers_ids = True
    is_selection = False

    def __init__(
        self, storage: Storage | None, metadata: QgsLayerMetadata, log: QgsProcessingFeedback
    ) -> None:
        self.storage, self.metadata, self.log = storage, metadata, log

    def batches(self, only: Collection[int] | None = None) -> Batches:
        """All rows in order, from the start at each call. ``only`` these fields will be read."""
        raise NotImplementedError

    def cells(self, index: int) -> Iterator[Any]:
        """The values of one field, for a look ahead that a cancel can stop."""
        with closing(self.batches([index])) as batches:
            for batch in batches:
                self.poll()
                yield from batch.values(index)

    def poll(self) -> None:
        stop_if_cancelled(self.log)


class Amended(Source):
    """Another source under a new schema. ``amend`` changes each of its batches to match."""

    def __init__(self, inner: Source, schema: Schema, amend: Callable[[Batch], None]) -> None:
        super().__init__(inner.storage, inner.metadata, inner.log)
        self.manner, self.count = inner.manner, inner.count
        self.schema, self.has_layers_ids = replace(schema, peek=self.cells), inner.has_layers_ids
        self._inner, self._amend, self.is_selection = inner, amend, inner.is_selection

    def batches(self, only: Collection[int] | None = None) -> Batches:
        with closing(self._inner.batches()) as batches:
            for batch in batches:
                self._amend(batch)
                yield batch
