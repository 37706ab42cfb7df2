"""Points or plain rows into a CSV file, as GDAL would write them but without making a feature."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from qgis.core import QgsProcessingFeedback

from ..host.compat import BOOLEAN, TEXT
from ..values.batch import Batch
from .formats import PLAIN_TYPES
from .writer import Target, Writer, typed_values

_NEEDS_QUOTES = '",;\t\n\r'


class CsvWriter(Writer):
    manner = "text"

    @staticmethod
    def suits(target: Target) -> bool:
        schema = target.format.schema
        is_plain = all(f.type() in PLAIN_TYPES and f.type() != BOOLEAN for f in schema.fields)
        is_simple = schema.has_points or not schema.has_geometry
        # GDAL has rules of its own for a file of one column.
        return is_plain and is_simple and target.encoding == "UTF-8" and schema.fields.count() > 1

    def __init__(self, target: Target, log: QgsProcessingFeedback) -> None:
        super().__init__(target, log)
        try:
            self._file = target.staging.path.open("w", encoding="utf-8", newline="")
        except OSError as error:
            raise target.failure(error) from error
        self._write([_quoted(self._format.fields.names())])

    def add(self, batch: Batch) -> None:
        columns = []
        for index, field in enumerate(self._schema.fields):
            values, is_text = typed_values(batch, index, field), field.type() == TEXT
            if None in values:
                values = ["" if cell is None else str(cell) for cell in values]
            elif not is_text:
                values = list(map(repr, values))
            columns.append(_quoted(values) if is_text else values)
        if (index := self._format.wkt_index) is not None:
            columns[index : index + 1] = [_quoted(self._format.wkt_cells(batch))]
        self._write(zip(*columns))

    def close(self) -> None:
        try:
            self._file.close()
        except OSError as error:
            raise self._target.failure(error) from error

    def abandon(self) -> None:
        with suppress(OSError):
            self._file.close()

    def _write(self, rows: Iterable[Sequence[str]]) -> None:
        try:
            self._file.write(os.linesep.join(map(",".join, rows)) + os.linesep)
        except OSError as error:
            raise self._target.failure(error) from error


def _quoted(cells: Sequence[Any]) -> Sequence[str]:
    joined = "".join(cells)
    if not any(sign in joined for sign in _NEEDS_QUOTES):
        return cells
    needs = re.compile(f"[{_NEEDS_QUOTES}]").search
    return ['"' + cell.replace('"', '""') + '"' if needs(cell) else cell for cell in cells]
