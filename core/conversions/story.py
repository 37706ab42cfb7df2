"""What is said of a conversion: in the history, in the output's name and in the preview."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..geodesy.elementwise import Array
from ..host.wording import Findings, tr
from ..references.reference import GLOBAL, Place
from ..references.sides import Side
from ..references.steps import IN_ALL, Change, Part
from ..values.span import Span
from .operation import Operation

EVERY_LATITUDE = np.linspace(-90, 90, 181)
# How far each part of a change of height has reached in a run.
Changes = Mapping[Part, Span]


class Curves(NamedTuple):
    """Changes of height by their legend, at some latitudes."""

    lat: Array
    changes: dict[str, Array]
    # Whether they hold for any data, rather than at the data's own positions.
    is_worldwide: bool = True


class Story:
    """As it is, it tells of appended coordinates.

    ``heading`` says what was done. It is stored in the history, and so is never translated.
    ``label`` tells the output from the input, in a layer's name.
    """

    def __init__(self, operation: Operation, heading: str, label: str) -> None:
        self._operation = operation
        self.heading = heading
        self.label = label

    def history(self, places: Sequence[Place], counts: str, changes: Changes) -> str:
        """The run's line of history. ``places`` are where heights were written."""
        parts = [self.heading]
        if self._operation.changes_heights and places:
            parts.append("heights written to " + " and ".join(map(str, places)))
        parts.append(counts)
        if changes[IN_ALL].count:
            parts.append(f"dh from {changes[IN_ALL].low:.7g} to {changes[IN_ALL].high:.7g} m")
        return f"Ellipsoid Tools: {'; '.join(parts)}."

    def afterword(self) -> Findings:
        """What there is to say once all rows are done."""
        return Findings()

    def name_output(self, input_name: str) -> str:
        return f"{input_name} ({self.label})" if self.label else input_name

    def sentence(self, changes: Changes, is_sample: bool) -> str:
        """What the run does, for the preview. Rows beyond a sample may lie anywhere."""
        added = ", ".join(result.name for result in self._operation.results)
        return tr("Adds {0}, on {1}.").format(added, self._operation.target.name)

    def curves(self, lon: Array, lat: Array) -> Curves | None:
        """What to plot for data at these positions."""
        return None


def height_sentence(low: float, high: float) -> str:
    """What a range of Δh in metres does: "Heights go down by 0.705 to 0.706 m."."""
    largest = max(abs(low), abs(high))
    if largest == 0:
        return tr("Heights do not change.")
    scale, unit = (1, "m") if largest >= 0.01 else (1000, "mm")
    if low < 0 < high:
        text = tr("Heights go down by up to {0:,.3f} {2}, or up by up to {1:,.3f} {2}.")
        return text.format(-low * scale, high * scale, unit)
    small, large = (f"{size * scale:,.3f}" for size in sorted((abs(low), abs(high))))
    amount = large if small == large else tr("{} to {}").format(small, large)
    text = tr("Heights go down by {} {}.") if low < 0 else tr("Heights go up by {} {}.")
    return text.format(amount, unit)


def heading_of(change: Change) -> str:
    heading = f"height reference from {_in_full(change.source)} to {_in_full(change.target)}"
    epoch = change.target.epoch
    return heading if epoch is None else f"{heading}, frame term at epoch {epoch}"


def _in_full(side: Side) -> str:
    reference = side.reference
    parts = [str(reference.ellipsoid)]
    if reference.frame not in ("", GLOBAL):
        parts.append(f"frame {reference.frame}")
    parts.append(reference.tide or "tide system unknown")
    if grid := side.grid:
        parts.append(f"geoid {reference.geoid} ({grid.tide} grid, {grid.interpolation})")
    else:
        parts.append("no geoid")
    if reference.system:
        parts.append(reference.system)
    return f"[{', '.join(parts)}]"
