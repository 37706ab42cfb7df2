"""The arithmetic of a conversion: arrays in, arrays out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ..geodesy import Ellipsoid
from ..geodesy.elementwise import Array
from ..geodesy.method_errors import WorstError
from ..geodesy.results import Shift
from ..references.record import Entry
from ..references.reference import Reference
from ..references.steps import GridTerm, Part
from ..values.faults import Fault
from ..values.quantity import Quantity
from ..values.span import Span
from ..values.units import Unit
from .quantities import HEIGHT, LATITUDE, LONGITUDE


class Reshape(Enum):
    """What happens to the geometry."""

    NOTHING = auto()
    SHIFT = auto()
    TO_ECEF = auto()
    TO_GEODETIC = auto()
    TO_POINTS = auto()


class Result(NamedTuple):
    """One of an operation's arrays. With no ``name`` it is not appended."""

    name: str
    is_angle: bool = False
    # The input of which it is the new value.
    replaces: Quantity | None = None
    # For a height: what it is on, and how it got there.
    entry: Entry | None = None
    # For a change of height: which share of it.
    part: Part | None = None
    # Whether it is the geodetic latitude on the operation's target.
    is_latitude: bool = False


class Operation:
    """``ellipsoid`` is that of the input, and ``target`` that of the output."""

    ellipsoid: Ellipsoid
    target: Ellipsoid
    results: Sequence[Result]
    reshape = Reshape.NOTHING
    # Whether results go into the fields that were read.
    replaces = False
    moves_vertices = False
    # Whether its results say where the points are, and so need latitudes that are on ``ellipsoid``.
    places_points = False
    # That of the new heights, if one was asked for.
    output_unit: Unit | None = None
    # What counts as 0 if the input lacks it.
    dispensable: tuple[Quantity, ...] = (HEIGHT,)
    # Why good inputs may give no result.
    failure = Fault.NO_SOLUTION
    # The kind of latitude that is read.
    latitude_kind = "geodetic"

    def apply(self, *inputs: Array) -> Sequence[Array]:
        """From an array for each of the conversion's ``reads``, one for each of ``results``."""
        raise NotImplementedError

    def for_heights_on(self, reference: Reference | None) -> Operation:
        """The operation for a batch, where batches have references of their own."""
        return self

    def locate(self, inputs: Mapping[Quantity, Array]) -> tuple[Array, Array]:
        """The longitude and geodetic latitude of the rows, on ``ellipsoid``."""
        return inputs[LONGITUDE], inputs[LATITUDE]

    def worst_error(self, heights: Span) -> tuple[str, WorstError] | None:
        """An approximate method's name, and its worst error at these heights."""
        return None

    @property
    def changes_heights(self) -> bool:
        return any(result.part for result in self.results)

    @property
    def new_height(self) -> Result | None:
        """The result that is a height on a known reference, if any is."""
        return next((each for each in self.results if each.entry and each.entry.is_whole), None)


class HeightChange(Operation):
    """A change of height, which fields, Z, rasters and single points all run alike."""

    needs_longitude = False
    # The geoids' grids whose values are a part of the change.
    grids: Sequence[GridTerm] = ()

    def shift(self, lon: Array, lat: Array, h: Array) -> Shift:
        """What to add. The longitude may be NaN unless ``needs_longitude``."""
        raise NotImplementedError

    def smooth_shift(self, lon: Array, lat: Array, h: Array) -> Array:
        """The change of height without the grids' values."""
        return self.shift(lon, lat, h).dh
