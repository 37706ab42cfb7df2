"""Seeded data around a place, and a run of each algorithm on them.

A law runs an algorithm twice, changes something that must not matter, and compares the numbers.
"""

from typing import NamedTuple

import numpy as np
from osgeo import gdal

from ellipsoid_tools.scripts.synthetic import atl06

from support import Log, column, execute, raster, refer, table

# A tenth of a millimetre counts as no change.
NO_CHANGE = 1e-4
_POSITION = {"LONGITUDE_FIELD": "lon", "LATITUDE_FIELD": "lat", "HEIGHT_FIELD": "h"}
_XYZ = {"X_FIELD": "x", "Y_FIELD": "y", "Z_FIELD": "z"}
_ELLIPSOIDAL = {"LONGITUDE_FIELD": "lon", "COLATITUDE_FIELD": "colat", "U_FIELD": "r"}
_GEOCENTRIC = {"LONGITUDE_FIELD": "lon", "LATITUDE_FIELD": "lat", "RADIUS_FIELD": "r"}
_PAIR = {"SOURCE_ELLIPSOID": "TOPEX", "TARGET_ELLIPSOID": "WGS84"}
# The parameters of each algorithm that reads a table and takes no geoid.
OF_TABLES = {
    "changeellipsoid": {**_POSITION, **_PAIR},
    "convertlatitude": {"LATITUDE_FIELD": "lat", "TARGET_KIND": "parametric"},
    "eceftoellipsoidal": _XYZ,
    "eceftogeodetic": _XYZ,
    "ellipsoidaltoecef": _ELLIPSOIDAL,
    "ellipsoidaltogeodetic": _ELLIPSOIDAL,
    "geocentrictogeodetic": _GEOCENTRIC,
    "geodetictoecef": _POSITION,
    "geodetictoellipsoidal": _POSITION,
    "geodetictogeocentric": _POSITION,
}
WITH_A_GEOID = (
    "changeheightreference",
    "changerasterheightreference",
    "comparerepeats",
    "findcrossovers",
    "readgranules",
    "subtractdem",
)
EVERY_ALGORITHM = (*OF_TABLES, "changerasterellipsoid", "compareellipsoids", *WITH_A_GEOID)


class Outcome(NamedTuple):
    numbers: np.ndarray
    warnings: list

    def assert_same_as(self, other):
        assert self.numbers.size and not np.isnan(self.numbers).any()
        np.testing.assert_allclose(self.numbers, other.numbers, rtol=0, atol=NO_CHANGE)
        assert self.warnings == other.warnings


class Scene:
    """Two tracks of ICESat-2 that cross near a place, a repeat of the first, and a DEM."""

    def __init__(self, folder, place, seed):
        self.folder = folder
        self.place = place
        random = np.random.default_rng(seed)
        along = np.linspace(-0.01, 0.01, 9)
        lon, lat = place + random.uniform(-0.001, 0.001, 2)
        self.tracks = [
            (lon + along + 0.0007 * sign, lat + sign * along, random.uniform(90, 110, along.size))
            for sign in (1, -1)
        ]
        self.cells = random.uniform(90, 110, (8, 8))
        lon, lat, h = self.tracks[0]
        self.tracks.append((lon + 0.0004, lat + 0.00045, h + random.uniform(-1, 1, h.size)))
        self._files = 0

    def new_file(self, suffix):
        self._files += 1
        return self.folder / f"{self._files}{suffix}"

    def points(self, track=0):
        rows = []
        for lon, lat, h in np.column_stack(self.tracks[track]).tolist():
            others = 4e6 + lon, 1e6 + lat, 4.8e6 + h, 90 - lat, 6.36e6 + h
            rows.append((lon, lat, h, *others, f"Point ({lon!r} {lat!r})"))
        return table("lon lat h x y z colat r", rows, "Point")

    def dem(self):
        lon, lat = self.place
        folder = self.new_file("")  # since warnings give the file's name
        folder.mkdir()
        return raster(folder / "dem.tif", self.cells, (lon - 0.02, 0.005, 0, lat + 0.02, 0, -0.005))

    def granule(self):
        lon, lat, h = self.tracks[0]
        return atl06(self.new_file(".h5"), lon, lat, h, np.arange(lon.size))

    def outcome(self, algorithm, geoid="", ellipsoid=""):
        """One side is ICESat-2's. Where the algorithm has another, it is as the arguments say."""
        log = Log()
        parameters = {"OUTPUT": "memory:", **self._parameters(algorithm, geoid, ellipsoid)}
        results = execute(algorithm, log, **parameters)
        return Outcome(np.array(_numbers_in(results), float), log.warnings)

    def _parameters(self, algorithm, geoid, ellipsoid):
        source = {"SOURCE_ELLIPSOID": "ICESat-2"}
        target = {"TARGET_GEOID": geoid, "TARGET_ELLIPSOID": ellipsoid}
        if algorithm in OF_TABLES:
            return {"INPUT": self.points(), "ELLIPSOID": "WGS84", **OF_TABLES[algorithm]}
        if algorithm == "compareellipsoids":
            return {**_PAIR, "OUTPUT": self.new_file(".html")}
        if algorithm == "changerasterellipsoid":
            return {"INPUT": self.dem(), **_PAIR, "OUTPUT": self.new_file(".tif")}
        if algorithm == "changerasterheightreference":
            return {"INPUT": self.dem(), **source, **target, "OUTPUT": self.new_file(".tif")}
        if algorithm == "changeheightreference":
            return {"INPUT": self.points(), **_POSITION, **source, **target}
        if algorithm == "readgranules":
            return {"INPUT": [str(self.granule())], **target}
        if algorithm == "subtractdem":
            dem = {"DEM": self.dem(), "DEM_GEOID": geoid, "DEM_ELLIPSOID": ellipsoid}
            return {"INPUT": self.points(), **_POSITION, **source, **dem, "DEM_TIDE": "tide-free"}
        first = refer(self.points(0), **source, TARGET_ELLIPSOID="ICESat").layer
        second = self.points({"findcrossovers": 1, "comparerepeats": 2}[algorithm])
        return {"INPUT": first, "OTHER": refer(second, **source, **target).layer}


def _numbers_in(results):
    output = results["OUTPUT"]
    if "DH_MIN" in results:
        return [results["DH_MIN"], results["DH_MAX"]]
    if isinstance(output, str):
        return np.frombuffer(gdal.Open(output).ReadRaster())
    fields = [field.name() for field in output.fields() if field.isNumeric()]
    computed = [name for name in fields if not name.startswith(("time_", "days", "rate"))]
    return [value for name in computed for value in column(output, name)]
