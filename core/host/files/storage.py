"""Where a layer's data are kept, and whether writing somewhere would replace them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal
from qgis.core import QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer

from ..database import inspect_before_writing
from ..errors import RunError
from ..gdal_calls import calling_gdal
from ..wording import tr
from . import datasets
from .virtual_files import files_behind

# Processing's form of a table's address. Three letters or more, so that a drive is no provider.
PROVIDER_URI = re.compile(r"([A-Za-z0-9]{3,}):(?://)?(.*)", re.DOTALL)


class Storage(NamedTuple):
    """A file, or with a ``table`` one table in it. ``query`` is SQL that may name further ones."""

    path: Path
    table: str = ""
    query: str = ""

    @classmethod
    def of(cls, layer: QgsMapLayer) -> Storage | None:
        """Call it in the layer's own thread."""
        parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
        if not parts.get("path"):
            return None
        path = Path(parts["path"])
        table = parts.get("layerName") or ""
        has_tables = path.suffix.lower() == ".gpkg" or parts.get("layerId")
        if not table and has_tables and isinstance(layer, QgsVectorLayer):
            with suppress(RunError), calling_gdal():
                file = gdal.OpenEx(str(path), gdal.OF_VECTOR)
                found = file.GetLayer(parts.get("layerId") or 0) if file else None
                table = "" if found is None else found.GetName()
        return cls(path, table, parts.get("subset") or "")

    @property
    def is_query(self) -> bool:
        """Whether the rows are those of a whole SELECT statement, rather than some of a table's."""
        return self.query.lstrip().upper().startswith("SELECT")

    def replaced_part(
        self, others: Iterable[Storage], companions: Sequence[Path] = ()
    ) -> tuple[str, Storage | None]:
        """The name of a file or table that writing here would take away, and which other reads it.

        ``companions`` are further files that are written with this one.
        """
        written = [*datasets.own_files(self.path), *filter(Path.exists, companions)]
        files_read = cache(self._files_read_by)
        for other in others if written else ():
            if self.table and other.table and datasets.same_file(self.path, other.path):
                if other._reads_table(self.table):
                    return self.table, other
                continue
            for file in written:
                if datasets.is_among(file, files_read(other.path)):
                    return file.name, other
        return "", None

    def shown_in(self, project: QgsProject | None) -> str | None:
        """The name of a layer of the project whose data this would replace. Main thread only."""
        layers = project.mapLayers().values() if project else ()
        names = {Storage.of(layer): layer.name() or layer.id() for layer in layers}
        _, reader = self.replaced_part(filter(None, names))
        return names[reader] if reader else None

    def refuse_if_shown(self, project: QgsProject | None) -> None:
        """A layer would go on showing, and editing, the new columns under its old names."""
        if name := self.shown_in(project):
            raise RunError(
                tr(
                    "{0} is in the project as the layer '{1}', so it cannot be replaced. Remove "
                    "that layer, or choose another name for the output."
                ).format(self, name)
            )

    def __str__(self) -> str:
        return f"{self.path.name} ({self.table})" if self.table else self.path.name

    def _files_read_by(self, path: Path) -> list[Path]:
        """Listing a dataset's own files may open it, which is done only where names are alike."""
        files = files_behind(path)
        related = (file for file in files if file.stem.casefold() == self.path.stem.casefold())
        return [*files, *(own for file in related for own in datasets.own_files(file))]

    def _reads_table(self, name: str) -> bool:
        """Directly, or through the query and any depth of views."""
        listing = "SELECT name, type, sql FROM sqlite_master WHERE type IN ('table', 'view')"
        queries = {}
        for stored_name, kind, definition in inspect_before_writing(self.path, listing):
            queries[stored_name.lower()] = definition if kind == "view" else ""
        read = {self.table.lower()}
        unsearched = [self.query, queries.get(self.table.lower(), "")]
        while unsearched:
            query = unsearched.pop()
            for other in queries.keys() - read:
                if re.search(rf"(?<!\w){re.escape(other)}(?!\w)", query, re.IGNORECASE):
                    read.add(other)
                    unsearched.append(queries[other])
        return name.lower() in read
