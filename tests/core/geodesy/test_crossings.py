"""The search for crossings, and the statistics of differences."""

import numpy as np
import pytest

from ellipsoid_tools.core.geodesy.crossings import find_crossings
from ellipsoid_tools.core.geodesy.statistics import robust_statistics
from ellipsoid_tools.core.geodesy.tracks import Tracks, poles_of, unit_vectors


def tracks_of(points, starts):
    courses = poles_of(points, np.roll(points, -1, axis=1))
    return Tracks(points, np.zeros(points.shape[1], int), starts, courses)


def by_brute_force(points, starts):
    """Two arcs cross if each has the other's ends on opposite sides, in one sense of turning."""
    found = set()
    for i in starts:
        for j in starts[starts > i + 1]:
            a, b, c, d = points.T[[i, i + 1, j, j + 1]]
            turns = np.linalg.det([[a, c, b], [c, b, d], [b, d, a], [d, a, c]])
            if abs(np.sign(turns).sum()) == 4:
                found.add((i, j))
    return found


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("split", [None, 60])
def test_the_search_agrees_with_brute_force(seed, split):
    random = np.random.default_rng(seed)
    centre = [(0, 0, 1), (-1, 0, 0), random.normal(size=3)][seed % 3]
    steps = random.normal(size=(3, 130)) * random.choice([0.002, 0.02, 0.2], 130)
    points = np.reshape(centre, (3, 1)) + 0.3 * np.sin(steps.cumsum(axis=1) * 4)
    points /= np.linalg.norm(points, axis=0)
    starts = np.flatnonzero((random.random(129) < 0.9) & (np.arange(129) != 59))
    expected = {(i, j) for i, j in by_brute_force(points, starts) if not split or i < split <= j}
    found = find_crossings(tracks_of(points, starts), split=split)
    assert expected and len(found.first) == len(expected)
    assert set(zip(found.first.astype(int), found.second.astype(int))) == expected


def test_a_crossing_on_vertices_counts_once():
    points = unit_vectors(np.array([9, 10, 11, 10, 10, 10]), np.array([0, 0, 0, -1, 0, 1]))
    found = find_crossings(tracks_of(points, np.array([0, 1, 3, 4])))
    assert np.ravel(found) == pytest.approx([1, 4, 10, 0, 90])


def test_no_segments():
    assert not find_crossings(tracks_of(np.zeros((3, 0)), np.zeros(0, int))).lon.size


def test_statistics_ignore_a_blunder_and_a_gap():
    found = robust_statistics(np.array([1, 2, 3, 4, 1e6, np.nan]))
    assert found[:3] == pytest.approx((5, 3, 1.4826))
    assert robust_statistics(np.array([1.0, 2, 6]))[3:] == pytest.approx((3, 7**0.5))
