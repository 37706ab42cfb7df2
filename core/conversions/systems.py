"""The conversions among geodetic, ECEF, ellipsoidal and geocentric coordinates."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from .. import geodesy
from ..geodesy import Ellipsoid, meridian_methods
from ..geodesy.catalogue import WGS84
from ..geodesy.elementwise import Array
from ..geodesy.trigonometry import east
from ..host.errors import RunError
from ..host.wording import tr
from ..references.record import Place, Reference
from ..values.quantity import Quantity
from . import options, quantities
from .operation import Conversion, Operation, Reshape, Result, Subject
from .option_kinds import Settings
from .quantities import HEIGHT, LATITUDE, LONGITUDE

GEODETIC_FIELDS = ("lon", "lat", "h")
_ECEF_FIELDS = ("ecef_x", "ecef_y", "ecef_z")
_ELLIPSOIDAL_FIELDS = ("ell_lon", "ell_beta", "ell_u")
_GEODETIC = (LONGITUDE, LATITUDE, HEIGHT)
_ECEF = (quantities.X, quantities.Y, quantities.Z)
_ELLIPSOIDAL = (LONGITUDE, quantities.COLATITUDE, quantities.U)
_WITH_FOCI = (options.ELLIPSOID, options.LINEAR_ECCENTRICITY)
_INVERSE_METHOD = options.method(
    meridian_methods.METHODS,
    tr("vermeille holds everywhere. The others agree with it, or give NULL near the centre."),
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


def ellipsoid_of(settings: Settings, subject: Subject, notes: list[str]) -> Ellipsoid:
    """The one that was given, else that of the heights' record, else the CRS's, else WGS84."""
    if given := settings[options.ELLIPSOID]:
        return given.ellipsoid
    if (known := subject.recorded) and known.state == "whole" and not known.reference.geoid:
        said = tr("The layer's record says that {0} is on {1}.")
        notes.append(said.format(subject.place, known.reference))
        return known.reference.ellipsoid
    return subject.system.ellipsoid or WGS84


class SystemChange(Operation):
    """``function`` takes the operation, for its settings, and then the coordinates."""

    def __init__(
        self,
        function: Callable[..., Sequence[Array]],
        conversion: Conversion,
        settings: Settings,
        subject: Subject,
    ) -> None:
        super().__init__(conversion, settings, subject)
        self._function, self._settings, self.method = function, settings, settings[_INVERSE_METHOD]
        self.ellipsoid = self.target = ellipsoid_of(settings, subject, self.notes)
        focal = settings[options.LINEAR_ECCENTRICITY]
        self.linear_eccentricity = self.ellipsoid.linear_eccentricity if focal is None else focal
        if self.linear_eccentricity < 0:
            raise RunError(
                tr("[LINEAR_ECCENTRICITY] is a length: give 0 m or more, or leave it empty.")
            )
        if quantities.GEOCENTRIC_LATITUDE in conversion.reads:
            self.latitude_kind = "geocentric"
        is_cartesian = subject.system.is_geocentric or (
            quantities.X in conversion.reads and quantities.X not in subject.fields
        )
        if settings[options.ECEF_GEOMETRY]:
            self.reshape = Reshape.TO_ECEF
        elif conversion.writes == GEODETIC_FIELDS and (is_cartesian or not subject.has_geometry):
            self.reshape = Reshape.TO_GEODETIC

    def apply(self, *inputs: Array) -> Sequence[Array]:
        return self._function(self, *inputs)

    def results(self) -> list[Result]:
        return [
            Result(name, name.endswith(("lon", "lat", "beta")))
            if name != "h"
            else Result(name, reference=Reference(self.ellipsoid))
            for name in self.conversion.writes
        ]

    def locate(self, inputs: Mapping[Quantity, Array]) -> tuple[Array, Array]:
        if LATITUDE in inputs:
            return super().locate(inputs)
        way = next(
            c
            for c in SYSTEM_CHANGES
            if (c.reads, c.writes) == (self.conversion.reads, GEODETIC_FIELDS)
        )
        lon, lat, _ = way.settle(self._settings, self.subject).apply(*inputs.values())
        return lon, lat

    def heading(self, places: Sequence[Place]) -> str:
        parts = [f"{self.conversion.id} on {self.ellipsoid}"]
        if options.LINEAR_ECCENTRICITY in self.conversion.options:
            parts.append(f"linear eccentricity {self.linear_eccentricity:.15g} m")
        if _INVERSE_METHOD in self.conversion.options:
            parts.append(f"method {self.method}")
        return ", ".join(parts)


def _by(function: Callable[..., Sequence[Array]]) -> Callable[..., Operation]:
    return partial(SystemChange, function)


SYSTEM_CHANGES = (
    Conversion(
        "geodetictoecef",
        tr("Geodetic to ECEF"),
        tr("Converts longitude, latitude and height to X, Y and Z.") + f" {_ABOUT_ECEF}",
        tr("ecef,xyz,cartesian,gnss"),
        _GEODETIC,
        _ECEF_FIELDS,
        (options.ELLIPSOID, options.ECEF_GEOMETRY),
        _by(lambda s, lon, lat, h: geodesy.geodetic_to_ecef(lon, lat, h, s.ellipsoid)),
    ),
    Conversion(
        "eceftogeodetic",
        tr("ECEF to geodetic"),
        tr("Converts X, Y and Z to longitude, latitude and height.")
        + f" {_ABOUT_ECEF} {_LANDS_ON_THE_MAP}",
        tr("ecef,xyz,cartesian,gnss"),
        _ECEF,
        GEODETIC_FIELDS,
        (options.ELLIPSOID, _INVERSE_METHOD),
        _by(lambda s, x, y, z: geodesy.ecef_to_geodetic(x, y, z, s.ellipsoid, s.method)),
    ),
    Conversion(
        "geodetictoellipsoidal",
        tr("Geodetic to ellipsoidal"),
        tr("Converts longitude, latitude and height to λ, β and u.") + f" {_ABOUT_ELLIPSOIDAL}",
        tr("ellipsoidal,harmonic,gravity"),
        _GEODETIC,
        _ELLIPSOIDAL_FIELDS,
        _WITH_FOCI,
        _by(
            lambda s, lon, lat, h: (
                east(lon),
                *geodesy.geodetic_to_ellipsoidal(lat, h, s.ellipsoid, s.linear_eccentricity),
            )
        ),
    ),
    Conversion(
        "ellipsoidaltogeodetic",
        tr("Ellipsoidal to geodetic"),
        tr("Converts λ, β and u to longitude, latitude and height.")
        + f" {_ABOUT_ELLIPSOIDAL} {_LANDS_ON_THE_MAP}",
        tr("ellipsoidal,harmonic,gravity"),
        _ELLIPSOIDAL,
        GEODETIC_FIELDS,
        (*_WITH_FOCI, _INVERSE_METHOD),
        _by(
            lambda s, lon, beta, u: (
                east(lon),
                *geodesy.ellipsoidal_to_geodetic(
                    beta, u, s.ellipsoid, s.linear_eccentricity, s.method
                ),
            )
        ),
    ),
    Conversion(
        "eceftoellipsoidal",
        tr("ECEF to ellipsoidal"),
        tr("Converts X, Y and Z to λ, β and u.") + f" {_ABOUT_ECEF} {_ABOUT_ELLIPSOIDAL}",
        tr("ecef,xyz,ellipsoidal,harmonic,gravity"),
        _ECEF,
        _ELLIPSOIDAL_FIELDS,
        _WITH_FOCI,
        _by(lambda s, x, y, z: geodesy.ecef_to_ellipsoidal(x, y, z, s.linear_eccentricity)),
    ),
    Conversion(
        "ellipsoidaltoecef",
        tr("Ellipsoidal to ECEF"),
        tr("Converts λ, β and u to X, Y and Z.") + f" {_ABOUT_ELLIPSOIDAL} {_ABOUT_ECEF}",
        tr("ecef,xyz,ellipsoidal,harmonic,gravity"),
        _ELLIPSOIDAL,
        _ECEF_FIELDS,
        _WITH_FOCI,
        _by(
            lambda s, lon, beta, u: geodesy.ellipsoidal_to_ecef(lon, beta, u, s.linear_eccentricity)
        ),
    ),
    Conversion(
        "geodetictogeocentric",
        tr("Geodetic to geocentric"),
        tr("Converts latitude and height to geocentric latitude and radius.")
        + f" {_ABOUT_GEOCENTRIC}",
        tr("geocentric,planetocentric,spherical,radius"),
        _GEODETIC,
        ("gc_lon", "gc_lat", "gc_radius"),
        (options.ELLIPSOID,),
        _by(
            lambda s, lon, lat, h: (
                east(lon),
                *geodesy.geodetic_to_geocentric(lat, h, s.ellipsoid),
            )
        ),
    ),
    Conversion(
        "geocentrictogeodetic",
        tr("Geocentric to geodetic"),
        tr("Converts geocentric latitude and radius to latitude and height.")
        + f" {_ABOUT_GEOCENTRIC} {_LANDS_ON_THE_MAP}",
        tr("geocentric,planetocentric,spherical,radius,moon,mars"),
        (LONGITUDE, quantities.GEOCENTRIC_LATITUDE, quantities.RADIUS),
        GEODETIC_FIELDS,
        (options.ELLIPSOID,),
        _by(
            lambda s, lon, lat, r: (
                east(lon),
                *geodesy.geocentric_to_geodetic(lat, r, s.ellipsoid),
            )
        ),
    ),
)
