"""What a column of coordinates holds."""

from __future__ import annotations

from typing import NamedTuple

from ..host.wording import tr


class Quantity(NamedTuple):
    """One input coordinate. ``axis`` is where a geometry holds it, if it does."""

    parameter: str
    noun: str
    label: str
    help: str
    low: float
    high: float
    usual_names: tuple[str, ...]
    axis: str = ""
    hemispheres: str = ""
    # A pattern for the words of a name, joined by spaces, that beats the usual names.
    best_name: str = ""

    @property
    def is_angle(self) -> bool:
        return self.high <= 360

    @property
    def field_label(self) -> str:
        return tr("{0} field").format(self.label)
