"""From points to tracks: in order, without halts, and joined only where they were measured."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...geodesy.elementwise import Array, Mask
from ...geodesy.tracks import (
    Steps,
    Tracks,
    outside_halts,
    steps_along,
    turns_back,
    under_way,
    unit_vectors,
)
from ...host.errors import RunError
from ...host.wording import Findings, counted, length, tr
from .points import TrackPoints
from .times import SECONDS_A_DAY

NO_TRACK = tr(
    "A cloud of photons is no track, since its points lie above each other. Use a product of "
    "surface heights, such as ATL06 or ATL08."
)
_SPACINGS_A_GAP = 2.5
# A track shows its own spacing by this many steps, or by fewer that are alike.
_TELLING_STEPS = 50
_TELLING_EQUAL_STEPS = 10
# In metres. No altimeter gives surface heights that lie nearer together.
_PHOTON_SPACING = 1
# A pause is longer than a day, and than this many of the track's usual intervals.
_INTERVALS_A_PAUSE = 100


class JoiningRules(NamedTuple):
    """``spacings`` has that of each track's product in metres, or 0. ``second`` is in its times."""

    radius: float
    spacings: Sequence[float]
    second: float
    greatest_gap: float | None


class JoinedPoints(NamedTuple):
    """``spacing`` is the usual one of each point's track, in radians.

    ``ranks`` are the points' numbers as they were measured, with those that halts left out.
    ``zigzag`` is the share of the corners at which the tracks turn back.
    """

    points: TrackPoints
    tracks: Tracks
    spacing: Array
    ranks: np.ndarray
    zigzag: float

    @property
    def zigzags(self) -> bool:
        return self.zigzag > 1 / 3

    def followed_by(self, other: JoinedPoints) -> JoinedPoints:
        own, theirs, count = self.tracks, other.tracks, self.spacing.size
        tracks = Tracks(
            points=np.hstack([own.points, theirs.points]),
            passes=np.concatenate([own.passes, theirs.passes + count]),
            starts=np.concatenate([own.starts, theirs.starts + count]),
            courses=np.hstack([own.courses, theirs.courses]),
        )
        spacing = np.concatenate([self.spacing, other.spacing])
        points = self.points.followed_by(other.points)
        ranks = np.concatenate([self.ranks, other.ranks])
        return JoinedPoints(points, tracks, spacing, ranks, max(self.zigzag, other.zigzag))


class _Pass:
    """One unbroken visit of a track. ``rows`` are those of its points that count."""

    def __init__(self, track: int, rows: np.ndarray, vectors: Array) -> None:
        self.track = track
        self.rows, self.vectors = rows, vectors
        self._end = rows[-1] + 1
        self._keep(np.append(True, (vectors[:, 1:] != vectors[:, :-1]).any(axis=0)))

    @property
    def last_rows(self) -> np.ndarray:
        """For each point that counts, the last row that stands with it."""
        return np.append(self.rows[1:], self._end) - 1

    def drop_halts(self, pace: float) -> None:
        """What is left of a long halt is a shorter one."""
        while self.rows.size > 1:
            are_kept = outside_halts(self.vectors, self.steps, pace)
            if are_kept.all():
                return
            self._keep(are_kept)

    def _keep(self, are_kept: Mask) -> None:
        if not are_kept.all():
            self.rows, self.vectors = self.rows[are_kept], self.vectors[:, are_kept]
        none = np.zeros((3, 0))
        no_steps = Steps(np.zeros(0), none, none, np.zeros(0, bool))
        self.steps = steps_along(self.vectors) if self.rows.size > 1 else no_steps


def joined(
    points: TrackPoints, rules: JoiningRules, findings: Findings, poll: Callable[[], None]
) -> JoinedPoints:
    points = _in_order(points)
    by_track = [_passes_in(points, rows, rules.second) for rows in _rows_by_track(points, poll)]
    _drop_halts(by_track, rules, poll)
    for passes in by_track:
        _refuse_a_cloud(points, passes, rules.radius)
    spacings = _spacings([_arcs_of(passes) for passes in by_track], by_track, rules)
    given = None if rules.greatest_gap is None else rules.greatest_gap / rules.radius
    limits = [given or _SPACINGS_A_GAP * spacing for spacing in spacings]
    result = _assembled(points, by_track, spacings, limits, poll)
    findings.note(*_notes([rules.radius * limit for limit in limits if limit]))
    if idle := points.h.size - result.points.h.size:
        note = tr("Where a track stands still, its first point counts. That leaves out {0}.")
        findings.note(note.format(counted(idle, "point")))
    return result


def _in_order(points: TrackPoints) -> TrackPoints:
    """By track and time, and with each row once."""
    same_track = np.diff(points.track) == 0
    if (np.diff(points.track) < 0).any() or (same_track & ~(np.diff(points.time) > 0)).any():
        points = points.taken(np.lexsort((points.time, points.track)))
    # Only rows that their times do not tell apart can be the same.
    is_new_time = np.append(True, (np.diff(points.track) != 0) | (np.diff(points.time) > 0))
    is_tied = ~(is_new_time & np.append(is_new_time[1:], True))[: points.h.size]
    if not is_tied.any():
        return points
    tied = np.flatnonzero(is_tied)
    columns = np.array([points.h, points.lat, points.lon, np.cumsum(is_new_time)])[:, tied]
    order = np.lexsort(columns)
    is_copy = (np.diff(columns[:, order]) == 0).all(axis=0)
    return points.taken(np.delete(np.arange(points.h.size), tied[order[1:][is_copy]]))


def _rows_by_track(points: TrackPoints, poll: Callable[[], None]) -> Iterator[np.ndarray]:
    firsts = np.flatnonzero(np.diff(points.track, prepend=-1)).tolist()
    for first, end in zip(firsts, [*firsts[1:], points.track.size]):
        poll()
        yield np.arange(first, end)


def _passes_in(points: TrackPoints, rows: np.ndarray, second: float) -> list[_Pass]:
    """A track that comes back after a pause, as ATL11's does in each cycle, starts anew."""
    intervals = np.diff(points.time[rows])
    are_pauses = intervals > SECONDS_A_DAY * second
    if are_pauses.any():
        are_pauses &= intervals > _INTERVALS_A_PAUSE * np.median(intervals[intervals > 0])
    track = int(points.track[rows[0]])
    return [
        _Pass(track, own, unit_vectors(points.lon[own], points.lat[own]))
        for own in np.split(rows, np.flatnonzero(are_pauses) + 1)
    ]


def _drop_halts(
    by_track: Sequence[Sequence[_Pass]], rules: JoiningRules, poll: Callable[[], None]
) -> None:
    """A track's pace is the spacing of its steady steps, however long it halts."""
    steady = [np.concatenate([under_way(each.steps) for each in passes]) for passes in by_track]
    for passes, pace in zip(by_track, _spacings(steady, by_track, rules)):
        poll()
        arcs = _arcs_of(passes)
        if arcs.size:
            # With nothing to go by, only steps far shorter than the track's others are a halt.
            pace = pace or float(np.quantile(arcs, 0.75)) / 8
            for each in passes:
                each.drop_halts(pace)


def _arcs_of(passes: Sequence[_Pass]) -> Array:
    return np.concatenate([each.steps.arcs for each in passes])


def _spacings(
    arcs_by_track: Sequence[Array], by_track: Sequence[Sequence[_Pass]], rules: JoiningRules
) -> list[float]:
    """In radians, or 0. The few points that clouds leave lie further apart than they were measured.

    So a short track has its product's spacing, or else at most that of the layer's other tracks.
    """
    shown = [_spacing_shown_by(arcs) for arcs in arcs_by_track]
    widest = max(shown, default=0)
    spacings = []
    for passes, arcs, own in zip(by_track, arcs_by_track, shown):
        of_product = rules.spacings[passes[0].track] / rules.radius
        shorter = float(np.sort(arcs)[(arcs.size - 1) // 4]) if arcs.size and not own else widest
        spacings.append(own or of_product or min(shorter, widest or shorter))
    return spacings


def _spacing_shown_by(arcs: Array) -> float:
    """0 if the steps are too few to show one."""
    if arcs.size < _TELLING_EQUAL_STEPS:
        return 0
    median = float(np.median(arcs))
    equal = np.count_nonzero(np.abs(arcs - median) < 0.1 * median)
    return median if arcs.size >= _TELLING_STEPS or equal >= _TELLING_EQUAL_STEPS else 0


def _refuse_a_cloud(points: TrackPoints, passes: Sequence[_Pass], radius: float) -> None:
    """Photons lie close, and either far above each other, or several at one place and time."""
    for each in passes:
        if each.steps.arcs.size < _TELLING_STEPS:
            continue
        spacing = radius * np.median(each.steps.arcs)
        if spacing >= _PHOTON_SPACING:
            continue
        rows, lasts = each.rows, each.last_rows
        are_piles = (lasts > rows + 1) & ~(points.time[lasts] > points.time[rows])
        is_rough = np.median(np.abs(np.diff(points.h[rows]))) > spacing
        if are_piles.mean() > 0.5 or (is_rough and each.steps.are_steady.any()):
            label = points.labels[each.track]
            raise RunError(tr("The points of '{0}' look like photons. {1}").format(label, NO_TRACK))


def _assembled(
    points: TrackPoints,
    by_track: Sequence[Sequence[_Pass]],
    spacings: Sequence[float],
    limits: Sequence[float],
    poll: Callable[[], None],
) -> JoinedPoints:
    count = sum(each.rows.size for passes in by_track for each in passes)
    rows, last_rows, numbers = np.zeros((3, count), np.intp)
    vectors, courses = np.zeros((2, 3, count))
    spacing = np.zeros(count)
    is_joined = np.zeros(count, bool)
    turns = [np.zeros(0, bool)]
    first = 0
    for passes, usual, limit in zip(by_track, spacings, limits):
        poll()
        for each in passes:
            own = slice(first, first + each.rows.size)
            rows[own], last_rows[own], vectors[:, own] = each.rows, each.last_rows, each.vectors
            numbers[own], spacing[own] = first, usual
            are_near = each.steps.arcs <= limit
            is_joined[first : own.stop - 1] = are_near
            courses[:, own] = _courses_at_points(each.steps, are_near)
            turns.append(turns_back(each.steps.poles))
            first = own.stop
    kept = points.taken(rows)._replace(left=points.time[last_rows])
    corners = np.concatenate(turns)
    zigzag = float(corners.mean()) if corners.size >= _TELLING_STEPS else 0.0
    tracks = Tracks(vectors, numbers, np.flatnonzero(is_joined), courses)
    return JoinedPoints(kept, tracks, spacing, rows, zigzag)


def _courses_at_points(steps: Steps, are_joined: Mask) -> Array:
    """That of the step that leaves each point, unless only the one that arrives is a segment."""
    if not are_joined.size:
        return np.zeros((3, 1))
    numbers = np.arange(are_joined.size + 1)
    numbers[1:] -= np.append(are_joined[:-1] & ~are_joined[1:], True)
    return steps.courses[:, numbers]


def _notes(limits: Sequence[float]) -> Iterator[str]:
    if limits:
        least, most = length(min(limits)), length(max(limits))
        limit = most if least == most else tr("between {0} and {1}").format(least, most)
        note = tr("{0}: a track is broken at each gap that is wider than its limit, of {1}.")
        yield note.format(counted(len(limits), "track"), limit)
