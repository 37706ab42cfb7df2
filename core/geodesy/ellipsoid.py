"""The reference ellipsoid."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction


@dataclass(frozen=True)
class Ellipsoid:
    """An oblate ellipsoid of revolution, or a sphere. Immutable and picklable.

    ``a`` is the semi-major axis in metres and ``inverse_flattening`` is 1/f, or 0 for a sphere.
    Both count as the decimals that they print as. Ellipsoids with the same two numbers are
    equal, whatever their ``name``, the ``source`` of their constants or their celestial ``body``.

    >>> round(Ellipsoid(6378137, 298.257223563).b, 4)
    6356752.3142
    """

    a: float
    inverse_flattening: float
    name: str = field(default="custom", compare=False)
    source: str = field(default="", compare=False, repr=False)
    body: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        a, inverse = float(self.a), float(self.inverse_flattening)
        if not 0 < a < math.inf:
            raise ValueError(f"The semi-major axis must be a positive length in metres, not {a}.")
        if inverse < 0:
            raise ValueError(
                f"An inverse flattening of {inverse} describes a prolate shape. "
                "Give a value above 1, or 0 for a sphere."
            )
        if 0 < inverse < 1:
            raise ValueError(
                f"{inverse} looks like a flattening, but the inverse flattening belongs here. "
                f"Give {1 / inverse:.12g}, or 0 for a sphere."
            )
        if inverse == 1 or math.isnan(inverse):
            raise ValueError(
                f"The inverse flattening must be above 1, or 0 for a sphere, not {inverse}."
            )
        object.__setattr__(self, "a", a)
        object.__setattr__(self, "inverse_flattening", 0.0 if inverse == math.inf else inverse)

    @property
    def flattening(self) -> float:
        """f = (a - b) / a."""
        return 1 / self.inverse_flattening if self.inverse_flattening else 0.0

    @property
    def b(self) -> float:
        """The semi-minor axis in metres."""
        return self.a - self.a * self.flattening

    @property
    def eccentricity_squared(self) -> float:
        """e² = f (2 - f)."""
        return self.flattening * (2 - self.flattening)

    @property
    def linear_eccentricity(self) -> float:
        """E = a e, the distance from the centre to a focus, in metres."""
        return self.a * math.sqrt(self.eccentricity_squared)

    def __str__(self) -> str:
        return f"{self.name} (a={self.a:.15g} rf={self.inverse_flattening:.15g})"


def exact_axes(ellipsoid: Ellipsoid) -> tuple[Fraction, Fraction]:
    """a and b from the decimal definition, unrounded: as a float, 6378136.3 is 2e-10 m off."""
    a, inverse = Fraction(repr(ellipsoid.a)), Fraction(repr(ellipsoid.inverse_flattening))
    return a, (a - a / inverse if inverse else a)


def inverse_flattening_of(a: float, b: float) -> float:
    """1/f of the ellipsoid with these two semi-axes."""
    if not (0 < a < math.inf and 0 < b < math.inf):
        raise ValueError(f"Both semi-axes must be positive lengths in metres, not a={a}, b={b}.")
    if b > a:
        raise ValueError(f"b={b} is longer than a={a}, which is a prolate shape. Swap the two.")
    major, minor = Fraction(repr(a)), Fraction(repr(b))
    return float(major / (major - minor)) if a != b else 0.0
