"""Where heights are, and what they are measured from."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..geodesy import Ellipsoid
from ..geodesy.names import mission_tide


class Place(NamedTuple):
    """Where heights are: ``kind`` is field, z or band."""

    kind: str
    name: str = ""

    @property
    def is_field(self) -> bool:
        return self.kind == "field"

    def __str__(self) -> str:
        if self.is_field:
            return f"'{self.name}'"
        return "Z" if self.kind == "z" else f"band {self.name}"


Z = Place("z")


class Reference(NamedTuple):
    """What heights are measured from. An empty ``tide`` is unknown; an empty ``geoid``, none."""

    ellipsoid: Ellipsoid
    tide: str = ""
    geoid: str = ""

    def __str__(self) -> str:
        surface = short_name(self.geoid) or self.ellipsoid.name
        return f"{surface}, {self.tide}" if self.tide else surface


class Named(NamedTuple):
    """An ellipsoid, and the text by which it was given, which may be a mission's name."""

    ellipsoid: Ellipsoid
    text: str = ""

    @property
    def is_mission(self) -> bool:
        return mission_tide(self.text) is not None

    @property
    def tide(self) -> str:
        return mission_tide(self.text) or ""


def short_name(geoid: str) -> str:
    """A geoid's name, without the folder if it is a file's path on any system."""
    return re.split(r"[/\\]", geoid)[-1]


def is_same_surface(first: Ellipsoid, second: Ellipsoid) -> bool:
    """Whether heights on the two agree within a millimetre, as on WGS84 and GRS80."""
    return max(abs(first.a - second.a), abs(first.b - second.b)) < 1e-3
