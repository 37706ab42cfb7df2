"""Opening the input, and reading a text file afresh where QGIS has misread it."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsProcessingFeedback, QgsProcessingUtils, QgsVectorLayer

from ..conversions.systems import CONVERSIONS
from ..host import history
from ..host.compat import open_quietly
from ..host.errors import RunError, stop_if_cancelled
from ..host.storage import Storage
from ..host.wording import counted
from ..values import field_names
from .layer import Source, Subset
from .tables.text_files import MOST_COLUMNS, SUFFIXES, TextTable

_USUAL_NAMES = frozenset(
    name
    for each in CONVERSIONS.values()
    for quantity in each.reads
    for name in quantity.usual_names
)


def is_text_file(text: str) -> bool:
    """Whether this is the path of an existing file that is read as a text table."""
    try:
        return Path(text).suffix.lower() in SUFFIXES and Path(text).is_file()
    except (OSError, ValueError):
        return False


@contextmanager
def readable(
    given: Source | Path, subset: Subset, wanted: Collection[str], log: QgsProcessingFeedback
) -> Iterator[Source]:
    """The source itself, or one over a tidy copy of its text file, which lasts for the block.

    ``wanted`` are the field names that the user gave.
    """
    source = given if isinstance(given, Source) else None
    path = source.path if source else given
    is_text = source is None or source.provider in ("ogr", "delimitedtext")
    if source and not (is_text and is_text_file(str(path))):
        yield source
        return
    table = TextTable(
        Path(str(path)),
        {*wanted, *_USUAL_NAMES},
        source.encoding if source else "",
        subset.limit if not (subset.selected_only or subset.expression) else None,
        lambda: stop_if_cancelled(log),
    )
    if source is None and table.path.suffix.lower() == ".csv" and table.layout.skip == 1:
        layer = _open_layer(str(table.path))
        if layer.isValid() and _is_read_rightly(direct := Source(layer, subset), table):
            source = direct
        del layer
    if source and _stands(source, table, wanted, log):
        yield source
        return
    table.refuse_reordered_header()
    _report(table, log)
    folder = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()))
    try:
        yield _open_copy(table, folder, source, subset)
    finally:
        # Windows keeps an open file, which then goes with Processing's temporary folder.
        shutil.rmtree(folder, ignore_errors=True)


def _has_same_rows(source: Source, table: TextTable) -> bool:
    is_sample = table.row_count == source.subset.limit
    return is_sample or not source.has_all_rows or source.stored_count == table.row_count


def _is_read_rightly(source: Source, table: TextTable) -> bool:
    return (
        source.stored_names == list(table.layout.names)
        and _has_same_rows(source, table)
        and table.encoding in ("UTF-8", source.encoding)
        and table.is_plain
        and not table.skipped
    )


def _stands(
    source: Source, table: TextTable, wanted: Collection[str], log: QgsProcessingFeedback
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
    has_own_geometry = source.has_geometry and (source.provider != "ogr" or source.has_open_options)
    if source.is_as_stored and not has_own_geometry:
        return False
    if table.has_problems and has_all(source.fields.names()):
        raise RunError(
            f"In {table.path.name} the cells of {table.long or table.short} do not match the "
            "header, so the layer may hold wrong coordinates. Mend the file, or choose the file "
            "itself as the input, which leaves those rows unconverted."
        )
    if not same_rows or table.short or not has_all(source.fields.names()):
        log.pushWarning(
            f"QGIS has read {counted(source.stored_count, 'row')} and "
            f"{counted(len(source.stored_names), 'field')}, "
            f"but the file seems to differ: {table.describe()} The layer is used as it is, for "
            "its geometry, selection, filter or edits. To read every row, choose the file itself."
        )
    return True


def _report(table: TextTable, log: QgsProcessingFeedback) -> None:
    log.pushInfo(table.describe())
    if table.is_encoding_guessed:
        log.pushWarning(
            f"The file is not UTF-8 and was read as {table.encoding}. Numbers are unaffected; "
            "if letters look wrong, save the file as UTF-8."
        )
    for lines, what in ((table.short, "Fewer"), (table.long, "More")):
        if lines:
            log.pushWarning(f"{what} cells than the header has, at {lines}. The rows are kept.")
    if table.commented_rows:
        log.pushWarning(
            f"What looks like data follows a # at {table.commented_rows}, and was skipped as a "
            "comment. Remove the # to convert it."
        )


def _open_copy(table: TextTable, folder: Path, original: Source | None, subset: Subset) -> Source:
    names = table.layout.names
    if not 0 < len(names) <= MOST_COLUMNS:
        raise RunError(
            f"{table.path.name} has {len(names):,} columns, so it is no table of points. "
            "Choose a file with one point on each line."
        )
    problem_field = field_names.unused("problem", names) if table.has_problems else None
    copy = folder / "table.csv"
    try:
        table.write_copy(copy, problem_field)
        for suffix in (".csvt", ".prj"):
            if table.path.with_suffix(suffix).is_file():
                shutil.copyfile(table.path.with_suffix(suffix), copy.with_suffix(suffix))
    except OSError as error:
        raise RunError(
            f"A working copy of {table.path.name} cannot be written to {folder.parent}: "
            f"{error.strerror}. Free some space there."
        ) from error
    layer = _open_layer(f"{copy}|option:HEADERS=YES")
    if not layer.isValid() or layer.featureCount() != table.row_count:
        raise RunError(f"GDAL cannot read {table.path.name}. Save it again as a plain CSV file.")
    if original:
        original.close()
        if original.crs.isValid():
            layer.setCrs(original.crs)
    source = Source(layer, subset)
    source.path, source.is_copy, source.problem_field = table.path, True, problem_field
    source.storage = Storage(table.path)
    source.metadata = original.metadata if original else history.read_sidecar(table.path)
    return source


def _open_layer(uri: str) -> QgsVectorLayer:
    layer = open_quietly(uri)
    layer.setProviderEncoding("UTF-8")
    return layer
