"""Mistakes that show in the request itself: in its ellipsoids, its fields' names or the CRS."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsLayerMetadata

from ..conversions.quantities import LATITUDE, LONGITUDE
from ..conversions.systems import CHANGE_ELLIPSOID
from ..geodesy import Ellipsoid
from ..geodesy.catalogue import ELLIPSOIDS, MISSIONS, WGS84
from ..host import history
from ..host.crs import Frame
from ..host.ellipsoids import different_bodies, field_suffix, require_one_body
from ..host.errors import RunError
from ..values import field_names
from ..values.units import LENGTH_UNITS
from .plan import Origin, Plan

_OTHER_AXIS = {"lat": LONGITUDE, "lon": LATITUDE}
_UNIT_WORDS = {
    **{name: name for name in LENGTH_UNITS},
    **{"rad": "rad", "ddmmss": "dd.mmss", "dddmmss": "dd.mmss"},
}


def request_warnings(plan: Plan) -> Iterator[str]:
    """Warnings for what may be a mistake. What cannot be right raises ``RunError``."""
    settings, frame = plan.settings, plan.frame
    indices = [origin.index for origin in plan.origins if origin.index is not None]
    if len(set(indices)) < len(indices):
        raise RunError("One field is named for two coordinates. Name a different field for each.")
    if plan.conversion is CHANGE_ELLIPSOID:
        yield from pair_warnings(settings.ellipsoid, settings.target)
        if plan.has_height and plan.height:
            yield from _past_warnings(plan.height.name, plan.source.metadata, settings.ellipsoid)
    if settings.source_kind and settings.source_kind == settings.target_kind:
        yield "SOURCE_KIND and TARGET_KIND are the same, so the latitudes are only copied."
    for origin in plan.origins:
        yield from _name_warnings(origin, plan)
    if plan.has_height:
        yield from geoid_warnings(frame)
    if plan.reads_geometry or plan.moves_vertices:
        yield from _crs_warnings(plan)


def pair_warnings(source: Ellipsoid, target: Ellipsoid) -> Iterator[str]:
    """What is doubtful about changing from one to the other."""
    try:
        require_one_body(source, target)
    except ValueError as error:
        raise RunError(str(error)) from None
    if source == target:
        yield (
            f"{source.name} and {target.name} are the same ellipsoid, so nothing changes. "
            "Check SOURCE_ELLIPSOID and TARGET_ELLIPSOID."
        )
    elif classic := next(filter(_is_classic, (source, target)), None):
        yield (
            f"{classic.name} is the ellipsoid of classic datums, whose centres lie up to hundreds "
            "of metres from the Earth's. This tool keeps the centre. For a datum shift, such as "
            "NAD27 to WGS84, use 'Reproject layer'."
        )


def history_warnings(place: str, metadata: QgsLayerMetadata, source: Ellipsoid) -> Iterator[str]:
    """A warning if an earlier run left these heights on another ellipsoid than the source."""
    last = history.last_ellipsoid_of(place, metadata)
    if last and last != source.name:
        some = "some of " * any(line.endswith(history.SOME_ROWS) for line in metadata.history())
        yield (
            f"The layer's history says that {some}the heights in {place} are on {last} already, "
            f"not on {source.name}. Converting twice doubles the change: check the two ellipsoids."
        )


def geoid_warnings(frame: Frame) -> Iterator[str]:
    """A warning if the CRS has a vertical datum."""
    if frame.has_geoid_heights:
        yield (
            f"The CRS '{frame.crs.description()}' says that heights are above the geoid (sea "
            "level), which lies up to 100 m from the ellipsoid. Add the geoid's height first."
        )


def _past_warnings(field: str, metadata: QgsLayerMetadata, source: Ellipsoid) -> Iterator[str]:
    """What an earlier run, or else the mission, says of the heights in a field or in Z."""
    place, mission = f"'{field}'" if field else "Z", field_names.mission_of(field)
    if history.last_ellipsoid_of(place, metadata):
        yield from history_warnings(place, metadata, source)
    elif mission and MISSIONS[mission] != source:
        yield (
            f"{place} is the name of {mission}'s heights, which are on {MISSIONS[mission].name}, "
            f"not on {source.name}. Check that you are not converting the wrong way."
        )


def _is_classic(ellipsoid: Ellipsoid) -> bool:
    is_earth = not different_bodies(ellipsoid, WGS84) and ellipsoid.flattening > 0
    return is_earth and max(abs(ellipsoid.a - WGS84.a), abs(ellipsoid.b - WGS84.b)) > 10


def _name_warnings(origin: Origin, plan: Plan) -> Iterator[str]:
    words, quantity = field_names.words(origin.name), origin.quantity
    other = _OTHER_AXIS.get(quantity.axis)
    if other and set(words) & set(other.usual_names) and not set(words) & set(quantity.usual_names):
        yield (
            f"'{origin.name}' is read as the {quantity.noun}, but is named like a {other.noun}. "
            "Check that the two are not swapped."
        )
    unit = _UNIT_WORDS.get(words[-1]) if len(words) > 1 else None
    if unit and (unit in LENGTH_UNITS) != quantity.is_angle and not origin.unit.name.endswith(unit):
        parameter = "ANGLE_UNIT" if quantity.is_angle else "LENGTH_UNIT"
        yield (
            f"'{origin.name}' is read in {origin.unit.name}, but its name says {unit}. "
            f"If so, set {parameter}={unit}."
        )
    source, target = plan.settings.ellipsoid, plan.settings.target
    named = [e for e in (target, *ELLIPSOIDS) if _names_ellipsoid(words, e)]
    if plan.conversion is CHANGE_ELLIPSOID and named and source not in named:
        yield (
            f"The name '{origin.name}' says that it is on {named[0].name} already, not on "
            f"{source.name}. Check that you are not converting twice, or the wrong way."
        )


def _names_ellipsoid(words: list[str], ellipsoid: Ellipsoid) -> bool:
    pairs = map("".join, zip(words, words[1:]))
    return ellipsoid.name != "custom" and field_suffix(ellipsoid) in (*words, *pairs)


def _crs_warnings(plan: Plan) -> Iterator[str]:
    frame, ellipsoid = plan.frame, plan.settings.ellipsoid
    if frame.ellipsoid is None:
        is_cartesian = plan.origins[0].quantity.axis == "x"
        if plan.moves_vertices or not plan.has_points or plan.origins[0].in_geometry:
            yield (
                "The layer has no CRS, so its coordinates are taken as "
                f"{'ECEF' if is_cartesian else 'longitude and latitude in degrees'}. "
                "If they are not, assign the right CRS."
            )
    elif different_bodies(frame.ellipsoid, ellipsoid):
        yield (
            f"The layer's CRS is on {frame.ellipsoid.name}, another body than {ellipsoid.name}. "
            "Check the ellipsoid and the CRS."
        )
    unit = float(plan.length_unit.size / plan.length_unit.count)
    if frame.is_geocentric and abs(frame.metres_a_unit / unit - 1) > 1e-9:
        yield (
            f"The unit of the layer's CRS is {frame.metres_a_unit:g} m, but its coordinates are "
            f"read in {plan.length_unit.name}. Check LENGTH_UNIT."
        )
