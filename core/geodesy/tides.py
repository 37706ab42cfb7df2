"""The permanent tide: the bulge raised by the Sun and Moon that never goes away.

Tide-free values have it removed, mean-tide values keep it, and zero-tide values keep the Earth's
deformation but not the direct attraction.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .elementwise import LATITUDE, Array, apply, choose
from .trigonometry import DEGREE

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

TIDE_SYSTEMS = ("tide-free", "zero-tide", "mean-tide")
# As a constant and a factor of sin²φ, in metres: the rise of the crust (IERS Conventions 2010,
# section 7.1.1), and that of a level surface by the direct attraction (Ekman 1989).
_CRUST, _ATTRACTION = np.array([0.06029, -0.180873]), np.array([0.099, -0.296])
_LOVE_K = 0.3
# What each system's values exceed the tide-free ones by.
_HEIGHT = np.outer([0, 1, 1], _CRUST)
_GEOID = np.outer([0, _LOVE_K, 1 + _LOVE_K], _ATTRACTION)
_KINDS = {"height": _HEIGHT, "geoid": _GEOID, "orthometric": _HEIGHT - _GEOID}


def permanent_tide_shift(lat: ArrayLike, source: str, target: str, kind: str = "height") -> Array:
    """The metres to add in going from one tide system to another, at a latitude in degrees.

    The systems are ``tide-free``, ``zero-tide`` and ``mean-tide``. ``kind`` is what is changed: an
    ellipsoidal ``height``, a ``geoid`` height or an ``orthometric`` height. The point also moves
    north or south, by 25 mm at most, which is left out.

    >>> round(float(permanent_tide_shift(90, "tide-free", "mean-tide")), 5)
    -0.12058
    """
    excess = dict(zip(TIDE_SYSTEMS, choose(_KINDS, kind, "kind of height")))
    constant, factor = choose(excess, target, "tide system") - choose(excess, source, "tide system")
    return apply(lambda lat: (constant + factor * np.sin(lat * DEGREE) ** 2,), (lat, LATITUDE))[0]
