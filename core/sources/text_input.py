"""A text file: as QGIS has read it where that is right, and else afresh."""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingFeedback

from ..host import history
from ..host.compat import DOUBLE, INTEGER, LONG, is_text, open_quietly
from ..host.errors import RunError, stop_if_cancelled
from ..host.wording import counted, tr
from ..values import field_names
from .filtered import Filtered
from .layer import LayerSource
from .snapshot import Snapshot
from .source import Request, Source
from .tables.text_files import SUFFIXES, TextTable
from .tables.text_source import TextSource
from .typed import with_types
from .wkt import with_geometry

_CSVT_TYPES = {"integer": INTEGER, "integer64": LONG, "real": DOUBLE}


def is_text_file(text: str) -> bool:
    """Whether this is the path of an existing file that is read as a text table."""
    try:
        return Path(text).suffix.lower() in SUFFIXES and Path(text).is_file()
    except (OSError, ValueError):
        return False


def open_text(
    path: Path, layer: Snapshot | None, request: Request, log: QgsProcessingFeedback
) -> Source:
    """The source for a text file, which may be loaded as a layer."""
    subset = request.subset
    table = TextTable(
        path,
        {*request.named, *request.usual},
        layer.encoding if layer else "",
        subset.limit if not (subset.selected_only or subset.expression) else None,
        lambda: stop_if_cancelled(log),
    )
    if layer is None and path.suffix.lower() == ".csv" and path.with_suffix(".csvt").is_file():
        layer = _typed_by_gdal(table, request)
    if layer and _stands(layer, table, request.named, log):
        has_more = (
            layer.is_spatial or not all(map(is_text, layer.fields)) or layer.provider != "ogr"
        )
        is_same = layer.is_as_stored and _is_read_rightly(layer, table) and not has_more
        if request.needs_features or not is_same:
            return LayerSource(layer, log)
    else:
        table.refuse_reordered_header()
        _report(table, log)
    # GDAL keeps the padding of a plain file's cells.
    table.trims = not table.is_plain_csv
    source: Source = TextSource(table, layer.metadata if layer else history.read_sidecar(path), log)
    source = _with_declared_types(source, path.with_suffix(".csvt"))
    if subset.expression:
        source = Filtered(source, subset)
    names = [name.upper() for name in source.schema.names]
    own = [i for i, name in enumerate(names) if name == "WKT" or name.startswith("_WKT")]
    return with_geometry(source, own[0], _crs_of(path, layer)) if own else source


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
    with suppress(OSError):
        text = path.with_suffix(".prj").read_text(encoding="utf-8", errors="replace")
        return QgsCoordinateReferenceSystem.fromWkt(text)
    return QgsCoordinateReferenceSystem()


def _has_same_rows(source: Snapshot, table: TextTable) -> bool:
    is_sample = table.row_count == source.subset.limit
    return is_sample or not source.has_all_rows or source.stored_count == table.row_count


def _is_read_rightly(source: Snapshot, table: TextTable) -> bool:
    return (
        source.stored_names == list(table.layout.names)
        and _has_same_rows(source, table)
        and table.encoding in ("UTF-8", source.encoding)
        and table.is_plain
        and not table.skipped
    )


def _stands(
    source: Snapshot, table: TextTable, wanted: Collection[str], log: QgsProcessingFeedback
) -> bool:
    """Whether to use the layer as QGIS has read it."""
    names, same_rows = list(table.layout.names), _has_same_rows(source, table)

    def has_all(names: list[str]) -> bool:
        return all(field_names.matching(name, names) for name in wanted)

    has_own_start = source.discarded_lines not in ("0", str(table.layout.skip - 1))
    if has_all(source.fields.names()) and (has_own_start or not has_all(names)):
        return True  # set up by hand in a way of its own
    table.refuse_reordered_header()
    if _is_read_rightly(source, table):
        log.pushInfo(table.describe())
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


def _report(table: TextTable, log: QgsProcessingFeedback) -> None:
    log.pushInfo(table.describe())
    if table.is_encoding_guessed:
        log.pushWarning(
            tr(
                "The file is not UTF-8 and was read as {0}. Numbers are unaffected; if letters "
                "look wrong, save the file as UTF-8."
            ).format(table.encoding)
        )
    for lines, what in ((table.short, "Fewer"), (table.long, "More")):
        if lines:
            log.pushWarning(
                tr("{0} cells than the header has, at {1}. The rows are kept.").format(what, lines)
            )
    if table.commented_rows:
        log.pushWarning(
            tr(
                "What looks like data follows a # at {0}, and was skipped as a comment. Remove "
                "the # to convert it."
            ).format(table.commented_rows)
        )
