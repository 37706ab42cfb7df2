"""The arrays of an HDF5 or netCDF file through GDAL's multidimensional API, made safe.

Other plugins switch GDAL's exceptions on or off, so a missing thing may raise or be None, and a
failed read may pass unnoticed. And HDF5 is not thread-safe in every build, hence the one lock.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...geodesy.elementwise import Array
from ...host.errors import RunError
from ...host.files.run_scope import note_input
from ...host.files.storage import Storage
from ...host.gdal_calls import Complaints, calling_gdal
from ...host.wording import tr
from ...values.batch import Cells
from ...values.columns import is_fill
from .classic import declared_size

_LOCK = threading.RLock()
_HDF5, _CLASSIC = b"\x89HDF\r\n\x1a\n", (b"CDF\x01", b"CDF\x02", b"CDF\x05")


@contextmanager
def _in_gdal() -> Iterator[Complaints]:
    with _LOCK, calling_gdal() as complaints:
        yield complaints


def _or_none(call: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
    with suppress(RuntimeError):
        return call(*arguments, **named)
    return None


def _attribute(owner: Any, name: str) -> Any:
    """Asked by name, since the list omits units and fills. An array of one counts as its value."""
    attribute = _or_none(owner.GetAttribute, name)
    value = None if attribute is None else _or_none(attribute.Read)
    value = value[0] if isinstance(value, (list, tuple)) and value else value
    return value.strip() if isinstance(value, str) else value


def _with_nulls(whole: np.ndarray, missing: np.ndarray) -> np.ndarray:
    cells = whole.astype(object)
    cells[missing] = None
    return cells


def is_container(path: Path) -> bool:
    """Whether the file begins as HDF5 or netCDF does. HDF5 may have a user's block first."""
    with suppress(OSError, ValueError), path.open("rb") as file:
        start = file.read(4104)
        return start.startswith(_CLASSIC) or _HDF5 in (
            start[i : i + 8] for i in (0, 512, 1024, 2048, 4096)
        )
    return False


def _is_parquet(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(4) == b"PAR1"
    return False


class Container:
    """An open file. Close it, so that GDAL lets go of it under the lock."""

    def __init__(self, path: Path) -> None:
        note_input(Storage(path))
        self.path = path
        self._variables: dict[str, Variable | None] = {}
        if not path.is_file():
            raise RunError(tr("{0} is not there. Check the path.").format(path))
        if _is_parquet(path):
            raise RunError(
                tr(
                    "{0} is a Parquet table, and no granule. Add it to the project as a layer, and "
                    "convert it with 'Change height reference' (changeheightreference)."
                ).format(path.name)
            )
        if not is_container(path):
            raise RunError(
                tr(
                    "{0} is no HDF5 or netCDF file. If it should be one, download it again: a "
                    "failed login leaves a web page under the file's name."
                ).format(path.name)
            )
        is_classic = self._check_size()
        drivers = [name for name in ("HDF5", "netCDF")[is_classic:] if gdal.GetDriverByName(name)]
        with _in_gdal():
            # By prefix, so that the suffix does not pick the driver. netCDF's reads most HDF5 too.
            names = [f"HDF5:{path}"] * ("HDF5" in drivers) + [f'NETCDF:"{path}"'] * (
                "netCDF" in drivers
            )
            opened = (_or_none(gdal.OpenEx, n, gdal.OF_MULTIDIM_RASTER, drivers) for n in names)
            self._file = next((each for each in opened if each is not None), None)
            self._root = None if self._file is None else self._file.GetRootGroup()
        needed = "netCDF" if is_classic else "HDF5"
        if self._root is None and needed not in drivers:
            raise RunError(
                tr(
                    "{0} cannot be read, since this QGIS's GDAL lacks the {1} driver. Install "
                    "it (in OSGeo4W, the package gdal-hdf5), or another build of QGIS."
                ).format(path.name, needed)
            )
        if self._root is None:
            raise self.damaged()

    def close(self) -> None:
        with _in_gdal():
            for variable in filter(None, self._variables.values()):
                variable.release()
            self._root = self._file = None

    def attribute(self, name: str) -> Any:
        with _in_gdal():
            return _attribute(self._root, name)

    def groups(self, path: str = "") -> list[str]:
        with _in_gdal():
            group = self._group(path)
            return [] if group is None else list(_or_none(group.GetGroupNames) or ())

    def names(self, path: str = "") -> list[str]:
        """The paths of the arrays in one group."""
        with _in_gdal():
            group = self._group(path)
            names = [] if group is None else _or_none(group.GetMDArrayNames) or []
            return [f"{path}/{name}".lstrip("/") for name in names]

    def walk(self, path: str = "") -> Iterator[str]:
        """The paths of all arrays below a group."""
        yield from self.names(path)
        for name in self.groups(path) if path.count("/") < 8 else ():
            yield from self.walk(f"{path}/{name}".lstrip("/"))

    def variable(self, path: str) -> Variable | None:
        if path not in self._variables:
            folder, _, name = path.rpartition("/")
            with _in_gdal():
                group = self._group(folder)
                array = None if group is None or not name else _or_none(group.OpenMDArray, name)
                self._variables[path] = None if array is None else Variable(self, path, array)
                group = array = None
        return self._variables[path]

    def damaged(self) -> RunError:
        return RunError(
            tr("{0} is damaged or cut short. Download it again.").format(self.path.name)
        )

    def _group(self, path: str) -> Any:
        group = self._root
        for name in filter(None, path.split("/")):
            group = None if group is None else _or_none(group.OpenGroup, name)
        return group

    def _check_size(self) -> bool:
        """Whether it is netCDF-3. The HDF5 library checks its own files."""
        with self.path.open("rb") as file:
            if file.read(4) not in _CLASSIC:
                return False
            file.seek(0)
            with suppress(ValueError, OverflowError, ZeroDivisionError, OSError):
                if declared_size(file) <= self.path.stat().st_size:
                    return True
        raise self.damaged()


class Variable:
    """An array, whose first dimension counts the points. ``kind`` is float, int or str."""

    def __init__(self, file: Container, path: str, array: Any) -> None:
        self._file, self.path, self._array = file, path, array
        self.shape = [int(each.GetSize()) for each in array.GetDimensions()]
        self.count = self.shape[0] if self.shape else 1
        self.has_lost_values = False
        # GetScale() and GetOffset() are None under the HDF5 driver.
        self._scale = float(_attribute(array, "scale_factor") or _or_none(array.GetScale) or 1)
        self._offset = float(_attribute(array, "add_offset") or _or_none(array.GetOffset) or 0)
        self.units = str(_attribute(array, "units") or _or_none(array.GetUnit) or "")
        self.comment = str(_attribute(array, "comment") or "")
        own_names = (_attribute(array, name) for name in ("long_name", "standard_name"))
        self.description = "; ".join(map(str, filter(None, own_names)))
        fills = (_attribute(array, name) for name in ("_FillValue", "missing_value"))
        self._fills = [fill for fill in fills if isinstance(fill, (int, float))]
        stored = array.GetDataType()
        self._type = gdal.GetDataTypeName(stored.GetNumericDataType()) or ""
        is_whole = "Float" not in self._type and (self._scale, self._offset) == (1, 0)
        self.kind: type = (
            str if stored.GetClass() != gdal.GEDTC_NUMERIC else int if is_whole else float
        )
        if self._type == "Float32":
            with np.errstate(over="ignore"):
                self._fills += [float(np.float32(fill)) for fill in self._fills]

    def release(self) -> None:
        self._array = None

    def flag_masks(self) -> dict[str, int]:
        """The mask of each meaning that the variable lists."""
        with _in_gdal():
            meanings = str(_attribute(self._array, "flag_meanings") or "").split()
            attribute = _or_none(self._array.GetAttribute, "flag_masks")
            masks = None if attribute is None else _or_none(attribute.ReadAsDoubleArray)
            attribute = None
        return dict(zip(meanings, map(int, masks or ())))

    def numbers(self, start: int, stop: int) -> Array:
        """Scaled, and NaN for fills, declared or not. GDAL's mask applies wrong valid ranges."""
        stored = np.frombuffer(self._read(start, stop, gdal.GDT_Float64), np.float64)
        with np.errstate(all="ignore"):
            missing = np.isin(stored, self._fills) | is_fill(stored) | ~np.isfinite(stored)
            values = np.where(missing, np.nan, stored) * self._scale + self._offset
        return values.reshape(stop - start, *self.shape[1:])

    def cells(self, start: int, stop: int) -> Cells:
        """The values for a field. Whole numbers, such as GEDI's shots, may pass 2⁵³."""
        if self.kind is str:
            return np.array(self._read(start, stop, None), dtype=object)
        if self._type.endswith("64") and not hasattr(gdal, "GDT_Int64"):
            return self._unless_rounded(self.numbers(start, stop))
        if self.kind is float:
            return self.numbers(start, stop)
        if "64" in self._type:
            unsigned = self._type == "UInt64"
            raw = self._read(start, stop, gdal.GDT_UInt64 if unsigned else gdal.GDT_Int64)
            whole = np.frombuffer(raw, np.uint64 if unsigned else np.int64)
        else:
            whole = np.frombuffer(self._read(start, stop, gdal.GDT_Float64)).astype(np.int64)
        missing = np.isin(whole.astype(np.float64), self._fills) | (
            whole.astype(np.float64) >= 2**63
        )
        return _with_nulls(whole, missing) if missing.any() else whole

    def _unless_rounded(self, values: Array) -> Cells:
        """GDAL before 3.5 gives 64-bit integers as floats. A rounded id would be another's."""
        may_be_rounded = np.abs(values) >= 2**53
        self.has_lost_values |= bool(may_be_rounded.any())
        values[may_be_rounded] = np.nan
        if self.kind is float:
            return values
        return _with_nulls(np.nan_to_num(values).astype(np.int64), np.isnan(values))

    def _read(self, start: int, stop: int, as_type: int | None) -> Any:
        rest = self.shape[1:]
        with _in_gdal() as complaints:
            raw = _or_none(
                self._array.Read,
                array_start_idx=[int(start), *[0] * len(rest)],
                count=[int(stop - start), *rest],
                buffer_datatype=as_type and gdal.ExtendedDataType.Create(as_type),
            )
        if raw is None or complaints.errors:
            raise self._file.damaged()
        return raw
