"""Speaking to a GeoPackage through SQLite itself."""

from __future__ import annotations

import sqlite3
from collections.abc import Sequence
from pathlib import Path
from typing import Any

# The limit of SQLite before 3.32.
_MOST_VARIABLES = 999
# Whether the cell {0} is a real moment, in GeoPackage's form for UTC.
IS_UTC = (
    "({0} IS strftime('%Y-%m-%dT%H:%M:%fZ', {0}, '+0 days') "
    "OR {0} IS strftime('%Y-%m-%dT%H:%M:%SZ', {0}, '+0 days'))"
)


def quoted(name: str) -> str:
    """A name as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def sql(template: str, **names: str | Sequence[str]) -> str:
    """The statement with its identifiers, or lists of them, quoted."""
    lists = {key: [name] if isinstance(name, str) else name for key, name in names.items()}
    return template.format(**{key: ", ".join(map(quoted, each)) for key, each in lists.items()})


def read_only(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True, isolation_level=None)


def insert_rows(
    database: sqlite3.Connection, table: str, names: Sequence[str], columns: Sequence[Sequence[Any]]
) -> None:
    """Insert columns of values. Many rows to a statement take half the time of one each."""
    width, count = len(names), len(columns[0])
    values: list[Any] = [None] * (width * count)
    for index, column in enumerate(columns):
        values[index::width] = column
    start, row = sql("INSERT INTO {t} ({c}) VALUES ", t=table, c=names), ",".join("?" * width)
    step = max(_MOST_VARIABLES // width, 1) * width
    whole = len(values) // step * step
    for first, last, size in ((0, whole, step), (whole, len(values), width)):
        statement = start + ",".join([f"({row})"] * (size // width))
        database.executemany(statement, (values[i : i + size] for i in range(first, last, size)))
