"""A change of reference as a list of steps, each of which adds something to the height.

The appended fields, the preview's sentence and its plot follow from this list. To add a step,
write its function and list it in ``STEPS``.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..geodesy import Ellipsoid, ellipsoid_shift, permanent_tide_shift
from ..geodesy.elementwise import Array
from ..host.wording import tr
from .sides import Side

# The steepest geoid rises by less than this many metres for each radian of arc.
_GEOID_SLOPE = 4000.0
_TIDE_SLOPE = 0.6
_FRAME_SLOPE = 5.0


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


class Step(NamedTuple):
    """``dh`` takes the longitude, the latitude and the height so far.

    ``slope`` bounds by how many metres it differs for a unit of sin²φ, or of the normal.
    """

    part: Part
    dh: Callable[[Array, Array, Array], Array]
    slope: float
    needs_longitude: bool = False


def off_the_sources_geoid(source: Side, target: Side) -> Step | None:
    if source.geoid is None:
        return None
    return Step(BY_GEOID, lambda lon, lat, h: source.geoid_heights(lon, lat), _GEOID_SLOPE, True)


def between_ellipsoids(source: Side, target: Side) -> Step | None:
    old, new = source.reference.ellipsoid, target.reference.ellipsoid
    slope = ellipsoid_slope(old, new)
    return Step(BY_ELLIPSOID, lambda lon, lat, h: ellipsoid_shift(lat, h, old, new).dh, slope)


def between_frames(source: Side, target: Side) -> Step | None:
    """By way of ITRF2014, so that the way back undoes it exactly."""
    if source.tie is None and target.tie is None:
        return None

    def dh(lon: Array, lat: Array, h: Array) -> Array:
        old, new = (side.tie.offset(lon, lat, h) if side.tie else 0.0 for side in (source, target))
        return new - old

    return Step(BY_FRAME, dh, _FRAME_SLOPE, needs_longitude=True)


def between_tide_systems(source: Side, target: Side) -> Step | None:
    old, new = source.reference.tide, target.reference.tide
    if old == new:
        return None
    return Step(BY_TIDE, lambda lon, lat, h: permanent_tide_shift(lat, old, new), _TIDE_SLOPE)


def onto_the_targets_geoid(source: Side, target: Side) -> Step | None:
    if target.geoid is None:
        return None
    return Step(BY_GEOID, lambda lon, lat, h: -target.geoid_heights(lon, lat), _GEOID_SLOPE, True)


STEPS = (
    off_the_sources_geoid,
    between_ellipsoids,
    between_frames,
    between_tide_systems,
    onto_the_targets_geoid,
)


def ellipsoid_slope(old: Ellipsoid, new: Ellipsoid) -> float:
    return max(abs((old.a - old.b) - (new.a - new.b)), 1e-3)


class Change:
    """The steps that lead from one side to the other."""

    def __init__(self, source: Side, target: Side) -> None:
        self.source = source
        self.target = target
        planned = (plan(source, target) for plan in STEPS)
        self.steps = [step for step in planned if step is not None]
        self.parts = list(dict.fromkeys([*USUAL_PARTS, *(step.part for step in self.steps)]))
        self.needs_longitude = any(step.needs_longitude for step in self.steps)
        self.slope = sum(step.slope for step in self.steps)

    def by_part(self, lon: Array, lat: Array, h: Array) -> dict[Part, Array]:
        """The metres that each part adds. The longitude may be NaN unless ``needs_longitude``."""
        added = dict.fromkeys(self.parts, np.zeros(np.broadcast(lat, h).shape))
        for step in self.steps:
            dh = step.dh(lon, lat, h)
            added[step.part] = added[step.part] + dh
            h = h + dh
        return added
