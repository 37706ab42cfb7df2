"""The change of ellipsoid alone, on layers and on rasters."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..geodesy import Ellipsoid, ellipsoid_shift, shift
from ..geodesy.elementwise import Array, Numbers
from ..geodesy.method_errors import WorstError, worst_shift_error
from ..geodesy.results import Shift
from ..host.ellipsoids import field_suffix
from ..host.wording import Findings, tr
from ..references.record import Entry
from ..references.reference import Named, Reference, Z
from ..references.sides import frame_warnings, pair_warnings
from ..references.steps import IN_ALL
from ..values.span import Span
from . import options
from .conversion import CHANGING_HEIGHTS, Conversion, Setup, Subject
from .operation import HeightChange, Reshape, Result
from .option_kinds import Settings
from .quantities import HEIGHT, LATITUDE
from .story import EVERY_LATITUDE, Changes, Curves, Story, height_sentence

_METHOD = options.method(
    shift.METHODS,
    tr(
        "Leave it at exact, which is right for any two ellipsoids. The methods taylor, "
        "fourier and nsidc are published approximations for ellipsoids that are nearly alike. "
        "The method ecef goes by way of X, Y and Z."
    ),
)


class EllipsoidChange(HeightChange):
    places_points = True

    def __init__(self, source: Ellipsoid, target: Reference, method: str, has_height: bool) -> None:
        self.ellipsoid = source
        self.target = target.ellipsoid
        self.method = method
        suffix = field_suffix(self.target)
        entry = Entry(target, came_on=source)
        self.results = [
            Result(f"lat_{suffix}", is_angle=True, replaces=LATITUDE, is_latitude=True),
            Result(f"h_{suffix}" if has_height else "", replaces=HEIGHT, entry=entry),
            Result(IN_ALL.field, part=IN_ALL),
        ]

    def shift(self, lon: Numbers, lat: Array, h: Numbers) -> Shift:
        return ellipsoid_shift(lat, h, self.ellipsoid, self.target, self.method)

    def apply(self, *inputs: Array) -> Sequence[Array]:
        lat, h = inputs
        dlat, dh = self.shift(np.nan, lat, h)
        return lat + dlat, h + dh, dh

    def worst_error(self, heights: Span) -> tuple[str, WorstError] | None:
        if self.method == "exact":
            return None
        reach = heights.low, heights.high
        return self.method, worst_shift_error(self.ellipsoid, self.target, self.method, reach)


class _EllipsoidStory(Story):
    def __init__(self, change: EllipsoidChange, has_height: bool) -> None:
        heading = f"changed from {change.ellipsoid} to {change.target}, method {change.method}"
        super().__init__(change, heading, change.target.name)
        self._change = change
        self._has_height = has_height

    def sentence(self, changes: Changes, is_sample: bool) -> str:
        if not self._has_height:
            return tr("Only latitudes change: no height is chosen.")
        if is_sample:
            dh = self._change.shift(np.nan, EVERY_LATITUDE, 0).dh
            return height_sentence(dh.min(), dh.max())
        return height_sentence(changes[IN_ALL].low, changes[IN_ALL].high)

    def curves(self, lon: Array, lat: Array) -> Curves:
        return Curves(EVERY_LATITUDE, {"": self._change.shift(np.nan, EVERY_LATITUDE, 0).dh})


def _set_up(conversion: Conversion, settings: Settings, subject: Subject) -> Setup:
    account = subject.account
    ellipsoid = settings.required(options.SOURCE_ELLIPSOID).ellipsoid
    source = Reference(ellipsoid, account.tide, frame=account.frame)
    wanted = settings.required(options.TARGET_ELLIPSOID)
    has_height = subject.place is not None
    findings = Findings()
    findings.warn(*pair_warnings(source.ellipsoid, wanted.ellipsoid))
    findings.warn(*frame_warnings(source.frame, wanted.frame))
    findings.warn(*_tide_warnings(source, wanted))

    target = source._replace(ellipsoid=wanted.ellipsoid)
    change = EllipsoidChange(source.ellipsoid, target, settings[_METHOD], has_height)
    change.replaces = settings[options.REPLACE]
    if settings[options.MOVE_VERTICES]:
        change.moves_vertices = subject.has_geometry and not subject.evidence.system.is_geocentric
        if not change.moves_vertices:
            findings.note(tr("[MOVE_VERTICES] does nothing here: no vertex holds a latitude."))
    if subject.place == Z or change.moves_vertices:
        change.reshape = Reshape.SHIFT
    return Setup(change, _EllipsoidStory(change, has_height), findings, source)


def _tide_warnings(source: Reference, target: Named) -> Iterator[str]:
    if source.tide and target.tide and source.tide != target.tide:
        yield tr(
            "The heights are {0} and those of {1} are {2}. The two tide systems differ by up "
            "to 12 cm, and this algorithm does not change that. Use 'Change height reference' "
            "(changeheightreference)."
        ).format(source.tide, target.text, target.tide)


CHANGE_ELLIPSOID = Conversion(
    id="changeellipsoid",
    title=tr("Change ellipsoid"),
    help=tr(
        "Moves heights and latitudes from one ellipsoid to another, and changes nothing else. "
        "Prefer it for another planet, to move the vertices, or to reproduce a "
        "published formula. To compare missions, DEMs or surveys, use 'Change height "
        "reference', which also changes the tide system, the frame and the geoid. An "
        "ellipsoid is the smooth surface from which heights are measured. The points stay "
        "where they are, and only their numbers change. Heights in Z are converted at every "
        "vertex."
    ),
    tags=tr("height,elevation,altimetry,topex,wgs84,icesat,jason,sentinel"),
    reads=(LATITUDE, HEIGHT),
    writes=("lat_{target}", "h_{target}", "dh"),
    options=(*options.PAIR, _METHOD, options.REPLACE, options.MOVE_VERTICES),
    set_up=_set_up,
    group=CHANGING_HEIGHTS,
)
CHANGE_RASTER_ELLIPSOID = CHANGE_ELLIPSOID._replace(
    id="changerasterellipsoid",
    title=tr("Change raster ellipsoid"),
    help=tr(
        "Moves the heights of one band from one ellipsoid to another, and changes nothing "
        "else. Prefer it for another planet, or to reproduce a published formula. To compare "
        "a DEM or a mean sea surface with other heights, use 'Change raster height "
        "reference', which also changes the tide system, the frame and the geoid. The cells "
        "stay where they are."
    ),
    tags=tr("raster,dem,height,elevation,mean sea surface,topex,wgs84"),
    options=options.PAIR,
)
