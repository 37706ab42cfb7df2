"""Where tracks run side by side on a sphere: for each point, its foot on an earlier track.

Segments are listed in the cells of a lattice, each cell's in the order of time. A point goes
through its own cell's list and stops at the first visit that suits it, so a thousand cycles of one
track cost no more a point than two.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np

from .elementwise import Array, Mask
from .tracks import Tracks, are_parallel, bulge_of, dot, norm, poles_of, share_points

_POINTS_AT_ONCE = 100_000
# In radians: a tenth of a millimetre on the Earth. Nearer points are one.
_SAME_POINT = 1.6e-11
# They spread the three numbers of a cell over one. Cells that share it only share a list.
_MIXERS = np.array([[1], [2**21 + 1], [2**42 + 2**20 + 1]], np.int64)


class Visits(NamedTuple):
    """When each point is visited, and which visit is the partner of a later one.

    A foot is earlier than a point if it comes more than ``separation`` before it. Of those, the
    partner is the latest if ``takes_latest``, and else the earliest. Times that lie within
    ``one_visit`` of each other count as one, and then the nearest foot is taken.
    """

    arrival: Array
    departure: Array
    separation: float
    one_visit: float
    takes_latest: bool


class Repeats(NamedTuple):
    """Each of the ``later`` points has its foot at an ``earlier`` place, ``arc`` radians away."""

    earlier: Array
    later: np.ndarray
    arc: Array


class _SegmentCells:
    """Segments by cell. ``size`` is no less than any side of their boxes."""

    def __init__(
        self, low: Array, high: Array, size: float, report: Callable[[float], None]
    ) -> None:
        self._size = size
        first, last = self._cells(low), self._cells(high)
        keys, segments = [], []
        for corner in product((False, True), repeat=3):
            is_far = np.array(corner)
            reaching = np.flatnonzero((first[is_far] != last[is_far]).all(axis=0))
            cells = np.where(is_far[:, np.newaxis], last[:, reaching], first[:, reaching])
            keys.append((cells * _MIXERS).sum(axis=0))
            segments.append(reaching)
        self._count = low.shape[1]
        report(0)
        self._keys, numbers = np.unique(np.concatenate(keys), return_inverse=True)
        self._entries = np.sort(numbers * self._count + np.concatenate(segments))
        self.segments = self._entries % self._count

    def lists_for(self, points: Array, limits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where in ``segments`` each point's list starts and ends, of those before its limit."""
        keys = (self._cells(points) * _MIXERS).sum(axis=0)
        numbers = np.minimum(np.searchsorted(self._keys, keys), self._keys.size - 1)
        origins = numbers * self._count
        ends = origins + np.where(self._keys[numbers] == keys, limits, 0)
        return np.searchsorted(self._entries, origins), np.searchsorted(self._entries, ends)

    def _cells(self, points: Array) -> np.ndarray:
        return np.floor(points / self._size).astype(np.int64)


class _Search:
    """It keeps the best foot that each point has found so far."""

    def __init__(self, tracks: Tracks, visits: Visits, reach: Array, angle: float) -> None:
        self._tracks, self._visits, self._reach, self._angle = tracks, visits, reach, angle
        count = tracks.passes.size
        # Where the segment from each point ends. At a point that starts none, it has no length.
        self.ends = np.arange(count)
        self.ends[tracks.starts] += 1
        self._chords = tracks.points[:, self.ends] - tracks.points
        self.lengths = norm(self._chords)
        self._chords /= np.maximum(self.lengths, _SAME_POINT)
        # Whether another point may be at the same place. It spares most points a closer look.
        _, numbers, counts = np.unique(tracks.points[0], return_inverse=True, return_counts=True)
        self._may_be_shared = counts[numbers] > 1
        # The smaller its rank, the better a visit suits.
        self._ranks = -visits.arrival if visits.takes_latest else visits.arrival
        self._best_rank = np.full(count, np.inf)
        self._arc = np.full(count, np.inf)
        self._place = np.full(count, np.nan)

    def found(self) -> Repeats:
        later = np.flatnonzero(~np.isnan(self._place))
        return Repeats(self._place[later], later, self._arc[later])

    def among(self, starts: np.ndarray, later: np.ndarray, report: Callable[[float], None]) -> None:
        """Of segments of about one size."""
        points, arrival = self._tracks.points, self._visits.arrival
        starts = starts[np.argsort(arrival[starts], kind="stable")]
        start, end = points[:, starts], points[:, self.ends[starts]]
        margin = self._reach[starts] + bulge_of(self.lengths[starts]) + _SAME_POINT
        low, high = np.minimum(start, end) - margin, np.maximum(start, end) + margin
        report(0)
        lattice = _SegmentCells(low, high, 2 * float((high - low).max()), report)
        report(0)
        listed, times = starts[lattice.segments], arrival[starts]
        for first in range(0, later.size, _POINTS_AT_ONCE):
            some = later[first : first + _POINTS_AT_ONCE]
            limits = np.searchsorted(times, arrival[some] - self._visits.separation)
            lists = lattice.lists_for(points[:, some], limits)
            self._go_through(listed, some, *lists, lambda done=first: report(done / later.size))

    def _go_through(
        self,
        listed: np.ndarray,
        later: np.ndarray,
        firsts: np.ndarray,
        ends: np.ndarray,
        poll: Callable[..., None],
    ) -> None:
        """Each round tries the next segment abreast of each point that may find a better one."""
        entries, step = (ends - 1, -1) if self._visits.takes_latest else (firsts, 1)
        left = ends - firsts
        goes_on = left > 0
        while goes_on.any():
            poll()
            later, entries, left = later[goes_on], entries[goes_on], left[goes_on]
            # The few points that find nothing for long look further ahead at once.
            width = min(_POINTS_AT_ONCE // later.size, int(left.max()))
            offsets = np.minimum(np.arange(width), left[:, np.newaxis] - 1)
            coming = listed[entries[:, np.newaxis] + step * offsets]
            are_abreast = self._are_abreast(later[:, np.newaxis], coming)
            has_one = are_abreast.any(axis=1)
            passed = np.where(has_one, are_abreast.argmax(axis=1), offsets[:, -1])
            starts = listed[entries + step * passed]
            may_suit = self._ranks[starts] <= self._best_rank[later] + self._visits.one_visit
            self._try(later[has_one & may_suit], starts[has_one & may_suit])
            entries, left = entries + step * (passed + 1), left - passed - 1
            goes_on = may_suit & (left > 0)

    def _ahead(self, later: np.ndarray, starts: np.ndarray) -> Array:
        """How far along each segment the foot of a point lies."""
        axes = zip(self._tracks.points, self._chords)
        x, y, z = ((axis[later] - axis[starts]) * chord[starts] for axis, chord in axes)
        return x + y + z

    def _are_abreast(self, later: np.ndarray, starts: np.ndarray) -> Mask:
        ahead = self._ahead(later, starts)
        return (ahead >= -_SAME_POINT) & (ahead <= self.lengths[starts] + _SAME_POINT)

    def _try(self, later: np.ndarray, starts: np.ndarray) -> None:
        visits = self._visits
        share, arc, is_on_a_point = self._feet(later, starts)
        departure = visits.departure[starts]
        time = departure + share * (visits.arrival[self.ends[starts]] - departure)
        time = np.where(share == 0, visits.arrival[starts], time)
        is_earlier = time < visits.arrival[later] - visits.separation
        ranks = self._ranks[starts]
        is_better = (ranks < self._best_rank[later] - visits.one_visit) | (arc < self._arc[later])
        suits = is_earlier & is_better & (arc <= self._reach[starts])
        suits[suits] = self._run_together(later[suits], starts[suits], is_on_a_point[suits])
        is_between = suits & ~is_on_a_point & self._may_be_shared[starts]
        suits[is_between] = ~self._share_points(later[is_between], starts[is_between])
        later = later[suits]
        self._place[later] = (starts + share)[suits]
        self._arc[later] = arc[suits]
        self._best_rank[later] = np.minimum(self._best_rank[later], ranks[suits])

    def _feet(self, later: np.ndarray, starts: np.ndarray) -> tuple[Array, Array, Mask]:
        """The share of the segment, the arc to it, and whether the point is one of its ends."""
        points = self._tracks.points
        point, start, end = points[:, later], points[:, starts], points[:, self.ends[starts]]
        at_start, at_end = norm(point - start) < _SAME_POINT, norm(point - end) < _SAME_POINT
        lengths = self.lengths[starts]
        share = np.clip(self._ahead(later, starts) / np.maximum(lengths, _SAME_POINT), 0, 1)
        share = np.where(at_start, 0, np.where(at_end, 1, share))
        across = np.abs(dot(point - start, poles_of(start, end)))
        arc = np.where(at_start | at_end, 0, np.where(lengths > 0, across, np.inf))
        return share, arc, at_start | at_end

    def _run_together(self, later: np.ndarray, starts: np.ndarray, is_on_a_point: Mask) -> Mask:
        """By their courses, by their own segments, or by passing through the same points."""
        tracks = self._tracks
        own_course, other_course = tracks.courses[:, later], tracks.courses[:, starts]
        together = are_parallel(own_course, other_course, self._angle)
        rest = np.flatnonzero(~together)
        own, other = self._direction_at(later[rest]), self._direction_at(starts[rest])
        together[rest] = are_parallel(own, other, self._angle)
        rest = np.flatnonzero(~together & is_on_a_point)
        is_alone = norm(own_course[:, rest]) * norm(other_course[:, rest]) == 0
        together[rest] = is_alone | self._share_points(later[rest], starts[rest])
        return together

    def _share_points(self, later: np.ndarray, starts: np.ndarray) -> Mask:
        if not later.size:
            return np.zeros(0, bool)
        return share_points(later, starts, self._tracks, np.full(later.size, _SAME_POINT))

    def _direction_at(self, indices: np.ndarray) -> Array:
        """That of the segment that leaves each point, or else of the one that arrives."""
        before = np.maximum(indices - 1, 0)
        only_arrives = (self.ends[indices] == indices) & (self.ends[before] == indices)
        starts = np.where(only_arrives, before, indices)
        return poles_of(self._tracks.points[:, starts], self._tracks.points[:, self.ends[starts]])


def find_repeats(
    tracks: Tracks,
    visits: Visits,
    reach: Array,
    angle: float,
    may_be_earlier: Mask,
    may_be_later: Mask,
    report: Callable[[float], None] = lambda share: None,
) -> Repeats:
    """The points whose foot lies on an earlier segment, within the ``reach`` of its first point.

    The two tracks must meet at under ``angle`` degrees. Or else they pass through the same points,
    and then they pair only there. ``report`` is told which share of the search is done, and may
    raise to stop it.
    """
    search = _Search(tracks, visits, reach, angle)
    has_time = ~np.isnan(visits.arrival)
    only_ends_one = np.zeros(has_time.size, bool)
    only_ends_one[tracks.starts + 1] = True
    only_ends_one[tracks.starts] = False
    starts = np.flatnonzero(may_be_earlier & has_time & ~only_ends_one)
    later = np.flatnonzero(may_be_later & has_time)
    # Segments of very different sizes get lattices of their own.
    sides = search.lengths[starts] + 2 * reach[starts] + _SAME_POINT
    classes = (np.log2(sides.max(initial=0) / sides) // 2).astype(np.intp)
    in_use = np.flatnonzero(np.bincount(classes)).tolist()
    for done, each in enumerate(in_use):

        def report_class(share: float, done: int = done) -> None:
            report((done + share) / len(in_use))

        search.among(starts[classes == each], later, report_class)
    return search.found()
