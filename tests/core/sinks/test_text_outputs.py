"""Outputs named .txt, .tsv, .dat and .xyz. On the equator heights go down by just 0.7 m."""

import csv
import re

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from qgis.core import QgsProcessingFeatureSourceDefinition, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QDate

import oracle
from support import FIELDS, PAIR, ROOT, Log, change_fields, close, execute, table, write

pytestmark = pytest.mark.usefixtures("plugin")
NUMBERED = {"LONGITUDE_FIELD": "field_1", "LATITUDE_FIELD": "field_2", "HEIGHT_FIELD": "field_3"}
TO_EGM96 = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_GEOID": "EGM96", "INTERPOLATION": "bilinear"}


def rewritten(tmp_path, content, log=None, how=str, suffix=".txt", **parameters):
    source = how(write(tmp_path, content, "in.txt"))
    asked = {**PAIR, **FIELDS, "REPLACE": True, "OUTPUT": tmp_path / f"out{suffix}", **parameters}
    execute("changeellipsoid", log, INPUT=source, **asked)
    return asked["OUTPUT"].read_bytes()


def test_control_points_go_back_to_the_program_that_wrote_them(tmp_path):
    source, output, log = ROOT / "tests" / "inputs" / "text_out.txt", tmp_path / "gcp.txt", Log()
    asked = {**NUMBERED, **TO_EGM96, "MAKE_POINTS": True, "DETECT_TYPES": True}
    execute("changeheightreference", log, INPUT=source, OUTPUT=output, REPLACE=True, **asked)
    assert output.read_text().startswith("EPSG:4326\n11.2501 46.5002 260.867 1200 800 A_001.JPG\n")
    assert output.read_text().endswith(" 640 2100 A_004.JPG\n")
    assert not log.warnings


# In each, <old|new> marks a cell that is converted.
LAYOUTS = {
    "titles and comments": "Survey\r\n\r\nid,lat,h\r\n007,0,<100|99.300>\r\n"
    "# gap\r\n\r\n8,0.0,<1.25|0.550>",
    "decimal commas": "sep=;\nid;lat;h\n1;0,0;<100|99,300>\n2;0,0;<1.234,5|1233,800>\n",
    "quotes": 'n,lat,h,t\n"a ""100"", b",0,"<100.5|99.800>","x\n100.5"\n100,0,<100|99.300>,\n',
    "quoted decimal commas": 'lat,h\n0,"<100,5|99,800>"\n0,<7|"6,300">\n',
    "tabs and units": "lat\th\ndeg\tm\n0\t<+1.00000 m|+0.30000 m>\n0\t<0.5|-0.200>\n",
    "aligned": "%  lat         h  note\n   0.0 <    100.5|   99.800>  a  b\n"
    "   0.0 <     10.0|    9.300>\n",
    "exponents": "lat h\n0 <1.005D+02|99.800>\n0 <.5|-0.200>\n",
    "a date and a time": "t lat h\n2020-01-01 10:00 0 <10|9.300>\n2020-01-01 10:01 0 <1|0.300>\n",
    "missing values": "lat,h\n0,NA\n0,\n0,-9999\n0,3.4028235e38\n0,<101.2*|>\n0,<1|0.300>\n,<5|>\n",
    "no result between spaces": "lat h\n0 <1|0.300>\n95 <5|NaN>\n",
    "a cell too many": "n,lat,h\na,0,<1|0.300>\n<|# not converted: >b, c,0,1\nd,0,<1|0.300>\n",
    "a name like a number": "id;lat;h\n1.1;0,0;<100|99,300>\n1.2;0,0;<1|0,300>\n",
    "and no other coordinate": "id;lat;h;q\n1.1;0;<100|99,300>;0,5\n1.2;0;<1|0,300>;0,5\n",
    "a stray quote": 'n,lat,h\n"a"b,0,<"100"x|>\n",5",0,<"10"0|99.300>\nc,0,<1|0.300>\n',
    "a header that comes again": "lat,h\n0,<1|0.300>\nlat,h\n0,<2|1.300>\n# the end\n",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_only_the_converted_cells_change(tmp_path, layout):
    old, new = (re.sub(r"<([^|]*)\|([^>]*)>", part, LAYOUTS[layout]) for part in (r"\1", r"\2"))
    assert rewritten(tmp_path, old, NODATA=-9999).decode() == new


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_the_encoding_stays(tmp_path, encoding):
    text = "name,lat,h\nZürich,0,{}\n"
    assert rewritten(tmp_path, text.format(1).encode(encoding)) == text.format("0.300").encode(
        encoding
    )


def test_a_stray_byte_stays_and_any_unknown_suffix_will_do(tmp_path):
    text = "name,lat,h\nÅs,0,NA\nÅs,0,NA\n".encode() + b"B\xb0,0,%s\n"
    assert rewritten(tmp_path, text % b"1", suffix=".pos") == text % b"0.300"


def test_latitudes_keep_their_notation(tmp_path):
    lat, _ = oracle.changed(45, 0)
    seconds = f"{(lat - 44) * 3600 - 3540:.5f}"
    text = rewritten(tmp_path, "lat;h\n-45.0;NA\n-45.0;0\n45°00'00\"S;0\nN 045 00 00;0\n").decode()
    assert [line.split(";")[0] for line in text.splitlines()[1:]] == [
        "-45.0",
        f"-{lat:.8f}",
        f"44°59'{seconds}\"S",
        f"N 044 59 {seconds}",
    ]


def test_a_loaded_layer_keeps_the_layout_unless_only_some_rows_are_wanted(tmp_path):
    def loaded(path):
        uri = f"{path.as_uri()}?delimiter=;&xField=lon&yField=lat&crs=EPSG:4326"
        return QgsProject.instance().addMapLayer(QgsVectorLayer(uri, "a", "delimitedtext"))

    def selected(path):
        layer = loaded(path)
        layer.selectByExpression("lon = 2")
        return QgsProcessingFeatureSourceDefinition(layer.id(), True)

    text = "lon;lat;h\n1;0.0;1.50\n2;0.0;2.50\n"  # newer QGIS reads a column of 0 as false
    whole = rewritten(tmp_path, text, how=loaded, LATITUDE_FIELD="")
    assert whole == b"lon;lat;h\n1;0.0;0.800\n2;0.0;1.800\n"
    log = Log()
    header, row = rewritten(tmp_path, text, log, how=selected).decode().splitlines()
    assert (header, float(row.split("\t")[2])) == ("lon\tlat\th\tWKT", close(1.8))
    assert "tabs between its cells" in " ".join(log.infos)


def test_an_nmea_sentence_gets_its_new_checksum(tmp_path):
    line = "$GPGGA,123519,0000.000,N,01131.000,E,1,08,0.9,{},M,46.9,M,,*{}\n"
    fields = {"LATITUDE_FIELD": "field_3", "HEIGHT_FIELD": "field_10", "ANGLE_UNIT": "ddmm.mm"}
    first = rewritten(tmp_path, line.format("545.4", "47") * 2, **fields).splitlines()[0]
    assert b",544.700," in first
    assert np.bitwise_xor.reduce(list(first[1:-3])) == int(first[-2:], 16)


def test_titles_that_have_become_false_draw_a_warning(tmp_path):
    log = Log()
    text = "% (lat/lon/height=WGS84/ellipsoidal)\nlat h\n0 1\n"
    rewritten(tmp_path, text, log, SOURCE_ELLIPSOID="WGS84", TARGET_ELLIPSOID="TOPEX")
    assert "still say what the old heights were on" in " ".join(log.warnings)
    assert "already" in change_fields(tmp_path / "out.txt", SOURCE_ELLIPSOID="WGS84").warned


@pytest.mark.parametrize("suffix", [".txt", ".tsv", ".dat", ".XYZ"])
def test_any_layer_becomes_text_between_tabs(tmp_path, suffix):
    rows = [("a\tb", QDate(2020, 1, 2), True, 0, 1, "LineString (0 0, 1 0)"), (None,) * 6]
    layer = table("n:string d:date b:boolean lat h", rows, "LineString")
    output = tmp_path / f"out{suffix}"
    execute("changeellipsoid", INPUT=layer, OUTPUT=output, **PAIR, **FIELDS)
    with output.open(newline="") as file:
        first, second = csv.DictReader(file, delimiter="\t")
    assert (first["n"], first["d"], first["b"]) == ("a\tb", "2020-01-02", "true")
    assert (float(first["h_wgs84"]), first["WKT"]) == (close(0.3), "LineString (0 0, 1 0)")
    assert set(second.values()) == {""}
    back = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": "TOPEX", "HEIGHT_FIELD": "h_wgs84"}
    assert change_fields(output, **back)["h_topex"] == close([1])


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("rewritten")


@given(
    rows=st.lists(
        st.tuples(st.text('15 ."a,;#', max_size=5), st.integers(-999, 9999)), min_size=1, max_size=4
    ),
    delimiter=st.sampled_from(",;\t"),
)
@example(rows=[('"  ', 0), ('1;"1', 0), ('1;"1', 0)], delimiter="\t")
def test_any_text_beside_a_height_stays(scratch, rows, delimiter):
    def text(cell_of):
        lines = (["A", '"' + name.replace('"', '""') + '"', "0", cell_of(h)] for name, h in rows)
        return "\n".join(map(delimiter.join, [["id", "name", "lat", "h"], *lines]))

    converted = rewritten(scratch, text(lambda h: f"{h}.0"))
    assert converted.decode() == text(lambda h: f"{h - 0.7:.3f}")


@pytest.mark.parametrize("error", [0, 0x11])
def test_a_checksum_is_as_right_as_it_was(tmp_path, error):
    def sentence(height):
        body = f"GPGGA,101500,0000.0000,N,07030.7500,W,1,08,0.9,{height},M,22.3,M,,"
        return f"${body}*{np.bitwise_xor.reduce(list(body.encode())) ^ error:02X}\n" * 2

    fields = {"LATITUDE_FIELD": "field_3", "HEIGHT_FIELD": "field_10", "ANGLE_UNIT": "ddmm.mm"}
    assert rewritten(tmp_path, sentence("55.4"), **fields).decode() == sentence("54.700")


def test_a_ragged_row_loses_no_cell_in_any_format(tmp_path):
    text = "n,lat,lon,h\na,0,8.1,1\nb, c,0,8.25,100\nd,0,8.1,1\n"
    assert "8.25" in rewritten(tmp_path, text, suffix=".csv").decode()
