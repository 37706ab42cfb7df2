"""The two halves of a description: what can be asked, and what is then done to one input.

The loops, the algorithms and the dialog ask these, and never which conversion they have.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from ..geodesy import Ellipsoid
from ..geodesy.elementwise import Array
from ..geodesy.method_errors import WorstError
from ..host.wording import tr
from ..references.record import Entry, Place, Record, Reference
from ..values.faults import Fault
from ..values.quantity import Quantity
from ..values.span import Span
from .option_kinds import Option, Settings
from .quantities import HEIGHT, LATITUDE, LONGITUDE

if TYPE_CHECKING:
    from ..host.crs import CoordinateSystem


class Conversion(NamedTuple):
    """``writes`` names the results, with ``{target}`` or ``{kind}`` for what settings decide."""

    id: str
    title: str
    help: str
    tags: str
    reads: tuple[Quantity, ...]
    writes: tuple[str, ...]
    options: tuple[Option, ...]
    operation: Callable[[Conversion, Settings, Subject], Operation]

    @property
    def offers(self) -> tuple[Quantity, ...]:
        """The fields that may be named: those read, and a longitude if points would need one."""
        needs_more = LATITUDE in self.reads and LONGITUDE not in self.reads
        return (LONGITUDE, *self.reads) if needs_more else self.reads

    def settle(self, settings: Settings, subject: Subject) -> Operation:
        """The operation for one input. What cannot be right raises ``RunError``."""
        return self.operation(self, settings, subject)


class Subject(NamedTuple):
    """What an operation may know of its input. ``place`` is where its heights are, if anywhere."""

    system: CoordinateSystem
    record: Record
    place: Place | None = None
    fields: Mapping[Quantity, str] = {}
    has_geometry: bool = False
    has_z: bool = False
    # Who says that the heights are above sea level, if anyone does.
    sea_level: str = ""
    references: Mapping[Reference | None, str] = {}

    @property
    def recorded(self) -> Entry | None:
        """What the record says of the heights."""
        return self.record.get(self.place) if self.place else None


class Reshape(Enum):
    """What happens to the geometry."""

    NOTHING = auto()
    SHIFT = auto()
    TO_ECEF = auto()
    TO_GEODETIC = auto()
    TO_POINTS = auto()


class Result(NamedTuple):
    """One of an operation's arrays. With no ``name`` it is not appended.

    ``replaces`` is the input of which it is the new value, and ``reference`` that of a height.
    """

    name: str
    is_angle: bool = False
    replaces: Quantity | None = None
    reference: Reference | None = None


class Operation:
    """``ellipsoid`` is that of the input, and ``target`` that of the output."""

    ellipsoid: Ellipsoid
    target: Ellipsoid
    reshape = Reshape.NOTHING
    replaces = moves_vertices = outdates_vertical_crs = False
    # What counts as 0 if the input lacks it.
    dispensable: tuple[Quantity, ...] = (HEIGHT,)
    # Why good inputs may give no result.
    failure = Fault.NO_SOLUTION
    # The kind of latitude that is read.
    latitude_kind = "geodetic"
    # What the input's heights are on, if the operation states that.
    source: Reference | None = None

    def __init__(self, conversion: Conversion, settings: Settings, subject: Subject) -> None:
        self.conversion, self.subject = conversion, subject
        self.notes: list[str] = []

    def on(self, reference: Reference | None) -> Operation:
        """The operation for a batch, where batches have ``references`` of their own."""
        return self

    def apply(self, *inputs: Array) -> Sequence[Array]:
        """From an array for each of the conversion's ``reads``, one for each of ``results``."""
        raise NotImplementedError

    def results(self) -> list[Result]:
        raise NotImplementedError

    def entry(self, reference: Reference, unit: str) -> Entry:
        """What the record is to say of heights that this has put on a reference."""
        return Entry(reference, unit=unit)

    def locate(self, inputs: Mapping[Quantity, Array]) -> tuple[Array, Array]:
        """The longitude and geodetic latitude of the rows, on ``ellipsoid``."""
        return inputs[LONGITUDE], inputs[LATITUDE]

    def heading(self, places: Sequence[Place]) -> str:
        """What was done, for the history. ``places`` are where heights were written."""
        raise NotImplementedError

    def ending(self, spans: Sequence[Span]) -> str:
        """What follows the counts in the history, from the span of each result."""
        return ""

    def warnings(self) -> Iterator[str]:
        """What may be a mistake in the request."""
        if self.subject.place and HEIGHT in self.conversion.reads:
            yield from self.record_warnings()
            yield from self.geoid_warnings()

    def record_warnings(self) -> Iterator[str]:
        """What the record says against the way in which the heights are read."""
        place, recorded = self.subject.place, self.subject.recorded
        if recorded and recorded.state != "whole":
            yield tr(
                "The layer's record says that the heights in {0} may be on several references. "
                "All are taken as on {1}: check that these rows are."
            ).format(place, self.ellipsoid.name)
        elif (
            recorded
            and not recorded.reference.geoid
            and recorded.reference.ellipsoid != self.ellipsoid
        ):
            yield tr(
                "The layer's record says that the heights in {0} are on {1}, but they are taken "
                "as on {2}. Check [ELLIPSOID] and [HEIGHT_FIELD]."
            ).format(place, recorded.reference, self.ellipsoid.name)

    def geoid_warnings(self) -> Iterator[str]:
        if self.subject.sea_level:
            yield (
                tr(
                    "{0} says that heights are above the geoid (sea level), which lies up to 100 m "
                    "from the ellipsoid. Put them on the ellipsoid first, with 'Change height "
                    "reference' (changeheightreference)."
                ).format(self.subject.sea_level)
            )

    def worst_error(self, heights: Span) -> tuple[str, WorstError] | None:
        """An approximate method's name, and its worst error at these heights."""
        return None

    @property
    def label(self) -> str:
        """What tells the output from the input, in a layer's name."""
        return self.conversion.title

    def name_output(self, input_name: str) -> str:
        return f"{input_name} ({self.label})" if self.label else input_name

    def sentence(self, spans: Sequence[Span], is_sample: bool) -> str:
        """What the run does, for the preview. Rows beyond a sample may lie anywhere."""
        added = ", ".join(result.name for result in self.results())
        return tr("Adds {0}, on {1}.").format(added, self.target.name)

    def curves(self, lon: Array, lat: Array) -> tuple[Array, dict[str, Array]] | None:
        """Latitudes, and named changes of height at them, to plot for data at these positions."""
        return None
