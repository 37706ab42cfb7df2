"""Files that share a stem: an output replaces its own earlier files, and nobody else's."""

import shutil

import pytest
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsLayerMetadata, QgsProject, QgsVectorLayer

from support import (
    PAIR,
    ROOT,
    Log,
    change,
    change_fields,
    close,
    execute,
    fails,
    raster,
    run,
    save,
    sql,
    table,
    write,
)

pytestmark = pytest.mark.usefixtures("plugin")
NOTES = "<qgis><abstract>My notes</abstract><history>Surveyed in May</history></qgis>"
# UTM zone 33 north has its false easting on the equator at 15° east.
IN_UTM = "PointZ (500000 0 1)"


def equator(wkt="Point (15 0)", crs="EPSG:4326"):
    return table("lat h", [(0, 1, wkt)], wkt.split()[0], crs)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def write_prj(path, code):
    path.write_text(QgsCoordinateReferenceSystem(code).toWkt())


@pytest.mark.parametrize(
    ("name", "output"), [("pts.dat", "pts.tab"), ("pts.id", "pts.tab"), ("pts.xsd", "pts.gml")]
)
def test_a_companion_does_not_replace_the_input(tmp_path, name, output):
    source = write(tmp_path, "lon lat h\n15 0 1\n", name)
    before = contents(tmp_path)
    with fails(f"{name}.*input's own"):
        change_fields(source, MAKE_POINTS=True, OUTPUT=tmp_path / output)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(("name", "output"), [("pts.dat", "pts.tab"), ("pts.dbf", "pts.shp")])
def test_a_companion_does_not_replace_a_bystander(tmp_path, name, output):
    write(tmp_path, "someone's table", name)
    before = contents(tmp_path)
    with fails(f"{name}.*another name"):
        change_fields(equator(), OUTPUT=tmp_path / output)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["pts.tab", "pts.gml", "pts.shp"])
def test_an_output_replaces_its_own_earlier_companions(tmp_path, name):
    change_fields(equator(), PREFIX="a", OUTPUT=tmp_path / name)
    assert change_fields(equator(), OUTPUT=tmp_path / name)["h_wgs84"] == close([0.3])


def test_what_a_deleted_shapefile_has_left_is_replaced(tmp_path):
    save(equator(), tmp_path / "pts.shp")
    (tmp_path / "pts.shp").rename(tmp_path / "pts.qix")
    assert change_fields(equator(), OUTPUT=tmp_path / "pts.shp")["h_wgs84"] == close([0.3])
    assert not (tmp_path / "pts.qix").exists()


def test_a_raster_spares_the_notes_on_its_input(tmp_path):
    gdal.Translate(str(tmp_path / "dem.nc"), str(raster(tmp_path / "a.tif", [[1, 2], [3, 4]])))
    write(tmp_path, NOTES, "dem.qmd")
    execute("changerasterellipsoid", INPUT=tmp_path / "dem.nc", OUTPUT=tmp_path / "dem.tif", **PAIR)
    assert (tmp_path / "dem.qmd").read_text() == NOTES
    log, again = Log(), {"INPUT": tmp_path / "dem.tif", "OUTPUT": tmp_path / "twice.tif"}
    execute("changerasterellipsoid", log, **again, **PAIR)
    assert "already" in log.warnings[0]


def test_a_table_spares_the_notes_on_its_input(tmp_path):
    save(equator(), tmp_path / "g.gml")
    write(tmp_path, NOTES, "g.qmd")
    result = change_fields(tmp_path / "g.gml", REPLACE=True, OUTPUT=tmp_path / "g.csv")
    assert (tmp_path / "g.qmd").read_text() == NOTES
    result.layer.loadDefaultMetadata()  # as QGIS does on adding a file to the map
    assert "already" in change_fields(result.layer).warned


def test_a_csv_is_not_put_under_the_crs_of_a_shapefile(tmp_path):
    save(equator(IN_UTM, "EPSG:32633"), tmp_path / "pts.shp")
    before = contents(tmp_path)
    in_degrees = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": "TOPEX", "MOVE_VERTICES": True}
    with fails("pts.prj.*pts.shp.*another name"):
        change(tmp_path / "pts.shp", OUTPUT=tmp_path / "pts.csv", **in_degrees)
    assert contents(tmp_path) == before


def test_a_csv_may_share_a_crs_that_is_its_own_too(tmp_path):
    save(equator(IN_UTM, "EPSG:32633"), tmp_path / "pts.shp")
    change(tmp_path / "pts.shp", OUTPUT=tmp_path / "pts.csv")
    assert run("geodetictogeocentric", tmp_path / "pts.csv")["gc_lon"] == close([15])
    change_fields(table("lat h", [(0, 1)]), OUTPUT=tmp_path / "pts.csv")
    assert (tmp_path / "pts.prj").exists()


def test_a_csv_that_is_read_in_the_crs_of_a_shapefile_says_so(tmp_path):
    change(equator("PointZ (15 0 1)"), OUTPUT=tmp_path / "pts.csv")
    save(equator(IN_UTM, "EPSG:32633"), tmp_path / "pts.shp")
    for source in (tmp_path / "pts.csv", QgsVectorLayer(str(tmp_path / "pts.csv"))):
        assert "pts.prj, which belongs to pts.shp" in change(source).warned


@pytest.mark.parametrize("bystander", [None, "pts.gpkg"])
def test_the_prj_of_an_earlier_csv_goes_with_it(tmp_path, bystander):
    write(tmp_path, f"WKT,n\n{IN_UTM},1\n", "pts.csv")
    write_prj(tmp_path / "pts.prj", "EPSG:32633")
    if bystander:
        save(equator(), tmp_path / bystander)
    change(equator("PointZ (15 0 1)"), OUTPUT=tmp_path / "pts.csv")
    assert run("geodetictogeocentric", tmp_path / "pts.csv")["gc_lon"] == close([15])


def test_a_geopackage_made_from_its_namesake_keeps_its_record(tmp_path):
    change_fields(equator(), OUTPUT=tmp_path / "track.csv")
    change_fields(tmp_path / "track.csv", REPLACE=True, OUTPUT=tmp_path / "track.gpkg")
    assert "already" in change_fields(tmp_path / "track.gpkg").warned


@pytest.mark.parametrize("sidecar", ["a record", "notes"])
def test_a_geopackage_beside_a_sidecar_keeps_its_record(tmp_path, sidecar):
    change_fields(equator(), OUTPUT=tmp_path / "b.csv")
    if sidecar == "notes":
        write(tmp_path, NOTES, "b.qmd")
    layer = change_fields(equator(), REPLACE=True, OUTPUT=tmp_path / "b.gpkg").layer
    layer.loadDefaultMetadata()
    assert "already" in change_fields(QgsProject.instance().addMapLayer(layer)).warned


def test_a_stored_geopackage_with_a_copied_identifier_keeps_its_record(tmp_path):
    path = shutil.copy(ROOT / "tests" / "stored" / "first_release.gpkg", tmp_path / "track.gpkg")
    layer = QgsVectorLayer(f"{path}|layername=first_release")
    metadata = QgsLayerMetadata(layer.metadata())
    metadata.setIdentifier("track.csv")
    layer.setMetadata(metadata)
    assert layer.saveDefaultMetadata()[1]
    assert sql(path, "SELECT 1 FROM gpkg_metadata WHERE metadata LIKE '%track.csv%'")
    assert "already" in change(path).warned


@pytest.mark.parametrize("name", ["pts.pos", "pts.png"])
def test_the_prj_beside_a_file_of_any_kind_is_spared(tmp_path, name):
    write(tmp_path, "someone's data", name)
    write_prj(tmp_path / "pts.prj", "EPSG:32633")
    for _ in range(2):
        change_fields(table("lat h", [(0, 1)]), OUTPUT=tmp_path / "pts.csv")
    with fails(f"pts.prj, which belongs to {name}"):
        change_fields(equator(), OUTPUT=tmp_path / "pts.csv")
    assert (tmp_path / "pts.prj").exists()


def test_the_side_files_of_an_earlier_csv_stay_only_while_they_are_true(tmp_path):
    write(tmp_path, f"WKT,n\n{IN_UTM},1\n", "pts.csv")
    write(tmp_path, "WKT,Integer", "pts.csvt")
    write(tmp_path, "Read me", "pts.txt")
    write_prj(tmp_path / "pts.prj", "EPSG:32633")
    result = change(equator(IN_UTM, "EPSG:32633"), OUTPUT=tmp_path / "pts.csv")
    assert (result.layer.crs().authid(), (tmp_path / "pts.csvt").exists()) == ("EPSG:32633", False)


def test_a_name_that_holds_anothers_whole_name(tmp_path):
    change_fields(equator(), OUTPUT=tmp_path / "g.csv")
    change_fields(tmp_path / "g.csv", REPLACE=True, OUTPUT=tmp_path / "g.csv.geojson")
    assert not change_fields(tmp_path / "g.csv").warned
    assert "already" in change_fields(tmp_path / "g.csv.geojson").warned


def test_a_geopackage_keeps_the_users_identifier(tmp_path):
    source, metadata = equator(), QgsLayerMetadata()
    metadata.setIdentifier("doi:10.1/xyz")
    source.setMetadata(metadata)
    result = change_fields(source, OUTPUT=tmp_path / "out.gpkg")
    assert result.layer.metadata().identifier() == "doi:10.1/xyz"
