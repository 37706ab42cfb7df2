"""A text file or a worksheet: as QGIS has read it where that is right, and else afresh."""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingFeedback

from ...host.compat import DOUBLE, INTEGER, LONG, is_text, open_quietly
from ...host.crs import read_prj
from ...host.errors import RunError, stop_if_cancelled
from ...host.files import history
from ...host.files.storage import Storage
from ...host.wording import counted, tr
from ...values import field_names
from ..filtered import by_expression, without_empty_rows
from ..layer import LayerSource
from ..snapshot import Snapshot
from ..source import Request, Source
from ..typed import with_types
from ..wkt import srids_in, with_geometry
from .encodings import find_encoding
from .finder import Names
from .table import Table
from .table_source import TableSource
from .text_files import TextTable
from .worksheets import SheetTable

_CSVT_TYPES = {"integer": INTEGER, "integer64": LONG, "real": DOUBLE}


def open_text(
    path: Path, layer: Snapshot | None, request: Request, log: QgsProcessingFeedback
) -> Source:
    """The source for a text file, which may be loaded as a layer."""
    table = _read_text(path, layer, request, log)
    if layer is None and path.suffix.lower() == ".csv" and path.with_suffix(".csvt").is_file():
        layer = _typed_by_gdal(table, request)
    if layer is None or not _stands(layer, table, request.named, log):
        _report(table, log)
    elif request.needs_features or not _is_just_the_text(layer, table):
        return _as_qgis_has_it(layer, table, log)
    # GDAL keeps the padding of a plain file's cells.
    table.trims = not table.is_plain_csv
    metadata = layer.metadata if layer else history.read_sidecar(path)
    source = _with_declared_types(TableSource(table, metadata, log), path.with_suffix(".csvt"))
    source = by_expression(source, request.subset)
    index = _wkt_column(source)
    return source if index is None else with_geometry(source, index, _crs_of(path, layer))


def open_sheet(
    storage: Storage, layer: Snapshot, request: Request, log: QgsProcessingFeedback
) -> Source:
    """The source for a sheet of a workbook."""
    poll, likely = partial(stop_if_cancelled, log), Names([*request.named, *request.usual])
    table = SheetTable(storage.path, storage.table, likely, request.subset.plain_limit, poll)
    if _stands(layer, table, request.named, log):
        source = LayerSource(layer, log)
        return without_empty_rows(source) if table.empty else source
    _report(table, log)
    afresh = TableSource(table, layer.metadata, log)
    # GDAL gives a column as text if a title stands above its numbers.
    afresh.has_numbers_as_text = True
    return by_expression(afresh, request.subset)


def _read_text(
    path: Path, layer: Snapshot | None, request: Request, log: QgsProcessingFeedback
) -> TextTable:
    poll = partial(stop_if_cancelled, log)
    likely = Names([*request.named, *request.usual])
    try:
        encoding = find_encoding(path, request.encoding, layer.encoding if layer else "", poll)
        return TextTable(path, likely, encoding, request.subset.plain_limit, poll)
    except OSError as error:
        raise RunError(tr("{0} cannot be read: {1}.").format(path, error.strerror)) from error
    except UnicodeError as error:
        raise RunError(
            tr("{0} is not in that encoding: {1}. Check [ENCODING].").format(path.name, error)
        ) from error


def _is_just_the_text(layer: Snapshot, table: Table) -> bool:
    """Whether the layer has the file's rows, and adds neither types nor geometry to them."""
    is_bare = layer.provider == "ogr" and not layer.is_spatial and all(map(is_text, layer.fields))
    return is_bare and layer.is_as_stored and _is_read_rightly(layer, table)


def _as_qgis_has_it(layer: Snapshot, table: TextTable, log: QgsProcessingFeedback) -> Source:
    _warn_of_ignored_srids(layer, table, log)
    source = LayerSource(layer, log)
    source.declared = table.declared._replace(axis=source.declared.axis)
    has_same_cells = layer.stored_names == list(table.layout.names) and not table.has_problems
    if layer.is_as_stored and has_same_cells and _has_same_rows(layer, table):
        source.schema = replace(source.schema, original=table.original)
    return _with_srids_heeded(source, layer)


def _wkt_column(source: Source) -> int | None:
    """The field that GDAL would take for the geometry, by its name."""
    for index, name in enumerate(source.schema.names):
        if name.upper() == "WKT" or name.upper().startswith("_WKT"):
            return index
    return None


def _with_srids_heeded(source: Source, layer: Snapshot) -> Source:
    """GDAL makes no geometry of a cell that names its CRS, or ignores that CRS."""
    index = _wkt_column(source)
    if layer.provider != "ogr" or index is None or not srids_in(source.cells(index)):
        return source
    source.has_layers_ids = False  # the layer could not take the geometries back
    return with_geometry(source, index, layer.crs)


def _warn_of_ignored_srids(layer: Snapshot, table: Table, log: QgsProcessingFeedback) -> None:
    """A delimited-text layer puts every geometry into the layer's CRS, and hides the text."""
    found = field_names.matching(layer.wkt_name, table.layout.names)
    if layer.provider != "delimitedtext" or not layer.wkt_name or not found:
        return
    codes = srids_in(TableSource(table, layer.metadata, log).cells(found[0]))
    if others := sorted(codes - {0, layer.crs.postgisSrid()}):
        log.pushWarning(
            tr(
                "Some geometries name another CRS than the layer's (SRID={0}), but QGIS has read "
                "all in the layer's. Choose the file itself as the input."
            ).format(others[0])
        )


def _typed_by_gdal(table: TextTable, request: Request) -> Snapshot | None:
    """GDAL knows every type that a .csvt file can declare."""
    layer = open_quietly(str(table.path))
    layer.setProviderEncoding("UTF-8")
    found = Snapshot(layer, request.subset) if layer.isValid() else None
    return found if found and _is_read_rightly(found, table) else None


def _with_declared_types(source: Source, csvt: Path) -> Source:
    with suppress(OSError):
        declared = csvt.read_text(encoding="utf-8-sig", errors="replace").lower().split(",")
        kinds = [_CSVT_TYPES.get(re.sub(r"\(.*|\W", "", each)) for each in declared]
        kinds = kinds[: source.schema.fields.count()]
        return with_types(source, {i: kind for i, kind in enumerate(kinds) if kind is not None})
    return source


def _crs_of(path: Path, layer: Snapshot | None) -> QgsCoordinateReferenceSystem:
    if layer and layer.crs.isValid():
        return layer.crs
    return read_prj(path.with_suffix(".prj"))


def _has_same_rows(source: Snapshot, table: Table) -> bool:
    is_sample = table.row_count == source.subset.limit
    counts = (table.row_count, table.row_count + table.empty.count * source.is_sheet)
    return is_sample or not source.has_all_rows or source.stored_count in counts


def _is_read_rightly(source: Snapshot, table: Table) -> bool:
    is_decoded = not isinstance(table, TextTable) or table.encoding.is_read_by(source.encoding)
    is_same = source.stored_names == list(table.layout.names) and _has_same_rows(source, table)
    return is_same and is_decoded and table.is_plain


def _stands(
    source: Snapshot, table: Table, wanted: Collection[str], log: QgsProcessingFeedback
) -> bool:
    """Whether to use the layer as QGIS has read it."""
    names, same_rows = list(table.layout.names), _has_same_rows(source, table)

    def has_all(names: list[str]) -> bool:
        return all(field_names.matching(name, names) for name in wanted)

    has_own_start = source.discarded_lines not in ("0", str(table.layout.header - 1))
    if has_all(source.fields.names()) and (has_own_start or not has_all(names)):
        return True  # set up by hand in a way of its own
    table.refuse_reordered_header()
    if _is_read_rightly(source, table):
        log.pushInfo(table.describe())
        for warning in table.total_warnings():
            log.pushWarning(warning)
        return True
    has_own_geometry = source.is_spatial and (source.provider != "ogr" or source.has_open_options)
    if source.is_as_stored and not has_own_geometry:
        return False
    if table.has_problems and has_all(source.fields.names()):
        raise RunError(
            tr(
                "In {0} the cells of {1} do not match the header, so the layer may hold wrong "
                "coordinates. Mend the file, or choose the file itself as the input, which "
                "leaves those rows unconverted."
            ).format(table.path.name, table.long or table.short)
        )
    if not same_rows or table.short or not has_all(source.fields.names()):
        log.pushWarning(
            tr(
                "QGIS has read {0} and {1}, but the file seems to differ: {2} The layer is used "
                "as it is, for its geometry, selection, filter or edits. To read every row, "
                "choose the file itself."
            ).format(
                counted(source.stored_count, "row"),
                counted(len(source.stored_names), "field"),
                table.describe(),
            )
        )
    return True


def _report(table: Table, log: QgsProcessingFeedback) -> None:
    table.refuse_reordered_header()
    log.pushInfo(table.describe())
    for warning in (*table.warnings(), *table.total_warnings()):
        log.pushWarning(warning)
