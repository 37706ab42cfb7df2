"""Text stays text in a CSV file."""

import csv
import zipfile

import pytest

from support import change_fields, table, write

pytestmark = pytest.mark.usefixtures("plugin")
# A field of booleans sends the rows through GDAL's writer.
by_either_writer = pytest.mark.parametrize("more", ["", " ok:boolean"])


def notes(cells, more=""):
    return table(f"note:string lat h{more}", [(cell, 0, 1, True) for cell in cells])


def first_cells(path):
    return [line.split(",")[0] for line in path.read_text().splitlines()[1:]]


@by_either_writer
def test_codes_are_quoted_and_plain_numbers_are_not(tmp_path, more):
    codes = ["0071", "+49", "-007", "12E3", "12345678901234567890", "#7", "% of all"]
    plain = ["71", "-70.5", "0", "0.50", "1e-07", "a#"]
    result = change_fields(notes(codes + plain, more), OUTPUT=tmp_path / "out.csv")
    assert first_cells(tmp_path / "out.csv") == [f'"{code}"' for code in codes] + plain
    assert not result.warned


@by_either_writer
def test_every_row_is_read_back(tmp_path, more):
    rows = [
        ("0071", 0, 1, True),
        ("#7\nb", 0, 2, True),
        ("#8", None, None, None),
        ("+49", 0, 3, True),
    ]
    change_fields(table(f"note:string lat h{more}", rows), OUTPUT=tmp_path / "out.csv")
    again = change_fields(tmp_path / "out.csv", DETECT_TYPES=True)
    assert again["note"] == ["0071", "#7\nb", "#8", "+49"]


def test_integers_with_a_plus_are_codes_unless_their_column_measures(tmp_path):
    source = write(tmp_path, "phone,lat,h\n+49,+10,+1.5\n+33,-10,+2\n")
    result = change_fields(source, DETECT_TYPES=True)
    assert result["phone"] == ["+49", "+33"]
    assert (result["lat"], result["h"]) == ([10, -10], [1.5, 2])


@by_either_writer
def test_a_formula_is_kept_with_one_warning(tmp_path, more):
    cells = ["=1+1", "@SUM(A1)", "+A1", "-2+3", "\t=1"]
    result = change_fields(notes(cells, more), OUTPUT=tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as file:
        assert [row["note"] for row in csv.DictReader(file)] == cells
    (warning,) = result.log.warnings
    assert "'note'" in warning and "=1+1" in warning and ".xlsx" in warning


@pytest.mark.parametrize("cell", ["-70.5", "+49", "-12,5", "-1.5E+03", "-", "a=b"])
def test_a_number_is_no_formula(tmp_path, cell):
    assert not change_fields(notes([cell]), OUTPUT=tmp_path / "out.csv").warned


def test_a_workbook_keeps_a_formula_as_text(tmp_path):
    assert change_fields(notes(["=1+1"]), OUTPUT=tmp_path / "out.xlsx")["note"] == ["=1+1"]
    with zipfile.ZipFile(tmp_path / "out.xlsx") as workbook:
        assert b"<f>" not in workbook.read("xl/worksheets/sheet1.xml")
