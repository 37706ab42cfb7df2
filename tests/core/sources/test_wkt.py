"""A column of well-known text: every cell counts, in its own CRS."""

import csv

import pyproj
import pytest
from qgis.core import QgsVectorLayer

from support import change, change_fields, close, fails, run, write

pytestmark = pytest.mark.usefixtures("plugin")
NORTH, SOUTH = "SRID=32633;POINT Z (500000 6000000 10)", "SRID=32756;POINT Z (400000 6000000 10)"
as_path_or_layer = pytest.mark.parametrize("opened", [str, lambda path: QgsVectorLayer(str(path))])


def with_wkt(folder, *cells, name="WKT"):
    return write(folder, f"{name},lat,h\n" + "".join(f'"{cell}",0,1\n' for cell in cells))


def cells_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return [row["WKT"] for row in csv.DictReader(file)]


def latitude(code, x, y):
    return pyproj.Transformer.from_crs(code, 4326).transform(x, y)[0]


@as_path_or_layer
@pytest.mark.parametrize("has_lines", [False, True])
def test_a_cell_that_is_no_wkt_is_kept_and_named(tmp_path, opened, has_lines):
    source = with_wkt(tmp_path, "POINT (1 2)", "POINT (3 4", "", "LINESTRING (0 0, 1 1)")
    if not has_lines:
        source = with_wkt(tmp_path, "POINT (1 2)", "POINT (3 4", "")
    result = change_fields(opened(source), OUTPUT=tmp_path / "out.csv")
    assert cells_of(tmp_path / "out.csv")[1:3] == ["POINT (3 4", ""]
    assert "POINT (3 4" in result.warned


@as_path_or_layer
@pytest.mark.parametrize("cells", [(NORTH, SOUTH), (SOUTH, NORTH), ("", NORTH, SOUTH)])
def test_each_row_is_in_the_crs_of_its_own_srid(tmp_path, opened, cells):
    result = change(opened(with_wkt(tmp_path, *cells)))
    expected = {NORTH: latitude(32633, 5e5, 6e6), SOUTH: latitude(32756, 4e5, 6e6)}
    found = dict(zip(cells, result["lat_wgs84"]))
    assert [found[NORTH], found[SOUTH]] == close([expected[NORTH], expected[SOUTH]], 1e-6)
    assert result.layer.crs().authid() == "EPSG:4326"


def test_one_srid_is_the_crs_of_the_layer(tmp_path):
    result = change(with_wkt(tmp_path, "POINT Z (500000 0 10)", NORTH, name="geom"))
    assert result.layer.crs().authid() == "EPSG:32633"
    assert result["lat_wgs84"] == close([0, latitude(32633, 5e5, 6e6)], 1e-6)


@pytest.mark.parametrize("cells", [(SOUTH,), (NORTH, SOUTH)])
def test_a_csv_keeps_the_srids(tmp_path, cells):
    source = with_wkt(tmp_path, *cells)
    change_fields(source, OUTPUT=tmp_path / "fields.csv")
    assert cells_of(tmp_path / "fields.csv") == list(cells)
    change(source, OUTPUT=tmp_path / "z.csv")
    assert cells_of(tmp_path / "z.csv")[-1].startswith(
        "SRID=32756;" if len(cells) == 1 else "SRID=4326;"
    )
    again = run("convertlatitude", tmp_path / "z.csv", TARGET_KIND="geodetic")
    assert again["gd_lat"][-1] == close(latitude(32756, 4e5, 6e6), 1e-6)


@pytest.mark.parametrize("cell", ["POINT Z (1 2 3)", "SRID=999999;POINT Z (1 2 3)"])
def test_a_row_whose_crs_is_unknown_gets_no_position(tmp_path, cell):
    result = change(with_wkt(tmp_path, NORTH, SOUTH, cell))
    assert result["lat_wgs84"][2] is None
    assert cell in result.warned


def test_srids_that_differ_in_their_heights_are_refused(tmp_path):
    with fails("4978.*Split"):
        change(with_wkt(tmp_path, NORTH, "SRID=4978;POINT Z (6378137 0 0)"))


def test_a_delimited_text_layer_that_ignores_an_srid_draws_a_warning(tmp_path):
    uri = f"{with_wkt(tmp_path, NORTH, SOUTH).as_uri()}?wktField=WKT&crs=EPSG:32633"
    assert "SRID=32756" in change(QgsVectorLayer(uri, "in", "delimitedtext")).warned
