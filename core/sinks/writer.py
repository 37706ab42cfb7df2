"""Putting rows into a staged file. ``FeatureWriter`` does so for any format that QGIS writes."""

from __future__ import annotations

import errno
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureSink,
    QgsField,
    QgsProcessingFeedback,
    QgsVectorFileWriter,
)

from ..host.compat import NULL_TYPES
from ..host.errors import RunError, stop_if_cancelled
from ..host.gdal_calls import Complaints, calling_gdal, first_layer
from ..host.wording import tr
from ..values.batch import Batch, Cells
from . import geopackage
from .features import FeatureMaker
from .formats import PLAIN_TYPES, SHAPEFILE
from .staging import Staging
from .text_fields import as_text


class Target(NamedTuple):
    """The staged file, and the ``Format`` in which to write it."""

    staging: Staging
    driver: str
    layer_name: str
    encoding: str
    format: Any
    # Whether its table is copied into another file, so that it need never reach the disk itself.
    is_copied: bool = False

    def failure(self, cause: OSError | str) -> RunError:
        if self.driver == "GPKG":
            remedy = tr("Check the names and types of the fields.")
        else:
            remedy = tr("If the format cannot hold the data, write a GeoPackage.")
        return self.staging.failure(cause, remedy)


class Writer:
    """It opens as it is made. Every write is checked, and raises ``RunError`` if it fails."""

    manner: str

    def __init__(self, target: Target, log: QgsProcessingFeedback) -> None:
        self._target = target
        self._log = log
        self._format = target.format
        self._schema = target.format.schema
        self._count = 0

    @staticmethod
    def suits(target: Target) -> bool:
        """Whether the file will certainly hold what ``FeatureWriter`` would put there."""
        return True

    def add(self, batch: Batch) -> None:
        raise NotImplementedError

    def close(self) -> None:
        """Complete the file."""
        raise NotImplementedError

    def abandon(self) -> None:
        """Let go of the file, complete or not."""
        raise NotImplementedError


class FeatureWriter(Writer):
    manner = "features"

    def __init__(self, target: Target, log: QgsProcessingFeedback) -> None:
        super().__init__(target, log)
        self._maker = FeatureMaker(self._schema)
        self._complaints = Complaints()
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName = target.driver
        options.layerName = target.layer_name
        options.fileEncoding = target.encoding
        options.layerOptions = self._format.layer_options()
        path = target.staging.path
        with calling_gdal():
            self._writer = QgsVectorFileWriter.create(
                str(path.with_suffix(".shp") if target.driver == SHAPEFILE else path),
                self._format.fields,
                self._format.wkb_type,
                self._format.crs,
                QgsCoordinateTransformContext(),
                options,
            )
        if self._writer.hasError() != QgsVectorFileWriter.WriterError.NoError:
            failure = target.failure(self._writer.errorMessage())
            self.abandon()
            raise failure

    def add(self, batch: Batch) -> None:
        features = self._maker.features(batch)
        self._format.text_fields.adapt(features)
        self._format.adapt(features, batch)
        with calling_gdal(self._complaints):
            if not self._writer.addFeatures(features, QgsFeatureSink.Flag.FastInsert):
                raise self._target.failure(self._writer.errorMessage())
        self._count += len(features)

    def close(self) -> None:
        target = self._target
        with calling_gdal(self._complaints) as complaints:
            self._writer = None
            if not complaints.errors:
                self._amend_file()
            if target.driver == "GPKG" and not complaints.errors:
                geopackage.add_spatial_index(target.staging.path, self._log, target.is_copied)
        stop_if_cancelled(self._log)
        if complaints.errors:
            raise self._target.failure(complaints.errors[0])
        self._verify()
        for warning in complaints.warnings:
            self._log.pushWarning(warning)

    def abandon(self) -> None:
        with calling_gdal():
            self._writer = None

    def _amend_file(self) -> None:
        try:
            self._format.amend_file(self._target.staging.path)
        except OSError as error:
            raise self._target.failure(error) from error

    def _verify(self) -> None:
        """Read the file back, since drivers drop rows and ignore failed writes without a word."""
        staging = self._target.staging
        staging.check_room()
        if self._format.is_cut_short(staging.path):
            raise self._target.failure(OSError(errno.ENOSPC, tr("it was cut short")))
        with calling_gdal() as complaints:
            dataset = gdal.OpenEx(str(staging.path), gdal.OF_VECTOR)
            layer = first_layer(dataset)
            found = 0 if layer is None else layer.GetFeatureCount()
            layer = dataset = None
        if found and complaints.errors:
            raise self._target.failure(complaints.errors[0])
        if found != self._count:
            raise staging.failure(
                tr("only {0:,} of {1:,} rows reached it").format(found, self._count),
                tr("The format may drop rows without geometry: write a GeoPackage."),
            )


def typed_values(batch: Batch, index: int, field: QgsField) -> Sequence[Any]:
    """A column's values in the field's own type. An edit or an expression may have left others.

    Times in UTC become text.
    """
    cells = batch.column(index)
    kind = PLAIN_TYPES.get(field.type())
    if kind is None:
        return _times_as_text(cells)
    values = batch.values(index)
    if isinstance(cells, np.ndarray) and cells.dtype == kind:
        return values
    if set(map(type, values)) <= {kind, type(None)}:
        return values
    try:
        converted = [None if cell is None else field.convertCompatible(cell) for cell in values]
    except ValueError as error:
        raise RunError(
            tr("The field '{0}' holds a value of another type: {1}. Correct it.").format(
                field.name(), error
            )
        ) from error
    return [None if type(cell) in NULL_TYPES else cell for cell in converted]


def _times_as_text(cells: Cells) -> Sequence[str | None]:
    if not isinstance(cells, np.ndarray):
        return list(map(as_text, cells))
    texts = np.datetime_as_string(cells, "ms", "UTC").tolist()
    for row in np.flatnonzero(np.isnat(cells)).tolist():
        texts[row] = None
    return texts
