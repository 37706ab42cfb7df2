"""Points minus a DEM whose surface is known."""

import numpy as np
import pyproj
import pytest
from osgeo import gdal, osr

from ellipsoid_tools.core.sources import dem as dem_source

from support import (
    PAIR,
    Log,
    change,
    change_fields,
    close,
    egm96,
    execute,
    fails,
    raster,
    run,
    shapes,
    table,
)

pytestmark = pytest.mark.usefixtures("plugin")
ON_WGS84 = {"SOURCE_ELLIPSOID": "WGS84", "DEM_ELLIPSOID": "WGS84"}
AROUND_10_45 = (9.998, 0.001, 0, 45.002, 0, -0.001)
GEOID = egm96(10.0, 45.0)


def points(*positions, crs="EPSG:4326"):
    return shapes("PointZ", *(f"PointZ ({x} {y} {z})" for x, y, z in positions), crs=crs)


def flat(folder, height, crs="EPSG:4326", **properties):
    return raster(folder / "dem.tif", np.full((4, 4), height), AROUND_10_45, crs, **properties)


def minus(layer, dem, **parameters):
    return run("subtractdem", layer, DEM=dem, **parameters)


def test_between_the_centres_of_a_projected_dem(tmp_path):
    rows, columns = np.mgrid[:4, :4]
    heights = np.where((rows == 3) & (columns == 3), -1, 100 + 10 * columns + rows)
    grid = (500_000, 30, 0, 5_000_000, 0, -30)
    dem = raster(tmp_path / "dem.tif", heights, grid, "EPSG:32632", NoDataValue=-1)
    to_degrees = pyproj.Transformer.from_crs(32632, 4326, always_xy=True).transform
    places = [(500_027, 4_999_970), (500_100, 4_999_900), (500_005, 4_999_970), (0, 0)]
    result = minus(points(*((*to_degrees(*each), 106) for each in places)), dem, **ON_WGS84)
    assert result["h_dem"] == [close(104.5, 1e-6), None, None, None]
    assert (result["dh"][0], result.counts, result.warned) == (close(1.5, 1e-6), (1, 3, 0), "")


def test_the_statistics(tmp_path):
    layer = points(*((10, 45, 100 + dh) for dh in (1, 2, 3, 4, 900)))
    asked = {"INPUT": layer, "DEM": flat(tmp_path, 100), "OUTPUT": "memory:", **ON_WGS84}
    results = execute("subtractdem", **asked)
    assert (results["COUNT"], results["MEDIAN"], results["NMAD"]) == close((5, 3, 1.4826))


def test_a_dem_that_proves_its_geoid_and_unit(tmp_path):
    dem = flat(tmp_path, 1000, "EPSG:4326+5773", UnitType="ft")
    result = minus(points((10, 45, 0)), dem, SOURCE_ELLIPSOID="WGS84", INTERPOLATION="bilinear")
    assert result["h_dem"] == close([304.8 + GEOID], 1e-5)


def test_a_global_grid_across_the_antimeridian(tmp_path):
    dem = raster(tmp_path / "dem.tif", [[10, 0, 0, 20]] * 2, (-180, 90, 0, 90, 0, -90))
    assert minus(points((180, 0, 0)), dem, **ON_WGS84)["h_dem"] == close([15])


def test_the_dem_is_read_in_its_own_frame(tmp_path):
    to_nad83 = pyproj.Transformer.from_crs(7912, 6319, always_xy=True).transform
    lon, _, h, _ = to_nad83(-105, 40, 1000, 2020)
    # It rises by a metre for each 1e-5° to the east, and is 0 at -105°.
    slope = [[-15, -5, 5, 15]] * 4
    dem = raster(tmp_path / "dem.tif", slope, (-105.0002, 1e-4, 0, 40.0002, 0, -1e-4), "EPSG:6318")
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "DEM_ELLIPSOID": "NAD83(2011)"}
    result = minus(points((-105, 40, 1000)), dem, **asked)
    assert (result["dh"], result.warned) == (close([h - (lon + 105) * 1e5], 2e-3), "")


def test_scattered_points_are_read_ahead_with_the_same_result(tmp_path, monkeypatch):
    monkeypatch.setattr(dem_source, "_BYTES_OF_TILES", 500_000)
    rows, columns = np.mgrid[:400, :400]
    dem = raster(tmp_path / "dem.tif", rows + 2 * columns, (-0.005, 0.01, 0, 0.005, 0, -0.01))
    lon, lat = np.random.default_rng(1).uniform((0, -3.9), (3.9, 0), (300, 2)).T
    result = minus(points(*zip(lon, lat, lon * 0)), dem, **ON_WGS84)
    assert result["h_dem"] == close(200 * lon - 100 * lat, 1e-6)


def test_an_unknown_tide_system_is_sized(tmp_path):
    dem, layer = flat(tmp_path, 100), points((10, 45, 100))
    asked = {"SOURCE_ELLIPSOID": "Sentinel-6", "DEM_ELLIPSOID": "WGS84"}
    unknown = minus(layer, dem, **asked)
    assert unknown["dh"] == close([0]) and "3.0 cm here" in unknown.warned
    known = minus(layer, dem, **asked, DEM_TIDE="tide-free")
    assert (known["h_dem"], known.warned) == (close([100 + 0.06029 - 0.180873 / 2], 1e-5), "")


@pytest.mark.parametrize(
    ("point", "cell", "asked", "remedy"),
    [
        (500 + GEOID, 500, {}, "(DEM_GEOID)"),
        (500, 500 + GEOID, {}, "(SOURCE_GEOID)"),
        (500, 500, {"DEM_GEOID": "EGM96"}, "DEM_GEOID=none"),
        (500, 500, {"SOURCE_GEOID": "EGM96"}, "SOURCE_GEOID=none"),
        (500 + GEOID, 500 / 0.3048, {"DEM_GEOID": "EGM96"}, "DEM_UNIT=ft"),
        (500 / 0.3048, 500, {}, "LENGTH_UNIT=ft"),
    ],
)
def test_a_wrong_from_is_caught(tmp_path, point, cell, asked, remedy):
    assert (
        remedy in minus(points((10, 45, point)), flat(tmp_path, cell), **ON_WGS84, **asked).warned
    )


def test_a_doubt_about_the_dem_names_the_dems_parameter(tmp_path):
    dem = flat(tmp_path, 100).rename(tmp_path / "srtm_39_03.tif")
    warned = minus(points((10, 45, 100)), dem, **ON_WGS84).warned
    assert "“DEM's geoid” to EGM96 (DEM_GEOID=EGM96)" in warned


def test_no_overlap_gives_both_extents(tmp_path):
    result = minus(points((100, 30, 1)), flat(tmp_path, 0), **ON_WGS84)
    assert "100.000° east" in result.warned and "9.998° to 10.002° east" in result.warned
    assert len(result.log.warnings) == 1


def test_bad_inputs_fail_with_the_remedy(tmp_path):
    dem, layer = flat(tmp_path, 0), points((10, 45, 0))
    unplaced = raster(tmp_path / "bare.tif", np.zeros((4, 4)), crs="")
    line = shapes("LineStringZ", "LineStringZ (10 45 0, 11 45 0)")
    for message, source, given, asked in (
        ("no CRS.*Assign projection", layer, unplaced, ON_WGS84),
        ("dem.tif is unknown.*DEM_GEOID", layer, dem, {"SOURCE_ELLIPSOID": "WGS84"}),
        ("SOURCE_ELLIPSOID. is empty", layer, dem, {"DEM_ELLIPSOID": "WGS84"}),
        ("not a layer of single points", line, dem, ON_WGS84),
        ("no Z.*HEIGHT_FIELD", table("h", [(1, "Point (10 45)")], "Point"), dem, ON_WGS84),
    ):
        with fails(message):
            minus(source, given, **asked)


@pytest.mark.parametrize("void", [32767, -32767, -32768])
def test_an_undeclared_void_is_missing_everywhere(tmp_path, void):
    dem = flat(tmp_path, void)
    results = [
        minus(points((10, 45, 1)), dem, **ON_WGS84),
        change(points((10, 45, void))),
        change_fields(table("lat h", [(45, void)]), LENGTH_UNIT="ft"),
    ]
    for result in results:
        assert result.counts == (0, 1, 0) and "taken as missing" in result.warned
    asked = {"INPUT": dem, "OUTPUT": tmp_path / "out.tif", **PAIR}
    assert execute("changerasterellipsoid", log := Log(), **asked)["MISSING"] == 16
    assert "taken as missing" in " ".join(log.warnings)
    assert change_fields(table("lat h", [(45, void)]), LENGTH_UNIT="mm").counts == (1, 0, 0)
    assert "taken as" not in change_fields(table("lat h", [(45, void)]), NODATA=void).warned


def test_minus_9999_stays_a_value_unless_it_is_packed(tmp_path):
    assert "9999" in minus(points((10, 45, 0)), flat(tmp_path, -9999), **ON_WGS84).warned
    packed = raster(tmp_path / "b.tif", np.full((4, 4), -9999), AROUND_10_45, Scale=1e-4)
    result = minus(points((10, 45, 1)), packed, **ON_WGS84)
    assert (result["dh"], result.warned) == (close([1.9999]), "")


def test_a_gap_between_a_mosaics_tiles_is_no_height(tmp_path):
    tiles = [
        str(raster(tmp_path / f"{west}.tif", np.full((4, 4), west), (west, 0.25, 0, 1, 0, -0.25)))
        for west in (0, 2)
    ]
    gdal.BuildVRT(str(tmp_path / "all.vrt"), tiles).FlushCache()
    layer = points(*((lon, 0.5, 0) for lon in (0.5, 1.5, 2.5)))
    assert minus(layer, tmp_path / "all.vrt", **ON_WGS84)["h_dem"] == [0, None, 2]


@pytest.mark.parametrize(
    ("crs", "lon", "lat", "turns"),
    [(27572, 2.3, 46.8, 0), (31281, 10.5, 47.2, 0), (3857, -179, 60, 1)],
)
def test_a_dem_is_read_where_proj_puts_the_point(tmp_path, crs, lon, lat, turns):
    """It rises by a metre for each metre along its first axis, and is 0 at the point."""
    to_map = osr.CoordinateTransformation(*(in_map_order(code) for code in (4326, crs)))
    x, y, _ = to_map.TransformPoint(lon, lat)
    grid = (x + turns * 2 * np.pi * 6378137 - 1000, 500, 0, y + 1000, 0, -500)
    dem = raster(tmp_path / "dem.tif", [[-750, -250, 250, 750]] * 4, grid, f"EPSG:{crs}")
    result = minus(points((lon, lat, 1)), dem, **ON_WGS84)
    assert (result["h_dem"], result.warned) == (close([0], 0.005), "")


def in_map_order(code):
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(code)
    crs.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return crs


@pytest.mark.parametrize("form", ["{}.tif", 'NETCDF:"{}.nc":Band1'])
def test_a_geoid_on_a_projected_grid(tmp_path, form):
    x, y = pyproj.Transformer.from_crs(4326, 3413, always_xy=True).transform(-40, 72)
    grid = (x - 150_000, 1e5, 0, y + 200_000, 0, -1e5)
    path = raster(tmp_path / "geoid.tif", [[43, 44, 45, 46]] * 4, grid, "EPSG:3413")
    gdal.Translate(str(tmp_path / "geoid.nc"), str(path), format="netCDF").FlushCache()
    geoid = form.format(tmp_path / "geoid")
    dem = raster(tmp_path / "dem.tif", np.zeros((60, 60)), (x - 305, 10, 0, y + 305, 0, -10), 3413)
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "DEM_GEOID": geoid, "DEM_TIDE": "tide-free"}
    result = minus(points((-40, 72, 42)), dem, **asked)
    assert (result["dh"], result.warned) == (close([-2], 1e-6), "")
    output = tmp_path / "out.tif"
    execute("changerasterheightreference", INPUT=dem, SOURCE_GEOID=geoid, OUTPUT=output)
    assert gdal.Open(str(output)).ReadAsArray()[30, 30] == close(44, 1e-6)


def test_the_default_height_is_z_or_else_the_records(tmp_path):
    dem, on_dem = flat(tmp_path, 100), {"DEM_ELLIPSOID": "WGS84"}
    rows = [(45, 103, "PointZ (10 45 101)")]
    with_z = change_fields(table("lat h", rows, "PointZ"), SOURCE_ELLIPSOID="GRS80").layer
    assert minus(with_z, dem, **ON_WGS84)["dh_2"] == close([1])
    flat_points = table("lat h", [(45, 103, "Point (10 45)")], "Point")
    first = minus(change_fields(flat_points, SOURCE_ELLIPSOID="GRS80").layer, dem, **on_dem)
    assert first["dh_2"] == close([3], 1e-3)
    second = minus(first.layer, dem, **on_dem)
    assert second[second.names[-1]] == first["dh_2"]


def test_unconverted_heights_beside_converted_ones_draw_a_warning(tmp_path):
    layer = table("h h_wgs84_free", [(100.7, 100, "Point (10 45)")], "Point")
    dem = flat(tmp_path, 100)
    assert "'h_wgs84_free'" in minus(layer, dem, HEIGHT_FIELD="h", **ON_WGS84).warned
    assert not minus(layer, dem, HEIGHT_FIELD="h_wgs84_free", **ON_WGS84).warned


def test_a_mean_sea_surface_is_not_called_tide_free(tmp_path):
    surface = flat(tmp_path, GEOID, Metadata={"long_name": "mean sea surface height"})
    asked = {"SOURCE_ELLIPSOID": "ICESat-2", "DEM_ELLIPSOID": "TOPEX"}
    warned = minus(points((10, 45, GEOID)), surface, **asked).warned
    assert "usually mean-tide" in warned and "tide-free" not in warned


def test_a_raster_given_as_the_points_is_called_one(tmp_path):
    dem = flat(tmp_path, 100)
    with fails("is a raster"):
        minus(dem, dem, **ON_WGS84)


def test_the_points_that_miss_the_dem_are_counted(tmp_path):
    result = minus(points((10, 45, 1), (11, 45, 1), (12, 45, 1)), flat(tmp_path, 1), **ON_WGS84)
    assert "without a value: 2 points" in result.said
