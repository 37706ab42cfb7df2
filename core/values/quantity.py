"""What a column of coordinates holds."""

from __future__ import annotations

from typing import NamedTuple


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

    @property
    def is_angle(self) -> bool:
        return self.high <= 360

    @property
    def out_of_range(self) -> str:
        """Completes "The latitude …"."""
        if self.is_angle:
            return f"is outside {self.low:g}° to {self.high:g}°; check the field and ANGLE_UNIT"
        negative = "negative or " if self.low == 0 else ""
        return f"is {negative}impossibly large; if it is a fill value, give it as NODATA"
