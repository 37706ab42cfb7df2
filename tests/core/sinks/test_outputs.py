"""Every format keeps every row and digit, and a failed run leaves nothing behind."""

import json

import pytest
from osgeo import ogr
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QByteArray, QDateTime, Qt, QTime

from ellipsoid_tools.core.conversions.ellipsoid_change import CHANGE_ELLIPSOID
from ellipsoid_tools.core.host.gdal_calls import calling_gdal
from ellipsoid_tools.core.sinks.geopackage import copy_layer
from ellipsoid_tools.ui.algorithms.vector import VectorAlgorithm

import oracle
from support import (
    FIELDS,
    PAIR,
    Log,
    cancelling_log,
    change,
    change_fields,
    close,
    column,
    fails,
    files_limited_to,
    run,
    save,
    shapes,
    table,
)

pytestmark = pytest.mark.usefixtures("plugin")
every_format = pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".csv", ".geojson", ".fgb"])


def track(count=3):
    rows = [(70 - i / 301, 1234.5 + i / 7, f"é{i}", f"Point ({-i / 300} 1)") for i in range(count)]
    return table("lat h note:string", rows, "Point")


@every_format
def test_full_precision_order_and_history(tmp_path, suffix):
    source = track(20)
    memory = change_fields(source)
    result = change_fields(source, OUTPUT=tmp_path / f"a b é{suffix}")
    for name in ("lat", "h", "lat_wgs84", "h_wgs84", "dh"):
        assert list(map(float, result[name])) == memory[name]
    assert memory["lat_wgs84"][0] == close(oracle.changed(70, 1234.5)[0], 2e-14)
    assert result["note"] == column(source, "note")
    xs = [geometry.asPoint().x() for geometry in result.geometries]
    assert xs == close([-i / 300 for i in range(20)], 1e-16)
    assert not result.warned
    if suffix != ".gpkg":
        result.layer.loadDefaultMetadata()  # as QGIS does on adding a file to the map
    for each in (memory, result):
        assert each.layer.metadata().history() == each.log.infos[-1:]
    assert not [path for path in tmp_path.iterdir() if path.is_dir()]


@every_format
def test_an_empty_layer_passes_with_a_warning(tmp_path, suffix):
    result = change_fields(track(0), OUTPUT=tmp_path / f"empty{suffix}")
    assert result.counts == (0, 0, 0)
    assert "no features" in result.warned
    assert (tmp_path / f"empty{suffix}").exists()


@every_format
def test_rows_without_geometry_are_kept_or_the_run_fails(tmp_path, suffix):
    source = table("lat h", [(1, 2, "Point (1 2)"), (3, None, None)], "Point")
    try:
        result = change_fields(source, OUTPUT=tmp_path / f"out{suffix}")
    except Exception as error:
        assert suffix == ".fgb"
        assert "without geometry" in str(error)
    else:
        assert list(map(float, result["lat"])) == [1, 3]
        assert result["dh"][1] in (None, "")


def test_shapefile_names_are_cut_and_fills_do_not_become_numbers(tmp_path):
    source = table(
        "lat h long_name_one long_name_two", [(1, 2, 1.79e308, 4, "Point (1 2)")], "Point"
    )
    result = change_fields(source, PREFIX="converted_", OUTPUT=tmp_path / "out.shp")
    assert result.names[2:] == [
        "long_name_",
        "long_nam_2",
        "converted_",
        "converte_2",
        "converte_3",
    ]
    assert result["converte_2"] == close([oracle.changed(1, 2)[1]])
    assert "converted_h_wgs84 → converte_2" in result.said
    assert result["long_name_"] == [None]
    assert "too large for a shapefile" in result.warned


def test_a_table_as_a_shapefile_is_its_dbf(tmp_path):
    result = change_fields(table("lat h", [(0, 1)]), OUTPUT=tmp_path / "table.shp")
    assert result["h_wgs84"] == close([0.3])


def test_what_a_format_cannot_hold_is_said(tmp_path):
    assert (
        "M values"
        in change(shapes("PointM", "PointM (1 2 3)"), OUTPUT=tmp_path / "m.geojson").warned
    )
    with fails("geocentric CRS"):
        run("geodetictoecef", track(), ECEF_GEOMETRY=True, OUTPUT=tmp_path / "ecef.shp")


@pytest.mark.parametrize(
    ("fids", "ids"),
    [([3, 7, 9], [3, 7, 9]), ([5, 5, 2], [1, 2, 3]), ([9, 3, None], [1, 2, 3]), ("abc", [1, 2, 3])],
)
def test_fid_values_survive_in_a_geopackage(tmp_path, fids, ids):
    kind = "string" if isinstance(fids, str) else "integer"
    source = table(
        f"fid:{kind} lat h geom",
        [(fid, 1, i, 8, "Point (1 2)") for i, fid in enumerate(fids)],
        "Point",
    )
    result = change_fields(source, OUTPUT=tmp_path / "out.gpkg")
    assert (result["fid"], result["h"], result["geom"]) == (list(fids), [0, 1, 2], [8, 8, 8])
    assert [feature.id() for feature in result.layer.getFeatures()] == ids


@every_format
def test_the_input_is_never_overwritten(tmp_path, suffix):
    path = tmp_path / f"input{suffix}"
    save(track(), path)
    (tmp_path / "link").symlink_to(tmp_path)
    before = path.read_bytes()
    for output in (path, tmp_path / "link" / path.name):
        with fails("input's own file"):
            change_fields(path, OUTPUT=output)
    assert path.read_bytes() == before


def test_appending_is_refused_and_spares_the_layer(tmp_path):
    existing = save(track(), tmp_path / "old.gpkg")
    output = QgsProcessingOutputLayerDefinition(existing.source())
    remapping = QgsRemappingSinkDefinition()
    remapping.setDestinationFields(existing.fields())
    output.setRemappingDefinition(remapping)
    with fails("merge the two"):
        change_fields(track(), OUTPUT=output)
    assert QgsVectorLayer(existing.source()).featureCount() == 3


def test_a_new_layer_in_the_inputs_geopackage(tmp_path):
    path = tmp_path / "both.gpkg"
    source = save(table("fid:integer lat h", [(4, 0, 1, "Point (1 2)")], "Point"), path, "old")
    for _ in range(2):
        result = change_fields(source, OUTPUT=f"ogr:dbname='{path}' table=\"new\" (geom)")
        assert (result["fid"], result["h_wgs84"]) == ([4], close([0.3]))
    assert result.layer.metadata().history() == result.log.infos[-1:]
    assert result.layer.hasSpatialIndex() == result.layer.SpatialIndexPresent
    assert column(QgsVectorLayer(f"{path}|layername=old"), "h") == [1]
    with fails("input's own file"):
        change_fields(source, OUTPUT=f"ogr:dbname='{path}' table=\"OLD\" (geom)")


def test_a_copy_into_a_geopackage_that_is_cut_short_spares_the_old_layer(tmp_path):
    path, log = tmp_path / "both.gpkg", Log()
    save(track(3), path, "new")
    save(track(500), tmp_path / "new.gpkg")
    log.cancel()
    with calling_gdal():
        assert not copy_layer(tmp_path / "new.gpkg", path, log)
    assert len(column(QgsVectorLayer(f"{path}|layername=new"), "h")) == 3
    assert len(QgsVectorLayer(str(path)).dataProvider().subLayers()) == 1


def test_an_unwritable_path(tmp_path):
    (tmp_path / "file").touch()
    with fails("could not be written.*writable"):
        change_fields(track(), OUTPUT=tmp_path / "file" / "out.gpkg")
    with fails("No vector format"):
        change_fields(track(), OUTPUT=tmp_path / "out.what")


@every_format
@pytest.mark.parametrize("share", [0.5, 0.9999])
def test_a_full_disk_fails_and_leaves_nothing(tmp_path, suffix, share):
    source = track(5000)
    change_fields(source, OUTPUT=tmp_path / "whole" / f"out{suffix}")
    size = max(path.stat().st_size for path in (tmp_path / "whole").iterdir())
    size -= 5 * 4096 * (suffix == ".gpkg")  # the history's tables, whose loss is only a warning
    with fails("disk"), files_limited_to(int(size * share)):
        change_fields(source, OUTPUT=tmp_path / "cut" / f"out{suffix}")
    assert not list((tmp_path / "cut").iterdir())


@every_format
def test_a_cancelled_or_failed_run_spares_an_earlier_result(tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    change_fields(track(), OUTPUT=path)
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    log = cancelling_log()
    with fails("cancelled"):
        change_fields(track(13_000), OUTPUT=path, log=log)
    assert log.progress() < 40
    with fails("No row"):
        change_fields(table("lat h", [(99, 1, "Point (1 2)")], "Point"), OUTPUT=path)
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


@pytest.mark.parametrize("cancel", [False, True])
@pytest.mark.parametrize("name", ["TEMPORARY_OUTPUT", "out.gpkg"])
def test_only_a_finished_output_is_loaded(tmp_path, name, cancel):
    context, log = QgsProcessingContext(), cancelling_log()
    log.blockSignals(not cancel)
    text = name if name.isupper() else str(tmp_path / name)
    output = QgsProcessingOutputLayerDefinition(text, QgsProject.instance())
    parameters = {"INPUT": track(), "OUTPUT": output, **PAIR, **FIELDS}
    results, succeeded = VectorAlgorithm(CHANGE_ELLIPSOID).create().run(parameters, context, log)
    assert succeeded != cancel
    assert list(context.layersToLoadOnCompletion()) == ([] if cancel else [results["OUTPUT"]])


@every_format
def test_a_z_without_a_result_reads_as_missing_and_keeps_its_place(tmp_path, suffix):
    path = tmp_path / "in.csv"
    path.write_text("x,y,z\n1,0,100\n2,0,\n3,95,100\n")
    uri = f"{path.as_uri()}?xField=x&yField=y&zField=z&crs=EPSG:4326"
    result = change(QgsVectorLayer(uri, "in", "delimitedtext"), OUTPUT=tmp_path / f"out{suffix}")
    assert result.counts == (1, 1, 1)
    assert "a Z could not be converted" in result.warned
    points = [geometry.vertexAt(0) for geometry in result.geometries]
    assert [point.x() for point in points] == [1, 2, 3]
    assert points[0].z() == close(99.3)
    assert not any(abs(point.z()) < 1e38 for point in points[1:])


def test_z_and_m_that_first_appear_late_in_a_table_of_any_geometry(tmp_path):
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(tmp_path / "in.gpkg"))
    layer = file.CreateLayer("any")
    for wkt in ["POINT (1 0)"] * 150 + ["POINT ZM (1 0 3000 7)"]:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkt(wkt))
        layer.CreateFeature(feature)
    layer = file = None
    result = change(tmp_path / "in.gpkg", OUTPUT=tmp_path / "out.gpkg")
    last = result.geometries[-1].vertexAt(0)
    assert (result.counts, last.z(), last.m()) == ((1, 150, 0), close(2999.3), 7)


@every_format
def test_times_and_blobs_survive(tmp_path, suffix):
    moment = QDateTime.fromString("2020-01-02T03:04:05.678+02:00", Qt.DateFormat.ISODateWithMs)
    row = (1, 2, moment, QTime(1, 2, 3), QByteArray(b"\0\xff"), "Point (1 2)")
    source = table(
        "lat h at:datetime clock:time raw:binary", [row, (*row[:2], *[None] * 3, row[-1])], "Point"
    )
    change_fields(source, OUTPUT=tmp_path / f"out{suffix}")
    file = ogr.Open(str(tmp_path / f"out{suffix}"))
    full, empty = ([f.GetFieldAsString(n) for n in ("at", "clock", "raw")] for f in file.GetLayer())
    assert "03:04:05.678+02" in full[0]
    assert (full[1][:8], full[2], empty) == ("01:02:03", "00FF", ["", "", ""])


@pytest.mark.parametrize("suffix", [None, ".gpkg", ".shp", ".csv", ".geojson", ".fgb"])
def test_json_survives(tmp_path, suffix):
    nested = {"a": [1, 2], "b": "é"}
    point = {"type": "Point", "coordinates": [1, 2]}
    feature = {"type": "Feature", "properties": {"about": nested}, "geometry": point}
    (tmp_path / "in.json").write_text(json.dumps(feature))
    output = tmp_path / f"out{suffix}" if suffix else "memory:"
    (value,) = change(tmp_path / "in.json", OUTPUT=output)["about"]
    assert (json.loads(value) if isinstance(value, str) else value) == nested


def test_a_field_called_wkt_is_the_geometry_only_in_a_text_file(tmp_path):
    source = table("wkt:string", [("a note", "PointZ (1 0 5)")], "PointZ")
    once = change(source, OUTPUT=tmp_path / "once.csv")
    assert once["wkt_2"] == ["a note"]
    twice = change(tmp_path / "once.csv", OUTPUT=tmp_path / "twice.csv")
    assert twice.geometries[0].vertexAt(0).z() == close(3.6)


def test_a_new_layer_in_a_geopackage_given_by_its_path(tmp_path):
    path = tmp_path / "in.gpkg"
    save(track(), path, "first")
    assert change_fields(path, OUTPUT=f"{path}|layername=second").counts == (3, 0, 0)
    with fails("input's own file"):
        change_fields(path, OUTPUT=f"{path}|layername=FIRST")


def test_other_formats_come_with_a_warning(tmp_path):
    assert "may lose geometry" in change_fields(track(), OUTPUT=tmp_path / "out.xlsx").warned
