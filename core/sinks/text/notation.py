"""Writing a new value in the notation of the cell that held the old one."""

from __future__ import annotations

import math
import re

import numpy as np

from ...values.numbers import split_unit, tidy
from ...values.units import Unit

_NUMBER = re.compile(r"\d+(?:[.,]\d*)?")
_SIGNED_NUMBER = re.compile(r"[-+−–]? ?(?:\d[\d.,' \xa0\u202f]*|[.,])?\d\.?(?:[eEdD][-+]?\d+)?")
_DECIMALS = re.compile(r"[.,](\d*)\D*$")
# A millimetre, in metres and in degrees.
_FINEST_LENGTH = 1e-3
_FINEST_ANGLE = 1e-8


def as_length(cell: str, metres: float, unit: Unit, mark: str) -> str:
    """A plus stays, and any unit after the number follows. ``mark`` is the decimal mark."""
    number, suffix = split_unit(tidy(cell))
    if suffix not in ("", unit.name, unit.name.removeprefix("us-")):
        cell = re.sub(f"(?i){re.escape(suffix)}$", unit.name, cell)
    decimals = _decimals(number, mark, unit.in_base / _FINEST_LENGTH)
    sign = "+" if number.startswith("+") else ""
    text = f"{unit.from_base(metres):{sign}.{decimals}f}".replace(".", mark)
    return _SIGNED_NUMBER.sub(text, cell, count=1)


def as_angle(cell: str, degrees: float, unit: Unit, mark: str) -> str:
    """Only the digits change, since no change of ellipsoid moves a point across the equator."""
    if re.search(r"\d[eE][-+]?\d", cell):
        return repr(float(unit.from_base(np.float64(degrees)))).replace(".", mark)
    numbers = _NUMBER.findall(cell)
    if len(numbers) > 1 or re.search("[°º˚dD]", cell):
        texts = _in_sixtieths(abs(degrees), numbers, mark)
    else:
        decimals = _decimals(cell, mark, unit.in_base / _FINEST_ANGLE)
        texts = [_like(numbers[0], float(unit.from_base(np.abs(degrees))), decimals, mark)]
    new_numbers = iter(texts)
    return re.sub(rf"[.,]?{_NUMBER.pattern}", lambda _: next(new_numbers), cell)


def _in_sixtieths(degrees: float, numbers: list[str], mark: str) -> list[str]:
    """As many parts as the cell has numbers. Rounding comes first, so that none reaches 60."""
    places = len(numbers) - 1
    decimals = _decimals(numbers[-1], mark, 60**-places / _FINEST_ANGLE)
    rest = round(degrees * 60**places, decimals)
    texts = []
    for place, number in zip(range(places, 0, -1), numbers):
        whole, rest = divmod(rest, 60**place)
        texts.append(_like(number, whole, 0, mark))
    return [*texts, _like(numbers[-1], rest, decimals, mark)]


def _like(number: str, value: float, decimals: int, mark: str) -> str:
    """With the zeros that pad the old number, as in 007."""
    digits = len(re.split("[.,]", number)[0]) if number.startswith("0") else 1
    width = digits + len(".") + decimals if decimals else digits
    return f"{value:0{width}.{decimals}f}".replace(".", mark)


def _decimals(number: str, mark: str, steps_a_unit: float) -> int:
    """The cell's own, but enough for this many steps."""
    found = _DECIMALS.search(number)
    own = len(found[1]) if found and found[0].startswith(mark) else 0
    return max(own, math.ceil(math.log10(steps_a_unit) - 1e-9))
