"""Where tracks cross on a sphere. Segments are arcs, so no pole or meridian is special.

Neighbouring segments are boxed in pairs, those boxes in pairs again, and so on. The search goes
down that tree, and follows only pairs of boxes that overlap. A box also bounds its segments'
courses, so the many repeats of one track are passed over as a whole.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .elementwise import Array, Mask
from .tracks import (
    Tracks,
    arcs_between,
    are_parallel,
    bulge_of,
    cross,
    degrees_of,
    dot,
    neighbours,
    norm,
    share_points,
)

_PAIRS_AT_ONCE = 50_000
# As a share of a segment. A crossing on a vertex is found from both sides, and then counted once.
_SLACK = 1e-7
_DIGITS_OF_ONE_CROSSING = 5
# Of a course's two poles, the one on this side is boxed. It is chosen to suit no usual track.
_ONE_SIDE = np.array([0.6, 0.5, 0.62])


class Crossings(NamedTuple):
    """Each lies at two places along the points: 7.25 is a quarter of the way from point 7 to 8.

    ``first`` is the lower place. ``angle`` is the acute one between the tracks, in degrees.
    """

    first: Array
    second: Array
    lon: Array
    lat: Array
    angle: Array


class _Boxes(NamedTuple):
    """The corners of each box, with three rows for the positions and three for the courses."""

    low: Array
    high: Array


def find_crossings(
    tracks: Tracks,
    least_angle: float = 0,
    split: int | None = None,
    report: Callable[[float], None] = lambda share: None,
    keep: Callable[[Crossings], Mask | slice] = lambda some: slice(None),
) -> Crossings:
    """Repeats are left out, unless the ``least_angle`` is 0.

    Those are tracks whose segments or whose courses meet at under that angle, and tracks that run
    through the same points. Such a track wiggles, and so seems to cross its repeats.

    With a ``split``, only a segment before that point and one after it can cross. ``report`` is
    told which share of the search is done, and ``keep`` chooses among the crossings as they are
    found. Both may raise to stop the search.
    """
    points, starts, courses = tracks.points, tracks.starts, tracks.courses
    found = [np.zeros((5, 0))]
    segment_split = None if split is None else int(np.searchsorted(starts, split))
    for first, second in _overlapping(_tree(tracks), segment_split, least_angle, report):
        first, second = starts[first], starts[second]
        may_cross = second - first > 1
        may_cross &= ~are_parallel(courses[:, first], courses[:, second], least_angle)
        table = _crossings_of(points, first[may_cross], second[may_cross], least_angle)
        if table.size:
            table = table[:, ~_are_repeats(Crossings(*table), tracks, least_angle)]
            found.append(table[:, keep(Crossings(*table))])
    table = np.hstack(found)
    first_place, second_place = table[:2].round(_DIGITS_OF_ONE_CROSSING)
    _, distinct = np.unique(first_place + 1j * second_place, return_index=True)
    return Crossings(*table[:, distinct])


def _are_repeats(crossings: Crossings, tracks: Tracks, least_angle: float) -> Mask:
    """Tracks that do cross at the least angle part too quickly to share two points."""
    first, second = (np.floor(places).astype(np.intp) for places in crossings[:2])
    spacing = np.minimum(_spacing_at(first, tracks), _spacing_at(second, tracks))
    return share_points(first, second, tracks, spacing * np.sin(np.radians(least_angle)) / 4)


def _spacing_at(starts: np.ndarray, tracks: Tracks) -> Array:
    """To the nearer neighbour in the pass."""
    points, passes = tracks.points, tracks.passes
    spacing = np.full(starts.size, np.inf)
    for others, is_neighbour in neighbours(starts, passes, (-1, 1)):
        distance = norm(points[:, others] - points[:, starts])
        spacing = np.where(is_neighbour, np.minimum(spacing, distance), spacing)
    return spacing


def _tree(tracks: Tracks) -> list[_Boxes]:
    """From the segments' own boxes up to one box for all. Lower levels are of even length."""
    start, end = tracks.points[:, tracks.starts], tracks.points[:, tracks.starts + 1]
    bulge = bulge_of(norm(end - start)) + 1e-12
    courses = tracks.courses[:, tracks.starts]
    courses = np.where(dot(_ONE_SIDE, courses) < 0, -courses, courses)
    boxes = _Boxes(
        np.vstack([np.minimum(start, end) - bulge, courses]),
        np.vstack([np.maximum(start, end) + bulge, courses]),
    )
    levels = []
    while boxes.low.shape[1] > 1:
        if boxes.low.shape[1] % 2:
            nowhere = np.full((6, 1), np.inf)
            boxes = _Boxes(np.hstack([boxes.low, nowhere]), np.hstack([boxes.high, -nowhere]))
        levels.append(boxes)
        low, high = boxes
        boxes = _Boxes(
            np.minimum(low[:, ::2], low[:, 1::2]), np.maximum(high[:, ::2], high[:, 1::2])
        )
    return [*levels, boxes]


def _overlapping(
    levels: list[_Boxes], split: int | None, least_angle: float, report: Callable[[float], None]
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The pairs of segments whose boxes overlap, a limited number at a time."""
    root = np.zeros(levels[-1].low.shape[1], np.intp)
    waiting = [(len(levels) - 1, root, root, 1.0)]
    done = 0.0
    while waiting:
        report(done)
        level, first, second, share = waiting.pop()
        if level == 0 or not first.size:
            done += share
            yield first, second
        elif first.size > _PAIRS_AT_ONCE:
            for half in (slice(first.size // 2), slice(first.size // 2, None)):
                waiting.append((level, first[half], second[half], share / 2))
        else:
            children = _overlapping_children(levels[level - 1], first, second, least_angle)
            waiting.append((level - 1, *_across(split, level - 1, *children), share))


def _overlapping_children(
    boxes: _Boxes, first: np.ndarray, second: np.ndarray, least_angle: float
) -> tuple[np.ndarray, np.ndarray]:
    first = (2 * first[:, np.newaxis] + [0, 0, 1, 1]).ravel()
    second = (2 * second[:, np.newaxis] + [0, 1, 0, 1]).ravel()
    keep = first <= second
    for low, high in zip(boxes.low[:3], boxes.high[:3]):
        first, second = first[keep], second[keep]
        keep = (low[first] <= high[second]) & (low[second] <= high[first])
    first, second = first[keep], second[keep]
    widest = [
        np.maximum(high[first] - low[second], high[second] - low[first])
        for low, high in zip(boxes.low[3:], boxes.high[3:])
    ]
    keep = norm(np.array(widest)) >= 2 * np.sin(np.radians(least_angle) / 2)
    return first[keep], second[keep]


def _across(
    split: int | None, level: int, first: np.ndarray, second: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The pairs of boxes that hold a segment before the split and one after it."""
    if split is None:
        return first, second
    keep = (first << level < split) & ((second + 1) << level > split)
    return first[keep], second[keep]


def _crossings_of(
    points: Array, first: np.ndarray, second: np.ndarray, least_angle: float
) -> Array:
    """A row for each of the parts of ``Crossings``."""
    a, b = points[:, first], points[:, second]
    a_step, b_step = points[:, first + 1] - a, points[:, second + 1] - b
    a_pole, b_pole = cross(a, a_step), cross(b, b_step)
    with np.errstate(all="ignore"):
        # How far along each chord it meets the plane of the other's great circle.
        on_a = dot(b_pole, b - a) / dot(b_pole, a_step)
        on_b = dot(a_pole, a - b) / dot(a_pole, b_step)
        point, same_point = a + on_a * a_step, b + on_b * b_step
        is_on_both = np.maximum(np.abs(on_a - 0.5), np.abs(on_b - 0.5)) <= 0.5 + _SLACK
        sine = norm(cross(a_pole, b_pole))
        angle = np.degrees(np.arctan2(sine, np.abs(dot(a_pole, b_pole))))
        # Two great circles also meet on the far side of the sphere.
        found = is_on_both & (dot(point, same_point) > 0) & (angle >= max(least_angle, 1e-6))
    point = point[:, found] / norm(point[:, found])
    return np.array(
        [
            _place_of(point, points, first[found]),
            _place_of(point, points, second[found]),
            *degrees_of(point),
            angle[found],
        ]
    )


def _place_of(point: Array, points: Array, starts: np.ndarray) -> Array:
    start, end = points[:, starts], points[:, starts + 1]
    return starts + np.minimum(arcs_between(start, point) / arcs_between(start, end), 1)
