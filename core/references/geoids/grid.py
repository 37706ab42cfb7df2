"""A geoid's grid, read through GDAL. PROJ would leave a height unchanged where this raises."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...geodesy import Ellipsoid
from ...geodesy.catalogue import WGS84
from ...geodesy.elementwise import Array
from ...geodesy.grids import Grid
from ...host.errors import RunError
from ...host.files.run_scope import close_at_the_end, note_input
from ...host.files.storage import Storage
from ...host.gdal_calls import calling_gdal
from ...host.wording import tr
from ..frames.catalogue import find_frame
from ..reference import GLOBAL
from .header import DamagedGridError, open_dataset, read_header, unsuitable
from .height_systems import find_vertical_crs
from .models import GLOBAL_MODELS, Model
from .needs import needing

# The Earth's geoid lies between -107 and 86 m from WGS84, and within this of any ellipsoid.
_HIGHEST = 400
_UNDECLARED_FILLS = (999, 9999, 32767, 32768)
_CHART_DATUM = re.compile(r"\b(LAT|CD|ZH|MLLW|MLWS|LLWLT|[Cc]hart [Dd]atum)\b|_[a-z]{2}lat_?\d")
_MEAN_SEA_LEVEL = re.compile(r"(?i)msl|mean sea")
_NODES_A_READ = 1_000_000


class Geoid:
    """The grid of a model, or a file, of which PROJ may know a model by its name.

    ``name`` is what the record keeps. Every failure is a ``RunError``.
    """

    def __init__(self, model: Model | None, file: Path | None = None) -> None:
        self.model = model
        self.is_file = file is not None
        self.path = _installed(model) if model and not file else Path(file or "")
        note_input(Storage(self.path))
        with self._reporting():
            self.header = read_header(self.path)
        self.name = model.name if model and not file else str(self.path)
        self.ellipsoid, self.frame = self._ellipsoid_and_frame()
        header, lattice = self.header, self.header.lattice
        is_plain = header.is_single and header.scale == 1 and header.offset == 0
        self._dataset: Any = None
        kind = np.float32 if is_plain else np.float64
        self.grid = Grid(lattice, self._read, kind, shape=header.tile_shape)
        if header.guesses_datum and self.grid.is_global:
            self.frame = self.frame or GLOBAL
        # A download that broke off lacks one of these.
        for row in (0, lattice.rows - 1):
            for column in (0, lattice.columns - 1):
                self._read(slice(row, row + 1), slice(column, column + 1))

    @property
    def guesses_datum(self) -> bool:
        return self.header.guesses_datum and not (self.model and self.model.base)

    @property
    def is_users_own(self) -> bool:
        """Whether it was given as a file, or is one in the profile that PROJ does not list."""
        return self.is_file or not (self.model and self.model.base)

    @property
    def covers_the_globe(self) -> bool:
        return self.grid.is_global

    @property
    def height_system(self) -> str:
        """The name of its national vertical CRS, if it is known to have one."""
        code = self.model.code if self.model and self.model.code else self.header.vertical_code
        crs = find_vertical_crs(code)
        if crs is None or crs.is_depth or crs.code in GLOBAL_MODELS:
            return ""
        return crs.name

    @property
    def is_chart_datum(self) -> bool:
        crs = find_vertical_crs(self.header.vertical_code)
        names = f"{crs.name if crs else ''} {self.height_system} {self.path.name}"
        if _CHART_DATUM.search(names):
            return True
        is_for_depths = self.header.is_chart_datum or (crs is not None and crs.is_depth)
        return is_for_depths and not _MEAN_SEA_LEVEL.search(names)

    def heights(self, lon: Array, lat: Array, interpolation: str = "auto") -> Array:
        """Above the grid's ellipsoid, in metres; NaN where it has no value."""
        method = self.method(interpolation)
        if self.header.on_map is None:
            return self.grid.at(lon, lat, method)
        lon, lat = np.broadcast_arrays(lon, lat)
        rows, columns = self.header.on_map.indices(lon.ravel(), lat.ravel())
        return self.grid.between_nodes(rows, columns, method).reshape(lat.shape)

    def method(self, interpolation: str) -> str:
        auto = "spline" if self.name in GLOBAL_MODELS.values() else "bilinear"
        return auto if interpolation == "auto" else interpolation

    def read_through(self) -> None:
        """Read every node, so that damage anywhere shows."""
        lattice = self.header.lattice
        rows = self.header.tile_shape.rows
        step = rows * max(_NODES_A_READ // (lattice.columns * rows), 1)
        for top in range(0, lattice.rows, step):
            self._read(slice(top, min(top + step, lattice.rows)), slice(0, lattice.columns))

    def _ellipsoid_and_frame(self) -> tuple[Ellipsoid | None, str]:
        """PROJ's database counts, but not against the CRS of a user's own copy of a grid.

        PROJ's own files may name the wrong frame, as Guam's does, or just one of several.
        """
        header = self.header
        is_own_copy = self.is_file and not header.is_of_proj
        has_own_crs = is_own_copy and header.ellipsoid is not None and not header.guesses_datum
        if self.model and self.model.base and not has_own_crs:
            if self.model.code in GLOBAL_MODELS or self.model.base == "EPSG:4979":
                return WGS84, GLOBAL
            if frame := find_frame(self.model.base):
                return frame.ellipsoid, frame.name
        if header.frame.startswith("WGS 84"):
            return header.ellipsoid, GLOBAL
        if frame := find_frame(header.frame):
            return frame.ellipsoid, frame.name
        return header.ellipsoid, ""

    def _read(self, rows: slice, columns: slice) -> Array:
        width, height = columns.stop - columns.start, rows.stop - rows.start
        with self._reporting(), calling_gdal() as complaints:
            dataset = self._opened()
            window = columns.start, rows.start, width, height
            raw = dataset.GetRasterBand(1).ReadRaster(*window, buf_type=gdal.GDT_Float64)
            dataset.FlushCache()  # or GDAL would keep a second copy of the tiles
            if raw is None or complaints.errors:
                raise DamagedGridError(self.path, tr("it is cut short, or a part cannot be read"))
            return self._in_metres(np.frombuffer(raw, np.float64).reshape(height, width))

    def _opened(self) -> Any:
        """It stays open only in a run, which closes it."""
        if self._dataset is not None:
            return self._dataset
        dataset = open_dataset(self.path)
        if close_at_the_end(self._close):
            self._dataset = dataset
        return dataset

    def _close(self) -> None:
        self._dataset = None

    def _in_metres(self, stored: Array) -> Array:
        header = self.header
        nodata = np.nan if header.nodata is None else header.nodata
        # Exactly, and as it is stored: a node of EGM96 lies 1.3 mm from GTX's no-data value.
        missing = stored == (float(np.float32(nodata)) if header.is_single else nodata)
        is_plain = (header.scale, header.offset) == (1, 0)
        if is_plain and -_HIGHEST <= stored.min() <= stored.max() <= _HIGHEST and not missing.any():
            return stored
        values = stored * header.scale + header.offset
        missing |= ~(np.abs(values) < 1e5) | np.isin(np.abs(values), _UNDECLARED_FILLS)
        values[missing] = np.nan
        is_earth = self.ellipsoid is None or 6.3e6 < self.ellipsoid.a < 6.4e6
        if is_earth and (np.abs(values) > _HIGHEST).any():
            reason = tr("its values reach {0:,.0f} m, as those of a terrain model do")
            raise unsuitable(self.path, reason.format(np.nanmax(np.abs(values))))
        return values

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except DamagedGridError as error:
            if self.is_file or not (self.model and self.model.address):
                raise RunError(str(error)) from None
            remedy = tr("Download it from {0}, or click Download in the Ellipsoid Tools dialog.")
            raise needing([self.model], f"{error} {remedy.format(self.model.address)}") from None
        except ValueError as error:
            raise RunError(str(error)) from None


def _installed(model: Model) -> Path:
    try:
        return model.require()
    except ValueError as error:
        raise needing([model], str(error)) from None
