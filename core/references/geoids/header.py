"""What a grid file says of itself, and why a file cannot serve as a geoid's grid."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem

from ...geodesy import Ellipsoid
from ...geodesy.grids import Lattice
from ...geodesy.tides import TIDE_SYSTEMS
from ...geodesy.tiles import TileShape
from ...host.cells import RasterCells
from ...host.crs import CoordinateSystem
from ...host.ellipsoids import recognise
from ...host.gdal_calls import calling_gdal, tile_shape
from ...host.wording import tr
from ...values.positions import Box
from ...values.units import LENGTH_UNITS, length_unit_named

# These formats hold no datum, and GDAL says WGS 84 for all of them.
_WITHOUT_DATUM = ("GTX", "NGSGEOID", "ISG")
_GRID_SUFFIXES = (".tif", ".tiff", ".gtx", ".byn", ".bin", ".isg")
_GEOID_TYPE = "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"


class GridError(ValueError):
    """A file that cannot serve. The message names the cause and the remedy."""


class DamagedGridError(GridError):
    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(tr("{0} is damaged: {1}. Download it again.").format(path, reason))


class Header(NamedTuple):
    """The stored values times ``scale`` plus ``offset`` are metres. Empty text is unknown."""

    lattice: Lattice
    scale: float
    offset: float
    nodata: float | None
    is_single: bool
    ellipsoid: Ellipsoid | None
    # The name of its geographic CRS.
    frame: str
    guesses_datum: bool
    tide: str
    vertical_code: str
    area: str
    is_chart_datum: bool
    # Whether it is in the form of PROJ's own grids.
    is_of_proj: bool
    # For a grid in a projected CRS, whose lattice then only counts its rows and columns.
    on_map: RasterCells | None
    tile_shape: TileShape

    @property
    def box(self) -> Box:
        if self.on_map:
            return Box(*self.on_map.extent())
        lattice = self.lattice
        south, north = sorted([lattice.lat, lattice.lat + (lattice.rows - 1) * lattice.lat_step])
        return Box(
            lattice.lon, lattice.lon + (lattice.columns - 1) * lattice.lon_step, south, north
        )


def open_dataset(path: Path) -> Any:
    """Use it inside ``calling_gdal``."""
    with calling_gdal() as complaints:
        dataset = None
        with suppress(RuntimeError):  # where another plugin has switched exceptions on
            dataset = gdal.OpenEx(str(path), gdal.OF_RASTER)
    # A GeoTIFF that has lost its last tags opens without its CRS, scale or no-data value.
    if dataset is not None and not any("IO error" in each for each in complaints.warnings):
        return dataset
    if path.suffix.lower() in _GRID_SUFFIXES and "end_of_head" not in _start_of(path):
        raise DamagedGridError(path, tr("GDAL cannot open it, so it may be cut short"))
    raise unsuitable(path, tr("this version of GDAL cannot open it"))


def read_header(path: Path) -> Header:
    """Raises ``GridError`` for a file that is no grid of geoid heights."""
    start = _start_of(path)
    _refuse_other_formats(path, start)
    with calling_gdal():
        dataset = open_dataset(path)
        _refuse_other_grids(path, dataset)
        band = dataset.GetRasterBand(1)
        crs = dataset.GetSpatialRef()
        stated = _isg_header(start) if dataset.GetDriver().ShortName == "ISG" else {}
        unit = stated.get("data units") or stated.get("units") or band.GetUnitType()
        metres = _metres_in(path, unit)
        code = dataset.GetMetadataItem("target_crs_epsg_code")
        frame = stated.get("ref frame", "")
        guesses_datum = dataset.GetDriver().ShortName in _WITHOUT_DATUM
        return Header(
            lattice=_lattice_of(path, dataset),
            on_map=_cells_on_map(dataset),
            tile_shape=tile_shape(dataset, band),
            scale=(band.GetScale() or 1) * metres,
            offset=(band.GetOffset() or 0) * metres,
            nodata=band.GetNoDataValue(),
            is_single=band.DataType == gdal.GDT_Float32,
            ellipsoid=None if crs is None else _ellipsoid_of(crs),
            frame=frame if crs is None or guesses_datum else _frame_of(dataset, crs),
            guesses_datum=guesses_datum,
            tide=_tide_named(stated.get("tide system", "")),
            vertical_code=f"EPSG:{code}" if code else "",
            area=dataset.GetMetadataItem("area_of_use") or "",
            is_chart_datum="hydroid" in band.GetDescription(),
            is_of_proj=dataset.GetMetadataItem("TYPE") == _GEOID_TYPE,
        )


def unsuitable(path: Path, reason: str) -> GridError:
    return GridError(
        tr(
            "{0} cannot serve as a geoid grid: {1}. Give a grid of geoid heights, as a GeoTIFF, "
            "GTX, BYN, BIN or ISG file."
        ).format(path, reason)
    )


def _start_of(path: Path) -> str:
    with suppress(OSError), path.open("rb") as file:
        return file.read(8192).decode("latin-1")
    return ""


def _refuse_other_formats(path: Path, start: str) -> None:
    if re.search(r"^\s*product_type\s+gravity_field", start, re.MULTILINE):
        raise GridError(
            tr(
                "{0} is in ICGEM's format, which is not read. Have ICGEM's service write a GeoTIFF "
                "instead; or delete the lines down to end_of_head, save the rest as an .xyz file, "
                "and convert that with 'Translate', assigning EPSG:4326."
            ).format(path)
        )
    if start.startswith("P5") and re.search(r"^# (Offset|Scale)", start, re.MULTILINE):
        raise GridError(
            tr(
                "{0} is one of GeographicLib's .pgm files, which are not read. Give the model by "
                "name, such as EGM96 or EGM2008, and the dialog can download PROJ's grid of it."
            ).format(path)
        )


def _refuse_other_grids(path: Path, dataset: Any) -> None:
    kind = dataset.GetMetadataItem("TYPE") or ""
    if kind == "VERTICAL_OFFSET_VERTICAL_TO_VERTICAL" or "vertcon" in path.name.lower():
        raise GridError(
            tr(
                "{0} is an offset grid between two height systems, as VERTCON is, and no geoid. "
                "Apply it with gdalwarp or ogr2ogr between the two compound CRSs. Here, give the "
                "geoid of the newer system."
            ).format(path)
        )
    if kind and kind != _GEOID_TYPE:
        raise unsuitable(path, tr("its values are of the type {0}").format(kind[:60]))
    if dataset.GetSubDatasets():
        raise unsuitable(path, tr('it holds several grids; name one as in NETCDF:"file.nc":geoid'))
    if dataset.RasterCount != 1 and not _has_accuracies(dataset):
        raise unsuitable(path, tr("it has several bands"))


def _has_accuracies(dataset: Any) -> bool:
    """Whether the first band is the geoid, and a second one says how well that is known."""
    if dataset.RasterCount != 2:
        return False
    first, second = (dataset.GetRasterBand(number).GetDescription().lower() for number in (1, 2))
    is_accuracy = re.search("accuracy|uncertainty|sigma|error|deviation", second)
    is_geoid = dataset.GetMetadataItem("TYPE") == _GEOID_TYPE or "geoid" in first
    return bool(is_accuracy or is_geoid)


def _isg_header(start: str) -> dict[str, str]:
    head = start.partition("begin_of_head")[2].partition("end_of_head")[0]
    parts = (re.split("[:=]", line, maxsplit=1) for line in head.splitlines())
    pairs = (map(str.strip, each) for each in parts if len(each) == 2)
    return {key.lower(): value for key, value in pairs if value.strip("-")}


def _metres_in(path: Path, unit: str) -> float:
    if not unit:
        return 1.0
    name = length_unit_named(unit)
    if name is None:
        raise unsuitable(path, tr("its values are in '{0}', and not in metres").format(unit[:30]))
    return LENGTH_UNITS[name].in_base


def _tide_named(text: str) -> str:
    words = set(re.findall("[a-z]+", text.lower()))
    return next((tide for tide in TIDE_SYSTEMS if set(tide.split("-")) - {"tide"} <= words), "")


def _frame_of(dataset: Any, crs: Any) -> str:
    """A CRS that is newer than PROJ's database reads as unknown. PROJ's grids name it in words."""
    name = crs.GetAttrValue("GEOGCS") or ""
    description = dataset.GetMetadataItem("TIFFTAG_IMAGEDESCRIPTION") or ""
    in_words, has_code, _ = description.partition(" (EPSG:")
    return in_words if name == "unknown" and has_code else name


def _ellipsoid_of(crs: Any) -> Ellipsoid:
    return recognise(crs.GetSemiMajor(), crs.GetInvFlattening(), crs.GetAttrValue("SPHEROID") or "")


def _cells_on_map(dataset: Any) -> RasterCells | None:
    crs = dataset.GetSpatialRef()
    if crs is None or not crs.IsProjected():
        return None
    system = CoordinateSystem(
        QgsCoordinateReferenceSystem.fromWkt(crs.ExportToWkt(["FORMAT=WKT2"]))
    )
    return RasterCells(system, dataset.GetGeoTransform(), dataset.RasterYSize, dataset.RasterXSize)


def _lattice_of(path: Path, dataset: Any) -> Lattice:
    rows, columns = dataset.RasterYSize, dataset.RasterXSize
    geotransform = dataset.GetGeoTransform(can_return_null=True) or (0,) * 6
    west, lon_step, lon_skew, top, lat_skew, lat_step = geotransform
    if lon_skew or lat_skew or lon_step <= 0 or min(rows, columns) < 2:
        raise unsuitable(path, tr("its nodes have no regular positions"))
    if _cells_on_map(dataset):
        return Lattice(0, 0, 1 / columns, 1 / rows, rows, columns)
    lattice = Lattice(west + lon_step / 2, top + lat_step / 2, lon_step, lat_step, rows, columns)
    reach = max(abs(lattice.lat), abs(lattice.lat + (rows - 1) * lat_step))
    crs = dataset.GetSpatialRef()
    if reach > 90.001 or (crs is not None and not crs.IsGeographic()):
        raise unsuitable(path, tr("its nodes are neither in degrees nor on a map"))
    return lattice
