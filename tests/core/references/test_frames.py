"""The frame term. The expected values are those of NGS's OPUS, and of PROJ by way of pyproj."""

import re

import numpy as np
import pyproj
import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem

from ellipsoid_tools.core.references.record import read_record

from support import (
    SAMPLES,
    Log,
    change_fields,
    close,
    execute,
    fails,
    raster,
    refer,
    run,
    shapes,
    table,
)

pytestmark = pytest.mark.usefixtures("plugin")
SAN_JUAN = -66.1, 18.45
TO_NAD83 = {"SOURCE_ELLIPSOID": "ICESat-2", "TARGET_ELLIPSOID": "NAD83(2011)"}


def point(lon=SAN_JUAN[0], lat=SAN_JUAN[1], h=0):
    return table("lon lat h", [(lon, lat, h)])


def by_proj(code, lon, lat, h=0.0, epoch=2020.0):
    """The height in a frame of one in ITRF2014."""
    lon, lat, h, epoch = np.broadcast_arrays(lon, lat, h, epoch)
    transformer = pyproj.Transformer.from_crs(7912, code, always_xy=True)
    return np.asarray(transformer.transform(lon, lat, h.astype(float), epoch)[2])


@pytest.fixture
def grid(tmp_path):
    """A geoid 43 m below GRS80 around Puerto Rico, in NAD83(2011)."""
    return raster(tmp_path / "pr.tif", np.full((5, 5), -43), (-69, 1, 0, 21, 0, -1), "EPSG:6319")


def test_a_solution_of_opus():
    lon, lat = -(74 + 48 / 60 + 46.81476 / 3600), 39 + 49 / 60 + 40.29989 / 3600
    asked = {"SOURCE_ELLIPSOID": "ITRF2014", "TARGET_ELLIPSOID": "NAD83(2011)", "EPOCH": 2021.4756}
    result = refer(point(lon, lat, 3.932), **asked)
    assert (result["h_grs80_free"], result.warned) == (close([5.209], 0.012), "")
    assert result.names[3:] == ["h_grs80_free", "dh_ell", "dh_tide", "dh_geoid", "dh_frame"]
    assert "epoch 2021.4756" in result.said and "Reproject layer" in result.said


@pytest.mark.parametrize(
    ("lon", "lat", "frame", "dh"),
    [
        (*SAN_JUAN, "NAD83(2011)", 1.874),
        (-80.2, 25.8, "EPSG:6318", 1.61),
        (-74.0, 40.7, "nad83 (2011)", 1.25),
        (-105.0, 39.75, "NAD83(HARN)", 0.87),
        (237.7, 47.6, "NAD83", 0.32),
        (-157.9, 21.3, "NAD83(PA11)", -0.283),
        (-157.9, 21.3, "NAD83(HARN)", -0.283),
        (144.8, 13.45, "NAD83(MA11)", -1.974),
        (144.8, 13.45, "NAD83(FBN)", -1.974),
        (-75.7, 45.4, "NAD83(CSRS)v7", 1.084),
        (-75.7, 45.4, "NAD83(CSRS)", 1.084),
        (149.1, -35.3, "GDA94", 0.093),
        (149.1, -35.3, "GDA2020", 0),
        (20.3, 63.8, "ETRF2000", -0.033),
    ],
)
def test_national_frames_at_the_default_epoch(lon, lat, frame, dh):
    result = refer(point(lon, lat), SOURCE_ELLIPSOID="ITRF", TARGET_ELLIPSOID=frame)
    assert (result["dh_frame"], result.warned) == (close([dh], 0.006), "")
    is_realisation = any(part in frame for part in ("11", "6318", "v7", "GDA", "ETRF"))
    assert ("stands in" in result.said) != is_realisation


@pytest.mark.parametrize("target", ["ICESat", "ITRF", "ITRF2014", "WGS84", "EPSG:4979"])
def test_there_is_no_term_between_global_sides(target):
    result = refer(point(), SOURCE_ELLIPSOID="Sentinel-6", TARGET_ELLIPSOID=target)
    assert "dh_frame" not in result.names and "frame" not in result.warned


def test_from_a_mission_to_a_national_grid_is_all_there_is_to_say(grid):
    result = refer(point(), SOURCE_ELLIPSOID="ICESat-2", TARGET_GEOID=grid)
    assert (result["h_geoid_free"], result.warned) == (close([43 + 1.874], 1e-3), "")
    assert sum(result[name][0] for name in result.names[4:]) == close(result["h_geoid_free"][0])


def test_from_a_national_grid_to_egm96(grid):
    national = refer(point(), SOURCE_GEOID=grid, TARGET_GEOID="EGM96")
    assert (national["dh_frame"], national.warned) == (close([-1.874], 1e-3), "")


def test_z_and_rasters_get_the_same_term(tmp_path):
    line = shapes("LineStringZ", "LineStringZ (-66.1 18.45 0, -80.2 25.8 0)")
    result = run("changeheightreference", line, **TO_NAD83)
    assert [vertex.z() for vertex in result.geometries[0].vertices()] == close([1.874, 1.61], 6e-3)
    heights = np.random.default_rng(1).uniform(0, 4000, (300, 300))
    source = raster(tmp_path / "in.tif", heights, (-106, 1 / 300, 0, 40, 0, -1 / 300), kind=7)
    execute("changerasterheightreference", INPUT=source, OUTPUT=tmp_path / "out.tif", **TO_NAD83)
    rows, columns = np.indices(heights.shape) + 0.5
    expected = by_proj(6319, -106 + columns / 300, 40 - rows / 300, heights)
    found = np.frombuffer(gdal.Open(str(tmp_path / "out.tif")).ReadRaster())
    assert np.abs(found - expected.ravel()).max() < 1e-4  # WGS84 and GRS80 differ by 0.04 mm here


@pytest.mark.parametrize("west", [-150, 179.5])
@pytest.mark.parametrize("width", [0.001, 1, 40])
def test_many_points_agree_with_proj(west, width):
    shares = np.random.default_rng(1).uniform(size=(3, 3000))
    lon = (west + width * shares[0] + 180) % 360 - 180
    lat, h = 52 + width / 2 * shares[1], 1.4e6 * shares[2]
    layer = table("lon lat h", np.column_stack([lon, lat, h]).tolist())
    result = refer(layer, SOURCE_ELLIPSOID="ITRF", TARGET_ELLIPSOID="NAD83(2011)")
    assert np.abs(result["h_grs80_free"] - by_proj(6319, lon, lat, h)).max() < 1e-5


@pytest.mark.parametrize("target", ["NAD83(2011)", "grid"])
def test_there_and_back_by_the_record_alone(grid, target):
    to = {"TARGET_GEOID": grid} if target == "grid" else {"TARGET_ELLIPSOID": target}
    there = refer(point(h=100), SOURCE_ELLIPSOID="ICESat", EPOCH=2004.2, REPLACE=True, **to)
    back = refer(there.layer, TARGET_ELLIPSOID="ICESat", REPLACE=True)
    assert (back["h"], back.warned) == (close([100], 1e-6), "")
    assert "epoch 2004.2, which the layer's record gives" in back.said


@pytest.mark.parametrize("end", ["SOURCE", "TARGET"])
def test_a_bare_ellipsoid_gets_no_term_and_both_remedies(grid, end):
    other = "TARGET" if end == "SOURCE" else "SOURCE"
    result = refer(point(), **{f"{end}_ELLIPSOID": "WGS84", f"{other}_GEOID": grid}, REPLACE=True)
    assert abs(result["h"][0]) == close(43, 1e-4)
    for words in ("1.87 m", f"{end}_ELLIPSOID=NAD83(2011)", f"{end}_ELLIPSOID=ITRF2014"):
        assert words in result.warned
    (entry,) = read_record(result.layer.metadata()).values()
    assert entry.reference.frame == "NAD83(2011)"


def test_a_frame_as_the_target_of_a_bare_ellipsoid():
    result = refer(point(), SOURCE_ELLIPSOID="WGS84", TARGET_ELLIPSOID="NAD83(2011)")
    assert result["h_grs80"] == close([0], 1e-4) and "1.87 m" in result.warned


def test_a_small_difference_draws_no_warning():
    result = refer(point(10, 48), SOURCE_ELLIPSOID="ETRS89", TARGET_ELLIPSOID="TOPEX")
    assert not result.warned and "count as in ETRS89" in result.said


@pytest.mark.parametrize(("crs", "dh"), [("EPSG:6319", -1.874), ("EPSG:4979", None)])
def test_z_is_in_the_frame_of_a_3d_crs(crs, dh):
    layer = shapes("PointZ", "PointZ ({} {} 1)".format(*SAN_JUAN), crs=crs)
    result = run("changeheightreference", layer, TARGET_GEOID="EGM96")
    assert (result["dh_frame"] == close([dh], 1e-3)) if dh else "dh_frame" not in result.names


@pytest.mark.parametrize(("frame", "lon", "lat"), [("JGD2011", 139, 36), ("NZGD2000", 175, -41)])
def test_a_missing_tie_is_no_silent_zero(frame, lon, lat):
    result = refer(point(lon, lat), SOURCE_ELLIPSOID="ITRF", TARGET_ELLIPSOID=frame)
    if "dh_frame" in result.names:
        pytest.skip("this installation of PROJ has the tie")
    assert result["h_grs80_free"] == [0] and f"no tie to {frame[:3]}" in result.warned
    assert {e.reference.frame for e in read_record(result.layer.metadata()).values()} == {"global"}


def test_the_epoch_of_a_layers_crs():
    layer, crs = (
        shapes("PointZ", "PointZ (-66.1 18.45 1)"),
        QgsCoordinateReferenceSystem("EPSG:9000"),
    )
    crs.setCoordinateEpoch(1995.0)
    layer.setCrs(crs)
    result = run("changeheightreference", layer, **TO_NAD83)
    assert result["dh_frame"] == close([float(by_proj(6319, *SAN_JUAN, epoch=1995.0))], 1e-6)
    with fails("no decimal year"):
        refer(point(), **TO_NAD83, EPOCH=20210601)


def test_granules_give_their_epoch():
    log = Log()
    glah14 = [str(SAMPLES / "synthetic_glah14.h5")]  # of 21 and 22 October 2003
    result = run("readgranules", glah14, log, TARGET_ELLIPSOID="NAD83(2011)")
    expected = by_proj(6319, result["lon"][0], result["lat"][0], result["h"][0], 2003.8)
    assert result["h"][0] + result["dh_frame"][0] == close(expected, 1e-4)
    assert "epoch 2003.8" in result.said and result.said.count("are kept") == 1


def test_a_change_of_ellipsoid_alone_warns_of_two_frames():
    assert "the frame changes too" in change_fields(point(), **TO_NAD83).warned
    assert "frame" not in change_fields(point(), TARGET_ELLIPSOID="NAD83(2011)").warned


def test_only_heights_in_the_crss_own_frame_get_a_3d_crs():
    layer = shapes("PointZ", "PointZ ({} {} 1)".format(*SAN_JUAN), crs="EPSG:6318")
    for target, crs in (("NAD83(2011)", "EPSG:6319"), ("ITRF", "EPSG:6318")):
        asked = {
            "SOURCE_ELLIPSOID": "ICESat",
            "TARGET_ELLIPSOID": target,
            "WRITE_VERTICAL_CRS": True,
        }
        assert run("changeheightreference", layer, **asked).layer.crs().authid() == crs


def test_plain_nad83_on_several_plates_warns():
    both = table("lon lat h", [(-80.2, 25.8, 0), (-157.9, 21.3, 0)])
    asked = {"SOURCE_ELLIPSOID": "ITRF", "TARGET_ELLIPSOID": "NAD83"}
    assert "several plates" in refer(both, **asked).warned
    assert not refer(point(), **asked).warned


@pytest.mark.parametrize(
    ("lon", "lat", "frame", "warning"),
    [
        (10.0, 50.0, "NAD83(2011)", "outside the area for which the frame NAD83(2011)"),
        (18.45, -66.1, "NAD83", "longitude and latitude are not swapped"),
        (-100.0, 40.0, "ETRS89", "outside the area for which the frame ETRF2000"),
        (-157.9, 21.3, "NAD83(2011)", "name NAD83(PA11)"),
        (144.8, 13.45, "NAD83(PA11)", "outside the area for which the frame NAD83(PA11)"),
    ],
)
def test_a_frame_far_from_home_draws_a_warning(lon, lat, frame, warning):
    result = refer(point(lon, lat), SOURCE_ELLIPSOID="ICESat-2", TARGET_ELLIPSOID=frame)
    assert warning in result.warned


@pytest.mark.parametrize("frame", ["ITRF2020", "ITRF2008"])
@pytest.mark.parametrize("position", [SAN_JUAN, (10, 50), (-40, 72), (179.9, -80)])
def test_a_worldwide_frame_is_at_home_everywhere(frame, position):
    result = refer(point(*position), SOURCE_ELLIPSOID=frame, TARGET_ELLIPSOID="ICESat-2")
    assert (result["dh_frame"], result.warned) == (close([0], 0.01), "")


@pytest.mark.parametrize(
    ("lon", "lat", "frame", "uplift"),
    [
        # By PROJ's operations with the Nordic model of the uplift.
        (22.15, 65.58, "SWEREF99", 0.235),
        (18.07, 59.33, "ETRS89", 0.142),
        (10.75, 59.91, "EUREF89", 0.131),
        # 13.3 mm a year in Canada's velocity grid, from 2010.
        (-77.7, 55.3, "NAD83(CSRS)", 0.186),
    ],
)
def test_a_frame_that_is_fixed_on_rising_land_draws_a_warning(lon, lat, frame, uplift):
    code = 8254 if "CSRS" in frame else 7931
    for ends, sign in ((("ITRF2014", frame), 1), ((frame, "ITRF2014"), -1)):
        asked = dict(zip(("SOURCE_ELLIPSOID", "TARGET_ELLIPSOID"), ends))
        result = refer(point(lon, lat), **asked, EPOCH=2024)
        assert result["dh_frame"] == close([sign * by_proj(code, lon, lat, epoch=2024)], 1e-5)
        assert float(re.search(r"about (\S+) m", result.warned)[1]) == close(uplift, 0.015)


@pytest.mark.parametrize(
    ("lon", "lat", "source", "target", "epoch"),
    [
        (13.4, 52.5, "ITRF2014", "ETRS89", 2024),
        (18.07, 59.33, "ITRF2014", "ETRS89", 2000.5),
        (18.07, 59.33, "ITRF2014", "ETRF2000", 2024),
        (18.07, 59.33, "SWEREF99", "ETRS89", 2024),
    ],
)
def test_uplift_that_plays_no_part_draws_none(lon, lat, source, target, epoch):
    asked = {"SOURCE_ELLIPSOID": source, "TARGET_ELLIPSOID": target, "EPOCH": epoch}
    assert "rises" not in refer(point(lon, lat), **asked).warned


def test_the_aleutians_are_at_home_in_nad83():
    assert refer(point(173.2, 52.8), **TO_NAD83).warned == ""


def test_a_national_grid_that_gdal_has_labelled_wgs84_is_known_by_its_name(tmp_path):
    copy = raster(tmp_path / "g2012bp0.tif", np.full((5, 5), -43), (-69, 1, 0, 21, 0, -1))
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "TARGET_GEOID": str(copy)}
    assert "named like the grid of PRVD02 height" in refer(point(), **asked).warned
    result = refer(point(), **asked, GEOID_ELLIPSOID="NAD83(2011)")
    assert (result["dh_frame"], result.warned) == (close([1.874], 0.001), "")


def test_a_bare_ellipsoid_on_a_national_map_is_doubted_beside_the_satellites_frame(tmp_path):
    survey = shapes("PointZ", "PointZ (-66.1 18.45 100)", crs="EPSG:6318")
    doubt = "positions are in NAD83(2011), where heights differ by 1.87 m"

    def warned(source, **target):
        return run("changeheightreference", survey, SOURCE_ELLIPSOID=source, **target).warned

    assert doubt in warned("GRS80", TARGET_GEOID="EGM96")
    assert (
        warned("NAD83(2011)", TARGET_GEOID="EGM96")
        == warned("ICESat-2", TARGET_GEOID="EGM96")
        == ""
    )
    assert warned("GRS80", TARGET_ELLIPSOID="TOPEX") == ""

    dem = raster(tmp_path / "a.tif", np.full((5, 5), 100), (-69, 1, 0, 21, 0, -1), "EPSG:6318")
    for points, of_dem, remedy in (("ICESat-2", "GRS80", "DEM"), ("GRS80", "ICESat-2", "SOURCE")):
        result = run("subtractdem", survey, DEM=dem, SOURCE_ELLIPSOID=points, DEM_ELLIPSOID=of_dem)
        assert doubt in result.warned and f"({remedy}_ELLIPSOID=NAD83(2011))" in result.warned
