"""The raster loop: any change of height on one band, window by window."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import cast

import numpy as np
from qgis.core import QgsProcessingFeedback

from ..conversions import options
from ..conversions.heights import HeightChange
from ..conversions.operation import Conversion, Subject
from ..conversions.option_kinds import Settings
from ..conversions.quantities import HEIGHT, LATITUDE, LONGITUDE
from ..geodesy.elementwise import Array
from ..host import history
from ..host.crs import CoordinateSystem
from ..host.errors import RunError, stop_if_cancelled
from ..host.gdal_calls import Complaints, calling_gdal
from ..host.storage import Storage
from ..host.wording import counted, named, tr
from ..references.record import Place, after_run, read_record
from ..sinks.geotiff import GeoTiffSink
from ..sinks.staging import Staging
from ..sources.band import Band, RasterSource
from ..values.units import LENGTH_UNITS, length_unit_named
from .raster_positions import GridPositions
from .summary import summary_line
from .tally import Tally
from .value_checks import HeightCheck, nodata_warnings

_TILE, _WINDOW_WIDTH = 256, 1024
# Metres of height that interpolating the positions may cost.
_INTERPOLATION_ERROR = 1e-6
_PATCH = 12
_OUTPUT_BAND = Place("band", "1")


class RasterRun:
    """The band's heights on the operation's goal, in their own unit. Warns as it is made."""

    def __init__(
        self,
        conversion: Conversion,
        settings: Settings,
        raster: RasterSource,
        log: QgsProcessingFeedback,
    ) -> None:
        self._metadata, self._log, self.tally = raster.metadata, log, Tally((), 1)
        self._unit = LENGTH_UNITS[settings[options.LENGTH_UNIT]]
        with calling_gdal():
            self._band = band = Band(raster, log)
            geotransform = band.dataset.GetGeoTransform(can_return_null=True)
        self._system = system = CoordinateSystem(band.crs, raster.storage)
        if system.ellipsoid is None or system.is_geocentric:
            raise RunError(
                tr(
                    "The raster has no CRS that gives its cells a latitude. Assign one in the "
                    "layer's properties, or with 'Assign projection'."
                )
            )
        if geotransform is None:
            raise RunError(tr("The raster is not on a map grid. Put it on one with 'Warp' first."))
        subject = Subject(
            system,
            read_record(raster.metadata),
            Place("band", str(raster.band)),
            sea_level=system.sea_level,
        )
        self.operation = change = cast(HeightChange, conversion.settle(settings, subject))
        tolerance = _INTERPOLATION_ERROR / change.sensitivity
        self._grid = GridPositions(system, geotransform, tolerance, change.needs_longitude)
        self._heights = HeightCheck(change.ellipsoid)
        for note in change.notes:
            log.pushInfo(note)
        for warning in (*change.warnings(), *self._unit_warnings(system)):
            log.pushWarning(warning)

    def write(self, destination: Path) -> None:
        band, log, self.output = self._band, self._log, str(destination)
        if destination.suffix.lower() not in (".tif", ".tiff"):
            raise RunError(tr("The output is a GeoTIFF. Give it a name that ends in .tif."))
        for name in band.files:
            Storage(destination).refuse_to_replace(Storage(Path(name)))
        with calling_gdal() as complaints, Staging(destination, log) as staging:
            crs = (
                self._system.horizontal_crs() if self.operation.outdates_vertical_crs else band.crs
            )
            about = crs, band.spare_value, band.unit or self._unit.name
            with closing(GeoTiffSink(staging, band.dataset, *about)) as sink:
                self._convert_all(sink, complaints)
            if complaints.errors:
                raise staging.failure(complaints.errors[0])
            self._report()
            staging.check_room()
            line = summary_line(self.operation, self.tally, [_OUTPUT_BAND])
            entry = self.operation.entry(self.operation.goal, self._unit.name)
            metadata = after_run(self._metadata, line, {_OUTPUT_BAND: entry})
            history.write_sidecar(metadata, destination, staging.path.parent)
        log.pushInfo(line)

    def sample(self) -> None:
        """Convert small patches from all over the band, for a preview, and write nothing."""
        columns, rows = self._band.dataset.RasterXSize, self._band.dataset.RasterYSize
        width, height, patches = min(columns, _PATCH), min(rows, _PATCH), []
        lefts, tops = (
            np.unique(np.linspace(0, size - part, min(size // part, _PATCH)).astype(int)).tolist()
            for size, part in ((columns, width), (rows, height))
        )
        with calling_gdal():
            for top, left in product(tops, lefts):
                stop_if_cancelled(self._log)
                values = self._band.read(left, top, width, height)
                lon, lat = self._grid.exact(
                    left + np.arange(width), top + np.arange(height)[:, None]
                )
                self._convert(values, lon, lat)
                self.tally.missing += int(np.count_nonzero(np.isnan(values)))
                patches.append(np.reshape([lon, lat, self._unit.to_base(values)], (3, -1)))
        self.inputs = dict(zip((LONGITUDE, LATITUDE, HEIGHT), np.hstack(patches)))
        self._report(is_sample=True)

    def _convert_all(self, sink: GeoTiffSink, complaints: Complaints) -> None:
        columns, rows = self._band.dataset.RasterXSize, self._band.dataset.RasterYSize
        for left, top, width, height in _windows(columns, rows):
            stop_if_cancelled(self._log)
            values = self._band.read(left, top, width, height)
            if (present := ~np.isnan(values)).any():
                values = self._convert(values, *self._grid.window(left, top, present))
            self.tally.missing += values.size - int(np.count_nonzero(present))
            sink.write(left, top, values)
            if left + width == columns:
                self._band.drop_cache()
                self._log.setProgress(100 * (top + height) / rows)
            if complaints.errors:
                break

    def _convert(self, values: Array, lon: Array, lat: Array) -> Array:
        heights, tally = self._unit.to_base(values), self.tally
        self._heights.watch(heights, values)
        dh = self.operation.shift(lon, lat, heights).dh
        tally.results[-1].add(dh)
        tally.converted = tally.results[-1].count
        tally.invalid = self._heights.span.count - tally.converted
        return values + self._unit.from_base(dh)

    def _unit_warnings(self, system: CoordinateSystem) -> Iterator[str]:
        declared = length_unit_named(self._band.unit)
        if declared is None:
            yield from system.unit_warnings(self._unit.name, self._unit.in_base)
        elif declared != self._unit.name:
            yield (
                tr(
                    "The band says that its unit is '{0}', but it is read in {1}. If the band is "
                    "right, set {2}."
                ).format(self._band.unit, self._unit.name, named("LENGTH_UNIT", declared))
            )

    def _report(self, is_sample: bool = False) -> None:
        tally, log = self.tally, self._log
        if tally.invalid:
            if self.operation.needs_longitude:
                cause = tr(
                    "A position outside the geoid's grid or the raster's CRS gives no data in {0}."
                )
            else:
                cause = tr(
                    "No latitude in the raster's CRS, or an impossible height, gives no data in "
                    "{0}."
                )
            remedy = tr("Check the CRS, the no-data value, and that any geoid covers the raster.")
            text = f"{cause.format(counted(tally.invalid, 'cell'))} {remedy}"
            if not tally.converted and not is_sample:
                raise RunError(text)
            log.pushWarning(text)
        elif not tally.converted and not is_sample:
            log.pushWarning(tr("Every cell is no-data. Check [BAND]."))
        setting = tr("the layer's no-data value")
        for warning in (
            *self._heights.warnings(self._unit.name, setting),
            *nodata_warnings(self._band.minus_9999, setting),
        ):
            log.pushWarning(warning)


def _windows(width: int, height: int) -> Iterator[tuple[int, int, int, int]]:
    for top in range(0, height, _TILE):
        for left in range(0, width, _WINDOW_WIDTH):
            yield left, top, min(_WINDOW_WIDTH, width - left), min(_TILE, height - top)
