"""What a set of differences comes to, and which wrong setting would explain it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...geodesy.elementwise import Array
from ...geodesy.statistics import Statistics
from ...host.errors import RunError
from ...host.wording import counted, named, tr
from ...references.geoids.choosing import open_geoid
from ...references.sides import Side
from ...values.positions import Box

_FEET_A_METRE = 1 / 0.3048
# In metres. A lower geoid, or lower ground, cannot be told from a real difference.
_LEAST_GEOID = 3
_LEAST_HEIGHT = 5


class DifferenceSample(NamedTuple):
    """Some of the differences. The ``moved`` heights were changed by ``shift`` to give them."""

    lon: Array
    lat: Array
    fixed: Array
    moved: Array
    shift: Array


def in_words(statistics: Statistics) -> str:
    if not statistics.number:
        return tr("There are no differences.")
    return tr("{0}: median {1:+.3f} m, NMAD {2:.3f} m.").format(
        counted(statistics.number, "difference"), statistics.median, statistics.nmad
    )


def about_the_mean(statistics: Statistics) -> Iterator[str]:
    if statistics.number > 1:
        note = tr("The mean of dh is {0:+.3f} m, and its standard deviation {1:.3f} m.")
        yield note.format(statistics.mean, statistics.std)


def extent_in_words(box: Box | None) -> str:
    if box is None:
        return tr("nowhere")
    return tr("from {0:.3f}° to {1:.3f}° east and {2:.3f}° to {3:.3f}° north").format(*box)


def explanations(sample: DifferenceSample, fixed: Side, moved: Side) -> Iterator[str]:
    """A warning, if the differences look like a wrong reference or unit."""
    if not sample.lon.size:
        return
    in_feet = tr("The heights of the two sides stand in the ratio of feet to metres. {0}")
    if _is_in_feet(sample.fixed, sample.moved + sample.shift):
        yield in_feet.format(_if(fixed, tr("in feet"), fixed.parameters.unit, "ft"))
    elif _is_in_feet(sample.moved, sample.fixed - sample.shift):
        yield in_feet.format(_if(moved, tr("in feet"), moved.parameters.unit, "ft"))
    else:
        yield from _geoid_explanations(sample, fixed, moved)


def _if(side: Side, case: str, parameter: str, value: str | None = None) -> str:
    subject = side.parameters.subject or tr("the points")
    return tr("If the heights of {0} are {1}, set {2}.").format(
        subject, case, named(parameter, value)
    )


def _is_in_feet(heights: Array, metres: Array) -> bool:
    is_telling = np.abs(metres) > _LEAST_HEIGHT
    if 2 * np.count_nonzero(is_telling) < metres.size:
        return False
    ratios = heights[is_telling] / metres[is_telling]
    return bool(np.median(np.abs(ratios / _FEET_A_METRE - 1)) < 0.05)


def _geoid_explanations(sample: DifferenceSample, fixed: Side, moved: Side) -> Iterator[str]:
    try:
        geoid = open_geoid("EGM96").heights(sample.lon, sample.lat, "bilinear")
    except RunError:  # it is not installed
        return
    differences = sample.fixed - sample.moved - sample.shift
    size = float(np.median(np.abs(geoid)))
    if size < _LEAST_GEOID:
        return
    # Heights above the geoid that are taken as ellipsoidal come out too low by the geoid's height.
    for sign, too_high, too_low in ((1, fixed, moved), (-1, moved, fixed)):
        rest = (differences - sign * geoid) * np.sign(geoid)
        if abs(np.median(rest)) > 0.2 * size + 0.5:
            continue
        remedies = []
        if too_high.geoid:
            remedies.append(_if(too_high, tr("ellipsoidal"), too_high.parameters.geoid, "none"))
        if not too_low.geoid:
            remedies.append(_if(too_low, tr("above sea level"), too_low.parameters.geoid))
        yield tr(
            "The median difference is about the geoid's height here ({0:.1f} m), so one side is "
            "probably on another reference than was said. {1}"
        ).format(np.median(geoid), " ".join(remedies) or tr("Check what each side is on."))
