"""The raster loop: any change of height on one band, window by window."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import cast

import numpy as np
from qgis.core import QgsProcessingFeedback

from ...conversions import options
from ...conversions.conversion import Conversion, Subject
from ...conversions.operation import HeightChange
from ...conversions.option_kinds import Settings
from ...conversions.quantities import HEIGHT, LATITUDE, LONGITUDE
from ...conversions.reference_options import WRITE_VERTICAL_CRS
from ...geodesy.elementwise import Array
from ...host.crs import CoordinateSystem
from ...host.errors import RunError, stop_if_cancelled
from ...host.files import history
from ...host.files.run_scope import refuse_to_replace_inputs
from ...host.files.storage import Storage
from ...host.gdal_calls import Complaints, calling_gdal
from ...host.wording import counted, length, tr
from ...references import label
from ...references.record import Entry
from ...references.reference import Place
from ...references.steps import IN_ALL
from ...sinks.rasters.encoding import checked_encoding
from ...sinks.rasters.geotiff import GeoTiffSink
from ...sinks.staging import Staging
from ...sources.band import Band, RasterSource
from ...values.positions import DataPositions
from ...values.units import LENGTH_UNITS, shifted
from ..checks.values import HeightCheck
from ..summary import tell
from ..tally import Tally
from .positions import GridPositions, Window
from .shifts import Shifts

_WINDOW_WIDTH = 1024
_WINDOW_CELLS = 256 * _WINDOW_WIDTH
_PATCH = 12
# Every this many cells, a position is held against a grid's area of use.
_AREA_STEP = 24
_POSITIONS_A_SIDE = 15
_OUTPUT_BAND = Place("band", "1")


class RasterRun:
    """The band's heights on the conversion's target. Warns as it is made."""

    def __init__(
        self,
        conversion: Conversion,
        settings: Settings,
        raster: RasterSource,
        log: QgsProcessingFeedback,
    ) -> None:
        self.conversion = conversion
        self.tally = Tally()
        self._metadata = raster.metadata
        self._log = log
        with calling_gdal():
            self._band = Band(raster, log)
            geotransform = self._band.dataset.GetGeoTransform(can_return_null=True)
            evidence = self._band.evidence()
        _require_positions(evidence.system, geotransform)
        self._account = conversion.account(settings, evidence, self._band.place)
        self._unit = self._band.length_unit = LENGTH_UNITS[self._account.unit]
        self._grid = GridPositions(evidence.system, geotransform)
        positions = DataPositions(self._some_positions, evidence.system)
        setup = conversion.settle(settings, Subject(evidence, self._account, {}, positions))
        self.operation = change = cast(HeightChange, setup.operation)
        self._new_unit = change.output_unit or self._unit
        self._shifts = Shifts(change, self._grid)
        self.story = setup.story
        self.findings = setup.findings
        self._area_checks = setup.area_checks
        self._heights = HeightCheck(change.ellipsoid)
        self._crs = label.crs_for(evidence, self._entry(), settings[WRITE_VERTICAL_CRS])
        if self._crs.note:
            setup.findings.note(self._crs.note)
        self._encoding = checked_encoding(
            settings[options.DATA_TYPE], settings[options.CREATION_OPTIONS], setup.findings
        )
        tell(setup.findings, log)

    def write(self, destination: Path) -> None:
        band = self._band
        self.output = str(destination)
        if destination.suffix.lower() not in (".tif", ".tiff"):
            raise RunError(tr("The output is a GeoTIFF. Give it a name that ends in .tif."))
        refuse_to_replace_inputs(Storage(destination))
        unit = label.band_unit(self._account, band.unit, self._new_unit.name)
        with calling_gdal() as complaints, Staging(destination, self._log) as staging:
            with closing(
                GeoTiffSink(
                    staging, band.dataset, self._encoding, self._crs, band.spare_value, unit
                )
            ) as sink:
                self._convert_all(sink, complaints)
            if complaints.errors:
                raise staging.failure(complaints.errors[0])
            self._report()
            staging.check_room()
            line = self.story.history([_OUTPUT_BAND], self.tally.counts, self.tally.changes)
            record = label.record_after({}, {}, {_OUTPUT_BAND: self._entry()})
            metadata = label.after_run(self._metadata, line, record)
            history.write_sidecar(metadata, destination, staging.path.parent)
        self._log.pushInfo(line)

    def sample(self) -> None:
        """Convert small patches from all over the band, for a preview, and write nothing."""
        columns, rows = self._band.dataset.RasterXSize, self._band.dataset.RasterYSize
        width, height = min(columns, _PATCH), min(rows, _PATCH)
        lefts, tops = _spread(columns, width), _spread(rows, height)
        patches = []
        with calling_gdal():
            for top, left in product(tops, lefts):
                stop_if_cancelled(self._log)
                window = Window(left, top, width, height)
                values = self._band.read(*window)
                lon, lat = self._grid.exact(window.columns, window.rows)
                self._converted(window, values)
                patches.append(np.reshape([lon, lat, self._unit.to_base(values)], (3, -1)))
        self.inputs = dict(zip((LONGITUDE, LATITUDE, HEIGHT), np.hstack(patches)))
        self._report(is_sample=True)

    def _some_positions(self) -> list[tuple[Array, Array]]:
        dataset = self._band.dataset
        columns = np.linspace(0, dataset.RasterXSize - 1, _POSITIONS_A_SIDE)
        rows = np.linspace(0, dataset.RasterYSize - 1, _POSITIONS_A_SIDE)
        lon, lat = self._grid.exact(columns, rows[:, np.newaxis])
        return [(lon.ravel(), lat.ravel())]

    def _convert_all(self, sink: GeoTiffSink, complaints: Complaints) -> None:
        columns, rows = self._band.dataset.RasterXSize, self._band.dataset.RasterYSize
        for window in _windows(columns, rows, *sink.block_size):
            stop_if_cancelled(self._log)
            sink.write(window.left, window.top, self._converted(window, self._band.read(*window)))
            if window.left + window.width == columns:
                self._band.drop_cache()
                self._log.setProgress(100 * (window.top + window.height) / rows)
            if complaints.errors:
                break

    def _converted(self, window: Window, values: Array) -> Array:
        """The window's new values, in the output's unit. Its cells are counted and checked."""
        heights = self._unit.to_base(values)
        span = self._heights.watch(heights, values)
        tally = self.tally
        tally.missing += values.size - span.count
        if not span.count:
            return np.full(values.shape, np.nan)
        dh = self._shifts.in_window(window, heights, span)
        if span.count < values.size:
            dh[np.isnan(values)] = np.nan
        self._watch_areas(window, dh)
        tally.changes[IN_ALL].add(dh)
        tally.converted = tally.changes[IN_ALL].count
        tally.invalid = self._heights.span.count - tally.converted
        return shifted(values, self._unit, dh, self._new_unit)

    def _watch_areas(self, window: Window, dh: Array) -> None:
        for area in self._area_checks:
            if area.is_watching:
                some = np.s_[::_AREA_STEP, ::_AREA_STEP]
                lon, lat = self._grid.exact(window.columns[some], window.rows[some])
                area.watch(lon, lat, ~np.isnan(dh[some]))

    def _entry(self) -> Entry | None:
        height = self.operation.new_height
        if height is None or height.entry is None:
            return None
        return label.entry_for_result(self._account, height.entry, self._new_unit.name)

    def _report(self, is_sample: bool = False) -> None:
        """The cells beyond a sample may be good ones, so there none converted is no failure."""
        is_empty = not self.tally.converted and not is_sample
        if self.tally.invalid and is_empty:
            raise RunError(self._about_invalid_cells())
        if self.tally.invalid:
            self._log.pushWarning(self._about_invalid_cells())
        elif is_empty:
            self._log.pushWarning(tr("Every cell is no-data. Check [BAND]."))
        for area in self._area_checks:
            for warning in area.warnings():
                self._log.pushWarning(warning)
        setting = tr("the layer's no-data value")
        for warning in self._heights.warnings(self._unit.name, setting):
            self._log.pushWarning(warning)
        for warning in self._band.fill_warnings():
            self._log.pushWarning(warning)
        if self._encoding.data_type == "Float32" and self.tally.converted:
            self._log.pushInfo(self._about_rounding())

    def _about_rounding(self) -> str:
        """Half the step from one Float32 to the next, at the largest result."""
        largest = self._heights.span.largest + self.tally.changes[IN_ALL].largest
        step = float(np.spacing(np.float32(self._new_unit.from_base(largest))))
        return tr("As Float32, the results are rounded by at most {0}.").format(
            length(self._new_unit.to_base(step / 2))
        )

    def _about_invalid_cells(self) -> str:
        if self.operation.needs_longitude:
            cause = tr("their position lies outside the geoid's grid or the raster's CRS")
        else:
            cause = tr("they have no latitude in the raster's CRS, or an impossible height")
        return tr(
            "There is no result for {1}, since {0}. Check the CRS and the no-data value, and "
            "that any geoid covers the raster."
        ).format(cause, counted(self.tally.invalid, "cell"))


def _require_positions(system: CoordinateSystem, geotransform: object) -> None:
    if system.ellipsoid is None or system.is_geocentric:
        raise RunError(
            tr(
                "The raster has no CRS that gives its cells a latitude. Assign one in the "
                "layer's properties, or with 'Assign projection'."
            )
        )
    if geotransform is None:
        raise RunError(tr("The raster is not on a map grid. Put it on one with 'Warp' first."))


def _spread(size: int, patch: int) -> list[int]:
    """Where patches start that lie evenly along a side of the raster."""
    starts = np.linspace(0, size - patch, min(size // patch, _PATCH))
    return np.unique(starts.astype(int)).tolist()


def _windows(columns: int, rows: int, block_width: int, block_height: int) -> Iterator[Window]:
    """Each is of whole blocks of the output, and of about the same number of cells."""
    width = block_width * max(_WINDOW_WIDTH // block_width, 1)
    height = block_height * max(_WINDOW_CELLS // (width * block_height), 1)
    for top in range(0, rows, height):
        for left in range(0, columns, width):
            yield Window(left, top, min(width, columns - left), min(height, rows - top))
