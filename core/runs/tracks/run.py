"""The run of *Crossovers*: read the layers, join their tracks, search, and write the crossings."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from qgis.core import QgsLayerMetadata, QgsProcessingFeedback, QgsWkbTypes

from ...conversions.conversion import area_checks
from ...conversions.differences import verdict
from ...conversions.differences.track_options import (
    INPUT_TRACKS,
    MAX_GAP,
    MIN_ANGLE,
    OTHER_TRACKS,
)
from ...conversions.option_kinds import Settings
from ...conversions.story import heading_of
from ...geodesy.catalogue import WGS84
from ...geodesy.crossings import Crossings, along, find_crossings, without_repeats
from ...geodesy.elementwise import Array
from ...geodesy.statistics import robust_statistics
from ...geodesy.trigonometry import east
from ...host.compat import DATE_TIME, DOUBLE, TEXT, as_fields, new_field
from ...host.ellipsoids import different_bodies
from ...host.errors import RunError, stop_if_cancelled
from ...host.wording import Findings, tr
from ...references import comparison, label
from ...references.record import OCEAN_TIDES, Record, with_count
from ...references.reference import Place
from ...references.sides import GridUse
from ...references.steps import Change
from ...references.witnessing.claims import DIFFERENCE
from ...sinks.sink import Sink
from ...sources.source import Source
from ...values.batch import BATCH_ROWS, Batch, Cells
from ...values.positions import Box, DataPositions
from ...values.schema import Schema
from ..summary import tell
from .joining import Tracks, joined, together
from .layer import Points, TrackFields, TrackLayer

FIELDS = ("track_1", "time_1", "h_1", "track_2", "time_2", "h_2", "dh", "days", "angle")
_USUAL_LEAST_ANGLE = 5
_MILLISECONDS_A_DAY = 86_400_000
# The percentages of the progress at which the reading and the search end.
_READ, _SEARCHED = 75, 95


class _Visits(NamedTuple):
    """What one of the two tracks has at each crossing."""

    track: np.ndarray
    time: Array
    h: Array

    def where(self, is_kept: np.ndarray, other: _Visits) -> _Visits:
        return _Visits(*(np.where(is_kept, own, theirs) for own, theirs in zip(self, other)))


class CrossoverRun:
    """Of one layer with itself, or of two with each other."""

    def __init__(
        self,
        inputs: Sequence[tuple[Source, TrackFields]],
        settings: Settings,
        log: QgsProcessingFeedback,
    ) -> None:
        self._log = log
        self._findings = Findings()
        self._greatest_gap, self._least_angle = _limits(settings)
        self._layers = [
            TrackLayer(source, fields, options, settings, self._findings)
            for (source, fields), options in zip(inputs, (INPUT_TRACKS, OTHER_TRACKS))
        ]
        self._has_dates = any(layer.has_dates for layer in self._layers)
        own = self._layers[0].evidence.system.ellipsoid
        self._ellipsoid = own if own and different_bodies(own, WGS84) else WGS84
        self._heading = "crossovers"
        self.differences = np.zeros(0)
        for layer in self._layers:
            if len(inputs) > 1:
                comparison.require_reference(layer.account)
            layer.tell_of_the_heights(is_alone=len(inputs) == 1)
        if len(inputs) > 1 and not self._has_dates:
            _tell_of_the_sign(self._layers, self._findings)

    def write(self, sink: Sink) -> str:
        """Returns what identifies the output. On any failure or a cancel, the sink is discarded."""
        by_layer = [self._tracks_of(number) for number in range(len(self._layers))]
        tracks = together(by_layer)
        split = by_layer[0].points.lon.size if len(by_layer) > 1 else None
        report = self._reporter(_READ, _SEARCHED)
        crossings = find_crossings(tracks.vectors, tracks.starts, self._least_angle, split, report)
        crossings = without_repeats(
            crossings, tracks.vectors, tracks.points.track, self._least_angle
        )
        first, second = self._visits(tracks.points, crossings)
        self._findings.warn(*_ocean_tide_warnings(tracks.points, crossings))
        is_first_earlier = ~(second.time < first.time)
        earlier, later = (
            first.where(is_first_earlier, second),
            second.where(is_first_earlier, first),
        )
        self.differences = later.h - earlier.h
        self._findings.warn(*_timeless_warnings(tracks.points, later.time - earlier.time))
        summary = verdict.in_words(robust_statistics(self.differences))
        self._findings.note(summary)
        if not crossings.lon.size:
            self._findings.warn(_no_crossing([each.points for each in by_layer]))
        tell(self._findings, self._log)
        columns = self._columns(tracks.points.labels, earlier, later, crossings.angle)
        try:
            self._open(sink)
            for batch in _batches(columns, crossings):
                stop_if_cancelled(self._log)
                sink.add(batch)
            line = f"Ellipsoid Tools: {self._heading}; {crossings.lon.size} found."
            record = with_count(self._record(sink.names), crossings.lon.size)
            return sink.finish(label.after_run(self._metadata(), line, record))
        except BaseException:
            sink.discard()
            raise

    def _tracks_of(self, number: int) -> Tracks:
        share = _READ / len(self._layers)
        points = self._layers[number].read(self._reporter(number * share, (number + 1) * share))
        tracks = joined(points, self._ellipsoid.a, self._greatest_gap, self._findings)
        if self._has_dates and not self._layers[number].has_dates:
            # Its plain numbers have ordered its points, but cannot stand beside the other's dates.
            no_times = np.full(tracks.points.time.size, np.nan)
            return tracks._replace(points=tracks.points._replace(time=no_times))
        return tracks

    def _reporter(self, start: float, end: float) -> Callable[[float], None]:
        def report(share: float) -> None:
            stop_if_cancelled(self._log)
            self._log.setProgress(start + share * (end - start))

        return report

    def _visits(self, points: Points, crossings: Crossings) -> tuple[_Visits, _Visits]:
        """With two layers the second is the other layer's, put on the first one's reference."""
        first, second = (
            _Visits(
                points.track[np.floor(places).astype(np.intp)],
                along(points.time, places),
                along(points.h, places),
            )
            for places in (crossings.first, crossings.second)
        )
        if len(self._layers) == 1 or not crossings.lon.size:
            return first, second
        change = self._change(DataPositions.of_point(crossings.lon, crossings.lat))
        shift: Array = sum(change.by_part(crossings.lon, crossings.lat, second.h).values())
        if np.isnan(shift).any():
            self._findings.warn(tr("Some crossings lie off a geoid's grid, and so have no dh."))
        known = ~np.isnan(shift)
        measured = crossings.lon, crossings.lat, first.h, second.h, shift
        sample = verdict.Sample(*(each[known] for each in measured))
        self._findings.warn(*verdict.explanations(sample, change.target, change.source))
        for area in area_checks(change):
            area.watch(crossings.lon, crossings.lat, known)
            self._findings.warn(*area.warnings())
        return first, second._replace(h=second.h + shift)

    def _change(self, positions: DataPositions) -> Change:
        fixed, moved = (layer.account for layer in self._layers)
        change = comparison.change_between(moved, fixed, GridUse(), positions, self._findings)
        self._heading += f", with the other layer's {heading_of(change)}"
        old, new = str(change.source.reference), str(change.target.reference)
        if old == new:
            note = tr("The heights of both layers are on {0}.").format(old)
        else:
            note = tr("The heights of [OTHER] are brought from {0} onto {1}.").format(old, new)
        self._findings.note(note)
        return change

    def _columns(
        self, labels: Sequence[str], earlier: _Visits, later: _Visits, angle: Array
    ) -> list[Cells]:
        columns: list[Cells] = []
        for visits in (earlier, later):
            names = [labels[track] for track in visits.track.tolist()]
            columns += [names, _as_dates(visits.time) if self._has_dates else visits.time, visits.h]
        days = (later.time - earlier.time) / (_MILLISECONDS_A_DAY if self._has_dates else np.nan)
        return [*columns, self.differences, days, angle]

    def _open(self, sink: Sink) -> None:
        first = self._layers[0]
        time = DATE_TIME if self._has_dates else DOUBLE
        kinds = [TEXT, time, DOUBLE] * 2 + [DOUBLE] * 3
        schema = Schema(
            fields=as_fields(new_field(name, kind) for name, kind in zip(FIELDS, kinds)),
            peek=lambda index: iter(()),
            wkb_type=QgsWkbTypes.Type.Point,
            crs=first.evidence.system.map_crs(self._ellipsoid),
            utc_times=frozenset(index for index, kind in enumerate(kinds) if kind == DATE_TIME),
        )
        sink.open(schema, first.source.storage, self._log)

    def _metadata(self) -> QgsLayerMetadata:
        metadata = QgsLayerMetadata()
        metadata.setHistory(self._layers[0].source.metadata.history())
        return metadata

    def _record(self, names: Sequence[str]) -> Record:
        recorded = self._layers[0].account.recorded
        if recorded is None:
            return {}
        entry = recorded._replace(unit="m", epoch=None, latitudes=None, ocean_tides=())
        if len(self._layers) > 1:
            entry = entry._replace(ocean_tide="")
        written = dict(zip(FIELDS, names))
        return {
            Place("field", written["h_1"]): entry,
            Place("field", written["h_2"]): entry,
            Place("field", written["dh"]): entry._replace(surface=DIFFERENCE),
        }


def _limits(settings: Settings) -> tuple[float | None, float]:
    gap, angle = settings[MAX_GAP], settings[MIN_ANGLE]
    if gap is not None and not gap > 0:
        raise RunError(tr("[MAX_GAP] must be above 0. Give metres, or leave it empty."))
    if angle is not None and not 0 <= angle <= 90:
        raise RunError(tr("[MIN_ANGLE] must be from 0 to 90. Give degrees, or leave it empty."))
    return gap, _USUAL_LEAST_ANGLE if angle is None else angle


def _ocean_tide_warnings(points: Points, crossings: Crossings) -> Iterator[str]:
    first, second = (
        points.ocean_tide[np.floor(places).astype(np.intp)].tolist()
        for places in (crossings.first, crossings.second)
    )
    pairs = ({OCEAN_TIDES[one], OCEAN_TIDES[other]} for one, other in set(zip(first, second)))
    return comparison.ocean_tide_warnings(pairs)


def _tell_of_the_sign(layers: Sequence[TrackLayer], findings: Findings) -> None:
    """Of two layers, neither of which has dates."""
    if all(layer.has_times for layer in layers):
        findings.warn(
            tr(
                "The times are plain numbers, and the smaller one is taken as the earlier. If the "
                "two layers count from different dates, as ICESat and ICESat-2 do, dh may have "
                "the wrong sign. Give both layers a field of dates called 'time'."
            )
        )
        return
    order = tr(
        "Without times, dh is the height of [OTHER] minus that of [INPUT]. To get the change over "
        "time, choose the earlier layer as [INPUT]."
    )
    if unread := [layer.unread_time_field for layer in layers if layer.unread_time_field]:
        findings.warn(tr("The field '{0}' is not read as a time. {1}").format(unread[0], order))
    else:
        findings.note(order)


def _timeless_warnings(points: Points, intervals: Array) -> Iterator[str]:
    timeless = int(np.count_nonzero(np.isnan(intervals)))
    if timeless and not np.isnan(points.time).all():
        yield tr(
            "At {0:,} of the crossings a track has no time. There, number 1 is the track that "
            "comes first in the input, and may be the later one: check the sign of dh."
        ).format(timeless)


def _no_crossing(layers: Sequence[Points]) -> str:
    extents = []
    for points in layers:
        lon, lat = east(points.lon), points.lat
        box = Box(lon.min(), lon.max(), lat.min(), lat.max()) if lon.size else None
        extents.append(verdict.extent_in_words(box))
    return tr(
        "No tracks cross. The points lie {0}. If some should, check [TRACK_FIELDS], [MAX_GAP] and "
        "[MIN_ANGLE]."
    ).format(tr(", and the other layer's ").join(extents))


def _as_dates(milliseconds: Array) -> np.ndarray:
    dates = np.rint(np.nan_to_num(milliseconds)).astype(np.int64).astype("datetime64[ms]")
    return np.where(np.isnan(milliseconds), np.datetime64("NaT", "ms"), dates)


def _batches(columns: Sequence[Cells], crossings: Crossings) -> Iterator[Batch]:
    for start in range(0, crossings.lon.size, BATCH_ROWS):
        rows = slice(start, start + BATCH_ROWS)
        cells = [column[rows] for column in columns]
        yield Batch.of_points(start + 1, cells, crossings.lon[rows], crossings.lat[rows])
