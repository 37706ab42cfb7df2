"""Mistakes that show only in the values, over the whole layer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress

import numpy as np

from ...conversions.quantities import HEIGHT, LATITUDE, LONGITUDE, RADIUS, U, X
from ...geodesy import Ellipsoid
from ...geodesy.elementwise import Array, Mask
from ...host.wording import counted, named, tr
from ...references.comparison import ocean_tide_warnings, ocean_tides_of
from ...references.record import MIXED
from ...references.witnessing import names
from ...values import field_names
from ...values.batch import Batch
from ...values.columns import Column
from ...values.fills import nodata_warnings
from ...values.numbers import MISSING_WORDS
from ...values.quantity import Quantity
from ...values.span import Span
from ..plan import Plan
from ..tally import example
from .pairing import PairingCheck
from .positions import PositionChecks


class ValueChecks:
    """Watches every batch's columns, and says at the end what they suggest."""

    def __init__(self, plan: Plan) -> None:
        self._reading = plan.reading
        ellipsoid = plan.operation.ellipsoid
        self._positions = PositionChecks(plan.reading)
        self._pairing = PairingCheck(plan)
        self._heights = HeightCheck(ellipsoid)
        self._distances = _DistanceCheck(ellipsoid)
        self._areas = plan.area_checks
        self._granule_field = next(
            iter(field_names.matching("granule", plan.reading.given.names)), None
        )
        self._compares_rows = plan.compares_rows
        self._ocean_tides: set[str] = set()
        self._minus_9999 = 0
        self._unread_wkt = 0
        self._first_unread_wkt = ""

    def watch(self, columns: Mapping[Quantity, Column], batch: Batch, failed: Mask) -> None:
        for area in self._areas:
            area.watch(columns[LONGITUDE].values, columns[LATITUDE].values, ~failed)
        self._positions.watch(columns)
        if LATITUDE in columns:
            self._pairing.watch(columns[LATITUDE].values)
        for column in columns.values():
            self._minus_9999 += int(np.count_nonzero(column.numbers == -9999))
        if X in columns:
            squares = sum(column.values**2 for column in columns.values())
            self._distances.watch(np.sqrt(squares), batch.ids)
        elif RADIUS in columns:
            self._distances.watch(columns[RADIUS].values, batch.ids)
        elif U in columns:  # for which 0 is a position like any other
            self._distances.span.add(columns[U].values)
        elif self._reading.has_height:
            self._heights.watch(columns[HEIGHT].values, columns[HEIGHT].numbers)
        self._watch_wkt(batch)
        self._watch_ocean_tides(batch, failed)

    def warnings(self) -> Iterator[str]:
        if self._unread_wkt:
            yield tr(
                "In {0} the geometry's text is not valid WKT, or its CRS is unknown. First: {1}. "
                "The text is kept, but gives no geometry: correct it, or give it an SRID."
            ).format(counted(self._unread_wkt, "row"), self._first_unread_wkt)
        yield from self._positions.warnings()
        yield from self._pairing.warnings()
        for area in self._areas:
            yield from area.warnings()
        unit = self._reading.length_unit.name
        yield from self._distances.warnings(unit)
        unit_parameter = self._reading.account.stated.parameters.unit
        yield from self._heights.warnings(unit, named("NODATA"), unit_parameter)
        yield from ocean_tide_warnings([self._ocean_tides])
        if self._heights.span.count:
            yield from self._place_warnings(self._heights.span)
        yield from self._reading.voids.warnings(named("NODATA"))
        yield from nodata_warnings(self._minus_9999, named("NODATA"))

    def _watch_ocean_tides(self, batch: Batch, failed: Mask) -> None:
        recorded = self._reading.account.recorded
        if not (self._compares_rows and recorded and recorded.ocean_tide == MIXED):
            return
        index = self._granule_field
        granules = [""] * len(batch) if index is None else batch.values(index)
        compared = set(compress(granules, ~failed))
        self._ocean_tides.update(ocean_tides_of(self._reading.account, compared))

    def _watch_wkt(self, batch: Batch) -> None:
        """Count the cells of a WKT column that have given no geometry."""
        index = self._reading.given.wkt_field
        if index is None:
            return
        for row in np.flatnonzero(~batch.shapes_as_read.present).tolist():
            cell = batch.column(index)[row] or ""
            if cell.strip().casefold() not in MISSING_WORDS:
                self._unread_wkt += 1
                self._first_unread_wkt = self._first_unread_wkt or example(batch.ids[row], cell)

    def _place_warnings(self, heights: Span) -> Iterator[str]:
        field = self._reading.origins[HEIGHT].name
        parameters = self._reading.account.stated.parameters
        if (mission := names.mission_of(field)) and heights.largest > 100e3:
            yield tr(
                "'{0}' is the name of {1}'s heights of the surface, but they reach {2:,.0f} km. "
                "Check {3}: the mission's own is m."
            ).format(field, mission, heights.largest / 1000, named(parameters.unit))
        if self._reading.reads_z and heights.largest == 0:
            yield tr(
                "Z is 0 everywhere, so it is probably a placeholder. If the heights are in a "
                "field, name it in {0}."
            ).format(named(parameters.height))


class _DistanceCheck:
    """Distances from the centre that look like another unit, or like no position at all."""

    def __init__(self, ellipsoid: Ellipsoid) -> None:
        self._ellipsoid = ellipsoid
        self.span = Span()
        self._at_the_centre = 0
        self._first_at_the_centre = 0

    def watch(self, distances: Array, ids: Sequence[int]) -> None:
        central = np.flatnonzero(distances == 0)
        if central.size and not self._at_the_centre:
            self._first_at_the_centre = ids[int(central[0])]
        self._at_the_centre += central.size
        self.span.add(distances[distances != 0])

    def warnings(self, unit: str) -> Iterator[str]:
        if self.span.count:
            yield from self._size_warnings(unit)
        if self._at_the_centre:
            yield tr(
                "In {0} the position is 0, 0, 0, the body's centre. First: feature {1}. Receivers "
                "write that for no position: if so, set [NODATA=0]."
            ).format(counted(self._at_the_centre, "row"), self._first_at_the_centre)

    def _size_warnings(self, unit: str) -> Iterator[str]:
        span, ellipsoid = self.span, self._ellipsoid
        if span.high < 0.1 * ellipsoid.a:
            if unit == "m" and span.high * 1000 > 0.9 * ellipsoid.b:
                remedy = tr("The values are probably in kilometres: set [LENGTH_UNIT=km].")
            else:
                remedy = tr("Check [LENGTH_UNIT], and that the values are counted from the centre.")
            yield tr("Every point is within {0:,.1f} km of the body's centre. {1}").format(
                span.high / 1000, remedy
            )
        elif span.high < 0.9 * ellipsoid.b:
            yield tr(
                "Every point is deep inside {0}, at most {1:,.0f} km from its centre. Check "
                "[ELLIPSOID] and [LENGTH_UNIT]."
            ).format(ellipsoid.name, span.high / 1000)
        elif span.low > 90 * ellipsoid.a:
            yield tr(
                "Every point is at least {0:,.0f} km from the body's centre. Check [LENGTH_UNIT]: "
                "the values may be in a smaller unit, such as millimetres."
            ).format(span.low / 1000)


class HeightCheck:
    """Heights that look like another unit, or like distances from the centre."""

    def __init__(self, ellipsoid: Ellipsoid) -> None:
        self._ellipsoid = ellipsoid
        # No ground is further than this from the ellipsoid, and nothing orbits below 150 km.
        self._relief = 12e3 if 6.3e6 < ellipsoid.a < 6.4e6 else 30e3
        self.span = Span()
        self._in_thin_air = 0
        self._all_whole = True
        self._all_round = True

    def watch(self, heights: Array, numbers: Array) -> Span:
        """``numbers`` are the same heights in the input's unit. Returns the span of just these."""
        span = Span()
        span.add(heights)
        self.span.join(span)
        if span.high > self._relief:
            self._in_thin_air += int(np.count_nonzero((heights > self._relief) & (heights < 150e3)))
        if self._all_whole:
            numbers = numbers[~np.isnan(heights)]
            self._all_whole = bool((numbers == np.rint(numbers)).all())
            self._all_round = self._all_round and not (numbers % 100).any()
        return span

    def warnings(self, unit: str, setting: str, parameter: str = "LENGTH_UNIT") -> Iterator[str]:
        span, ellipsoid = self.span, self._ellipsoid
        if not span.count:
            return
        reach = tr("The heights run from {0:,.0f} to {1:,.0f} m").format(span.low, span.high)
        if span.low > 0.98 * ellipsoid.b and span.high < 1.02 * ellipsoid.a:
            yield tr(
                "{0}, like a geocentric radius. If they are distances from the centre, use "
                "'Geocentric to geodetic' first."
            ).format(reach)
        elif self._are_implausible(unit):
            in_mm = tr("If they are millimetres, set {0}").format(named(parameter, "mm"))
            advice = in_mm if unit == "m" else tr("Check {0}").format(named(parameter))
            yield tr(
                "{0}, which is unlike ground or an orbit. {1}. If some are fill values, set {2}."
            ).format(reach, advice, setting)

    def _are_implausible(self, unit: str) -> bool:
        is_earth = self._relief < 30e3
        are_too_deep = self.span.low < -self._relief
        are_in_thin_air = is_earth and 2 * self._in_thin_air > self.span.count
        look_packed = unit == "m" and self._all_whole and not self._all_round
        return are_too_deep or are_in_thin_air or (look_packed and self.span.high > self._relief)
