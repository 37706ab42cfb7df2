"""Files as users have them. Their values are made up, and the answers are GeographicLib's."""

import locale

import pytest
from hypothesis import given
from hypothesis import strategies as st
from qgis.core import QgsVectorLayer

from ellipsoid_tools.core.conversions.catalogue import USUAL_NAMES
from ellipsoid_tools.core.conversions.quantities import HEIGHT
from ellipsoid_tools.core.sources.tables.delimiters import detect, split_line
from ellipsoid_tools.core.sources.tables.finder import Names
from ellipsoid_tools.core.values.field_names import guess

import oracle
from support import ROOT, change, change_fields, close, fails, run, shapes, table, workbook, write

pytestmark = pytest.mark.usefixtures("plugin")
INPUTS = ROOT / "tests" / "inputs"
BACK = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": "TOPEX"}
GGA = "$GPGGA,101500,4736.2500,N,12220.5000,W,1,08,0.9,55.4,M,-22.3,M,,*47"
RTKLIB = "longitude(deg) latitude(deg) height(m)"


def to_ecef(source, names="lon lat h", **parameters):
    fields = dict(zip(("LONGITUDE_FIELD", "LATITUDE_FIELD", "HEIGHT_FIELD"), names.split()))
    return run("geodetictoecef", source, **fields, **parameters)


def from_ecef(source, names, **parameters):
    fields = dict(zip(("X_FIELD", "Y_FIELD", "Z_FIELD"), names.split()))
    return run("eceftogeodetic", source, **fields, **parameters)


def test_names_that_stand_one_space_apart_do_not_fuse():
    fields = {"LATITUDE_FIELD": "latitude(deg)", "HEIGHT_FIELD": "height(m)"}
    result = change(INPUTS / "slipped_columns.txt", **fields, **BACK)
    assert (result["h_topex"][0], result.warned) == (close(655.827366, 1e-6), "")
    assert result["GPST"][0] == "2025/03/04 10:00:00.000"


@pytest.mark.parametrize(
    ("name", "fields", "x"),
    [
        ("other_suffix.pos", RTKLIB, 4252822.1054),
        ("date_and_time.txt", RTKLIB, 4252822.1054),
        ("dms_in_three_cells.txt", RTKLIB.replace("deg", "d'\""), 4252822.1164),
    ],
)
def test_rtklib_solutions(name, fields, x):
    result = to_ecef(INPUTS / name, fields)
    assert (result["ecef_x"][0], result.counts[1:], result.warned) == (close(x, 1e-4), (0, 0), "")


def test_an_optional_last_column():
    result = from_ecef(INPUTS / "optional_last_column.txt", "X(m) Y(m) Z(m)")
    assert (result["h"][0], result.warned) == (close(147.2173, 1e-4), "")
    assert result["OldName"] == ["", "BBB1", ""]


ALIGNED = {
    "week and seconds": """\
%  GPST           lat       h   Q
2137 422922.000   0.0   100.0   1
2137 422923.000   0.0  2000.0   2""",
    "a name of two words": """\
Time                 lat   h    Antenna height
2020-01-01 10:00:00  0.0  100.0      1.5000000
2020-01-01 10:00:01  0.0 2000.0      1.5000000""",
    "free text at the end": """\
Sta    lat       h  Note
AAAA   0.0   100.0  moved in 2019 by 2 m
BBBB   0.0  2000.0""",
    "free text at the start, and a gap": """\
Station        lat   q       h
Old Mill 2     0.0       100.0
Quay           0.0   3  2000.0""",
    "a rule and units": """\
name   lat       h
       deg       m
----  ----  ------
A      0.0   100.0
B      0.0  2000.0""",
    "an angle with its letter": """\
id   lat                 h
1    00 00 00.0 N    100.0
2    00 00 00.0 S   2000.0""",
}


@pytest.mark.parametrize("form", ALIGNED)
def test_aligned_text(tmp_path, form):
    result = change_fields(write(tmp_path, ALIGNED[form], "points"))
    assert (result["h_wgs84"], result.warned) == (close([99.3, 1999.3]), "")


def test_a_line_that_breaks_the_alignment_is_not_guessed_at(tmp_path):
    lines = ["Sta    lat       h  Note", *["AAAA   0.0   100.0", "BBBB   0.0   100.0  old"] * 80]
    result = change_fields(write(tmp_path, "\n".join([*lines, "CC 0.0 100.0 5"]), "a.txt"))
    assert result.counts == (160, 0, 1)


UNALIGNED = {
    "a date and a time": "time lat h\n2020/01/01 10:00 0 100\n2020/01/01 10:01 0 2000",
    "in the middle": "% id GPST q lat h (m)\nA 2020-01-01 10:00:00.5 1 0 100\n"
    "B 2020-01-01 10:00:01.5 1 0 2000",
    "twelve hours": "time lat h\n1/1/2020 10:00:00 AM 0 100\n1/1/2020 1:00:00 PM 0 2000",
    "at the end": "lat h Date\n0 100 01.02.2020 10:00\n0 2000 01.02.2020 10:01",
    "free text": "name lat h note\nA 0 100\nB 0 2000 moved in 2019, by 2 m",
    "one word or none": "name lat h q old\nA 0 100 1 AAA1\nB 0 2000 1",
    "no text yet": "name lat h Comment\nA 0 100\nB 0 2000",
    "text that begins with a number": "n lat h note\nA 0.0 100.0 2 m pole\nB 0.0 2000.0 by a wall",
    "both": "time lat h note\n2020-01-01 10:00 0 100\n2020-01-01 10:01 0 2000 lost fix",
    "as many words as names": "t lat h note\n2020-01-01 10:00 0 100\n2020-01-01 10:01 0 2000",
}


@pytest.mark.parametrize("form", UNALIGNED)
def test_names_that_do_not_stand_above_their_cells(tmp_path, form):
    height = "h (m)" if "(m)" in UNALIGNED[form] else "h"
    result = change_fields(write(tmp_path, UNALIGNED[form], "a.txt"), HEIGHT_FIELD=height)
    assert (result["h_wgs84"], result.warned) == (close([99.3, 1999.3]), "")
    if form == "free text":
        assert result["note"] == ["", "moved in 2019, by 2 m"]


@pytest.mark.parametrize(
    "text",
    [
        "date time lat h\n2020-01-01 10:00 0 100 7\n2020-01-01 10:01 0 2000 7",
        "day clock lat h\n2020-01-01 10:00 0 100 7\n2020-01-01 10:01 0 2000 7",
        "time lat h q\n2020-01-01 10:00 0 100\n2020-01-01 10:01 0 2000",
        "id lat h note\nBM 7 0 100 old wall\nBM 8 0 2000 new wall",
    ],
)
def test_look_alikes_of_those_forms_are_numbered(tmp_path, text):
    with fails("cannot be matched"):
        change_fields(write(tmp_path, text, "a.txt"))


def test_free_text_hides_no_row_that_has_slipped(tmp_path):
    text = (
        "id lat h note\n" + "A 0.0 100.0 a wall\nB 0.0 100.0\n" * 10 + "BM 7 0.0 100.0\nC 0.0 old\n"
    )
    assert change_fields(write(tmp_path, text, "a.txt")).counts == (20, 0, 2)


def test_a_survey_without_a_header_may_end_in_any_words(tmp_path):
    path = write(
        tmp_path, "1 0.0 100.0 IP FOUND\n2 0.0 100.0 CP\n3 0.0 100.0\n4 0.0 100.0 CP\n", "a.txt"
    )
    result = change(path, LATITUDE_FIELD="field_2", HEIGHT_FIELD="field_3")
    assert (result["h_wgs84"], result.warned) == (close([99.3] * 4), "")
    assert result["field_4"] == ["IP FOUND", "CP", "", "CP"]


def test_in_doubt_the_fields_are_numbered_and_keep_their_numbers(tmp_path):
    path = write(tmp_path, "time lat h\n2137 422922 0 100\n2137 422923 0 2000\n", "a.pos")
    with fails("field_4. The names on line 1 cannot be matched"):
        change_fields(path)
    for each in (path, write(tmp_path, ALIGNED["week and seconds"], "b.txt")):
        result = change(each, LATITUDE_FIELD="field_3", HEIGHT_FIELD="field_4")
        assert result["h_wgs84"] == close([99.3, 1999.3])


@given(
    st.lists(
        st.tuples(st.floats(-89, 89), st.floats(-179, 179), st.floats(-99, 9e3)),
        min_size=1,
        max_size=4,
    ),
    st.lists(st.integers(0, 4), min_size=5, max_size=5),
    st.sampled_from(["", "% ", "# "]),
    st.sampled_from([str.rjust, str.ljust, str.center]),
    st.sampled_from([["2020/01/01 10:00:00"], ["7"], ["Old Mill", "Quay"]]),
    st.sampled_from([[""], ["", "old"], ["a b c", "d"], ["1.5"]]),
)
def test_any_aligned_text_gives_its_cells_or_numbers_them(points, pads, mark, place, firsts, lasts):
    names = ["Key", "latitude(deg)", "longitude(deg)", "height(m)", "Note"]
    rows = [
        [firsts[i % len(firsts)], *(f"{value:.4f}" for value in point), lasts[i % len(lasts)]]
        for i, point in enumerate(points)
    ]
    widths = [max(map(len, column)) + pad for column, pad in zip(zip(names, *rows), pads)]
    lines = [mark + " ".join(map(place, names, widths))]
    lines += [" " * len(mark) + " ".join(map(str.rjust, row, widths)) for row in rows]
    delimiter, layout, aligned, _ = detect(lines, Names(USUAL_NAMES))
    for line, row in zip(lines[1:], rows):
        cut = aligned.split(line) if aligned else split_line(line, delimiter)
        if cut and len(cut) == len(layout.names):
            cells = dict(zip(layout.names, cut))
            assert all(cells.get(name, cell) == cell for name, cell in zip(names[1:4], row[1:4]))


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        (b"\x89HDF\r\n\x1a\n\0\0\0", "a.dat", "binary data"),
        (b"PK\x03\x04\x14\0\x06\0", "a.xlsx", "binary data.*damaged"),
        (b"LASF" + bytes(223), "a.las", "point cloud.*PDAL"),
        (b"LASF" + bytes(223), "a.copc.laz", "point cloud.*PDAL"),
        (f"{GGA}\n$GPGSV,1,1,00*79\n$GNRMC,101500,A,4736.25,N", "a.nmea", "NMEA.*GGA, GSV, RMC"),
        (f"NMEA,{GGA},17\nNMEA,$GPVTG,54.7,T,,M*48,18\n", "a.txt", "raw NMEA log"),
        ('{"type": "FeatureColl', "a.geojson", "JSON.*damaged"),
        ("%=SNX 2.02 IGN\n+SITE/ID\n", "a.snx", "SINEX.*Copy the block"),
        ("1\t37.5\t[2150]\t47.1,Lat\t8.2,Lon\t500.1,Ellh\n", "a.MRK", "Remove the tags"),
    ],
)
def test_files_that_are_no_tables(tmp_path, content, name, message):
    with fails(message) as failure:
        change_fields(write(tmp_path, content, name))
    assert "not found" not in str(failure.value)


DATA = [["A", 0.0, 100.25], ["B", 0.0, 2000.5]]
HEADER = ["name", "lat", "h"]
SHEETS = {
    "clean": [HEADER, *DATA],
    "numbers as text": [HEADER, *([str(cell) for cell in row] for row in DATA)],
    "decimal commas": [HEADER, *([str(c).replace(".", ",") for c in row] for row in DATA)],
    "title": [["Survey of 2020"], [], HEADER, *DATA],
    "metadata": [["Antenna", 1.5], ["Year", 2020], HEADER, *DATA],
    "units": [HEADER, ["", "(deg)", "m"], *DATA],
    "two rows": [["name", "Position", "h"], ["", "lat", ""], *DATA],
    "grouped": [["", "Position", "Ellipsoidal"], HEADER, *DATA],
    "offset": [["Title"], [], *(["", "", *row] for row in (HEADER, *DATA))],
    "empty rows": [HEADER, DATA[0], [], [], DATA[1]],
}


@pytest.mark.parametrize("suffix", [".xlsx", ".ods", ".csv"])
@pytest.mark.parametrize("form", SHEETS)
def test_workbooks_and_text_alike(tmp_path, form, suffix):
    rows = SHEETS[form]
    if suffix == ".csv":
        width = max(map(len, rows))
        lines = (";".join(map(str, [*row, *[""] * width][:width])) for row in rows)
        path = write(tmp_path, "\n".join(lines))
    else:
        path = workbook(tmp_path / f"book{suffix}", Points=rows)
    result = change_fields(path, DETECT_TYPES=suffix == ".csv")
    assert (result["h_wgs84"], result.warned) == (close([99.55, 1999.8]), "")
    assert (result["name"], result["h"]) == (["A", "B"], [100.25, 2000.5])
    assert ("units skipped" in result.said) == (form == "units")
    assert ("empty rows skipped at lines 3, 4" in result.said) == (form == "empty rows")


def test_a_sheet_of_text_keeps_the_names_that_qgis_gave_it():
    path = INPUTS / "text_spreadsheet.xlsx"
    assert to_ecef(path)["ecef_x"][0] == close(4889941.0153, 1e-4)
    names = dict(zip(next(QgsVectorLayer(str(path)).getFeatures()), range(1, 5)))
    numbered = " ".join(f"Field{names[name]}" for name in ("lon", "lat", "h"))
    assert to_ecef(path, numbered)["ecef_x"][1] == close(4889941.0153, 1e-4)


def test_the_sheet_or_layer_that_fits_is_used_and_others_are_named(tmp_path):
    sheets = {"About": [["Read me"], ["Made in", 2020]], "Points": SHEETS["title"]}
    result = change_fields(workbook(tmp_path / "a.xlsx", **sheets, More=SHEETS["clean"]))
    assert result.counts == (2, 0, 0)
    assert "'Points' is read" in result.warned and "'About', 'More'" in result.warned
    assert not change_fields(f"{tmp_path / 'a.xlsx'}|layername=More").warned
    track = run("geodetictoecef", INPUTS / "several_layers.gpx")
    assert (track["ecef_x"][0], track.counts) == (close(4353714.2158, 1e-4), (2, 0, 0))
    assert "'tracks'" in track.warned


def test_rows_that_are_no_data(tmp_path):
    result = change_fields(write(tmp_path, "name,lat,h\n,deg,feet\nA,0,1\nB,0,2\nTotal,0,3\n"))
    assert "row of units says that the heights in 'h' are in ft" in result.said
    assert result["h_wgs84"][0] == close(0.3048 - 0.7)
    assert "begins with 'Total'" in result.warned


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Москва", "пункт 7"]),
        ("gbk", ["北京房山", "武汉站"]),
        ("cp932", ["つくば", "父島"]),
        ("cp949", ["대전", "수원"]),
        ("cp1252", ["Zürich", "Málaga 45°"]),
    ],
)
def test_code_pages(tmp_path, encoding, names):
    path = write(tmp_path, "name,lat,h\n{},0,1\n{},0,2\n".format(*names).encode(encoding))
    for source in (path, QgsVectorLayer(str(path))):
        guessed, told = change_fields(source), change_fields(source, ENCODING=encoding)
        assert guessed["name"] == told["name"] == names
        assert ("(ENCODING)" in guessed.warned, told.warned) == (True, "")


def test_the_code_page_of_windows_and_bad_encodings(tmp_path, monkeypatch):
    monkeypatch.setattr(locale, "getencoding", lambda: "cp1250", raising=False)
    path = write(tmp_path, "name,lat,h\nPlzeň,0,1\n".encode("cp1250"))
    assert change_fields(path)["name"] == ["Plzeň"]
    assert "are not UTF-8" in change_fields(path, ENCODING="UTF-8").warned
    for name in ("klingon", "hex"):
        with fails("is no encoding"):
            change_fields(path, ENCODING=name)


def test_one_stray_byte_spoils_one_cell(tmp_path):
    result = change_fields(write(tmp_path, "name,lat,h\nÅs,0,1\n".encode() + b"B\xb0,0,2\n"))
    assert (result["name"], "(ENCODING)" in result.warned) == (["Ås", "B\ufffd"], True)


def test_signs_and_packed_angles():
    assert to_ecef(INPUTS / "minus_on_minutes.csv")["ecef_z"][0] == close(-64896.2655, 1e-4)
    with fails("ddmmss.ss"):
        to_ecef(INPUTS / "packed_ddmmss.csv")
    packed = to_ecef(INPUTS / "packed_ddmmss.csv", ANGLE_UNIT="ddmmss.ss")
    assert (packed["ecef_x"][0], packed.warned) == (close(228936.9721, 1e-4), "")


@pytest.mark.parametrize(
    "name",
    ["Height_ftUS", "h (feet)", "HeightFt", "h [US survey foot]", "elev_usft_final", "h_sft"],
)
def test_feet_in_a_name(tmp_path, name):
    path = write(tmp_path, f"lat,{name}\n0,6000.5\n")
    assert "ft (LENGTH_UNIT=" in change_fields(path, HEIGHT_FIELD=name).warned
    assert not change_fields(path, HEIGHT_FIELD=name, LENGTH_UNIT="us-ft").warned


def test_a_planetocentric_crs_holds_geocentric_latitudes():
    uri = f"{(INPUTS / 'planetocentric_crs.csv').as_uri()}?xField=x&yField=y&crs=IAU_2015:49902"
    layer = QgsVectorLayer(uri, "mars", "delimitedtext")
    result = run("geocentrictogeodetic", layer, RADIUS_FIELD="r")
    assert (result["lat"][0], result["h"][0]) == (close(45.337847936), close(3849.1860, 1e-4))
    point = shapes("PointZ", "PointZ (100 45 3849.1860)", crs="IAU_2015:49902")
    back = run("geodetictogeocentric", point)
    assert (back["gc_lat"], back["gc_radius"]) == (close([45]), close([3390000], 1e-4))
    kinds = {"SOURCE_KIND": "geocentric", "TARGET_KIND": "geodetic"}
    assert run("convertlatitude", point, **kinds)["gd_lat"] == close([45.337847936])


def test_a_position_of_zeros():
    result = from_ecef(INPUTS / "zero_position.txt", "x y z", LENGTH_UNIT="km")
    assert "feature 2" in result.warned and "NODATA=0" in result.warned
    told = from_ecef(INPUTS / "zero_position.txt", "x y z", LENGTH_UNIT="km", NODATA=0)
    assert (told.counts, told.warned) == ((2, 1, 0), "")


def test_heights_above_sea_level(tmp_path):
    assert "above the geoid" in run("geodetictoecef", INPUTS / "sea_level_height.gpx").warned
    for name in ("MSL", "altMSL", "Orthometric_height", "h_navd88", "elev_masl"):
        assert (
            "above the geoid"
            in change_fields(table(f"lat {name}", [(0, 1)]), HEIGHT_FIELD=name).warned
        )
    text = "% (lat/lon/height=WGS84/geodetic,Q=1:fix)\n" + ALIGNED["week and seconds"]
    assert "above the geoid" in change_fields(write(tmp_path, text, "a.pos")).warned


@pytest.mark.parametrize(
    "name", ["Ellipsoidal height", "ellh", "height_ellipsoid", "EllipsoidHeight"]
)
def test_an_ellipsoidal_height_is_guessed_first(name):
    assert guess(HEIGHT, ["Elevation", "height", "delta_ellipsoid_height", name]) == name


def test_a_wkt_column_is_geometry():
    result = change(INPUTS / "wkt_column.csv", HEIGHT_FIELD="h_mean", **BACK, MAKE_POINTS=True)
    assert result["h_topex"][0] == close(31.961999, 1e-6)
    assert result.geometries[0].asWkt() == "Point (-150.25 69.5)"
    assert result.layer.crs().authid() == "EPSG:4326"
    assert change(INPUTS / "wkt_column.csv", HEIGHT_FIELD="h_mean", **BACK).counts == (2, 0, 0)


FILL = "1.7976931348623157e308"
TRACK = f"""id,code,d_lon,d_lat,d_elev,shot,note
1,0071,350.5,0,10.5,19640000200109214,a
2,0072,{FILL},{FILL},{FILL},19640000200109215,7
3,0073,10,5,,NA,
"""


@pytest.mark.parametrize("output", ["memory:", "out.gpkg", "out.geojson"])
def test_a_mission_table_lands_on_the_map_with_numeric_fields(tmp_path, output):
    asked = {"LATITUDE_FIELD": "d_lat", "HEIGHT_FIELD": "d_elev"}
    asked["OUTPUT"] = output if ":" in output else tmp_path / output
    result = change(write(tmp_path, TRACK), **asked, MAKE_POINTS=True, DETECT_TYPES=True)
    assert [each.asWkt() for each in result.geometries[::2]] == ["Point (-9.5 0)", "Point (10 5)"]
    assert result.geometries[1].isEmpty()
    assert result.layer.extent().toString(1) == "-9.5,0.0 : 10.0,5.0"
    assert result.layer.crs().authid() == "EPSG:4326"
    assert (result["id"], result["code"][0], result["note"][1]) == ([1, 2, 3], "0071", "7")
    assert (result["d_elev"], result["h_wgs84"]) == ([10.5, None, None], close([9.8, None, None]))
    assert result["shot"] == [19640000200109214, 19640000200109215, None]
    assert "'d_lon' is taken" in result.said


def test_without_the_flags_a_table_stays_what_it_was(tmp_path):
    result = change(write(tmp_path, TRACK), LATITUDE_FIELD="d_lat", HEIGHT_FIELD="d_elev")
    assert (result.layer.isSpatial(), result["id"]) == (False, ["1", "2", "3"])


def test_types_settle_no_doubt_that_the_conversion_has(tmp_path):
    result = change_fields(write(tmp_path, "lat;h\n45,5;1.234\n0,0;987\n"), DETECT_TYPES=True)
    assert (result["lat"], result["h"], result.counts) == ([45.5, 0], ["1.234", "987"], (1, 0, 1))


def test_points_from_any_system_and_on_any_body():
    x, y, z = map(float, oracle.ecef(30, 45, 100, oracle.MARS))
    fields = {"X_FIELD": "x", "Y_FIELD": "y", "Z_FIELD": "z", "ELLIPSOID": "Mars"}
    result = run("eceftoellipsoidal", table("x y z", [(x, y, z)]), **fields, MAKE_POINTS=True)
    assert result.geometries[0].asWkt(6) == "Point (30 45)"
    assert "+a=3396190" in result.layer.crs().toProj()


def test_a_fill_is_no_coordinate_of_a_loaded_layer(tmp_path):
    uri = f"{write(tmp_path, TRACK).as_uri()}?xField=d_lon&yField=d_lat&crs=EPSG:4326"
    result = change(
        QgsVectorLayer(uri, "a", "delimitedtext"), HEIGHT_FIELD="d_elev", MAKE_POINTS=True
    )
    assert result.layer.extent().yMaximum() == 5
