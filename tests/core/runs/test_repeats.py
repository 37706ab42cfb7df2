"""Tracks that run side by side."""

import numpy as np
import pytest
from surveys import DAY, compared, line, survey

from support import cancelling_log, close, fails

pytestmark = pytest.mark.usefixtures("plugin")


def repeats(*layers, **parameters):
    return compared("comparerepeats", *layers, **parameters)


def cycle(north, h, days, first=0, count=12):
    return line((20 * first, north), 0, count, 20, h, days * DAY)


def random_tracks(random):
    """Straight ones, in two bundles that cross, each with a gap. Some run backwards."""
    tracks = {}
    for number, day in enumerate(random.permutation(14)):
        degrees = random.choice([0, 40]) + random.uniform(-2, 2)
        points = line((0, 0), degrees, 60, 20, seconds=50.0 * day * DAY)
        points[:, :2] += random.uniform(-40, 40, 2) - points[30, :2]
        points[:, :2] = points[:: random.choice([1, -1]), :2]
        points[:, 2] = random.normal(100, 1, 60)
        tracks[str(number)] = np.delete(points, random.integers(55) + np.arange(4), axis=0)
    return tracks


def by_brute_force(tracks, others, pick):
    """On the plane: each point against every segment of every earlier track."""
    found = []
    for name, later in tracks.items():
        own = later[-1, :2] - later[0, :2]
        for point in later:
            feet = []
            for earlier in (rows for each, rows in others.items() if each != name):
                start, step = earlier[:-1], np.diff(earlier, axis=0)
                lengths = np.hypot(*step[:, :2].T)
                share = ((point - start) * step)[:, :2].sum(axis=1) / lengths**2
                foot = start + share[:, np.newaxis] * step
                distance = np.hypot(*(point - foot)[:, :2].T)
                cosine = np.abs(step[:, :2] @ own) / lengths / np.hypot(*own)
                suits = (share >= 0) & (share <= 1) & (lengths < 50) & (distance <= 20)
                suits &= (cosine > np.cos(np.radians(5))) & (foot[:, 3] < point[3])
                feet += zip(foot[suits, 3], point[2] - foot[suits, 2], distance[suits])
            if feet:
                found.append(pick(feet)[1:])
    return found


@pytest.mark.parametrize("centre", [(10, 45), (180, -30), (0, 90), (77, -89.999)])
@pytest.mark.parametrize("seed", range(2))
def test_the_search_agrees_with_brute_force(centre, seed):
    tracks = random_tracks(np.random.default_rng([seed, abs(centre[0])]))
    one, other = (dict(list(tracks.items())[first::2]) for first in (0, 1))
    for layers, expected in (
        ([tracks], by_brute_force(tracks, tracks, min)),
        ([one, other], by_brute_force(one, other, max) + by_brute_force(other, one, max)),
    ):
        result = repeats(*(survey(each, centre) for each in layers))
        found = np.sort([result["dh"], result["distance"]])
        assert len(expected) > 100
        np.testing.assert_allclose(found, np.sort(np.transpose(expected)), atol=1e-4)


def test_a_track_that_comes_back_pairs_point_by_point_with_its_first_visit():
    cycles = [cycle(0, 100 - number, 91 * number) for number in range(3)]
    for points in cycles:
        points[:, 1] += 4 * (np.arange(12) % 3)
    cycles[0] = np.delete(cycles[0], [3, 7, 8, 10], axis=0)
    result = repeats(survey({"pt1": np.vstack(cycles)}))
    assert sorted(result["dh"]) == close([-2] * 8 + [-1] * 12) and set(result["distance"]) == {0}
    assert result["rate"] == close([-365.25 / 91] * 20, 1e-5) and not result.warned


def test_the_beams_of_one_pass_are_no_repeats():
    beams = {"left": cycle(0, 100, 0), "right": cycle(10, 101, 0.001)}
    assert "No tracks run side by side" in repeats(survey(beams)).warned
    assert repeats(survey(beams, time="none"))["dh"] == close([1] * 12)
    later = repeats(survey({**beams, "later": cycle(8, 90, 100)}))
    assert (later["dh"], later["distance"]) == (close([-11] * 12), close([2] * 12, 1e-6))


def test_without_times_the_other_layer_is_the_later():
    layers = survey({"a": cycle(0, 100, 9)}, time="none"), survey({"b": cycle(3, 99, 0, 6)})
    assert repeats(*layers, ORDER="layers")["dh"] == close([-1] * 6)


def test_two_identical_layers_pair_once():
    assert repeats(*(survey({"a": cycle(0, 100, 0)}) for _ in range(2)))["dh"] == close([0] * 12)


def test_the_distance_is_limited_and_told():
    layer = survey({"a": cycle(0, 100, 0), "b": cycle(30, 99, 100, 0.5, 11)})
    assert repeats(layer).counts["COUNT"] == 0
    result = repeats(layer, MAX_DISTANCE=40)
    assert result["distance"] == close([30] * 11, 1e-6) and "up to 30 m apart" in result.said
    assert repeats(layer, MAX_DISTANCE=40, MAX_DAYS=99).counts["COUNT"] == 0
    with fails("MAX_DISTANCE.* above 0"):
        repeats(layer, MAX_DISTANCE=-1)


def test_tracks_that_cross_at_a_shared_point_are_no_repeats():
    tracks = {"a": cycle(0, 1, 0, -5), "b": line((0, -100), 90, 12, 20, 2, 100 * DAY)}
    tracks["b"][5, :2] = 0
    assert repeats(survey(tracks)).counts["COUNT"] == 0


def test_crossovers_point_to_repeats():
    layer = survey({"a": cycle(0, 100, 0), "b": cycle(3, 99, 100)})
    assert "'Repeat tracks'" in compared("findcrossovers", layer).warned


def test_an_empty_layer_and_a_cancel(tmp_path):
    assert repeats(survey({})).counts["COUNT"] == 0
    with fails("cancelled"):
        repeats(survey({"a": cycle(0, 1, 0)}), log=cancelling_log(), OUTPUT=tmp_path / "a.gpkg")
    assert not list(tmp_path.iterdir())
