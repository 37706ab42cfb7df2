"""The column route against the feature route, on the same GeoPackages."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from ellipsoid_tools.core.host.compat import new_field

from support import (
    cancelling_log,
    change,
    change_fields,
    close,
    fails,
    files_limited_to,
    save,
    table,
)

pytestmark = pytest.mark.usefixtures("plugin")
ODD_HEIGHTS = {5: None, 6: 3.4028235e38, 7: -9999, 4500: 1e20}


def points(count=5000, geometry="PointZ", height="double"):
    lat, h = np.random.default_rng(1).uniform((-91, 0), (91, 3000), (count, 2)).T.tolist()
    rows = []
    for i in range(count):
        value = ODD_HEIGHTS.get(i, h[i])
        value = str(value).replace(".", ",") if height == "string" else value
        wkt = f"PointZ ({i / 50} {lat[i]} 1)"
        if geometry == "Point":
            wkt = f"Point ({i / 50} {lat[i]})" if i % 97 else None
        rows.append((3 * i + 2, lat[i], value, f"é'{i}" if i % 5 else None, i % 2 == 0, wkt))
    layer = table(f"id:integer lat h:{height} note:string ok:boolean", rows, geometry)
    layer.dataProvider().renameAttributes({3: 'a "b" {c}'})
    layer.updateFields()
    return layer


def by_features(layer):
    """A feature limit that leaves nothing out forces the feature route."""
    QgsProject.instance().addMapLayer(layer)
    return QgsProcessingFeatureSourceDefinition(layer.id(), featureLimit=10**9)


def route(result):
    return result.log.debug[-1].removeprefix("Converting ").rstrip(".")


def stored(path):
    """Everything in the file but the index's own tree and the time of writing."""
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        schema = sorted(database.execute("SELECT name, type, sql FROM sqlite_master"), key=str)
        tables = {"out", "rtree_out_geom", "gpkg_geometry_columns", "gpkg_spatial_ref_sys"}
        tables |= {"gpkg_ogr_contents", "gpkg_extensions", "sqlite_sequence"}
        rows = {
            name: sorted(database.execute(f"SELECT * FROM {name}"), key=str)
            for name, *_ in schema
            if name in tables
        }
        if "rtree_out_geom" in rows:
            assert database.execute("SELECT rtreecheck('rtree_out_geom')").fetchone() == ("ok",)
            # Ids alone, since SQLite rounds the bounds outwards by more than it must.
            rows["rtree_out_geom"] = sorted(row[0] for row in rows["rtree_out_geom"])
        return schema, rows


@pytest.mark.parametrize(
    ("geometry", "height"), [("PointZ", "double"), ("None", "double"), ("Point", "string")]
)
def test_both_routes_write_the_same_geopackage(tmp_path, geometry, height):
    path = tmp_path / "in put?.gpkg"
    save(points(3), path, "other")
    source = save(points(5000, geometry, height), path, "my 'track'", ["FID=id"])
    # An edit saved through QGIS may still sit in the write-ahead log of the open file.
    source.startEditing()
    source.changeAttributeValue(2, 1, 0.0)
    source.deleteFeature(5)
    assert source.commitChanges()
    fast = change_fields(source, OUTPUT=tmp_path / "fast" / "out.gpkg")
    slow = change_fields(by_features(source), OUTPUT=tmp_path / "slow" / "out.gpkg")
    assert (route(fast), route(slow)) == ("by columns", "feature by feature")
    assert fast["dh"][0] == close(-0.7)
    assert (fast.counts, fast.log.infos) == (slow.counts, slow.log.infos)
    assert fast.log.warnings == slow.log.warnings != []
    assert stored(tmp_path / "fast" / "out.gpkg") == stored(tmp_path / "slow" / "out.gpkg")
    assert fast.layer.metadata().history() == slow.layer.metadata().history()
    if geometry != "None":
        extents = [each.layer.extent().toString(3) for each in (fast, slow)]
        assert extents[0] == extents[1]
        request = QgsFeatureRequest(QgsRectangle(10, 0, 20, 50))
        found = [{f.id() for f in each.layer.getFeatures(request)} for each in (fast, slow)]
        assert found[0] == found[1] != set()


def test_the_fast_output_is_a_valid_geopackage(tmp_path):
    from osgeo_utils.samples import validate_gpkg

    source = save(table("lat h", [(0, 1, "Point (1 2)")], "Point"), tmp_path / "in.gpkg")
    result = change_fields(source, OUTPUT=tmp_path / "out.gpkg")
    assert route(result) == "by columns"
    del result
    assert not validate_gpkg.check(str(tmp_path / "out.gpkg"))


def select(layer):
    layer.selectByIds([2])
    return QgsProcessingFeatureSourceDefinition(layer.id(), True)


def edit(layer):
    layer.startEditing()
    layer.changeAttributeValue(1, 2, 5.0)


def storing(assignment):
    statement = f"UPDATE input SET {assignment} WHERE fid = 1"
    return lambda layer: gdal.OpenEx(layer.source(), gdal.OF_UPDATE).ExecuteSQL(statement)


@pytest.mark.parametrize(
    ("prepare", "heights"),
    [
        (select, [1.3]),
        (edit, [4.3, 1.3]),
        (lambda layer: layer.setSubsetString("h > 1") and None, [1.3]),
        (lambda layer: layer.addExpressionField("h * 2", new_field("v")) and None, [0.3, 1.3]),
        (storing("h = '5 m'"), [4.3, 1.3]),
        (storing("geom = NULL"), [0.3, 1.3]),
    ],
)
def test_anything_but_the_stored_table_takes_the_feature_route(tmp_path, prepare, heights):
    rows = table("lat h", [(0, 1, "Point (1 2)"), (0, 2, "Point (1 2)")], "Point")
    layer = QgsProject.instance().addMapLayer(save(rows, tmp_path / "input.gpkg"))
    result = change_fields(prepare(layer) or layer, OUTPUT=tmp_path / "out.gpkg")
    assert (route(result), result["h_wgs84"]) == ("feature by feature", close(heights))
    layer.rollBack()


def test_geometry_work_and_missing_indexes_take_the_feature_route(tmp_path):
    source = save(points(20), tmp_path / "in.gpkg")
    assert route(change(source, OUTPUT=tmp_path / "a.gpkg")) == "feature by feature"
    bare = save(points(20), tmp_path / "bare.gpkg", options=["SPATIAL_INDEX=NO"])
    assert route(change_fields(bare, OUTPUT=tmp_path / "b.gpkg")) == "feature by feature"


def test_the_column_route_leaves_nothing_when_it_fails(tmp_path):
    source, output = save(points(9000), tmp_path / "in.gpkg"), tmp_path / "out" / "out.gpkg"
    with fails("cancelled"):
        change_fields(source, OUTPUT=output, log=cancelling_log())
    with fails("ON_INVALID"):
        change_fields(source, OUTPUT=output, ON_INVALID="stop")
    with fails("disk"), files_limited_to(300_000):
        change_fields(source, OUTPUT=output)
    assert not list(output.parent.iterdir())
    assert QgsVectorLayer(source.source()).featureCount() == 9000
