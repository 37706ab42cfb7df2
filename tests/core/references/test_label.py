"""An output claims no more than is known, and keeps no claim that has become false."""

import numpy as np
import pytest
from osgeo import gdal

from ellipsoid_tools.core.references.record import read_record

from support import Log, change, close, execute, raster, refer, run, shapes, table

pytestmark = pytest.mark.usefixtures("plugin")
TO_EGM96 = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_GEOID": "EGM96", "INTERPOLATION": "bilinear"}
LABELLED = {"WRITE_VERTICAL_CRS": True}
GRIDS = {"EPSG:4326": (10, 0.01, 0, 45, 0, -0.01), "EPSG:32632": (6e5, 30, 0, 5e6, 0, -30)}


def stored_crs(path):
    file = gdal.OpenEx(str(path))
    return (file.GetLayer() if file.GetLayerCount() else file).GetSpatialRef().Clone()


def convert_raster(folder, crs="EPSG:4326", algorithm="changerasterheightreference", **asked):
    source = raster(
        folder / "in.tif", np.full((8, 8), 100), GRIDS.get(crs, GRIDS["EPSG:4326"]), crs
    )
    execute(algorithm, log := Log(), INPUT=source, OUTPUT=folder / "out.tif", **asked)
    return folder / "out.tif", log


@pytest.mark.parametrize("crs", GRIDS)
def test_gdalwarp_takes_a_labelled_dem_back(tmp_path, crs):
    output, log = convert_raster(tmp_path, crs, **TO_EGM96, **LABELLED)
    assert (stored_crs(output).GetAuthorityCode("VERT_CS"), log.warnings) == ("5773", [])
    in_3d = stored_crs(tmp_path / "in.tif")
    in_3d.PromoteTo3D()
    back = gdal.Warp("", str(output), format="MEM", dstSRS=in_3d.ExportToWkt(["FORMAT=WKT2"]))
    assert np.frombuffer(gdal.Open(str(output)).ReadRaster()).max() < 65
    assert np.frombuffer(back.ReadRaster()).tolist() == close([100] * 64, 0.01)


@pytest.mark.parametrize("crs", GRIDS)
@pytest.mark.parametrize(
    "geometry", ["PointZ ({} {} 100)", "LineStringZ ({0} {1} 100, {0} {1} 100)"]
)
@pytest.mark.parametrize("table_name", ["", "|layername=out"])
def test_ogr2ogr_takes_labelled_z_back(tmp_path, crs, geometry, table_name):
    x, _, _, y, _, _ = GRIDS[crs]
    source = shapes(geometry.split()[0], geometry.format(x, y), crs=crs)
    change(source, OUTPUT=tmp_path / "out.gpkg")
    output = f"{tmp_path / 'out.gpkg'}{table_name}"
    result = run("changeheightreference", source, **TO_EGM96, **LABELLED, OUTPUT=output)
    assert result.geometries[0].vertexAt(0).z() < 65 and "cannot hold" not in result.said
    back = gdal.VectorTranslate("", str(tmp_path / "out.gpkg"), format="Memory", dstSRS="EPSG:4979")
    feature = back.GetLayer().GetNextFeature()
    assert feature.GetGeometryRef().GetZ() == close(100, 0.01)
    again = run("changeheightreference", output, TARGET_ELLIPSOID="WGS84", INTERPOLATION="bilinear")
    assert (again["h_wgs84"], again.warned) == (close([100], 1e-6), "")


def test_processing_leaves_the_crs_flat_unless_asked(tmp_path):
    assert stored_crs(convert_raster(tmp_path, **TO_EGM96)[0]).GetAxesCount() == 2


def test_heights_on_the_crss_own_ellipsoid_get_a_3d_crs(tmp_path):
    output, _ = convert_raster(tmp_path, SOURCE_GEOID="EGM96", TARGET_ELLIPSOID="WGS84", **LABELLED)
    assert stored_crs(output).GetAuthorityCode(None) == "4979"


@pytest.mark.parametrize(
    "asked",
    [{"TARGET_ELLIPSOID": "TOPEX"}, {"TARGET_GEOID": "EGM96", "LENGTH_UNIT": "km"}],
)
def test_the_log_says_where_no_crs_can(tmp_path, asked):
    output, log = convert_raster(tmp_path, SOURCE_ELLIPSOID="WGS84", **asked, **LABELLED)
    assert stored_crs(output).GetAxesCount() == 2 and "No CRS can" in " ".join(log.infos)


@pytest.mark.parametrize("name", ["out.csv", "out.geojsonl"])
def test_the_log_says_where_the_format_cannot(tmp_path, name):
    source = shapes("PointZ", "PointZ (10 45 100)")
    result = run("changeheightreference", source, **TO_EGM96, **LABELLED, OUTPUT=tmp_path / name)
    assert "cannot hold a CRS with heights" in result.said


@pytest.mark.parametrize("algorithm", ["changerasterellipsoid", "changerasterheightreference"])
def test_a_band_on_topex_loses_its_3d_crs(tmp_path, algorithm):
    pair = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": "TOPEX"}
    output, _ = convert_raster(tmp_path, "EPSG:4979", algorithm, **pair)
    assert stored_crs(output).GetAuthorityCode(None) == "4326"


@pytest.mark.parametrize("algorithm", ["changeellipsoid", "changeheightreference"])
def test_z_on_topex_loses_its_3d_crs_and_a_field_does_not(algorithm):
    source = table("h", [(5, "PointZ (1 2 3)")], "PointZ", "EPSG:4979")
    pair = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": "TOPEX"}
    assert run(algorithm, source, **pair).layer.crs().authid() == "EPSG:4326"
    assert run(algorithm, source, **pair, HEIGHT_FIELD="h").layer.crs().authid() == "EPSG:4979"


@pytest.mark.parametrize(
    ("name", "recorded"),
    [("h", ["h", "h_egm96"]), ("ssha", []), ("depth", [])],
)
def test_what_is_in_doubt_is_not_recorded(name, recorded):
    result = refer(table(f"lon lat {name}", [(10, 45, 1)]), HEIGHT_FIELD=name, **TO_EGM96)
    assert [place.name for place in read_record(result.layer.metadata())] == recorded


def test_a_result_made_under_an_unanswered_doubt_passes_the_doubt_on():
    first = refer(table("lon lat wse", [(10, 45, 1)]), HEIGHT_FIELD="wse", **TO_EGM96)
    back = {"SOURCE_GEOID": "EGM96", "TARGET_ELLIPSOID": "WGS84", "HEIGHT_FIELD": "h_egm96"}
    assert "may have been above a geoid" in refer(first.layer, **back).warned
