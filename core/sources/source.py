"""What the loop needs of an input."""

from __future__ import annotations

from collections.abc import Callable, Collection, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from qgis.core import QgsExpression, QgsLayerMetadata, QgsProcessingFeedback

from ..host.compat import is_text
from ..host.errors import RunError, stop_if_cancelled
from ..host.files.run_scope import note_input
from ..host.files.storage import Storage
from ..host.wording import tr
from ..references.record import checked_against
from ..references.reference import Reference
from ..references.vertical_crs import gather_evidence
from ..references.witnessing.descriptions import describes_others
from ..references.witnessing.evidence import Declared, Evidence
from ..values.batch import Batch
from ..values.schema import Schema

Batches = Generator[Batch, None, None]


class Subset(NamedTuple):
    """Which of a layer's features to read."""

    selected_only: bool = False
    limit: int | None = None
    expression: str = ""

    @property
    def plain_limit(self) -> int | None:
        """The limit, if it counts from the first row on."""
        return None if self.selected_only or self.expression else self.limit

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
    encoding: str = ""
    # Whether a column of WKT is to become the geometry of a table that has none.
    needs_geometry: bool = False


class Source:
    """A subclass sets ``schema`` and ``count``, which serves for progress, and reads batches."""

    manner: str
    schema: Schema
    count: int
    # That of the whole layer, if it is known and only some rows are read.
    whole_count = 0
    # Whether the ids are those under which QGIS shows the rows.
    has_layers_ids = True
    is_selection = False
    # Whether its text is to be typed even if nobody asks.
    has_numbers_as_text = False
    # Whether each of its angles is known to be whole, in degrees and in one field.
    has_plain_positions = False
    # What its file says of itself.
    declared = Declared()
    # Where each batch says what its heights are on: all such references, and a file on each.
    references: Mapping[Reference | None, str] = {}

    def __init__(
        self, storage: Storage | None, metadata: QgsLayerMetadata, log: QgsProcessingFeedback
    ) -> None:
        note_input(storage)
        self.storage = storage
        self.metadata = metadata
        self.log = log

    def batches(self, only: Collection[int] | None = None) -> Batches:
        """All rows in order, from the start at each call. ``only`` these fields will be read."""
        raise NotImplementedError

    def small_batches(self) -> Batches:
        """The same rows, for a look at the first few, in whatever batches make that cheapest."""
        return self.batches()

    def evidence(self) -> Evidence:
        """All that it shows of what its heights are on."""
        names = self.schema.names
        declared = self.declared._replace(texts=self._describing_texts)
        evidence = gather_evidence(self.schema.crs, self.metadata, declared, names)
        rows = max(self.count, self.whole_count)
        return evidence._replace(record=checked_against(dict(evidence.record), names, rows))

    @cached_property
    def _describing_texts(self) -> dict[str, list[str]]:
        fields = enumerate(self.schema.fields)
        indices = [i for i, field in fields if is_text(field) and describes_others(field.name())]
        if not indices:
            return {}
        with closing(self.small_batches()) as batches:
            for batch in batches:
                cells = {self.schema.names[i]: filter(None, batch.values(i)) for i in indices}
                return {name: list(dict.fromkeys(map(str, own))) for name, own in cells.items()}
        return {}

    def cells(self, index: int) -> Iterator[Any]:
        """The values of one field, for a look ahead that a cancel can stop."""
        with closing(self.batches([index])) as batches:
            for batch in batches:
                self.poll()
                yield from batch.values(index)

    def share_read(self, rows: int) -> float:
        """How far the reading has come, once it has yielded this many rows."""
        return rows / max(self.count, rows, 1)

    def poll(self) -> None:
        stop_if_cancelled(self.log)


class Amended(Source):
    """Another source under a new schema. ``amend`` gives the batch to use for each of its own."""

    def __init__(self, inner: Source, schema: Schema, amend: Callable[[Batch], Batch]) -> None:
        super().__init__(inner.storage, inner.metadata, inner.log)
        self.manner = inner.manner
        self.count = inner.count
        self.whole_count = inner.whole_count
        self.is_selection = inner.is_selection
        self.has_layers_ids = inner.has_layers_ids
        self.has_numbers_as_text = inner.has_numbers_as_text
        self.declared = inner.declared
        self.schema = replace(schema, peek=self.cells)
        self._inner = inner
        self._amend = amend

    def batches(self, only: Collection[int] | None = None) -> Batches:
        with closing(self._inner.batches()) as batches:
            yield from filter(len, map(self._amend, batches))
