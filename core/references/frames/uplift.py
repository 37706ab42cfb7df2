"""National frames that are fixed at an old epoch, on land that has risen since the ice age.

A frame term follows the plate and not the uplift. The rates here give only the size of a warning.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...geodesy.elementwise import Array
from ...host.wording import tr
from ...values.positions import DataPositions
from ..sides import Side
from .catalogue import is_form_of_etrs89

_WORTH_A_WARNING = 0.01


class Dome(NamedTuple):
    """A bell of uplift in millimetres a year. All else is in degrees, and it leans to the east."""

    peak: float
    lon: float
    lat: float
    lon_radius: float
    lat_radius: float
    lean: float

    def rate(self, lon: Array, lat: Array) -> Array:
        north = lat - self.lat
        east = lon - self.lon - self.lean * north
        return self.peak * np.exp(-((east / self.lon_radius) ** 2) - (north / self.lat_radius) ** 2)


class RisingLand(NamedTuple):
    """Below ``least_rate`` the domes cannot tell whether the land rises."""

    has_frame: Callable[[str], bool]
    epoch: int
    least_rate: float
    domes: tuple[Dome, ...]


def _is_canadas_of_2010(frame: str) -> bool:
    return bool(re.fullmatch(r"NAD83\(CSRS\)(v[678])?", frame))


_RISING_LANDS = (
    # Fitted to the Nordic Geodetic Commission's NKG_RF17vel, with an RMS error of 0.3 mm a year.
    RisingLand(
        is_form_of_etrs89,
        epoch=2000,
        least_rate=1.5,
        domes=(Dome(9.9, 22.3, 65.0, 11.1, 5.2, 0.8), Dome(3.5, 15.4, 60.3, 7.9, 3.7, 0.2)),
    ),
    # Fitted to Natural Resources Canada's NAD83v70VG, with an RMS error of 1.3 mm a year.
    RisingLand(
        _is_canadas_of_2010,
        epoch=2010,
        least_rate=4,
        domes=(Dome(13.9, -76.7, 54.3, 14.4, 5.6, -0.1), Dome(10.5, -93.2, 65.2, 25.8, 7.8, 1.6)),
    ),
)


def uplift_warnings(source: Side, target: Side, positions: DataPositions) -> Iterator[str]:
    """For a frame term between a fixed frame and one that moves with the ground."""
    if target.epoch is None:
        return
    lon, lat, _ = positions.census
    for land in _RISING_LANDS:
        frames = [side.reference.frame for side in (source, target)]
        fixed = list(filter(land.has_frame, frames))
        rate = float(np.max(sum(dome.rate(lon, lat) for dome in land.domes), initial=0))
        size = rate * (target.epoch - land.epoch) / 1000
        if len(fixed) == 1 and rate >= land.least_rate and abs(size) >= _WORTH_A_WARNING:
            yield tr(
                "Here heights in {0} are fixed at the epoch {1}, and the land rises by up to "
                "{2:.0f} mm a year. The frame term leaves that uplift out: by {3:g} it is about "
                "{4:.2f} m. To match the national heights, subtract it from those of {3:g}."
            ).format(fixed[0], land.epoch, rate, target.epoch, size)
