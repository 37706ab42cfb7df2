"""Crossovers of tracks over a surface whose change is known."""

import numpy as np
import pyproj
import pytest
from qgis import processing
from qgis.PyQt.QtCore import Qt

from ellipsoid_tools.scripts.synthetic import atl06, glah14

from support import Log, Run, cancelling_log, close, execute, fails, run, shapes, sql, table

pytestmark = pytest.mark.usefixtures("plugin")
ALONG = np.linspace(-1000, 1000, 20)
YEAR = 365 * 86400


def cross(layer, log=None, **parameters):
    log = log or Log()
    results = execute("findcrossovers", log, **{"INPUT": layer, "OUTPUT": "memory:", **parameters})
    return Run(results["OUTPUT"], (results["COUNT"], results["MEDIAN"], results["NMAD"]), log)


def track(centre, degrees, change=0):
    """A straight track that passes near the centre, over a tilted plane."""
    x = 30 + ALONG * np.cos(np.radians(degrees))
    y = ALONG * np.sin(np.radians(degrees))
    lon, lat = pyproj.Proj(proj="aeqd", lon_0=centre[0], lat_0=centre[1])(x, y, inverse=True)
    return lon, lat, 500 + 0.01 * x + 0.02 * y + change


def layer_of(*tracks):
    rows = [
        (name, float(h), f"Point ({lon:.12f} {lat:.12f})")
        for name, points in zip("abc", tracks)
        for lon, lat, h in zip(*points)
    ]
    return table("track:string h", rows, "Point")


def granule(make, folder, degrees, change=0, seconds=0):
    path = folder / f"{make.__name__}_{degrees}.h5"
    return str(make(path, *track((0, 0), degrees, change), seconds + np.arange(ALONG.size)))


@pytest.mark.parametrize("centre", [(10, 45), (180, -30), (0, 90), (0, -90)])
def test_a_known_change_anywhere(centre):
    result = cross(layer_of(track(centre, 20), track(centre, 80, -1.5)), HEIGHT_FIELD="h")
    assert (result["track_1"], result["track_2"], result.warned) == (["a"], ["b"], "")
    assert (result["h_1"], result["dh"]) == (close([500.3], 1e-4), close([-1.5], 1e-4))
    assert result["angle"] == close([60], 0.3) and result.counts == close((1, -1.5, 0), 1e-4)


@pytest.mark.parametrize("output", ["memory:", "out.gpkg"])
def test_the_earlier_track_comes_first(tmp_path, output):
    paths = [granule(atl06, tmp_path, 0, 2, YEAR), granule(atl06, tmp_path, 90)]
    run("readgranules", paths, OUTPUT=tmp_path / "tracks.gpkg")
    if output == "memory:":
        result = cross(tmp_path / "tracks.gpkg")
        time = result["time_1"][0].toString(Qt.DateFormat.ISODateWithMs)
        found = result["track_1"][0], time, result["dh"][0], result["days"][0]
    else:
        cross(tmp_path / "tracks.gpkg", OUTPUT=tmp_path / output)
        (found,) = sql(tmp_path / output, "SELECT track_1, time_1, dh, days FROM out")
    assert found == ("atl06_90.h5 / gt1l", "2018-01-01T00:00:09.500Z", close(2, 1e-4), close(365))


def test_another_layer_is_brought_onto_the_inputs_reference(tmp_path):
    later = run("readgranules", [granule(atl06, tmp_path, 0)]).layer
    earlier = run("readgranules", [granule(glah14, tmp_path, 90)]).layer
    result = cross(later, OTHER=earlier)
    # On the equator TOPEX lies 0.7 m inside WGS84, and the mean tide 0.06029 m above tide-free.
    assert (result["h_2"], result["dh"]) == (close([500.3], 1e-4), close([0.76029], 1e-4))
    assert "ocean tide" in result.warned


def test_a_wrong_from_is_caught(tmp_path):
    def stated(degrees, change):
        layer = layer_of(track((10, 45), degrees, change))
        pair = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": "GRS80", "HEIGHT_FIELD": "h"}
        return run("changeheightreference", layer, **pair).layer

    assert "(OTHER_GEOID)" in cross(stated(0, 0), OTHER=stated(90, -39)).warned


def test_gaps_and_repeats_are_no_crossovers():
    lon, lat, h = track((10, 45), 80)
    gapped = layer_of(track((10, 45), 20), [np.delete(each, [9, 10]) for each in (lon, lat, h)])
    result = cross(gapped, HEIGHT_FIELD="h")
    assert result.counts == (0, None, None) and "from 9.988° to 10.012° east" in result.warned
    assert cross(gapped, HEIGHT_FIELD="h", MAX_GAP=400).counts[0] == 1
    repeats = layer_of(track((10, 45), 20), track((10, 45), 23))
    assert cross(repeats, HEIGHT_FIELD="h").counts[0] == 0
    assert cross(repeats, HEIGHT_FIELD="h", MIN_ANGLE=2).counts[0] == 1


def test_a_track_in_z_may_cross_itself():
    corners = [(0, -1, 1), (0, 1, 3), (1, 0, 5), (-1, 0, 9)]
    result = cross(shapes("PointZ", *(f"PointZ ({x} {y} {z})" for x, y, z in corners)))
    assert (result["h_1"], result["h_2"], result["days"]) == (close([2]), close([7]), [None])


def test_an_empty_layer():
    assert cross(shapes("PointZ")).counts[0] == 0


def test_bad_inputs_fail_with_the_remedy(tmp_path):
    paths = [granule(atl06, tmp_path, 0), granule(glah14, tmp_path, 90)]
    mixed = run("readgranules", paths, TARGET_ELLIPSOID="ICESat-2").layer
    plain = layer_of(track((0, 0), 45))
    photons = [(0.1 * (n % 7), f"Point ({n // 3 * 6e-6} 0)") for n in range(300)]
    for message, layer, parameters in (
        ("several references.*one reference", mixed, {"HEIGHT_FIELD": "h"}),
        ("OTHER.* is unknown", mixed, {"OTHER": plain, "OTHER_HEIGHT_FIELD": "h"}),
        ("no Z.*HEIGHT_FIELD", plain, {}),
        ("not a layer of single points", shapes("LineStringZ", "LineStringZ (0 0 0, 1 1 1)"), {}),
        ("photons is no track", table("h", photons, "Point"), {"HEIGHT_FIELD": "h"}),
        ("MAX_GAP.* above 0", mixed, {"MAX_GAP": 0}),
    ):
        with fails(message):
            cross(layer, **parameters)


def test_a_cancel_leaves_nothing(tmp_path):
    with fails("cancelled"):
        layer = layer_of(track((0, 0), 0))
        cross(layer, cancelling_log(), HEIGHT_FIELD="h", OUTPUT=tmp_path / "out.gpkg")
    assert not list(tmp_path.iterdir())


def test_the_cycles_of_a_wiggling_track_do_not_cross():
    lon, lat, h = track((10, 45), 0)
    lat = lat + 1e-4 * (np.arange(lat.size) % 3)
    cycles = [[np.delete(each, skipped) for each in (lon, lat, h)] for skipped in (0, 7, 8)]
    assert cross(layer_of(*cycles), HEIGHT_FIELD="h").counts[0] == 0


@pytest.mark.parametrize(
    ("times", "dh", "warns"), [(("2021.5", "2020.5"), 2, False), (("2021.5", None), -2, True)]
)
def test_fields_in_capitals_with_numbers_as_text(times, dh, warns):
    ends = [("a", 2, "0 -1"), ("a", 2, "0 1"), ("b", 0, "-1 0"), ("b", 0, "1 0")]
    rows = [(name, times[name == "b"], f"PointZ ({xy} {z})") for name, z, xy in ends]
    result = cross(table("TRACK:string TIME:string", rows, "PointZ"))
    assert (result["dh"], "no time" in result.warned) == (close([dh]), warns)


def without_its_record(layer):
    return processing.run("native:mergevectorlayers", {"LAYERS": layer, "OUTPUT": "memory:"})[
        "OUTPUT"
    ]


def test_granules_that_a_tool_has_left_without_their_record(tmp_path):
    paths = [granule(atl06, tmp_path, 0), granule(glah14, tmp_path, 90)]
    apart = without_its_record([run("readgranules", [path]).layer for path in paths])
    assert "Read the granules together" in cross(apart, HEIGHT_FIELD="h").warned

    together = without_its_record([run("readgranules", paths, TARGET_ELLIPSOID="ICESat-2").layer])
    assert "'h_wgs84_free' has converted heights" in cross(together, HEIGHT_FIELD="h").warned
    result = cross(together, HEIGHT_FIELD="h_wgs84_free")
    assert (result["dh"], result.warned) == (close([0.7 + 0.06029], 1e-4), "")


@pytest.mark.parametrize(
    ("field", "warning", "note"),
    [
        ("time", "The times are plain numbers", ""),
        ("delta_time", "'delta_time' is not read as a time", ""),
        ("shot", "", "dh is the height of “Other layer” (OTHER) minus"),
    ],
)
def test_two_layers_without_dates_say_which_is_subtracted(field, warning, note):
    def recorded(points):
        rows = [
            (number, float(h), f"Point ({lon:.12f} {lat:.12f})")
            for number, (lon, lat, h) in enumerate(zip(*points))
        ]
        asked = {"SOURCE_ELLIPSOID": "ICESat", "TARGET_ELLIPSOID": "ICESat-2", "HEIGHT_FIELD": "h"}
        return run("changeheightreference", table(f"{field} h", rows, "Point"), **asked).layer

    result = cross(recorded(track((0, 0), 0)), OTHER=recorded(track((0, 0), 90)))
    assert warning in result.warned and bool(warning) == bool(result.warned)
    assert note in result.said


def test_two_layers_without_a_record_are_compared_by_naming_their_references():
    lon, lat, h = track((0, 0), 90)
    h[0] = -5
    first, other = layer_of(track((0, 0), 0)), layer_of((lon, lat, h / 0.3048))
    asked = {"HEIGHT_FIELD": "h", "OTHER_HEIGHT_FIELD": "h", "OTHER_UNIT": "ft"}
    asked |= {"SOURCE_ELLIPSOID": "ICESat-2", "OTHER_ELLIPSOID": "ICESat", "NODATA": -5 / 0.3048}
    result = cross(first, OTHER=other, **asked)
    assert (result["dh"], result.warned) == (close([-0.76029], 1e-4), "")
    assert "left out 1 point" in result.said


def test_the_unit_of_one_layer():
    feet = layer_of(track((0, 0), 0), track((0, 0), 90, 10))
    assert cross(feet, HEIGHT_FIELD="h", LENGTH_UNIT="ft")["dh"] == close([3.048], 1e-4)


def test_the_ocean_tide_matters_only_where_the_compared_rows_differ_in_it(tmp_path):
    paths = [granule(atl06, tmp_path, 0), granule(atl06, tmp_path, 90)]
    elsewhere = glah14(tmp_path / "far.h5", *track((20, 20), 0), np.arange(ALONG.size))
    read = run("readgranules", [*paths, str(elsewhere)], TARGET_ELLIPSOID="ICESat-2")
    assert not read.warned and not cross(read.layer).warned
    paths.append(granule(glah14, tmp_path, 45))
    read = run("readgranules", paths, TARGET_ELLIPSOID="ICESat-2")
    assert cross(read.layer).warned.count("ocean tide") == 1
