"""The table in a text file or a worksheet, as batches of text."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import closing

from qgis.core import (
    QgsLayerMetadata,
    QgsProcessingFeedback,
)

from ...host.compat import TEXT, as_fields, new_field
from ...host.errors import RunError
from ...host.files.storage import Storage
from ...host.wording import tr
from ...values import field_names
from ...values.batch import Batch
from ...values.schema import Schema
from ..source import Batches, Source
from .table import Table
from .text_files import MOST_COLUMNS


class TableSource(Source):
    manner = "text"
    has_layers_ids = False

    def __init__(
        self, table: Table, metadata: QgsLayerMetadata, log: QgsProcessingFeedback
    ) -> None:
        super().__init__(Storage(table.path), metadata, log)
        self._table, self.count, names = table, table.row_count, list(table.layout.names)
        if not 0 < len(names) <= MOST_COLUMNS:
            raise RunError(
                tr(
                    "{0} has {1:,} columns, so it is no table of points. Choose a file with one "
                    "point on each line."
                ).format(table.path.name, len(names))
            )
        problems = len(names) if table.has_problems else None
        names += [field_names.unused("problem", names)] * table.has_problems
        fields = as_fields(new_field(name, TEXT) for name in names)
        self.declared = table.declared
        self.schema = Schema(
            fields, self.cells, problem_field=problems, advice=table.doubt, original=table.original
        )

    def batches(self, only: Collection[int] | None = None) -> Batches:
        first = 1
        with closing(self._table.blocks()) as blocks:
            for count, read_column in blocks:
                yield Batch(range(first, first + count), read_column)
                first += count
