"""A change of reference as a list of steps, each of which adds something to the height.

The appended fields, the preview's sentence and its plot follow from this list. To add a step,
write its function and list it in ``STEPS``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..geodesy import ellipsoid_shift, permanent_tide_shift
from ..geodesy.elementwise import Array
from ..host.wording import tr
from .sides import Side


class Part(NamedTuple):
    """A share of the change, which gets a field of its own."""

    field: str
    name: str


BY_ELLIPSOID = Part("dh_ell", tr("ellipsoid"))
BY_TIDE = Part("dh_tide", tr("tide system"))
BY_GEOID = Part("dh_geoid", tr("geoid"))
BY_FRAME = Part("dh_frame", tr("frame"))
IN_ALL = Part("dh", tr("all"))
# These are appended even where they are 0. Any other part follows them where it has a step.
USUAL_PARTS = (BY_ELLIPSOID, BY_TIDE, BY_GEOID)


class GridTerm(NamedTuple):
    """The values of a side's grid, which are added or taken away."""

    sign: int
    side: Side


class Step(NamedTuple):
    """It adds ``smooth``, of the longitude, the latitude and the height so far, and any ``grid``.

    The two stand apart because a raster interpolates what is smooth.
    """

    part: Part
    smooth: Callable[[Array, Array, Array], Array]
    needs_longitude: bool = False
    grid: GridTerm | None = None

    def dh(self, lon: Array, lat: Array, h: Array) -> Array:
        if self.grid is None:
            return self.smooth(lon, lat, h)
        return self.grid.sign * self.grid.side.grid_values(lon, lat) + self.smooth(lon, lat, h)


def off_the_sources_geoid(source: Side, target: Side) -> Step | None:
    return _by_geoid(GridTerm(1, source))


def between_ellipsoids(source: Side, target: Side) -> Step | None:
    old, new = source.reference.ellipsoid, target.reference.ellipsoid
    return Step(BY_ELLIPSOID, lambda lon, lat, h: ellipsoid_shift(lat, h, old, new).dh)


def between_frames(source: Side, target: Side) -> Step | None:
    """By way of ITRF2014, so that the way back undoes it exactly."""
    if source.tie is None and target.tie is None:
        return None

    def dh(lon: Array, lat: Array, h: Array) -> Array:
        old, new = (
            side.tie.offset(lon, lat, h) if side.tie else np.zeros(()) for side in (source, target)
        )
        return new - old

    return Step(BY_FRAME, dh, needs_longitude=True)


def between_tide_systems(source: Side, target: Side) -> Step | None:
    old, new = source.reference.tide, target.reference.tide
    if old == new:
        return None
    return Step(BY_TIDE, lambda lon, lat, h: permanent_tide_shift(lat, old, new))


def onto_the_targets_geoid(source: Side, target: Side) -> Step | None:
    return _by_geoid(GridTerm(-1, target))


def _by_geoid(term: GridTerm) -> Step | None:
    if term.side.geoid is None:
        return None

    def into_its_tide_system(lon: Array, lat: Array, h: Array) -> Array:
        return term.sign * term.side.grid_tide_shift(lat)

    return Step(BY_GEOID, into_its_tide_system, needs_longitude=True, grid=term)


STEPS = (
    off_the_sources_geoid,
    between_ellipsoids,
    between_frames,
    between_tide_systems,
    onto_the_targets_geoid,
)


def total_of(parts: Iterable[Array]) -> Array:
    return reduce(np.add, parts)


class Change:
    """The steps that lead from one side to the other."""

    def __init__(self, source: Side, target: Side) -> None:
        self.source = source
        self.target = target
        planned = (plan(source, target) for plan in STEPS)
        self.steps = [step for step in planned if step is not None]
        self.parts = list(dict.fromkeys([*USUAL_PARTS, *(step.part for step in self.steps)]))
        self.needs_longitude = any(step.needs_longitude for step in self.steps)
        self.grids = [step.grid for step in self.steps if step.grid]

    def by_part(self, lon: Array, lat: Array, h: Array) -> dict[Part, Array]:
        """The metres that each part adds. The longitude may be NaN unless ``needs_longitude``."""
        added = dict.fromkeys(self.parts, np.zeros(np.broadcast(lat, h).shape))
        for step in self.steps:
            dh = step.dh(lon, lat, h)
            added[step.part] = added[step.part] + dh
            h = h + dh
        return added

    def in_all(self, lon: Array, lat: Array, h: Array) -> Array:
        return total_of(self.by_part(lon, lat, h).values())

    def smooth_part(self, lon: Array, lat: Array, h: Array) -> Array:
        """The metres that all adds but the grids, to heights with the source's grid added."""
        added = np.zeros(np.broadcast(lat, h).shape)
        for step in self.steps:
            added = added + step.smooth(lon, lat, h + added)
        return added
