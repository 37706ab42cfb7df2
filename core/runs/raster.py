"""Changing the ellipsoid of one raster band, window by window."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingFeedback

from ..geodesy import Ellipsoid, ellipsoid_shift
from ..geodesy.elementwise import Array
from ..host import history
from ..host.crs import Frame
from ..host.errors import RunError, stop_if_cancelled
from ..host.gdal_calls import Complaints, calling_gdal
from ..host.storage import Storage
from ..host.wording import counted
from ..sinks.staging import Staging
from ..sources.band import Band, RasterSource
from ..values.units import Unit, length_unit_named
from .raster_positions import GridLatitudes
from .request_checks import geoid_warnings, history_warnings, pair_warnings
from .summary import change_line, shift_range
from .tally import Span
from .value_checks import HeightCheck, nodata_warnings

_TILE, _WINDOW_WIDTH = 256, 1024
# Metres of height that interpolating the latitudes may cost.
_INTERPOLATION_ERROR = 1e-6


class RasterCounts(NamedTuple):
    converted: int
    missing: int
    invalid: int


class RasterChange:
    """Writes the band's heights on the target, in their own unit, as a Float64 GeoTIFF.

    Float32 steps by more than 0.1 mm above 1,024 m.
    """

    def __init__(
        self, raster: RasterSource, source: Ellipsoid, target: Ellipsoid, unit: Unit
    ) -> None:
        self._raster, self._source, self._target, self._unit = raster, source, target, unit
        self._heights, self._shifts = HeightCheck(source), Span()
        self._cells = self._present = 0

    def run(self, destination: Path, log: QgsProcessingFeedback) -> RasterCounts:
        with calling_gdal() as complaints:
            self._band = band = Band(self._raster, log)
            self._frame = Frame(band.crs, self._raster.storage)
            self._check_request(destination, log)
            for name in band.dataset.GetFileList() or ():
                Storage(destination).refuse_to_replace(Storage(Path(name)))
            complaints.errors.clear()
            self._check_unit(band.unit, log)
            with Staging(destination, log) as staging:
                self._write(band.dataset, staging, complaints, log)
                converted, present = self._shifts.count, self._present
                counts = RasterCounts(converted, self._cells - present, present - converted)
                line = self._report(counts, log)
                staging.check_room()
                metadata = history.with_line(self._raster.metadata, line)
                history.write_sidecar(metadata, destination, staging.path.parent)
        log.pushInfo(line)
        return counts

    def _check_request(self, destination: Path, log: QgsProcessingFeedback) -> None:
        if self._frame.ellipsoid is None or self._frame.is_geocentric:
            raise RunError(
                "The raster has no CRS that gives its cells a latitude. Assign one in the layer's "
                "properties, or with 'Assign projection'."
            )
        if destination.suffix.lower() not in (".tif", ".tiff"):
            raise RunError("The output is a GeoTIFF. Give it a name that ends in .tif.")
        for warning in (
            *pair_warnings(self._source, self._target),
            *history_warnings(f"band {self._raster.band}", self._raster.metadata, self._source),
            *geoid_warnings(self._frame),
        ):
            log.pushWarning(warning)

    def _check_unit(self, declared: str, log: QgsProcessingFeedback) -> None:
        named = length_unit_named(declared)
        if named not in (None, self._unit.name):
            log.pushWarning(
                f"The band says that its unit is '{declared}', but it is read in "
                f"{self._unit.name}. If the band is right, set LENGTH_UNIT={named}."
            )

    def _write(
        self, dataset: Any, staging: Staging, complaints: Complaints, log: QgsProcessingFeedback
    ) -> None:
        geotransform = dataset.GetGeoTransform(can_return_null=True)
        if geotransform is None:
            raise RunError("The raster is not on a map grid. Put it on one with 'Warp' first.")
        band, nodata = self._band, self._band.spare_value
        swing = abs((self._source.a - self._source.b) - (self._target.a - self._target.b))
        grid = GridLatitudes(self._frame, geotransform, _INTERPOLATION_ERROR / max(swing, 1e-3))
        output = self._create(dataset, staging, nodata)
        try:
            for left, top, width, height in _windows(dataset.RasterXSize, dataset.RasterYSize):
                stop_if_cancelled(log)
                values = self._convert(band.read(left, top, width, height), grid, left, top)
                values[np.isnan(values)] = nodata
                output.GetRasterBand(1).WriteRaster(left, top, width, height, values.tobytes())
                # GDAL's cache would otherwise grow to a twentieth of the machine's memory.
                output.FlushCache()
                if left + width == dataset.RasterXSize:
                    band.drop_cache()
                    log.setProgress(100 * (top + height) / dataset.RasterYSize)
                if complaints.errors:
                    break
        finally:
            output = None
        if complaints.errors:
            raise staging.failure(complaints.errors[0])

    def _create(self, dataset: Any, staging: Staging, nodata: float) -> Any:
        size = dataset.RasterXSize, dataset.RasterYSize
        options = ["TILED=YES", "BIGTIFF=IF_SAFER", "SPARSE_OK=YES"]
        driver = gdal.GetDriverByName("GTiff")
        output = driver.Create(str(staging.path), *size, 1, gdal.GDT_Float64, options)
        if output is None:
            raise staging.failure(gdal.GetLastErrorMsg())
        output.SetGeoTransform(dataset.GetGeoTransform())
        output.SetProjection(
            self._band.crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019)
        )
        if registration := dataset.GetMetadataItem("AREA_OR_POINT"):
            output.SetMetadataItem("AREA_OR_POINT", registration)
        output.GetRasterBand(1).SetNoDataValue(nodata)
        output.GetRasterBand(1).SetUnitType(self._band.unit or self._unit.name)
        return output

    def _convert(self, values: Array, grid: GridLatitudes, left: int, top: int) -> Array:
        present = ~np.isnan(values)
        self._cells += values.size
        if not present.any():
            return values
        self._present += int(np.count_nonzero(present))
        heights = self._unit.to_base(values)
        self._heights.watch(heights, values)
        dh = ellipsoid_shift(
            grid.window(left, top, present), heights, self._source, self._target
        ).dh
        self._shifts.add(dh)
        return values + self._unit.from_base(dh)

    def _report(self, counts: RasterCounts, log: QgsProcessingFeedback) -> str:
        if counts.invalid:
            text = (
                f"No latitude in the raster's CRS, or an impossible height, gives no data in "
                f"{counted(counts.invalid, 'cell')}. Check the CRS and the no-data value."
            )
            if not counts.converted:
                raise RunError(text)
            log.pushWarning(text)
        elif not counts.converted:
            log.pushWarning("Every cell is no-data. Check BAND.")
        setting = "the layer's no-data value"
        for warning in (
            *self._heights.warnings(self._unit.name, setting),
            *nodata_warnings(self._band.minus_9999, setting),
        ):
            log.pushWarning(warning)
        return (
            f"{change_line(self._source, self._target, 'exact', 'band 1')}; {counts.converted} "
            f"converted, {counts.missing} missing, {counts.invalid} invalid"
            f"{shift_range(self._shifts)}."
        )


def _windows(width: int, height: int) -> Iterator[tuple[int, int, int, int]]:
    for top in range(0, height, _TILE):
        for left in range(0, width, _WINDOW_WIDTH):
            yield left, top, min(_WINDOW_WIDTH, width - left), min(_TILE, height - top)
