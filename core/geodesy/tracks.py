"""The shape of a track on a sphere: its steps, its course, and where it stands still.

Points are unit vectors, with a row for each of the three axes. A direction is given by the pole of
its great circle, so that no meridian and no pole of the sphere is special.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .elementwise import Array, Mask

# A step is judged with this many on either side: whether it is steady, and for its course.
_STEADY_STEPS = 3
_COURSE_STEPS = 5
# Steps agree if the mean of their directions, each of length 1, is longer than this.
_AGREEMENT = 0.9
# Jitter is judged over this many steps on either side.
_JITTER_STEPS = 7
# Shared points are looked for this many points before and after a segment.
_NEIGHBOURS = 4


class Tracks(NamedTuple):
    """Points in order along their tracks. A segment runs from each of ``starts`` to the next.

    ``passes`` numbers the unbroken visits. ``courses`` is the pole of the course at each point, or
    0 for a point that is alone in its pass.
    """

    points: Array
    passes: np.ndarray
    starts: np.ndarray
    courses: Array


class Steps(NamedTuple):
    """From each point to the next. A step is steady if those around it go the same way."""

    arcs: Array
    poles: Array
    courses: Array
    are_steady: Mask


def unit_vectors(lon: Array, lat: Array) -> Array:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def degrees_of(points: Array) -> tuple[Array, Array]:
    """The longitudes and the latitudes."""
    x, y, z = points
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))


def dot(first: Array, second: Array) -> Array:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


def cross(first: Array, second: Array) -> Array:
    (a, b, c), (x, y, z) = first, second
    return np.array([b * z - c * y, c * x - a * z, a * y - b * x])


def norm(vectors: Array) -> Array:
    return np.sqrt(dot(vectors, vectors))


def arcs_between(start: Array, end: Array) -> Array:
    """In radians."""
    return 2 * np.arcsin(np.minimum(norm(end - start) / 2, 1))


def bulge_of(chords: Array) -> Array:
    """An arc bulges by less than this beyond a chord of this length."""
    return chords**2 / 4


def poles_of(start: Array, end: Array) -> Array:
    """They are 0 where the two points are one."""
    return _of_length_one(cross(start, end - start))


def are_parallel(first: Array, second: Array, angle: float) -> Mask:
    """Whether two directions meet at under this angle, in degrees, whichever way each runs."""
    are_known = dot(first, second) != 0
    return are_known & (norm(cross(first, second)) < np.sin(np.radians(angle)))


def steps_along(points: Array) -> Steps:
    """Of one pass of at least two points."""
    start, end = points[:, :-1], points[:, 1:]
    poles = poles_of(start, end)
    _, are_steady = _mean_around(poles, _STEADY_STEPS)
    return Steps(arcs_between(start, end), poles, _courses(poles), are_steady)


def under_way(steps: Steps) -> Array:
    """The arcs of the steps that stay steady. A long halt has a few steady ones by chance."""
    lasting = _sum_around(steps.are_steady, 2) == 5 if steps.arcs.size else steps.are_steady
    return steps.arcs[lasting if lasting.any() else steps.are_steady]


def turns_back(directions: Array) -> Mask:
    """At each point between two steps, which are given by their poles or by their chords."""
    return dot(directions[:, :-1], directions[:, 1:]) < 0


def outside_halts(points: Array, steps: Steps, pace: float) -> Mask:
    """The points to keep, which of each halt is the first. ``pace`` is the usual arc of a step.

    A track that creeps on while it jitters keeps a point for about each pace that it has gained.
    """
    are_short = steps.arcs < pace / 4
    if steps.are_steady.all() and not are_short.any():
        return np.ones(points.shape[1], bool)
    is_slow = _sum_around(steps.are_steady & are_short, _STEADY_STEPS) > 2 * _STEADY_STEPS
    are_still = (are_short & ~is_slow) | _are_jitter(points, steps, pace)
    are_kept = np.concatenate([[True], ~are_still])
    edges = np.flatnonzero(np.diff(are_still, prepend=False, append=False))
    firsts, lasts = edges[::2], edges[1::2]
    paces = (arcs_between(points[:, firsts], points[:, lasts]) / pace).astype(np.intp)
    for first, last, gained in np.array([firsts, lasts, paces])[:, paces > 1].T.tolist():
        are_kept[np.linspace(first, last, gained + 1).astype(np.intp)] = True
    return are_kept


def neighbours(
    starts: np.ndarray, passes: np.ndarray, offsets: Iterable[int]
) -> Iterator[tuple[np.ndarray, Mask]]:
    """The points at each offset from some others, and whether they are of the same pass."""
    for offset in offsets:
        indices = np.clip(starts + offset, 0, passes.size - 1)
        yield indices, (indices == starts + offset) & (passes[indices] == passes[starts])


def share_points(first: np.ndarray, second: np.ndarray, tracks: Tracks, near: Array) -> Mask:
    """Whether two passes have two points in common around these, within the arcs ``near``."""
    points = tracks.points
    shared = np.zeros(first.size, np.intp)
    offsets = range(-_NEIGHBOURS, _NEIGHBOURS + 2)
    around_second = list(neighbours(second, tracks.passes, offsets))
    for own, is_own in neighbours(first, tracks.passes, offsets):
        is_shared = np.zeros(first.size, bool)
        own_points = points[:, own]
        for other, is_other in around_second:
            is_shared |= (norm(own_points - points[:, other]) < near) & is_other & (own != other)
        shared += is_shared & is_own
    return shared >= 2


def along(values: Array, places: Array, leaving: Array | None = None) -> Array:
    """The values of the points, interpolated linearly at places along them.

    The place 7.25 is a quarter of the way from point 7 to point 8. A segment starts from the value
    in ``leaving``, where a point has another one by then.
    """
    before = np.floor(places).astype(np.intp)
    share = places - before
    after = np.where(share > 0, before + 1, before)
    start = (values if leaving is None else leaving)[before]
    return np.where(share > 0, start + share * (values[after] - start), values[before])


def _courses(poles: Array) -> Array:
    """The line along which the steps around each one run, forth or back. At a turn, its own.

    ATL11's points wiggle, and their times put some out of order, yet all keep to one line. A gap
    weighs no more than any other step, since it may lead anywhere.
    """
    reverses = np.append(False, turns_back(poles))
    aligned = np.where(np.cumsum(reverses) % 2, -poles, poles)
    means, agree = _mean_around(aligned, _COURSE_STEPS)
    return np.where(agree, means, poles)


def _mean_around(poles: Array, reach: int) -> tuple[Array, Mask]:
    """The mean direction around each step, and whether the steps agree on it."""
    sums = np.array([_sum_around(axis, reach) for axis in poles])
    return _of_length_one(sums), norm(sums) > _AGREEMENT * _sum_around(
        np.ones(poles.shape[1]), reach
    )


def _are_jitter(points: Array, steps: Steps, pace: float) -> Mask:
    """Steps among others like them, which are short, keep turning back, and get nowhere."""
    arcs = steps.arcs
    turns = np.append(turns_back(steps.poles), False)
    count = _sum_around(turns, _JITTER_STEPS)
    shorter = np.minimum(arcs, np.roll(arcs, -1))
    jitter = _sum_around(turns * shorter, _JITTER_STEPS) / np.maximum(count, 1)
    numbers = np.arange(arcs.size)
    here = points[:, :-1]
    behind = points[:, np.maximum(numbers - _JITTER_STEPS, 0)]
    ahead = points[:, np.minimum(numbers + _JITTER_STEPS + 1, arcs.size)]
    gets_nowhere = np.minimum(norm(ahead - here), norm(here - behind)) < 2 * pace
    is_under_way = _sum_around(steps.are_steady, _STEADY_STEPS) > 0
    is_like_the_rest = (arcs < np.minimum(6 * jitter, 2 * pace)) & (jitter < 0.75 * pace)
    return (count >= 2) & is_like_the_rest & gets_nowhere & ~is_under_way


def _sum_around(values: Array | Mask, reach: int) -> Array:
    return np.convolve(values, np.ones(2 * reach + 1))[reach:-reach].astype(np.float64, copy=False)


def _of_length_one(vectors: Array) -> Array:
    return vectors / np.maximum(norm(vectors), np.finfo(float).tiny)
