"""A halt or a row that occurs twice changes no difference, and a gap is never bridged."""

import numpy as np
import pytest
from surveys import DAY, compared, line, survey

from ellipsoid_tools.scripts.synthetic import atl06

from laws.scenes import NO_CHANGE
from support import close, run

pytestmark = pytest.mark.usefixtures("plugin")
every_algorithm = pytest.mark.parametrize("algorithm", ["findcrossovers", "comparerepeats"])
every_seed = pytest.mark.parametrize("seed", range(4))


def grid_of_lines(random, spacing=2.0):
    """Three lines, a repeat of each, and three that cross them, over rough ground."""
    tracks = {}
    for number in range(3):
        offset = spacing * (15 * number + random.uniform(10, 11))
        tracks[f"east {number}"] = line((0, offset), 0, 60, spacing)
        tracks[f"again {number}"] = line((0.3 * spacing, offset + 0.2 * spacing), 0, 60, spacing)
        tracks[f"north {number}"] = line((offset, 0), 88, 60, spacing)
    for day, points in enumerate(tracks.values()):
        points[:, 2] += random.normal(0, 0.5, 60)
        points[:, 3] += day * DAY
    return tracks


def with_a_halt(points, row, count, jitter, random, wanders=False):
    halt = np.repeat(points[row : row + 1], count, axis=0)
    noise = random.normal(0, jitter, (count, 2))
    halt[:, :2] += noise.cumsum(axis=0) / count**0.5 if wanders else noise
    halt[:, 2] += random.normal(0, 0.02, count) if count > 3 else 0
    halt[:, 3] += 0.1 * np.arange(1, count + 1)
    return np.vstack(
        [points[: row + 1], halt, points[row + 1 :] + np.array([0, 0, 0, 0.1 * count])]
    )


def differences(algorithm, tracks, **form):
    result = compared(algorithm, survey(tracks, **form))
    assert not result.warned
    return sorted(result["dh"])


@every_algorithm
@every_seed
@pytest.mark.parametrize("time", ["dates", "none"])
def test_halts_change_nothing(algorithm, seed, time):
    random = np.random.default_rng(seed)
    tracks = grid_of_lines(random)
    expected = differences(algorithm, tracks, time=time)
    for name, points in tracks.items():
        for row in sorted(random.choice(60, 3, replace=False), reverse=True):
            count, jitter = random.choice([1, 2, 30, 300]), random.choice([0, 0.01, 0.05])
            points = with_a_halt(points, row, count, jitter, random)
        tracks[name] = points
    assert expected and differences(algorithm, tracks, time=time) == close(expected, NO_CHANGE)


@every_seed
@pytest.mark.parametrize(("jitter", "wanders"), [(0.005, False), (0.025, False), (0.03, True)])
def test_twenty_minutes_at_ten_hertz_on_foot(seed, jitter, wanders):
    random = np.random.default_rng(seed)
    tracks = grid_of_lines(random, spacing=0.13)
    for points in tracks.values():
        points[:, 2] = 100 + points[:, 3] // DAY
    expected = differences("findcrossovers", tracks)
    tracks["east 0"] = with_a_halt(tracks["east 0"], 50, 12_000, jitter, random, wanders)
    assert differences("findcrossovers", tracks) == close(expected, NO_CHANGE)


@every_seed
@pytest.mark.parametrize("reach", [0.05, 1])
def test_a_halt_of_a_receiver_that_smooths_its_positions(seed, reach):
    random = np.random.default_rng(seed)
    tracks = {"a": line((0, 0), 0, 700, 1.5), "b": line((200, -45), 90, 60, 1.5, 101, DAY)}
    tracks["a"] = with_a_halt(tracks["a"], 350, 600, 0, random)
    for axis in (0, 1):
        drift = np.convolve(random.normal(0, reach, 600), np.hanning(30) / 3, "same")
        tracks["a"][351:951, axis] += drift
    assert differences("findcrossovers", tracks) == close([1], NO_CHANGE)


@every_algorithm
@every_seed
@pytest.mark.parametrize("time", ["dates", "none"])
def test_rows_that_occur_twice_change_nothing(algorithm, seed, time):
    random = np.random.default_rng(seed)
    tracks = grid_of_lines(random)
    expected = differences(algorithm, tracks, time=time)
    twice = {
        name: np.vstack([rows, random.permutation(rows)[:40]]) for name, rows in tracks.items()
    }
    assert differences(algorithm, twice, time=time) == close(expected, NO_CHANGE)


@every_algorithm
@every_seed
def test_the_order_of_rows_with_times_changes_nothing(algorithm, seed):
    random = np.random.default_rng(seed)
    tracks = grid_of_lines(random)
    shuffled = {name: random.permutation(tracks[name]) for name in random.permutation(list(tracks))}
    shuffled = {str(name): rows for name, rows in shuffled.items()}
    assert differences(algorithm, shuffled) == close(differences(algorithm, tracks), NO_CHANGE)


@every_algorithm
@every_seed
def test_a_track_is_never_joined_across_a_gap(algorithm, seed):
    random = np.random.default_rng(seed)
    tracks = grid_of_lines(random)
    whole = np.array(differences(algorithm, tracks))
    for name in ("east 0", "east 1", "north 2"):
        # Runs of three or more points go, and as little as one point is left between them.
        gaps = random.integers(3, 12, 20)
        kept = np.cumsum(np.where(random.random(20) < 0.7, gaps + 1, 1))
        tracks[name] = tracks[name][kept[kept < 60]]
    for dh in compared(algorithm, survey(tracks))["dh"]:
        assert np.abs(whole - dh).min() < NO_CHANGE


def test_a_product_knows_its_spacing(tmp_path):
    far, middle = np.array([-0.02, -0.01, 0.01, 0.02]), np.zeros(4)
    paths = [
        str(atl06(tmp_path / name, *position, [1] * 4, np.arange(4)))
        for name, position in (("a.h5", (far, middle)), ("b.h5", (middle, far)))
    ]
    layer = run("readgranules", paths, TARGET_GEOID="EGM96").layer
    assert compared("findcrossovers", layer, HEIGHT_FIELD="").counts["COUNT"] == 0
    assert compared("findcrossovers", layer, MAX_GAP=3000).counts["COUNT"] == 1
