"""One band of results, into a staged GeoTIFF."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ...geodesy.elementwise import Array
from ...host.crs import wkt_of
from ...host.gdal_calls import epoch_of, set_epoch
from ...references.label import CrsLabel
from ..staging import Staging
from .encoding import DATA_TYPES, RasterEncoding


class GeoTiffSink:
    """On the grid of the dataset ``like``; use it inside ``calling_gdal``."""

    def __init__(
        self,
        staging: Staging,
        like: Any,
        encoding: RasterEncoding,
        crs: CrsLabel,
        nodata: float,
        unit: str,
    ) -> None:
        self._dtype = encoding.dtype
        self._kind = DATA_TYPES[encoding.data_type]
        self._nodata = nodata = _as_stored(nodata, encoding.dtype)
        self._beside_nodata = np.nextafter(
            *np.array([nodata, -math.copysign(np.inf, nodata)], self._dtype)
        )
        size = like.RasterXSize, like.RasterYSize
        self._file = file = gdal.GetDriverByName("GTiff").Create(
            str(staging.path), *size, 1, self._kind, encoding.all_options
        )
        if file is None:
            raise staging.failure(gdal.GetLastErrorMsg())
        file.SetGeoTransform(like.GetGeoTransform())
        file.SetSpatialRef(_with_epoch(crs, like))
        if registration := like.GetMetadataItem("AREA_OR_POINT"):
            file.SetMetadataItem("AREA_OR_POINT", registration)
        file.GetRasterBand(1).SetNoDataValue(nodata)
        file.GetRasterBand(1).SetUnitType(unit)

    @property
    def block_size(self) -> tuple[int, int]:
        """A compressed block that is written in two goes is stored twice."""
        width, height = self._file.GetRasterBand(1).GetBlockSize()
        return width, height

    def write(self, left: int, top: int, values: Array) -> None:
        """Of whole blocks."""
        values = values.astype(self._dtype, copy=False)
        if not math.isnan(self._nodata):
            # A result that happens to be the no-data value would be lost.
            values[values == self._nodata] = self._beside_nodata
            values[np.isnan(values)] = self._nodata
        height, width = values.shape
        # With NBITS=16, newer GDAL gives the band another type than was asked for.
        self._file.GetRasterBand(1).WriteRaster(
            left, top, width, height, values.data.cast("B"), buf_type=self._kind
        )
        # GDAL's cache would otherwise grow to a twentieth of the machine's memory.
        self._file.FlushCache()

    def close(self) -> None:
        self._file = None


def _as_stored(nodata: float, dtype: np.dtype) -> float:
    """NaN if the type cannot hold it."""
    with np.errstate(over="ignore"):
        stored = float(dtype.type(nodata))
    return stored if math.isfinite(stored) else math.nan


def _with_epoch(label: CrsLabel, like: Any) -> Any:
    """WKT holds no coordinate epoch. Older QGIS does not read a raster's, so the file is asked."""
    reference = osr.SpatialReference(label.with_heights or wkt_of(label.crs))
    epoch = label.crs.coordinateEpoch()
    set_epoch(reference, epoch_of(like.GetSpatialRef()) if math.isnan(epoch) else epoch)
    return reference
