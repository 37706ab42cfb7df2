"""One band of results, into a staged GeoTIFF."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ..geodesy.elementwise import Array
from ..host.crs import wkt_of
from ..references.label import CrsLabel
from .staging import Staging


class GeoTiffSink:
    """On the grid of the dataset ``like``; use it inside ``calling_gdal``.

    It is Float64, since Float32 steps by more than 0.1 mm above 1,024 m.
    """

    def __init__(
        self,
        staging: Staging,
        like: Any,
        crs: CrsLabel,
        nodata: float,
        unit: str,
    ) -> None:
        self._nodata = nodata
        size = like.RasterXSize, like.RasterYSize
        options = ["TILED=YES", "BIGTIFF=IF_SAFER", "SPARSE_OK=YES"]
        driver = gdal.GetDriverByName("GTiff")
        self._file = file = driver.Create(str(staging.path), *size, 1, gdal.GDT_Float64, options)
        if file is None:
            raise staging.failure(gdal.GetLastErrorMsg())
        file.SetGeoTransform(like.GetGeoTransform())
        file.SetSpatialRef(_with_epoch(crs, like))
        if registration := like.GetMetadataItem("AREA_OR_POINT"):
            file.SetMetadataItem("AREA_OR_POINT", registration)
        file.GetRasterBand(1).SetNoDataValue(nodata)
        file.GetRasterBand(1).SetUnitType(unit)

    def write(self, left: int, top: int, values: Array) -> None:
        values[np.isnan(values)] = self._nodata
        height, width = values.shape
        self._file.GetRasterBand(1).WriteRaster(left, top, width, height, values.tobytes())
        # GDAL's cache would otherwise grow to a twentieth of the machine's memory.
        self._file.FlushCache()

    def close(self) -> None:
        self._file = None


def _with_epoch(label: CrsLabel, like: Any) -> Any:
    """WKT holds no coordinate epoch. Older QGIS does not read a raster's, so the file is asked."""
    reference = osr.SpatialReference(label.with_heights or wkt_of(label.crs))
    epoch = label.crs.coordinateEpoch()
    if math.isnan(epoch):
        stored = like.GetSpatialRef()
        epoch = stored.GetCoordinateEpoch() if stored is not None else 0
    if epoch:
        reference.SetCoordinateEpoch(epoch)
    return reference
