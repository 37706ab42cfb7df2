"""Print the tables of docs/methods.md: errors against 50-digit arithmetic, beside pyproj's."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyproj

from ..core import geodesy
from ..core.geodesy import latitudes, meridian_methods, shift
from ..core.host.wording import length
from ..tests import oracle

HEIGHTS = {"surface": 0.0, "1,336 km": 1_336e3, "20,200 km": 20_200e3}
LATITUDES = [0.0, 1e-3, 0.3, 89.999, 90.0, *np.random.default_rng(1).uniform(-90, 90, 300).tolist()]
METRES_A_DEGREE = math.radians(6378137)
CART = "+proj=cart +ellps=WGS84"

Way = Callable[..., Sequence[Any]]


def table(title: str, ways: dict[str, Way], case: Callable[[float, float], Any]) -> None:
    """``case(lat, h)`` gives a way's arguments and the right latitude and height."""
    print(f"\n| {title} | {' | '.join(HEIGHTS)} |\n|---|---|---|---|")
    cases = [[case(lat, h) for lat in LATITUDES] for h in HEIGHTS.values()]
    for name, way in ways.items():
        cells = []
        for at_one_height in cases:
            errors = [list(map(oracle.error, way(*given), right)) for given, right in at_one_height]
            worst = np.max(errors, axis=0)
            shown = [*worst[1:], worst[0] * METRES_A_DEGREE]
            cells.append(" / ".join(short(error) for error in shown))
        print(f"| {name} | {' | '.join(cells)} |")


def short(metres: float) -> str:
    return f"{metres:.0e} m" if metres < 1e-12 else length(float(f"{metres:.2g}"))


def change_case(lat: float, h: float) -> Any:
    p, z = oracle.plane(lat, h, oracle.TOPEX)
    new_lat, new_h = oracle.geodetic(p, z, oracle.WGS84)
    return (lat, h), (new_lat - lat, new_h - h)


def inverse_case(lat: float, h: float) -> Any:
    x, y, z = map(float, oracle.ecef(33, lat, h, oracle.WGS84))
    return (x, y, z), oracle.geodetic(oracle.mp.hypot(x, y), z, oracle.WGS84)


def latitude_case(lat: float, h: float) -> Any:
    p, z = oracle.plane(lat, h, oracle.WGS84)
    geocentric = oracle.mp.degrees(oracle.mp.atan2(z, p))
    # Rounding the input moves the right answer by as much, to within a hundredth.
    return (float(geocentric), h), (lat + (float(geocentric) - geocentric),)


def main() -> None:
    print(f"numpy {np.__version__}, PROJ {pyproj.proj_version_str}; worst height / latitude error")
    cart = pyproj.Transformer.from_pipeline(CART).transform
    both = pyproj.Transformer.from_pipeline(
        f"+proj=pipeline +step +proj=cart +a=6378136.3 +rf=298.257 +step +inv {CART}"
    ).transform
    pair = {"source": "TOPEX", "target": "WGS84"}
    ways: dict[str, Way] = {
        f"`{method}`": partial(geodesy.ellipsoid_shift, **pair, method=method)
        for method in shift.METHODS
    }
    ways["pyproj"] = lambda lat, h: np.subtract(both(33, lat, h)[1:], (lat, h)).tolist()
    table("TOPEX to WGS84", ways, change_case)

    def inverse(method: str, x: float, y: float, z: float) -> Sequence[Any]:
        return geodesy.ecef_to_geodetic(x, y, z, "WGS84", method)[1:]

    ways = {f"`{method}`": partial(inverse, method) for method in meridian_methods.METHODS}
    ways["pyproj"] = lambda x, y, z: cart(x, y, z, direction="INVERSE")[1:]
    table("ECEF to geodetic", ways, inverse_case)

    def latitude(method: str, lat: float, h: float) -> Sequence[Any]:
        return [geodesy.convert_latitude(lat, h, "WGS84", "geocentric", "geodetic", method)]

    ways = {f"`{method}`": partial(latitude, method) for method in latitudes.METHODS}
    table("Geocentric to geodetic latitude", ways, latitude_case)


if __name__ == "__main__":
    main()
