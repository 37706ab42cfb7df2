"""The change of ellipsoid, frame, tide system and geoid in one run, on layers and on rasters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..geodesy import ellipsoid_shift
from ..geodesy.elementwise import Array
from ..geodesy.results import Shift
from ..host.ellipsoids import field_suffix
from ..host.errors import RunError
from ..host.wording import Findings, length, named, tr
from ..references.account import Account
from ..references.geoids.height_systems import find_vertical_crs
from ..references.geoids.models import GLOBAL_MODELS
from ..references.latitudes import displacement
from ..references.record import Entry, heights_in
from ..references.reference import Reference, Z
from ..references.sides import pair_warnings
from ..references.steps import IN_ALL, USUAL_PARTS, Change, total_of
from ..references.witnessing.claims import Aspect
from ..references.witnessing.names import TIDE_SUFFIXES
from ..values.faults import Fault
from ..values.positions import DataPositions
from ..values.span import Span
from ..values.units import LENGTH_UNITS
from . import options
from .conversion import CHANGING_HEIGHTS, Conversion, Setup, Subject, area_checks
from .operation import HeightChange, Reshape, Result
from .option_kinds import Settings
from .quantities import HEIGHT, LATITUDE, LONGITUDE
from .reference_options import (
    EPOCH,
    GRIDS,
    NEW_LATITUDE,
    OUTPUT_UNIT,
    SOURCE,
    TARGET,
    WRITE_VERTICAL_CRS,
    grid_use,
)
from .story import EVERY_LATITUDE, Changes, Curves, Story, heading_of, height_sentence

_MOST_PLOTTED = 400


class ReferenceChange(HeightChange):
    """The steps of a change, as an operation."""

    def __init__(self, change: Change, has_height: bool, gives_latitude: bool = False) -> None:
        self.change = change
        self.places_points = gives_latitude
        target = change.target.reference
        self.ellipsoid = change.source.reference.ellipsoid
        self.target = target.ellipsoid
        self.grids = change.grids
        self.needs_longitude = change.needs_longitude
        if change.needs_longitude:
            self.failure = failure_of(change)
        else:
            self.dispensable = (HEIGHT, LONGITUDE)
        name = _field_name(target) if has_height else ""
        entry = Entry(
            target, grid=change.target.grid, epoch=change.target.epoch, came_on=self.ellipsoid
        )
        self.results = [
            Result(name, replaces=HEIGHT, entry=entry),
            *(Result(part.field, part=part) for part in change.parts),
            Result("", part=IN_ALL),
        ]
        if gives_latitude:
            name = f"lat_{field_suffix(self.target)}"
            self.results.insert(0, Result(name, is_angle=True, replaces=LATITUDE, is_latitude=True))

    def shift(self, lon: Array, lat: Array, h: Array) -> Shift:
        dh = self.change.in_all(lon, lat, h)
        return Shift(0 * dh, dh)

    def smooth_shift(self, lon: Array, lat: Array, h: Array) -> Array:
        return self.change.smooth_part(lon, lat, h)

    def apply(self, *inputs: Array) -> Sequence[Array]:
        lon, lat, h = inputs
        parts = self.change.by_part(lon, lat, h).values()
        dh = total_of(parts)
        if not self.places_points:
            return h + dh, *parts, dh
        ellipsoidal = h + self.change.source.geoid_heights(lon, lat)
        dlat = ellipsoid_shift(lat, ellipsoidal, self.ellipsoid, self.target).dlat
        return lat + dlat, h + dh, *parts, dh


class _ReferenceStory(Story):
    def __init__(self, operation: ReferenceChange, has_height: bool) -> None:
        self._change = operation.change
        self._has_height = has_height
        label = str(self._change.target.reference)
        heading = heading_of(self._change)
        if unit := operation.output_unit:
            label, heading = f"{label}, {unit.name}", f"{heading}, in {unit.name}"
        super().__init__(operation, heading, label)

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
        if self._operation.places_points:
            text += "\n" + tr("Latitudes go to {0} too.").format(self._operation.target.name)
        return tr("In the sample: {0}").format(text) if is_sample else text

    def curves(self, lon: Array, lat: Array) -> Curves:
        change = self._change
        if change.needs_longitude:
            by_latitude = np.argsort(lat)[: np.count_nonzero(~np.isnan(lat))]
            chosen = by_latitude[:: max(by_latitude.size // _MOST_PLOTTED, 1)]
            lon, lat = lon[chosen], lat[chosen]
        else:
            lon, lat = np.zeros_like(EVERY_LATITUDE), EVERY_LATITUDE
        added = change.by_part(lon, lat, np.zeros(lat.size))
        changes = {step.part.name: added[step.part] for step in change.steps}
        return Curves(lat, changes, is_worldwide=not change.needs_longitude)


def plan_change(
    settings: Settings, account: Account, positions: DataPositions, findings: Findings
) -> Change:
    """The steps from what the account says to the target of the settings."""
    from ..references.planning import Planner  # here, since GDAL would slow QGIS's start

    return Planner(grid_use(settings), positions, findings).change(account, TARGET.stated(settings))


def failure_of(change: Change) -> Fault:
    """Why good values may have no result."""
    if change.source.geoid or change.target.geoid:
        return Fault.OFF_THE_GRID
    return Fault.OFF_THE_TIE if change.needs_longitude else Fault.NO_SOLUTION


def _set_up(conversion: Conversion, settings: Settings, subject: Subject) -> Setup:
    _refuse_a_forgotten_height(subject)
    findings = Findings()
    change = plan_change(settings, subject.account, subject.positions, findings)
    account = subject.account
    is_proved = account.proof(Aspect.ELLIPSOID) or account.proof(Aspect.GEOID)
    if _is_idle(change) and account.place and not is_proved:
        note = tr("The heights stay on {0}, and the layer's record now says so.")
        findings.note(note.format(change.source.reference))
    elif not (_is_idle(change) and settings[OUTPUT_UNIT] != "auto"):
        findings.warn(*_pair_warnings(change))
    if not settings[NEW_LATITUDE]:
        findings.warn(*_old_latitude_warnings(change, NEW_LATITUDE in conversion.options))
    has_height = subject.place is not None
    operation = ReferenceChange(change, has_height, settings[NEW_LATITUDE])
    operation.replaces = settings[options.REPLACE]
    operation.output_unit = LENGTH_UNITS.get(settings[OUTPUT_UNIT])
    findings.note(*_unit_notes(settings, subject.account))
    if subject.place == Z:
        operation.reshape = Reshape.SHIFT
    story = _ReferenceStory(operation, has_height)
    return Setup(operation, story, findings, change.source.reference, area_checks(change))


def _unit_notes(settings: Settings, account: Account) -> Iterator[str]:
    """A vertical CRS in feet names a height system here, and sets no unit."""
    for geoid, is_in_metres, parameter in (
        (SOURCE.geoid, account.unit == "m", options.LENGTH_UNIT),
        (TARGET.geoid, settings[OUTPUT_UNIT] == "auto", OUTPUT_UNIT),
    ):
        crs = find_vertical_crs(settings[geoid])
        if crs and crs.metres_a_unit != 1 and is_in_metres:
            note = tr("Of '{0}', only the height system is used. For its unit, set {1}.")
            yield note.format(crs.name, named(parameter.name))


def _refuse_a_forgotten_height(subject: Subject) -> None:
    account, record = subject.account, heights_in(subject.evidence.record)
    if record and not (subject.place or account.ellipsoid or account.geoid):
        raise RunError(
            tr(
                "No height is read. Name one in [HEIGHT_FIELD]: the layer's record knows {0}."
            ).format(", ".join(map(str, record)))
        )


def _is_idle(change: Change) -> bool:
    source, target = change.source.reference, change.target.reference
    has_frame_term = change.source.tie or change.target.tie
    return source._replace(frame="") == target._replace(frame="") and not has_frame_term


def _pair_warnings(change: Change) -> Iterator[str]:
    source, target = change.source.reference, change.target.reference
    if _is_idle(change):
        yield tr("Both references are {0}, so nothing changes. Check the target.").format(source)
    elif source.ellipsoid != target.ellipsoid:
        yield from pair_warnings(source.ellipsoid, target.ellipsoid)


def _old_latitude_warnings(change: Change, can_give_new: bool) -> Iterator[str]:
    moved = displacement(change.source.reference.ellipsoid, change.target.reference.ellipsoid)
    if moved > 1:
        warning = tr(
            "Between these ellipsoids latitudes move by up to {0}, but only heights are changed."
        ).format(length(moved))
        remedy = tr("Switch [NEW_LATITUDE] on.")
        yield f"{warning} {remedy}" if can_give_new else warning


def _field_name(target: Reference) -> str:
    if not target.geoid:
        surface = field_suffix(target.ellipsoid)
    elif target.geoid in GLOBAL_MODELS.values():
        surface = target.geoid.lower()
    else:
        surface = "geoid"
    return f"h_{surface}{TIDE_SUFFIXES[target.tide]}"


def _signed(span: Span) -> str:
    low, high = (f"{end:+.3f}".replace("-", "−") for end in (span.low, span.high))
    return f"{low} m" if low == high else tr("{0} to {1} m").format(low, high)


_ABOUT = tr(
    "A height's reference has four parts: an ellipsoid, a frame, a permanent-tide system and "
    "perhaps a geoid (sea level). A mission's name gives the first three, and a geoid brings "
    "its own frame. So it is enough to say from ICESat to ICESat-2, or from ICESat-2 to "
    "GEOID18. The points stay where they are."
)
CHANGE_REFERENCE = Conversion(
    id="changeheightreference",
    title=tr("Change height reference"),
    help=tr(
        "Moves heights, in a field or in Z, from one reference to another, and can give the new "
        "latitudes too."
    )
    + f" {_ABOUT}",
    tags=tr(
        "height,elevation,altimetry,geoid,tide,orthometric,sea level,egm96,egm2008,vertical,"
        "latitude,topex,wgs84,navd88,frame,icesat"
    ),
    reads=(LONGITUDE, LATITUDE, HEIGHT),
    writes=("h_{target}", *(part.field for part in USUAL_PARTS)),
    options=(
        *SOURCE,
        *TARGET,
        NEW_LATITUDE,
        OUTPUT_UNIT,
        EPOCH,
        *GRIDS,
        options.REPLACE,
        WRITE_VERTICAL_CRS,
    ),
    set_up=_set_up,
    group=CHANGING_HEIGHTS,
)
CHANGE_RASTER_REFERENCE = CHANGE_REFERENCE._replace(
    id="changerasterheightreference",
    title=tr("Change raster height reference"),
    help=tr("Moves the heights of one band, such as a DEM, from one reference to another.")
    + f" {_ABOUT}",
    tags=tr("raster,dem,height,geoid,tide,orthometric,sea level,egm96,egm2008,vertical"),
    options=(*SOURCE, *TARGET, OUTPUT_UNIT, EPOCH, *GRIDS, WRITE_VERTICAL_CRS),
)
