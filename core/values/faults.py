"""Why a value gives no result."""

from __future__ import annotations

from enum import IntEnum


class Fault(IntEnum):
    """Ordered: everything above ``MISSING`` is invalid."""

    NONE = 0
    MISSING = 1
    NO_NUMBER = 2
    TOO_LONG = 3
    AMBIGUOUS_MARK = 4
    OTHER_UNIT = 5
    PAST_SIXTY = 6
    WRONG_HEMISPHERE = 7
    OUT_OF_RANGE = 8
    OFF_THE_CRS = 9
    RAGGED_ROW = 10
    NO_SOLUTION = 11


# Each completes "The latitude …". OUT_OF_RANGE is worded by the quantity.
CAUSES = {
    Fault.NO_NUMBER: "is not a number; correct it, or choose another field",
    Fault.TOO_LONG: "is far too long to be a number; choose another field",
    Fault.AMBIGUOUS_MARK: (
        "has a comma or point that could mark decimals or thousands; "
        "write the column with decimal points and no thousands separators"
    ),
    Fault.OTHER_UNIT: "carries a unit other than LENGTH_UNIT; set LENGTH_UNIT to match",
    Fault.PAST_SIXTY: "has minutes or seconds of 60 or more; check ANGLE_UNIT",
    Fault.WRONG_HEMISPHERE: (
        "has a hemisphere letter that does not fit it or its sign; "
        "check that latitude and longitude are not swapped"
    ),
    Fault.OFF_THE_CRS: "lies outside the layer's CRS; check that the right CRS is assigned",
    Fault.RAGGED_ROW: "has too many or too few cells to tell its columns apart; mend that line",
    Fault.NO_SOLUTION: (
        "is too near the body's centre for this method; check LENGTH_UNIT, "
        "or use the default METHOD"
    ),
}


class BadValueError(ValueError):
    """A cell that cannot be read."""

    def __init__(self, fault: Fault) -> None:
        super().__init__(fault.name)
        self.fault = fault
