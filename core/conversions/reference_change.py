"""The change of ellipsoid, tide system and geoid in one step, on layers and on rasters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..geodesy import ellipsoid_shift
from ..geodesy.elementwise import Array
from ..geodesy.results import Shift
from ..host.ellipsoids import field_suffix
from ..host.errors import RunError
from ..host.wording import Findings, length, tr
from ..references.account import Account, Stated
from ..references.geoids.models import GLOBAL_MODELS
from ..references.names import TIDE_SUFFIXES
from ..references.reference import Reference, Z
from ..references.sides import Side, Sides, pair_warnings
from ..references.steps import IN_ALL, USUAL_PARTS, Change
from ..values.faults import Fault
from ..values.span import Span
from . import options
from .conversion import Conversion, Setup, Subject
from .operation import HeightChange, Reshape, Result
from .option_kinds import Settings
from .quantities import HEIGHT, LATITUDE, LONGITUDE
from .reference_options import GRIDS, SOURCE, TARGET, WRITE_VERTICAL_CRS, grid_use
from .story import EVERY_LATITUDE, Changes, Curves, Story, height_sentence

_MOST_PLOTTED = 400


class ReferenceChange(HeightChange):
    """The steps of a change, as an operation."""

    def __init__(self, change: Change, has_height: bool) -> None:
        self.change = change
        target = change.target.reference
        self.ellipsoid = change.source.reference.ellipsoid
        self.target = target.ellipsoid
        self.slope = change.slope
        self.needs_longitude = change.needs_longitude
        if change.needs_longitude:
            self.failure = Fault.OFF_THE_GRID
        else:
            self.dispensable = (HEIGHT, LONGITUDE)
        name = _field_name(target) if has_height else ""
        self.results = [
            Result(name, replaces=HEIGHT, reference=target, grid=change.target.grid),
            *(Result(part.field, part=part) for part in change.parts),
            Result("", part=IN_ALL),
        ]

    def shift(self, lon: Array, lat: Array, h: Array) -> Shift:
        dh = sum(self.change.by_part(lon, lat, h).values())
        return Shift(0 * dh, dh)

    def apply(self, *inputs: Array) -> Sequence[Array]:
        lon, lat, h = inputs
        parts = self.change.by_part(lon, lat, h).values()
        dh = sum(parts)
        return h + dh, *parts, dh


class _ReferenceStory(Story):
    def __init__(self, operation: ReferenceChange, has_height: bool) -> None:
        self._change = operation.change
        self._has_height = has_height
        label = str(self._change.target.reference)
        super().__init__(operation, heading_of(self._change), label)

    def sentence(self, changes: Changes, is_sample: bool) -> str:
        if not self._has_height:
            return tr("No height is chosen, so only the changes at height 0 are appended.")
        text = height_sentence(changes[IN_ALL].low, changes[IN_ALL].high)
        shares = [
            f"{part.name} {_signed(changes[part])}"
            for part in self._change.parts
            if changes[part].largest
        ]
        if shares:
            text += "\n" + tr("By part: {0}.").format("; ".join(shares))
        return tr("In the sample: {0}").format(text) if is_sample else text

    def curves(self, lon: Array, lat: Array) -> Curves:
        change = self._change
        if change.needs_longitude:
            by_latitude = np.argsort(lat)[: np.count_nonzero(~np.isnan(lat))]
            chosen = by_latitude[:: max(by_latitude.size // _MOST_PLOTTED, 1)]
            lon, lat = lon[chosen], lat[chosen]
        else:
            lon, lat = np.nan, EVERY_LATITUDE
        added = change.by_part(lon, lat, np.zeros(lat.size))
        changes = {step.part.name: added[step.part] for step in change.steps}
        return Curves(lat, changes, is_worldwide=not change.needs_longitude)


def plan_change(settings: Settings, account: Account, findings: Findings) -> Change:
    """The steps from what the account says to the target of the settings."""
    sides = Sides(grid_use(settings), findings)
    wanted = TARGET.stated(settings)
    source = sides.source(account)
    change = Change(source, sides.target(wanted, source.reference))
    findings.warn(*_national_grid_warnings(change, account, wanted))
    return change


def heading_of(change: Change) -> str:
    return f"height reference from {_in_full(change.source)} to {_in_full(change.target)}"


def _set_up(conversion: Conversion, settings: Settings, subject: Subject) -> Setup:
    _refuse_a_forgotten_height(subject)
    findings = Findings()
    change = plan_change(settings, subject.account, findings)
    findings.warn(*_pair_warnings(change.source.reference, change.target.reference))
    has_height = subject.place is not None
    operation = ReferenceChange(change, has_height)
    operation.replaces = settings[options.REPLACE]
    if subject.place == Z:
        operation.reshape = Reshape.SHIFT
    story = _ReferenceStory(operation, has_height)
    return Setup(operation, story, findings, change.source.reference)


def _refuse_a_forgotten_height(subject: Subject) -> None:
    account, record = subject.account, subject.evidence.record
    if record and not (subject.place or account.ellipsoid or account.geoid):
        raise RunError(
            tr(
                "No height is read. Name one in [HEIGHT_FIELD]: the layer's record knows {0}."
            ).format(", ".join(map(str, record)))
        )


def _pair_warnings(source: Reference, target: Reference) -> Iterator[str]:
    if source == target:
        yield tr("Both references are {0}, so nothing changes. Check the target.").format(source)
    elif source.ellipsoid != target.ellipsoid:
        yield from pair_warnings(source.ellipsoid, target.ellipsoid)
        dlat = ellipsoid_shift(45, 0, source.ellipsoid, target.ellipsoid).dlat
        moved = abs(float(np.radians(dlat))) * target.ellipsoid.a
        if moved > 1:
            yield tr(
                "Between these ellipsoids latitudes move by up to {0}, but only heights are "
                "changed. 'Change ellipsoid' (changeellipsoid) changes both."
            ).format(length(moved))


def _national_grid_warnings(change: Change, account: Account, wanted: Stated) -> Iterator[str]:
    given = (account.stated.ellipsoid, wanted.ellipsoid)
    if not (any(each and each.is_mission for each in given) or (account.recorded and account.tide)):
        return
    for side in (change.source, change.target):
        if side.geoid and side.geoid.is_national:
            yield tr(
                "{0} is a regional grid, which expects heights in its own datum. A satellite's "
                "may differ from those: from NAD83's by a metre or two."
            ).format(side.geoid.path.name)


def _field_name(target: Reference) -> str:
    if not target.geoid:
        surface = field_suffix(target.ellipsoid)
    elif target.geoid in GLOBAL_MODELS.values():
        surface = target.geoid.lower()
    else:
        surface = "geoid"
    return f"h_{surface}{TIDE_SUFFIXES[target.tide]}"


def _in_full(side: Side) -> str:
    reference = side.reference
    grid = f"geoid {reference.geoid} ({side.grid})" if side.geoid else "no geoid"
    return f"[{reference.ellipsoid}, {reference.tide or 'tide system unknown'}, {grid}]"


def _signed(span: Span) -> str:
    low, high = (f"{end:+.3f}".replace("-", "−") for end in (span.low, span.high))
    return f"{low} m" if low == high else tr("{0} to {1} m").format(low, high)


_ABOUT = tr(
    "A height's reference has three parts: an ellipsoid, a permanent-tide system and perhaps a "
    "geoid (sea level). A mission's name gives the first two, so from ICESat to ICESat-2 is all "
    "that has to be said. This is no datum shift and no change of reference frame or epoch."
)
CHANGE_REFERENCE = Conversion(
    id="changeheightreference",
    title=tr("Change height reference"),
    help=tr("Moves heights, in a field or in Z, from one reference to another.") + f" {_ABOUT}",
    tags=tr(
        "height,elevation,altimetry,geoid,tide,orthometric,sea level,egm96,egm2008,vertical,icesat"
    ),
    reads=(LONGITUDE, LATITUDE, HEIGHT),
    writes=("h_{target}", *(part.field for part in USUAL_PARTS)),
    options=(*SOURCE, *TARGET, *GRIDS, options.REPLACE, WRITE_VERTICAL_CRS),
    set_up=_set_up,
)
CHANGE_RASTER_REFERENCE = CHANGE_REFERENCE._replace(
    id="changerasterheightreference",
    title=tr("Change raster height reference"),
    help=tr("Moves the heights of one band, such as a DEM, from one reference to another.")
    + f" {_ABOUT}",
    tags=tr("raster,dem,height,geoid,tide,orthometric,sea level,egm96,egm2008,vertical"),
    options=(*SOURCE, *TARGET, *GRIDS, WRITE_VERTICAL_CRS),
)
