"""The description of a conversion: what can be asked, and how it is set up for one input.

The loops, the algorithms and the dialog ask these, and never which conversion they have.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..geodesy.catalogue import WGS84
from ..host.wording import Findings, tr
from ..references import doubts
from ..references.account import Account, Parameters, Stated, account_of
from ..references.reference import Place, Reference
from ..references.steps import Change
from ..references.witnessing.evidence import Evidence
from ..values.positions import DataPositions
from ..values.quantity import Quantity
from . import options, reference_options
from .operation import Operation
from .option_kinds import Option, Settings
from .quantities import LATITUDE, LONGITUDE
from .story import Story

if TYPE_CHECKING:
    from ..references.geoids.grid_checks import AreaCheck


class Group(NamedTuple):
    """A group of the toolbox, by job. QGIS sorts them by name, which gives the order below."""

    id: str
    name: str


CHANGING_HEIGHTS = Group("changeheights", tr("Change heights and latitudes"))
COMPARING_HEIGHTS = Group("compareheights", tr("Compare tracks and DEMs"))
CONVERTING_COORDINATES = Group(
    "convertcoordinates", tr("Convert to and from ECEF and other coordinates")
)
READING_GRANULES = Group("readgranules", tr("Read altimetry granules"))


class Subject(NamedTuple):
    """What a conversion may know of its input. ``fields`` names those that are read."""

    evidence: Evidence
    account: Account
    fields: Mapping[Quantity, str] = {}
    positions: DataPositions = DataPositions()
    has_geometry: bool = False
    has_points: bool = False
    has_z: bool = False
    # Where each batch says what its heights are on: all such references, and a file on each.
    references: Mapping[Reference | None, str] = {}

    @property
    def place(self) -> Place | None:
        """Where its heights are, if any are read."""
        return self.account.place


class Setup(NamedTuple):
    """A conversion for one input: its arithmetic, its words, and what to tell the user first.

    ``source`` is what the input's heights are on, if the conversion states that.
    """

    operation: Operation
    story: Story
    findings: Findings
    source: Reference | None = None
    # They are to watch the positions of the results.
    area_checks: Sequence[AreaCheck] = ()
    # Whether the results of different rows are compared, and so should agree in the ocean tide.
    compares_rows: bool = False


class Conversion(NamedTuple):
    """``writes`` names the results, with ``{target}`` or ``{kind}`` for what settings decide."""

    id: str
    title: str
    help: str
    tags: str
    reads: tuple[Quantity, ...]
    writes: tuple[str, ...]
    options: tuple[Option, ...]
    set_up: Callable[[Conversion, Settings, Subject], Setup]
    group: Group = CONVERTING_COORDINATES
    # Whether it reads the latitudes that go with the heights, unless others are named.
    pairs_latitudes: bool = True
    # Where its heights are if no field is named. Without this, they are in Z.
    default_height: Callable[[Evidence, bool], Place | None] | None = None
    # What the user has said of its heights, if its own options do not tell that.
    states: Callable[[Settings], Stated] | None = None

    @property
    def offers(self) -> tuple[Quantity, ...]:
        """The fields that may be named: those read, and a longitude if points would need one."""
        needs_more = LATITUDE in self.reads and LONGITUDE not in self.reads
        return (LONGITUDE, *self.reads) if needs_more else self.reads

    @property
    def table_options(self) -> tuple[Option, ...]:
        """The options about reading and writing a table, which come after its own."""
        reads_position = any(quantity.axis == "lat" for quantity in self.reads)
        reads_angles = any(quantity.hemispheres for quantity in self.reads)
        before = (options.FIELDS_CRS,) if reads_position else ()
        after = (options.JOIN_ANGLE_CELLS,) if reads_angles else ()
        return (*before, *options.COMMON, *after)

    @property
    def source_option(self) -> Option | None:
        """The option that names the input's ellipsoid. Granules need none."""
        names = (options.SOURCE_ELLIPSOID.name, options.ELLIPSOID.name)
        return next((option for option in self.options if option.name in names), None)

    def account(self, settings: Settings, evidence: Evidence, place: Place | None) -> Account:
        """What the numbers in a place are taken to be on, with these settings."""
        return account_of(evidence, place, self._stated(settings, evidence))

    def settle(self, settings: Settings, subject: Subject) -> Setup:
        """What cannot be right raises ``RunError``."""
        doubts.refuse_depths(subject.account)
        setup = self.set_up(self, settings, subject)
        if self.source_option is None:
            return setup
        findings = setup.findings
        findings.notes[:0] = doubts.notes(subject.account)
        findings.warnings[:0] = doubts.warnings(subject.account)
        return setup

    def _stated(self, settings: Settings, evidence: Evidence) -> Stated:
        if self.states:
            return self.states(settings)
        option = self.source_option
        unit = settings[options.LENGTH_UNIT]
        stated = Stated(
            unit="" if unit == "auto" else unit, epoch=settings[reference_options.EPOCH]
        )
        if option is None:
            return stated
        if reference_options.SOURCE_GEOID in self.options:
            return reference_options.SOURCE.stated_in(options.LENGTH_UNIT, settings)
        return stated._replace(
            ellipsoid=settings[option],
            parameters=Parameters(ellipsoid=option.name),
            takes_geoid=False,
            fallback=None if option.required else evidence.system.ellipsoid or WGS84,
        )


def area_checks(change: Change) -> list[AreaCheck]:
    from ..references.geoids.grid_checks import AreaCheck

    sides = change.source, change.target
    by_path = {side.geoid.path: side.geoid for side in sides if side.geoid}
    return [AreaCheck(geoid) for geoid in by_path.values()]
