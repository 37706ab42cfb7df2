"""Numbers that stand for a missing height, though no file or user has declared them.

The same rule holds for fields, Z, rasters and DEMs.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..geodesy.elementwise import Array, Mask
from ..host.wording import tr
from .units import Unit

# The ends of a 16-bit integer. In smaller units than these they are ordinary heights.
_VOIDS = (32767, -32767, -32768)
_UNITS_WITH_VOIDS = ("m", "ft", "us-ft")


class Voids:
    """Finds the voids among heights, and remembers which there were."""

    def __init__(self) -> None:
        self._found: set[int] = set()

    def among(self, numbers: Array, unit: Unit) -> Mask:
        if unit.name not in _UNITS_WITH_VOIDS or not (np.abs(numbers) >= _VOIDS[0]).any():
            return np.zeros(numbers.shape, dtype=bool)
        are_voids = np.isin(numbers, _VOIDS)
        self._found.update(map(int, np.unique(numbers[are_voids])))
        return are_voids

    def warnings(self, setting: str) -> Iterator[str]:
        if self._found:
            listed = tr(" and ").join(f"{void}".replace("-", "−") for void in sorted(self._found))
            yield tr(
                "Heights of {0} are taken as missing, since that is how voids are usually marked. "
                "To say so yourself, set {1}."
            ).format(listed, setting)


def nodata_warnings(count: int, setting: str) -> Iterator[str]:
    """A warning if -9999 was met."""
    if count:
        yield (
            tr(
                "-9999 was taken as a real value ({0:,} times), since it can be an ocean depth. If "
                "it means missing, set {1} to -9999."
            ).format(count, setting)
        )
