"""GeoPackages at their edges: views, odd names, parts of a table, and tables among others."""

import pytest
from osgeo import gdal, ogr, osr
from osgeo_utils.samples import validate_gpkg
from qgis.core import QgsFeatureRequest, QgsRectangle, QgsVectorLayer

from support import change, change_fields, close, fails, files_limited_to, save, sql, table

pytestmark = pytest.mark.usefixtures("plugin")


def equator(count=1, crs="EPSG:4326", wkt="Point ({} 0)"):
    rows = [(0, i, wkt.format(i / 100)) for i in range(count)]
    return table("lat h", rows, wkt.split()[0], crs)


@pytest.mark.parametrize("output", ["memory:", "out.gpkg", "out.csv"])
def test_only_the_chosen_type_of_geometry_is_read(tmp_path, output):
    path = tmp_path / "in.gpkg"
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = file.CreateLayer("t")
    for wkt in ("POINT (1 0)", None, "POINT (2 0)"):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt) if wkt else None)
        layer.CreateFeature(feature)
    layer = file = None
    output = output if ":" in output else tmp_path / output
    result = change(f"{path}|layername=t|geometrytype=Point", OUTPUT=output)
    assert list(map(int, result["fid"])) == [1, 3]


@pytest.mark.parametrize("wkt", ["Point ({} 0)", "LineString ({} 0, 5 5)"])
def test_a_view_that_repeats_its_ids(tmp_path, wkt):
    path = tmp_path / "in.gpkg"
    save(equator(2, wkt=wkt), path, "t")
    visits = "SELECT 1 AS visit UNION SELECT 2"
    sql(path, f"CREATE VIEW v AS SELECT fid, geom, lat, h, visit FROM t, ({visits}) ORDER BY 1, 5")
    sql(path, "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'features')")
    columns = "column_name, geometry_type_name, srs_id, z, m"
    sql(path, f"INSERT INTO gpkg_geometry_columns SELECT 'v', {columns} FROM gpkg_geometry_columns")
    result = change_fields(f"{path}|layername=v", OUTPUT=tmp_path / "out.gpkg")
    assert (result["fid"], list(map(int, result["visit"]))) == ([1, 1, 2, 2], [1, 2, 1, 2])


@pytest.mark.parametrize("stem", ["gpkg_out", "GPKG_contents", "sqlite_out", "(a) b", "#1"])
def test_a_file_whose_name_no_table_may_have(tmp_path, stem):
    result = change_fields(equator(), OUTPUT=tmp_path / f"{stem}.gpkg")
    assert result["h_wgs84"] == close([-0.7])
    assert result.layer.metadata().history()
    assert f"layer_{stem}" in result.said


def test_a_name_that_no_table_may_have_is_refused(tmp_path):
    with fails("'gpkg_out'.*another name"):
        change_fields(equator(), OUTPUT=f"{tmp_path / 'out.gpkg'}|layername=gpkg_out")


@pytest.mark.parametrize("wkt", ["Point ({} 0)", "LineString ({0} 0, {0} 1)"])
@pytest.mark.parametrize("count", [0, 3, 3000])
def test_a_table_among_others_is_as_sound_as_a_new_file(tmp_path, count, wkt):
    path, custom = tmp_path / "file.gpkg", "PROJ:+proj=longlat +a={} +rf=300"
    save(equator(1, custom.format(6378000)), path, "other")
    save(equator(5), path, "a b")
    source = equator(count, custom.format(6378100), wkt)
    alone = change_fields(source, OUTPUT=tmp_path / "alone.gpkg").layer
    among = change_fields(source, OUTPUT=f"{path}|layername=a b").layer
    assert not validate_gpkg.check(str(path))
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    assert sql(path, "SELECT rtreecheck('rtree_a b_geom')") == [("ok",)]
    assert (among.fields(), among.crs(), among.wkbType()) == (
        alone.fields(),
        alone.crs(),
        alone.wkbType(),
    )
    assert (among.featureCount(), among.extent()) == (count, alone.extent())
    window = QgsFeatureRequest(QgsRectangle(0.005, -1, 0.025, 1))
    assert sorted(f["h"] for f in among.getFeatures(window)) == [1, 2][:count]
    assert among.dataProvider().deleteFeatures([1] if count else [])
    assert sql(path, '''SELECT count(*) FROM "rtree_a b_geom"''') == [(max(count - 1, 0),)]
    assert QgsVectorLayer(f"{path}|layername=other").featureCount() == 1


@pytest.mark.parametrize("table_name", ["", "|layername=new"])
def test_the_coordinate_epoch_is_kept(tmp_path, table_name):
    save(equator(), tmp_path / "out.gpkg")
    paths = str(tmp_path / "in.gpkg"), str(tmp_path / "out.gpkg")
    gdal.VectorTranslate(*paths, options="-a_srs EPSG:9000 -a_coord_epoch 2015.5")
    change_fields(paths[0], OUTPUT=paths[1] + table_name)
    file = ogr.Open(paths[1])
    crs = file.GetLayer("new" if table_name else "out").GetSpatialRef()
    assert osr.SpatialReference.GetCoordinateEpoch(crs) == 2015.5


def test_a_file_without_gdals_tally_takes_a_table_of_curves(tmp_path):
    path = tmp_path / "file.gpkg"
    save(equator(), tmp_path / "first.gpkg")
    gdal.VectorTranslate(
        str(path), str(tmp_path / "first.gpkg"), options="-dsco ADD_GPKG_OGR_CONTENTS=NO"
    )
    arcs = equator(2, wkt="CircularStringZ ({} 0 1, 1 1 1, 2 0 1)")
    result = change_fields(arcs, OUTPUT=f"{path}|layername=arcs")
    assert [each.wkbType() for each in result.geometries] == [arcs.wkbType()] * 2
    assert not validate_gpkg.check(str(path))


def test_a_full_disk_spares_the_old_table(tmp_path):
    path = tmp_path / "file.gpkg"
    save(equator(5000), path, "t")
    with fails("disk"), files_limited_to(path.stat().st_size + 200_000):
        change_fields(equator(4000), OUTPUT=f"{path}|layername=t")
    assert sql(path, "SELECT table_name FROM gpkg_contents") == [("t",)]
    assert sql(path, "SELECT count(*) FROM t") == [(5000,)]


def test_a_table_whose_name_holds_quotes(tmp_path):
    path, name = tmp_path / "it's.gpkg", """it's "t" {0}"""
    save(equator(), path, "other")
    for _ in range(2):
        layer = change_fields(equator(3), OUTPUT=f"{path}|layername={name}").layer
    assert [f["h"] for f in layer.getFeatures(QgsRectangle(0.005, -1, 0.015, 1))] == [1]


def test_a_table_with_an_accent_is_added_and_replaced(tmp_path):
    output = f"ogr:dbname='{tmp_path / 'out.gpkg'}' table=\"été\" (geom)"
    source = table("lat h", [(0, 1, "Point (0 0)")], "Point")
    change_fields(source, OUTPUT=tmp_path / "out.gpkg")
    for _ in range(2):
        result = change_fields(source, OUTPUT=output)
        assert (result["h_wgs84"], result.warned) == (close([0.3]), "")
