"""Speaking to a GeoPackage through SQLite itself."""

from __future__ import annotations

import os
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote

from .errors import RunError
from .wording import tr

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


def literal(text: str) -> str:
    """Text as an SQL string, for GDAL's connection, which takes no bound values."""
    return "'" + text.replace("'", "''") + "'"


def sql(template: str, **names: str | Sequence[str]) -> str:
    """The statement with its identifiers, or lists of them, quoted."""
    identifiers = {}
    for placeholder, value in names.items():
        listed = [value] if isinstance(value, str) else value
        identifiers[placeholder] = ", ".join(map(quoted, listed))
    return template.format(**identifiers)


def file_uri(path: PurePath) -> str:
    """The URI by which SQLite opens an absolute path.

    ``as_uri`` would make the server of a Windows share the URI's host, which SQLite rejects.
    """
    text = path.as_posix()
    if not text.startswith("/"):  # it starts with a drive's letter
        text = "/" + text
    return "file://" + quote(os.fsencode(text), safe="/:")


def read_only(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{file_uri(path.resolve())}?mode=ro", uri=True, isolation_level=None)


def is_table(database: sqlite3.Connection, name: str) -> bool:
    """Whether a stored table has this name, rather than a view."""
    query = "SELECT 1 FROM sqlite_master WHERE name = ? AND type = 'table'"
    return database.execute(query, [name]).fetchone() is not None


def inspect_before_writing(path: Path, query: str) -> list[Any]:
    """The rows of a query that decides whether a write is safe.

    If the file cannot be looked into this raises ``RunError``, since nothing is known to be safe.
    """
    try:
        with closing(read_only(path)) as database:
            return database.execute(query).fetchall()
    except sqlite3.Error as error:
        raise RunError(
            tr(
                "{0} cannot be checked for what the output would replace: {1}. Close any program "
                "that is using it, or write to another file."
            ).format(path, error)
        ) from error


def insert_rows(
    database: sqlite3.Connection, table: str, names: Sequence[str], columns: Sequence[Sequence[Any]]
) -> None:
    """Insert columns of values. Many rows to a statement take half the time of one each."""
    width = len(names)
    values: list[Any] = [None] * (width * len(columns[0]))
    for index, column in enumerate(columns):
        values[index::width] = column

    def insert(start: int, end: int, rows_a_statement: int) -> None:
        row = "(" + ",".join("?" * width) + ")"
        statement = sql("INSERT INTO {t} ({c}) VALUES ", t=table, c=names)
        statement += ",".join([row] * rows_a_statement)
        step = rows_a_statement * width
        database.executemany(statement, (values[i : i + step] for i in range(start, end, step)))

    most_rows = max(_MOST_VARIABLES // width, 1)
    in_full_statements = len(values) - len(values) % (most_rows * width)
    insert(0, in_full_statements, most_rows)
    insert(in_full_statements, len(values), 1)
