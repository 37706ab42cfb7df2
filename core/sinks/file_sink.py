"""Output to a file, or to a layer of a GeoPackage: staged, verified and then put in place."""

from __future__ import annotations

import re
from contextlib import ExitStack
from pathlib import Path

from qgis.core import QgsLayerMetadata, QgsProcessingFeedback

from ..host import datasets, history
from ..host.errors import RunError, stop_if_cancelled
from ..host.gdal_calls import calling_gdal
from ..host.storage import Storage
from ..host.wording import tr
from ..values.batch import Batch
from ..values.schema import Schema
from . import geopackage
from .csv_writer import CsvWriter
from .formats import SHAPEFILE, driver_for, format_of
from .geopackage_writer import GeoPackageWriter
from .staging import Staging
from .writer import FeatureWriter, Target, Writer

# Each is used where it suits. Whatever they cannot do for certain goes to QGIS's writer.
DIRECT_WRITERS: dict[str, type[Writer]] = {"GPKG": GeoPackageWriter, "CSV": CsvWriter}


class FileSink:
    """With a ``table``, only that layer of the GeoPackage is replaced; else the whole file."""

    def __init__(self, path: Path, table: str = "", encoding: str = "UTF-8") -> None:
        self._path, self._table, self._encoding = path, table, encoding
        self.driver = driver_for(path)
        self.layer_name = table or path.stem
        self.names: list[str] = []
        self.missing_z = format_of(self.driver).missing_z
        self.needs_features, self.manner = self.driver not in DIRECT_WRITERS, ""
        self._cleanup = ExitStack()

    def open(self, schema: Schema, spared: Storage | None, log: QgsProcessingFeedback) -> None:
        if not self.driver:
            raise RunError(
                tr("No vector format ends in '{0}'. Use .gpkg or .csv.").format(self._path.suffix)
            )
        self._log = log
        self._spared = spared
        Storage(self._path, self._table).refuse_to_replace(spared)
        if self.driver == SHAPEFILE:
            self._plan_shapefile(schema)
        elif self.driver == "GPKG":
            self._report_present_layers()
        self._format = format_of(self.driver)(schema)
        self._refuse_misleading_side_files()
        self._format.text_fields.report(log)
        self.names = self._format.names
        renamed = [f"{a} → {b}" for a, b in zip(schema.names, self.names) if a != b]
        if renamed:
            log.pushInfo(tr("Names changed to fit the format: {0}.").format(", ".join(renamed)))

        self._staging = staging = Staging(self._path, log)
        self._cleanup.callback(staging.discard)
        # QGIS insists on the driver's own suffix, in lower case.
        staging.path = staging.path.with_suffix(self._format.suffix or staging.path.suffix.lower())
        self._target = Target(staging, self.driver, self.layer_name, self._encoding, self._format)
        kind = DIRECT_WRITERS.get(self.driver, FeatureWriter)
        self._writer = (kind if kind.suits(self._target) else FeatureWriter)(self._target, log)
        self._cleanup.callback(self._writer.abandon)
        self.manner = self._writer.manner
        self._check_companions()  # so as to fail early: most drivers have made them by now

    def add(self, batch: Batch) -> None:
        self._writer.add(batch)

    def finish(self, metadata: QgsLayerMetadata) -> str:
        staging, log = self._staging, self._log
        self._writer.close()
        stop_if_cancelled(log)
        for warning in self._format.warnings():
            log.pushWarning(warning)
        uri = f"{self._path}|layername={self.layer_name}"
        if self.driver != "GPKG":
            try:
                history.write_sidecar(metadata, self._path, staging.path.parent)
            except OSError as error:
                raise staging.failure(error) from error
        metadata.setIdentifier(self._path.name)
        if self._table and self._path.exists():
            self._copy_into_existing()
        else:
            self._check_companions()
            staging.publish()
        if self.driver == "GPKG" and not history.write_into_geopackage(metadata, uri):
            log.pushWarning(
                tr("The output is complete, but its history could not be stored in it.")
            )
        return uri if self._table else str(self._path)

    def discard(self) -> None:
        self._cleanup.close()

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
        output = Storage(self._path, self._table)
        output.refuse_to_replace(self._spared, self._staging.companions())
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
        names = geopackage.layer_names(self._path)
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
            raise self._target.failure(next(iter(complaints.errors), tr("it is not a GeoPackage")))
        self._staging.discard()
