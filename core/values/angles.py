"""Angles written in degrees, minutes and seconds, or with a hemisphere letter."""

from __future__ import annotations

import re
from typing import NamedTuple

from .faults import BadValueError, Fault
from .numbers import Marks, parse_number

_PART = r"(\d+(?:[.,]\d*)?)"
_SEXAGESIMAL = re.compile(
    rf"{_PART} *(?:°|deg|d)?"
    rf"(?:(?:(?<=[°dg ]) *|[:-] *){_PART} *(?:'|m)?"
    rf"(?:(?:(?<=['m ]) *|[:-] *){_PART} *(?:\"|'')?)?)?",
    re.IGNORECASE,
)
_WITH_LETTER = re.compile(r"([NSEW]?) *([+-]?) *(.*?\d.*?) *([NSEW]?)", re.IGNORECASE)
# In 34d57m00.8s the s marks seconds. In 34d57m00.8S, unlike the m in case, it means south.
_SECONDS_LETTER = re.compile(r"(m *[\d.,]+ *)s|(M *[\d.,]+ *)S")
_LETTER_IN_BRACKETS = re.compile(r"\(([NSEW])\)$")
_DEGREES_LETTER = re.compile(r"[+-]?\d+[dD]\d+")


class Angle(NamedTuple):
    """A bare number is in the column's unit; minutes, seconds or ° make it degrees."""

    value: float
    in_degrees: bool


def parse_angle(text: str, hemispheres: str, marks: Marks | None = None) -> Angle:
    """The value of tidy text. ``hemispheres`` is NS, EW or empty: the letters that may appear."""
    if not _DEGREES_LETTER.fullmatch(text):  # 12d30 is no Fortran exponent
        try:
            return Angle(parse_number(text, marks), in_degrees=False)
        except BadValueError as error:
            if error.fault is not Fault.NO_NUMBER:
                raise
    # The patterns would try every way to share out a run of spaces.
    text = _LETTER_IN_BRACKETS.sub(r"\1", " ".join(filter(None, text.split(" "))))
    match = _WITH_LETTER.fullmatch(_SECONDS_LETTER.sub(r'\1\2"', text))
    if not match:
        raise BadValueError(Fault.NO_NUMBER)
    before, sign, body, after = match.groups()
    letter = (before + after).upper()
    sign, body = _sign_to_the_front(sign, body, bool(letter))
    size = _unsigned(body)
    southern = letter in ("S", "W")
    contradicts = sign == "-" or (sign == "+" and southern)
    if letter and (letter not in tuple(hemispheres) or contradicts):
        raise BadValueError(Fault.WRONG_HEMISPHERE)
    return size._replace(value=-size.value) if southern or sign == "-" else size


def _sign_to_the_front(sign: str, body: str, has_letter: bool) -> tuple[str, str]:
    """Where the degrees are 0, SINEX and others put the minus on the minutes or the seconds."""
    parts = re.split(r"(?<=\d)[^\d.,]+(?=\d)", body)
    gaps = re.findall(r"(?<=\d)[^\d.,]+(?=\d)", body)
    for place, gap in enumerate(gaps):
        leads_zeros = not any(re.search("[1-9]", part) for part in parts[: place + 1])
        # Alone, a hyphen parts the numbers as in 34-57-00.8, unless only it does so after a zero.
        is_lone = gap == "-" and leads_zeros and not has_letter and gaps != ["-", "-"]
        if is_lone and len(gaps) == 1 and not sign:
            raise BadValueError(Fault.STRAY_SIGN)
        if is_lone or (gap.endswith("-") and gap != "-"):
            if sign != "-" and (sign or not leads_zeros):
                raise BadValueError(Fault.STRAY_SIGN)
            sign, gaps[place] = "-", gap[:-1] or " "
    return sign, "".join(part + gap for part, gap in zip(parts, [*gaps, ""]))


def _unsigned(body: str) -> Angle:
    match = _SEXAGESIMAL.fullmatch(body)
    parts = [part for part in match.groups() if part] if match else []
    if not parts or not all(part.isdecimal() for part in parts[:-1]):
        raise BadValueError(Fault.NO_NUMBER)
    values = [float(part.replace(",", ".")) for part in parts]
    if max(values[1:], default=0) >= 60:
        raise BadValueError(Fault.PAST_SIXTY)
    degrees = sum(value / 60**place for place, value in enumerate(values))
    return Angle(degrees, in_degrees=body != parts[0])
