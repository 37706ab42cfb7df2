"""A geoid's grid, read through GDAL. PROJ would leave a height unchanged where this raises."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, osr

from ...geodesy import Ellipsoid
from ...geodesy.elementwise import Array
from ...geodesy.grids import Grid, Lattice
from ...host.ellipsoids import recognise
from ...host.errors import RunError
from ...host.gdal_calls import calling_gdal
from ...host.wording import tr
from .models import GLOBAL_MODELS, Model, find_geoid

# The Earth's geoid lies between -107 and 86 m from WGS84, and within this of any ellipsoid.
_HIGHEST = 400
_UNDECLARED_FILLS = (999, 9999, 32767, 32768)
# These formats hold no datum, and GDAL says WGS 84 for all of them.
_WITHOUT_DATUM = ("GTX", "NGSGEOID", "ISG")


def open_geoid(text: str) -> Geoid:
    """The grid that ``find_geoid`` finds. Every failure is a ``RunError``."""
    try:
        return Geoid(find_geoid(text))
    except ValueError as error:
        raise RunError(str(error)) from None


class Geoid:
    """``name`` is what the record keeps. ``ellipsoid`` is None if the file has no CRS."""

    def __init__(self, given: Model | Path) -> None:
        self.path = given if isinstance(given, Path) else given.require()
        self.name = str(given) if isinstance(given, Path) else given.name
        self.is_file = isinstance(given, Path)
        self.ellipsoid: Ellipsoid | None = None
        self.datum = ""
        with calling_gdal():
            file = self._open()
            lattice, band = self._check(file), file.GetRasterBand(1)
            self._scale, self._offset = band.GetScale() or 1, band.GetOffset() or 0
            self._nodata, self._is_single = band.GetNoDataValue(), band.DataType == gdal.GDT_Float32
            self.guesses_datum = self.is_file and file.GetDriver().ShortName in _WITHOUT_DATUM
            crs = file.GetSpatialRef()
            if isinstance(given, Model):
                crs = osr.SpatialReference()
                crs.SetFromUserInput(given.base)
            if crs is not None:
                name, self.datum = crs.GetAttrValue("SPHEROID") or "", crs.GetName()
                self.ellipsoid = recognise(crs.GetSemiMajor(), crs.GetInvFlattening(), name)
        is_plain = self._is_single and (self._scale, self._offset) == (1, 0)
        self._grid = Grid(lattice, self._read, np.float32 if is_plain else np.float64)
        # A download that broke off lacks one of these.
        for row in (0, lattice.rows - 1):
            for column in (0, lattice.columns - 1):
                self._read(slice(row, row + 1), slice(column, column + 1))

    @property
    def is_national(self) -> bool:
        """Whether it may expect heights in a datum other than the satellites'."""
        if self.guesses_datum:
            return not self._grid.is_global
        return not self.datum.startswith(("WGS 84", "ITRF", "IGS")) and not self._grid.is_global

    def heights(self, lon: Array, lat: Array, interpolation: str = "auto") -> Array:
        """Above the grid's ellipsoid, in metres; NaN where it has no value."""
        return self._grid.at(lon, lat, self.method(interpolation))

    def method(self, interpolation: str) -> str:
        auto = "spline" if self.name in GLOBAL_MODELS.values() else "bilinear"
        return auto if interpolation == "auto" else interpolation

    def _open(self) -> Any:
        with calling_gdal() as complaints:
            file = gdal.OpenEx(str(self.path), gdal.OF_RASTER)
        # A GeoTIFF that has lost its last tags opens without its CRS, scale or no-data value.
        if file is None or any("IO error" in each for each in complaints.warnings):
            raise self._refusal(tr("GDAL cannot open it, so it may be damaged or cut short"))
        return file

    def _check(self, file: Any) -> Lattice:
        kind, crs = file.GetMetadataItem("TYPE") or "", file.GetSpatialRef()
        place = file.GetGeoTransform(can_return_null=True)
        rows, columns = file.RasterYSize, file.RasterXSize
        if file.GetSubDatasets():
            raise self._refusal(tr("it holds several grids"))
        if file.RasterCount != 1:
            raise self._refusal(tr("it has several bands"))
        if kind and kind != "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL":
            raise self._refusal(tr("its values are of the type {0}").format(kind[:60]))
        if file.GetRasterBand(1).GetUnitType().lower() not in (
            "",
            "m",
            "metre",
            "meter",
            "metres",
            "meters",
        ):
            raise self._refusal(tr("its values are not in metres"))
        if place is None or place[2] or place[4] or place[1] <= 0 or min(rows, columns) < 2:
            raise self._refusal(tr("its nodes have no regular positions"))
        lattice = Lattice(
            place[0] + place[1] / 2, place[3] + place[5] / 2, place[1], place[5], rows, columns
        )
        reach = max(abs(lattice.lat), abs(lattice.lat + (rows - 1) * lattice.lat_step))
        if reach > 90.001 or (crs is not None and not crs.IsGeographic()):
            raise self._refusal(tr("its nodes are not in longitude and latitude"))
        return lattice

    def _read(self, rows: slice, columns: slice) -> Array:
        """The file is opened anew each time, so that GDAL keeps none of it in its cache."""
        width, height = columns.stop - columns.start, rows.stop - rows.start
        with calling_gdal() as complaints:
            file = self._open()
            window = columns.start, rows.start, width, height
            raw = file.GetRasterBand(1).ReadRaster(*window, buf_type=gdal.GDT_Float64)
        if raw is None or complaints.errors:
            raise self._refusal(tr("it is damaged or cut short"))
        stored = np.frombuffer(raw, np.float64).reshape(height, width)
        nodata = np.nan if self._nodata is None else self._nodata
        # Exactly, and as it is stored: a node of EGM96 lies 1.3 mm from GTX's no-data value.
        missing = stored == (float(np.float32(nodata)) if self._is_single else nodata)
        values = stored * self._scale + self._offset
        missing |= ~(np.abs(values) < 1e5) | np.isin(np.abs(values), _UNDECLARED_FILLS)
        values[missing] = np.nan
        is_earth = self.ellipsoid is None or 6.3e6 < self.ellipsoid.a < 6.4e6
        if is_earth and (np.abs(values) > _HIGHEST).any():
            reason = tr("its values reach {0:,.0f} m, as those of a terrain model do")
            raise self._refusal(reason.format(np.nanmax(np.abs(values))))
        return values

    def _refusal(self, reason: str) -> RunError:
        return RunError(
            tr(
                "{0} cannot serve as a geoid grid: {1}. Download it again, or give one band of "
                "geoid heights in metres, as a GeoTIFF, GTX, BYN, BIN or ISG file."
            ).format(self.path, reason)
        )
