"""What each file format needs in order to keep every row, name and digit."""

from __future__ import annotations

import math
import os
import re
import struct
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsField, QgsFields, QgsVectorFileWriter, QgsWkbTypes
from qgis.PyQt.QtCore import QDateTime, Qt

from ..host.compat import (
    BLOB,
    BOOLEAN,
    DATE_TIME,
    DOUBLE,
    INTEGER,
    JSON,
    LONG,
    TEXT,
    TIME,
    UNWRITABLE_TYPES,
    WRITES_RICH_TYPES,
    is_double,
    is_integer,
    is_text,
    new_field,
)
from ..host.crs import CoordinateSystem, is_same_crs, read_prj
from ..host.errors import RunError
from ..host.files.suffixes import TEXT_OUTPUTS
from ..host.wording import tr
from ..references.vertical_crs import crs_that_keeps_heights, store_in_geopackage
from ..values import field_names
from ..values.batch import Batch
from ..values.schema import Schema
from .text import csv_cells
from .text_fields import TextFields

SHAPEFILE = "ESRI Shapefile"
SHAPEFILE_NAME_BYTES = 10
# No driver of GDAL's, which would take a .txt file for Geoconcept's.
TEXT_DRIVER = "text"
# The types of field that need no QGIS to write them.
PLAIN_TYPES = {INTEGER: int, LONG: int, DOUBLE: float, TEXT: str, BOOLEAN: bool}
# Room for 17 digits of anything from a Δh of 0.1 mm to the distance of a planet.
_DBF_WIDTH, _DBF_DECIMALS, _DBF_LARGEST = 38, 20, 1e16
# GeoPackage and SQLite keep these beginnings for themselves, and GDAL refuses the signs.
_NO_TABLE_NAME = re.compile(r"""gpkg|(?i:gpkg_|sqlite_)|[-`~!@#$%^&*()+={}|[\]\\:";'<>?,./]""")


class Format:
    """A schema as a driver takes it. Subclasses hold what differs."""

    suffix = ""
    name_bytes: int | None = None
    text_length = 0
    keeps_m = True
    keeps_curves = True
    keeps_any_crs = True
    keeps_height_axis = False
    keeps_fine_times = WRITES_RICH_TYPES
    lacking_types: tuple[Any, ...] = (JSON,)
    # Most drivers refuse a Z of NaN or drop its geometry. This is a fill that reads as missing.
    missing_z = -3.4028235e38

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.wkb_type = schema.wkb_type
        self.crs = schema.crs
        if self.keeps_height_axis:
            self.crs = crs_that_keeps_heights(schema.crs_with_heights, schema.crs) or schema.crs
        self.doubles = [index for index, field in enumerate(schema.fields) if is_double(field)]
        self.names = self._fit_names(schema.fields.names())
        self.text_fields = TextFields(
            schema, self.lacking_types, self.keeps_fine_times, self.kept_times()
        )
        self.fields = QgsFields()
        for name, field in zip(self.names, self.text_fields.fields):
            renamed = QgsField(field)
            renamed.setName(name)
            if self.text_length and is_text(field) and not 0 < field.length() <= self.text_length:
                renamed.setLength(self.text_length)
            self.fields.append(self.double_field(name) if is_double(field) else renamed)

    @staticmethod
    def layer_name_for(name: str) -> str:
        """The name, changed if no layer of the format may have it."""
        return name

    def kept_times(self) -> Collection[int]:
        """The date-times that a writer of our own keeps whole."""
        return ()

    def double_field(self, name: str) -> QgsField:
        return new_field(name)

    def layer_options(self) -> list[str]:
        return []

    def adapt(self, features: list[QgsFeature], batch: Batch) -> None:
        """Change the batch's features in place before they are written."""

    def amend_file(self, path: Path) -> None:
        """Once the rows are written, change what the driver could not be told."""

    def is_cut_short(self, path: Path) -> bool:
        """Whether the file lacks an end that counting its features would not miss."""
        return False

    def is_described_by(self, side_file: Path) -> bool:
        """Whether an existing side file is a .prj that holds the output's CRS."""
        is_prj = side_file.suffix.lower() == ".prj" and self.schema.has_geometry
        return is_prj and is_same_crs(read_prj(side_file), self.schema.crs)

    def is_misled_by(self, side_file: Path) -> bool:
        """Whether the output would be misread with this side file of another dataset."""
        is_unused = side_file.suffix.lower() == ".prj" and not self.schema.has_geometry
        return not (is_unused or self.is_described_by(side_file))

    def warnings(self) -> Iterator[str]:
        """What the format has lost, once all is written."""
        lost = []
        if QgsWkbTypes.hasM(self.wkb_type) and not self.keeps_m:
            lost.append("M values")
        if QgsWkbTypes.isCurvedType(self.wkb_type) and not self.keeps_curves:
            lost.append("true curves")
        if self._has_unlisted_crs() and not self.keeps_any_crs:
            lost.append("this CRS")
        if lost:
            yield tr(
                "This file format cannot hold {0}. For a full copy, write a GeoPackage."
            ).format(" or ".join(lost))

    def _has_unlisted_crs(self) -> bool:
        crs = self.schema.crs
        return crs.isValid() and not crs.authid().startswith(("EPSG", "OGC"))

    def _fit_names(self, wished: Sequence[str]) -> list[str]:
        """Names that fit and differ in more than case. Those that fit as they are go first."""
        limit = self.name_bytes
        fitted: dict[int, str] = {}
        too_long = [limit is not None and len(name.encode()) > limit for name in wished]
        for index in sorted(range(len(wished)), key=too_long.__getitem__):
            fitted[index] = field_names.unused(wished[index], fitted.values(), limit)
        return [fitted[index] for index in range(len(wished))]


class _Other(Format):
    def warnings(self) -> Iterator[str]:
        yield (
            tr(
                "This file format may lose geometry, digits or types of field. Check the result, "
                "or write a GeoPackage."
            )
        )


class GeoPackage(Format):
    keeps_height_axis = True
    lacking_types = UNWRITABLE_TYPES
    missing_z = math.nan

    def __init__(self, schema: Schema) -> None:
        others = [i for i, field in enumerate(schema.fields) if field.type() not in PLAIN_TYPES]
        is_simple = schema.has_points or not schema.has_geometry
        self.is_plain = is_simple and all(_is_utc(schema, index) for index in others)
        self._times = others if self.is_plain else []
        super().__init__(schema)
        self.geometry = field_names.unused("geom", self.names)
        self.key_index = self._find_key()
        if self.key_index is None:
            self.key = field_names.unused("fid", self.names)
        else:
            self.key = self.names[self.key_index]

    @staticmethod
    def layer_name_for(name: str) -> str:
        return f"layer_{name}" if _NO_TABLE_NAME.match(name) else name

    def kept_times(self) -> Collection[int]:
        return self._times

    def layer_options(self) -> list[str]:
        # The sink adds the index. The writer would build it on closing, even after a cancel.
        return [f"FID={self.key}", f"GEOMETRY_NAME={self.geometry}", "SPATIAL_INDEX=NO"]

    def amend_file(self, path: Path) -> None:
        if self.schema.crs_with_heights and self.crs == self.schema.crs:
            store_in_geopackage(path, self.schema.crs_with_heights)

    def _find_key(self) -> int | None:
        """The key of a GeoPackage's table stays the key.

        That of a view, or any field called fid, is the key only if it rises. Else rows would be
        lost or reordered.
        """
        schema = self.schema
        if schema.key is not None and not schema.is_view:
            return schema.key
        index = schema.key
        if index is None:
            index = next((i for i, name in enumerate(schema.names) if name.lower() == "fid"), None)
        if index is None or not is_integer(schema.fields[index]):
            return None
        last = -1
        for cell in schema.peek(index):
            if not isinstance(cell, int) or cell <= last:
                return None
            last = cell
        return index


class _Shapefile(Format):
    name_bytes = SHAPEFILE_NAME_BYTES
    text_length = 254
    keeps_curves = False
    keeps_fine_times = False
    lacking_types = (JSON, BLOB)

    def __init__(self, schema: Schema) -> None:
        if CoordinateSystem(schema.crs).is_geocentric:
            raise RunError(tr("A shapefile cannot hold a geocentric CRS. Write a GeoPackage."))
        super().__init__(schema)
        self._overflowed: set[int] = set()

    def double_field(self, name: str) -> QgsField:
        return new_field(name, length=_DBF_WIDTH, precision=_DBF_DECIMALS)

    def adapt(self, features: list[QgsFeature], batch: Batch) -> None:
        # dBase would keep the first digits of a fill value, which makes it a plausible number.
        for index in self.doubles:
            for feature in features:
                if isinstance(value := feature[index], float) and abs(value) >= _DBF_LARGEST:
                    feature.setAttribute(index, None)
                    self._overflowed.add(index)

    def is_cut_short(self, path: Path) -> bool:
        with path.with_suffix(".dbf").open("rb") as file:
            rows, header_size, row_size = struct.unpack("<4xIHH", file.read(12).ljust(12, b"\xff"))
            return file.seek(0, os.SEEK_END) - (header_size + rows * row_size) not in (0, 1)

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        if self._overflowed:
            listed = ", ".join(self.names[index] for index in sorted(self._overflowed))
            yield tr(
                "Values too large for a shapefile, such as fills, became NULL in: {0}."
            ).format(listed)


class Csv(Format):
    """GDAL prints 15 digits and no geometry, so numbers and WKT are handed to it as text."""

    def __init__(self, schema: Schema) -> None:
        super().__init__(schema)
        self.wkb_type = QgsWkbTypes.Type.NoGeometry
        self.wkt_index = self._place_wkt() if schema.has_geometry else None
        self.formulas = csv_cells.Formulas()
        for name in self.names:
            self.formulas.watch(name, [name])
        self._needs_more_quotes = csv_cells.has_ambiguous(self.names)

    def double_field(self, name: str) -> QgsField:
        return new_field(name, TEXT)

    def layer_options(self) -> list[str]:
        return ["STRING_QUOTING=IF_NEEDED"]

    def adapt(self, features: list[QgsFeature], batch: Batch) -> None:
        for index, field in enumerate(self.schema.fields):
            if is_text(field):
                cells = [cell for cell in batch.values(index) if isinstance(cell, str)]
                self.formulas.watch(self.names[index], cells)
                self._needs_more_quotes |= csv_cells.has_ambiguous(cells)
        for index in self.doubles:
            for feature in features:
                if isinstance(value := feature[index], float):
                    feature.setAttribute(index, repr(value))
        if self.wkt_index is not None:
            for feature, text in zip(features, self.wkt_cells(batch)):
                feature.resizeAttributes(self.fields.count())
                feature.setAttribute(self.wkt_index, text or None)

    def wkt_cells(self, batch: Batch) -> Sequence[str]:
        return csv_cells.wkt_cells(batch, self.schema, self.wkt_index == self.schema.wkt_field)

    def amend_file(self, path: Path) -> None:
        if self._needs_more_quotes:
            csv_cells.quote_ambiguous_in(path)

    def is_cut_short(self, path: Path) -> bool:
        with path.open("rb") as file:
            file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
            return file.read() != b"\n"

    def warnings(self) -> Iterator[str]:
        yield from super().warnings()
        yield from self.formulas.warnings()

    def _place_wkt(self) -> int:
        """The index of the geometry's column: the one that it was read from, or a new one."""
        index = next(iter(field_names.matching("WKT", self.names)), None)
        if index is not None:
            if index == self.schema.wkt_field:
                return index
            # GDAL would take this other field for the geometry.
            self.names[index] = field_names.unused(self.names[index], self.names)
            self.fields.rename(index, self.names[index])
        self.fields.append(new_field("WKT", TEXT))
        return int(self.fields.count()) - 1


class _TextFile(Csv):
    """Cells between tabs; or, where the schema has an original, that file's own layout."""

    def warnings(self) -> Iterator[str]:
        if self.schema.original is None:
            yield from super().warnings()


class _GeoJson(Format):
    suffix = ".geojson"
    keeps_m = False
    keeps_curves = False
    keeps_any_crs = False

    def layer_options(self) -> list[str]:
        return ["COORDINATE_PRECISION=17", "SIGNIFICANT_FIGURES=17"]


class _GeoJsonLines(_GeoJson):
    def __init__(self, schema: Schema) -> None:
        super().__init__(schema)
        about = QgsVectorFileWriter.MetaData()
        QgsVectorFileWriter.driverMetadata("GeoJSONSeq", about)
        self.suffix = f".{about.ext.split()[0]}"  # .json on QGIS 3.22
        is_wgs84 = schema.crs.authid() in ("EPSG:4326", "EPSG:4979", "OGC:CRS84")
        if schema.crs.isValid() and not is_wgs84:
            raise RunError(
                tr("GeoJSON lines can hold WGS 84 only. Write .geojson or a GeoPackage.")
            )


class _FlatGeobuf(Format):
    keeps_height_axis = True
    lacking_types = (JSON, TIME)
    missing_z = math.nan

    def layer_options(self) -> list[str]:
        return ["SPATIAL_INDEX=NO"]  # the index would sort the features


def _is_utc(schema: Schema, index: int) -> bool:
    if index in schema.utc_times:
        return True
    if schema.fields[index].type() != DATE_TIME:
        return False
    cells = filter(None, schema.peek(index))
    return all(isinstance(c, QDateTime) and c.timeSpec() == Qt.TimeSpec.UTC for c in cells)


_FORMATS: dict[str, type[Format]] = {
    "GPKG": GeoPackage,
    SHAPEFILE: _Shapefile,
    "CSV": Csv,
    TEXT_DRIVER: _TextFile,
    "GeoJSON": _GeoJson,
    "GeoJSONSeq": _GeoJsonLines,
    "FlatGeobuf": _FlatGeobuf,
}
_DRIVERS = {
    ".json": "GeoJSON",
    ".geojsonl": "GeoJSONSeq",
    ".geojsons": "GeoJSONSeq",
    **dict.fromkeys(TEXT_OUTPUTS, TEXT_DRIVER),
}


def driver_for(path: Path) -> str:
    """GDAL's driver for a file's suffix, or an empty string."""
    suffix = path.suffix.lower()
    return _DRIVERS.get(suffix) or QgsVectorFileWriter.driverForExtension(suffix[1:])


def format_of(driver: str) -> type[Format]:
    return _FORMATS.get(driver, _Other)
