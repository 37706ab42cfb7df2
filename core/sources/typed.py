"""Fields of text as fields of numbers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..host.compat import DOUBLE, as_fields, new_field
from ..values.batch import Batch
from .source import Amended, Source


def with_types(source: Source, types: Mapping[int, Any]) -> Source:
    """The source, with these fields as integers or doubles. Other text in them becomes NULL."""

    def amend(batch: Batch) -> None:
        for index, kind in types.items():
            number = float if kind == DOUBLE else int
            batch.new_columns[index] = [_or_none(number, cell) for cell in batch.column(index)]

    fields = as_fields(
        new_field(field.name(), types[index]) if index in types else field
        for index, field in enumerate(source.schema.fields)
    )
    return Amended(source, replace(source.schema, fields=fields), amend)


def _or_none(number: type, cell: str) -> Any:
    try:
        return number(cell)
    except ValueError:
        return None
