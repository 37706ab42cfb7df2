"""The functions of the expression builder's group "Ellipsoid Tools"."""

from __future__ import annotations

import inspect
import math
import threading
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from html import escape
from typing import Any, NamedTuple

from qgis.core import QgsExpression, QgsExpressionFunction

from ..core import geodesy
from ..core.conversions import quantities
from ..core.geodesy import latitudes, meridian_methods, shift
from ..core.host.compat import NULL_TYPES
from ..core.host.ellipsoids import find_ellipsoid, require_one_body
from ..core.host.errors import RunError
from ..core.host.wording import Findings, tr
from ..core.references.geoids.lookup import Meaning, meaning_of
from ..core.references.geoids.models import as_file
from ..core.values.faults import Fault, describe
from ..core.values.positions import DataPositions

GROUP = "Ellipsoid Tools"
_GEOID_LOCK = threading.Lock()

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
    "method": tr("one of {0}"),
    "kind": tr("'height' above the ellipsoid, 'geoid' height or 'orthometric' height"),
    "geoid": tr(
        "a model such as 'EGM96' or 'GEOID18', a vertical CRS such as 'EPSG:5701', or a grid file"
    ),
    "interpolation": tr("'auto', 'bilinear' or 'spline'"),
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
    methods: Collection[str] = ()
    # What an argument means here, where that is not the usual thing.
    meanings: Mapping[str, str] = {}


def _same_name(
    function: Callable[..., Any], summary: str, example: str, result: str, **more: Any
) -> Description:
    name = function.__name__
    return Description(name, function, summary, name + example, result, **more)


def geoid_height(lon: float, lat: float, geoid: str, interpolation: str = "auto") -> float:
    if math.isnan(lon + lat):
        return math.nan
    with _GEOID_LOCK:  # the map is drawn in several threads
        height = _cached_geoid(_grid_at(geoid, lon, lat)).heights(lon, lat, interpolation)
    if math.isnan(height):
        raise ValueError(tr("The {0}.").format(describe(tr("point"), Fault.OFF_THE_GRID)))
    return float(height)


@lru_cache(maxsize=4)
def _cached_geoid(name: str) -> Any:
    from ..core.references.geoids.choosing import open_geoid

    return open_geoid(name)


@lru_cache(maxsize=16)
def _meaning_of_several_grids(name: str) -> Meaning | None:
    meaning = meaning_of(name)
    has_several = as_file(name) is None and len({model.file for model in meaning.models}) > 1
    return meaning if has_several else None


def _grid_at(name: str, lon: float, lat: float) -> str:
    from ..core.references.geoids.choosing import GridChoice

    meaning = _meaning_of_several_grids(name)
    if meaning is None:
        return name
    return GridChoice(DataPositions.of_point(lon, lat), Findings()).model_for(meaning).file


DESCRIPTIONS = (
    Description(
        "ellipsoid_height",
        geodesy.change_ellipsoid,
        tr(
            "Returns the height of a point on another ellipsoid. It leaves out the tide system, "
            "even between two missions, which is up to 12 cm. From ICESat to ICESat-2, add "
            "permanent_tide_shift(lat, 'mean-tide', 'tide-free')."
        ),
        "ellipsoid_height(90, 100, 'ICESat', 'WGS84')",
        "99.286318",
        part="h",
        methods=shift.METHODS,
    ),
    Description(
        "ellipsoid_latitude",
        geodesy.change_ellipsoid,
        tr("Returns the latitude of a point on another ellipsoid."),
        "ellipsoid_latitude(45, 0, 'TOPEX', 'WGS84')",
        "44.999999877",
        part="lat",
        methods=shift.METHODS,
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
        methods=meridian_methods.METHODS,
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
        methods=meridian_methods.METHODS,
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
        methods=latitudes.METHODS,
    ),
    _same_name(
        geodesy.permanent_tide_shift,
        tr("Returns the metres to add in going from one permanent-tide system to another."),
        "(90, 'tide-free', 'mean-tide')",
        "-0.12058",
        meanings=dict.fromkeys(("source", "target"), tr("'tide-free', 'zero-tide' or 'mean-tide'")),
    ),
    _same_name(
        geoid_height,
        tr("Returns the height of a geoid above its grid's ellipsoid, in the grid's tide system."),
        "(0, 0, 'EGM96')",
        "17.16",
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
            own = self._description.meanings
            arguments: dict[str, Any] = {
                n: str(v) if n in own else _argument(n, v) for n, v in present.items()
            }
            if any(self._arguments[name].default is not None for name in given.keys() - present):
                return None
            if isinstance(arguments.get("target"), geodesy.Ellipsoid):
                require_one_body(arguments["source"], arguments["target"])
            result = self._description.function(**arguments)
        except (ValueError, RunError) as error:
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
        methods = _ARGUMENTS["method"].format(", ".join(f"'{each}'" for each in about.methods))
        meanings = {**_ARGUMENTS, "method": methods, **about.meanings}
        rows = "".join(
            f'<tr><td class="argument">{name}</td><td>{escape(meanings[name])}</td></tr>'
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
        _cached_geoid.cache_clear()
        _meaning_of_several_grids.cache_clear()
