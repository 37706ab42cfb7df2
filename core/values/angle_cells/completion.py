"""What completes the angle in a field: choosing it, and telling the user."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...host.wording import Findings, tr
from ..quantity import Quantity
from . import hemispheres, parts
from .directions import direction_in
from .sample import Sample


class Completion(NamedTuple):
    """The fields of an angle's minutes and seconds, that of its hemisphere, or one for all rows."""

    parts: tuple[int, ...] = ()
    hemisphere_field: int | None = None
    hemisphere: str = ""

    @property
    def is_empty(self) -> bool:
        return self == Completion()


def find_completion(
    sample: Sample, index: int, quantity: Quantity, unit_label: str, findings: Findings
) -> Completion:
    """``unit_label`` is the field's cell in a row of units. What is in doubt is not read."""
    own_parts = _choose_parts(sample, index, quantity, findings)
    last = max((index, *own_parts))
    field = _choose_hemisphere_field(sample, index, last, quantity, findings)
    letter = ""
    if field is None:
        letter = _choose_named_hemisphere(sample, index, last, quantity, unit_label, findings)
    completion = Completion(own_parts, field, letter)
    if own_parts or field is not None:
        findings.note(_in_words(completion, index, quantity, sample.names))
    return completion


def _choose_parts(
    sample: Sample, index: int, quantity: Quantity, findings: Findings
) -> tuple[int, ...]:
    name = sample.names[index]
    if parts.is_named_as_a_part(sample, index, quantity.hemispheres):
        findings.warn(
            tr(
                "'{0}' is read as the whole {1}, but is named like its minutes or seconds. Choose "
                "the field of its degrees, and the other parts are read with it."
            ).format(name, quantity.noun)
        )
        return ()
    found = parts.find_parts(sample, index, quantity.hemispheres)
    if found is None:
        return ()
    if not found.is_certain:
        listed = tr(" and ").join(f"'{sample.names[field]}'" for field in found.fields)
        findings.warn(
            tr(
                "'{0}' holds whole degrees, and its minutes or seconds may be in {1}. They are not "
                "read. If they belong to it, name them {2}_min and {2}_sec, and check that they "
                "are numbers below 60."
            ).format(name, listed, quantity.axis)
        )
        return ()
    return found.fields


def _choose_hemisphere_field(
    sample: Sample, index: int, last: int, quantity: Quantity, findings: Findings
) -> int | None:
    name = sample.names[index]
    positive, negative = tuple(quantity.hemispheres)
    found = hemispheres.find_field(sample, index, last, quantity.hemispheres)
    if found is None:
        findings.warn(*_unread_letter_warnings(sample, index, last, quantity))
        return None
    letters = set(map(hemispheres.letter_of, sample.cells(found.field)))
    if found.certainty is hemispheres.Certainty.POSSIBLE:
        if negative in letters:
            findings.warn(
                tr(
                    "'{0}' may hold the hemisphere of '{1}', but its name does not say so, and it "
                    "is not read. If it does, rename it to {2}_hemisphere. If it does not, "
                    "switch [JOIN_ANGLE_CELLS] off."
                ).format(sample.names[found.field], name, quantity.axis)
            )
        return None
    if found.certainty is hemispheres.Certainty.LIKELY:
        findings.warn(
            tr(
                "'{0}' is read as the hemisphere of '{1}', though it may mean something else. If "
                "it does, switch [JOIN_ANGLE_CELLS] off. If not, rename it to {2}_hemisphere."
            ).format(sample.names[found.field], name, quantity.axis)
        )
    if letters == {positive} and _count_minuses(sample, index):
        findings.warn(
            tr(
                "'{0}' has negative values, though '{1}' says {2}. Their minus is kept. Check "
                "which of the two is right."
            ).format(name, sample.names[found.field], positive)
        )
    return found.field


def _unread_letter_warnings(
    sample: Sample, index: int, last: int, quantity: Quantity
) -> Iterator[str]:
    """About the next field, if it has letters that are not simply this angle's hemispheres."""
    name = sample.names[index]
    if hemispheres.has_other_axis_beside(sample, last, quantity.hemispheres):
        yield tr(
            "'{0}' is read as the {1}, but the letters beside it are those of the other axis. "
            "Check that latitude and longitude are not swapped."
        ).format(name, quantity.noun)
        return
    odd = hemispheres.field_with_odd_letters(sample, last, quantity.hemispheres)
    if odd is not None and not _count_minuses(sample, index):
        yield tr(
            "'{0}' may hold the hemisphere of '{1}', but it is not read, since it holds other "
            "text than {2} and {3}. If it does, use only those letters in it."
        ).format(sample.names[odd], name, *quantity.hemispheres)


def _choose_named_hemisphere(
    sample: Sample, index: int, last: int, quantity: Quantity, unit_label: str, findings: Findings
) -> str:
    """It may stand in the field's name, in brackets after the last part's, or in the units."""
    label = sample.names[index]
    if last != index:
        label += "".join(re.findall(r" ?[(\[][A-Z][)\]]$", sample.names[last]))
    if unit_label:
        label += f" ({unit_label})"
    found = direction_in(label, sample.names, quantity.hemispheres)
    minuses = _count_minuses(sample, index)
    if found is None or minuses == len(sample.cells(index)):
        return ""
    letter = found.letter
    direction = tr("south") if letter == "S" else tr("west")
    if not found.is_certain:
        if not minuses:
            findings.warn(
                tr(
                    "The name '{0}' may mean degrees {1}, but its values are not read so. If they "
                    "are {1}, rename the field to '{2} ({3})'."
                ).format(label, direction, quantity.label, letter)
            )
        return ""
    if minuses:
        findings.warn(
            tr(
                "'{0}' is named as degrees {1}, but has values with and without a minus. Both are "
                "read as {1}. If the sign gives the hemisphere, take the {2} out of the name."
            ).format(label, direction, letter)
        )
    else:
        findings.note(tr("By its name, '{0}' is read as degrees {1}.").format(label, direction))
    return letter


def _count_minuses(sample: Sample, index: int) -> int:
    return sum(cell.startswith("-") for cell in sample.cells(index))


def _in_words(completion: Completion, index: int, quantity: Quantity, names: Sequence[str]) -> str:
    others = [
        template.format(names[field])
        for template, field in zip(
            (tr("minutes in '{0}'"), tr("seconds in '{0}'")), completion.parts
        )
    ]
    if completion.hemisphere_field is not None:
        others.append(tr("hemisphere in '{0}'").format(names[completion.hemisphere_field]))
    return tr("The {0} in '{1}' is read together with its {2}.").format(
        quantity.noun, names[index], tr(" and its ").join(others)
    )
