"""Where heights are, and what they are measured from."""

from __future__ import annotations

import re
from typing import NamedTuple

from ..geodesy import Ellipsoid
from ..geodesy.catalogue import GRS80
from ..geodesy.names import mission_tide

# The frame of the satellites and of the global geoids, among which no frame term is applied.
GLOBAL = "global"


class Place(NamedTuple):
    """Where heights are: ``kind`` is field, z or band. Latitudes may be in the geometry."""

    kind: str
    name: str = ""

    @property
    def is_field(self) -> bool:
        return self.kind == "field"

    def __str__(self) -> str:
        if self.is_field:
            return f"'{self.name}'"
        return {"z": "Z", "geometry": "the geometry"}.get(self.kind, f"band {self.name}")


Z = Place("z")
GEOMETRY = Place("geometry")


class Reference(NamedTuple):
    """What heights are measured from.

    An empty ``tide`` or ``frame`` is unknown, and an empty ``geoid`` is none. ``system`` is the
    national height system to which the geoid leads, if there is one.
    """

    ellipsoid: Ellipsoid
    tide: str = ""
    geoid: str = ""
    frame: str = ""
    system: str = ""

    @property
    def surface(self) -> str:
        if self.geoid:
            return self.system or short_name(self.geoid)
        if self.frame in ("", GLOBAL):
            return self.ellipsoid.name
        if self.ellipsoid == GRS80:  # as nearly every frame is
            return self.frame
        return f"{self.ellipsoid.name} in {self.frame}"

    def __str__(self) -> str:
        # A national height system has its own way with the tide.
        return f"{self.surface}, {self.tide}" if self.tide and not self.system else self.surface


class Named(NamedTuple):
    """An ellipsoid, and the text by which it was given: its own name, a mission's or a frame's."""

    ellipsoid: Ellipsoid
    text: str = ""
    frame: str = ""

    @property
    def is_frame(self) -> bool:
        return self.frame not in ("", GLOBAL)

    @property
    def tide(self) -> str:
        return "tide-free" if self.is_frame else mission_tide(self.text) or ""


def short_name(geoid: str) -> str:
    """A geoid's name, without the folder if it is a file's path on any system."""
    return re.split(r"[/\\]", geoid)[-1]


def is_same_surface(first: Ellipsoid, second: Ellipsoid) -> bool:
    """Whether heights on the two agree within a millimetre, as on WGS84 and GRS80."""
    return max(abs(first.a - second.a), abs(first.b - second.b)) < 1e-3
