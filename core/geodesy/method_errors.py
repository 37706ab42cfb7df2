"""How far an approximate method strays from the exact one, over all latitudes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .ellipsoid import Ellipsoid
from .latitudes import convert_latitude
from .shift import ellipsoid_shift
from .trigonometry import DEGREE

# The accuracy that comparing altimeters calls for (Smith 2022), in metres.
TOLERABLE_ERROR = 1e-4
_LATITUDES = np.linspace(0, 90, 1801)[:, np.newaxis]


class WorstError(NamedTuple):
    """The largest errors in metres: of the height, and of the latitude on the ground."""

    height: float
    ground: float


def worst_shift_error(
    source: Ellipsoid, target: Ellipsoid, method: str, heights: Sequence[float] = (0.0,)
) -> WorstError:
    """The worst error of a method of ``ellipsoid_shift`` at these heights."""
    right = ellipsoid_shift(_LATITUDES, heights, source, target)
    tried = ellipsoid_shift(_LATITUDES, heights, source, target, method)
    return WorstError(
        _largest(tried.dh - right.dh), _largest(tried.dlat - right.dlat) * DEGREE * target.a
    )


def worst_latitude_error(
    ellipsoid: Ellipsoid, source_kind: str, target_kind: str, method: str, heights: Sequence[float]
) -> WorstError:
    """The worst error of a method of ``convert_latitude`` at these heights."""
    arguments = (_LATITUDES, heights, ellipsoid, source_kind, target_kind)
    error = convert_latitude(*arguments, method) - convert_latitude(*arguments)
    return WorstError(0.0, _largest(error) * DEGREE * ellipsoid.a)


def _largest(errors: np.ndarray) -> float:
    return float(np.abs(errors[np.isfinite(errors)]).max(initial=0))
