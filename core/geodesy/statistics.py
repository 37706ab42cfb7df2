"""Statistics of height differences: two that a few blunders cannot move, and the usual two."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .elementwise import Array

# This makes the median absolute deviation of normally distributed values their standard deviation.
_TO_NMAD = 1.4826


class Statistics(NamedTuple):
    """With too few values, a figure is NaN. ``std`` is the sample standard deviation."""

    number: int
    median: float
    nmad: float
    mean: float
    std: float


def robust_statistics(values: Array) -> Statistics:
    """Of the values that are not NaN."""
    known = values[~np.isnan(values)]
    if not known.size:
        return Statistics(0, math.nan, math.nan, math.nan, math.nan)
    median = float(np.median(known))
    nmad = _TO_NMAD * float(np.median(np.abs(known - median)))
    std = float(known.std(ddof=1)) if known.size > 1 else math.nan
    return Statistics(known.size, median, nmad, float(known.mean()), std)
