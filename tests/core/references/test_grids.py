"""Choosing a geoid's grid, and reading it as its makers meant."""

import numpy as np
import pyproj
import pytest
from osgeo import gdal
from qgis.core import QgsExpression

from ellipsoid_tools.core.references.geoids.choosing import open_geoid

from support import (
    Log,
    close,
    egm96,
    execute,
    fails,
    grid,
    raster,
    refer,
    run,
    shapes,
    table,
    write,
)

pytestmark = pytest.mark.usefixtures("plugin")
DENVER, SAN_JUAN, PRAGUE = (-105, 39.75), (-66.1, 18.45), (14.4, 50.1)


def point(lon, lat, name="h"):
    return table(f"lon lat {name}", [(lon, lat, 100)])


@pytest.mark.parametrize(
    ("name", "position", "file", "system"),
    [
        ("GEOID18", DENVER, "us_noaa_g2018u0.tif", "NAVD88 height"),
        ("geoid 18", SAN_JUAN, "us_noaa_g2018p0.tif", "PRVD02 height"),
        ("GEOID12B", (-150, 61), "us_noaa_g2012ba0.tif", "NAVD88 height"),
        ("OSGM15", (-1, 52), "uk_os_OSGM15_GB.tif", "ODN height"),
        ("CGG2013", (-75.7, 45.4), "ca_nrc_CGG2013n83.tif", "CGVD2013"),
        ("AUSGeoid2020", (149.1, -35.3), "au_ga_AUSGeoid2020_20180201.tif", "AHD height"),
    ],
)
def test_the_names_that_people_use(profile, name, position, file, system):
    with fails(f"not installed.*{file}"):
        refer(point(*position), SOURCE_ELLIPSOID="ICESat-2", TARGET_GEOID=name)
    height = grid(profile / file, position)
    result = refer(point(*position), SOURCE_ELLIPSOID="ICESat-2", TARGET_GEOID=name)
    assert (result["dh_geoid"], result.warned) == (close([-height]), "")
    assert file in result.said and system in result.said and "dh_frame" in result.names


def test_the_grid_is_chosen_by_rows_far_down_the_table(profile):
    height = grid(profile / "us_noaa_g2018p0.tif", SAN_JUAN)
    layer = table("lon lat h", [(0, 0, 0)] * 5000 + [(*SAN_JUAN, 0)])
    result = refer(layer, SOURCE_ELLIPSOID="ICESat-2", TARGET_GEOID="GEOID18")
    assert result["h_geoid_free"][-1] == close(1.874 - height, 1e-3)


def test_an_expression_takes_the_grid_of_each_point(profile):
    for file, position in (("us_noaa_g2018u0.tif", DENVER), ("us_noaa_g2018p0.tif", SAN_JUAN)):
        height = grid(profile / file, position)
        assert (
            QgsExpression("geoid_height({}, {}, 'GEOID18')".format(*position)).evaluate() == height
        )


def test_a_dem_gets_the_grid_of_its_country_from_the_profile(profile, tmp_path):
    grid(profile / "sk_gku_Slovakia_ETRS89h_to_Baltic1957.tif", (19, 49), reach=10)
    czech = profile / "cz_cuzk_CR-2005.tif"
    height = grid(czech, PRAGUE, reach=2, target_crs_epsg_code="8357")
    dem = raster(tmp_path / "dem.tif", [[0]], (14.4, 0.01, 0, 50.1, 0, -0.01), "EPSG:4258+8357")
    execute("changerasterheightreference", log := Log(), INPUT=dem, OUTPUT=tmp_path / "out.tif")
    assert np.frombuffer(gdal.Open(str(tmp_path / "out.tif")).ReadRaster()).tolist() == [height]
    assert czech.name in " ".join(log.infos) and not log.warnings
    for name in (czech.name, "CR-2005"):
        by_name = refer(point(*PRAGUE), SOURCE_ELLIPSOID="ETRS89", TARGET_GEOID=name)
        assert by_name["dh_geoid"] == [-height]


def test_data_outside_a_grids_area_draw_a_warning(profile, tmp_path):
    slovak = "sk_gku_Slovakia_ETRS89h_to_Baltic1957.tif"
    grid(profile / slovak, (19, 49), reach=10)
    asked = {"SOURCE_ELLIPSOID": "ETRS89", "TARGET_GEOID": slovak}
    assert not refer(point(19, 49), **asked).warned
    assert (
        "outside the area" in refer(table("lon lat h", [(19, 49, 0), (*PRAGUE, 0)]), **asked).warned
    )
    ends = {
        "INPUT": raster(tmp_path / "a.tif", [[0]], (14, 1, 0, 51, 0, -1)),
        "OUTPUT": tmp_path / "b.tif",
    }
    execute("changerasterheightreference", log := Log(), **ends, **asked)
    assert "Slovakia" in " ".join(log.warnings)


@pytest.mark.parametrize("kind", ["z", "band"])
@pytest.mark.parametrize(
    ("crs", "lon", "lat"), [(2056, 9.44, 46.26), (4301, 138.7, 35.4), (27572, 6.9, 45.8)]
)
def test_a_grid_is_read_at_the_position_on_its_own_datum(tmp_path, kind, crs, lon, lat):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    asked = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_GEOID": "EGM96", "INTERPOLATION": "bilinear"}
    if kind == "z":
        layer = shapes("PointZ", f"PointZ ({x} {y} 100)", crs=f"EPSG:{crs}")
        (found,) = run("changeheightreference", layer, **asked)["h_egm96"]
    else:
        cell = 1e-4 if crs == 4301 else 10
        geotransform = (x - cell / 2, cell, 0, y + cell / 2, 0, -cell)
        dem = raster(tmp_path / "a.tif", np.full((50, 50), 100), geotransform, f"EPSG:{crs}")
        execute("changerasterheightreference", INPUT=dem, OUTPUT=tmp_path / "b.tif", **asked)
        found = np.frombuffer(gdal.Open(str(tmp_path / "b.tif")).ReadRaster())[0]
    assert found == close(100 - egm96(lon, lat), 2e-4)


ISG = """begin_of_head ================================================
model name : test
model type : gravimetric
units      : {unit}
reference  : GRS80
tide system : {tide}
lat min    =   44.000
lat max    =   47.000
lon min    =    9.000
lon max    =   12.000
delta lat  =    1.000
delta lon  =    1.000
nrows      =        3
ncols      =        3
nodata     = -9999.0000
ISG format =      1.0
end_of_head ==================================================
"""


@pytest.mark.parametrize(("unit", "value"), [("meters", 45.72), ("feet", 150)])
def test_an_isg_header_gives_the_unit_and_the_tide_system(tmp_path, unit, value):
    text = ISG.format(unit=unit, tide="zero-tide") + f"{value} {value} {value}\n" * 3
    asked = {"SOURCE_ELLIPSOID": "Sentinel-6", "TARGET_GEOID": write(tmp_path, text, "a.isg")}
    result = refer(point(10.5, 45.5), **asked)
    assert result["h_geoid_zero"] == close([100 - 45.72], 1e-5)
    assert "says that it is zero-tide" in result.said and "which frame" in result.warned
    assert "which frame" not in refer(point(10.5, 45.5), **asked, GEOID_ELLIPSOID="ETRS89").warned


def test_a_second_band_of_accuracies(tmp_path):
    height = grid(
        tmp_path / "a.tif", PRAGUE, bands=2, TYPE="VERTICAL_OFFSET_GEOGRAPHIC_TO_VERTICAL"
    )
    result = refer(point(*PRAGUE), SOURCE_ELLIPSOID="ETRS89", TARGET_GEOID=tmp_path / "a.tif")
    assert (result["dh_geoid"], result.warned) == ([-height], "")


@pytest.mark.parametrize("value", [0.3, -45])
def test_a_grid_that_is_far_from_any_geoid(tmp_path, value):
    odd = raster(tmp_path / "a.tif", np.full((4, 4), value), (12, 1, 0, 52, 0, -1))
    result = refer(point(*PRAGUE), SOURCE_ELLIPSOID="WGS84", TARGET_GEOID=odd)
    assert result["h_geoid"] == close([100 - value], 1e-6) and "from EGM96" in result.warned


def test_a_chart_datum_is_called_one(profile):
    height = grid(profile / "nl_nsgi_nllat2018.tif", (4, 53), target_crs_epsg_code="9287")
    result = refer(point(4, 53), SOURCE_ELLIPSOID="ETRS89", TARGET_GEOID="nl_nsgi_nllat2018.tif")
    assert result["h_geoid_free"] == [100 - height] and "is a chart datum" in result.warned


@pytest.mark.parametrize(
    ("file", "code", "is_chart_datum"),
    [("dk_sdfi_dklat_2023.tif", "10550", True), ("dk_sdfi_dkmsl_2023.tif", "10549", False)],
)
def test_mean_sea_level_is_no_chart_datum(profile, file, code, is_chart_datum):
    grid(profile / file, (11, 57), target_crs_epsg_code=code)
    result = refer(point(11, 57), SOURCE_ELLIPSOID="ETRS89", TARGET_GEOID=file)
    assert bool(result.warned) == is_chart_datum and "depth" not in result.said


def test_heights_above_a_national_grid_bear_their_systems_name(profile, tmp_path):
    grid(profile / "us_noaa_g2018u0.tif", DENVER)
    asked = {"SOURCE_ELLIPSOID": "ICESat", "TARGET_GEOID": "GEOID18", "WRITE_VERTICAL_CRS": True}
    layer = shapes("PointZ", "PointZ ({} {} 100)".format(*DENVER), crs="EPSG:6318")
    result = run("changeheightreference", layer, **asked, OUTPUT=tmp_path / "out.gpkg")
    assert "h_geoid_free" in result.names and not result.warned
    file = gdal.OpenEx(str(tmp_path / "out.gpkg"))
    assert file.GetLayer().GetSpatialRef().GetAuthorityCode("VERT_CS") == "5703"
    back = run("changeheightreference", tmp_path / "out.gpkg", TARGET_ELLIPSOID="ICESat")
    assert (back["h_topex_mean"], back.warned) == (close([100], 1e-6), "")
    for tide in ({"TARGET_TIDE": "mean-tide"}, {"TARGET_ELLIPSOID": "Sentinel-6"}):
        assert "holds its tide term" in run("changeheightreference", layer, **asked, **tide).warned


def test_a_national_grid_needs_no_tide_system_as_the_source(profile):
    height = grid(profile / "us_noaa_g2018p0.tif", SAN_JUAN)
    result = refer(point(*SAN_JUAN), SOURCE_GEOID="GEOID18", TARGET_ELLIPSOID="ICESat-2")
    assert (result["h_wgs84_free"], result.warned) == (close([100 + height - 1.874], 1e-3), "")


@pytest.mark.parametrize("name", ["ssh", "mean_sea_surface"])
def test_a_sea_surface_is_not_tilted_in_silence(name):
    asked = {"SOURCE_ELLIPSOID": "Sentinel-6", "TARGET_GEOID": "EGM96", "HEIGHT_FIELD": name}
    assert "TARGET_TIDE=mean-tide" in refer(point(0, 0, name), **asked).warned
    for tide in ("mean-tide", "tide-free"):
        assert not refer(point(0, 0, name), **asked, TARGET_TIDE=tide).warned
    first = refer(point(0, 0, name), **{**asked, "TARGET_GEOID": "", "TARGET_ELLIPSOID": "ICESat"})
    assert "tilted" in refer(first.layer, HEIGHT_FIELD="h_topex_mean", TARGET_GEOID="EGM96").warned


def test_a_sound_file_of_another_kind_is_named_for_what_it_is(tmp_path):
    grid(tmp_path / "offsets.tif", DENVER, TYPE="VERTICAL_OFFSET_VERTICAL_TO_VERTICAL")
    icgem = "product_type gravity_field\nmodelname X\nend_of_head ===\n 9.0 46.0 40.5\n"
    pgm = b"P5\n# Description WGS84 EGM96\n# Offset -108\n# Scale 0.003\n2 2\n65535\n" + bytes(8)
    for file, words in (
        (tmp_path / "offsets.tif", "offset grid.*gdalwarp"),
        (write(tmp_path, icgem, "a.gdf"), "ICGEM.*GeoTIFF"),
        (write(tmp_path, pgm, "egm96-5.pgm"), "GeographicLib.*by name"),
        (write(tmp_path, "notes", "a.txt"), "cannot open it"),
        (raster(tmp_path / "dem.tif", np.full((4, 4), 1500)), "terrain model"),
    ):
        with fails(words) as failure:
            refer(point(*DENVER), SOURCE_ELLIPSOID="WGS84", TARGET_GEOID=file)
        assert "Download it again" not in str(failure.value)


def gtx(folder, name):
    """A grid round San Juan in a format that holds no frame, and its height."""
    height = grid(folder / "whole.tif", SAN_JUAN)
    gdal.Translate(str(folder / name), str(folder / "whole.tif"), options="-of GTX -ot Float32")
    for leftover in (folder / "whole.tif", *folder.glob("*.aux.xml")):
        leftover.unlink()
    return height


def test_a_named_frame_is_for_the_grid_that_says_none(tmp_path):
    national = gtx(tmp_path, "mine.gtx")
    of_satellites = grid(tmp_path / "global.tif", SAN_JUAN, "EPSG:4326")
    grids = {"SOURCE_GEOID": tmp_path / "global.tif", "TARGET_GEOID": tmp_path / "mine.gtx"}
    result = refer(point(*SAN_JUAN), **grids, GEOID_ELLIPSOID="NAD83(2011)")
    assert result["h_geoid"] == close([100 + of_satellites + 1.874 - national], 2e-3)


def test_the_frame_of_a_grid_in_the_profile_can_be_named(profile):
    national = gtx(profile, "mine.gtx")
    asked = {"TARGET_GEOID": "mine.gtx", "GEOID_ELLIPSOID": "NAD83(2011)"}
    result = refer(point(*SAN_JUAN), SOURCE_ELLIPSOID="ICESat-2", **asked)
    assert (result["h_geoid_free"], result.warned) == (close([101.874 - national], 2e-3), "")


def test_positions_in_an_itrf_are_not_shifted_for_a_grid():
    layer = shapes("PointZ", "PointZ (-155.3 19.3 0)", crs="EPSG:9000")
    asked = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_GEOID": "EGM96", "INTERPOLATION": "bilinear"}
    result = run("changeheightreference", layer, **asked)
    assert result.geometries[0].vertexAt(0).z() == close(-egm96(-155.3, 19.3), 1e-5)


def test_offshore_a_file_is_in_the_system_that_it_was_made_for(tmp_path):
    path = tmp_path / "us_noaa_g2012bp0.tif"
    grid(path, SAN_JUAN, "EPSG:6319")
    assert "PRVD02" in refer(point(-66.1, 18.7), SOURCE_ELLIPSOID="GEDI", TARGET_GEOID=path).said


def test_a_name_that_has_no_grid_for_the_place():
    with fails("None of the grids of 'GEOID18' is meant for where the data lie"):
        refer(point(-157.9, 21.3), SOURCE_ELLIPSOID="GEDI", TARGET_GEOID="GEOID18")


def test_egm96_at_the_centre_of_every_cell():
    """The model ends at degree 360, so the Fourier series of its grid is exact between nodes."""
    geoid = open_geoid("EGM96")
    nodes = gdal.Open(str(geoid.path)).ReadAsArray().astype(float)
    # A meridian goes on over the pole, and comes back on the other side of the Earth.
    all_round = np.vstack([nodes, np.roll(nodes[-2:0:-1], 720, axis=1)])
    half_a_cell = np.exp(1j * np.pi * np.fft.fftfreq(1440))
    model = np.fft.ifft2(np.fft.fft2(all_round) * np.outer(half_a_cell, half_a_cell)).real[:720]
    lon, lat = np.meshgrid(np.arange(-179.875, 180, 0.25), np.arange(89.875, -90, -0.25))
    for method, worst, usual in (("spline", 0.017, 0.001), ("bilinear", 1.152, 0.051)):
        errors = geoid.heights(lon.ravel(), lat.ravel(), method) - model.ravel()
        assert (np.abs(errors).max(), errors.std()) == close((worst, usual), 0.0005)
