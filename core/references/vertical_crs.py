"""A CRS's height axis: reading it, whatever QGIS has dropped, and making one for a reference."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from osgeo import gdal, ogr, osr
from qgis.core import QgsCoordinateReferenceSystem, QgsLayerMetadata

from ..host.crs import CoordinateSystem, wkt_of
from ..host.errors import RunError
from ..host.gdal_calls import calling_gdal, configured, epoch_of, first_layer, set_epoch
from .record import read_record
from .witnessing import names
from .witnessing.evidence import Declared, Evidence, HeightAxis

_AXIS = re.compile(
    r'AXIS\["[^"]*",\s*(?P<direction>up|down)\b.*?LENGTHUNIT\["[^"]*",\s*(?P<size>[\d.e-]+)', re.S
)
# Without these GDAL hides the vertical keys of a GeoTIFF 1.0, and the geoid of an SRTM tile.
_REPORTING_OPTIONS = {"GTIFF_REPORT_COMPD_CS": "YES", "REPORT_COMPD_CS": "YES"}


def gather_evidence(
    crs: QgsCoordinateReferenceSystem,
    metadata: QgsLayerMetadata,
    declared: Declared,
    field_names: Sequence[str] = (),
) -> Evidence:
    """An input's evidence, with the height axis that its CRS or else its file has."""
    axis = axis_of_crs(crs) or declared.axis
    return Evidence(CoordinateSystem(crs), read_record(metadata), axis, field_names, declared)


def axis_of_crs(crs: QgsCoordinateReferenceSystem) -> HeightAxis | None:
    """Older QGIS drops the vertical part of a CRS, which its code still stands for."""
    axis = axis_in_wkt(wkt_of(crs))
    if axis is None and crs.authid().startswith("EPSG:"):
        with suppress(RunError), calling_gdal():
            reference = osr.SpatialReference()
            if reference.SetFromUserInput(crs.authid()) == 0:
                return axis_in_wkt(reference.ExportToWkt(["FORMAT=WKT2_2019"]))
    return axis


def axis_in_raster(name: str, open_options: Sequence[str] = ()) -> HeightAxis | None:
    """That of the CRS which a raster stores. ``name`` is whatever GDAL opens."""
    with suppress(RunError), calling_gdal(), configured(_REPORTING_OPTIONS):
        dataset = gdal.OpenEx(name, gdal.OF_RASTER, open_options=list(open_options))
        if dataset is not None and (reference := dataset.GetSpatialRef()) is not None:
            return axis_in_wkt(reference.ExportToWkt(["FORMAT=WKT2_2019"]))
    return None


def axis_in_layer(name: str, layer_name: str = "") -> HeightAxis | None:
    """That of the CRS which a vector file stores for a layer, or for its first."""
    with suppress(RunError), calling_gdal():
        dataset = gdal.OpenEx(name, gdal.OF_VECTOR, open_options=["@WRITE_GFS=NO"])
        layer = dataset.GetLayer(layer_name or 0) if dataset is not None else None
        if layer is not None and (reference := layer.GetSpatialRef()) is not None:
            return axis_in_wkt(reference.ExportToWkt(["FORMAT=WKT2_2019"]))
    return None


def axis_in_wkt(wkt: str) -> HeightAxis | None:
    found = _AXIS.search(wkt or "")
    if found is None:
        return None
    axis = HeightAxis(float(found["size"]), is_depth=found["direction"] == "down")
    vertical = re.search(r'VERTCRS\["([^"]*)"', wkt)
    if vertical is None:
        return axis._replace(is_ellipsoidal=True)
    with calling_gdal():
        code = osr.SpatialReference(wkt).GetAuthorityCode("VERT_CS")
    if code:
        return axis._replace(name=vertical[1], code=f"EPSG:{code}")
    if names.says_ellipsoidal(vertical[1]):
        return axis._replace(is_ellipsoidal=True)
    # GDAL makes up such a vertical CRS for a file that gives only the unit of its heights.
    if vertical[1].lower() in ("", "unknown", "unnamed"):
        return axis
    return axis._replace(name=vertical[1])


def compound_wkt(horizontal: QgsCoordinateReferenceSystem, vertical_code: str) -> str:
    """The CRS with heights in a vertical CRS; empty if PROJ cannot join the two."""
    with suppress(RunError), calling_gdal():
        flat = osr.SpatialReference(wkt_of(horizontal))
        vertical = osr.SpatialReference()
        vertical.SetFromUserInput(vertical_code)
        compound = osr.SpatialReference()
        if compound.SetCompoundCS(f"{flat.GetName()} + {vertical.GetName()}", flat, vertical) == 0:
            return str(compound.ExportToWkt(["FORMAT=WKT2_2019"]))
    return ""


def ellipsoidal_wkt(horizontal: QgsCoordinateReferenceSystem) -> str:
    """The CRS with heights in metres above its own ellipsoid; empty if PROJ has no such."""
    with suppress(RunError), calling_gdal():
        reference = osr.SpatialReference(wkt_of(horizontal))
        if reference.PromoteTo3D(None) == 0:
            return str(reference.ExportToWkt(["FORMAT=WKT2_2019"]))
    return ""


def crs_that_keeps_heights(
    wkt: str, flat: QgsCoordinateReferenceSystem
) -> QgsCoordinateReferenceSystem | None:
    """QGIS's CRS for the WKT at the flat CRS's epoch, unless QGIS would drop its height axis."""
    if not wkt:
        return None
    crs = QgsCoordinateReferenceSystem.fromWkt(wkt)
    crs.setCoordinateEpoch(flat.coordinateEpoch())
    return crs if axis_in_wkt(wkt_of(crs)) else None


def store_in_geopackage(path: Path, wkt: str) -> None:
    """Give the file's one layer a CRS that QGIS cannot write. GDAL can do so from 3.6 on."""
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
    layer = first_layer(dataset)
    if layer is None or not hasattr(layer, "AlterGeomFieldDefn"):
        return
    reference = osr.SpatialReference(wkt)
    set_epoch(reference, epoch_of(layer.GetSpatialRef()))
    definition = ogr.GeomFieldDefn("", layer.GetGeomType())
    definition.SetSpatialRef(reference)
    layer.AlterGeomFieldDefn(0, definition, ogr.ALTER_GEOM_FIELD_DEFN_SRS_FLAG)
