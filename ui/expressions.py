"""The functions of the expression builder's group "Ellipsoid Tools"."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from html import escape
from typing import Any, NamedTuple

from qgis.core import QgsExpression, QgsExpressionFunction

from ..core import geodesy
from ..core.conversions import quantities
from ..core.host.compat import NULL_TYPES
from ..core.host.ellipsoids import find_ellipsoid, require_one_body
from ..core.host.wording import tr

GROUP = "Ellipsoid Tools"

_ELLIPSOID = tr("an ellipsoid or a mission by name, or numbers such as 'a=6378137 rf=298.257'")
_KIND = tr("'geodetic', 'geocentric' or 'parametric'")
_ARGUMENTS = {
    "lon": tr("longitude in degrees"),
    "lat": tr("latitude in degrees"),
    "h": tr("height above the ellipsoid in metres"),
    **dict.fromkeys("xyz", tr("ECEF coordinate in metres")),
    "beta": tr("ellipsoidal co-latitude in degrees"),
    "u": tr("semi-minor axis of the confocal ellipsoid in metres"),
    "radius": tr("distance from the centre in metres"),
    "linear_eccentricity": tr("distance from the centre to the foci in metres"),
    "method": tr("a method of the matching algorithm"),
    **dict.fromkeys(("ellipsoid", "source", "target"), _ELLIPSOID),
    **dict.fromkeys(("source_kind", "target_kind"), _KIND),
}
_QUANTITIES = {
    "lon": quantities.LONGITUDE,
    "lat": quantities.LATITUDE,
    "beta": quantities.COLATITUDE,
    **dict.fromkeys(("h", "x", "y", "z"), quantities.HEIGHT),
    **dict.fromkeys(("u", "radius", "linear_eccentricity"), quantities.RADIUS),
}


class Description(NamedTuple):
    """A function of the Python API. ``part`` picks one of its results instead of a map of all."""

    name: str
    function: Callable[..., Any]
    summary: str
    example: str
    result: str
    part: str = ""


def _same_name(
    function: Callable[..., Any], summary: str, example: str, result: str
) -> Description:
    return Description(function.__name__, function, summary, function.__name__ + example, result)


DESCRIPTIONS = (
    Description(
        "ellipsoid_height",
        geodesy.change_ellipsoid,
        tr("Returns the height of a point on another ellipsoid."),
        "ellipsoid_height(90, 100, 'ICESat', 'WGS84')",
        "99.286318",
        part="h",
    ),
    Description(
        "ellipsoid_latitude",
        geodesy.change_ellipsoid,
        tr("Returns the latitude of a point on another ellipsoid."),
        "ellipsoid_latitude(45, 0, 'TOPEX', 'WGS84')",
        "44.999999877",
        part="lat",
    ),
    _same_name(
        geodesy.geodetic_to_ecef,
        tr("Returns a map of the ECEF coordinates x, y and z."),
        "(0, 0, 100, 'WGS84')['x']",
        "6378237",
    ),
    _same_name(
        geodesy.ecef_to_geodetic,
        tr("Returns a map of the geodetic coordinates lon, lat and h."),
        "(0, 6378237, 0, 'WGS84')['h']",
        "100",
    ),
    _same_name(
        geodesy.geodetic_to_ellipsoidal,
        tr("Returns a map of the ellipsoidal coordinates beta and u."),
        "(45, 0, 'WGS84')['u']",
        "6356752.314",
    ),
    _same_name(
        geodesy.ellipsoidal_to_geodetic,
        tr("Returns a map of the geodetic coordinates lat and h."),
        "(180, 6356752.314, 'WGS84')['lat']",
        "-90",
    ),
    _same_name(
        geodesy.ecef_to_ellipsoidal,
        tr("Returns a map of the ellipsoidal coordinates lon, beta and u."),
        "(5000, 0, 0, 3000)['u']",
        "4000",
    ),
    _same_name(
        geodesy.ellipsoidal_to_ecef,
        tr("Returns a map of the ECEF coordinates x, y and z."),
        "(0, 90, 4000, 3000)['x']",
        "5000",
    ),
    _same_name(
        geodesy.geodetic_to_geocentric,
        tr("Returns a map of the geocentric coordinates lat and radius."),
        "(0, 100, 'WGS84')['radius']",
        "6378237",
    ),
    _same_name(
        geodesy.geocentric_to_geodetic,
        tr("Returns a map of the geodetic coordinates lat and h."),
        "(60, 1735000, 'Moon')['h']",
        "-2400",
    ),
    _same_name(
        geodesy.convert_latitude,
        tr("Returns one kind of latitude from another."),
        "(45, 0, 'WGS84', 'geodetic', 'geocentric')",
        "44.807577",
    ),
)


class Function(QgsExpressionFunction):
    """A missing value gives NULL. An invalid one, or a bad name, is an evaluation error."""

    def __init__(self, description: Description) -> None:
        self._description = description
        self._arguments = inspect.signature(description.function).parameters
        parameters = [
            QgsExpressionFunction.Parameter(name, True, each.default)
            if each.default is not each.empty
            else QgsExpressionFunction.Parameter(name)
            for name, each in self._arguments.items()
        ]
        super().__init__(description.name, parameters, GROUP, self._help(), handlesNull=True)

    def usesGeometry(self, node: Any) -> bool:
        return False

    def referencedColumns(self, node: Any) -> set[str]:
        return set()

    def func(self, values: list[Any], context: Any, parent: QgsExpression, node: Any) -> Any:
        given = dict(zip(self._arguments, values))
        present = {name: value for name, value in given.items() if type(value) not in NULL_TYPES}
        try:
            arguments = {name: _argument(name, value) for name, value in present.items()}
            if any(self._arguments[name].default is not None for name in given.keys() - present):
                return None
            if isinstance(arguments.get("target"), geodesy.Ellipsoid):
                require_one_body(arguments["source"], arguments["target"])
            result = self._description.function(**arguments)
        except ValueError as error:
            parent.setEvalErrorString(f"{self._description.name}: {error}")
            return None
        if self._description.part:
            result = getattr(result, self._description.part)
        if not isinstance(result, tuple):
            return None if math.isnan(result) else float(result)
        parts = {name: float(value) for name, value in result._asdict().items()}  # type: ignore[attr-defined]
        return None if any(map(math.isnan, parts.values())) else parts

    def _help(self) -> str:
        about = self._description
        listed = ", ".join(
            name if each.default is each.empty else f"[{name}]"
            for name, each in self._arguments.items()
        )
        rows = "".join(
            f'<tr><td class="argument">{name}</td><td>{escape(_ARGUMENTS[name])}</td></tr>'
            for name in self._arguments
        )
        return (
            f"<h3>{about.name}</h3><div class='description'><p>{escape(about.summary)} "
            f"{tr('NULL or a fill value gives NULL.')}</p></div>"
            f"<h4>{tr('Syntax')}</h4><div class='syntax'><code>{about.name}({listed})</code></div>"
            f"<h4>{tr('Arguments')}</h4><div class='arguments'><table>{rows}</table></div>"
            f"<h4>{tr('Examples')}</h4><div class='examples'><ul><li>"
            f"<code>{escape(about.example)}</code> → <code>{about.result}</code></li></ul></div>"
        )


def _argument(name: str, value: Any) -> Any:
    """A coordinate is read as the algorithms read a cell."""
    if name in ("ellipsoid", "source", "target"):
        return find_ellipsoid(str(value))
    if name not in _QUANTITIES:
        return str(value)
    quantity = _QUANTITIES[name]
    if type(value) in (int, float) and max(quantity.low, -2e9) <= value <= min(quantity.high, 2e9):
        return value  # in range, and below every fill value
    from ..core.conversions.point import read_value

    try:
        return read_value(quantity._replace(noun=f"argument {name}"), str(value))
    except ValueError as error:
        raise ValueError(f"{error} Give the {_ARGUMENTS[name]}.") from None


@contextmanager
def registered() -> Iterator[None]:
    """The functions, known to QGIS for the block. QGIS only borrows them."""
    functions = [Function(description) for description in DESCRIPTIONS]
    names = [each.name() for each in functions if QgsExpression.registerFunction(each)]
    try:
        yield
    finally:
        for name in names:
            QgsExpression.unregisterFunction(name)
