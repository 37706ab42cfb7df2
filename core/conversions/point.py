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
from ..host.wording import tr
from ..references.record import Z
from ..values.columns import ColumnReader
from ..values.faults import Fault, describe
from ..values.units import DEGREE, METRE
from . import options
from .catalogue import CONVERSIONS
from .heights import pair_warnings
from .latitudes import TARGET_KIND
from .operation import Subject
from .option_kinds import Settings
from .quantities import HEIGHT, LATITUDE, LONGITUDE, Quantity
from .reference_change import CHANGE_REFERENCE, ReferenceChange, part_names

SYSTEMS = {
    "geodetic": tr("Geodetic"),
    "ecef": tr("ECEF"),
    "geocentric": tr("Geocentric"),
    "ellipsoidal": tr("Ellipsoidal"),
}
_POINT = Subject(CoordinateSystem(QgsCoordinateReferenceSystem()), {}, Z)
_ELLIPSOIDAL = HEIGHT._replace(label=tr("Height, by ellipsoid alone"))
_PARAMETRIC = LATITUDE._replace(label=tr("Parametric latitude"))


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
        swapped = [*parts[1::-1], *parts[2:]]
        for order in (parts, swapped) if quantities[1].axis == "lat" else (parts,):
            if len(order) in (2, 3) and _fits(quantities, order):
                return order
    return None


class Point(NamedTuple):
    """Each coordinate before and after, by its label; and the change of reference that was made."""

    values: dict[Quantity, tuple[float, float]]
    change: ReferenceChange
    warnings: list[str]


def in_every_system(system: str, texts: Sequence[str], settings: Settings) -> Point | None:
    """For the settings of a change of reference. None while a coordinate is still to be typed."""
    change = ReferenceChange(CHANGE_REFERENCE, settings, _POINT)
    source, target = change.ellipsoid, change.target
    given = [
        np.array([read_value(quantity, text.strip() or ("0" if quantity is HEIGHT else ""))])
        for quantity, text in zip(quantities_of(system), texts)
    ]
    if np.isnan(given).any():
        return None
    if system != "geodetic":
        if change.source.geoid:
            raise ValueError(
                tr("Only a geodetic height can be above a geoid. Clear [SOURCE_GEOID].")
            )
        given = list(_run(f"{system}togeodetic", source, given))
    lon, lat, typed = given
    result, *parts, _ = change.apply(lon, lat, typed)
    if np.isnan(result).any():
        raise ValueError(tr("The {0}.").format(describe(tr("point"), change.failure)))
    h = change.above_ellipsoid(lon, lat, typed)
    new_lat, new_h = change_ellipsoid(lat, h, source, target)
    before, after = _from_geodetic(source, lon, lat, h), _from_geodetic(target, lon, new_lat, new_h)
    values = {each: (float(before[each][0]), float(after[each][0])) for each in before}
    if change.needs_longitude or change.source.tide != change.goal.tide:
        whole = {
            HEIGHT._replace(label=tr("Height, with tide and geoid")): (
                float(typed[0]),
                float(result[0]),
            )
        }
        for name, part in zip(part_names(), parts):
            whole[HEIGHT._replace(label=tr("Change by {0}").format(name))] = np.nan, float(part[0])
        values = {
            **whole,
            **{_ELLIPSOIDAL if q is HEIGHT else q: pair for q, pair in values.items()},
        }
    doubts = [*pair_warnings(source, target)] if source != target else []
    return Point(values, change, [*doubts, *change.grid_warnings()])


def _from_geodetic(ellipsoid: Ellipsoid, *geodetic: Array) -> dict[Quantity, Array]:
    values = dict(zip((LONGITUDE, LATITUDE, HEIGHT), geodetic))
    for system in list(SYSTEMS)[1:]:
        results = _run(f"geodeticto{system}", ellipsoid, geodetic)
        values.update(zip(quantities_of(system), results))
    (values[_PARAMETRIC],) = _run("convertlatitude", ellipsoid, geodetic[1:])
    return values


def _run(conversion: str, ellipsoid: Ellipsoid, given: Sequence[Array]) -> Sequence[Array]:
    settings = Settings({options.ELLIPSOID: ellipsoid, TARGET_KIND: "parametric"})
    return CONVERSIONS[conversion].settle(settings, _POINT).apply(*given)


def _fits(quantities: Sequence[Quantity], texts: Sequence[str]) -> bool:
    try:
        return not np.isnan([read_value(*pair) for pair in zip(quantities, texts)]).any()
    except ValueError:
        return False
