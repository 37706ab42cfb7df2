"""PROJ's database and its folders, for what neither QGIS nor GDAL hands on."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import Any

from qgis.core import QgsProjUtils

from .database import read_only


def proj_folders() -> list[Path]:
    return [Path(folder) for folder in QgsProjUtils.searchPaths()]


def ask_proj(query: str, *values: Any) -> list[Any]:
    for folder in proj_folders():
        if (folder / "proj.db").is_file():
            with closing(read_only(folder / "proj.db")) as database:
                return database.execute(query, values).fetchall()
    return []
