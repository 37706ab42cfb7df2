"""One band of a raster as numbers, with NaN wherever the file or the layer says there are none."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingFeedback,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsRasterRange,
)

from ..geodesy.elementwise import Array, Mask
from ..host.errors import RunError
from ..host.files import history
from ..host.files.datasets import same_file
from ..host.files.run_scope import close_at_the_end, note_input
from ..host.files.storage import Storage
from ..host.gdal_calls import epoch_of, tile_shape
from ..host.wording import tr
from ..references.reference import Place
from ..references.vertical_crs import axis_in_raster, gather_evidence
from ..references.witnessing.evidence import Declared, Evidence
from ..values.columns import is_fill
from ..values.fills import Voids, nodata_warnings
from ..values.units import METRE
from .mosaic import Mosaic

# Every fill value is larger than this.
_ORDINARY = 1e9


class RasterSource:
    """What is needed of a raster layer, taken in the layer's own thread."""

    def __init__(self, layer: QgsRasterLayer, band: int) -> None:
        if layer.providerType() != "gdal":
            raise RunError(tr("The raster is not a file that GDAL reads. Export it as a GeoTIFF."))
        provider, self.band, self.crs = layer.dataProvider(), band, layer.crs()
        self.uri = layer.source().split("|option:")[0]
        parts = QgsProviderRegistry.instance().decodeUri("gdal", layer.source())
        self.options = parts.get("openOptions") or []
        self.storage = Storage.of(layer) or Storage(Path(self.uri))
        exists = 1 <= band <= layer.bandCount()
        self.user_nodata = provider.userNoDataValues(band) if exists else []
        self.ignores_nodata = (
            exists
            and provider.sourceHasNoDataValue(band)
            and not provider.useSourceNoDataValue(band)
        )
        self.metadata = history.metadata_of(layer, self.storage.path)


class Band:
    """The open band; use it inside ``calling_gdal``. Its owner sets ``length_unit``."""

    def __init__(self, raster: RasterSource, log: QgsProcessingFeedback) -> None:
        self._raster = raster
        self.place = Place("band", str(raster.band))
        self.length_unit = METRE
        self._voids = Voids()
        self._minus_9999 = 0
        file = gdal.OpenEx(raster.uri, gdal.OF_RASTER, open_options=raster.options)
        self.dataset: Any = file
        if file is None:
            raise RunError(tr("GDAL cannot open {0}. Export it as a GeoTIFF.").format(raster.uri))
        close_at_the_end(self.close)
        note_input(raster.storage)
        for path in map(Path, file.GetFileList() or ()):
            if not same_file(path, raster.storage.path):  # whose other tables may be written
                note_input(Storage(path))
        # QGIS counts a mask as one more band.
        if not 1 <= raster.band <= file.RasterCount:
            raise RunError(
                tr("[BAND] must be from 1 to {0}, not {1}.").format(file.RasterCount, raster.band)
            )
        band = file.GetRasterBand(raster.band)
        self._band: Any = band
        if band.GetColorInterpretation() == gdal.GCI_AlphaBand:
            raise RunError(
                tr("Band {0} holds transparency, not heights. Check [BAND].").format(raster.band)
            )
        self.unit = band.GetUnitType()
        self.tile_shape = tile_shape(file, band)
        self._scale, self._offset = band.GetScale() or 1, band.GetOffset() or 0
        self._nodata = None if raster.ignores_nodata else band.GetNoDataValue()
        # GDAL's mask stands for one of these alone, and for alpha only in some types (RFC 15).
        others = map(file.GetRasterBand, range(1, file.RasterCount + 1))
        self._masks = [b for b in others if b.GetColorInterpretation() == gdal.GCI_AlphaBand]
        flags = band.GetMaskFlags()
        is_spare = flags & (gdal.GMF_ALL_VALID | gdal.GMF_ALPHA)
        if not is_spare and not (flags == gdal.GMF_NODATA and raster.ignores_nodata):
            self._masks.append(band.GetMaskBand())
        self._mosaic = Mosaic.of_band(band) if self._nodata is None else None
        self.crs = raster.crs
        if not self.crs.isValid() and self._has_axes_in_degrees():
            self.crs = QgsCoordinateReferenceSystem("EPSG:4326")
            log.pushInfo(
                tr(
                    "The raster has no CRS, but its axes are in degrees north and east, so it "
                    "is taken as geographic (EPSG:4326)."
                )
            )

    def evidence(self) -> Evidence:
        """All that it shows of what its heights are on."""
        raster = self._raster
        declared = Declared(
            file_name=raster.storage.path.name,
            axis=axis_in_raster(raster.uri, raster.options),
            epoch=epoch_of(self.dataset.GetSpatialRef()),
            units={self.place: self.unit} if self.unit else {},
            attributes=self._band.GetMetadata() or {},
        )
        return gather_evidence(self.crs, raster.metadata, declared)

    @property
    def spare_value(self) -> float:
        """A no-data value for results. A packed one may be a real height once unpacked."""
        is_scaled = (self._scale, self._offset) != (1, 0)
        return math.nan if self._nodata is None or is_scaled else self._nodata

    def read(self, left: int, top: int, width: int, height: int) -> Array:
        """The window in the input's unit."""
        window = left, top, width, height
        stored = _read(self._band, window)
        low, high = stored.min(), stored.max()
        values = stored
        if (missing := self._missing(stored, low, high, window)) is not None:
            values = np.where(missing, np.nan, stored)
        if (self._scale, self._offset) != (1, 0):
            values = values * self._scale + self._offset
        for span in self._raster.user_nodata:
            values = np.where(self._within(values, span), np.nan, values)
        is_scaled = (self._scale, self._offset) != (1, 0)
        if is_scaled or not -9999 < low <= high < 32767:
            # Packed, that number may well be a height, unless it would lie below all land.
            self._minus_9999 += int(np.count_nonzero((stored == -9999) & (values < -500)))
            values = np.where(self._voids.among(values, self.length_unit), np.nan, values)
        return values.reshape(height, width)

    def fill_warnings(self) -> Iterator[str]:
        """About the undeclared fill values among the cells that have been read."""
        setting = tr("the layer's no-data value")
        yield from self._voids.warnings(setting)
        yield from nodata_warnings(self._minus_9999, setting)

    def close(self) -> None:
        self._masks = []
        self.dataset = self._band = None

    def drop_cache(self) -> None:
        for each in (*self._masks, self.dataset):
            each.FlushCache()

    def _missing(
        self, stored: Array, low: float, high: float, window: tuple[int, int, int, int]
    ) -> Mask | None:
        """None if the least and the greatest value show that nothing is. They may be NaN."""
        found = [~(_read(mask, window) > 0) for mask in self._masks]
        if self._mosaic and not (low > 0 or high < 0):
            found.append(self._mosaic.gaps(*window))
        if not -_ORDINARY < low <= high < _ORDINARY:
            found.append(is_fill(stored) | ~np.isfinite(stored))
        if self._nodata is not None:
            for nodata in {self._nodata, self._as_stored(self._nodata)}:
                if not (nodata < low or nodata > high):
                    found.append(stored == nodata)
        return reduce(np.logical_or, found) if found else None

    def _as_stored(self, value: float) -> float:
        with np.errstate(over="ignore"):
            return float(np.float32(value)) if self._band.DataType == gdal.GDT_Float32 else value

    def _within(self, values: Array, span: QgsRasterRange) -> Mask:
        """An open end is NaN, which no comparison excludes."""
        kinds, low, high = QgsRasterRange.BoundsType, span.min(), span.max()
        at_low, at_high = ((values == e) | (values == self._as_stored(e)) for e in (low, high))
        found = ~(values <= low) & ~(values >= high) & ~at_low & ~at_high
        found |= at_low & (span.bounds() in (kinds.IncludeMinAndMax, kinds.IncludeMin))
        return found | (at_high & (span.bounds() in (kinds.IncludeMinAndMax, kinds.IncludeMax)))

    def _has_axes_in_degrees(self) -> bool:
        """Whether a netCDF variable's own last two axes are latitude and longitude."""
        name = self._band.GetMetadataItem("NETCDF_VARNAME")
        with suppress(AttributeError, RuntimeError, TypeError):  # wherever GDAL finds nothing
            file = gdal.OpenEx(self.dataset.GetFileList()[0], gdal.OF_MULTIDIM_RASTER)
            axes = file.GetRootGroup().ResolveMDArray(name, "/").GetDimensions()[-2:]
            units = [axis.GetIndexingVariable().GetUnit().lower() for axis in axes]
            sides = [re.sub("^degrees?_?", "", unit) for unit in units if "degree" in unit]
            return sides in (["north", "east"], ["n", "e"])
        return False


def _read(band: Any, window: tuple[int, int, int, int]) -> Array:
    raw = band.ReadRaster(*window, buf_type=gdal.GDT_Float64)
    if raw is None:
        raise RunError(
            tr("The raster is damaged near row {0}: {1}").format(window[1], gdal.GetLastErrorMsg())
        )
    return np.frombuffer(raw, np.float64)
