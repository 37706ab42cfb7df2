"""Statistics of height differences that a few blunders cannot move."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .elementwise import Array

# This makes the median absolute deviation of normally distributed values their standard deviation.
_TO_NMAD = 1.4826


class Statistics(NamedTuple):
    """With no values, the median and the NMAD are NaN."""

    number: int
    median: float
    nmad: float


def robust_statistics(values: Array) -> Statistics:
    """Of the values that are not NaN."""
    known = values[~np.isnan(values)]
    if not known.size:
        return Statistics(0, math.nan, math.nan)
    median = float(np.median(known))
    return Statistics(known.size, median, _TO_NMAD * float(np.median(np.abs(known - median))))
