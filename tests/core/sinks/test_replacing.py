"""Replacing an output is all or nothing, and success means that the rows are there."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from osgeo import gdal, ogr
from qgis.core import (
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from support import Log, change, change_fields, close, fails, save, sql, table

pytestmark = pytest.mark.usefixtures("plugin")


def equator(*heights):
    """On the equator the two ellipsoids differ by their radii: 0.7 m."""
    return table("lat h", [(0, h, f"Point ({i} 0)") for i, h in enumerate(heights)], "Point")


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def add_view(path, name, query):
    sql(path, f"CREATE VIEW {name} AS {query}")
    sql(path, f"INSERT INTO gpkg_contents (table_name, data_type) VALUES ('{name}', 'attributes')")


@pytest.mark.parametrize("query", ["SELECT fid, h FROM t", "SELECT * FROM gone"])
def test_a_table_is_replaced_whatever_the_views_say(tmp_path, query):
    path = tmp_path / "file.gpkg"
    save(equator(1), path, "t")
    sql(path, f"CREATE VIEW v AS {query}")
    result = change_fields(equator(5, 6), OUTPUT=f"{path}|layername=t")
    assert result["h_wgs84"] == close([4.3, 5.3])
    assert sql(path, "SELECT table_name FROM gpkg_contents") == [("t",)]
    assert sql(path, "SELECT sql FROM sqlite_master WHERE name = 'v'")[0][0].endswith(query)
    assert len(list(result.layer.getFeatures(QgsRectangle(0.5, -1, 2, 1)))) == 1


def test_a_swap_that_fails_halfway_spares_the_old_table(tmp_path):
    path = tmp_path / "file.gpkg"
    save(equator(1), path, "t")
    refusal = "SELECT RAISE(ABORT, 'no renaming')"
    sql(
        path, f"CREATE TRIGGER no BEFORE UPDATE OF table_name ON gpkg_contents BEGIN {refusal}; END"
    )
    with fails("no renaming") as failure:
        change_fields(equator(5, 6), OUTPUT=f"{path}|layername=t")
    assert "disk" not in str(failure.value)
    assert sql(path, "SELECT h FROM t") == [(1,)]
    assert sql(path, "SELECT table_name FROM gpkg_contents") == [("t",)]


def test_the_base_of_an_input_view_or_vrt_is_refused(tmp_path):
    path = tmp_path / "file.gpkg"
    save(equator(1), path, "t")
    add_view(path, "v", "SELECT fid, lat, h FROM t")
    add_view(path, "w", 'SELECT * FROM "V"')
    for view in "vw":
        with fails("input's own"):
            change_fields(f"{path}|layername={view}", OUTPUT=f"{path}|layername=T")
    assert change_fields(f"{path}|layername=w", OUTPUT=f"{path}|layername=h").counts == (1, 0, 0)
    layer = f'<OGRVRTLayer name="t"><SrcDataSource>{path}</SrcDataSource></OGRVRTLayer>'
    (tmp_path / "in.vrt").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    with fails("input's own"):
        change_fields(tmp_path / "in.vrt", OUTPUT=path)
    assert sql(path, "SELECT h FROM t") == [(1,)]


def test_the_log_of_a_deleted_geopackage_is_not_replayed(tmp_path):
    path, log = tmp_path / "out.gpkg", tmp_path / "out.gpkg-wal"
    change_fields(equator(1), OUTPUT=path)
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.executescript("PRAGMA journal_mode = WAL; CREATE TABLE t AS SELECT * FROM out")
        shutil.copy(log, tmp_path / "kept")
    path.unlink()
    (tmp_path / "kept").rename(log)
    assert change_fields(equator(*range(900)), OUTPUT=path)["h"] == list(range(900))
    assert sql(path, "PRAGMA integrity_check") == [("ok",)]
    assert not sql(path, "SELECT 1 FROM sqlite_master WHERE name = 't'")


def test_a_table_over_a_shapefile_replaces_the_whole_set(tmp_path):
    save(equator(1, 2), tmp_path / "x.shp")
    before = contents(tmp_path)
    with fails("x.shp"):
        change_fields(table("lat h", [(0, 5)]), OUTPUT=tmp_path / "x.dbf")
    assert contents(tmp_path) == before
    result = change_fields(table("lat h", [(0, 5)]), OUTPUT=tmp_path / "x.shp")
    assert result["h_wgs84"] == close([4.3])
    assert set(contents(tmp_path)) == {"x.dbf", "x.cpg", "x.qmd"}


@pytest.mark.parametrize("locked", ["x.shp", "x.shx", "x.dbf", "x.prj", "x.qmd"])
def test_one_locked_file_spares_the_whole_set(tmp_path, monkeypatch, locked):
    change_fields(equator(1, 2), OUTPUT=tmp_path / "x.shp")
    before, move = contents(tmp_path), os.replace

    def as_on_windows(old, new):
        if tmp_path / locked in (Path(old), Path(new)):
            raise PermissionError(13, "Used by another process", str(tmp_path / locked))
        move(old, new)

    monkeypatch.setattr(os, "replace", as_on_windows)
    with fails(f"{locked}.*program") as failure:
        change_fields(equator(7), OUTPUT=tmp_path / "x.shp")
    assert "disk" not in str(failure.value)
    assert contents(tmp_path) == before


def test_a_namesake_keeps_its_own_side_files(tmp_path):
    change_fields(equator(1), REPLACE=True, OUTPUT=tmp_path / "x.csv")
    before = contents(tmp_path)
    change_fields(equator(1), OUTPUT=tmp_path / "x.geojson")
    assert contents(tmp_path).items() >= before.items()
    assert "already" in change_fields(tmp_path / "x.csv").warned
    assert "already" in change_fields(tmp_path / "x.geojson", HEIGHT_FIELD="h_wgs84").warned
    (tmp_path / "x.prj").write_text("the CRS of x.csv")
    with fails("x.prj.*x.csv"):
        change_fields(equator(1), OUTPUT=tmp_path / "x.shp")


@pytest.mark.parametrize("shown", ["|layername=t", "|layername=v", ""])
def test_a_table_that_the_project_shows_is_not_replaced(tmp_path, shown):
    path = tmp_path / "file.gpkg"
    save(equator(1), path, "t")
    add_view(path, "v", "SELECT fid, h FROM t")
    QgsProject.instance().addMapLayer(QgsVectorLayer(f"{path}{shown}", "old"))
    with fails("layer 'old'"):
        change_fields(equator(5), OUTPUT=f"{path}|layername=t")
    assert change_fields(equator(5), OUTPUT=f"{path}|layername=other").counts == (1, 0, 0)


def test_the_log_names_replaced_layers_and_what_killed_runs_left(tmp_path):
    path = tmp_path / "file.gpkg"
    for name in ("roads", "rivers", "unfinished_0123abcd"):
        save(equator(1), path, name)
    assert "unfinished_0123abcd" in change_fields(equator(5), OUTPUT=f"{path}|layername=t").warned
    left = tmp_path / "unfinished-0123abcd"
    left.mkdir()
    result = change_fields(equator(5), OUTPUT=path)
    assert "roads" in result.warned and "rivers" in result.warned
    assert left.name in result.warned and left.exists()


@pytest.mark.parametrize("obstacle", [None, "refused row", "lock"])
def test_a_database_output_is_counted(tmp_path, obstacle):
    path, log = tmp_path / "base.sqlite", Log()
    ogr.GetDriverByName("SQLite").CreateDataSource(str(path), ["SPATIALITE=YES"])
    rows = [(0, h, f"Point ({h} 0)") for h in range(450)]
    other = sqlite3.connect(path, isolation_level=None)

    def obstruct(_):
        log.progressChanged.disconnect(obstruct)
        trigger = "CREATE TRIGGER no BEFORE INSERT ON t WHEN new.h = 449 BEGIN {}; END"
        refusal = trigger.format("SELECT RAISE(ABORT, 'refused')")
        other.execute({None: "SELECT 1", "lock": "BEGIN IMMEDIATE"}.get(obstacle, refusal))

    log.progressChanged.connect(obstruct)
    ends = {"OUTPUT": f"spatialite:dbname='{path}' table=\"t\" (geom)", "log": log}
    with closing(other):
        if obstacle:
            with fails("[Oo]f 450 rows"):
                change_fields(table("lat h", rows, "Point"), **ends)
        else:
            assert change_fields(table("lat h", rows, "Point"), **ends).counts == (450, 0, 0)
            assert other.execute("SELECT count(*) FROM t").fetchone() == (450,)
            with fails("input's own"):
                change_fields(f"{path}|layername=t", OUTPUT=ends["OUTPUT"])


def test_a_stale_index_is_not_inherited(tmp_path):
    path = tmp_path / "in.gpkg"
    save(equator(*range(100)), path, "t")
    sql(path, "DELETE FROM rtree_t_geom WHERE id % 4 = 0")
    sql(path, "UPDATE rtree_t_geom SET minx = 500, maxx = 500 WHERE id % 4 = 1")
    layer = change_fields(path, OUTPUT=tmp_path / "out.gpkg").layer
    window = QgsFeatureRequest(QgsRectangle(9.5, -1, 49.5, 1))
    assert sorted(f["h"] for f in layer.getFeatures(window)) == list(range(10, 50))


def test_edits_pending_in_a_transaction_are_seen(tmp_path):
    save(equator(1, 2), tmp_path / "in.gpkg", "t")
    first, second = (QgsVectorLayer(f"{tmp_path / 'in.gpkg'}|layername=t") for _ in range(2))
    project = QgsProject.instance()
    project.setAutoTransaction(True)
    project.addMapLayers([first, second])
    try:
        assert first.startEditing() and first.changeAttributeValue(1, 2, 50.0)
        assert change_fields(second, OUTPUT=tmp_path / "out.gpkg")["h_wgs84"] == close([49.3, 1.3])
    finally:
        first.rollBack()
        project.setAutoTransaction(False)


@pytest.mark.parametrize("code", [9518, 7415, 6349])
def test_a_compound_crs(tmp_path, code):
    save(equator(1), tmp_path / "flat.gpkg")
    paths = str(tmp_path / "in.gpkg"), str(tmp_path / "flat.gpkg")
    gdal.VectorTranslate(*paths, options=f"-a_srs EPSG:{code}")
    result = change_fields(paths[0], OUTPUT=tmp_path / "out.gpkg")
    assert (result["h_wgs84"], result.layer.crs().isValid()) == (close([0.3]), True)


@pytest.mark.parametrize("output", ["memory:", "out.gpkg", "out.shp"])
@pytest.mark.parametrize("fid", ["Autogenerate", None, 1])
def test_a_feature_that_is_not_saved_yet(tmp_path, fid, output):
    layer = save(equator(1, 2), tmp_path / "in.gpkg")
    layer.startEditing()
    feature = QgsFeature(layer.fields())
    feature.setAttributes([fid, 0.0, 3.0])
    feature.setGeometry(QgsGeometry.fromWkt("Point (5 0)"))
    assert layer.addFeature(feature)
    result = change_fields(layer, OUTPUT=output if ":" in output else tmp_path / output)
    layer.rollBack()
    assert dict(zip(result["fid"], result["h_wgs84"])) == close({1: 0.3, 2: 1.3, 3: 2.3})


@pytest.mark.parametrize("suffix", [".json", ".geojsonl", ".geojsons", ".GeoJSONL"])
def test_json_outputs(tmp_path, suffix):
    result = change_fields(equator(1, 1 / 3), OUTPUT=tmp_path / f"out{suffix}")
    assert (result["h"], result.warned) == ([1, 1 / 3], "")
    assert [geometry.asWkt() for geometry in result.geometries] == ["Point (0 0)", "Point (1 0)"]
    assert set(contents(tmp_path)) == {f"out{suffix}", "out.qmd"}
    lines = (tmp_path / f"out{suffix}").read_text().split("\n")
    assert ("FeatureCollection" in lines[1]) == (suffix == ".json")


@pytest.mark.parametrize("output", ["memory:", "out.gpkg"])
def test_odd_but_sound_geopackages(tmp_path, output):
    path, output = tmp_path / "in.gpkg", output if ":" in output else tmp_path / output
    save(table("lat:string h", [("0", 1), ("0", 2)]), path, "t")
    nothing = QgsProcessingFeatureSourceDefinition(str(path), featureLimit=0)
    assert change_fields(nothing, OUTPUT=output).counts == (0, 0, 0)
    sql(path, "UPDATE t SET lat = CAST(x'30ff' AS TEXT) WHERE fid = 2")
    assert change_fields(path, OUTPUT=output)["lat"] == ["0", "0\ufffd"]
    sql(path, "UPDATE gpkg_ogr_contents SET feature_count = 50")
    assert change_fields(path, OUTPUT=output).counts == (1, 0, 1)


def test_a_damaged_input_is_no_success(tmp_path):
    save(equator(*range(500)), tmp_path / "in.shp")
    os.truncate(tmp_path / "in.dbf", 5000)
    with fails("damaged"):
        change(tmp_path / "in.shp")
