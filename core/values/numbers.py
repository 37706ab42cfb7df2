"""Numbers as people and spreadsheets write them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from .faults import BadValueError, Fault

LONGEST_CELL = 200
MISSING_WORDS = frozenset(
    {"", "na", "n/a", "#n/a", "null", "none", "-", "--", "nan", "-nan", "+nan"}
)

# Text that reading as a number would alter, such as 0071 and 12E3. It may be a name.
CODE = re.compile(r"[-+]?0\d.*|\d+[dDeE]\d+")

_LOOKALIKES = str.maketrans(
    {
        **dict.fromkeys("\xa0\u202f\u2009\u2007\t", " "),
        **dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014", "-"),
        **dict.fromkeys("′’‘´`ʹ", "'"),
        **dict.fromkeys("″”“ʺ", '"'),
        **dict.fromkeys("º˚", "°"),
        **{chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)},  # full-width forms
        **dict.fromkeys("\u200b\ufeff\u200e\u200f"),
    }
)
_UNIT = re.compile(r"(.*[\d.,]) *(km|cm|mm|m|ft|us-ft)", re.IGNORECASE)


def _grammar(decimal: str, grouping: str) -> re.Pattern[str]:
    return re.compile(
        rf"(?P<sign>[+-]?) ?(?=[{decimal}]?\d)"
        rf"(?P<whole>[1-9]\d{{0,2}}(?P<mark>[{grouping} '])\d{{3}}(?:(?P=mark)\d{{3}})*|\d*)"
        rf"(?:[{decimal}](?P<fraction>\d*))?(?(mark)|(?:[eEdD](?P<exponent>[+-]?\d+))?)"
    )


_WITH_POINT, _WITH_COMMA = _grammar(".", ","), _grammar(",", ".")


class Marks(NamedTuple):
    """What a column's unambiguous cells show about its decimal mark."""

    point: bool = False
    comma: bool = False
    points_group: bool = False


def tidy(text: str) -> str:
    """The text with typographic spaces, dashes and primes made plain, and no padding."""
    return text.translate(_LOOKALIKES).strip()


def split_unit(text: str) -> tuple[str, str]:
    """A tidy length, and the unit written after it, if any."""
    match = _UNIT.fullmatch(text)
    return (match[1], match[2].lower()) if match else (text, "")


def readings(text: str) -> tuple[float | None, float | None]:
    """The value of tidy text with a decimal point and with a decimal comma, where it has one."""
    return _read(_WITH_POINT, text), _read(_WITH_COMMA, text)


def parse_number(text: str, marks: Marks | None) -> float:
    """The value of tidy text. ``marks`` settles 1,234 and 1.234; with None, neither is grouped."""
    with_point, with_comma = readings(text)
    if with_point is None or with_comma is None or with_point == with_comma:
        value = with_comma if with_point is None else with_point
        if value is None:
            raise BadValueError(Fault.NO_NUMBER)
        return value
    if marks is None:
        return with_comma if "," in text else with_point
    if "," in text:
        if marks.point != marks.comma:
            return with_point if marks.point else with_comma
    elif marks.points_group and not marks.point:
        return with_comma
    elif not marks.comma or (marks.point and not marks.points_group):
        return with_point
    raise BadValueError(Fault.AMBIGUOUS_MARK)


def survey(cells: Iterable[object], enough: int = 20_000) -> Marks:
    """The marks of a column, from its first cells, or from as many more as it takes."""
    point = comma = points_group = False
    for count, cell in enumerate(cells):
        if count >= enough and (point or comma):
            break
        if isinstance(cell, str) and len(cell) <= LONGEST_CELL:
            with_point, with_comma = readings(split_unit(tidy(cell))[0])
            point |= with_comma is None and with_point is not None
            if with_point is None and with_comma is not None:
                comma = True
                points_group |= "." in cell
    return Marks(point, comma, points_group)


def _read(grammar: re.Pattern[str], text: str) -> float | None:
    match = grammar.fullmatch(text)
    if not match:
        return None
    whole = match["whole"].replace(match["mark"] or " ", "")
    return float(f"{match['sign']}0{whole}.{match['fraction'] or 0}e{match['exponent'] or 0}")
