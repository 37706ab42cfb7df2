"""Coordinates out of geometries, and results back into them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np
from qgis.core import QgsGeometry

from ..conversions import options
from ..conversions.operation import HeightChange, Reshape, Result
from ..conversions.quantities import HEIGHT, LATITUDE, LONGITUDE, Quantity, X, Y, Z
from ..geodesy import convert_latitude, ecef_to_geodetic
from ..geodesy.elementwise import Array, Mask
from ..references.steps import IN_ALL
from ..values.batch import Batch
from ..values.columns import Column, ColumnReader, is_fill
from ..values.faults import Fault
from ..values.shapes import Shapes
from ..values.units import DEGREE, shifted
from .plan import Plan

_UNUSED = np.array(np.nan)


class _VertexShifts(NamedTuple):
    """The position and the height of every vertex, and what is added to the last two."""

    lon: Array
    lat: Array
    h: Array
    dlat: Array
    dh: Array


class BatchGeometry:
    """The geometries of one batch. ``lost_z`` counts those in which ``missing_z`` was put."""

    def __init__(
        self,
        plan: Plan,
        batch: Batch,
        from_fields: Mapping[Quantity, Array],
        missing_z: float = np.nan,
    ) -> None:
        self._plan = plan
        self._reading = plan.reading
        self._reshape = plan.layout.reshape
        self._batch = batch
        self._from_fields = from_fields
        self._missing_z = missing_z
        self._known_shifts: _VertexShifts | None = None
        self._columns: dict[Quantity, Column] = {}
        self.lost_z = 0

    def row_column(self, quantity: Quantity) -> Column:
        """One value of the quantity for each feature."""
        if self._reading.given.has_points or self._reading.reads_z:
            return self._column(quantity).take(self._anchors)
        return self._inner_points._column(quantity).take(self._inner_points._anchors)

    def unshifted(self, inputs: Mapping[Quantity, Array]) -> Mask:
        """Which lines and polygons have a vertex whose good Z has no result."""
        found = np.zeros(len(self._batch), dtype=bool)
        if self._plan.layout.shifts_z and not self._reading.given.has_points:
            shifts = self._shifts(inputs)
            is_unshifted = np.isnan(shifts.dh) & ~np.isnan(shifts.lat + shifts.h)
            found[self._vertices.owner[is_unshifted]] = True
        return found

    def reshaped(
        self, inputs: Mapping[Quantity, Array], results: Mapping[Result, Array], faults: np.ndarray
    ) -> Shapes:
        """The new geometries, from the rows' inputs, results and faults."""
        if self._reshape is Reshape.SHIFT:
            return self._shifted(inputs, results, faults)
        given = self._reading.given
        if given.has_geometry and not given.has_points:
            x, y, z = self._in_other_system(inputs)
            return self._vertices.rebuilt(x, y, z, self._whole(z))
        x, y, z = results.values()
        m = np.append(self._vertices.m, np.nan)[self._anchors] if given.has_m else None
        return Shapes(faults == Fault.NONE, x, y, z, m)

    def _in_other_system(self, inputs: Mapping[Quantity, Array]) -> Sequence[Array]:
        """Every vertex in ECEF, or out of it."""
        operation = self._plan.operation
        if self._reshape is Reshape.TO_ECEF:
            lon, lat = self._column(LONGITUDE).values, self._column(LATITUDE).values
            return operation.apply(lon, lat, self._heights(inputs))
        x, y, z = (self._column(axis).values for axis in (X, Y, Z))
        return ecef_to_geodetic(x, y, z, operation.ellipsoid)

    def _shifted(
        self, inputs: Mapping[Quantity, Array], results: Mapping[Result, Array], faults: np.ndarray
    ) -> Shapes:
        vertices = self._vertices
        are_rows_points = self._reading.given.has_points and vertices.is_points
        if are_rows_points and not self._plan.operation.moves_vertices:
            dh = next(values for result, values in results.items() if result.part == IN_ALL)
            shifts = _VertexShifts(
                _UNUSED, _UNUSED, self._heights(inputs), _UNUSED, dh[vertices.owner]
            )
        else:
            shifts = self._shifts(inputs)
        z = self._shifted_z(shifts, faults) if self._reading.reads_z else vertices.z
        x, y = vertices.x, vertices.y
        keep = np.ones(faults.size, dtype=bool)
        if not self._plan.layout.keeps_positions:
            x, y = shifts.lon, shifts.lat + shifts.dlat
            keep = self._whole(x + y)
        elif self._plan.operation.moves_vertices:
            new_x, new_y = self._reading.system.moved(x, y, shifts.lon, shifts.lat, shifts.dlat)
            stays = np.isnan(new_y)
            x, y = np.where(stays, x, new_x), np.where(stays, y, new_y)
        return vertices.rebuilt(x, y, z, keep)

    def _shifted_z(self, shifts: _VertexShifts, faults: np.ndarray) -> Array:
        """A fill stays. A Z that could not be converted must not stay and pass for one that was."""
        vertices = self._vertices
        dh = np.where(faults[vertices.owner] <= Fault.MISSING, shifts.dh, np.nan)
        converted = shifted(vertices.z, self._reading.length_unit, dh, self._plan.layout.z_unit)
        z = np.where(np.isnan(shifts.h), vertices.z, converted)
        lost = np.isnan(z) & ~(np.isnan(vertices.z) & np.isnan(self._missing_z))
        z[lost] = self._missing_z
        self.lost_z = np.unique(vertices.owner[lost]).size
        return z

    def _shifts(self, inputs: Mapping[Quantity, Array]) -> _VertexShifts:
        if self._known_shifts is not None:
            return self._known_shifts
        change = cast(HeightChange, self._plan.operation)
        if self._reading.given.has_points and not change.moves_vertices:
            owner = self._vertices.owner
            lat = inputs[LATITUDE][owner]
            lon = inputs[LONGITUDE][owner] if change.needs_longitude else _UNUSED
        else:
            lon, lat = self._column(LONGITUDE).values, self._column(LATITUDE).values
        h = self._heights(inputs)
        # The latitude hardly depends on the height, so a vertex without one still moves.
        dlat, dh = change.shift(lon, lat, np.nan_to_num(h))
        self._known_shifts = _VertexShifts(lon, lat, h, dlat, dh)
        return self._known_shifts

    def _heights(self, inputs: Mapping[Quantity, Array]) -> Array:
        if self._reading.reads_z:
            return self._column(HEIGHT).values
        return inputs[HEIGHT][self._vertices.owner]

    def _whole(self, coordinate: Array) -> Mask:
        """Which geometries have the coordinate at every vertex."""
        keep = np.ones(len(self._batch), dtype=bool)
        keep[self._vertices.owner[np.isnan(coordinate)]] = False
        return keep

    def _column(self, quantity: Quantity) -> Column:
        """The quantity at every vertex."""
        if quantity not in self._columns:
            read = self._read_angles if quantity.is_angle else self._read_lengths
            self._columns[quantity] = read(quantity)
        return self._columns[quantity]

    def _read_angles(self, quantity: Quantity) -> Column:
        reader = ColumnReader(quantity, DEGREE, self._plan.settings[options.NODATA])
        lon, _ = self._degrees
        column = reader.screen(self._latitudes() if quantity.axis == "lat" else lon)
        if not self._reading.system.is_degrees:
            x, y = self._vertices.x, self._vertices.y
            has_position = ~(np.isnan(x + y) | is_fill(x) | is_fill(y))
            column.faults[has_position & np.isnan(column.numbers)] = Fault.OFF_THE_CRS
        return column

    def _read_lengths(self, quantity: Quantity) -> Column:
        vertices = self._vertices
        nodata = self._plan.settings[options.NODATA]
        voids = self._reading.voids if quantity is HEIGHT else None
        reader = ColumnReader(quantity, self._reading.length_unit, nodata, voids=voids)
        return reader.screen({"x": vertices.x, "y": vertices.y}.get(quantity.axis, vertices.z))

    def _latitudes(self) -> Array:
        """Of the kind that is read. A planetocentric CRS holds geocentric ones, at any height."""
        _, lat = self._degrees
        shape = self._reading.system.ellipsoid
        kind = self._plan.operation.latitude_kind
        if not self._reading.system.is_planetocentric or shape is None:
            return lat
        # PROJ has made it geodetic as if the point lay on the surface.
        lat = convert_latitude(lat, 0, shape, "geodetic", "geocentric")
        if kind == "geocentric":
            return lat
        return convert_latitude(
            lat, np.nan_to_num(self._heights(self._from_fields)), shape, "geocentric", kind
        )

    @cached_property
    def _vertices(self) -> Shapes:
        vertices = self._batch.shapes
        # A writer would give a flat geometry among 3D ones a Z of 0, which looks like a result.
        gets_z = self._reshape is Reshape.TO_ECEF and not self._reading.given.has_points
        if (self._reading.reads_z or gets_z) and not vertices.has_z.all():
            return Shapes.from_wkb(list(map(_with_z, vertices.wkb())))
        return vertices

    @cached_property
    def _degrees(self) -> tuple[Array, Array]:
        return self._reading.system.to_degrees(self._vertices.x, self._vertices.y)

    @cached_property
    def _anchors(self) -> np.ndarray:
        """The vertex that stands for each feature: an invalid one, else the first usable one."""
        worst = np.zeros(self._vertices.owner.size, dtype=np.int8)
        for origin in self._reading.origins.values():
            if origin.in_geometry:
                worst = np.maximum(worst, self._column(origin.quantity).faults)
        return self._vertices.first_of_each(np.where(worst > Fault.MISSING, 0, worst + 1))

    @cached_property
    def _inner_points(self) -> BatchGeometry:
        points = Shapes.from_wkb(list(map(_point_on, self._batch.shapes.wkb())))
        batch = Batch(self._batch.ids, self._batch.column, lambda: points)
        return BatchGeometry(self._plan, batch, self._from_fields)


def _with_z(wkb: bytes) -> bytes:
    if wkb:
        geometry = QgsGeometry()
        geometry.fromWkb(wkb)
        geometry.get().addZValue(np.nan)
        return geometry.asWkb().data()
    return wkb


def _point_on(wkb: bytes) -> bytes:
    """A point on a line or polygon, or the geometry itself where GEOS finds none."""
    geometry = QgsGeometry()
    if wkb:
        geometry.fromWkb(wkb)
    found = geometry.pointOnSurface()
    return wkb if found.isEmpty() else found.asWkb().data()
