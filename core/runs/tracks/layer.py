"""Reading the points of a layer of tracks: positions, heights, times, and whose they are."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...conversions.conversion import Conversion, Setup, Subject
from ...conversions.differences.track_options import TrackOptions
from ...conversions.operation import Operation
from ...conversions.option_kinds import Settings
from ...conversions.quantities import HEIGHT, LATITUDE, LONGITUDE
from ...conversions.story import Story
from ...geodesy.catalogue import WGS84
from ...geodesy.elementwise import Array
from ...host.compat import NULL_TYPES
from ...host.errors import RunError
from ...host.wording import Findings, counted, named, tr
from ...references import comparison, doubts
from ...references.record import OCEAN_TIDES
from ...references.suggestions import recorded_place
from ...references.witnessing.claims import PHOTONS, Aspect
from ...sources.granules.granule_source import FIELDS as GRANULE_FIELDS
from ...sources.granules.products import PRODUCTS, Product
from ...sources.source import Source
from ...values import field_names
from ...values.batch import Batch
from ...values.faults import Fault
from ..checks.request import check_request
from ..converter import Converter
from ..job import Job
from ..plan import Plan
from .joining import NO_TRACK
from .points import TrackPoints
from .tangles import parting_fields
from .times import TimeKind, is_empty, kind_of, past_midnights, times_in

# Comparing them takes about 20 GB.
MOST_POINTS = 50_000_000
_SECONDS_AN_HOUR = 3600
_PRODUCTS = {product.name: product for product in PRODUCTS}


class TrackFields(NamedTuple):
    """The fields that the user has named."""

    height: str = ""
    tracks: Sequence[str] = ()
    time: str = ""

    def completed_by(self, first: TrackFields, names: Sequence[str]) -> TrackFields:
        """With the first layer's fields, where none are named and the layer has such fields."""
        has_tracks = all(field_names.matching(name, names) for name in first.tracks)
        has_time = bool(field_names.matching(first.time, names))
        return self._replace(
            tracks=self.tracks or (first.tracks if has_tracks else ()),
            time=self.time or (first.time if has_time else ""),
        )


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
        self._options = options
        self._findings = findings
        self._about = named(options.layer)
        if not source.schema.has_points or source.evidence().system.is_geocentric:
            problem = tr(
                "{0} is not a layer of single points on a map. Make one with 'Extract vertices' "
                "or 'Create points layer from table'."
            )
            raise RunError(problem.format(self._about))
        if source.count > MOST_POINTS:
            problem = tr(
                "{0} has {1:,} points, and the limit is {2:,}, since all are held in memory. "
                "Compare a smaller area, or fewer tracks, at a time."
            )
            raise RunError(problem.format(self._about, source.count, MOST_POINTS))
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
        self._tracks = [self._index(name, options.tracks) for name in fields.tracks or usual]
        self._time: int | None = None
        self._time_kind = TimeKind.NUMBERS
        self._find_times(fields.time)
        self._tell_of_fields()
        # After reading: the spacing of each track's product, in metres, or 0.
        self.spacings: list[float] = []

    @property
    def has_times(self) -> bool:
        return self._time is not None

    @property
    def has_dates(self) -> bool:
        return self.has_times and self._time_kind is TimeKind.DATES

    @property
    def unread_time_field(self) -> str:
        """A field that is named like a time, in a layer whose times are not read."""
        names = () if self.has_times else self.source.schema.names
        return next((name for name in names if re.search(r"(?i)time|date|utc", name)), "")

    def tell_of_the_heights(self, are_converted: bool, are_differences: bool) -> None:
        """What the heights are on does not matter unless another layer's are brought onto them."""
        account = self.account
        only = () if are_converted else (Aspect.UNIT, Aspect.STALENESS)
        doubts.tell_of(account, self._findings, *only)
        if are_differences:
            return
        warnings = list(comparison.passed_over_warnings(account, self.source.schema.names))
        has_ellipsoid = account.ellipsoid or account.best(Aspect.ELLIPSOID)
        has_geoid = account.geoid or account.best(Aspect.GEOID)
        if not (are_converted or has_ellipsoid or has_geoid or warnings):
            self._tell_of_the_unknown_reference()
        self._findings.warn(*map(self._concerning, warnings))

    def read(self, report: Callable[[float], None]) -> TrackPoints:
        """The points that have a position and a height, in the layer's order."""
        converter = Converter(self._plan, np.nan)
        tracks, granules = _Numbering(self._tracks), _Numbering(self._granule_field())
        parts = [np.zeros((7, 0))]
        with closing(self.source.batches()) as batches:
            for batch in batches:
                rows = converter.tally.total + np.arange(len(batch))
                faults, inputs = converter.convert(batch)
                report(self.source.share_read(converter.tally.total))
                numbers = tracks.numbers_in(batch), granules.numbers_in(batch), rows
                columns = np.array([*inputs.values(), self._times(batch), *numbers])
                parts.append(columns[:, faults == Fault.NONE] if faults.any() else columns)
        self._tell_of_the_rows(converter)
        lon, lat, h, time, *codes = np.hstack(parts)
        track, granule, row = (each.astype(np.intp) for each in codes)
        if self._time_kind is TimeKind.TIMES_OF_DAY:
            time = past_midnights(time)
            self._doubt_the_day(time)
        lon, lat = comparison.on_wgs84(self.evidence.system, lon, lat)
        self._learn_of_products(granules.labels, granule, track, len(tracks.labels))
        tides = comparison.ocean_tides_of(self.account, granules.labels)
        tide_codes = np.array([OCEAN_TIDES.index(t) if t in OCEAN_TIDES else 0 for t in tides], int)
        labels = [label or self._options.layer for label in tracks.labels]
        return TrackPoints(lon, lat, h, time, time, track, tide_codes[granule], row, labels)

    def object_to_the_zigzag(self, points: TrackPoints, poll: Callable[[], None]) -> None:
        """It is refused if other fields are seen to tell its tracks apart."""
        tracks, time = named(self._options.tracks), named(self._options.time)
        if likely := parting_fields(self.source, points, self._tracks, poll):
            problem = tr(
                "The points of {0} zigzag, since several tracks are taken for one. Name the "
                "fields that tell them apart in {1}. The likely ones are {2}."
            )
            raise RunError(problem.format(self._about, tracks, ", ".join(map(repr, likely))))
        warning = tr(
            "The points of {0} zigzag, so they may be a cloud, or several tracks that are taken "
            "for one. Their differences would mean nothing. Check {1} and {2}."
        )
        self._findings.warn(warning.format(self._about, tracks, time))

    def _granule_field(self) -> list[int]:
        """It is read only if the record tells the layer's granules apart."""
        recorded = self.account.recorded
        differ = recorded and (recorded.ocean_tides or len(recorded.products) > 1)
        return field_names.matching("granule", self.source.schema.names)[:1] if differ else []

    def _learn_of_products(
        self, granules: Sequence[str], granule: np.ndarray, track: np.ndarray, tracks: int
    ) -> None:
        names = dict(self.account.recorded.products) if self.account.recorded else {}
        products: list[Product | None] = [
            _PRODUCTS.get(names.get(each, names.get("", ""))) for each in granules
        ]
        spacings = np.zeros(tracks)
        spacings[track] = np.array([each.spacing if each else 0 for each in products])[granule]
        self.spacings = spacings.tolist()
        missions = list(dict.fromkeys(each.mission for each in products if each))
        if len(missions) > 1:
            note = tr(
                "{0} pools several missions: {1}. A bias between them is part of dh. To measure "
                "it, give each mission as a layer of its own, and set [ORDER=layers]."
            )
            self._findings.note(note.format(self._about, ", ".join(missions)))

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

    def _find_times(self, name: str) -> None:
        """The first value of the field says what kind of times it holds."""
        names = self.source.schema.names
        if not (name or field_names.matching("time", names)):
            return
        index = self._index(name or "time", self._options.time)
        first = next((cell for cell in self.source.cells(index) if not is_empty(cell)), None)
        kind = None if first is None else kind_of(first)
        if kind:
            self._time, self._time_kind = index, kind
        elif first is not None and name:
            raise RunError(self._no_time(first))
        elif first is not None:
            warning = tr("The field '{0}' is not read, and points follow the layer's order. {1}")
            self._findings.warn(warning.format(names[index], self._no_time(first)))

    def _doubt_the_day(self, seconds: Array) -> None:
        """Times of day cannot put the tracks of several days in order."""
        dates = [each for each in self.source.schema.names if "date" in field_names.words(each)]
        if dates:
            sign = tr("and '{0}' is not read").format(dates[0])
        elif (np.diff(seconds[~np.isnan(seconds)]) < -_SECONDS_AN_HOUR).any():
            sign = tr("which step back by over an hour")
        else:
            return
        warning = tr(
            "{0} has times of day, {1}. If the tracks are of several days, dh may have the wrong "
            "sign. Join the date and the time in one field, and choose that in {2}."
        )
        self._findings.warn(warning.format(self._about, sign, named(self._options.time)))

    def _no_time(self, cell: Any) -> str:
        return tr(
            "{0}: '{1}' is no time. Choose a field of dates, of numbers, or of text such as "
            "2020-01-31T12:00:00Z."
        ).format(named(self._options.time), cell)

    def _tell_of_fields(self) -> None:
        names = self.source.schema.names
        tracks = tr("all points are one track")
        if self._tracks:
            quoted = (f"'{names[index]}'" for index in self._tracks)
            tracks = tr("tracks are told apart by {0}").format(" and ".join(quoted))
        order = tr("the layer's order") if self._time is None else f"'{names[self._time]}'"
        note = tr("In {0}, the heights are in {1}, {2}, and points follow {3}.")
        self._findings.note(note.format(self._about, self.account.place, tracks, order))

    def _index(self, name: str, parameter: str) -> int:
        names = self.source.schema.names
        found = field_names.matching(name, names)
        if len(found) != 1:
            problem = tr("{0}: {1} has no field '{2}'. Its fields are: {3}.")
            raise RunError(problem.format(named(parameter), self._about, name, ", ".join(names)))
        return found[0]

    def _times(self, batch: Batch) -> Array:
        if self._time is None:
            return np.full(len(batch), np.nan)
        cells = batch.column(self._time)
        times = times_in(cells, self._time_kind)
        if self.has_dates and not isinstance(cells, np.ndarray):
            unread = (cells[row] for row in np.flatnonzero(np.isnan(times)).tolist())
            for cell in unread:
                if isinstance(cell, str) and not is_empty(cell):
                    raise RunError(self._no_time(cell))
        return times


class _Numbering:
    """Numbers the combinations of some fields' values, in the order in which they first come."""

    def __init__(self, fields: Sequence[int]) -> None:
        self._fields = fields
        self._numbers: dict[tuple[Any, ...], int] = {} if fields else {(): 0}

    @property
    def labels(self) -> list[str]:
        known = ([part for part in key if type(part) not in NULL_TYPES] for key in self._numbers)
        return [" / ".join(map(str, parts)) for parts in known]

    def numbers_in(self, batch: Batch) -> np.ndarray:
        if not self._fields:
            return np.zeros(len(batch))
        keys = list(zip(*map(batch.values, self._fields)))
        for key in dict.fromkeys(keys):
            self._numbers.setdefault(key, len(self._numbers))
        return np.fromiter(map(self._numbers.__getitem__, keys), float, len(keys))
