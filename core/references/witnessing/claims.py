"""What a witness says of some heights."""

from __future__ import annotations

from enum import Enum, IntEnum, auto
from typing import Any, NamedTuple

# The values of a claim about the geoid, besides a geoid's name.
NO_GEOID = ""
SOME_GEOID = "sea level"
# The values of a claim about the kind. Without one, heights are those of a surface.
ALTITUDE = "altitude"
DIFFERENCE = "difference"
# What else the record may say that heights are of.
SEA = "sea"
PHOTONS = "photons"
FROM_A_DEM = "dem"


class Aspect(Enum):
    """What a claim is about, and what its value then is."""

    GEOID = auto()  # a geoid's name, NO_GEOID or SOME_GEOID
    ELLIPSOID = auto()  # a Named
    FRAME = auto()  # a frame's name, or GLOBAL
    TIDE = auto()  # a tide system
    UNIT = auto()  # the name of a unit of length
    DIRECTION = auto()  # "down", for depths
    KIND = auto()  # ALTITUDE or DIFFERENCE
    MIXTURE = auto()  # the state of an entry whose rows are not known to be on one reference
    EPOCH = auto()  # a decimal year
    SURFACE = auto()  # SEA
    STALENESS = auto()  # what has happened to the layer since its record was written
    FLAW = auto()  # the remedy for something that is amiss with the values


PARTS_OF_A_REFERENCE = (Aspect.GEOID, Aspect.ELLIPSOID, Aspect.FRAME, Aspect.TIDE)


class Strength(IntEnum):
    # It is offered or used for lack of better, but another choice is no cause for doubt.
    HINT = auto()
    # It is never acted on unasked, but to go against it draws a doubt.
    SUGGESTION = auto()
    # It holds unless the user says otherwise.
    PROOF = auto()
    # A proof that is newer than any name, since the plugin may have replaced the values.
    RECORD = auto()


class Claim(NamedTuple):
    """``witness`` and ``saying`` make a sentence: "{witness} says that the heights {saying}"."""

    aspect: Aspect
    value: Any
    witness: str
    strength: Strength
    saying: str

    @property
    def proves(self) -> bool:
        return self.strength >= Strength.PROOF


class Voice(NamedTuple):
    """A witness by its name, such as "the layer's record", and how far it is to be believed."""

    name: str
    strength: Strength

    def says(self, aspect: Aspect, value: Any, saying: str) -> Claim:
        return Claim(aspect, value, self.name, self.strength, saying)
