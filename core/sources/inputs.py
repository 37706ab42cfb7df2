"""Choosing the source for an input."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingFeedback

from ..host.crs import is_same_crs, read_prj
from ..host.files import datasets
from ..host.files.suffixes import TEXT_SUFFIXES
from ..host.files.virtual_files import is_file
from ..host.wording import tr
from .geopackage import GeoPackageSource
from .layer import LayerSource
from .snapshot import Snapshot
from .source import Request, Source
from .sublayers import choose_layer
from .tables.opening import open_sheet, open_text
from .wkt import with_geometry, wkt_field

_FEW_FIELDS = 8


def is_text_file(text: str) -> bool:
    """Whether this is the path of a file that is read as text without asking GDAL.

    GDAL claims some such files, but would misread many.
    """
    return is_file(text) and Path(text).suffix.lower() in TEXT_SUFFIXES


@contextmanager
def opened(
    given: Snapshot | Path, request: Request, log: QgsProcessingFeedback
) -> Iterator[Source]:
    """A source that lasts for the block. A path is that of a file that GDAL does not claim."""
    with ExitStack() as cleanup:
        if isinstance(given, Path):
            source = open_text(given, None, request, log)
        else:
            cleanup.callback(given.close)
            if given.is_whole_file and given.storage:
                given = choose_layer(given.storage.path, given, request, _open_layer, log)
                cleanup.callback(given.close)
            source = _open_layer(given, request, log)
        lacks_geometry = request.needs_geometry and not source.schema.has_geometry
        if lacks_geometry and (index := wkt_field(source)) is not None:
            name = source.schema.names[index]
            log.pushInfo(tr("The field '{0}' is read as the geometry.").format(name))
            source = with_geometry(source, index, QgsCoordinateReferenceSystem())
        _warn_of_a_borrowed_crs(source)
        yield source


def _warn_of_a_borrowed_crs(source: Source) -> None:
    """In the projected CRS of a namesake, degrees would pass for metres near its origin."""
    crs = source.schema.crs
    if source.storage is None or not is_text_file(str(source.storage.path)) or crs.isGeographic():
        return
    path = source.storage.path
    prj = path.with_suffix(".prj")
    if is_same_crs(read_prj(prj), crs) and (owner := datasets.other_owner(prj, path)):
        source.log.pushWarning(
            tr(
                "{0} is read in the CRS of {1}, which belongs to {2}. If its coordinates are not "
                "in {3}, rename the file."
            ).format(path.name, prj.name, owner.name, crs.description() or tr("that CRS"))
        )


def _open_layer(layer: Snapshot, request: Request, log: QgsProcessingFeedback) -> Source:
    """Whatever no other source can do for certain goes to QGIS."""
    storage = layer.storage
    if storage and is_file(str(storage.path)) and layer.provider in ("ogr", "delimitedtext"):
        if layer.is_sheet:
            return open_sheet(storage, layer, request, log)
        if layer.provider == "delimitedtext" or is_text_file(str(storage.path)):
            return open_text(storage.path, layer, request, log)
    general = LayerSource(layer, log)
    is_whole = layer.is_as_stored and layer.subset.limit is None and not layer.has_open_options
    # QGIS 3.22 reads a time in UTC as a local one, and so loses those that the clocks skip.
    has_times = bool(general.schema.utc_times)
    # Taking Z out of a feature and putting it back costs more than making a narrow one anew.
    is_narrow_with_z = general.schema.has_z and general.schema.fields.count() <= _FEW_FIELDS
    is_better = not request.needs_features or has_times or is_narrow_with_z
    if storage and layer.is_geopackage and is_whole and is_better:
        direct = GeoPackageSource(general, storage)
        if direct.is_certain():
            return direct
    return general
