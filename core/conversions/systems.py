"""The conversions among geodetic, ECEF, ellipsoidal and geocentric coordinates."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from .. import geodesy
from ..geodesy import Ellipsoid, meridian_methods
from ..geodesy.elementwise import Array
from ..geodesy.trigonometry import east
from ..host.errors import RunError
from ..host.wording import Findings, tr
from ..references.frames.catalogue import is_same_frame
from ..references.record import ELLIPSOIDAL, Entry, heights_in
from ..references.reference import Place, Reference
from ..references.sides import required_ellipsoid
from ..values.quantity import Quantity
from . import options, quantities
from .conversion import Conversion, Setup, Subject
from .operation import Operation, Reshape, Result
from .option_kinds import Settings
from .quantities import HEIGHT, LATITUDE, LONGITUDE
from .story import Story

GEODETIC_FIELDS = ("lon", "lat", "h")
_ECEF_FIELDS = ("ecef_x", "ecef_y", "ecef_z")
_ELLIPSOIDAL_FIELDS = ("ell_lon", "ell_beta", "ell_u")
_GEODETIC = (LONGITUDE, LATITUDE, HEIGHT)
_ECEF = (quantities.X, quantities.Y, quantities.Z)
_ELLIPSOIDAL = (LONGITUDE, quantities.COLATITUDE, quantities.U)
_GEOCENTRIC = (LONGITUDE, quantities.GEOCENTRIC_LATITUDE, quantities.RADIUS)
_WITH_FOCI = (options.ELLIPSOID, options.LINEAR_ECCENTRICITY)
_INVERSE_METHOD = options.method(
    meridian_methods.METHODS,
    tr(
        "Leave it at vermeille, which is right everywhere. The other methods agree with it, "
        "but may give NULL near the body's centre."
    ),
)
_ABOUT_ECEF = tr(
    "ECEF (Earth-centred, Earth-fixed) coordinates are X, Y and Z from the body's centre, "
    "with Z along its axis."
)
_ABOUT_ELLIPSOIDAL = tr(
    "Ellipsoidal coordinates, used in gravity models, place a point by its longitude, the "
    "semi-minor axis u of the confocal ellipsoid through it, and a co-latitude β."
)
_ABOUT_GEOCENTRIC = tr(
    "Geocentric (planetocentric) latitude is the angle at the body's centre, and the radius is "
    "the distance from it. Geodetic latitude, the one on maps, is that of the ellipsoid's normal."
)
_LANDS_ON_THE_MAP = tr(
    "A plain table, or a layer in a geocentric CRS, comes out with geometry on the map."
)


class Constants(NamedTuple):
    """What a formula needs besides the coordinates."""

    ellipsoid: Ellipsoid
    linear_eccentricity: float
    method: str
    # That of the coordinates, if it is known, which their heights are in too.
    frame: str
    # That of the layer's older latitudes, if it is known.
    came_on: Ellipsoid | None


Coordinates = Sequence[Array]
Formula = Callable[..., Coordinates]


def _geodetic_to_ecef(using: Constants, lon: Array, lat: Array, h: Array) -> Coordinates:
    return geodesy.geodetic_to_ecef(lon, lat, h, using.ellipsoid)


def _ecef_to_geodetic(using: Constants, x: Array, y: Array, z: Array) -> Coordinates:
    return geodesy.ecef_to_geodetic(x, y, z, using.ellipsoid, using.method)


def _geodetic_to_ellipsoidal(using: Constants, lon: Array, lat: Array, h: Array) -> Coordinates:
    beta, u = geodesy.geodetic_to_ellipsoidal(lat, h, using.ellipsoid, using.linear_eccentricity)
    return east(lon), beta, u


def _ellipsoidal_to_geodetic(using: Constants, lon: Array, beta: Array, u: Array) -> Coordinates:
    lat, h = geodesy.ellipsoidal_to_geodetic(
        beta, u, using.ellipsoid, using.linear_eccentricity, using.method
    )
    return east(lon), lat, h


def _ecef_to_ellipsoidal(using: Constants, x: Array, y: Array, z: Array) -> Coordinates:
    return geodesy.ecef_to_ellipsoidal(x, y, z, using.linear_eccentricity)


def _ellipsoidal_to_ecef(using: Constants, lon: Array, beta: Array, u: Array) -> Coordinates:
    return geodesy.ellipsoidal_to_ecef(lon, beta, u, using.linear_eccentricity)


def _geodetic_to_geocentric(using: Constants, lon: Array, lat: Array, h: Array) -> Coordinates:
    geocentric_lat, radius = geodesy.geodetic_to_geocentric(lat, h, using.ellipsoid)
    return east(lon), geocentric_lat, radius


def _geocentric_to_geodetic(using: Constants, lon: Array, lat: Array, radius: Array) -> Coordinates:
    geodetic_lat, h = geodesy.geocentric_to_geodetic(lat, radius, using.ellipsoid)
    return east(lon), geodetic_lat, h


_TO_GEODETIC: dict[tuple[Quantity, ...], Formula] = {
    _ECEF: _ecef_to_geodetic,
    _ELLIPSOIDAL: _ellipsoidal_to_geodetic,
    _GEOCENTRIC: _geocentric_to_geodetic,
}


class SystemChange(Operation):
    def __init__(self, formula: Formula, constants: Constants, conversion: Conversion) -> None:
        self._formula = formula
        self._constants = constants
        self.ellipsoid = constants.ellipsoid
        self.target = constants.ellipsoid
        self.results = [self._result_called(name) for name in conversion.writes]
        self.places_points = conversion.reads == _GEODETIC
        if conversion.reads == _GEOCENTRIC:
            self.latitude_kind = "geocentric"

    def apply(self, *inputs: Array) -> Coordinates:
        return self._formula(self._constants, *inputs)

    def locate(self, inputs: Mapping[Quantity, Array]) -> tuple[Array, Array]:
        if LATITUDE in inputs:
            return super().locate(inputs)
        lon, lat, _ = _TO_GEODETIC[tuple(inputs)](self._constants, *inputs.values())
        return lon, lat

    def _result_called(self, name: str) -> Result:
        using = self._constants
        reference = Reference(self.ellipsoid, frame=using.frame)
        if name == "h":
            return Result(name, entry=Entry(reference, came_on=using.came_on))
        if name == "ell_u":
            foci = using.linear_eccentricity
            return Result(name, entry=Entry(reference, ELLIPSOIDAL, "m", linear_eccentricity=foci))
        is_angle = name.endswith(("lon", "lat", "beta"))
        return Result(name, is_angle=is_angle, is_latitude=name == "lat")


def _set_up(
    formula: Formula, conversion: Conversion, settings: Settings, subject: Subject
) -> Setup:
    ellipsoid = required_ellipsoid(subject.account)
    findings = Findings()
    constants = Constants(
        ellipsoid=ellipsoid,
        linear_eccentricity=_linear_eccentricity(settings, subject, ellipsoid, findings),
        method=settings[_INVERSE_METHOD],
        frame=subject.account.frame,
        came_on=_ellipsoid_of_older_latitudes(subject),
    )
    if conversion.reads == _GEODETIC:
        findings.warn(*_datum_warnings(subject, ellipsoid), *_frame_warnings(subject))
    operation = SystemChange(formula, constants, conversion)
    if settings[options.ECEF_GEOMETRY]:
        operation.reshape = Reshape.TO_ECEF
    elif conversion.writes == GEODETIC_FIELDS and not _is_on_the_map(conversion, subject):
        operation.reshape = Reshape.TO_GEODETIC
    story = Story(operation, _heading(conversion, constants), conversion.title)
    return Setup(operation, story, findings)


def _linear_eccentricity(
    settings: Settings, subject: Subject, ellipsoid: Ellipsoid, findings: Findings
) -> float:
    """Ellipsoidal coordinates mean nothing but with the foci for which they were made."""
    asked = settings[options.LINEAR_ECCENTRICITY]
    if asked is not None and asked < 0:
        raise RunError(
            tr("[LINEAR_ECCENTRICITY] is a length: give 0 m or more, or leave it empty.")
        )
    place = Place("field", subject.fields.get(quantities.U, ""))
    entry = subject.evidence.record.get(place)
    recorded = entry.linear_eccentricity if entry else None
    if recorded is None:
        return ellipsoid.linear_eccentricity if asked is None else asked
    said = tr("The layer's record says that {0} was made with a linear eccentricity of {1:.4f} m")
    said = said.format(place, recorded)
    if asked is None:
        findings.note(f"{said}.")
        return recorded
    # A point moves by about a tenth of the difference.
    if abs(asked - recorded) > 0.01:
        warning = tr("{0}, but {1:.4f} m is used. To follow it, leave [LINEAR_ECCENTRICITY] empty.")
        findings.warn(warning.format(said, asked))
    return asked


def _datum_warnings(subject: Subject, ellipsoid: Ellipsoid) -> Iterator[str]:
    """Fields of degrees count as on the layer's datum if they are read on its ellipsoid."""
    from ..references.frames.centring import off_centre_warnings  # GDAL would slow QGIS's start

    system = subject.positions.system
    if system is None and subject.evidence.system.ellipsoid == ellipsoid:
        system = subject.evidence.system
    if system is not None:
        yield from off_centre_warnings(system, subject.positions)


def _frame_warnings(subject: Subject) -> Iterator[str]:
    """A change of frame moves the heights alone."""
    recorded = subject.account.recorded
    if recorded is None or not (recorded.came_in and recorded.reference.frame):
        return
    if not is_same_frame(recorded.came_in, recorded.reference.frame):
        yield tr(
            "The heights in {0} were moved to another frame, but the positions were not. So the "
            "coordinates are in neither frame, and for a national one are up to 2 m off. Use the "
            "heights as they came."
        ).format(subject.account.place)


def _ellipsoid_of_older_latitudes(subject: Subject) -> Ellipsoid | None:
    record = subject.evidence.record
    entries = (record[place] for place in heights_in(record))
    return next((entry.came_on or entry.reference.ellipsoid for entry in entries), None)


def _is_on_the_map(conversion: Conversion, subject: Subject) -> bool:
    """Whether the input has geometry that is not in ECEF."""
    reads_ecef_geometry = conversion.reads == _ECEF and quantities.X not in subject.fields
    is_ecef = reads_ecef_geometry or subject.evidence.system.is_geocentric
    return subject.has_geometry and not is_ecef


def _heading(conversion: Conversion, constants: Constants) -> str:
    parts = [f"{conversion.id} on {constants.ellipsoid}"]
    if options.LINEAR_ECCENTRICITY in conversion.options:
        parts.append(f"linear eccentricity {constants.linear_eccentricity:.15g} m")
    if _INVERSE_METHOD in conversion.options:
        parts.append(f"method {constants.method}")
    return ", ".join(parts)


SYSTEM_CHANGES = (
    Conversion(
        id="geodetictoecef",
        title=tr("Geodetic to ECEF"),
        help=tr("Converts longitude, latitude and height to X, Y and Z.") + f" {_ABOUT_ECEF}",
        tags=tr("ecef,xyz,cartesian,gnss"),
        reads=_GEODETIC,
        writes=_ECEF_FIELDS,
        options=(options.ELLIPSOID, options.ECEF_GEOMETRY),
        set_up=partial(_set_up, _geodetic_to_ecef),
    ),
    Conversion(
        id="eceftogeodetic",
        title=tr("ECEF to geodetic"),
        help=tr("Converts X, Y and Z to longitude, latitude and height.")
        + f" {_ABOUT_ECEF} {_LANDS_ON_THE_MAP}",
        tags=tr("ecef,xyz,cartesian,gnss"),
        reads=_ECEF,
        writes=GEODETIC_FIELDS,
        options=(options.ELLIPSOID, _INVERSE_METHOD),
        set_up=partial(_set_up, _ecef_to_geodetic),
    ),
    Conversion(
        id="geodetictoellipsoidal",
        title=tr("Geodetic to ellipsoidal"),
        help=tr("Converts longitude, latitude and height to λ, β and u.")
        + f" {_ABOUT_ELLIPSOIDAL}",
        tags=tr("ellipsoidal,harmonic,gravity"),
        reads=_GEODETIC,
        writes=_ELLIPSOIDAL_FIELDS,
        options=_WITH_FOCI,
        set_up=partial(_set_up, _geodetic_to_ellipsoidal),
    ),
    Conversion(
        id="ellipsoidaltogeodetic",
        title=tr("Ellipsoidal to geodetic"),
        help=tr("Converts λ, β and u to longitude, latitude and height.")
        + f" {_ABOUT_ELLIPSOIDAL} {_LANDS_ON_THE_MAP}",
        tags=tr("ellipsoidal,harmonic,gravity"),
        reads=_ELLIPSOIDAL,
        writes=GEODETIC_FIELDS,
        options=(*_WITH_FOCI, _INVERSE_METHOD),
        set_up=partial(_set_up, _ellipsoidal_to_geodetic),
    ),
    Conversion(
        id="eceftoellipsoidal",
        title=tr("ECEF to ellipsoidal"),
        help=tr("Converts X, Y and Z to λ, β and u.") + f" {_ABOUT_ECEF} {_ABOUT_ELLIPSOIDAL}",
        tags=tr("ecef,xyz,ellipsoidal,harmonic,gravity"),
        reads=_ECEF,
        writes=_ELLIPSOIDAL_FIELDS,
        options=_WITH_FOCI,
        set_up=partial(_set_up, _ecef_to_ellipsoidal),
    ),
    Conversion(
        id="ellipsoidaltoecef",
        title=tr("Ellipsoidal to ECEF"),
        help=tr("Converts λ, β and u to X, Y and Z.") + f" {_ABOUT_ELLIPSOIDAL} {_ABOUT_ECEF}",
        tags=tr("ecef,xyz,ellipsoidal,harmonic,gravity"),
        reads=_ELLIPSOIDAL,
        writes=_ECEF_FIELDS,
        options=_WITH_FOCI,
        set_up=partial(_set_up, _ellipsoidal_to_ecef),
    ),
    Conversion(
        id="geodetictogeocentric",
        title=tr("Geodetic to geocentric"),
        help=tr("Converts latitude and height to geocentric latitude and radius.")
        + f" {_ABOUT_GEOCENTRIC}",
        tags=tr("geocentric,planetocentric,spherical,radius"),
        reads=_GEODETIC,
        writes=("gc_lon", "gc_lat", "gc_radius"),
        options=(options.ELLIPSOID,),
        set_up=partial(_set_up, _geodetic_to_geocentric),
    ),
    Conversion(
        id="geocentrictogeodetic",
        title=tr("Geocentric to geodetic"),
        help=tr("Converts geocentric latitude and radius to latitude and height.")
        + f" {_ABOUT_GEOCENTRIC} {_LANDS_ON_THE_MAP}",
        tags=tr("geocentric,planetocentric,spherical,radius,moon,mars"),
        reads=_GEOCENTRIC,
        writes=GEODETIC_FIELDS,
        options=(options.ELLIPSOID,),
        set_up=partial(_set_up, _geocentric_to_geodetic),
    ),
)
