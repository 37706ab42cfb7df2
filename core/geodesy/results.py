"""What the conversions return: float64 arrays, or numpy scalars where only scalars went in."""

from __future__ import annotations

from typing import NamedTuple

from .elementwise import Array


class Shift(NamedTuple):
    """A change of latitude in degrees and of height in metres."""

    dlat: Array
    dh: Array


class LatitudeHeight(NamedTuple):
    """Geodetic coordinates in the meridian plane."""

    lat: Array
    h: Array


class Geodetic(NamedTuple):
    """Geodetic coordinates."""

    lon: Array
    lat: Array
    h: Array


class Ecef(NamedTuple):
    """Cartesian coordinates about the body's centre, with z along its axis."""

    x: Array
    y: Array
    z: Array


class ColatitudeU(NamedTuple):
    """Ellipsoidal coordinates in the meridian plane."""

    beta: Array
    u: Array


class Ellipsoidal(NamedTuple):
    """Ellipsoidal coordinates."""

    lon: Array
    beta: Array
    u: Array


class Geocentric(NamedTuple):
    """Geocentric latitude and the distance from the centre."""

    lat: Array
    radius: Array
