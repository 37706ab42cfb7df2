"""Output to a file, or to a layer of a GeoPackage: staged, verified and then put in place."""

from __future__ import annotations

import re
import sqlite3
from contextlib import ExitStack
from pathlib import Path

from qgis.core import QgsLayerMetadata, QgsProcessingFeedback

from ..host.errors import RunError, stop_if_cancelled
from ..host.files import datasets, history
from ..host.files.run_scope import refuse_to_replace_inputs
from ..host.files.storage import Storage
from ..host.gdal_calls import calling_gdal
from ..host.wording import tr
from ..references.label import lost_height_axis
from ..references.vertical_crs import axis_in_layer
from ..values.batch import Batch
from ..values.schema import Schema
from . import geopackage
from .formats import SHAPEFILE, TEXT_DRIVER, driver_for, format_of
from .geopackage_writer import GeoPackageWriter
from .staging import Staging, taking_turns
from .text.csv_writer import CsvWriter, TabWriter
from .text.rewriter import Rewriter
from .writer import FeatureWriter, Target, Writer

# The first that suits is used. Whatever they cannot do for certain goes to QGIS's writer.
DIRECT_WRITERS: dict[str, tuple[type[Writer], ...]] = {
    "GPKG": (GeoPackageWriter,),
    "CSV": (CsvWriter,),
    TEXT_DRIVER: (Rewriter, TabWriter),
}


class FileSink:
    """With a ``table``, only that layer of the GeoPackage is replaced; else the whole file."""

    def __init__(self, path: Path, table: str = "", encoding: str = "UTF-8") -> None:
        self._path = path
        self._table = table
        self._encoding = encoding
        self._cleanup = ExitStack()
        self.driver = driver_for(path)
        self.layer_name = format_of(self.driver).layer_name_for(table or path.stem)
        self.names: list[str] = []
        self.missing_z = format_of(self.driver).missing_z
        self.needs_features = self.driver not in DIRECT_WRITERS
        self.manner = ""
        self.keeps_lines = False

    def open(self, schema: Schema, origin: Storage | None, log: QgsProcessingFeedback) -> None:
        if not self.driver and schema.original:  # such as RTKLIB's .pos
            self.driver = TEXT_DRIVER
        if not self.driver:
            raise RunError(
                tr("No vector format ends in '{0}'. Use .gpkg, .csv or .txt.").format(
                    self._path.suffix
                )
            )
        self._log = log
        self._origin = origin
        refuse_to_replace_inputs(Storage(self._path, self._table))
        if self.driver == SHAPEFILE:
            self._plan_shapefile(schema)
        elif self.driver == "GPKG":
            self._existed = self._path.exists()
            self._check_layer_name()
            self._report_present_layers()
        elif self.driver == TEXT_DRIVER:
            log.pushInfo(_about_text(schema))
        self._format = format_of(self.driver)(schema)
        self._refuse_misleading_side_files()
        self.names = self._format.names
        self._report_fields(schema)
        self._open_writer()
        self._check_companions()  # so as to fail early: most drivers have made them by now

    def add(self, batch: Batch) -> None:
        self._writer.add(batch)

    def finish(self, metadata: QgsLayerMetadata) -> str:
        self._writer.close()
        stop_if_cancelled(self._log)
        for warning in self._format.warnings():
            self._log.pushWarning(warning)
        if self._format.schema.crs_with_heights and not self._holds_height_axis():
            self._log.pushInfo(lost_height_axis())
        if self.driver == "GPKG":
            with taking_turns(self._path, self._log):
                return self._finish_geopackage(metadata)
        try:
            history.write_sidecar(metadata, self._path, self._staging.path.parent)
        except OSError as error:
            raise self._staging.failure(error) from error
        self._check_companions()
        side_files = datasets.side_files(self._path)
        self._staging.publish([path for path in side_files if self._format.is_described_by(path)])
        return str(self._path)

    def discard(self) -> None:
        self._cleanup.close()

    @property
    def _is_copied(self) -> bool:
        """Into an existing file. Another run may make that file at any time."""
        return bool(self._table) and self._path.exists()

    def _open_writer(self) -> None:
        staging = Staging(self._path, self._log)
        self._cleanup.callback(staging.discard)
        # QGIS insists on the driver's own suffix, in lower case.
        staging.path = staging.path.with_suffix(self._format.suffix or staging.path.suffix.lower())
        self._staging = staging
        target = Target(
            staging, self.driver, self.layer_name, self._encoding, self._format, self._is_copied
        )
        kinds = DIRECT_WRITERS.get(self.driver, ())
        kind = next((each for each in kinds if each.suits(target)), FeatureWriter)
        self._writer = kind(target, self._log)
        self._cleanup.callback(self._writer.abandon)
        self.manner = self._writer.manner
        self.keeps_lines = kind is Rewriter

    def _holds_height_axis(self) -> bool:
        return self._format.keeps_height_axis and axis_in_layer(str(self._staging.path)) is not None

    def _finish_geopackage(self, metadata: QgsLayerMetadata) -> str:
        if self._is_copied:
            self._copy_into_existing()
        else:
            if not self._existed:
                self._report_present_layers()
            self._staging.publish()
        uri = f"{self._path}|layername={self.layer_name}"
        # A sidecar's identifier names its file. Any other, such as a DOI, is the user's.
        identifier = metadata.identifier()
        names_input = self._origin is not None and identifier == self._origin.path.name
        if names_input or datasets.names_a_namesake(identifier, self._path):
            metadata.setIdentifier(self.layer_name)
        if not history.write_into_geopackage(metadata, uri):
            self._log.pushWarning(
                tr("The output is complete, but its history could not be stored in it.")
            )
        return uri if self._table else str(self._path)

    def _report_fields(self, schema: Schema) -> None:
        self._format.text_fields.report(self._log)
        renamed = [f"{old} → {new}" for old, new in zip(schema.names, self.names) if old != new]
        if renamed:
            listed = ", ".join(renamed)
            self._log.pushInfo(tr("Names changed to fit the format: {0}.").format(listed))

    def _check_layer_name(self) -> None:
        wished = self._table or self._path.stem
        if self.layer_name == wished:
            return
        reason = tr(
            "No table of a GeoPackage may be called '{0}', since it begins with gpkg, sqlite_ or "
            "a punctuation mark."
        ).format(wished)
        if self._table:
            raise RunError(tr("{0} Choose another name for the table.").format(reason))
        self._log.pushInfo(tr("{0} The table is called '{1}'.").format(reason, self.layer_name))

    def _plan_shapefile(self, schema: Schema) -> None:
        path = self._path
        if path.suffix.lower() == ".dbf" and path.with_suffix(".shp").exists():
            raise RunError(
                tr("{0} is a part of {1}.shp. Choose another name for the output.").format(
                    path.name, path.stem
                )
            )
        if not schema.has_geometry:
            self._path = path.with_suffix(".dbf")
            self._log.pushInfo(
                tr("A shapefile with no geometry is just its table, {0}.").format(self._path.name)
            )

    def _check_companions(self) -> None:
        refuse_to_replace_inputs(Storage(self._path, self._table), self._staging.companions())
        self._staging.check_companions()

    def _refuse_misleading_side_files(self) -> None:
        """A namesake's side files stay where they are, and the output would be read with them."""
        for path in datasets.side_files(self._path):
            owner = datasets.other_owner(path, self._path)
            if owner and self._format.is_misled_by(path):
                raise RunError(
                    tr(
                        "The output {0} would be opened with {1}, which belongs to {2} and does "
                        "not describe the output. Choose another name for the output."
                    ).format(self._path.name, path.name, owner.name)
                )

    def _report_present_layers(self) -> None:
        try:
            names = geopackage.layer_names(self._path)
        except sqlite3.Error as error:
            if not self._table:
                self._log.pushWarning(
                    tr(
                        "The output replaces all of {0}, whose layers cannot be listed: {1}."
                    ).format(self._path.name, error)
                )
            return
        if self._table:
            if left := ", ".join(n for n in names if re.fullmatch("unfinished_[0-9a-f]{8}", n)):
                self._log.pushWarning(
                    tr("A run that was killed has left {0} in {1}. Delete it.").format(
                        left, self._path.name
                    )
                )
        elif names:
            text = tr("The output replaces all of {0}, which holds: {1}.").format(
                self._path.name, ", ".join(names)
            )
            if names == [self.layer_name]:
                self._log.pushInfo(text)
            else:
                self._log.pushWarning(
                    tr("{0} To add a layer instead, write to a named table.").format(text)
                )

    def _copy_into_existing(self) -> None:
        with calling_gdal() as complaints:
            is_copied = geopackage.copy_layer(self._staging.path, self._path, self._log)
        if not is_copied:
            stop_if_cancelled(self._log)
            cause = next(iter(complaints.errors), tr("it is not a GeoPackage"))
            raise self._staging.failure(cause, tr("Choose another table, or write a new file."))
        self._staging.discard()


def _about_text(schema: Schema) -> str:
    if schema.original:
        return tr(
            "The output keeps the input's lines. A converted value keeps its decimals, or gets as "
            "many more as give millimetres."
        )
    return tr(
        "The output has a header, and tabs between its cells. To keep a text file's own layout, "
        "choose the file itself as the input, name the height's field, and set [REPLACE]."
    )
