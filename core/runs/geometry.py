"""Coordinates out of geometries, and results back into them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import cast

import numpy as np
from qgis.core import QgsGeometry

from ..conversions import options
from ..conversions.heights import HeightChange
from ..conversions.operation import Reshape
from ..conversions.quantities import HEIGHT, LATITUDE, LONGITUDE, Quantity, X, Y, Z
from ..geodesy import convert_latitude, ecef_to_geodetic
from ..geodesy.elementwise import Array, Mask
from ..values.batch import Batch
from ..values.columns import Column, ColumnReader, is_fill
from ..values.faults import Fault
from ..values.shapes import Shapes
from ..values.units import DEGREE
from .plan import Plan


class BatchGeometry:
    """The geometries of one batch. ``lost_z`` counts those in which ``missing_z`` was put."""

    def __init__(
        self,
        plan: Plan,
        batch: Batch,
        from_fields: Mapping[Quantity, Array],
        missing_z: float = np.nan,
    ) -> None:
        self._plan, self._batch, self._missing_z = plan, batch, missing_z
        self._from_fields, self.lost_z = from_fields, 0
        self._known_shifts: tuple[Array, ...] = ()
        self._columns: dict[Quantity, Column] = {}

    def row_column(self, quantity: Quantity) -> Column:
        """One value of the quantity for each feature."""
        if self._plan.given.has_points or self._plan.reads_z:
            return self._column(quantity).take(self._anchors)
        return self._inner_points._column(quantity).take(self._inner_points._anchors)

    def unshifted(self, inputs: Mapping[Quantity, Array]) -> Mask:
        """Which lines and polygons have a vertex whose good Z has no result."""
        found = np.zeros(len(self._batch), dtype=bool)
        if self._plan.reshape is Reshape.SHIFT and not self._plan.given.has_points:
            _, lat, h, _, dh = self._shifts(inputs)
            found[self._vertices.owner[np.isnan(dh) & ~np.isnan(lat + h)]] = self._plan.reads_z
        return found

    def reshaped(
        self, inputs: Mapping[Quantity, Array], results: Sequence[Array], faults: np.ndarray
    ) -> Shapes:
        """The new geometries, from the rows' inputs, results and faults."""
        plan = self._plan
        if plan.reshape is Reshape.SHIFT:
            return self._shifted(inputs, faults)
        converted = faults == Fault.NONE
        if not plan.given.has_geometry:
            return Shapes(converted, *results)
        if plan.given.has_points:
            m = np.append(self._vertices.m, np.nan)[self._anchors]
            return Shapes(converted, *results, *[m] * plan.given.has_m)
        if plan.reshape is Reshape.TO_ECEF:
            lon, lat = self._column(LONGITUDE).values, self._column(LATITUDE).values
            moved = plan.operation.apply(lon, lat, self._heights(inputs))
        else:
            x, y, z = (self._column(axis).values for axis in (X, Y, Z))
            moved = ecef_to_geodetic(x, y, z, plan.operation.ellipsoid)
        return self._vertices.rebuilt(moved[0], moved[1], moved[2], self._whole(moved[2]))

    def _shifted(self, inputs: Mapping[Quantity, Array], faults: np.ndarray) -> Shapes:
        plan, vertices = self._plan, self._vertices
        lon, lat, h, dlat, dh = self._shifts(inputs)
        valid = faults[vertices.owner] <= Fault.MISSING
        x, y, z = vertices.x, vertices.y, vertices.z
        if plan.reads_z:
            # A Z that could not be converted must not stay and pass for one that was.
            z = np.where(
                np.isnan(h), z, z + plan.length_unit.from_base(np.where(valid, dh, np.nan))
            )
            lost = np.isnan(z) & ~(np.isnan(vertices.z) & np.isnan(self._missing_z))
            z[lost], self.lost_z = self._missing_z, np.unique(vertices.owner[lost]).size
        keep = np.ones(faults.size, dtype=bool)
        if plan.operation.moves_vertices:
            if plan.keeps_crs:
                new_x, new_y = plan.system.moved(x, y, lon, lat, dlat)
                x, y = np.where(np.isnan(new_y), x, new_x), np.where(np.isnan(new_y), y, new_y)
            else:
                x, y = lon, lat + dlat
                keep = self._whole(x + y)
        return vertices.rebuilt(x, y, z, keep)

    def _shifts(self, inputs: Mapping[Quantity, Array]) -> tuple[Array, ...]:
        """The longitude, latitude and height of every vertex, and the changes of the last two."""
        if self._known_shifts:
            return self._known_shifts
        change, owner = cast(HeightChange, self._plan.operation), self._vertices.owner
        if self._plan.given.has_points and not change.moves_vertices:
            lat = inputs[LATITUDE][owner]
            lon = inputs[LONGITUDE][owner] if change.needs_longitude else np.nan
        else:
            lon, lat = self._column(LONGITUDE).values, self._column(LATITUDE).values
        h = self._heights(inputs)
        # The latitude hardly depends on the height, so a vertex without one still moves.
        self._known_shifts = lon, lat, h, *change.shift(lon, lat, np.nan_to_num(h))
        return self._known_shifts

    def _heights(self, inputs: Mapping[Quantity, Array]) -> Array:
        if self._plan.reads_z:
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
            plan, vertices = self._plan, self._vertices
            unit = DEGREE if quantity.is_angle else plan.length_unit
            reader = ColumnReader(quantity, unit, plan.settings[options.NODATA])
            if quantity.is_angle:
                column = reader.screen(
                    self._latitudes() if quantity.axis == "lat" else self._degrees[0]
                )
                if not plan.system.is_degrees:
                    off = np.isnan(column.numbers) & ~np.isnan(vertices.x + vertices.y)
                    off &= ~is_fill(vertices.x) & ~is_fill(vertices.y)
                    column.faults[off] = Fault.OFF_THE_CRS
            else:
                column = reader.screen(
                    {"x": vertices.x, "y": vertices.y}.get(quantity.axis, vertices.z)
                )
            self._columns[quantity] = column
        return self._columns[quantity]

    def _latitudes(self) -> Array:
        """Of the kind that is read. A planetocentric CRS holds geocentric ones, at any height."""
        plan, lat = self._plan, self._degrees[1]
        shape, kind = plan.system.ellipsoid, plan.operation.latitude_kind
        if not plan.system.is_planetocentric or shape is None:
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
        plan, vertices = self._plan, self._batch.shapes
        # A writer would give a flat geometry among 3D ones a Z of 0, which looks like a result.
        needs_z = plan.reads_z or (plan.reshape is Reshape.TO_ECEF and not plan.given.has_points)
        if needs_z and not vertices.has_z.all():
            return Shapes.from_wkb(list(map(_with_z, vertices.wkb())))
        return vertices

    @cached_property
    def _degrees(self) -> tuple[Array, Array]:
        return self._plan.system.to_degrees(self._vertices.x, self._vertices.y)

    @cached_property
    def _anchors(self) -> np.ndarray:
        """The vertex that stands for each feature: an invalid one, else the first usable one."""
        worst = np.zeros(self._vertices.owner.size, dtype=np.int8)
        for origin in self._plan.origins.values():
            if origin.in_geometry:
                worst = np.maximum(worst, self._column(origin.quantity).faults)
        return self._vertices.first_of_each(np.where(worst > Fault.MISSING, 0, worst + 1))

    @cached_property
    def _inner_points(self) -> BatchGeometry:
        batch, points = self._batch, list(map(_point_on, self._batch.shapes.wkb()))
        return BatchGeometry(
            self._plan,
            Batch(batch.ids, batch.column, lambda: Shapes.from_wkb(points)),
            self._from_fields,
        )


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
