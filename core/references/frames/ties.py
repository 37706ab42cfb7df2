"""PROJ's transformations, for heights between frames and for positions between datums.

PROJ silently changes nothing from EPSG:4979, or where it knows no tie, and is metres off without
an epoch. So every tie starts from ITRF2014, forbids ballpark operations and passes the epoch.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem

from ...geodesy import ellipsoid_shift
from ...geodesy.catalogue import GRS80
from ...geodesy.elementwise import Array, Numbers
from ...geodesy.smooth import Function, at_many
from ...geodesy.trigonometry import east
from ...host.crs import CoordinateSystem, wkt_of
from ...host.gdal_calls import calling_gdal
from .catalogue import Frame, find_frame

DEFAULT_EPOCH = 2020.0
_ITRF2014 = "EPSG:7912"
# In metres.
_HEIGHT_TOLERANCE = 2e-6
# In degrees: what moves no geoid by 0.1 mm, and a millimetre on the ground.
_NEAR_FOR_A_GEOID = 2e-6
_NEAR_FOR_A_DEM = 1e-8
_METRES_A_DEGREE = 111e3
_POINTS_A_CALL = 50_000


class Tie:
    """From ITRF2014 to a frame, at an epoch."""

    def __init__(self, frame: Frame, epoch: float) -> None:
        self.frame = frame
        self._epoch = epoch
        self._ellipsoid = frame.ellipsoid
        self._transform = _new_transform(_ITRF2014, frame.code)

    def holds_at(self, position: tuple[float, float] | None) -> bool:
        """Whether PROJ knows the tie, and has any grid that it needs there."""
        if self._transform is None:
            return False
        return position is None or not math.isnan(self.offset(*position, 0.0))

    def offset(self, lon: Numbers, lat: Numbers, h: Numbers) -> Array:
        """The height in the frame minus that in ITRF2014, on one ellipsoid. NaN off its grids."""
        x, y, z = np.broadcast_arrays(lon, lat, h)
        return at_many(self._exact_offset, x, y, z, _HEIGHT_TOLERANCE)

    def movement(self, lon: float, lat: float) -> Array:
        """How many metres east and north a position lies in the frame."""
        ((new_lon, new_lat, _),) = self._moved(np.array([lon]), np.array([lat]), np.zeros(1))
        return _in_metres(new_lon - lon, new_lat - lat, lat)

    def positions(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        """The longitudes and latitudes in the frame, of positions in ITRF2014."""

        def eastwards(lon: Array, lat: Array, h: Array) -> Array:
            return east(self._moved(lon, lat, h)[:, 0] - lon)

        def northwards(lon: Array, lat: Array, h: Array) -> Array:
            return self._moved(lon, lat, h)[:, 1] - lat

        return _moved_by(eastwards, northwards, lon, lat, _NEAR_FOR_A_DEM)

    def _exact_offset(self, lon: Array, lat: Array, h: Array) -> Array:
        _, _, new_h = self._moved(lon, lat, h).T
        return new_h - h - ellipsoid_shift(lat, h, GRS80, self._ellipsoid).dh

    def _moved(self, lon: Array, lat: Array, h: Array) -> Array:
        return _apply(self._transform, [east(lon), lat, h, np.full(lon.size, self._epoch)])


def tie_to(frame_name: str, epoch: float, position: tuple[float, float] | None) -> Tie | None:
    """None if there is no such frame, or if its tie does not hold at the position."""
    frame = find_frame(frame_name)
    if frame is None:
        return None
    tie = Tie(frame, epoch)
    return tie if tie.holds_at(position) else None


class DatumShift:
    """From the longitudes and latitudes of a layer's own datum to those of a grid's."""

    def __init__(
        self,
        system: CoordinateSystem,
        target: str | CoordinateSystem,
        tolerance: float = _NEAR_FOR_A_GEOID,
    ) -> None:
        """``target`` is the code of a CRS in degrees, or the CRS of a map."""
        self._map = None if isinstance(target, str) else target
        target_code = target if isinstance(target, str) else wkt_of(target.horizontal_crs())
        self._tolerance = tolerance
        self._system = system
        self._transform = _new_transform(wkt_of(system.horizontal_crs()), target_code)

    @staticmethod
    def between(source: CoordinateSystem | None, target: CoordinateSystem) -> DatumShift:
        """To the datum of another layer. Positions of no CRS count as on WGS 84."""
        if source is None or source.ellipsoid is None:
            source = CoordinateSystem(QgsCoordinateReferenceSystem("EPSG:4326"))
        return DatumShift(source, target.wkt_of_degrees() or target, _NEAR_FOR_A_DEM)

    @property
    def is_known(self) -> bool:
        return self._transform is not None

    def distance_at(self, lon: float, lat: float) -> float:
        """In metres; NaN if PROJ knows no shift."""
        if self._transform is None:
            return math.nan
        new_lon, new_lat = map(float, self.positions(lon, lat))
        return float(np.hypot(*_in_metres(new_lon - lon, new_lat - lat, lat)))

    def positions(self, lon: Numbers, lat: Numbers) -> tuple[Array, Array]:
        return _moved_by(self._eastwards, self._northwards, lon, lat, self._tolerance)

    def _eastwards(self, lon: Array, lat: Array, h: Array) -> Array:
        new_lon, _, _ = self._shifted(lon, lat).T
        return east(new_lon - lon)

    def _northwards(self, lon: Array, lat: Array, h: Array) -> Array:
        _, new_lat, _ = self._shifted(lon, lat).T
        return new_lat - lat

    def _shifted(self, lon: Array, lat: Array) -> Array:
        x, y = (east(lon), lat) if self._system.is_degrees else self._system.from_degrees(lon, lat)
        epoch = np.full(lon.size, DEFAULT_EPOCH)
        moved = _apply(self._transform, [x, y, np.zeros(lon.size), epoch])
        if self._map is not None:
            moved[:, 0], moved[:, 1] = self._map.to_degrees(moved[:, 0], moved[:, 1])
        return moved


def _moved_by(
    eastwards: Function, northwards: Function, lon: Numbers, lat: Numbers, tolerance: float
) -> tuple[Array, Array]:
    x, y, zeros = np.broadcast_arrays(lon, lat, 0.0)
    dlon = at_many(eastwards, x, y, zeros, tolerance)
    dlat = at_many(northwards, x, y, zeros, tolerance)
    return x + dlon, np.clip(y + dlat, -90, 90)


def _new_transform(source: str, target: str) -> Any:
    with calling_gdal():
        ends = osr.SpatialReference(), osr.SpatialReference()
        for reference, text in zip(ends, (source, target)):
            reference.SetFromUserInput(text)
            reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        options = osr.CoordinateTransformationOptions()
        options.SetBallparkAllowed(False)
        try:
            return osr.CreateCoordinateTransformation(*ends, options)
        except RuntimeError:  # where another plugin has switched exceptions on
            return None


def _apply(transform: Any, axes: list[Array]) -> Array:
    """The longitude, latitude and height of each point; NaN where PROJ gives none."""
    points = np.column_stack(axes)
    moved = np.empty((len(points), 3))
    with calling_gdal():
        for start in range(0, len(points), _POINTS_A_CALL):
            rows = slice(start, start + _POINTS_A_CALL)
            moved[rows] = np.array(transform.TransformPoints(points[rows].tolist()))[:, :3]
    moved[~np.isfinite(moved).all(axis=1)] = np.nan
    return moved


def _in_metres(dlon: float, dlat: float, lat: float) -> Array:
    return np.array([east(dlon) * math.cos(math.radians(lat)), dlat]) * _METRES_A_DEGREE
