"""Every vector conversion, described once: what it reads, what it writes and its function.

The algorithms, the dialog and the reference page are all built from ``CONVERSIONS``.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .. import geodesy
from ..geodesy import Ellipsoid, latitudes, meridian_methods, shift
from ..geodesy.elementwise import Array
from ..geodesy.method_errors import WorstError, worst_latitude_error, worst_shift_error
from ..host.compat import tr
from . import options, quantities
from .options import Option
from .quantities import HEIGHT, LATITUDE, LONGITUDE, Quantity


class Settings(NamedTuple):
    """What a conversion's function needs besides coordinates."""

    ellipsoid: Ellipsoid
    target: Ellipsoid
    linear_eccentricity: float
    method: str = ""
    source_kind: str = ""
    target_kind: str = ""


class Conversion(NamedTuple):
    """``function(settings, *reads)`` returns one array for each name in ``writes``.

    In those names ``{target}`` stands for the target ellipsoid and ``{kind}`` for the target kind.
    """

    id: str
    title: str
    help: str
    tags: str
    reads: tuple[Quantity, ...]
    writes: tuple[str, ...]
    options: tuple[Option, ...]
    function: Callable[..., Sequence[Array]]
    worst_error: Callable[[Settings, Sequence[float]], WorstError] | None = None


KIND_PREFIXES = {"geodetic": "gd", "geocentric": "gc", "parametric": "par"}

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


def _east(lon: Array) -> Array:
    """A longitude of ±360° in (-180°, 180°], as those computed from X and Y are."""
    return np.where(lon > 180, lon - 360, np.where(lon <= -180, lon + 360, lon))


def _change_ellipsoid(s: Settings, lat: Array, h: Array) -> Sequence[Array]:
    dlat, dh = geodesy.ellipsoid_shift(lat, h, s.ellipsoid, s.target, s.method)
    return lat + dlat, h + dh, dh


CHANGE_ELLIPSOID = Conversion(
    "changeellipsoid",
    tr("Change ellipsoid"),
    tr(
        "Moves heights and latitudes from one reference ellipsoid to another, such as from "
        "TOPEX (ICESat, older Jason products) to WGS84 (ICESat-2, the Sentinels). An ellipsoid "
        "is the smooth surface from which heights are measured. The points stay where they are; "
        "only their numbers change. Heights read from Z are converted at every vertex."
    )
    + f" {options.NOT_A_DATUM_SHIFT}",
    tr("height,elevation,altimetry,topex,wgs84,icesat,jason,sentinel"),
    (LATITUDE, HEIGHT),
    ("lat_{target}", "h_{target}", "dh"),
    (
        options.SOURCE_ELLIPSOID,
        options.TARGET_ELLIPSOID,
        options.method(
            shift.METHODS,
            tr(
                "exact suits any pair. taylor, fourier and nsidc are approximations for near "
                "ellipsoids, and ecef goes through X, Y and Z."
            ),
        ),
        options.REPLACE,
        options.MOVE_VERTICES,
    ),
    _change_ellipsoid,
    lambda s, heights: worst_shift_error(s.ellipsoid, s.target, s.method, heights),
)

_OTHERS = (
    Conversion(
        "geodetictoecef",
        tr("Geodetic to ECEF"),
        tr("Converts longitude, latitude and height to X, Y and Z.") + f" {_ABOUT_ECEF}",
        tr("ecef,xyz,cartesian,gnss"),
        _GEODETIC,
        _ECEF_FIELDS,
        (options.ELLIPSOID, options.ECEF_GEOMETRY),
        lambda s, lon, lat, h: geodesy.geodetic_to_ecef(lon, lat, h, s.ellipsoid),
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
        lambda s, x, y, z: geodesy.ecef_to_geodetic(x, y, z, s.ellipsoid, s.method),
    ),
    Conversion(
        "geodetictoellipsoidal",
        tr("Geodetic to ellipsoidal"),
        tr("Converts longitude, latitude and height to λ, β and u.") + f" {_ABOUT_ELLIPSOIDAL}",
        tr("ellipsoidal,harmonic,gravity"),
        _GEODETIC,
        _ELLIPSOIDAL_FIELDS,
        _WITH_FOCI,
        lambda s, lon, lat, h: (
            _east(lon),
            *geodesy.geodetic_to_ellipsoidal(lat, h, s.ellipsoid, s.linear_eccentricity),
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
        lambda s, lon, beta, u: (
            _east(lon),
            *geodesy.ellipsoidal_to_geodetic(beta, u, s.ellipsoid, s.linear_eccentricity, s.method),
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
        lambda s, x, y, z: geodesy.ecef_to_ellipsoidal(x, y, z, s.linear_eccentricity),
    ),
    Conversion(
        "ellipsoidaltoecef",
        tr("Ellipsoidal to ECEF"),
        tr("Converts λ, β and u to X, Y and Z.") + f" {_ABOUT_ELLIPSOIDAL} {_ABOUT_ECEF}",
        tr("ecef,xyz,ellipsoidal,harmonic,gravity"),
        _ELLIPSOIDAL,
        _ECEF_FIELDS,
        _WITH_FOCI,
        lambda s, lon, beta, u: geodesy.ellipsoidal_to_ecef(lon, beta, u, s.linear_eccentricity),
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
        lambda s, lon, lat, h: (_east(lon), *geodesy.geodetic_to_geocentric(lat, h, s.ellipsoid)),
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
        lambda s, lon, lat, r: (_east(lon), *geodesy.geocentric_to_geodetic(lat, r, s.ellipsoid)),
    ),
    Conversion(
        "convertlatitude",
        tr("Convert latitude"),
        tr(
            "Converts among three kinds of latitude. Geodetic latitude, the one on maps, is that "
            "of the ellipsoid's normal. Geocentric latitude is the angle at the body's centre, "
            "and depends on the height. Parametric (reduced) latitude is that of the point's "
            "foot on the ellipsoid, stretched to a sphere."
        ),
        tr("latitude,geocentric,parametric,reduced,planetocentric,planetographic"),
        (LATITUDE, HEIGHT),
        ("{kind}_lat",),
        (
            options.ELLIPSOID,
            options.SOURCE_KIND,
            options.TARGET_KIND,
            options.method(
                latitudes.METHODS,
                tr("exact and series are right to rounding. onestep and lowheight approximate."),
            ),
        ),
        lambda s, lat, h: [
            geodesy.convert_latitude(lat, h, s.ellipsoid, s.source_kind, s.target_kind, s.method)
        ],
        lambda s, heights: worst_latitude_error(
            s.ellipsoid, s.source_kind, s.target_kind, s.method, heights
        ),
    ),
)

CONVERSIONS = {conversion.id: conversion for conversion in (CHANGE_ELLIPSOID, *_OTHERS)}
USUAL_NAMES = frozenset(
    name for each in CONVERSIONS.values() for q in each.reads for name in q.usual_names
)
