"""Where tracks cross on a sphere. Segments are arcs, so no pole or meridian is special.

Neighbouring segments are boxed in pairs, those boxes in pairs again, and so on. The search goes
down that tree, and follows only pairs of boxes that overlap.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .elementwise import Array

_PAIRS_AT_ONCE = 50_000
# As a share of a segment. A crossing on a vertex is found from both sides, and then counted once.
_SLACK = 1e-7
_DIGITS_OF_ONE_CROSSING = 5
# A repeat is looked for this many points before and after a segment.
_NEIGHBOURS = 4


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
    """The corners of each box, with a row for each of the three axes."""

    low: Array
    high: Array


def unit_vectors(lon: Array, lat: Array) -> Array:
    """With a row for each of the three axes."""
    lon, lat = np.radians(lon), np.radians(lat)
    return np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def arcs_between(start: Array, end: Array) -> Array:
    """In radians."""
    return 2 * np.arcsin(np.minimum(_length(end - start) / 2, 1))


def along(values: Array, places: Array) -> Array:
    """The values of the points, interpolated linearly at places along them."""
    before = np.floor(places).astype(np.intp)
    share = places - before
    after = np.where(share > 0, before + 1, before)
    return values[before] + share * (values[after] - values[before])


def find_crossings(
    points: Array,
    starts: np.ndarray,
    least_angle: float = 0,
    split: int | None = None,
    report: Callable[[float], None] = lambda share: None,
) -> Crossings:
    """Of the segments from each of ``starts``, in rising order, to the next of the unit vectors.

    With a ``split``, only a segment before that point and one after it can cross. ``report`` is
    told which share of the search is done, and may raise to stop it.
    """
    found = [np.zeros((5, 0))]
    segment_split = None if split is None else int(np.searchsorted(starts, split))
    for first, second in _overlapping(_tree(points, starts), segment_split, report):
        first, second = starts[first], starts[second]
        are_apart = second - first > 1
        found.append(_crossings_of(points, first[are_apart], second[are_apart], least_angle))
    table = np.hstack(found)
    _, distinct = np.unique(table[:2].round(_DIGITS_OF_ONE_CROSSING), axis=1, return_index=True)
    return Crossings(*table[:, distinct])


def without_repeats(
    crossings: Crossings, points: Array, tracks: np.ndarray, least_angle: float
) -> Crossings:
    """Less those where both tracks run through the same points, as the cycles of a repeat do.

    Such a track wiggles, and so seems to cross its repeats. Tracks that do cross at the least angle
    part too quickly to share two points. ``tracks`` gives each point's track.
    """
    first, second = (np.floor(places).astype(np.intp) for places in crossings[:2])
    spacing = np.minimum(*(_spacing_at(starts, points, tracks) for starts in (first, second)))
    near = spacing * np.sin(np.radians(least_angle)) / 4
    shared = np.zeros(first.size, np.intp)
    around_second = list(_neighbours(second, tracks))
    for own, is_own in _neighbours(first, tracks):
        is_shared = np.zeros(first.size, bool)
        for other, is_other in around_second:
            is_near = _length(points[:, own] - points[:, other]) < near
            is_shared |= is_near & is_other & (own != other)
        shared += is_shared & is_own
    is_repeat = shared >= 2
    # A cycle with few points has long segments, whose ends lie beyond the other's neighbours.
    is_repeat |= _has_its_ends_on(first, tracks[second], points, tracks)
    is_repeat |= _has_its_ends_on(second, tracks[first], points, tracks)
    is_kept = ~is_repeat | (least_angle == 0)
    return Crossings(*(part[is_kept] for part in crossings))


def _has_its_ends_on(
    starts: np.ndarray, other_tracks: np.ndarray, points: Array, tracks: np.ndarray
) -> np.ndarray:
    """Whether the other track has a point of its own just at each end of a segment."""
    ends = np.array([starts, np.minimum(starts + 1, tracks.size - 1)])
    keys = points[0] + np.pi * points[1] + np.e * points[2]
    at_an_end = np.isin(keys, keys[ends])
    visits = Counter(zip(keys[at_an_end].tolist(), tracks[at_an_end].tolist()))
    found = np.ones(starts.size, bool)
    for end in ends:
        counts = [visits[visit] for visit in zip(keys[end].tolist(), other_tracks.tolist())]
        found &= np.array(counts, np.intp) > (tracks[end] == other_tracks)
    return found


def _neighbours(starts: np.ndarray, tracks: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The points around some segments, and whether they are of the same track."""
    for offset in range(-_NEIGHBOURS, _NEIGHBOURS + 2):
        indices = np.clip(starts + offset, 0, tracks.size - 1)
        yield indices, (indices == starts + offset) & (tracks[indices] == tracks[starts])


def _spacing_at(starts: np.ndarray, points: Array, tracks: np.ndarray) -> Array:
    """To the nearer neighbour on the track."""
    spacing = np.full(starts.size, np.inf)
    for offset in (-1, 1):
        others = np.clip(starts + offset, 0, tracks.size - 1)
        is_neighbour = (others != starts) & (tracks[others] == tracks[starts])
        distance = _length(points[:, others] - points[:, starts])
        spacing = np.where(is_neighbour, np.minimum(spacing, distance), spacing)
    return spacing


def _tree(points: Array, starts: np.ndarray) -> list[_Boxes]:
    """From the segments' own boxes up to one box for all. Lower levels are of even length."""
    start, end = points[:, starts], points[:, starts + 1]
    # An arc bulges beyond its chord by less than this.
    bulge = _length(end - start) ** 2 / 4 + 1e-12
    boxes = _Boxes(np.minimum(start, end) - bulge, np.maximum(start, end) + bulge)
    levels = []
    while boxes.low.shape[1] > 1:
        if boxes.low.shape[1] % 2:
            nowhere = np.full((3, 1), np.inf)
            boxes = _Boxes(np.hstack([boxes.low, nowhere]), np.hstack([boxes.high, -nowhere]))
        levels.append(boxes)
        low, high = boxes
        boxes = _Boxes(
            np.minimum(low[:, ::2], low[:, 1::2]), np.maximum(high[:, ::2], high[:, 1::2])
        )
    return [*levels, boxes]


def _overlapping(
    levels: list[_Boxes], split: int | None, report: Callable[[float], None]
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
            children = _overlapping_children(levels[level - 1], first, second)
            waiting.append((level - 1, *_across(split, level - 1, *children), share))


def _overlapping_children(
    boxes: _Boxes, first: np.ndarray, second: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    first = (2 * first[:, np.newaxis] + [0, 0, 1, 1]).ravel()
    second = (2 * second[:, np.newaxis] + [0, 1, 0, 1]).ravel()
    keep = first <= second
    for low, high in zip(boxes.low, boxes.high):
        first, second = first[keep], second[keep]
        keep = (low[first] <= high[second]) & (low[second] <= high[first])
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
    a_pole, b_pole = np.cross(a, a_step, axis=0), np.cross(b, b_step, axis=0)
    with np.errstate(all="ignore"):
        # How far along each chord it meets the plane of the other's great circle.
        on_a = _dot(b_pole, b - a) / _dot(b_pole, a_step)
        on_b = _dot(a_pole, a - b) / _dot(a_pole, b_step)
        point, same_point = a + on_a * a_step, b + on_b * b_step
        is_on_both = np.maximum(np.abs(on_a - 0.5), np.abs(on_b - 0.5)) <= 0.5 + _SLACK
        sine = _length(np.cross(a_pole, b_pole, axis=0))
        angle = np.degrees(np.arctan2(sine, np.abs(_dot(a_pole, b_pole))))
        # Two great circles also meet on the far side of the sphere.
        found = is_on_both & (_dot(point, same_point) > 0) & (angle >= max(least_angle, 1e-6))
    point = point[:, found] / _length(point[:, found])
    x, y, z = point
    return np.array(
        [
            _place_of(point, points, first[found]),
            _place_of(point, points, second[found]),
            np.degrees(np.arctan2(y, x)),
            np.degrees(np.arctan2(z, np.hypot(x, y))),
            angle[found],
        ]
    )


def _place_of(point: Array, points: Array, starts: np.ndarray) -> Array:
    start, end = points[:, starts], points[:, starts + 1]
    return starts + np.minimum(arcs_between(start, point) / arcs_between(start, end), 1)


def _dot(first: Array, second: Array) -> Array:
    return (first * second).sum(axis=0)


def _length(vectors: Array) -> Array:
    return np.sqrt(_dot(vectors, vectors))
