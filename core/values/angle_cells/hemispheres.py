"""Finding the field that holds the hemisphere of an angle."""

from __future__ import annotations

import re
from enum import Enum, auto
from typing import NamedTuple

from .. import field_names
from .sample import Sample, names_axis, words_beside_axis

_SPELLINGS = {
    "N": "n north northern nord norte",
    "S": "s south southern sud süd sul sur",
    "E": "e east eastern est este leste ost",
    "W": "w west western oeste ouest ovest",
}
_LETTERS = {word: letter for letter, words in _SPELLINGS.items() for word in words.split()}
# The words of a name that can only be a hemisphere's, and those that may be a road's too.
_SURE_WORDS = re.compile(
    r"[nsew]|ns|ew|we|north|south|east|west|or|[nsew]or[nsew]|hem|hemi\w*|ind|indicator"
)
_LOOSE_WORDS = re.compile(r"h|dir|direction|ref|reference|card\w*|sign|letter|quad\w*")
OTHER_AXIS = {"NS": "EW", "EW": "NS"}
# The two hemispheres of one position are never further apart than this many fields.
_REACH = 4


class Certainty(Enum):
    """How surely a field of letters belongs to an angle."""

    BEYOND_DOUBT = auto()
    LIKELY = auto()
    POSSIBLE = auto()


class Found(NamedTuple):
    field: int
    certainty: Certainty


def letter_of(cell: str) -> str:
    """N, S, E or W for a cell that holds just that or its word, and else nothing."""
    return _LETTERS.get(cell.lower().strip(" .°"), "")


def holds_hemispheres(sample: Sample, index: int, hemispheres: str) -> bool:
    def fits(cell: str) -> bool:
        return letter_of(cell) in tuple(hemispheres)

    return sample.is_free(index) and sample.mostly(index, fits)


def find_field(sample: Sample, first: int, last: int, hemispheres: str) -> Found | None:
    """The hemispheres of the angle in the fields from ``first`` to ``last``."""
    nearest_first = sorted(range(len(sample.names)), key=lambda i: (abs(i - last), i < last))
    found = (
        Found(index, certainty)
        for index in nearest_first
        if (certainty := _certainty_of(sample, index, first, last, hemispheres))
    )
    return min(found, key=lambda each: each.certainty.value, default=None)


def has_other_axis_beside(sample: Sample, last: int, hemispheres: str) -> bool:
    """Whether the next field holds the other axis's letters, as it does if the two are swapped."""
    other = OTHER_AXIS[hemispheres]
    is_there = holds_hemispheres(sample, last + 1, other)
    return is_there and _has_a_partner(sample, last + 1, last, other)


def field_with_odd_letters(sample: Sample, last: int, hemispheres: str) -> int | None:
    """One that seems meant for hemispheres but has other text, such as O for Oeste, or SW."""
    hints = {"S": r"S[EW]?|[EW]S", "W": r"O|[NS]?W|W[NS]"}[hemispheres[1]]
    for index, name in enumerate(sample.names):
        is_next = index == last + 1
        if not sample.is_free(index) or not (is_next or name.lower().startswith("hem")):
            continue
        cells = sample.cells(index)
        count = sum(bool(re.fullmatch(hints, letter_of(cell) or cell.upper())) for cell in cells)
        is_named_so = _is_named_so(name, hemispheres)
        if (count and is_named_so) or (is_next and count == len(cells) > 0):
            return index
    return None


def _certainty_of(
    sample: Sample, index: int, first: int, last: int, hemispheres: str
) -> Certainty | None:
    """Beyond doubt by its name, as in EXIF; or by its place, as in NMEA."""
    name = sample.names[index]
    is_beside = index in (last + 1, first - 1)
    is_named_so = _is_named_so(name, hemispheres)
    if not (is_beside or is_named_so or (index == last + 2 and sample.is_unnamed(index))):
        return None
    follows_another = (
        index - 1 != last and index > 0 and names_axis(sample.names[index - 1], hemispheres)
    )
    if (follows_another and not is_beside) or not holds_hemispheres(sample, index, hemispheres):
        return None
    if is_named_so and (is_beside or names_axis(name, hemispheres)):
        return Certainty.BEYOND_DOUBT
    if index <= last + 2 and _has_a_partner(sample, index, first, hemispheres):
        return Certainty.BEYOND_DOUBT
    if is_named_so:
        return Certainty.LIKELY
    # In Spanish, S and N are yes and no.
    if not is_beside or (hemispheres == "NS" and _is_named_otherwise(sample, index)):
        return None
    return Certainty.LIKELY if last > first else Certainty.POSSIBLE


def _is_named_so(name: str, hemispheres: str) -> bool:
    words = words_beside_axis(name, hemispheres)
    if names_axis(name, hemispheres):
        words = [word for word in words if not _LOOSE_WORDS.fullmatch(word)]
    is_yes_or_no = words == ["s", "n"] and not names_axis(name, hemispheres)
    has_sure_words = bool(field_names.words(name)) and all(map(_SURE_WORDS.fullmatch, words))
    return has_sure_words and not is_yes_or_no


def _is_named_otherwise(sample: Sample, index: int) -> bool:
    """A single letter says nothing, and nor does a word that might be a hemisphere's."""
    words = field_names.split_words(sample.names[index])
    says_nothing = sample.is_unnamed(index) or len("".join(words)) < 2
    return not (says_nothing or any(map(_LOOSE_WORDS.fullmatch, words)))


def _has_a_partner(sample: Sample, index: int, first: int, hemispheres: str) -> bool:
    """Whether the other angle has its letters in the same place, counted from ``first``."""
    other_axis = OTHER_AXIS[hemispheres]
    for partner in range(index - _REACH, index + _REACH + 1):
        angle = partner - (index - first)
        if holds_hemispheres(sample, partner, other_axis) and 0 <= angle < len(sample.names):
            is_read = angle in sample.angles
            if is_read or sample.is_unnamed(angle) or names_axis(sample.names[angle], other_axis):
                return True
    return False
