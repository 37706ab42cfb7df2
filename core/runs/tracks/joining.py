"""Points put in order along their tracks, and joined where they lie near enough."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geodesy.crossings import arcs_between, unit_vectors
from ...geodesy.elementwise import Array
from ...host.errors import RunError
from ...host.wording import Findings, counted, length, tr
from .layer import NO_TRACK, Points

_SPACINGS_A_GAP = 2.5
# A track with fewer steps than this is too short to be judged.
_TELLING_STEPS = 50
# In metres. No altimeter gives surface heights that lie nearer together.
_PHOTON_SPACING = 1


class Tracks(NamedTuple):
    """A segment runs from each of ``starts`` to the next point."""

    points: Points
    vectors: Array
    starts: np.ndarray


def joined(points: Points, radius: float, greatest_gap: float | None, findings: Findings) -> Tracks:
    points = points.taken(np.lexsort((points.time, points.track)))
    vectors = unit_vectors(points.lon, points.lat)
    steps = radius * arcs_between(vectors[:, :-1], vectors[:, 1:])
    _refuse_a_cloud(points, steps)
    # A point that repeats its neighbour's position adds no segment.
    is_new = np.ones(points.lon.size, bool)
    is_new[1:] = (steps > 0) | (np.diff(points.track) != 0)
    points, vectors, steps = points.taken(is_new), vectors[:, is_new], steps[is_new[1:]]
    is_joined = np.zeros(steps.size, bool)
    gaps = []
    for own in _steps_by_track(points):
        gaps.append(greatest_gap or _SPACINGS_A_GAP * float(np.median(steps[own])))
        is_joined[own] = steps[own] <= gaps[-1]
    if gaps:
        least, most = length(min(gaps)), length(max(gaps))
        limit = most if least == most else tr("between {0} and {1}").format(least, most)
        note = tr(
            "A track is broken at each gap that is wider than its limit. For the {0}, that is {1}."
        )
        findings.note(note.format(counted(len(gaps), "track"), limit))
    starts = np.flatnonzero(is_joined)
    findings.warn(*_zigzag_warnings(vectors, starts))
    return Tracks(points, vectors, starts)


def together(layers: Sequence[Tracks]) -> Tracks:
    """The tracks of one layer, or of two after each other."""
    if len(layers) == 1:
        return layers[0]
    first, second = layers
    one, other = first.points, second.points
    points = Points(
        lon=np.concatenate([one.lon, other.lon]),
        lat=np.concatenate([one.lat, other.lat]),
        h=np.concatenate([one.h, other.h]),
        time=np.concatenate([one.time, other.time]),
        track=np.concatenate([one.track, other.track + len(one.labels)]),
        ocean_tide=np.concatenate([one.ocean_tide, other.ocean_tide]),
        labels=[*one.labels, *other.labels],
    )
    starts = np.concatenate([first.starts, second.starts + one.lon.size])
    return Tracks(points, np.hstack([first.vectors, second.vectors]), starts)


def _steps_by_track(points: Points) -> list[slice]:
    """For each track that has any. Step i leads from point i to the next."""
    firsts = np.flatnonzero(np.diff(points.track, prepend=-1)).tolist()
    ends = [*firsts[1:], points.track.size]
    return [slice(first, end - 1) for first, end in zip(firsts, ends) if end - first > 1]


def _refuse_a_cloud(points: Points, steps: Array) -> None:
    for own in _steps_by_track(points):
        if own.stop - own.start < _TELLING_STEPS:
            continue
        spacing = np.median(steps[own])
        heights = points.h[own.start : own.stop + 1]
        if spacing < _PHOTON_SPACING and np.median(np.abs(np.diff(heights))) > spacing:
            label = points.labels[points.track[own.start]]
            raise RunError(tr("The points of '{0}' look like photons. {1}").format(label, NO_TRACK))


def _zigzag_warnings(vectors: Array, starts: np.ndarray) -> list[str]:
    corners = starts[1:][np.diff(starts) == 1]
    corners = corners[:: corners.size // 10_000 + 1]
    before = vectors[:, corners] - vectors[:, corners - 1]
    after = vectors[:, corners + 1] - vectors[:, corners]
    turns_back = (before * after).sum(axis=0) < 0
    if corners.size < _TELLING_STEPS or turns_back.mean() < 1 / 3:
        return []
    warning = tr(
        "The points zigzag, so they may be a cloud, or several tracks that are taken for one. "
        "Their crossings would mean nothing. Check [TRACK_FIELDS] and [TIME_FIELD]."
    )
    return [warning]
