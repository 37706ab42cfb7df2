"""Mistakes that show in the request itself: in its fields' names or the CRS."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from ...conversions.quantities import (
    EASTING,
    GEOCENTRIC_LATITUDE,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    NORTHING,
    X,
)
from ...host.compat import is_integer
from ...host.crs import CoordinateSystem
from ...host.ellipsoids import different_bodies
from ...host.errors import RunError
from ...host.wording import named, tr
from ...references import doubts, suggestions
from ...references.latitudes import written_to
from ...references.reference import Place
from ...references.witnessing import witnesses
from ...references.witnessing.claims import Aspect
from ...values import field_names
from ...values.schema import Schema
from ...values.units import ANGLE_UNITS, DEGREE, LENGTH_UNITS, unit_named
from ..origin import Origin
from ..plan import Plan
from ..reading import InputMapping

_OTHER_AXIS = {
    LATITUDE: LONGITUDE,
    GEOCENTRIC_LATITUDE: LONGITUDE,
    LONGITUDE: LATITUDE,
    NORTHING: EASTING,
    EASTING: NORTHING,
}
# Where a name is right for more than one unit.
_ALSO = {"dd.mmss": ("ddmmss.ss",), "deg": ("dd.mmss", "ddmm.mm", "ddmmss.ss")}


def check_request(plan: Plan) -> None:
    """Add what may be a mistake to the plan's findings. What cannot be right raises an error."""
    reading, findings = plan.reading, plan.findings
    origins = {LONGITUDE: reading.longitude, **reading.origins}.values()
    in_fields = [origin for origin in origins if origin and origin.index is not None]
    if len({origin.index for origin in in_fields}) < len(in_fields):
        raise RunError(
            tr("One field is named for two coordinates. Name a different field for each.")
        )
    for quantity, account in reading.accounts.items():
        if quantity is not HEIGHT:  # whose whole account the conversion has given
            findings.note(*doubts.unit_notes(account))
            findings.warn(*doubts.warnings(account, only=Aspect.UNIT))
    for origin in in_fields:
        findings.warn(*_swap_warnings(origin))
        if origin.quantity.is_angle:
            findings.warn(*_angle_unit_warnings(origin, reading))
            findings.warn(*_minus_zero_warnings(origin, reading.given))
        findings.warn(*_plane_unit_warnings(origin))
    if HEIGHT in reading.origins:
        _explain_height(plan)
        findings.warn(*_exif_sign_warnings(reading.origins[HEIGHT], reading.given))
    if reading.reads_geometry or plan.operation.moves_vertices:
        findings.warn(*_crs_warnings(plan))
    if reading.fields_crs:
        findings.warn(*_body_warnings(reading.fields_crs.system, plan))


def outdated_title_warnings(reading: InputMapping) -> Iterator[str]:
    """For an output that keeps the lines above the table, if they describe the old heights."""
    evidence, place = reading.evidence, reading.account.place
    if place is None:
        return
    claims = [*witnesses.a_files_header(evidence, place), *witnesses.a_title_line(evidence, place)]
    has_axis = evidence.declared.crs and evidence.is_crs_of_fields and evidence.axis
    if has_axis or any(claim.aspect is not Aspect.UNIT for claim in claims):
        yield tr(
            "The lines above the table are kept, and still say what the old heights were on. "
            "Correct them in a text editor."
        )


def _explain_height(plan: Plan) -> None:
    reading, findings = plan.reading, plan.findings
    if reading.has_height:
        if reading.given.has_z and not reading.reads_z and plan.operation.changes_heights:
            findings.note(tr("Z is left as it is. To convert Z, leave [HEIGHT_FIELD] empty."))
        return
    findings.note(tr("With no height field and no Z, h = 0 is used."))
    names = reading.given.names
    if likely := suggestions.likeliest_place(reading.evidence, HEIGHT, names, has_z=False):
        findings.warn(
            tr(
                "No height is read, though the layer has {0}. If that is the height, name it in "
                "[HEIGHT_FIELD]."
            ).format(likely)
        )
    elif question := suggestions.question_about_place(reading.evidence, HEIGHT, names):
        findings.warn(tr("No height is read. {0}").format(question))


def _swap_warnings(origin: Origin) -> Iterator[str]:
    # In many countries' surveys X runs north, so X and Y say nothing.
    words = set(field_names.words(origin.name)) - {"x", "y"}
    other = _OTHER_AXIS.get(origin.quantity)
    if other and words & set(other.usual_names) and not words & set(origin.quantity.usual_names):
        like = tr("an easting") if other is EASTING else tr("a {0}").format(other.noun)
        yield tr(
            "'{0}' is read as the {1}, but is named like {2}. Check that the two are not swapped."
        ).format(origin.name, origin.quantity.noun, like)


def _minus_zero_warnings(origin: Origin, schema: Schema) -> Iterator[str]:
    """An integer has no -0, which is all that tells 0°27′ west from 0°27′ east."""
    how = origin.completion
    if origin.index is None or not how.parts or how.hemisphere or how.hemisphere_field is not None:
        return
    if is_integer(schema.fields[origin.index]) and 0 in schema.peek(origin.index):
        yield tr(
            "'{0}' holds integers, so where its degrees were -0 the minus is lost. If the layer "
            "is a text file, choose the file itself as the input."
        ).format(origin.name)


def _plane_unit_warnings(origin: Origin) -> Iterator[str]:
    unit = field_names.unit_in(origin.name) or ""
    if origin.plane is None or unit not in LENGTH_UNITS:
        return
    if not math.isclose(LENGTH_UNITS[unit].in_base, origin.plane.metres_a_unit, rel_tol=1e-5):
        yield tr(
            "The name '{0}' says {1}, but the CRS has another unit, in which it is read. Check "
            "[FIELDS_CRS]."
        ).format(origin.name, unit)


def _exif_sign_warnings(height: Origin, schema: Schema) -> Iterator[str]:
    """A photograph's GPSAltitude is never negative, and GPSAltitudeRef gives its sign."""
    for index in field_names.matching(f"{height.name}Ref", schema.names) if height.name else ():
        if any(re.match(r"(?i)1$|below", str(cell)) for cell in schema.peek(index)):
            yield tr(
                "'{0}' says that some heights lie below sea level, but it is not read. Give those "
                "heights a minus."
            ).format(schema.names[index])


def _angle_unit_warnings(origin: Origin, reading: InputMapping) -> Iterator[str]:
    evidence, recorded = reading.evidence, reading.account.recorded
    place = Place("field", origin.name)
    is_as_it_came = origin.quantity in (LONGITUDE, LATITUDE) and not written_to(evidence, place)
    if unit := unit_named(evidence.declared.units.get(place, "")):
        sign = tr("the row of units")
    elif unit := field_names.unit_in(origin.name):
        sign = tr("its name")
    elif is_as_it_came and recorded and recorded.angle_unit != DEGREE.name:
        unit, sign = recorded.angle_unit, tr("the layer's record")
    else:
        return
    if unit in ANGLE_UNITS and origin.unit.name not in (unit, *_ALSO.get(unit, ())):
        yield tr("'{0}' is read in {1}, but {2} says {3}. If so, set {4}.").format(
            origin.name, origin.unit.name, sign, unit, named("ANGLE_UNIT", unit)
        )


def _body_warnings(system: CoordinateSystem, plan: Plan) -> Iterator[str]:
    ellipsoid = plan.operation.ellipsoid
    if system.ellipsoid and different_bodies(system.ellipsoid, ellipsoid):
        yield tr(
            "The input's CRS is on {0}, another body than {1}. Check the ellipsoid and the CRS."
        ).format(system.ellipsoid.name, ellipsoid.name)


def _crs_warnings(plan: Plan) -> Iterator[str]:
    reading, operation = plan.reading, plan.operation
    if reading.system.ellipsoid is not None:
        yield from _body_warnings(reading.system, plan)
        return
    first = next(iter(reading.origins.values()))
    reads_z_alone = reading.given.has_points and not first.in_geometry
    if operation.moves_vertices or not reads_z_alone:
        taken = "ECEF" if first.quantity is X else tr("longitude and latitude in degrees")
        yield tr(
            "The layer has no CRS, so its coordinates are taken as {0}. If they are not, assign "
            "the right CRS."
        ).format(taken)
