"""Ellipsoid, tide system and geoid in one step."""

import itertools
import os
import shutil

import numpy as np
import pyproj
import pytest
from osgeo import gdal

from ellipsoid_tools.core.references.geoids.lookup import checked_name, geoid_names, meaning_of

import oracle
from support import (
    Log,
    change_fields,
    close,
    egm96,
    execute,
    fails,
    raster,
    refer,
    run,
    save,
    shapes,
    table,
)

pytestmark = pytest.mark.usefixtures("plugin")
MISSIONS = {"SOURCE_ELLIPSOID": "ICESat", "TARGET_ELLIPSOID": "ICESat-2"}
TO_EGM96 = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_GEOID": "EGM96", "INTERPOLATION": "bilinear"}


def point(lon=10, lat=90, h=100):
    return table("lon lat h", [(lon, lat, h)])


@pytest.fixture
def local(tmp_path):
    """N = 40 + (lon - 10) + (lat - 45) / 2, from 10° to 14° east and 45° to 49° north."""
    nodes = 40 + np.arange(5) + np.arange(4, -1, -1)[:, np.newaxis] / 2
    nodes[0, 4] = -32768
    return raster(
        tmp_path / "local.tif", nodes, (9.5, 1, 0, 49.5, 0, -1), "EPSG:4258", NoDataValue=-32768
    )


def test_from_icesat_to_icesat2_is_all_there_is_to_say():
    result = run(
        "changeheightreference",
        table("lat h", [(90, 100)]),
        LATITUDE_FIELD="lat",
        HEIGHT_FIELD="h",
        **MISSIONS,
    )
    assert result.names[2:] == ["h_wgs84_free", "dh_ell", "dh_tide", "dh_geoid"]
    by_ellipsoid = oracle.changed(90, 100)[1] - 100
    expected = [100 + by_ellipsoid + 0.120583, by_ellipsoid, 0.120583, 0]
    assert ([result[name][0] for name in result.names[2:]], result.warned) == (close(expected), "")
    for part in ("TOPEX (a=6378136.3", "mean-tide, no geoid", "WGS84 (a=", "tide-free, no geoid"):
        assert part in result.log.infos[-1]


@pytest.mark.parametrize(
    ("asked", "name", "tide_terms"),
    [
        ({}, "h_egm96", 0),
        ({"SOURCE_ELLIPSOID": "ICESat-2"}, "h_egm96_free", 0),
        ({"SOURCE_ELLIPSOID": "Sentinel-6"}, "h_egm96_free", -0.06029),
        ({"SOURCE_TIDE": "tide-free", "TARGET_TIDE": "mean-tide"}, "h_egm96_mean", -0.06841),
        ({"SOURCE_TIDE": "zero-tide", "GEOID_TIDE": "zero-tide"}, "h_egm96_zero", 0),
        ({"SOURCE_ELLIPSOID": "SWOT", "TARGET_ELLIPSOID": "ICESat"}, "h_egm96_mean", -0.1287),
        ({"TARGET_GEOID": "EPSG:5773"}, "h_egm96", 0),
    ],
)
def test_tide_systems_with_a_geoid(asked, name, tide_terms):
    result = refer(point(77.7, 0), **{**TO_EGM96, **asked})
    assert (result[name], result.warned) == (close([100 - egm96(77.7, 0) + tide_terms], 1e-6), "")
    assert sum(result[part][0] for part in result.names[-3:]) == close(result[name][0] - 100)
    assert ("no tide term" in result.said) == (name == "h_egm96")


def test_there_and_back_by_the_record_alone(local):
    ends = [
        {"ELLIPSOID": "ICESat"},
        {"ELLIPSOID": "ITRF"},
        {"ELLIPSOID": "WGS84", "TIDE": "zero-tide"},
        {"GEOID": "EGM96", "TIDE": "mean-tide"},
        {"GEOID": str(local), "TIDE": "tide-free"},
    ]
    for old, new in itertools.permutations(ends, 2):
        asked = {f"SOURCE_{k}": v for k, v in old.items()} | {
            f"TARGET_{k}": v for k, v in new.items()
        }
        there = refer(point(11.3, 46.2, 2000), **asked, REPLACE=True)
        back = refer(there.layer, **{f"TARGET_{k}": v for k, v in old.items()}, REPLACE=True)
        assert back["h"] == close([2000], 1e-6) != there["h"]
        assert "record says" in back.said and "record says" not in back.warned


def test_what_cannot_be_known_is_asked_for():
    with fails("SOURCE_ELLIPSOID.*no record"):
        refer(point(), TARGET_ELLIPSOID="WGS84")
    for source in ("TOPEX", "Envisat"):
        with fails("source is unknown.*SOURCE_TIDE"):
            refer(point(), SOURCE_ELLIPSOID=source, TARGET_ELLIPSOID="ICESat-2")
    with fails("LONGITUDE_FIELD"):
        refer(point(), **TO_EGM96, LONGITUDE_FIELD=None)
    with fails("Earth alone"):
        refer(point(), SOURCE_ELLIPSOID="Mars", SOURCE_TIDE="tide-free", TARGET_TIDE="mean-tide")
    with fails("is a geoid.*TARGET_GEOID"):
        change_fields(point(), TARGET_ELLIPSOID="EGM96")


def test_doubtful_requests(local):
    once = refer(point(), **MISSIONS, REPLACE=True).layer
    again = refer(once, **MISSIONS)
    assert "on WGS84, tide-free already" in again.warned and again["dh_ell"][0] < -0.7
    assert (
        "NEW_LATITUDE" in refer(point(), SOURCE_ELLIPSOID="WGS84", TARGET_ELLIPSOID="Bessel").warned
    )
    assert not refer(point(), SOURCE_ELLIPSOID="GEDI").warned
    assert "is not used" in refer(point(), **TO_EGM96, TARGET_ELLIPSOID="TOPEX").warned
    above_sea = refer(point(), **TO_EGM96, REPLACE=True).layer
    assert (
        "changeheightreference"
        in run(
            "geodetictoecef",
            above_sea,
            LONGITUDE_FIELD="lon",
            LATITUDE_FIELD="lat",
            HEIGHT_FIELD="h",
        ).warned
    )


def test_a_change_of_ellipsoid_keeps_the_tide_system_and_says_so():
    first = change_fields(point(), **MISSIONS)
    assert "12 cm" in first.warned and "changeheightreference" in first.warned
    second = refer(first.layer, HEIGHT_FIELD="h_wgs84", TARGET_ELLIPSOID="ICESat-2")
    assert (second["dh_ell"], second["dh_tide"]) == ([0], close([0.120583]))


def test_a_grid_file_and_points_that_it_lacks(local):
    points = table("lon lat h", [(11.5, 46, 100), (20, 46, 100), (13.5, 48.5, 100), (11, 46, None)])
    result = refer(points, SOURCE_ELLIPSOID="GRS80", TARGET_GEOID=local)
    assert (result["h_geoid"], result.counts) == (close([58, None, None, None]), (1, 1, 2))
    assert "outside the geoid's grid" in result.warned and "above GRS80" in result.said
    on_topex = refer(points, SOURCE_ELLIPSOID="TOPEX", TARGET_GEOID=local, GEOID_ELLIPSOID="TOPEX")
    assert on_topex["h_geoid"][0] == close(58)
    with fails("No row.*outside the geoid's grid"):
        refer(point(), SOURCE_ELLIPSOID="GRS80", TARGET_GEOID=local)


def test_scale_and_the_node_beside_gtxs_nodata(tmp_path):
    packed = raster(
        tmp_path / "a.tif", [[41500] * 2] * 2, kind=gdal.GDT_Int32, Scale=0.001, Offset=2
    )
    near = raster(tmp_path / "b.tif", [[-88.8875] * 2, [-88.8875, -88.8875], [1, -88.8888]])
    gdal.Translate(str(tmp_path / "b.gtx"), str(near))
    for grid, n in ((packed, 43.5), (tmp_path / "b.gtx", -88.8875)):
        points = table("lon lat h", [(-179, 89, 0), (-179, 88, 0)])
        assert refer(points, SOURCE_ELLIPSOID="WGS84", TARGET_GEOID=grid)["h_geoid"] == close(
            [-n, None], 1e-5
        )


def test_bad_grids_never_give_an_unchanged_height(tmp_path, local):
    (tmp_path / "text.tif").write_text("no grid")
    cut = shutil.copy(meaning_of("EGM96").models[0].require(), tmp_path / "cut.gtx")
    os.truncate(cut, 3_000_000)
    os.truncate(local, local.stat().st_size - 20)
    uninstalled = geoid_names()[1][-1]
    for grid, message in (
        (tmp_path / "text.tif", "cannot open it"),
        (cut, "cut short.*Download it again"),
        (local, "cut short"),
        (raster(tmp_path / "dem.tif", np.full((4, 4), 1500)), "terrain model"),
        (raster(tmp_path / "two.tif", np.ones((2, 4, 4))), "several bands"),
        (raster(tmp_path / "utm.tif", np.ones((4, 4)), crs="EPSG:32633"), "outside the geoid"),
        (raster(tmp_path / "bare.tif", np.ones((4, 4)), crs=None), "GEOID_ELLIPSOID"),
        (tmp_path / "gone.tif", "does not exist"),
        ("EGM69", "Give EGM96"),
        ("EPSG:5703", "grids.*us_noaa_g2018u0.tif"),
        ("EPSG:6360", "grids.*us_noaa_g2018u0.tif"),
        (uninstalled, r"not installed.*https://\S+\.tif into the folder .*proj"),
    ):
        with fails(message):
            refer(point(-179, -60), SOURCE_ELLIPSOID="WGS84", TARGET_GEOID=grid)


def test_every_listed_model_can_be_named():
    installed, others = geoid_names()
    assert installed[0] == "EGM96" and len(others) > 50
    for name in [*installed, *others]:
        (file,) = {model.file for model in meaning_of(name).models}
        assert {model.file for model in meaning_of(checked_name(name)).models} == {file}


def test_z_of_any_geometry(local):
    wkts = "LineStringZ (11 46 100, 12 47 200)", "LineStringZ (11 46 100, 30 47 200)"
    result = run(
        "changeheightreference",
        shapes("LineStringZ", *wkts),
        SOURCE_ELLIPSOID="GRS80",
        TARGET_GEOID=local,
    )
    assert result.geometries[0].asWkt(6).endswith("(11 46 58.5, 12 47 157)")
    assert result.counts == (1, 0, 1)
    assert all(np.isnan(vertex.z()) for vertex in result.geometries[1].vertices())


def is_compound(path):
    file = gdal.OpenEx(str(path))
    return (file.GetLayer() if file.GetLayerCount() else file).GetSpatialRef().GetAxesCount() > 2


@pytest.mark.parametrize("crs", ["EPSG:4326+5773", "EPSG:9707", "EPSG:32633+5773"])
def test_a_vertical_crs_is_read_and_never_kept_when_false(tmp_path, crs):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(15.3, 46.1)
    save(shapes("PointZ", f"PointZ ({x} {y} 100)"), tmp_path / "a.gpkg")
    gdal.VectorTranslate(
        str(tmp_path / "b.gpkg"), str(tmp_path / "a.gpkg"), options=f"-a_srs {crs}"
    )
    asked = {"INTERPOLATION": "bilinear", "OUTPUT": tmp_path / "c.gpkg"}
    result = run("changeheightreference", tmp_path / "b.gpkg", **asked)
    assert (result["h_wgs84"], result.warned) == (close([100 + egm96(15.3, 46.1)], 1e-6), "")
    assert is_compound(tmp_path / "b.gpkg") and not is_compound(tmp_path / "c.gpkg")
    assert result.layer.crs().authid() == ("EPSG:32633" if "32633" in crs else "EPSG:4326")


@pytest.mark.parametrize(
    ("crs", "geotransform"),
    [
        ("EPSG:4326+5773", (170, 0.05, 0, 60, 0, -0.05)),
        ("EPSG:3031+5773", (-5e4, 500, 0, 3e4, 0, -500)),
        ("EPSG:32633+5773", (4e5, 2, 0, 5e6, 0, -2)),
    ],
)
def test_rasters(tmp_path, crs, geotransform):
    source, log = raster(tmp_path / "in.tif", np.full((120, 300), 50), geotransform, crs), Log()
    asked = {
        "SOURCE_TIDE": "tide-free",
        "TARGET_ELLIPSOID": "Sentinel-6",
        "INTERPOLATION": "bilinear",
    }
    execute("changerasterheightreference", log, INPUT=source, OUTPUT=tmp_path / "out.tif", **asked)
    rows, columns = np.indices((120, 300)) + 0.5
    x, y = geotransform[0] + columns * geotransform[1], geotransform[3] + rows * geotransform[5]
    lon, lat = pyproj.Transformer.from_crs(crs.split("+")[0], 4326, always_xy=True).transform(x, y)
    expected = 50 + egm96(lon, lat) + 0.06029 - 0.180873 * np.sin(np.radians(lat)) ** 2
    output = gdal.Open(str(tmp_path / "out.tif"))
    assert np.abs(np.frombuffer(output.ReadRaster()).reshape(120, 300) - expected).max() < 1e-5
    assert not log.warnings and not is_compound(tmp_path / "out.tif")
    back = {"TARGET_GEOID": "EGM96", "INTERPOLATION": "bilinear", "OUTPUT": tmp_path / "back.tif"}
    execute("changerasterheightreference", INPUT=tmp_path / "out.tif", **back)
    assert (
        np.abs(np.frombuffer(gdal.Open(str(tmp_path / "back.tif")).ReadRaster()) - 50).max() < 1e-6
    )
