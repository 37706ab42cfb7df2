"""Mistakes that show in the request itself: in its fields' names or the CRS."""

from __future__ import annotations

from collections.abc import Iterator

from ..conversions.quantities import LATITUDE, LONGITUDE
from ..host.ellipsoids import different_bodies
from ..host.errors import RunError
from ..host.wording import named, tr
from ..values import field_names
from ..values.units import LENGTH_UNITS
from .origins import Origin
from .plan import Plan

_OTHER_AXIS = {"lat": LONGITUDE, "lon": LATITUDE}
_UNIT_WORDS = {
    **{name: name for name in LENGTH_UNITS},
    **{"rad": "rad", "ddmmss": "dd.mmss", "dddmmss": "dd.mmss"},
}


def request_warnings(plan: Plan) -> Iterator[str]:
    """Warnings for what may be a mistake. What cannot be right raises ``RunError``."""
    indices = [origin.index for origin in plan.origins.values() if origin.index is not None]
    if len(set(indices)) < len(indices):
        raise RunError(
            tr("One field is named for two coordinates. Name a different field for each.")
        )
    yield from plan.operation.warnings()
    for origin in plan.origins.values():
        yield from _name_warnings(origin)
    if plan.reads_geometry or plan.operation.moves_vertices:
        yield from _crs_warnings(plan)


def _name_warnings(origin: Origin) -> Iterator[str]:
    words, quantity = field_names.words(origin.name), origin.quantity
    other = _OTHER_AXIS.get(quantity.axis)
    if other and set(words) & set(other.usual_names) and not set(words) & set(quantity.usual_names):
        yield (
            tr(
                "'{0}' is read as the {1}, but is named like a {2}. Check that the two are not "
                "swapped."
            ).format(origin.name, quantity.noun, other.noun)
        )
    unit = _UNIT_WORDS.get(words[-1]) if len(words) > 1 else None
    if unit and (unit in LENGTH_UNITS) != quantity.is_angle and not origin.unit.name.endswith(unit):
        parameter = "ANGLE_UNIT" if quantity.is_angle else "LENGTH_UNIT"
        yield (
            tr("'{0}' is read in {1}, but its name says {2}. If so, set {3}.").format(
                origin.name, origin.unit.name, unit, named(parameter, unit)
            )
        )


def _crs_warnings(plan: Plan) -> Iterator[str]:
    frame, ellipsoid = plan.frame, plan.operation.ellipsoid
    if frame.ellipsoid is None:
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
    elif different_bodies(frame.ellipsoid, ellipsoid):
        yield (
            tr(
                "The layer's CRS is on {0}, another body than {1}. Check the ellipsoid and the CRS."
            ).format(frame.ellipsoid.name, ellipsoid.name)
        )
    unit = float(plan.length_unit.size / plan.length_unit.count)
    if frame.is_geocentric and abs(frame.metres_a_unit / unit - 1) > 1e-9:
        yield (
            tr(
                "The unit of the layer's CRS is {0:g} m, but its coordinates are read in {1}. "
                "Check [LENGTH_UNIT]."
            ).format(frame.metres_a_unit, plan.length_unit.name)
        )
