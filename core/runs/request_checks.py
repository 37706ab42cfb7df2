"""Mistakes that show in the request itself: in its fields' names or the CRS."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsExpression

from ..conversions.quantities import HEIGHT, LATITUDE, LONGITUDE
from ..host.ellipsoids import different_bodies
from ..host.errors import RunError
from ..host.wording import named, tr
from ..values import field_names
from ..values.schema import Schema
from ..values.units import ANGLE_UNITS, LENGTH_UNITS, unit_named
from .origins import Origin
from .plan import Plan

_OTHER_AXIS = {"lat": LONGITUDE, "lon": LATITUDE}
_MINUTES, _SECONDS = {"m", "mm", "min", "mins", "minutes"}, {"s", "ss", "sec", "secs", "seconds"}
# Where a name is right for more than one unit.
_ALSO = {"ft": ("us-ft",), "dd.mmss": ("ddmmss.ss",), "deg": ("dd.mmss", "ddmm.mm", "ddmmss.ss")}


def request_warnings(plan: Plan) -> Iterator[str]:
    """Warnings for what may be a mistake. What cannot be right raises ``RunError``."""
    indices = [origin.index for origin in plan.origins.values() if origin.index is not None]
    if len(set(indices)) < len(indices):
        raise RunError(
            tr("One field is named for two coordinates. Name a different field for each.")
        )
    yield from plan.operation.warnings()
    for origin in plan.origins.values():
        yield from _name_warnings(origin, plan.given)
        yield from _unit_warnings(origin, plan.given)
    subject, height = plan.operation.subject, plan.origins.get(HEIGHT)
    if (
        height
        and subject.recorded
        and (unit := subject.recorded.unit) not in ("", height.unit.name)
    ):
        yield tr("{0} is read in {1}, but the layer's record says {2}. If so, set {3}.").format(
            subject.place, height.unit.name, unit, named("LENGTH_UNIT", unit)
        )
    if plan.reads_geometry or plan.operation.moves_vertices:
        yield from _crs_warnings(plan)


def _name_warnings(origin: Origin, schema: Schema) -> Iterator[str]:
    words, quantity = field_names.words(origin.name), origin.quantity
    other = _OTHER_AXIS.get(quantity.axis)
    if other and set(words) & set(other.usual_names) and not set(words) & set(quantity.usual_names):
        yield (
            tr(
                "'{0}' is read as the {1}, but is named like a {2}. Check that the two are not "
                "swapped."
            ).format(origin.name, quantity.noun, other.noun)
        )
    following = schema.names[origin.index + 1 :][:2] if origin.index is not None else []
    parts = [set(field_names.split_words(name)) for name in following]
    is_split = len(parts) == 2 and parts[0] & _MINUTES and parts[1] & _SECONDS
    if quantity.is_angle and is_split:
        joined = " || ' ' || ".join(map(QgsExpression.quotedColumnRef, [origin.name, *following]))
        yield (
            tr(
                "'{0}' and '{1}' look like the minutes and seconds of '{2}', but are not read. "
                "Join the three into one text field with the Field Calculator ({3}), and name that "
                "field."
            ).format(following[0], following[1], origin.name, joined)
        )


def _unit_warnings(origin: Origin, schema: Schema) -> Iterator[str]:
    is_angle, row = origin.quantity.is_angle, dict(enumerate(schema.units))
    below = unit_named(row.get(origin.index, "")) if origin.index is not None else None
    unit = below or field_names.unit_in(origin.name)
    if unit in (ANGLE_UNITS if is_angle else LENGTH_UNITS) and origin.unit.name not in (
        unit,
        *_ALSO.get(unit or "", ()),
    ):
        remedy = named("ANGLE_UNIT" if is_angle else "LENGTH_UNIT", unit)
        sign = tr("the row of units") if below else tr("its name")
        yield tr("'{0}' is read in {1}, but {2} says {3}. If so, set {4}.").format(
            origin.name, origin.unit.name, sign, unit, remedy
        )


def _crs_warnings(plan: Plan) -> Iterator[str]:
    system, ellipsoid = plan.system, plan.operation.ellipsoid
    if system.ellipsoid is None:
        first = next(iter(plan.origins.values()))
        if plan.operation.moves_vertices or not plan.given.has_points or first.in_geometry:
            taken = (
                "ECEF" if first.quantity.axis == "x" else tr("longitude and latitude in degrees")
            )
            yield (
                tr(
                    "The layer has no CRS, so its coordinates are taken as {0}. If they are not, "
                    "assign the right CRS."
                ).format(taken)
            )
    elif different_bodies(system.ellipsoid, ellipsoid):
        yield (
            tr(
                "The layer's CRS is on {0}, another body than {1}. Check the ellipsoid and the CRS."
            ).format(system.ellipsoid.name, ellipsoid.name)
        )
    unit = plan.length_unit.in_base
    if plan.reads_z and not system.is_geocentric:
        yield from system.unit_warnings(plan.length_unit.name, unit)
    if system.is_geocentric and abs(system.metres_a_unit / unit - 1) > 1e-9:
        yield (
            tr(
                "The unit of the layer's CRS is {0:g} m, but its coordinates are read in {1}. "
                "Check [LENGTH_UNIT]."
            ).format(system.metres_a_unit, plan.length_unit.name)
        )
