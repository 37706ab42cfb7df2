"""The parameters other than fields, described once for the algorithms and the dialog."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ..geodesy.latitudes import KINDS
from ..host.compat import tr
from ..values.units import ANGLE_UNITS, LENGTH_UNITS


class Option(NamedTuple):
    """``kind`` is ellipsoid, choice, flag, number or text. A choice starts at ``default``."""

    name: str
    kind: str
    label: str
    help: str
    choices: tuple[str, ...] = ()
    default: str | None = None
    advanced: bool = False
    required: bool = False


def _choice(name: str, label: str, help_text: str, choices: Iterable[str]) -> Option:
    listed = tuple(choices)
    return Option(name, "choice", label, help_text, listed, listed[0], advanced=True)


def method(choices: Iterable[str], help_text: str) -> Option:
    """The ``METHOD`` parameter. The first choice is the default."""
    return _choice("METHOD", tr("Method"), help_text, choices)


NOT_A_DATUM_SHIFT = tr(
    "A change of ellipsoid is no datum shift, no change of reference frame or tide system, "
    "and no geoid correction."
)
_HOW_TO_NAME = tr("Give a name, a mission, a PROJ code or numbers such as a=6378137 rf=298.257.")

SOURCE_ELLIPSOID = Option(
    "SOURCE_ELLIPSOID",
    "ellipsoid",
    tr("From ellipsoid"),
    tr("The ellipsoid that the data are on now. The layer's CRS does not prove it.")
    + f" {_HOW_TO_NAME}",
    required=True,
)
TARGET_ELLIPSOID = Option(
    "TARGET_ELLIPSOID",
    "ellipsoid",
    tr("To ellipsoid"),
    tr("The ellipsoid to move the data to.") + f" {NOT_A_DATUM_SHIFT}",
    required=True,
)
ELLIPSOID = Option(
    "ELLIPSOID",
    "ellipsoid",
    tr("Ellipsoid"),
    tr("If empty, the ellipsoid of the layer's CRS, else WGS84.") + f" {_HOW_TO_NAME}",
)
LINEAR_ECCENTRICITY = Option(
    "LINEAR_ECCENTRICITY",
    "number",
    tr("Linear eccentricity (m)"),
    tr("Distance in metres from the centre to the system's foci. If empty, the ellipsoid's own."),
)
SOURCE_KIND = Option(
    "SOURCE_KIND", "choice", tr("From latitude"), tr("The kind that is read."), KINDS, KINDS[0]
)
TARGET_KIND = Option(
    "TARGET_KIND", "choice", tr("To latitude"), tr("The kind that is written."), KINDS, KINDS[1]
)
REPLACE = Option(
    "REPLACE",
    "flag",
    tr("Write into the fields that were read"),
    tr("Results replace the values read, in the same units, and no field is appended."),
    advanced=True,
)
MOVE_VERTICES = Option(
    "MOVE_VERTICES",
    "flag",
    tr("Move vertices to the new latitude"),
    tr("The output keeps its CRS if that is on the target ellipsoid, else gets a geographic one."),
    advanced=True,
)
ECEF_GEOMETRY = Option(
    "ECEF_GEOMETRY",
    "flag",
    tr("Write the geometry in ECEF too"),
    tr("Every vertex goes into a geocentric CRS. QGIS draws such layers wrongly."),
    advanced=True,
)
LENGTH_UNIT = _choice(
    "LENGTH_UNIT", tr("Unit of lengths"), tr("The unit of the input's lengths."), LENGTH_UNITS
)
COMMON = (
    LENGTH_UNIT,
    _choice(
        "ANGLE_UNIT",
        tr("Unit of angles"),
        tr(
            "The unit of angles in fields. dd.mmss packs degrees, minutes and seconds, "
            "and ddmm.mm is NMEA's form."
        ),
        ANGLE_UNITS,
    ),
    Option(
        "NODATA",
        "number",
        tr("Number that means missing"),
        tr("Such as -9999. NULL, NaN and the usual fill values are always missing."),
        advanced=True,
    ),
    _choice(
        "ON_INVALID",
        tr("On an invalid value"),
        tr("keep leaves the row with NULL results; stop fails the run."),
        ("keep", "stop"),
    ),
    Option(
        "PREFIX",
        "text",
        tr("Prefix of new fields"),
        tr("Put before the name of each appended field."),
        advanced=True,
    ),
)
