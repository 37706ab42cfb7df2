"""Numbers and angles as people write them."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ellipsoid_tools.core.conversions.quantities import HEIGHT, LATITUDE, LONGITUDE
from ellipsoid_tools.core.values.columns import ColumnReader
from ellipsoid_tools.core.values.faults import Fault
from ellipsoid_tools.core.values.numbers import survey
from ellipsoid_tools.core.values.units import ANGLE_UNITS, LENGTH_UNITS

from support import close

SOUTH = -(34 + 57 / 60 + 0.8 / 3600)


def read(cells, quantity=HEIGHT, unit=None, nodata=None):
    units = ANGLE_UNITS if quantity.is_angle else LENGTH_UNITS
    unit = units[unit or next(iter(units))]
    return ColumnReader(quantity, unit, nodata, lambda: survey(cells)).read(cells)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 12.5\xa0", 12.5),
        ("12,5", 12.5),
        ("0,123", 0.123),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234,567", 1234567),
        ("1.234.567", 1234567),
        ("1 234 567,25", 1234567.25),
        ("1\u202f234.5", 1234.5),
        ("1'234.5", 1234.5),
        ("−12.5", -12.5),
        ("+.5", 0.5),
        ("－１２．５", -12.5),
        ("1.5D+03", 1500),
        ("1,5e-1", 0.15),
        ("12.5 m", 12.5),
        ("12m", 12),
        ("1.234", 1.234),
    ],
)
def test_numbers(text, value):
    assert read([text]).values == [value]


@pytest.mark.parametrize(
    "cell",
    [
        *["", " ", "NA", "n/a", "NULL", "-", "nan", "#N/A", None, math.nan],
        *[1.7976931348623157e308, -1.7976931348623157e308, "1.79769313486232e+308"],
        *[3.4028235e38, -3.4028234663852886e38, "3.40282e+38", 9.969209968386869e36],
        *[2147483647, -2147483648, "2147483647"],
    ],
)
@pytest.mark.parametrize("quantity", [HEIGHT, LATITUDE])
def test_missing(cell, quantity):
    assert read([cell, type(cell)(5) if cell else 5], quantity).faults.tolist() == [1, 0]


def test_nodata_also_matches_its_float32_form():
    assert read([float(np.float32(-999.9)), -999.9, 1], nodata=-999.9).faults.tolist() == [1, 1, 0]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        *[(text, Fault.NO_NUMBER) for text in ("abc", "1_000", "inf", "1,23,4", "12 34", "1.2.3")],
        ("1e999", Fault.OUT_OF_RANGE),
        ("1e20", Fault.OUT_OF_RANGE),
        ("12 km", Fault.OTHER_UNIT),
        ("1,234", Fault.AMBIGUOUS_MARK),
        pytest.param("0." + "1" * 1_000_000, Fault.TOO_LONG, id="megabyte"),
    ],
)
def test_invalid_numbers(text, fault):
    column = read([text])
    assert column.faults == [fault]
    assert np.isnan(column.values)


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["1,234", "12,5"], 1.234),
        (["1,234", "12.5"], 1234),
        (["1,234", "1,234,567"], 1234),
        (["1.234", "1.234,5"], 1234),
        (["1.234", "1.234.567"], 1234),
        (["1,234", "12,5", "12.5"], math.nan),
        (["1.234", "12,5"], math.nan),
    ],
)
def test_the_column_decides_a_lone_mark(cells, first):
    np.testing.assert_equal(read(cells).values[0], first)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("09 21 27.03254 N", 9 + 21 / 60 + 27.03254 / 3600),
        ("S 34°57'00.8\"", SOUTH),
        ("34°57′00,8″ s", SOUTH),
        ("34º 57’ 00.8’’S", SOUTH),
        ("-34:57:00.8", SOUTH),
        ("34-57-00.8S", SOUTH),
        ("34d57m00.8sS", SOUTH),
        ("34d57m00.8S", SOUTH),
        ("34d57m00.8s", -SOUTH),
        ("34°57.013'", 34 + 57.013 / 60),
        ("-0 30 00", -0.5),
        ("0-30 00", -0.5),
        ("0 -30 00", -0.5),
        ("0°-30'", -0.5),
        ("0 0-36", -0.01),
        ("-1 -30 -00", -1.5),
        ("0-30-00", 0.5),
        ("0-30N", 0.5),
        ("12d30", 12.5),
        ("45.5°", 45.5),
        ("45.5n", 45.5),
        ("45,123", 45.123),
        ("4.5D+01", 45),
    ],
)
def test_angles(text, value):
    assert read([text], LATITUDE).values == close([value], 1e-14)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("34 57 00 E", Fault.WRONG_HEMISPHERE),
        ("-34 57 S", Fault.WRONG_HEMISPHERE),
        ("N 34 S", Fault.WRONG_HEMISPHERE),
        ("12 -30 00", Fault.STRAY_SIGN),
        ("0-30.5", Fault.STRAY_SIGN),
        ("0 -30 00 N", Fault.WRONG_HEMISPHERE),
        ("34 61 00", Fault.PAST_SIXTY),
        ("34 10 60", Fault.PAST_SIXTY),
        ("34.5 10", Fault.NO_NUMBER),
        ('34°10"', Fault.NO_NUMBER),
        ("34 10 10 10", Fault.NO_NUMBER),
        ("90 00 01 N", Fault.OUT_OF_RANGE),
    ],
)
def test_invalid_latitudes(text, fault):
    assert read([text], LATITUDE).faults == [fault]


@pytest.mark.parametrize(
    ("quantity", "unit", "cell", "value"),
    [
        (HEIGHT, "km", 2, 2000),
        (HEIGHT, "km", "2 km", 2000),
        (HEIGHT, "cm", 250, 2.5),
        (HEIGHT, "mm", 1234, 1.234),
        (HEIGHT, "ft", 10, 3.048),
        (HEIGHT, "us-ft", 3937, 1200),
        (LATITUDE, "rad", math.pi / 2, 90),
        (LATITUDE, "grad", 100, 90),
        (LATITUDE, "microdeg", -45500000, -45.5),
        (LATITUDE, "microdeg", "45 500 000", 45.5),
        (LATITUDE, "dd.mmss", -34.57008, SOUTH),
        (LATITUDE, "dd.mmss", 34.57, 34.95),
        (LATITUDE, "dd.mmss", "34 57 00", 34.95),
        (LATITUDE, "ddmmss.ss", -345700.8, SOUTH),
        (LATITUDE, "ddmm.mm", 4530, 45.5),
        (LONGITUDE, "ddmm.mm", "12311.12W", -(123 + 11.12 / 60)),
    ],
)
def test_units(quantity, unit, cell, value):
    assert read([cell], quantity, unit).values == close([value], 1e-12)


def test_packed_minutes_past_sixty():
    assert read([34.61, 34.1061], LATITUDE, "dd.mmss").faults.tolist() == [Fault.PAST_SIXTY] * 2


@given(st.floats(-360, 360), st.sampled_from(list(ANGLE_UNITS.values())))
def test_angle_units_go_both_ways(degrees, unit):
    assert unit.to_base(unit.from_base(np.array([degrees]))) == close([degrees], 1e-11)


@given(
    st.integers(-(10**12), 10**12),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("\xa0", "."), ("", ","), ("'", ".")]),
    st.sampled_from(["", " m"]),
)
def test_any_formatted_number_is_read_back(count, marks, unit):
    text = f"{count / 1e4:,.4f}".translate(dict(zip(map(ord, ",."), marks))) + unit
    assert read([text]).values == [count / 1e4]


@given(
    st.integers(0, 89),
    st.integers(0, 59),
    st.integers(0, 59_999),
    st.sampled_from(["{} {} {}", "{}:{:02}:{}", "{}°{}'{}\"", "{}° {}′ {}″", "{:03}d{}m{}s"]),
    st.sampled_from([("-{}", -1), ("{} S", -1), ("s{}", -1), ("{}N", 1), ("+{}", 1), ("{}", 1)]),
)
def test_any_formatted_angle_is_read_back(degrees, minutes, thousandths, form, side):
    text = side[0].format(form.format(degrees, minutes, thousandths / 1000))
    expected = side[1] * (degrees + minutes / 60 + thousandths / 3.6e6)
    assert read([text], LATITUDE).values == close([expected], 1e-13)


NOISE = st.text() | st.text("0123456789 .,:-+°'\"dDeEmsSNW−_\xa0²٣", max_size=16)


@given(st.lists(NOISE, min_size=1, max_size=4), st.sampled_from([HEIGHT, LATITUDE, LONGITUDE]))
def test_any_text_gives_a_value_in_range_or_a_fault(cells, quantity):
    values, faults, _ = read(cells, quantity)
    assert (((quantity.low <= values) & (values <= quantity.high)) == (faults == 0)).all()
