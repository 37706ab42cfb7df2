"""Reading the points of a layer of tracks: positions, heights, times, and whose they are."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...conversions.conversion import Conversion, Setup, Subject
from ...conversions.differences.track_options import TrackOptions
from ...conversions.operation import Operation
from ...conversions.option_kinds import Settings
from ...conversions.quantities import HEIGHT, LATITUDE, LONGITUDE
from ...conversions.story import Story
from ...geodesy.catalogue import WGS84
from ...geodesy.elementwise import Array
from ...host.compat import NULL_TYPES, is_text
from ...host.errors import RunError
from ...host.wording import Findings, counted, named, tr
from ...references import comparison, doubts
from ...references.record import OCEAN_TIDES
from ...references.suggestions import recorded_place
from ...references.witnessing.claims import PHOTONS, Aspect
from ...sources.granules.granule_source import FIELDS as GRANULE_FIELDS
from ...sources.source import Source
from ...values import field_names
from ...values.batch import Batch, Cells
from ...values.faults import Fault
from ..checks.request import check_request
from ..converter import Converter
from ..job import Job
from ..plan import Plan

NO_TRACK = tr(
    "A cloud of photons is no track, since its points lie above each other. Use a product of "
    "surface heights, such as ATL06 or ATL08."
)


class TrackFields(NamedTuple):
    """The fields that the user has named."""

    height: str = ""
    tracks: Sequence[str] = ()
    time: str = ""


class Points(NamedTuple):
    """``h`` is in metres. ``track`` counts in ``labels``, and ``ocean_tide`` in ``OCEAN_TIDES``.

    ``time`` is in milliseconds since 1970, or is the plain number of its field.
    """

    lon: Array
    lat: Array
    h: Array
    time: Array
    track: np.ndarray
    ocean_tide: np.ndarray
    labels: Sequence[str]

    def taken(self, rows: np.ndarray) -> Points:
        return Points._make([*(column[rows] for column in self[:-1]), self.labels])


class _Unchanged(Operation):
    """Tracks are read as any conversion's input is, and nothing is computed of them yet."""

    results = ()
    dispensable = ()

    def apply(self, *inputs: Array) -> Sequence[Array]:
        return []


def _set_up(conversion: Conversion, settings: Settings, subject: Subject) -> Setup:
    if subject.place is None:
        parameters = subject.account.stated.parameters
        problem = tr("{0} has no Z, and no record of its heights. Name their field in {1}.")
        raise RunError(problem.format(parameters.subject, named(parameters.height)))
    operation = _Unchanged()
    ellipsoid = subject.account.ellipsoid or subject.evidence.system.ellipsoid or WGS84
    operation.ellipsoid = operation.target = ellipsoid
    return Setup(operation, Story(operation, "", ""), Findings())


READING_TRACKS = Conversion(
    id="",
    title="",
    help="",
    tags="",
    reads=(LONGITUDE, LATITUDE, HEIGHT),
    writes=(),
    options=(),
    set_up=_set_up,
    pairs_latitudes=False,
    default_height=recorded_place,
)


class TrackLayer:
    """Checks a layer, and finds its fields. What was chosen for the user joins the findings."""

    def __init__(
        self,
        source: Source,
        fields: TrackFields,
        options: TrackOptions,
        settings: Settings,
        findings: Findings,
    ) -> None:
        self.source = source
        self._layer = options.layer
        self._findings = findings
        self._about = named(options.layer)
        if not source.schema.has_points or source.evidence().system.is_geocentric:
            problem = tr(
                "{0} is not a layer of single points on a map. Make one with 'Extract vertices' "
                "or 'Create points layer from table'."
            )
            raise RunError(problem.format(self._about))
        names = source.schema.names
        height = (
            {HEIGHT: names[self._index(fields.height, options.height)]} if fields.height else {}
        )
        self._plan = Plan(
            Job(READING_TRACKS._replace(states=options.stated), settings, height), source
        )
        check_request(self._plan)
        self.evidence = self._plan.reading.evidence
        self.account = self._plan.reading.account
        self._refuse_what_is_no_track()
        self._concerning = partial(doubts.about_side, self.account)
        findings.warn(*map(self._concerning, self._plan.findings.warnings))
        usual = [name for name in ("granule", "track") if field_names.matching(name, names)]
        self._tracks = [self._index(name, "TRACK_FIELDS") for name in fields.tracks or usual]
        time = fields.time or ("time" if field_names.matching("time", names) else "")
        self._time = self._index(time, "TIME_FIELD") if time else None
        self.has_dates = self._time is not None and not self._holds_numbers(self._time)
        self._tell_of_fields(time)

    def tell_of_the_heights(self, is_alone: bool) -> None:
        """What a layer's heights are on does not matter if it is compared with itself."""
        account = self.account
        only = (Aspect.UNIT, Aspect.STALENESS) if is_alone else ()
        doubts.tell_of(account, self._findings, *only)
        warnings = list(comparison.passed_over_warnings(account, self.source.schema.names))
        is_unknown = not (account.ellipsoid or account.best(Aspect.ELLIPSOID))
        if (
            is_alone
            and is_unknown
            and not (warnings or account.geoid or account.best(Aspect.GEOID))
        ):
            self._tell_of_the_unknown_reference()
        self._findings.warn(*map(self._concerning, warnings))

    def read(self, report: Callable[[float], None]) -> Points:
        """The points that have a position and a height, in the layer's order."""
        converter = Converter(self._plan, np.nan)
        ids: dict[tuple[Any, ...], int] = {}
        parts = [np.zeros((6, 0))]
        with closing(self.source.batches()) as batches:
            for batch in batches:
                faults, inputs = converter.convert(batch)
                report(self.source.share_read(converter.tally.total))
                keys = zip(*map(batch.values, self._tracks)) if self._tracks else [()] * len(batch)
                track = [ids.setdefault(key, len(ids)) for key in keys]
                columns = [*inputs.values(), self._times(batch), track, self._ocean_tides(batch)]
                parts.append(np.array(columns)[:, faults == Fault.NONE])
        self._tell_of_the_rows(converter)
        lon, lat, h, time, *numbers = np.hstack(parts)
        track_numbers, ocean_tides = (each.astype(np.intp) for each in numbers)
        labels = [_label(key) or self._layer for key in ids]
        lon, lat = comparison.on_wgs84(self.evidence.system, lon, lat)
        return Points(lon, lat, h, time, track_numbers, ocean_tides, labels)

    def _tell_of_the_rows(self, converter: Converter) -> None:
        tally = converter.tally
        if skipped := tally.missing + tally.invalid:
            note = tr("In {0}, the search left out {1} without a valid position or height.")
            self._findings.note(note.format(self._about, counted(skipped, "point")))
        self._findings.warn(*map(self._concerning, [*converter.checks.warnings(), *tally.causes()]))

    def _refuse_what_is_no_track(self) -> None:
        account = self.account
        mixture = account.best(Aspect.MIXTURE)
        if mixture and not (account.stated.ellipsoid or account.stated.geoid):
            raise RunError(
                tr(
                    "{0}, and must not be subtracted. Name a field that is on one reference in "
                    "{1}, or read the granules again with a target."
                ).format(
                    doubts.testimony(mixture, account), named(account.stated.parameters.height)
                )
            )
        if account.recorded and account.recorded.surface == PHOTONS:
            raise RunError(tr("{0} holds photons. {1}").format(self._about, NO_TRACK))

    def _tell_of_the_unknown_reference(self) -> None:
        taken = tr(
            "{0} does not say what the heights in {1} are on, so all its tracks are taken to be "
            "on one reference."
        ).format(self._about, self.account.place)
        if set(GRANULE_FIELDS) <= set(self.source.schema.names):
            doubt = tr(
                "If they come from different missions, dh may be wrong by up to 0.8 m. Read the "
                "granules together, with a target, before you clip or merge them."
            )
            self._findings.warn(f"{taken} {doubt}")
        else:
            self._findings.note(taken)

    @property
    def has_times(self) -> bool:
        return self._time is not None

    @property
    def unread_time_field(self) -> str:
        """A field that is named like a time, in a layer whose times are not read."""
        names = () if self.has_times else self.source.schema.names
        return next((name for name in names if re.search(r"(?i)time|date|utc", name)), "")

    def _holds_numbers(self, index: int) -> bool:
        """A CSV file's numbers are text, so its first value decides."""
        field = self.source.schema.fields[index]
        if not is_text(field):
            return bool(field.isNumeric())
        first = next(filter(None, self.source.cells(index)), "")
        return not np.isnan(_as_number(first))

    def _tell_of_fields(self, time: str) -> None:
        names = [f"'{self.source.schema.names[index]}'" for index in self._tracks]
        tracks = tr("all points are one track")
        if names:
            tracks = tr("tracks are told apart by {0}").format(" and ".join(names))
        order = f"'{time}'" if time else tr("the layer's order")
        note = tr("In {0}, the heights are in {1}, {2}, and points follow {3}.")
        self._findings.note(note.format(self._about, self.account.place, tracks, order))

    def _index(self, name: str, parameter: str) -> int:
        names = self.source.schema.names
        found = field_names.matching(name, names)
        if len(found) != 1:
            problem = tr("{0}: {1} has no field '{2}'. Its fields are: {3}.")
            raise RunError(problem.format(named(parameter), self._about, name, ", ".join(names)))
        return found[0]

    def _ocean_tides(self, batch: Batch) -> Sequence[int]:
        fields = field_names.matching("granule", self.source.schema.names)
        is_by_granule = fields and self.account.recorded and self.account.recorded.ocean_tides
        granules = batch.values(fields[0]) if is_by_granule else [""]
        tides = comparison.ocean_tides_of(self.account, granules)
        numbers = [OCEAN_TIDES.index(tide) if tide in OCEAN_TIDES else 0 for tide in tides]
        return numbers if is_by_granule else numbers * len(batch)

    def _times(self, batch: Batch) -> Array:
        if self._time is None:
            return np.full(len(batch), np.nan)
        cells = batch.column(self._time)
        if self.has_dates:
            return _milliseconds(cells)
        return np.array([_as_number(cell) for cell in cells])


def _label(key: Sequence[Any]) -> str:
    return " / ".join(str(part) for part in key if type(part) not in NULL_TYPES)


def _as_number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return np.nan


def _milliseconds(cells: Cells) -> Array:
    if isinstance(cells, np.ndarray) and cells.dtype.kind == "M":
        times = cells.astype("datetime64[ms]")
        return np.where(np.isnat(times), np.nan, times.astype(np.int64))
    return np.array([_in_milliseconds(cell) for cell in cells], float)


def _in_milliseconds(cell: Any) -> float:
    """A time without a zone counts as UTC."""
    if type(cell) in NULL_TYPES or cell == "":
        return np.nan
    time = cell
    if isinstance(cell, str):
        time = QDateTime.fromString(cell.strip().replace("/", "-"), Qt.DateFormat.ISODateWithMs)
    elif isinstance(cell, QDate):
        time = QDateTime(cell, QTime(0, 0))
    if not isinstance(time, QDateTime) or time.isNull():
        raise RunError(
            tr(
                "[TIME_FIELD]: '{0}' is no time. Choose a field of dates, of numbers, or of text "
                "such as 2020-01-31T12:00:00Z."
            ).format(cell)
        )
    if time.timeSpec() == Qt.TimeSpec.LocalTime:
        time = QDateTime(time.date(), time.time(), Qt.TimeSpec.UTC)
    return float(time.toMSecsSinceEpoch())
