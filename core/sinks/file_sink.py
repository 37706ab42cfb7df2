"""Output to a file, or to a layer of a GeoPackage: staged, verified and then put in place."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureSink,
    QgsLayerMetadata,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from ..host import history
from ..host.errors import RunError, stop_if_cancelled
from ..host.gdal_calls import Complaints, calling_gdal
from ..host.storage import Storage
from ..runs.plan import Plan
from . import geopackage
from .formats import SHAPEFILE, driver_for, format_of
from .staging import Staging


class FileSink:
    """With a ``table``, only that layer of the GeoPackage is replaced; else the whole file."""

    def __init__(self, path: Path, table: str = "", encoding: str = "UTF-8") -> None:
        self._path, self._table, self._encoding = path, table, encoding
        self.driver = driver_for(path)
        self.layer_name = table or path.stem
        self.names: list[str] = []
        self.missing_z = format_of(self.driver).missing_z
        self.count = 0
        self._staging: Staging | None = None
        self._writer: Any = None
        self._complaints = Complaints()

    def open(self, plan: Plan, log: QgsProcessingFeedback) -> None:
        if not self.driver:
            raise RunError(f"No vector format ends in '{self._path.suffix}'. Use .gpkg or .csv.")
        source, self._log = plan.source, log
        Storage(self._path, self._table).refuse_to_replace(source.storage)
        if self.driver == SHAPEFILE:
            self._plan_shapefile(plan)
        elif self.driver == "GPKG":
            self._report_present_layers()
        self._format = format_of(self.driver)(plan)
        self._format.text_fields.report(log)
        self.names = self._format.names
        renamed = [f"{a} → {b}" for a, b in zip(plan.fields.names(), self.names) if a != b]
        if renamed:
            log.pushInfo(f"Names changed to fit the format: {', '.join(renamed)}.")

        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName = self.driver, self.layer_name
        options.fileEncoding = self._encoding
        options.layerOptions = self._format.layer_options()
        self._staging = staging = Staging(self._path, log)
        # QGIS insists on the driver's own suffix, in lower case.
        suffix = self._format.suffix or staging.path.suffix.lower()
        staging.path = staging.path.with_suffix(suffix)
        with calling_gdal(self._complaints):
            self._writer = QgsVectorFileWriter.create(
                str(staging.path.with_suffix(".shp") if self.driver == SHAPEFILE else staging.path),
                self._format.fields,
                self._format.wkb_type,
                plan.crs,
                QgsCoordinateTransformContext(),
                options,
            )
        if self._writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            raise self.failure(self._writer.errorMessage())
        self._complaints.errors.clear()  # from probing for a file that did not exist

    def add(self, features: list[QgsFeature]) -> None:
        self._format.text_fields.adapt(features)
        self._format.adapt(features)
        with calling_gdal(self._complaints):
            if not self._writer.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
                raise self.failure(self._writer.errorMessage())
        self.count += len(features)

    def release(self) -> Path:
        """Close the writer, and return the staged file."""
        was_open = self._writer is not None
        with calling_gdal(self._complaints):
            self._writer = None
            if was_open and self.driver == "GPKG" and not self._complaints.errors:
                geopackage.add_spatial_index(self._staged.path, self._log)
        stop_if_cancelled(self._log)
        if self._complaints.errors:
            raise self.failure(self._complaints.errors[0])
        return self._staged.path

    def finish(self, metadata: QgsLayerMetadata, log: QgsProcessingFeedback) -> str:
        staged = self.release()
        self._verify(staged)
        stop_if_cancelled(log)
        for warning in (*self._format.warnings(), *self._complaints.warnings):
            log.pushWarning(warning)
        uri = f"{self._path}|layername={self.layer_name}"
        if self.driver != "GPKG":
            try:
                history.write_sidecar(metadata, self._path, staged.parent)
            except OSError as error:
                raise self._staged.failure(error) from error
        if self._table and self._path.exists():
            self._copy_into_existing(staged)
        else:
            self._staged.publish()
        if self.driver == "GPKG" and not history.write_into_geopackage(metadata, uri):
            log.pushWarning("The output is complete, but its history could not be stored in it.")
        return uri if self._table else str(self._path)

    def discard(self) -> None:
        with calling_gdal():
            self._writer = None
        if self._staging:
            self._staging.discard()

    def failure(self, reason: str) -> RunError:
        remedy = "If the format cannot hold the data, write a GeoPackage."
        return self._staged.failure(
            reason, "Write a new file." if self.driver == "GPKG" else remedy
        )

    @property
    def _staged(self) -> Staging:
        if self._staging is None:
            raise RunError("The output has not been opened.")
        return self._staging

    def _plan_shapefile(self, plan: Plan) -> None:
        path = self._path
        if path.suffix.lower() == ".dbf" and path.with_suffix(".shp").exists():
            raise RunError(
                f"{path.name} is a part of {path.stem}.shp. Choose another name for the output."
            )
        has_foreign_crs = (
            path.with_suffix(".prj").exists() and not path.with_suffix(".shp").exists()
        )
        if has_foreign_crs and (other := history.namesake_of(path)):
            raise RunError(
                f"The output would replace {path.stem}.prj, which belongs to {other.name}. "
                "Choose another name for the output."
            )
        if plan.wkb_type == QgsWkbTypes.Type.NoGeometry:
            self._path = path.with_suffix(".dbf")
            self._log.pushInfo(
                f"A shapefile with no geometry is just its table, {self._path.name}."
            )

    def _report_present_layers(self) -> None:
        names = geopackage.layer_names(self._path)
        if self._table:
            if left := ", ".join(n for n in names if re.fullmatch("unfinished_[0-9a-f]{8}", n)):
                self._log.pushWarning(
                    f"A run that was killed has left {left} in {self._path.name}. Delete it."
                )
        elif names:
            text = f"The output replaces all of {self._path.name}, which holds: {', '.join(names)}."
            if names == [self.layer_name]:
                self._log.pushInfo(text)
            else:
                self._log.pushWarning(f"{text} To add a layer instead, write to a named table.")

    def _verify(self, staged: Path) -> None:
        """Read the file back, since drivers drop rows and ignore failed writes without a word."""
        self._staged.check_room()
        if self._format.is_cut_short(staged):
            raise self.failure("it was cut short")
        with calling_gdal() as complaints:
            dataset = gdal.OpenEx(str(staged), gdal.OF_VECTOR)
            layer = dataset.GetLayer(0) if dataset and dataset.GetLayerCount() else None
            found = 0 if layer is None else layer.GetFeatureCount()
            layer = dataset = None
        if found and complaints.errors:
            raise self.failure(complaints.errors[0])
        if found != self.count:
            raise self._staged.failure(
                f"only {found:,} of {self.count:,} rows reached it",
                "The format may drop rows without geometry: write a GeoPackage.",
            )

    def _copy_into_existing(self, staged: Path) -> None:
        with calling_gdal() as complaints:
            is_copied = geopackage.copy_layer(staged, self._path, self._log)
        if not is_copied:
            stop_if_cancelled(self._log)
            raise self.failure(next(iter(complaints.errors), "it is not a GeoPackage"))
        self._staged.discard()
