"""Where a layer's data are kept, and whether writing somewhere would replace them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal
from qgis.core import QgsMapLayer, QgsProject, QgsProviderRegistry, QgsVectorLayer

from . import datasets
from .database import inspect_before_writing
from .errors import RunError
from .gdal_calls import calling_gdal
from .wording import tr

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

    def replaced_part(self, other: Storage | None, companions: Sequence[Path] = ()) -> str:
        """The name of a file or table that the other reads, and writing here would take away.

        ``companions`` are further files that are written with this one.
        """
        if other is None:
            return ""
        if self.table and other.table and datasets.same_file(self.path, other.path):
            return self.table if other._reads_table(self.table) else ""
        written = [*datasets.own_files(self.path), *filter(Path.exists, companions)]
        if not written:
            return ""
        # Listing a dataset's files may open it, which is not done for every layer of a project.
        is_related = other.path.stem.casefold() == self.path.stem.casefold()
        if is_related or other.path.suffix.lower() == ".vrt":
            read = datasets.own_files(other.path)
        else:
            read = [other.path]
        return next((file.name for file in written if datasets.is_among(file, read)), "")

    def refuse_to_replace(self, given: Storage | None, companions: Sequence[Path] = ()) -> None:
        """Raise if this output would replace any part of the input."""
        if part := self.replaced_part(given, companions):
            raise RunError(
                tr(
                    "The output {0} would replace {1}. That is the input's own file, or a part of "
                    "it, which is never changed. Choose another name for the output."
                ).format(self, part)
            )

    def shown_in(self, project: QgsProject | None) -> str | None:
        """The name of a layer of the project whose data this would replace. Main thread only."""
        for layer in project.mapLayers().values() if project else ():
            if self.replaced_part(Storage.of(layer)):
                return layer.name() or layer.id()
        return None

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
