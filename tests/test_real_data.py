"""Public mission and station files, each of which holds its own answer.

They are not part of the project. Put them in a folder named by ELLIPSOID_TOOLS_DATA.
"""

import csv
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal

from ellipsoid_tools.core.geodesy import permanent_tide_shift

from support import XYZ, change, close, execute, refer, run, table

FOLDER = os.environ.get("ELLIPSOID_TOOLS_DATA", "")
DATA = Path(FOLDER)
pytestmark = [
    pytest.mark.usefixtures("plugin"),
    pytest.mark.skipif(not FOLDER, reason="ELLIPSOID_TOOLS_DATA names no folder of data"),
]


def numbers(result, name):
    return np.array([np.nan if cell in (None, "") else float(cell) for cell in result[name]])


def test_icesat():
    result = change(DATA / "glah14_points.csv", LATITUDE_FIELD="d_lat", HEIGHT_FIELD="d_elev")
    assert (result.counts, len(result.log.warnings)) == ((1917, 927, 0), 1)
    assert "saturation" in result.warned
    nasa = numbers(result, "d_elev") - numbers(result, "d_deltaEllip")
    assert np.nanmax(np.abs(numbers(result, "h_wgs84") - nasa)) < 0.6e-3


def test_sentinel6():
    fields = {"LATITUDE_FIELD": "latitude", "HEIGHT_FIELD": "altitude"}
    pair = {"SOURCE_ELLIPSOID": "Sentinel-6", "TARGET_ELLIPSOID": "TOPEX"}
    result = change(DATA / "sentinel6_1hz.csv", **fields, **pair)
    assert (result.counts, result.warned) == ((600, 0, 0), "")
    own = numbers(result, "altitude") - numbers(result, "delta_ellipsoid_tp_wgs84")
    assert np.nanmax(np.abs(numbers(result, "h_topex") - own)) < 0.07e-3


def test_icesat2():
    fields = {"LATITUDE_FIELD": "latitude", "HEIGHT_FIELD": "h_li"}
    pair = {"SOURCE_ELLIPSOID": "ICESat-2", "TARGET_ELLIPSOID": "TOPEX"}
    result = change(DATA / "atl06_points.csv", **fields, **pair)
    assert (result.counts, result.warned) == ((312, 208, 0), "")


def test_jason1():
    result = change(DATA / "jason1_1hz.csv", LATITUDE_FIELD="lat", HEIGHT_FIELD="alt")
    assert (result.counts, result.warned) == ((2240, 0, 0), "")


def test_igs_stations():
    result = run("eceftogeodetic", DATA / "IGSNetwork.csv", **XYZ, ELLIPSOID="IERS2003")
    assert (result.counts, result.warned) == ((512, 0, 0), "")
    assert result["h"] == close(numbers(result, "Height").tolist(), 0.6e-3)


@pytest.mark.parametrize(
    ("name", "fields", "unit", "tolerance"),
    [
        ("ngs_cors_dms", "longitude latitude ellipsoid_height", "deg", 1e-3),
        ("gda_stations_packed_dms", "lon_dddmmss lat_ddmmss h_ell", "dd.mmss", 0.3e-3),
    ],
)
def test_survey_stations(name, fields, unit, tolerance):
    named = dict(zip(("LONGITUDE_FIELD", "LATITUDE_FIELD", "HEIGHT_FIELD"), fields.split()))
    result = run(
        "geodetictoecef", DATA / f"{name}.csv", **named, ANGLE_UNIT=unit, ELLIPSOID="GRS80"
    )
    assert not result.warned
    for axis in "XYZ":
        assert result[f"ecef_{axis.lower()}"] == close(numbers(result, axis).tolist(), tolerance)
    if unit != "deg":
        assert "ever reaches 60" in run("geodetictoecef", DATA / f"{name}.csv", **named).warned


def test_gps_orbits_in_kilometres():
    path, fields = DATA / "igs19362_positions_km.csv", {k: f"{v}_km" for k, v in XYZ.items()}
    result = run("eceftogeodetic", path, **fields, LENGTH_UNIT="km")
    assert (np.mean(result["h"]), result.warned) == (close(20_200e3, 50e3), "")
    assert "kilometres" in run("eceftogeodetic", path, **fields).warned


def test_lola():
    fields = {"LONGITUDE_FIELD": "field_2", "LATITUDE_FIELD": "field_3", "RADIUS_FIELD": "field_4"}
    path = DATA / "lola_lidarPoints.csv"
    result = run("geocentrictogeodetic", path, **fields, ELLIPSOID="Moon", LENGTH_UNIT="km")
    assert (result.counts, result.warned) == ((105, 0, 0), "")
    assert result["h"] == close((numbers(result, "field_4") * 1000 - 1737400).tolist(), 1e-8)


def test_an_rtklib_solution():
    fields = {"LATITUDE_FIELD": "latitude(deg)", "HEIGHT_FIELD": "height(m)"}
    result = change(
        DATA / "rtklib_demo5.pos", **fields, SOURCE_ELLIPSOID="WGS84", TARGET_ELLIPSOID="TOPEX"
    )
    assert (result["height(m)"][0], result.counts[1:], result.warned) == ("1578.8456", (0, 0), "")


def geoid_heights(lon, lat, geoid, **parameters):
    points = table("lon lat h", [(float(x), float(y), 0) for x, y in zip(lon, lat)])
    result = refer(points, SOURCE_ELLIPSOID="WGS84", TARGET_GEOID=geoid, **parameters)
    return -numbers(result, "dh_geoid")


def test_nasas_tide_terms_and_geoid():
    file = gdal.OpenEx(str(DATA / "granules" / "ATL03_gt1l.h5"), gdal.OF_MULTIDIM_RASTER)

    def read(name):
        return file.GetRootGroup().OpenMDArrayFromFullname(f"/gt1l/{name}").ReadAsArray()

    lon, lat = (read(f"geolocation/reference_photon_{axis}") for axis in ("lon", "lat"))
    for name, kind in (("tide_earth_free2mean", "height"), ("geoid_free2mean", "geoid")):
        ours = permanent_tide_shift(lat, "tide-free", "mean-tide", kind)
        assert np.abs(ours - read(f"geophys_corr/{name}")).max() < 0.01e-3
    ours = geoid_heights(lon, lat, DATA / "geoids" / "egm2008_arctic.tif")
    assert np.abs(ours - read("geophys_corr/geoid")).max() < 2e-3


def test_egm96_against_its_harmonics():
    lon, lat, n = np.loadtxt(DATA / "geoids" / "egm96_model.csv", delimiter=",", skiprows=1).T
    assert np.abs(geoid_heights(lon, lat, "EGM96") - n).max() < 7e-3


def test_national_grids_against_proj():
    rows = list(csv.DictReader((DATA / "geoids" / "answers.csv").read_text().splitlines()))
    for name in {row["file"] for row in rows}:
        own = [
            [float(r[key] or "nan") for key in ("lon", "lat", "n")]
            for r in rows
            if r["file"] == name
        ]
        lon, lat, n = np.transpose(own)
        np.testing.assert_allclose(geoid_heights(lon, lat, DATA / "geoids" / name), n, 0, 0.2e-3)


ANSWERS = DATA / "granules" / "answers.csv"


@pytest.mark.parametrize(
    "row",
    list(csv.DictReader(ANSWERS.read_text().splitlines())) if FOLDER else (),
    ids=lambda r: r["file"][:14],
)
@pytest.mark.parametrize("suffix", ["", ".h5", ".nc"])
def test_granules_whichever_driver_their_suffix_picks(tmp_path, row, suffix):
    path = shutil.copy(DATA / "granules" / row["file"], tmp_path / (row["file"] + suffix))
    result = run("readgranules", [str(path)], QUALITY="all")
    has_height = ~np.isnan(numbers(result, "h"))
    good = np.array(result["good"])
    assert (has_height.sum(), good.sum()) == (int(row["with_height"]), int(row["good"]))
    assert run("readgranules", [str(path)]).counts == (good.sum(), 0, 0)
    for name, tolerance in (("h", 1e-5), ("lon", 1e-6), ("lat", 1e-6)):
        assert numbers(result, name)[has_height].mean() == close(
            float(row[f"mean_{name}"]), tolerance
        )
    first = min(np.array(result["time"])[has_height]).toMSecsSinceEpoch()
    assert first == close(np.datetime64(row["first_time"][:-1], "ms").astype(int), 1)
    assert not result.warned


@pytest.mark.parametrize(
    ("pattern", "target", "variable", "tolerance"),
    [
        ("*GLAH14*", "WGS84", "Geophysical/d_deltaEllip", 0.6e-3),
        ("S6A*", "TOPEX", "delta_ellipsoid_tp_wgs84", 0.1e-3),
    ],
)
def test_granules_against_their_own_change_of_ellipsoid(pattern, target, variable, tolerance):
    paths = list(map(str, (DATA / "granules").glob(pattern)))
    result = run("readgranules", paths, TARGET_ELLIPSOID=target, VARIABLES=variable)
    own = numbers(result, "h") - numbers(result, variable.split("/")[-1])
    assert np.abs(numbers(result, f"h_{target.lower()}_mean") - own).max() < tolerance


def test_icesat2_to_puerto_ricos_height_system():
    grid = DATA / "geoids" / "us_noaa_g2012bp0.tif"
    san_juan = table("lon lat h", [(-66.1, 18.45, 0)])
    result = refer(san_juan, SOURCE_ELLIPSOID="ICESat-2", TARGET_GEOID=grid)
    assert (result["h_geoid_free"], result.warned) == (close([44.645], 2e-3), "")


@pytest.mark.parametrize(
    ("patterns", "lon", "lat", "dh"),
    [
        (("JA1_GPR*", "S6_standard*"), -51.5344, 54.7932, -0.0530),
        (("JA1_GPR*", "JA2_GPR*"), -96.9029, -28.6931, -0.0652),
        (("S3_d*", "S6A_P4*"), 112.0030, -57.6406, 0.1222),
    ],
)
def test_real_crossovers_in_one_layer_and_between_two(patterns, lon, lat, dh):
    paths = [str(next((DATA / "granules").glob(pattern))) for pattern in patterns]
    both = run("readgranules", paths, TARGET_ELLIPSOID="Sentinel-6").layer
    earlier, later = (run("readgranules", [path]).layer for path in paths)
    for inputs in ({"INPUT": both}, {"INPUT": later, "OTHER": earlier}):
        results = execute("findcrossovers", **inputs, OUTPUT="memory:")
        (crossing,) = results["OUTPUT"].getFeatures()
        point = crossing.geometry().asPoint()
        assert (point.x(), point.y(), crossing["dh"]) == close((lon, lat, dh), 2e-4)


def test_points_from_a_dem_minus_its_twin_above_the_geoid():
    dem = gdal.Open(str(DATA / "dems" / "los_angeles_dem_ellipsoid.tif"))
    west, across, _, top, _, down = dem.GetGeoTransform()
    heights = np.frombuffer(dem.ReadRaster(buf_type=gdal.GDT_Float64)).reshape(dem.RasterYSize, -1)
    cells = [(row, column) for row in range(1, 40, 7) for column in range(1, 40, 7)]
    rows = [(west + (c + 0.5) * across, top + (r + 0.5) * down, heights[r, c]) for r, c in cells]
    result = run(
        "subtractdem",
        table("lon lat h", [tuple(map(float, row)) for row in rows]),
        LONGITUDE_FIELD="lon",
        LATITUDE_FIELD="lat",
        HEIGHT_FIELD="h",
        SOURCE_ELLIPSOID="WGS84",
        DEM=DATA / "dems" / "los_angeles_dem_geoid.tif",
        DEM_GEOID=DATA / "dems" / "egm_08_los_angeles.tif",
    )
    assert result["dh"] == close([0] * len(rows), 2e-3)


def test_the_cycles_of_atl11_do_not_cross():
    layer = run("readgranules", list(map(str, (DATA / "granules").glob("*ATL11*")))).layer
    assert execute("findcrossovers", INPUT=layer, OUTPUT="memory:")["COUNT"] == 0


def test_the_cycles_of_atl11_give_the_change_since_the_first():
    layer = run("readgranules", list(map(str, (DATA / "granules").glob("*ATL11*")))).layer
    first, expected = {}, {}
    for row in sorted(layer.getFeatures(), key=lambda row: row["time"]):
        place = row["lon"], row["lat"]
        if place in first:
            expected[(*place, row["time"].toMSecsSinceEpoch())] = row["h"] - first[place]
        first.setdefault(place, row["h"])
    found = {
        (*pair.geometry().asPoint(), pair["time_2"].toMSecsSinceEpoch()): pair["dh"]
        for pair in execute("comparerepeats", INPUT=layer, OUTPUT="memory:")["OUTPUT"].getFeatures()
    }
    wrong = [key for key in {*found, *expected} if found.get(key) != close(expected.get(key, 1e9))]
    assert len(wrong) < 1e-3 * len(expected), len(wrong)


def test_two_passes_over_a_glacier():
    layer = run("readgranules", list(map(str, (DATA / "granules").glob("processed_ATL06*")))).layer
    results = execute("comparerepeats", INPUT=layer, OUTPUT="memory:")
    rates = [pair["rate"] for pair in results["OUTPUT"].getFeatures()]
    assert results["COUNT"] == pytest.approx(3443, rel=0.01)
    assert (results["MEDIAN"], np.median(rates)) == close((-4.733, -2.379), 0.02)
