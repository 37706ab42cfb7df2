"""The order of the rows changes no result, and nor do rows that get none.

``test_differences.py`` has the rows off a DEM and off the other track, and ``test_sampling.py`` the
order of a track's rows.
"""

import numpy as np
import pytest

from ellipsoid_tools.scripts.synthetic import atl06, glah14

from laws.scenes import NO_CHANGE, OF_TABLES, Scene
from support import close, run, table

pytestmark = pytest.mark.usefixtures("plugin")


class ShuffledScene(Scene):
    random = None

    def points(self, track=0):
        layer = super().points(track)
        if self.random is None:
            return layer
        rows = [[*each.attributes(), each.geometry().asWkt(17)] for each in layer.getFeatures()]
        rows += [[None] * len(rows[0])] * 5
        shuffled = [rows[index] for index in self.random.permutation(len(rows))]
        return table(" ".join(layer.fields().names()), shuffled, "Point")


@pytest.mark.parametrize("algorithm", [*OF_TABLES, "changeheightreference", "subtractdem"])
@pytest.mark.parametrize("seed", range(2))
def test_other_rows_of_a_table(tmp_path, algorithm, seed):
    scene = ShuffledScene(tmp_path, (10, 45), seed)
    expected = scene.outcome(algorithm, "EGM96")
    scene.random = np.random.default_rng(seed)
    found = scene.outcome(algorithm, "EGM96")
    numbers = np.sort(found.numbers[~np.isnan(found.numbers)])
    assert numbers == close(np.sort(expected.numbers), NO_CHANGE)
    assert found.warnings == expected.warnings


@pytest.mark.parametrize(
    ("target", "field"),
    [({"TARGET_ELLIPSOID": "NAD83"}, "h_grs80_free"), ({"TARGET_GEOID": "EGM96"}, "h_egm96_free")],
)
def test_the_order_of_granules(tmp_path, target, field):
    first, second, _ = Scene(tmp_path, (-105, 40), 0).tracks
    paths = [
        str(make(tmp_path / f"{make.__name__}.h5", *track, np.arange(9)))
        for make, track in ((atl06, first), (glah14, second))
    ]
    one, other = (run("readgranules", order, **target) for order in (paths, paths[::-1]))
    assert sorted(one[field]) == close(sorted(other[field]), NO_CHANGE)
