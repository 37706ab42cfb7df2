"""Any chain of exact changes of ellipsoid and of coordinates ends at the same X, Y and Z.

A step names only the fields that it must. Its ellipsoid and its latitudes come from the record.
"""

import numpy as np
import pyproj
import pytest

from laws.scenes import NO_CHANGE
from support import run, table

pytestmark = pytest.mark.usefixtures("plugin")
ELLIPSOIDS = {
    "TOPEX": "+a=6378136.3 +rf=298.257",
    "WGS84": "+ellps=WGS84",
    "Clarke1866": "+ellps=clrk66",
    "International1924": "+ellps=intl",
}


class Traveller:
    """Seeded points in one of several forms, which steps take from ellipsoid to ellipsoid."""

    def __init__(self, form, seed, folder):
        self.random, self.folder = np.random.default_rng(seed), folder
        self.ellipsoid = self.any_ellipsoid()
        lon, lat, h = self.random.uniform([-180, -89, -100], [180, 89, 5000], (4, 3)).T.tolist()
        cart = pyproj.Transformer.from_pipeline(f"+proj=cart {ELLIPSOIDS[self.ellipsoid]}")
        self.expected = np.array(cart.transform(lon, lat, h))
        self.warnings = []
        self.fields = {}
        if form == "table":
            self.layer = table("x y z", list(zip(lon, lat, h)))
            self.fields = {"LONGITUDE_FIELD": "x", "LATITUDE_FIELD": "y", "HEIGHT_FIELD": "z"}
        elif form == "points":
            rows = [(z, f"Point ({x!r} {y!r})") for x, y, z in zip(lon, lat, h)]
            self.layer, self.fields = table("z", rows, "Point"), {"HEIGHT_FIELD": "z"}
        else:
            rows = [(0, f"PointZ ({x!r} {y!r} {z!r})") for x, y, z in zip(lon, lat, h)]
            self.layer = table("n", rows, "PointZ")
        self.first = {"ELLIPSOID": self.ellipsoid, "SOURCE_ELLIPSOID": self.ellipsoid}

    def any_ellipsoid(self, but=""):
        return str(self.random.choice([name for name in ELLIPSOIDS if name != but]))

    def step(self, algorithm, **parameters):
        """The names of the fields that it has added."""
        before = self.layer.fields().names()
        if self.random.random() < 0.3:
            parameters["OUTPUT"] = self.folder / f"{len(list(self.folder.iterdir()))}.gpkg"
        result = run(algorithm, self.layer, **{**self.first, **parameters})
        self.layer, self.first = result.layer, {}
        self.warnings += [each for each in result.log.warnings if "classic datums" not in each]
        return [name for name in result.names if name not in (*before, "fid")]

    def go_on_with(self, height, latitude=""):
        self.fields = {**self.fields, "HEIGHT_FIELD": height, "LATITUDE_FIELD": latitude}

    def change(self, algorithm, **parameters):
        source, self.ellipsoid = self.ellipsoid, self.any_ellipsoid(but=self.ellipsoid)
        if algorithm == "changeellipsoid":  # which always wants its source
            parameters["SOURCE_ELLIPSOID"] = source
        added = self.step(algorithm, **self.fields, TARGET_ELLIPSOID=self.ellipsoid, **parameters)
        height = self.fields.get("HEIGHT_FIELD", "")
        if added and height:
            height = next(name for name in added if name.startswith("h_"))
        has_new_latitude = any(name.startswith("lat_") for name in added)
        self.go_on_with(height, "" if has_new_latitude else self.fields.get("LATITUDE_FIELD"))

    def by_way_of(self, system, *parameters):
        added = self.step(f"geodeticto{system}", **self.fields)
        self.come_back(system, dict(zip(parameters, added)))

    def come_back(self, system, fields):
        self.ellipsoid = self.any_ellipsoid()
        _, _, height = self.step(f"{system}togeodetic", **fields, ELLIPSOID=self.ellipsoid)
        self.go_on_with(height)

    def by_way_of_both(self):
        ecef = dict(zip(XYZ, self.step("geodetictoecef", **self.fields)))
        added = self.step("eceftoellipsoidal", **ecef, ELLIPSOID=self.any_ellipsoid())
        again = self.step("ellipsoidaltoecef", **dict(zip(ELLIPSOIDAL, added)))
        self.come_back("ecef", dict(zip(XYZ, again)))

    def error(self):
        names = self.step("geodetictoecef", **self.fields)
        found = [[feature[name] for feature in self.layer.getFeatures()] for name in names]
        return np.abs(found - self.expected).max()


XYZ = "X_FIELD", "Y_FIELD", "Z_FIELD"
ELLIPSOIDAL = "LONGITUDE_FIELD", "COLATITUDE_FIELD", "U_FIELD"
GEOCENTRIC = "LONGITUDE_FIELD", "LATITUDE_FIELD", "RADIUS_FIELD"
EXACT_STEPS = (
    lambda points: points.change("changeellipsoid"),
    lambda points: points.change("changeheightreference", NEW_LATITUDE=True),
    lambda points: points.by_way_of("ecef", *XYZ),
    lambda points: points.by_way_of("ellipsoidal", *ELLIPSOIDAL),
    lambda points: points.by_way_of("geocentric", *GEOCENTRIC),
    lambda points: points.by_way_of_both(),
)
# These may write no new latitude.
OTHER_STEPS = (
    lambda points: points.change("changeheightreference"),
    lambda points: points.change("changeheightreference", REPLACE=True),
    lambda points: points.change("changeheightreference", NEW_LATITUDE=True, REPLACE=True),
    lambda points: points.change("changeellipsoid", REPLACE=True),
)
every_form = pytest.mark.parametrize("form", ["table", "points", "Z"])


@every_form
@pytest.mark.parametrize("seed", range(8))
def test_every_road_ends_at_the_same_point(tmp_path, form, seed):
    points = Traveller(form, seed, tmp_path)
    for step in points.random.choice(EXACT_STEPS, 4):
        step(points)
    assert points.error() < NO_CHANGE and points.warnings == []


@every_form
@pytest.mark.parametrize("seed", range(12))
def test_a_road_without_new_latitudes_ends_there_too_or_warns(tmp_path, form, seed):
    points = Traveller(form, seed, tmp_path)
    for step in points.random.choice([*EXACT_STEPS, *OTHER_STEPS, *OTHER_STEPS], 3):
        step(points)
    error = points.error()
    assert error < 1e-3 or any("moves the points" in each for each in points.warnings)
