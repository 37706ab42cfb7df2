"""Reading granules, whose heights may each be on a reference of their own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..geodesy.catalogue import WGS84
from ..geodesy.elementwise import Array
from ..host.errors import RunError
from ..host.wording import Findings, tr
from ..references.account import account_of
from ..references.latitudes import displacement
from ..references.reference import Place, Reference
from ..references.witnessing.claims import DIFFERENCE
from .conversion import READING_GRANULES, Conversion, Setup, Subject, area_checks
from .operation import Operation
from .option_kinds import Choice, Settings, Text
from .reference_change import (
    CHANGE_REFERENCE,
    ReferenceChange,
    plan_change,
)
from .reference_options import EPOCH, TARGET
from .story import Changes, Story, heading_of

_HEIGHT = Place("field", "h")
QUALITY = Choice(
    "QUALITY",
    tr("Points to keep"),
    tr(
        "Leave it at good to drop the points that have no height, that the product flags as "
        "bad, that lie on clouds, or whose sea-surface anomaly is too large. Choose all to "
        "keep every point that has a position."
    ),
    choices=("good", "all"),
)
VARIABLES = Text(
    "VARIABLES",
    tr("More variables"),
    tr(
        "More variables to read as fields, with commas between their paths. Each must have "
        "one value for each point. A path in one beam serves for all beams."
    ),
)
_ABOUT_A_VARIABLE = tr(
    "The variable's path in the file. You need it only for another height or rate, or for a "
    "product that is not recognised."
)
OWN_VARIABLES = tuple(
    Text(name, label, _ABOUT_A_VARIABLE, advanced=True)
    for name, label in (
        ("LONGITUDE_VARIABLE", tr("Longitude variable")),
        ("LATITUDE_VARIABLE", tr("Latitude variable")),
        ("HEIGHT_VARIABLE", tr("Height variable")),
    )
)


class GranuleReading(Operation):
    """With a target, it has one change for each reference that the granules are on."""

    def __init__(
        self, first: Reference | None, changes: Mapping[Reference, ReferenceChange]
    ) -> None:
        self._changes = changes
        self.ellipsoid = first.ellipsoid if first else WGS84
        self.target = self.ellipsoid
        self.results = []
        if changes:
            # The record takes from it the ellipsoid that the latitudes are still on.
            any_change = max(changes.values(), key=lambda c: displacement(c.ellipsoid, c.target))
            self.target = any_change.target
            self.results = any_change.results
            self.failure = any_change.failure

    def for_heights_on(self, reference: Reference | None) -> Operation:
        return self._changes[reference] if reference and self._changes else self

    def apply(self, *inputs: Array) -> Sequence[Array]:
        return []


class _GranuleStory(Story):
    def sentence(self, changes: Changes, is_sample: bool) -> str:
        if height := self._operation.new_height:
            return tr("All heights go into {0}, on {1}.").format(height.name, self.label)
        return tr("The heights stay on {0}.").format(self.label or tr("their own reference"))


def _set_up(conversion: Conversion, settings: Settings, subject: Subject) -> Setup:
    references = subject.references
    wanted = TARGET.stated(settings)
    has_target = bool(wanted.ellipsoid or wanted.tide or wanted.geoid)
    if None in references and (has_target or len(references) > 1):
        raise RunError(
            tr(
                "The reference of the heights in {0} is unknown. Read that file alone and "
                "with no target, and then use 'Change height reference'."
            ).format(references[None])
        )
    recorded = subject.evidence.record.get(_HEIGHT)
    is_anomaly = recorded is not None and recorded.surface == DIFFERENCE
    if is_anomaly and has_target:
        raise RunError(
            tr(
                "[HEIGHT_VARIABLE] names an anomaly, which is a difference of two heights and the "
                "same on every reference. Read it with no target, or leave [HEIGHT_VARIABLE] empty "
                "to get the height of the surface."
            )
        )
    findings = Findings()
    changes = {}
    if has_target:
        for reference in filter(None, references):
            changes[reference] = _change_from(reference, settings, subject, findings)
    goals: set[Reference | None] = {None} if is_anomaly else set(references)
    if changes:
        goals = {each.change.target.reference for each in changes.values()}
    if len(goals) > 1:
        listed = "; ".join(f"{name}: {reference}" for reference, name in references.items())
        raise RunError(
            tr(
                "The granules would stay on different references ({0}), and their heights must "
                "not be subtracted. Set [TARGET_ELLIPSOID] to a mission, such as ICESat-2."
            ).format(listed)
        )
    operation = GranuleReading(next(iter(references)), changes)
    read = " and ".join(str(reference or "an unknown reference") for reference in references)
    headings = [f"read granules on {read}", *(heading_of(each.change) for each in changes.values())]
    story = _GranuleStory(operation, "; ".join(headings), str(goals.pop() or ""))
    checks = next((area_checks(each.change) for each in changes.values()), [])
    return Setup(operation, story, findings, area_checks=checks)


def _change_from(
    reference: Reference, settings: Settings, subject: Subject, findings: Findings
) -> ReferenceChange:
    """The change for those granules that are on one reference."""
    entry = subject.evidence.record[_HEIGHT]._replace(reference=reference, state="whole")
    evidence = subject.evidence._replace(record={_HEIGHT: entry})
    account = account_of(evidence, _HEIGHT, subject.account.stated)
    change = plan_change(settings, account, subject.positions, findings)
    return ReferenceChange(change, has_height=True)


READ_GRANULES = Conversion(
    id="readgranules",
    title=tr("Read altimetry granules"),
    help=tr(
        "Reads the HDF5 and netCDF files of altimetry missions into one layer of points. It "
        "knows ICESat, ICESat-2, GEDI, Jason, Sentinel-3, Sentinel-6 and CryoSat-2. The field "
        "h holds each product's own heights. Choose a target to get a second field, in which "
        "the heights of all missions are on one reference."
    ),
    tags=tr(
        "altimetry,granule,hdf5,netcdf,icesat,atl03,atl06,atl11,gedi,jason,sentinel,cryosat,import"
    ),
    reads=CHANGE_REFERENCE.reads,
    writes=CHANGE_REFERENCE.writes,
    options=(QUALITY, VARIABLES, *OWN_VARIABLES, *TARGET, EPOCH),
    set_up=_set_up,
    group=READING_GRANULES,
)
