"""Which grid a name means. Each stand-in grid is flat, at a height by which it is recognised."""

import numpy as np
import pytest
from osgeo import gdal

from ellipsoid_tools.core.geodesy.catalogue import GRS80
from ellipsoid_tools.core.references.record import Entry, read_record, with_record
from ellipsoid_tools.core.references.reference import Place, Reference

from support import Log, close, execute, fails, grid, raster, refer, table

pytestmark = pytest.mark.usefixtures("plugin")
DENVER, YOSEMITE, SAN_ANTONIO = (-105, 39.75), (-119.5, 37.5), (-98.5, 29.4)
LONDON, BELFAST, LERWICK = (-0.1, 51.5), (-5.93, 54.6), (-1.15, 60.15)
SYDNEY, OTTAWA, OSLO, PARIS = (151.2, -33.9), (-75.7, 45.4), (10.75, 59.91), (2.35, 48.85)
TOKYO, NAHA, HONOLULU = (139.7, 35.7), (127.68, 26.21), (-157.9, 21.3)
GEOID18, GEOID12B = "us_noaa_g2018u0.tif", "us_noaa_g2012bu0.tif"
BRITISH, JAPANESE = "uk_os_OSGM15_GB.tif", "jp_gsi_gsigeo2011.tif"
OF_PROJ = {"TYPE": "VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"}


def points(*positions):
    return table("lon lat h", [(*position, 100) for position in positions])


def recorded(result):
    return list(read_record(result.layer.metadata()).values())[-1].reference


@pytest.mark.parametrize(
    ("name", "frame", "position", "file", "system"),
    [
        ("GEOID18", "ICESat-2", YOSEMITE, GEOID18, "NAVD88 height"),
        (GEOID18, "ICESat-2", YOSEMITE, GEOID18, "NAVD88 height"),
        ("NAVD88", "ICESat-2", DENVER, GEOID18, "NAVD88 height"),
        ("navd 88", "ICESat-2", SAN_ANTONIO, GEOID18, "NAVD88 height"),
        ("5703", "NAD83(2011)", DENVER, GEOID18, "NAVD88 height"),
        ("EPSG:6360", "NAD83", DENVER, GEOID18, "NAVD88 height"),
        ("EPSG:6349", "NAD83(2011)", DENVER, GEOID18, "NAVD88 height"),
        ("EPSG:6318+5703", "NAD83(2011)", DENVER, GEOID18, "NAVD88 height"),
        ("NAVD88", "ICESat-2", (-150, 61), "us_noaa_g2012ba0.tif", "NAVD88 height"),
        ("NAVD88", "NAD83(NSRS2007)", DENVER, "us_noaa_geoid09_conus.tif", "NAVD88 height"),
        ("NAVD88", "Mexico ITRF2008", (-100.3, 25.7), "mx_inegi_ggm10.tif", "NAVD88 height"),
        ("GEOID18", "NAD83(2011)", (-64.75, 17.73), "us_noaa_g2018p0.tif", "VIVD09 height"),
        ("AHD", "ICESat-2", SYDNEY, "au_ga_AUSGeoid2020_20180201.tif", "AHD height"),
        ("AHD", "GDA94", SYDNEY, "au_ga_AUSGeoid09_V1.01.tif", "AHD height"),
        ("EPSG:5720", "ICESat-2", PARIS, "fr_ign_RAF20.tif", "NGF-IGN69 height"),
        ("IGN69", "RGF93 v2b", PARIS, "fr_ign_RAF20.tif", "NGF-IGN69 height"),
        ("RAF18", "RGF93", PARIS, "fr_ign_RAF18.tif", "NGF-IGN69 height"),
        ("EPSG:7405", "ETRS89", LONDON, BRITISH, "ODN height"),
        ("OSGM15", "ETRS89", LONDON, BRITISH, "ODN height"),
        ("OSGM15", "ETRS89", LERWICK, BRITISH, "Lerwick height"),
        ("Douglas height", "ETRS89", (-4.5, 54.2), BRITISH, "Douglas height"),
        (f"BI height, OSGM15 ({BRITISH})", "ETRS89", LONDON, BRITISH, "BI height"),
        ("ODN height, OSGM15 (EPSG:5701)", "ETRS89", LONDON, BRITISH, "ODN height"),
        ("CGVD2013", "ICESat-2", OTTAWA, "ca_nrc_CGG2013n83.tif", "CGVD2013(CGG2013) height"),
        ("CGG2013a", "ICESat-2", OTTAWA, "ca_nrc_CGG2013an83.tif", "CGVD2013a(2010) height"),
        ("CGG2013a", "NAD83(CSRS)v3", OTTAWA, "ca_nrc_CGG2013an83.tif", "CGVD2013a(1997) height"),
        ("HREF2018", "EUREF89", OSLO, "no_kv_HREF2018B_NN2000_EUREF89.tif", "NN2000"),
        ("NN2000", "EUREF89", OSLO, "no_kv_HREF2018B_NN2000_EUREF89.tif", "NN2000"),
        ("SWEN17_RH2000", "SWEREF99", (18, 59), "se_lantmateriet_SWEN17_RH2000.tif", "RH2000"),
        ("GSIGEO", "JGD2011", TOKYO, JAPANESE, "JGD2011"),
        ("EGM08-REDNAP", "ETRS89", (-3.7, 40.4), "es_ign_egm08-rednap.tif", "Alicante"),
        ("EGM08-REDNAP", "REGCAN95", (-16.5, 28.3), "es_ign_egm08-rednap-canarias.tif", "Tenerife"),
    ],
)
def test_a_name_means_one_grid_and_one_system(profile, name, frame, position, file, system):
    asked = {"SOURCE_ELLIPSOID": frame, "TARGET_GEOID": name}
    with fails(f"not installed.*{file}"):
        refer(points(position), **asked)
    height = grid(profile / file, position)
    result = refer(points(position), **asked)
    assert (result["dh_geoid"], result.warned) == (close([-height]), "")
    assert recorded(result).geoid == file and recorded(result).system.startswith(system)


def test_geoid18_in_california_is_in_nad83(profile):
    grid(profile / GEOID18, YOSEMITE)
    asked = {"SOURCE_ELLIPSOID": "ICESat-2"}
    by_frame = refer(points(YOSEMITE), **asked, TARGET_ELLIPSOID="NAD83(2011)")
    result = refer(points(YOSEMITE), **asked, TARGET_GEOID="GEOID18")
    assert result["dh_frame"] == close(by_frame["dh_frame"]) and result["dh_frame"][0] > 0.5


def test_an_older_model_is_named_and_never_stands_in(profile):
    grid(profile / GEOID12B, DENVER)
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "TARGET_GEOID": "NAVD88"}
    with fails("GEOID18.* is not installed"):
        refer(points(DENVER), **asked)
    grid(profile / GEOID18, DENVER)
    said = refer(points(DENVER), **asked).said
    assert "GEOID18" in said and "GEOID12B" in said and "GEOID99" in said
    assert "_ak" not in said and "mx_" not in said


def test_a_dem_that_declares_navd88(profile, tmp_path):
    height = grid(profile / GEOID18, DENVER)
    dem = raster(tmp_path / "a.tif", [[0]], (-105, 0.01, 0, 40, 0, -0.01), "EPSG:6318+5703")
    execute("changerasterheightreference", log := Log(), INPUT=dem, OUTPUT=tmp_path / "b.tif")
    assert np.frombuffer(gdal.Open(str(tmp_path / "b.tif")).ReadRaster()).tolist() == [height]
    assert not log.warnings


@pytest.mark.parametrize("said", ["", "NAVD88"])
def test_heights_are_undone_by_the_grid_that_made_them(profile, said):
    grid(profile / GEOID12B, DENVER)
    raster(profile / GEOID18, np.zeros((4, 4)), (-107, 1, 0, 42, 0, -1))
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "TARGET_GEOID": "GEOID12B", "REPLACE": True}
    there = refer(points(DENVER), **asked)
    back = refer(there.layer, SOURCE_GEOID=said, TARGET_ELLIPSOID="ICESat-2", REPLACE=True)
    assert (back["h"], back.warned) == (close([100], 1e-6), "")


def test_a_record_of_an_earlier_release_that_gives_a_code(profile):
    def with_code(code, position):
        layer = points(position)
        entry = Entry(Reference(GRS80, "tide-free", code), unit="m")
        layer.setMetadata(with_record(layer.metadata(), {Place("field", "h"): entry}))
        return layer

    height = grid(profile / BRITISH, LONDON)
    result = refer(with_code("EPSG:5701", LONDON), TARGET_ELLIPSOID="ETRS89")
    assert (result["dh_geoid"], result.warned) == ([height], "")
    with fails("AUSGeoid09.*AUSGeoid2020"):  # the code no longer tells which grid it was
        refer(with_code("EPSG:5711", SYDNEY), TARGET_ELLIPSOID="GDA2020")


def test_rows_in_the_area_of_another_grid_draw_a_warning(profile):
    height = grid(profile / BRITISH, LONDON, reach=8)
    asked = {"SOURCE_ELLIPSOID": "ETRS89", "TARGET_GEOID": "OSGM15"}
    for rows in ((BELFAST, LONDON), (LONDON, BELFAST)):
        result = refer(points(*rows), **asked)
        assert result["dh_geoid"] == close([-height] * 2)
        assert "uk_os_OSGM15_Belfast.tif" in result.warned and "-5.93°, 54.60°" in result.warned
    with fails("3 grids.*Belfast height.*ODN height.*Malin Head height"):
        refer(points(BELFAST), **asked)


def test_the_grid_with_the_most_rows_is_found_behind_any_number_of_others(profile):
    grid(profile / "us_noaa_g2018p0.tif", (-66.1, 18.45))
    layer = points(*[DENVER] * 5000, *[(-66.1, 18.45)] * 5001)
    result = refer(layer, SOURCE_ELLIPSOID="ICESat-2", TARGET_GEOID="GEOID18")
    assert result.counts == (5001, 0, 5000) and GEOID18 in result.warned


def test_geoid12b_in_honolulu(profile):
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "TARGET_GEOID": "GEOID12B"}
    with fails("us_noaa_g2012bh0.tif.*not installed"):
        refer(points(HONOLULU), **asked)
    height = grid(profile / "us_noaa_g2012bh0.tif", HONOLULU, "EPSG:6321")
    result = refer(points(HONOLULU), **asked)
    assert (result["h_geoid_free"], result.warned) == (close([100 - height - 0.283], 0.002), "")


def test_a_grid_that_is_cut_to_its_area_is_meant_wherever_it_has_values(profile):
    nodes = np.full((30, 30), np.nan)
    nodes[21:26, 5:10] = 31
    raster(profile / JAPANESE, nodes, (120, 1, 0, 50, 0, -1), "EPSG:6667")
    result = refer(points(NAHA), SOURCE_ELLIPSOID="JGD2011", TARGET_GEOID="GSIGEO2011")
    assert (result["h_geoid_free"], result.warned) == (close([69]), "")


def test_one_of_projs_files_is_the_same_by_its_path(tmp_path):
    """The header of Guam's grid names the frame of the wrong plate."""
    guam, path = (144.8, 13.45), tmp_path / "us_noaa_g2012bg0.tif"
    grid(path, guam, "EPSG:6321", **OF_PROJ)
    result = refer(points(guam), SOURCE_ELLIPSOID="ICESat-2", TARGET_GEOID=path)
    assert (result["dh_frame"], result.warned) == (close([-1.974], 0.002), "")


def test_a_models_grid_in_its_other_frame_serves_with_a_warning(profile):
    grid(profile / "ca_nrc_CGG2013ai08.tif", OTTAWA)
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "TARGET_GEOID": "CGG2013a"}
    assert "same model in another frame" in refer(points(OTTAWA), **asked).warned
    assert not refer(points(OTTAWA), **{**asked, "SOURCE_ELLIPSOID": "ITRF2008"}).warned
