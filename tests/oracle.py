"""Answers that owe nothing to the code under test: the reference tables, and mpmath."""

import csv
from pathlib import Path

import mpmath

mp = mpmath.mp.clone()
mp.dps = 50

TOPEX = ("6378136.3", "298.257")
WGS84 = ("6378137", "298.257223563")
CLARKE1866 = ("6378206.4", "294.9786982138982")
SPHERE = ("6371000", "0")
MARS = ("3396190", "169.894447223612")
SATURN = ("60268000", "10.2079945799458")


def reference(name):
    """The rows of a table in tests/reference, as text."""
    with (Path(__file__).parent / "reference" / f"{name}.csv").open() as file:
        return list(csv.DictReader(file))


def error(value, answer):
    """|value - answer| without rounding the answer. NaN counts as infinitely wrong."""
    return float(abs(mp.mpf(float(value)) - mp.mpf(answer))) if value == value else float("inf")


def axes(shape):
    a, inverse = map(mp.mpf, shape)
    return a, a - a / inverse if inverse else a


def plane(lat, h, shape):
    """The distances (p, z) from the axis and the equatorial plane."""
    a, b = axes(shape)
    sin, cos = mp.sinpi(mp.mpf(lat) / 180), mp.cospi(mp.mpf(lat) / 180)
    support = mp.hypot(a * cos, b * sin)
    return (a * a / support + h) * cos, (b * b / support + h) * sin


def ecef(lon, lat, h, shape):
    p, z = plane(lat, h, shape)
    return p * mp.cospi(mp.mpf(lon) / 180), p * mp.sinpi(mp.mpf(lon) / 180), z


def geodetic(p, z, shape):
    """(lat, h) of the nearest point, by bisection on its parametric latitude."""
    a, b = axes(shape)
    p, north = mp.mpf(p), abs(mp.mpf(z))
    low, high = mp.mpf(0), mp.pi / 2
    for _ in range(110):
        middle = (low + high) / 2
        cos, sin = mp.cos_sin(middle)
        if a * p * sin - b * north * cos - (a * a - b * b) * sin * cos > 0:
            high = middle
        else:
            low = middle
    lat = mp.atan2(a * sin, b * cos)
    h = (p - a * cos) * mp.cos(lat) + (north - b * sin) * mp.sin(lat)
    return mp.degrees(-lat if z < 0 else lat), h


def changed(lat, h, source=TOPEX, target=WGS84):
    """(lat, h) on the target, as floats."""
    return tuple(map(float, geodetic(*plane(lat, h, source), target)))
