"""The pairs of visits that are compared: where tracks cross, or where they run side by side."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...conversions.differences.track_options import MAX_DAYS, MAX_DISTANCE, MAX_GAP, MIN_ANGLE
from ...conversions.option_kinds import Settings
from ...geodesy.crossings import Crossings, find_crossings
from ...geodesy.elementwise import Array, Mask
from ...geodesy.repeats import Visits, find_repeats
from ...geodesy.tracks import along, arcs_between
from ...geodesy.trigonometry import east
from ...host.errors import RunError
from ...host.wording import named, tr
from .joining import JoinedPoints
from .times import MILLISECONDS_A_DAY

# They take about 2 GB.
MOST_CROSSINGS = 5_000_000
_USUAL_LEAST_ANGLE = 5
# Within one layer, visits that lie nearer in time are the beams of one pass.
_SECONDS_A_PASS = 600
_STEPS_ACROSS_A_DRIFT = 4


class PairLimits(NamedTuple):
    """In metres, degrees and days. None leaves it to the tracks, or sets no limit."""

    gap: float | None
    angle: float
    distance: float | None
    days: float | None


class PairSearch(NamedTuple):
    """The second layer's points start at ``split``. ``second`` is in the unit of the times."""

    joined: JoinedPoints
    split: int | None
    limits: PairLimits
    radius: float
    second: float
    report: Callable[[float], None]


class Pairs(NamedTuple):
    """Two places along the points, of which the ``first`` is the first layer's or track's.

    ``measure`` is the angle in degrees, or the distance in metres.
    """

    first: Array
    second: Array
    lon: Array
    lat: Array
    measure: Array


def limits_in(settings: Settings) -> PairLimits:
    for option in (MAX_GAP, MAX_DISTANCE):
        if (metres := settings[option]) is not None and not 0 < metres < np.inf:
            problem = tr("{0} must be above 0. Give metres, or leave it empty.")
            raise RunError(problem.format(named(option.name)))
    angle, days = settings[MIN_ANGLE], settings[MAX_DAYS]
    if angle is not None and not 0 <= angle <= 90:
        raise RunError(tr("[MIN_ANGLE] must be from 0 to 90. Give degrees, or leave it empty."))
    if days is not None and not days >= 0:
        raise RunError(tr("[MAX_DAYS] must not be below 0. Give days, or leave it empty."))
    angle = _USUAL_LEAST_ANGLE if angle is None else angle
    return PairLimits(settings[MAX_GAP], angle, settings[MAX_DISTANCE], days)


def crossing_pairs(search: PairSearch) -> Pairs:
    joined = search.joined
    # Tracks that zigzag cross each other without end, and to no purpose.
    most = min(MOST_CROSSINGS, max(joined.spacing.size, 10_000) if joined.zigzags else np.inf)
    count = 0

    def keep(some: Crossings) -> Mask:
        nonlocal count
        are_kept = _are_near_in_time(search, some.first, some.second)
        are_kept &= ~_are_drift(some, joined)
        count += int(np.count_nonzero(are_kept))
        if count > most:
            raise RunError(_too_many_crossings(int(most), joined.zigzags))
        return are_kept

    found = find_crossings(joined.tracks, search.limits.angle, search.split, search.report, keep)
    return Pairs(*found)


def repeating_pairs(search: PairSearch) -> Pairs:
    joined, limits = search.joined, search.limits
    reach = joined.spacing
    if limits.distance is not None:
        reach = np.full(reach.size, min(limits.distance / search.radius, 1))
    roles = _roles(search)
    parts = []
    for done, (visits, are_earlier, are_later) in enumerate(roles):

        def report(share: float, done: int = done) -> None:
            search.report((done + share) / len(roles))

        parts.append(
            find_repeats(joined.tracks, visits, reach, limits.angle, are_earlier, are_later, report)
        )
    earlier, later, arc = map(np.concatenate, zip(*parts))
    kept = np.flatnonzero(_are_near_in_time(search, earlier, later))
    kept = kept[np.argsort(later[kept], kind="stable")]
    earlier, later = earlier[kept], later[kept]
    return Pairs(
        first=np.minimum(earlier, later),
        second=np.maximum(earlier, later),
        lon=east(joined.points.lon[later]),
        lat=joined.points.lat[later],
        measure=search.radius * arc[kept],
    )


def _roles(search: PairSearch) -> list[tuple[Visits, Mask, Mask]]:
    """For each search: the order of the visits, and which points may be the earlier and later."""
    points, split = search.joined.points, search.split
    is_other = np.arange(points.h.size) >= (split or 0)
    by_layer = [points.time] if split is None else [points.time[:split], points.time[split:]]
    if any(np.isnan(times).all() for times in by_layer):
        turn = points.track.astype(float)
        in_turn = Visits(turn, turn, separation=0, one_visit=0, takes_latest=split is not None)
        return [(in_turn, is_other if split is None else ~is_other, is_other)]
    a_pass = _SECONDS_A_PASS * search.second
    if split is None:
        return [(Visits(points.time, points.left, a_pass, a_pass, False), is_other, is_other)]
    # Plain numbers may be years. At one and the same time, the other layer counts as the later.
    one_visit = a_pass if search.second > 1 else 0
    instant = float(np.spacing(np.nanmax(np.abs(points.time)))) * 4
    visits = Visits(points.time, points.left, instant, one_visit, takes_latest=True)
    return [
        (visits._replace(separation=-instant), ~is_other, is_other),
        (visits, is_other, ~is_other),
    ]


def _are_drift(crossings: Crossings, joined: JoinedPoints) -> Mask:
    """Whether a pass crosses itself in a loop that is small, and has too many points for its size.

    A receiver that smooths its positions drifts so at a halt, in steps as steady as a walk's.
    """
    points, passes = joined.tracks.points, joined.tracks.passes
    start, end = crossings.first.astype(np.intp), crossings.second.astype(np.intp)
    # Simple fractions of a loop of several laps would all lie at its start.
    shares = np.sqrt([0.02, 0.15, 0.3, 0.7])
    on_the_loop = [(start + share * (end - start)).astype(np.intp) for share in shares]
    width = np.max([arcs_between(points[:, start], points[:, at]) for at in on_the_loop], axis=0)
    # At the usual pace, a loop is about a third as wide as it is long.
    steps = joined.ranks[end] - joined.ranks[start]
    is_small = width < joined.spacing[start] * np.minimum(steps / 8, _STEPS_ACROSS_A_DRIFT)
    return is_small & (passes[start] == passes[end])


def _are_near_in_time(search: PairSearch, first: Array, second: Array) -> Mask:
    if search.limits.days is None:
        return np.ones(first.size, bool)
    points = search.joined.points
    one, other = (along(points.time, places, points.left) for places in (first, second))
    return np.abs(other - one) <= search.limits.days * MILLISECONDS_A_DAY


def _too_many_crossings(most: int, zigzags: bool) -> str:
    if zigzags:
        return tr(
            "The points zigzag, and cross more than {0:,} times. Probably several tracks are taken "
            "for one, or the points are out of order. Check [TRACK_FIELDS] and [TIME_FIELD]."
        ).format(most)
    return tr(
        "The tracks cross more than {0:,} times, which is the limit. Probably many cycles of the "
        "same tracks cross each other. Set [MAX_DAYS], or take a smaller area or fewer cycles."
    ).format(most)
