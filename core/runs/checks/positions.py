"""Mistakes that show in the positions that were read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from ...geodesy.elementwise import Array
from ...host.wording import counted, tr
from ...values import field_names
from ...values.columns import Column
from ...values.faults import Fault
from ...values.positions import Box
from ...values.quantity import Quantity
from ...values.span import Span
from ...values.units import DEGREE, split_places
from ..field_values import map_coordinates
from ..fields_crs import FieldsCrs, question_about_crs
from ..origin import Origin
from ..reading import InputMapping

# Decimal degrees stay below 60 in this many different pairs of digits once in a thousand layers.
_TELLING_COUNT = 14
# In degrees. Surveys often run on a little into the next zone.
_MARGIN = 0.5


class PositionChecks:
    """Watches the angles of every batch, and where a position in a CRS of its own falls."""

    def __init__(self, reading: InputMapping) -> None:
        self._angles = {
            quantity: _AngleCheck(origin)
            for quantity, origin in reading.origins.items()
            if origin.quantity.is_angle
        }
        easting = reading.longitude.name if reading.longitude else ""
        self._area = _CrsAreaCheck(reading.fields_crs, easting) if reading.fields_crs else None

    def watch(self, columns: Mapping[Quantity, Column]) -> None:
        for quantity, check in self._angles.items():
            check.watch(columns[quantity])
        by_axis = {quantity.axis: column for quantity, column in columns.items()}
        if self._area and "lon" in by_axis:
            self._area.watch(by_axis["lon"], by_axis["lat"])

    def warnings(self) -> Iterator[str]:
        """Where one coordinate looks projected, that explains all that the other may show."""
        too_large = [check for check in self._angles.values() if check.looks_projected]
        for check in too_large[:1] or self._angles.values():
            yield from check.warnings()
        if self._area:
            yield from self._area.warnings()


class _CrsAreaCheck:
    """Positions outside the area for which their CRS is meant, or inside it either way round."""

    def __init__(self, crs: FieldsCrs, easting: str) -> None:
        self._crs = crs
        self._easting = easting
        # A GIS calls the easting X in every CRS, so only the positions can tell which is meant.
        self._x_may_run_north = crs.system.calls_northing_x and field_names.plain(easting) == "x"
        area = crs.system.area()
        self._box = Box(*area) if area else None
        self._count = 0
        self._first = (0.0, 0.0)
        self._would_fit_if_swapped = False

    def watch(self, lon: Column, lat: Column) -> None:
        if self._box is None:
            return
        is_read = ~np.isnan(lon.values + lat.values)
        if self._x_may_run_north:
            self._x_may_run_north = bool(self._box.holds(*self._swapped(lon, lat))[is_read].all())
        rows = np.flatnonzero(is_read & ~self._box.holds(lon.values, lat.values))
        if not rows.size:
            return
        fit_if_swapped = self._box.holds(*self._swapped(lon.take(rows), lat.take(rows)))
        is_near = self._box.widened(_MARGIN).holds(lon.values[rows], lat.values[rows])
        strays = rows[fit_if_swapped | ~is_near]
        if strays.size and not self._count:
            self._first = lon.values[strays[0]], lat.values[strays[0]]
            self._would_fit_if_swapped = bool(fit_if_swapped.any())
        self._count += strays.size

    def warnings(self) -> Iterator[str]:
        if not self._count:
            if self._box and self._x_may_run_north:
                yield tr(
                    "'{0}' is read as the easting, but in {1} X is the northing, and the positions "
                    "fit either way. If it is the northing, swap the two fields. If not, rename it "
                    "to easting."
                ).format(self._easting, self._crs.name)
            return
        if self._would_fit_if_swapped:
            advice = tr("With the two fields swapped they would lie inside it.")
        else:
            advice = tr("The two fields may be swapped, or the CRS may be the wrong one.")
        yield tr(
            "In {0} the position lies outside the area of {1}, first at longitude {2:.2f}°, "
            "latitude {3:.2f}°. {4} [LONGITUDE_FIELD] must hold the coordinate that runs east."
        ).format(counted(self._count, "row"), self._crs.name, *self._first, advice)

    def _swapped(self, lon: Column, lat: Column) -> tuple[Array, Array]:
        if not self._crs.is_planar:
            return lat.values, lon.values
        plane = self._crs.system
        return plane.to_degrees(*map_coordinates(plane, lat.numbers, lon.numbers))


class _AngleCheck:
    """Angles that look like the other axis, like metres, or like packed DD.MMSS."""

    def __init__(self, origin: Origin) -> None:
        self._origin = origin
        self._beyond = Span()
        self._may_be_packed = origin.unit == DEGREE and not origin.in_geometry
        self._digit_pairs: tuple[set[float], set[float]] = (set(), set())

    @property
    def looks_projected(self) -> bool:
        return self._beyond.count > 0 and 360 < self._beyond.high < 1e9

    def watch(self, column: Column) -> None:
        beyond = column.numbers[column.faults == Fault.OUT_OF_RANGE]
        with np.errstate(all="ignore"):
            self._beyond.add(np.abs(self._origin.unit.to_base(beyond[beyond != -9999])))
        if self._may_be_packed:
            numbers = column.numbers[(column.faults == Fault.NONE) & ~np.isnan(column.numbers)]
            _, minutes, seconds = split_places(numbers, 100, 2)
            for seen, part in zip(self._digit_pairs, (minutes, seconds)):
                seen.update(np.unique(np.floor(part)).tolist())
            self._may_be_packed = all(max(seen, default=0) < 60 for seen in self._digit_pairs)

    def warnings(self) -> Iterator[str]:
        origin, beyond = self._origin, self._beyond
        where = f"'{origin.name}'" if origin.name else tr("the geometry")
        reach = tr("The {0} in {1} reaches {2:,.0f}°").format(
            origin.quantity.noun, where, beyond.high
        )
        if beyond.count and beyond.high <= 360 and origin.quantity.axis == "lat":
            yield (
                tr(
                    "{0}, as longitudes do. Latitude and longitude are probably swapped, and then "
                    "the rows within ±90° are wrong too."
                ).format(reach)
            )
        elif self.looks_projected and origin.in_geometry:
            yield tr("{0}, as projected metres would. Assign the layer's real CRS.").format(reach)
        elif self.looks_projected and origin.quantity.axis:
            yield f"{reach}. {question_about_crs()}"
        elif self.looks_projected:
            yield tr("{0}. Check the field and [ANGLE_UNIT].").format(reach)
        if self._may_be_packed and min(map(len, self._digit_pairs)) >= _TELLING_COUNT:
            yield (
                tr(
                    "The values in {0} look like packed degrees, minutes and seconds, since "
                    "neither of their first two pairs of decimals ever reaches 60. If they "
                    "are, set [ANGLE_UNIT=dd.mmss]."
                ).format(where)
            )
