"""A CRS's coordinates as longitude and latitude on its own datum, and CRSs for an ellipsoid."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem

from ..geodesy import Ellipsoid
from ..geodesy.catalogue import GRS80, TOPEX, WGS84
from ..geodesy.elementwise import Array
from .ellipsoids import different_bodies, recognise
from .errors import RunError
from .gdal_calls import calling_gdal
from .wording import tr

_POINTS_A_CALL = 50_000


class CoordinateSystem:
    """What a layer's CRS says about its positions. With no CRS they count as degrees."""

    def __init__(self, crs: QgsCoordinateReferenceSystem) -> None:
        self.crs = crs
        self.ellipsoid: Ellipsoid | None = None
        # The name of the geographic CRS of its datum, such as NAD83(2011).
        self.geographic_name = ""
        self.is_geocentric = False
        self.is_west_positive = False
        # Whether its first coordinate runs south and its second west, as Krovak's may.
        self.has_southing_first = False
        self.calls_northing_x = False
        self.is_degrees = True
        self.metres_a_unit = 1.0
        self._transforms: dict[bool, Any] = {}
        wkt = wkt_of(crs)
        self.is_planetocentric = bool(re.search(r"CS\[spherical|BASEGEODCRS", wkt))
        # GeoPackage's placeholder for "no CRS" is a valid one to some versions of QGIS.
        if "ELLIPSOID[" in wkt and "Undefined geographic SRS" not in wkt:
            with calling_gdal():
                self._describe(wkt)

    @property
    def is_of_the_earth(self) -> bool:
        """False for another body, and where there is no CRS."""
        return self.ellipsoid is not None and not different_bodies(self.ellipsoid, WGS84)

    def to_degrees(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Longitude east of the reference meridian and geodetic latitude; NaN off the CRS."""
        if self.is_degrees:
            return (-x if self.is_west_positive else x), y
        lon, lat = self._transform(x, y, inverse=False)
        return lon, np.where(np.abs(lat) < 90 + 1e-12, np.clip(lat, -90, 90), lat)

    def from_degrees(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """The coordinates in a CRS that is not in plain degrees."""
        return self._transform(lon, lat, inverse=True)

    def moved(self, x: Array, y: Array, lon: Array, lat: Array, dlat: Array) -> tuple[Array, Array]:
        """The CRS's own coordinates of points whose latitude has changed."""
        if self.is_degrees:
            return x, y + dlat
        # A difference of two projections is free of the error of the inverse projection.
        old_x, old_y = self.from_degrees(lon, lat)
        new_x, new_y = self.from_degrees(lon, lat + dlat)
        return x + (new_x - old_x), y + (new_y - old_y)

    def geographic_crs(self, ellipsoid: Ellipsoid) -> QgsCoordinateReferenceSystem:
        """A geographic CRS on the ellipsoid: that of this CRS's datum, if it is on it too."""
        if ellipsoid == WGS84:
            return QgsCoordinateReferenceSystem("EPSG:4326")
        with calling_gdal():
            if self.is_geocentric and self.ellipsoid == ellipsoid:
                reference = self._reference.CloneGeogCS()
            else:
                reference = _bare_geographic(ellipsoid)
            return QgsCoordinateReferenceSystem.fromWkt(reference.ExportToWkt(["FORMAT=WKT2"]))

    def map_crs(self, ellipsoid: Ellipsoid) -> QgsCoordinateReferenceSystem:
        """The same for flat points, which on GRS80 and TOPEX lie within 14 mm of WGS84's."""
        return self.geographic_crs(WGS84 if ellipsoid in (TOPEX, GRS80) else ellipsoid)

    def horizontal_crs(self) -> QgsCoordinateReferenceSystem:
        """The CRS without its height axis."""
        with calling_gdal():
            reference = self._reference.Clone()
            reference.DemoteTo2D(None)
            flat = QgsCoordinateReferenceSystem.fromWkt(reference.ExportToWkt(["FORMAT=WKT2"]))
        flat.setCoordinateEpoch(self.crs.coordinateEpoch())
        return flat

    def area(self) -> tuple[float, float, float, float] | None:
        """West, east, south and north of where the CRS is meant to be used, if that is known."""
        with calling_gdal():
            area, zone = self._reference.GetAreaOfUse(), self._reference.GetUTMZone()
        if area is not None and area.west_lon_degree > -1000:
            return (
                area.west_lon_degree,
                area.east_lon_degree,
                area.south_lat_degree,
                area.north_lat_degree,
            )
        if zone:
            east = 6 * abs(zone) - 180
            return (east - 6, east, 0, 84) if zone > 0 else (east - 6, east, -80, 0)
        return None

    def wkt_of_degrees(self) -> str:
        """The CRS in which ``to_degrees`` gives positions, with its datum.

        It is empty for a datum that counts from another meridian, such as that of Paris.
        """
        with calling_gdal():
            reference = self._reference.CloneGeogCS()
            reference.DemoteTo2D(None)
            is_from_greenwich = not float(reference.GetAttrValue("PRIMEM", 1) or 0)
            if not (is_from_greenwich and math.isclose(reference.GetAngularUnits(), math.pi / 180)):
                return ""
            return str(reference.ExportToWkt(["FORMAT=WKT2"]))

    def _describe(self, wkt: str) -> None:
        self._reference = reference = osr.SpatialReference(wkt)
        name = re.findall(r'ELLIPSOID\["([^"]*)', wkt)[0]
        self.ellipsoid = recognise(reference.GetSemiMajor(), reference.GetInvFlattening(), name)
        base = re.search(r'(?:GEOGCRS|GEODCRS)\["([^"]*)', wkt)
        self.geographic_name = base[1].removesuffix(" (CRS84)") if base else ""
        self.is_geocentric = bool(reference.IsGeocentric())
        if not reference.IsGeographic():  # where GDAL would give the unit of any height axis
            self.metres_a_unit = reference.GetLinearUnits()
        self.is_degrees = bool(
            reference.IsGeographic()
            and not re.search(r'DERIVINGCONVERSION|CS\[spherical|PRIMEM\["[^"]*",(?!0[,\]])', wkt)
            and math.isclose(reference.GetAngularUnits(), math.pi / 180)
        )
        self.calls_northing_x = bool(re.search(r'AXIS\["northing \([xX]\)",north', wkt))
        self.is_west_positive = bool(re.search(r'AXIS\["[^"]*",west', wkt))
        self.has_southing_first = re.findall(r'AXIS\["[^"]*",(\w+)', wkt)[:2] == ["south", "west"]

    def _transform(self, x: Array, y: Array, inverse: bool) -> tuple[Array, Array]:
        points = np.column_stack([x, y])
        usable = np.flatnonzero((np.abs(points) < 1e15).all(axis=1))
        result = np.full(points.shape, np.nan)
        with calling_gdal():
            if inverse not in self._transforms:
                self._transforms[inverse] = self._new_transform(inverse)
            for start in range(0, usable.size, _POINTS_A_CALL):
                rows = usable[start : start + _POINTS_A_CALL]
                moved = self._transforms[inverse].TransformPoints(points[rows].tolist())
                result[rows] = np.array(moved)[:, :2]
        result[~np.isfinite(result).all(axis=1)] = np.nan
        return result[:, 0], result[:, 1]

    def _new_transform(self, inverse: bool) -> Any:
        # To a CRS with the same ellipsoid and no known datum, PROJ has no datum shift to apply.
        own, bare = self._reference, _bare_geographic(self.ellipsoid or WGS84)
        for end in (own, bare):
            end.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        source, target = (bare, own) if inverse else (own, bare)
        transform = osr.CreateCoordinateTransformation(source, target)
        if transform is None:
            raise RunError(
                tr(
                    "PROJ cannot find latitudes in the CRS '{0}'. Name fields that hold the "
                    "coordinates, or assign another CRS."
                ).format(self.crs.description())
            )
        return transform


def wkt_of(crs: QgsCoordinateReferenceSystem) -> str:
    return (
        str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019)) if crs.isValid() else ""
    )


def text_of(crs: QgsCoordinateReferenceSystem) -> str:
    """The code of a CRS that PROJ knows by one, and else its WKT."""
    return str(crs.authid()) if crs.authid().startswith(("EPSG:", "ESRI:")) else wkt_of(crs)


def read_prj(path: Path) -> QgsCoordinateReferenceSystem:
    """The CRS in a .prj file; an invalid one if there is none."""
    with suppress(OSError):
        text = path.read_text(encoding="utf-8", errors="replace")
        return QgsCoordinateReferenceSystem.fromWkt(text)
    return QgsCoordinateReferenceSystem()


def is_same_crs(first: QgsCoordinateReferenceSystem, second: QgsCoordinateReferenceSystem) -> bool:
    """Whether coordinates mean the same in both, whichever dialect of WKT each came from."""
    if not (first.isValid() and second.isValid()):
        return False
    return bool(first == second or (first.toProj() and first.toProj() == second.toProj()))


def geocentric_crs(ellipsoid: Ellipsoid) -> QgsCoordinateReferenceSystem:
    """A geocentric CRS on the ellipsoid, in metres."""
    if ellipsoid == WGS84:
        return QgsCoordinateReferenceSystem("EPSG:4978")
    with calling_gdal():
        reference = osr.SpatialReference()
        reference.SetGeocCS(f"{ellipsoid.name} geocentric")
        reference.CopyGeogCSFrom(_bare_geographic(ellipsoid))
        return QgsCoordinateReferenceSystem.fromWkt(reference.ExportToWkt(["FORMAT=WKT2"]))


def _bare_geographic(ellipsoid: Ellipsoid) -> Any:
    reference, name = osr.SpatialReference(), ellipsoid.name
    reference.SetGeogCS(
        f"{name} geographic",
        f"Not specified (based on {name})",
        name,
        ellipsoid.a,
        ellipsoid.inverse_flattening,
    )
    return reference
