"""A column that is no part of the position or the height changes no result."""

import numpy as np
import pytest

from laws.scenes import EVERY_ALGORITHM, Scene
from support import close, refer, table, write

pytestmark = pytest.mark.usefixtures("plugin")
WITH_FIELDS = [each for each in EVERY_ALGORITHM if "raster" not in each]
WITH_FIELDS = [each for each in WITH_FIELDS if each not in ("compareellipsoids", "readgranules")]
STRANGERS = {
    "industrial": "S N",
    "S/N": "S N",
    "indigena": "S",
    "wind": "N S E W NW",
    "aspect": "N S",
    "id": "1.1 1.2",
    "count": "5 17 30",
    "note": "north,side",
}


class SceneWithStrangers(Scene):
    random = None

    def points(self, track=0):
        layer = super().points(track)
        fields = layer.fields().names()
        rows = [[*each.attributes(), each.geometry().asWkt(17)] for each in layer.getFeatures()]
        for name, cells in STRANGERS.items() if self.random else ():
            place = self.random.integers(4)
            fields.insert(place, f"{name}:string")
            for row in rows:
                row.insert(place, str(self.random.choice(cells.split())))
        return table(" ".join(fields), rows, "Point")


@pytest.mark.parametrize("algorithm", WITH_FIELDS)
@pytest.mark.parametrize("seed", range(3))
def test_other_columns_change_nothing(tmp_path, algorithm, seed):
    scene = SceneWithStrangers(tmp_path, (10, 45), seed)
    expected = scene.outcome(algorithm, "EGM96")
    scene.random = np.random.default_rng(seed)
    found = scene.outcome(algorithm, "EGM96")
    assert np.sort(found.numbers) == close(np.sort(expected.numbers))
    assert found.warnings == expected.warnings


def heights(folder, text, **parameters):
    asked = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_GEOID": "EGM96", **parameters}
    return refer(write(folder, text), **asked)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("lon,lat,industrial,h", "100.2,37.5,S,800"),
        ("lon,lat,h,S/N", "100.2,37.5,800,S"),
        ("wind,lon,lat,aspect,h", "W,100.2,37.5,S,800"),
        ("id,wind,lon,lat,aspect,h", "1,W,100.2,37.5,S,800"),
        ("lon,lat,lat_min,lat_sec,activo,h", "100.2,37,30,0,S,800"),
    ],
)
def test_letters_that_nothing_ties_to_an_angle_are_not_read(tmp_path, header, row):
    expected = heights(tmp_path, "lon,lat,h\n100.2,37.5,800")["h_egm96"]
    assert heights(tmp_path, f"{header}\n{row}")["h_egm96"] == close(expected)


def test_a_townships_letters_draw_a_warning_that_names_the_switch(tmp_path):
    expected = heights(tmp_path, "lat,lon,h\n37.5,-100.2,800")["h_egm96"]
    text = "lat,lon,h,Township,NS,Range,EW\n37.5,-100.2,800,30,S,27,W"
    assert "JOIN_ANGLE_CELLS" in heights(tmp_path, text).warned
    alone = heights(tmp_path, text, JOIN_ANGLE_CELLS=False)
    assert (alone["h_egm96"], alone.warned) == (close(expected), "")


def test_without_the_switch_only_the_chosen_field_is_read(tmp_path):
    expected = heights(tmp_path, "lat,lon,h\n37,100,800")["h_egm96"]
    text = "lat,lat_min,NS,lon,lon_min,EW,h\n37,30,S,100,12,W,800"
    alone = heights(tmp_path, text, JOIN_ANGLE_CELLS=False)
    assert (alone["h_egm96"], alone.warned) == (close(expected), "")
