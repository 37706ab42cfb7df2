"""The tests that make a point of a granule good. A product's row lists its own."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ...geodesy.elementwise import Array, Mask
from ...host.wording import tr
from .arrays import Variable

# Finds a variable that has a row for each of a track's positions.
Finder = Callable[[str], "Variable | None"]
_FLAGGED = tr("flagged by the product")
# GLAS fires 40 shots a second, so this many reach well beyond the seconds that are searched.
_NEIGHBOURING_SHOTS = 200


class Check(NamedTuple):
    """A test on one track. ``passes`` takes the first row, and the row after the last.

    The check can tell nothing if ``variable`` is all fill.
    """

    variable: Variable
    passes: Callable[[int, int], Mask]
    cause: str


class Test(Protocol):
    @property
    def names(self) -> Sequence[str]:
        """The variables of which it needs one."""

    def on(self, find: Finder) -> Check | None:
        """None if the track lacks what it needs."""


@dataclass(frozen=True)
class GoodValues:
    """A variable, which versions of a product may name differently, and its good values."""

    names: Sequence[str]
    good: Sequence[int]

    def on(self, find: Finder) -> Check | None:
        flag = next(filter(None, map(find, self.names)), None)
        if flag is None:
            return None
        return Check(flag, lambda *rows: np.isin(flag.numbers(*rows), self.good), _FLAGGED)


@dataclass(frozen=True)
class ClearBits:
    """Bits that must be clear, by their meanings.

    ``usual_bits`` gives, for each variable that may hold them, the bits to take if the variable
    does not list its meanings.
    """

    meanings: Sequence[str]
    usual_bits: Mapping[str, Sequence[int]]

    @property
    def names(self) -> Sequence[str]:
        return list(self.usual_bits)

    def on(self, find: Finder) -> Check | None:
        for name, bits in self.usual_bits.items():
            if flag := find(name):
                listed = flag.flag_masks()
                masks = [listed[meaning] for meaning in self.meanings if meaning in listed]
                mask = sum(masks) if listed else sum(1 << bit for bit in bits)
                if mask:
                    return _check_of_bits(flag, mask)
        return None


@dataclass(frozen=True)
class SmallAnomaly:
    """Flags alone pass land, ice and anomalies of 25 m as the sea surface."""

    anomaly: str
    metres: float = 2

    @property
    def names(self) -> Sequence[str]:
        return [self.anomaly]

    def on(self, find: Finder) -> Check | None:
        anomaly = find(self.anomaly)
        if anomaly is None:
            return None

        def passes(start: int, stop: int) -> Mask:
            # The rounding keeps a packed value of just the limit within it.
            return ~(np.abs(anomaly.numbers(start, stop)).round(6) > self.metres)

        cause = tr("with a sea-surface anomaly of over {0:g} m").format(self.metres)
        return Check(anomaly, passes, cause)


@dataclass(frozen=True)
class NoCloud:
    """A shot far above the product's own DEM has hit a cloud.

    Under clouds the DEM is often a fill. The nearest shot's then serves, within ``seconds``.
    """

    height: str
    dem: str
    time: str
    metres: float = 500
    seconds: float = 1.5

    @property
    def names(self) -> Sequence[str]:
        return [self.dem]

    def on(self, find: Finder) -> Check | None:
        height, dem, time = find(self.height), find(self.dem), find(self.time)
        if height is None or dem is None or time is None:
            return None

        def passes(start: int, stop: int) -> Mask:
            first = max(start - _NEIGHBOURING_SHOTS, 0)
            last = min(stop + _NEIGHBOURING_SHOTS, dem.count)
            ground = _filled(dem.numbers(first, last), time.numbers(first, last), self.seconds)
            above = height.numbers(start, stop) - ground[start - first : stop - first]
            return ~(above > self.metres)

        cause = tr("on clouds, over {0:g} m above the product's DEM").format(self.metres)
        return Check(dem, passes, cause)


def _check_of_bits(flag: Variable, mask: int) -> Check:
    def passes(start: int, stop: int) -> Mask:
        values = np.nan_to_num(flag.numbers(start, stop), nan=mask)
        return values.astype(np.int64) & mask == 0

    return Check(flag, passes, _FLAGGED)


def _filled(values: Array, times: Array, reach: float) -> Array:
    """Each NaN takes the value that is nearest in time, if that is within reach."""
    known = np.flatnonzero(~np.isnan(values + times))
    if not known.size:
        return values
    known = known[np.argsort(times[known], kind="stable")]
    following = np.searchsorted(times[known], times)
    before = known[np.maximum(following - 1, 0)]
    after = known[np.minimum(following, known.size - 1)]
    is_before_nearer = np.abs(times - times[before]) <= np.abs(times - times[after])
    nearest = np.where(is_before_nearer, before, after)
    is_near = np.abs(times - times[nearest]) <= reach
    return np.where(np.isnan(values) & is_near, values[nearest], values)
