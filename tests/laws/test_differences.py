"""A difference depends neither on which side is first, nor on the road, nor on other rows."""

from typing import NamedTuple

import numpy as np
import pyproj
import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsFeature

from ellipsoid_tools.core.host.compat import TEXT, new_field

from laws.scenes import NO_CHANGE, Scene
from support import Log, close, column, egm96, execute, raster, refer, run, table

pytestmark = pytest.mark.usefixtures("plugin")
HAWAII, SVALBARD, SAN_JUAN = (-155.4, 19.6), (15.6, 78.2), (-66.1, 18.45)
# Above a geoid, interpolating along a track may change dh by millimetres.
ALONG_A_GEOID = 2e-3
# A place, and a conversion of ICESat-2's heights there.
ROADS = {
    "another mission": (SVALBARD, {"TARGET_ELLIPSOID": "ICESat"}),
    "feet": (SVALBARD, {"TARGET_ELLIPSOID": "TOPEX", "OUTPUT_UNIT": "us-ft"}),
    "a frame": (SAN_JUAN, {"TARGET_ELLIPSOID": "NAD83(2011)"}),
    "a frame at an epoch": (SAN_JUAN, {"TARGET_ELLIPSOID": "NAD83(2011)", "EPOCH": 1995}),
    "a plate": (HAWAII, {"TARGET_ELLIPSOID": "NAD83"}),
    "EGM96": (HAWAII, {"TARGET_GEOID": "EGM96"}),
    "bilinear": (HAWAII, {"TARGET_GEOID": "EGM96", "INTERPOLATION": "bilinear"}),
    "a grid's tide": (SVALBARD, {"TARGET_GEOID": "EGM96", "GEOID_TIDE": "mean-tide"}),
    "mean tide": (SVALBARD, {"TARGET_GEOID": "EGM96", "TARGET_TIDE": "mean-tide"}),
    "a grid's frame": (SAN_JUAN, {"TARGET_GEOID": "own", "GEOID_ELLIPSOID": "NAD83(2011)"}),
    "all at once": (
        SAN_JUAN,
        {
            "TARGET_GEOID": "own",
            "GEOID_ELLIPSOID": "NAD83(2011)",
            "GEOID_TIDE": "zero-tide",
            "INTERPOLATION": "spline",
            "EPOCH": 2003,
            "OUTPUT_UNIT": "ft",
        },
    ),
}
every_road = pytest.mark.parametrize("road", ROADS)


class Roads:
    """A scene's tracks and DEM, as they came or converted by one road."""

    def __init__(self, folder, road):
        place, self.asked = ROADS[road]
        seed = list(ROADS).index(road)
        self.scene = Scene(folder, place, seed)
        if self.asked.get("TARGET_GEOID") == "own":
            lon, lat = place
            nodes = egm96(lon, lat) + np.random.default_rng(seed).uniform(-1, 1, (8, 8))
            path = raster(folder / "own.tif", nodes, (lon - 4.3, 1, 0, lat + 4.3, 0, -1))
            self.asked = {**self.asked, "TARGET_GEOID": path}

    def track(self, number, is_converted, **more):
        asked = {"SOURCE_ELLIPSOID": "ICESat-2", "REPLACE": True}
        asked |= {**self.asked, **more} if is_converted else {}
        return refer(self.scene.points(number), **asked).layer

    def dem(self, is_converted):
        output = self.scene.new_file(".tif")
        asked = {"SOURCE_ELLIPSOID": "ICESat-2", **(self.asked if is_converted else {})}
        execute("changerasterheightreference", INPUT=self.scene.dem(), OUTPUT=output, **asked)
        return output


class Pairing(NamedTuple):
    """An algorithm, and the number of the scene's track that it pairs with the first."""

    algorithm: str
    partner: int

    def dh(self, first, other, **parameters):
        asked = {"INPUT": first, "OTHER": other, "OUTPUT": "memory:", **parameters}
        dh = column(execute(self.algorithm, log := Log(), **asked)["OUTPUT"], "dh")
        assert dh and not log.warnings
        return np.array(dh)


PAIRINGS = Pairing("findcrossovers", 1), Pairing("comparerepeats", 2)
every_pairing = pytest.mark.parametrize("pairing", PAIRINGS, ids=lambda each: each.algorithm)
crossed = PAIRINGS[0].dh


def in_year(layer, year):
    """With times, by which the later of two repeats is the same whichever layer is first."""
    layer.dataProvider().addAttributes([new_field("time", TEXT)])
    layer.updateFields()
    index = layer.fields().indexOf("time")
    times = {
        each.id(): {index: f"{year}-01-01T00:00:{each.id():02}"} for each in layer.getFeatures()
    }
    layer.dataProvider().changeAttributeValues(times)
    return layer


def minus(points, dem, **parameters):
    result = run("subtractdem", points, DEM=dem, **parameters)
    assert not result.warned
    return result["dh"]


@every_pairing
@every_road
def test_side_only_the_sign_depends_on_which_layer_is_first(tmp_path, road, pairing):
    roads = Roads(tmp_path, road)
    one = in_year(roads.track(0, True), 2019)
    other = in_year(roads.track(pairing.partner, False), 2021)
    # Repeats lie some metres apart, where a geoid's height differs.
    is_apart = pairing.algorithm == "comparerepeats" and "TARGET_GEOID" in roads.asked
    tolerance = ALONG_A_GEOID if is_apart else NO_CHANGE
    assert pairing.dh(one, other) == close(pairing.dh(other, one), tolerance)
    bias = pairing.dh(one, other, ORDER="layers")
    assert bias == close(-pairing.dh(other, one, ORDER="layers"), tolerance)


@every_pairing
@every_road
def test_road_of_tracks(tmp_path, road, pairing):
    roads = Roads(tmp_path, road)
    expected = pairing.dh(roads.track(0, False), roads.track(pairing.partner, False))
    tolerance = ALONG_A_GEOID if "TARGET_GEOID" in roads.asked else NO_CHANGE
    for first, second in ((True, False), (False, True), (True, True)):
        dh = pairing.dh(roads.track(0, first), roads.track(pairing.partner, second))
        assert dh == close(expected, tolerance)
    later = roads.track(pairing.partner, True, EPOCH=2030)
    assert pairing.dh(roads.track(0, True), later) == close(expected, tolerance)


@every_road
def test_road_of_points_minus_a_dem(tmp_path, road):
    roads = Roads(tmp_path, road)
    expected = minus(roads.track(0, False), roads.dem(False))
    tolerance = ALONG_A_GEOID if "TARGET_GEOID" in roads.asked else NO_CHANGE
    for points, dem in ((True, False), (False, True), (True, True)):
        assert minus(roads.track(0, points), roads.dem(dem)) == close(expected, tolerance)


@pytest.mark.parametrize("source", ["ICESat-2", "NAD83(2011)"])
@pytest.mark.parametrize("target", [{"TARGET_ELLIPSOID": "NAD83(2011)"}, {"TARGET_GEOID": "EGM96"}])
def test_road_the_positions_stay_in_the_frame_that_they_came_in(tmp_path, source, target):
    scene = Scene(tmp_path, SAN_JUAN, 0)
    corner = SAN_JUAN[0] - 0.02, 0.005, 0, SAN_JUAN[1] + 0.02, 0, -0.005
    dem = raster(tmp_path / "a.tif", scene.cells * 30, corner, "EPSG:6318")
    asked = {"SOURCE_ELLIPSOID": source, "REPLACE": True}
    as_they_came, converted = (refer(scene.points(), **asked, **each) for each in ({}, target))
    expected = minus(as_they_came.layer, dem, DEM_ELLIPSOID="NAD83(2011)")
    assert minus(converted.layer, dem, DEM_ELLIPSOID="NAD83(2011)") == close(expected, NO_CHANGE)


def with_rows_elsewhere(layer, random):
    """Most of its rows are then far away, and some of those come first. Its own are in order."""
    own = list(layer.getFeatures())
    far = table("lon lat h x y z colat r", [], "Point")
    strangers = []
    for lon, lat in random.uniform((-120, 30), (-80, 45), (40, 2)).tolist():
        row = table(
            "lon lat h x y z colat r", [(lon, lat, 1, *[0] * 5, f"Point ({lon} {lat})")], "Point"
        )
        strangers.append(QgsFeature(next(row.getFeatures())))
    far.dataProvider().addFeatures([*strangers[:30], *own, *strangers[30:]])
    return far


@pytest.mark.parametrize(
    ("place", "crs", "reference"),
    [
        (HAWAII, "EPSG:4269", {"DEM_ELLIPSOID": "NAD83"}),
        (HAWAII, "EPSG:4269", {"DEM_GEOID": "EGM96", "DEM_TIDE": "tide-free"}),
        (SAN_JUAN, "EPSG:6318", {"DEM_GEOID": "GEOID18"}),
        ((174.8, -41.3), "EPSG:4272", {"DEM_ELLIPSOID": "ICESat-2"}),
        ((149.1, -35.3), "EPSG:4283", {"DEM_ELLIPSOID": "GDA94"}),
    ],
)
def test_other_rows_off_the_dem_change_nothing(tmp_path, profile, place, crs, reference):
    scene, random = Scene(tmp_path, place, 1), np.random.default_rng(1)
    lon, lat = place
    raster(profile / "us_noaa_g2018p0.tif", np.full((4, 4), -43), (-68, 1, 0, 20, 0, -1), 6319)
    dem = raster(
        tmp_path / "a.tif", scene.cells * 30, (lon - 0.02, 0.005, 0, lat + 0.02, 0, -0.005), crs
    )
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "HEIGHT_FIELD": "h", **reference}
    expected = minus(scene.points(), dem, **asked)
    among_others = minus(with_rows_elsewhere(scene.points(), random), dem, **asked)
    assert among_others[30:-10] == close(expected, NO_CHANGE)


@every_pairing
def test_other_rows_without_a_partner_change_no_pair(tmp_path, pairing):
    scene, random = Scene(tmp_path, HAWAII, 2), np.random.default_rng(2)
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "OTHER_ELLIPSOID": "NAD83", "MAX_GAP": 1000}
    asked |= {"MAX_DISTANCE": 100}
    asked |= {"HEIGHT_FIELD": "h", "OTHER_HEIGHT_FIELD": "h"}
    numbers = 0, pairing.partner
    expected = pairing.dh(*map(scene.points, numbers), **asked)
    layers = (with_rows_elsewhere(scene.points(number), random) for number in numbers)
    assert pairing.dh(*layers, **asked) == close(expected, NO_CHANGE)


@pytest.mark.parametrize("algorithm", ["changeheightreference", "subtractdem"])
def test_other_rows_their_order_changes_nothing(tmp_path, algorithm):
    """NAD83 has a version for each plate, of which one is used for all rows."""
    random = np.random.default_rng(3)
    rows = [(*place, 100) for place in [HAWAII] * 4 + [SAN_JUAN] * 3]
    dem = raster(tmp_path / "a.tif", np.zeros((180, 360)))
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "TARGET_ELLIPSOID": "NAD83", "DEM_ELLIPSOID": "NAD83"}
    asked |= {"LONGITUDE_FIELD": "lon", "LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h", "DEM": dem}
    found = set()
    for _ in range(6):
        result = run(algorithm, table("lon lat h", random.permutation(rows).tolist()), **asked)
        assert "several plates" in result.warned
        found.add(tuple(sorted(np.round(result[result.names[-1]], 6))))
    assert len(found) == 1


def test_a_track_on_another_datum_crosses_where_it_lies(tmp_path):
    scene = Scene(tmp_path, (139.7, 35.7), 4)
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "OTHER_ELLIPSOID": "ICESat-2"}
    asked |= {"HEIGHT_FIELD": "h", "OTHER_HEIGHT_FIELD": "h"}
    expected = crossed(scene.points(0), scene.points(1), **asked)
    lon, lat, h = scene.tracks[1]
    scene.tracks[1] = (
        *pyproj.Transformer.from_crs(4326, 4301, always_xy=True).transform(lon, lat),
        h,
    )
    on_tokyo = scene.points(1)
    on_tokyo.setCrs(QgsCoordinateReferenceSystem("EPSG:4301"))
    assert crossed(scene.points(0), on_tokyo, **asked) == close(expected, 0.005)
