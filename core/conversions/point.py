"""One point, typed in one system, in every system and on two references."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ..geodesy import Ellipsoid, change_ellipsoid
from ..geodesy.elementwise import Array
from ..host.crs import CoordinateSystem
from ..host.wording import Findings, tr
from ..references import suggestions
from ..references.account import Account
from ..references.reference import Z
from ..references.sides import pair_warnings, required_ellipsoid
from ..references.steps import BY_ELLIPSOID, Change
from ..references.witnessing.evidence import Evidence
from ..values.columns import ColumnReader
from ..values.faults import Fault, describe
from ..values.positions import DataPositions
from ..values.units import DEGREE, METRE
from . import options
from .catalogue import CONVERSIONS
from .conversion import Subject
from .latitudes import TARGET_KIND
from .option_kinds import Settings
from .quantities import HEIGHT, LATITUDE, LONGITUDE, Quantity
from .reference_change import CHANGE_REFERENCE, area_checks, failure_of, plan_change

SYSTEMS = {
    "geodetic": tr("Geodetic"),
    "ecef": tr("ECEF"),
    "geocentric": tr("Geocentric"),
    "ellipsoidal": tr("Ellipsoidal"),
}
# A typed point has no witnesses.
_NO_EVIDENCE = Evidence(CoordinateSystem(QgsCoordinateReferenceSystem()))
_WHOLE_HEIGHT = HEIGHT._replace(label=tr("Height, with tide and geoid"))
_HEIGHT_BY_ELLIPSOID = HEIGHT._replace(label=tr("Height, by ellipsoid alone"))
_PARAMETRIC = LATITUDE._replace(label=tr("Parametric latitude"))
# Each coordinate before and after, by its label.
Values = dict[Quantity, tuple[float, float]]


def quantities_of(system: str) -> tuple[Quantity, ...]:
    """The three coordinates of a system."""
    return CONVERSIONS["geodetictoecef" if system == "geodetic" else f"{system}togeodetic"].reads


def read_value(quantity: Quantity, text: str) -> float:
    """Degrees or metres, NaN if missing. Invalid text raises ``ValueError``."""
    column = ColumnReader(quantity, DEGREE if quantity.is_angle else METRE).read([text])
    if (fault := Fault(column.faults[0])) > Fault.MISSING:
        # The remedy after the semicolon is about an algorithm's fields and parameters.
        raise ValueError(f"The {describe(quantity, fault).split(';')[0]}: '{text[:40]}'.")
    return float(column.values[0])


def split_pasted(system: str, text: str) -> list[str] | None:
    """The coordinates in a pasted line, in the system's order; None if it is no such line."""
    quantities = quantities_of(system)
    if any(_fits([quantity], [text]) for quantity in quantities):
        return None
    for separator in (r"[\t;\n]", r",\s", ",", r"\s+", r"(?<=[NSEW])\s+"):
        parts = [part.strip() for part in re.split(separator, text.strip().strip("()[]"))]
        if len(parts) not in (2, 3):
            continue
        if _fits(quantities, parts):
            return parts
        first, second, *rest = parts
        has_latitude = any(quantity.axis == "lat" for quantity in quantities)
        if has_latitude and _fits(quantities, [second, first, *rest]):
            return [second, first, *rest]
    return None


class Point(NamedTuple):
    """``height`` is on the target of the change. It leads the ``values`` too."""

    height: float
    values: Values
    change: Change
    findings: Findings


def question_about(settings: Settings) -> str:
    """What has still to be chosen before a point can be converted, if anything."""
    if suggestions.question_about_reference(CHANGE_REFERENCE.account(settings, _NO_EVIDENCE, Z)):
        return tr("What is this point on? Choose “From”.")
    return ""


def in_every_system(system: str, texts: Sequence[str], settings: Settings) -> Point | None:
    """For the settings of a change of reference. None while a coordinate is still to be typed."""
    account = CHANGE_REFERENCE.account(settings, _NO_EVIDENCE, Z)
    geodetic = _read_geodetic(system, texts, account)
    if geodetic is None:
        return None
    lon, lat, typed = geodetic
    findings = Findings()
    change = plan_change(settings, account, DataPositions.of_point(lon, lat), findings)
    if findings.question:
        raise ValueError(findings.question)
    source, target = change.source.reference.ellipsoid, change.target.reference.ellipsoid
    if source != target:
        findings.warn(*pair_warnings(source, target))
    added = {part: dh.item() for part, dh in change.by_part(lon, lat, typed).items()}
    height = typed.item() + sum(added.values())
    if np.isnan(height):
        raise ValueError(tr("The {0}.").format(describe(tr("point"), failure_of(change))))
    for check in area_checks(change):
        check.watch(lon, lat, ~np.isnan(typed))
        findings.warn(*check.warnings())

    others = _on_both(source, target, lon, lat, typed + change.source.geoid_heights(lon, lat))
    by_ellipsoid = others.pop(HEIGHT)
    if all(step.part == BY_ELLIPSOID for step in change.steps):
        return Point(height, {HEIGHT: by_ellipsoid, **others}, change, findings)
    values = {_WHOLE_HEIGHT: (typed.item(), height)}
    for part in (part for part in added if any(step.part == part for step in change.steps)):
        values[HEIGHT._replace(label=tr("Change by {0}").format(part.name))] = np.nan, added[part]
    values[_HEIGHT_BY_ELLIPSOID] = by_ellipsoid
    return Point(height, {**values, **others}, change, findings)


def _read_geodetic(system: str, texts: Sequence[str], account: Account) -> Sequence[Array] | None:
    given = []
    for quantity, text in zip(quantities_of(system), texts):
        default = "0" if quantity is HEIGHT else ""
        given.append(np.array([read_value(quantity, text.strip() or default)]))
    if np.isnan(given).any():
        return None
    if system == "geodetic":
        return given
    if account.geoid:
        raise ValueError(tr("Only a geodetic height can be above a geoid. Clear [SOURCE_GEOID]."))
    return _run(f"{system}togeodetic", required_ellipsoid(account), given)


def _on_both(source: Ellipsoid, target: Ellipsoid, lon: Array, lat: Array, h: Array) -> Values:
    before = _from_geodetic(source, lon, lat, h)
    after = _from_geodetic(target, lon, *change_ellipsoid(lat, h, source, target))
    return {quantity: (before[quantity].item(), after[quantity].item()) for quantity in before}


def _from_geodetic(ellipsoid: Ellipsoid, lon: Array, lat: Array, h: Array) -> dict[Quantity, Array]:
    values = {LONGITUDE: lon, LATITUDE: lat, HEIGHT: h}
    for system in SYSTEMS:
        if system != "geodetic":
            results = _run(f"geodeticto{system}", ellipsoid, (lon, lat, h))
            values.update(zip(quantities_of(system), results))
    (values[_PARAMETRIC],) = _run("convertlatitude", ellipsoid, (lat, h))
    return values


def _run(name: str, ellipsoid: Ellipsoid, given: Sequence[Array]) -> Sequence[Array]:
    conversion = CONVERSIONS[name]
    settings = Settings({options.ELLIPSOID: ellipsoid, TARGET_KIND: "parametric"})
    subject = Subject(_NO_EVIDENCE, conversion.account(settings, _NO_EVIDENCE, Z))
    return conversion.settle(settings, subject).operation.apply(*given)


def _fits(quantities: Sequence[Quantity], texts: Sequence[str]) -> bool:
    try:
        return not np.isnan([read_value(*pair) for pair in zip(quantities, texts)]).any()
    except ValueError:
        return False
