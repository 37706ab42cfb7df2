"""A comparison of tracks: read the layers, join their tracks, pair the visits, and write them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from qgis.core import QgsLayerMetadata, QgsProcessingFeedback

from ...conversions.conversion import area_checks
from ...conversions.differences import verdict
from ...conversions.differences.track_options import (
    BY_LAYERS,
    INPUT_TRACKS,
    ORDER,
    OTHER_TRACKS,
    REPEATS,
    TrackComparison,
)
from ...conversions.option_kinds import Settings
from ...conversions.story import heading_of
from ...geodesy.catalogue import WGS84
from ...geodesy.elementwise import Array
from ...geodesy.statistics import robust_statistics
from ...geodesy.tracks import along, degrees_of
from ...host.ellipsoids import different_bodies
from ...host.errors import RunError, stop_if_cancelled
from ...host.wording import Findings, tr
from ...references import comparison, label
from ...references.sides import GridUse
from ...references.steps import Change
from ...sinks.sink import Sink
from ...sources.source import Source
from ...values.positions import DataPositions
from ..summary import tell
from . import reporting
from .joining import JoinedPoints, JoiningRules, joined
from .layer import TrackFields, TrackLayer
from .output import PairedVisits, PairTable
from .pairing import Pairs, PairSearch, crossing_pairs, limits_in, repeating_pairs

# The percentages of the progress at which the reading and the search end.
_READ, _SEARCHED = 60, 80


class TrackRun:
    """Of one layer with itself, or of two with each other.

    After ``compare``, ``has_both_orders`` says that a bias between the layers would cancel out, and
    ``only_repeats`` that tracks which do not cross run side by side.
    """

    def __init__(
        self,
        method: TrackComparison,
        inputs: Sequence[tuple[Source, TrackFields]],
        settings: Settings,
        log: QgsProcessingFeedback,
    ) -> None:
        self._log = log
        self._findings = findings = Findings()
        self._method = method
        self._limits = limits_in(settings)
        self._layers = layers = _opened(inputs, settings, findings)
        self._has_dates = any(layer.has_dates for layer in layers)
        own = layers[0].evidence.system.ellipsoid
        self._ellipsoid = own if own and different_bodies(own, WGS84) else WGS84
        self._heading = "repeat tracks" if method is REPEATS else "crossovers"
        self._is_by_layers = settings[ORDER] == BY_LAYERS and len(layers) > 1
        self._are_differences = comparison.are_differences(layers[0].account, layers[-1].account)
        self._converts = len(layers) > 1 and not self._are_differences
        self.has_both_orders = False
        self.only_repeats = False
        for layer in layers:
            if self._converts:
                comparison.require_reference(layer.account)
            layer.tell_of_the_heights(self._converts, self._are_differences)
        self._check_the_times(settings[ORDER])

    def compare(self) -> PairTable:
        by_layer = [self._tracks_of(number) for number in range(len(self._layers))]
        first, *other = by_layer
        search = PairSearch(
            joined=first.followed_by(*other) if other else first,
            split=first.spacing.size if other else None,
            limits=self._limits,
            radius=self._ellipsoid.a,
            second=1000 if self._has_dates else 1,
            report=self._reporter(_READ, _SEARCHED),
        )
        pairs = repeating_pairs(search) if self._method is REPEATS else crossing_pairs(search)
        table = self._table(search.joined, pairs)
        findings = self._findings
        findings.warn(*reporting.ocean_tide_warnings(search.joined.points, pairs))
        findings.note(*reporting.days_notes(table.days))
        if self._method is REPEATS:
            findings.note(*reporting.distance_notes(pairs.measure, self._are_differences))
        statistics = robust_statistics(table.dh)
        findings.note(verdict.in_words(statistics), *verdict.about_the_mean(statistics))
        if not pairs.lon.size:
            where = reporting.where_they_lie([each.points for each in by_layer])
            findings.warn(self._why_there_are_none(search, where))
        tell(findings, self._log)
        return table

    def write(self, table: PairTable, sink: Sink) -> str:
        """Returns what identifies the output. On any failure or a cancel, the sink is discarded."""
        first = self._layers[0]
        report = self._reporter(_SEARCHED, 100)
        count = table.pairs.lon.size
        try:
            crs = first.evidence.system.map_crs(self._ellipsoid)
            sink.open(table.schema(crs), first.source.storage, self._log)
            for batch in table.batches():
                report(batch.ids[0] / (count + 1))
                sink.add(batch)
            heights = first.account.recorded
            if heights and len(self._layers) > 1:
                heights = heights._replace(ocean_tide="")
            metadata = QgsLayerMetadata()
            metadata.setHistory(first.source.metadata.history())
            line = f"Ellipsoid Tools: {self._heading}; {count} found."
            return sink.finish(label.after_run(metadata, line, table.record(heights, sink.names)))
        except BaseException:
            sink.discard()
            raise

    def _check_the_times(self, order: str) -> None:
        layers = self._layers
        all_have_dates = all(layer.has_dates for layer in layers)
        if self._limits.days is not None and not all_have_dates:
            raise RunError(
                tr(
                    "[MAX_DAYS] needs dates, and a layer has none. Choose a field of dates in "
                    "[TIME_FIELD] or [OTHER_TIME_FIELD], or leave it empty."
                )
            )
        if order == BY_LAYERS and len(layers) == 1:
            self._findings.warn(
                tr("[ORDER] needs [OTHER] to give a bias. Without one, dh is the change over time.")
            )
        if len(layers) > 1 and not (all_have_dates or self._is_by_layers):
            reporting.tell_of_the_sign(layers, self._findings)

    def _tracks_of(self, number: int) -> JoinedPoints:
        layer, share = self._layers[number], _READ / len(self._layers)
        points = layer.read(self._reporter(number * share, (number + 1) * share))
        poll = partial(stop_if_cancelled, self._log)
        rules = JoiningRules(
            radius=self._ellipsoid.a,
            spacings=layer.spacings,
            second=1000 if layer.has_dates else 1,
            greatest_gap=self._limits.gap,
        )
        result = joined(points, rules, self._findings, poll)
        if result.zigzags:
            layer.object_to_the_zigzag(points, poll)
        if self._has_dates and not layer.has_dates:
            # Its plain numbers have ordered its points, but cannot stand beside the other's dates.
            none = np.full(result.spacing.size, np.nan)
            return result._replace(points=result.points._replace(time=none, left=none))
        return result

    def _reporter(self, start: float, end: float) -> Callable[[float], None]:
        def report(share: float) -> None:
            stop_if_cancelled(self._log)
            self._log.setProgress(start + share * (end - start))

        return report

    def _table(self, tracks: JoinedPoints, pairs: Pairs) -> PairTable:
        points = tracks.points
        first, second = (
            PairedVisits(
                points.track[places.astype(np.intp)],
                along(points.time, places, points.left),
                along(points.h, places),
            )
            for places in (pairs.first, pairs.second)
        )
        if self._converts and pairs.lon.size:
            position = np.array([along(axis, pairs.second) for axis in tracks.tracks.points])
            shift = self._shift(*degrees_of(position), first.h, second.h)
            second = second._replace(h=second.h + shift)
        if not self._is_by_layers:
            intervals = second.time - first.time
            self._tell_of_the_order(intervals)
            is_in_order = ~(intervals < 0)
            first, second = first.where(is_in_order, second), second.where(is_in_order, first)
        return PairTable(pairs, first, second, points.labels, self._has_dates, self._method.measure)

    def _tell_of_the_order(self, intervals: Array) -> None:
        layers = self._layers
        if all(layer.has_times and layer.has_dates == self._has_dates for layer in layers):
            self._findings.warn(*reporting.timeless_warnings(intervals))
        if len(layers) > 1 and (warning := reporting.both_orders_warning(intervals)):
            self.has_both_orders = True
            self._findings.warn(warning)

    def _shift(self, lon: Array, lat: Array, fixed: Array, moved: Array) -> Array:
        """What puts the other layer's heights, at these positions, on the first one's reference."""
        change = self._change(DataPositions.of_point(lon, lat))
        shift = change.in_all(lon, lat, moved)
        known = ~np.isnan(shift)
        if not known.all():
            self._findings.warn(tr("Some pairs lie off a geoid's grid, and so have no dh."))
        sample = verdict.DifferenceSample(
            *(each[known] for each in (lon, lat, fixed, moved, shift))
        )
        self._findings.warn(*verdict.explanations(sample, change.target, change.source))
        for area in area_checks(change):
            area.watch(lon, lat, known)
            self._findings.warn(*area.warnings())
        return shift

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

    def _why_there_are_none(self, search: PairSearch, where: str) -> str:
        when = "" if self._limits.days is None else " " + tr("within [MAX_DAYS] of each other")
        if self._method is REPEATS:
            advice = tr(
                "No tracks run side by side{1}. {0} If some should, check [MAX_DISTANCE], "
                "[TRACK_FIELDS] and [TIME_FIELD]."
            )
        elif repeating_pairs(search._replace(report=self._reporter(_SEARCHED, _SEARCHED))).lon.size:
            self.only_repeats = True
            return tr(
                "No tracks cross, but some run side by side. Compare those with 'Repeat tracks' "
                "(comparerepeats)."
            )
        else:
            advice = tr(
                "No tracks cross{1}. {0} If some should, check [TRACK_FIELDS], [MAX_GAP] and "
                "[MIN_ANGLE]."
            )
        return advice.format(where, when)


def _opened(
    inputs: Sequence[tuple[Source, TrackFields]], settings: Settings, findings: Findings
) -> list[TrackLayer]:
    """The other layer takes the first one's names of fields, where it has them."""
    (source, fields), *others = inputs
    layers = [TrackLayer(source, fields, INPUT_TRACKS, settings, findings)]
    for other_source, own in others:
        inherited = own.completed_by(fields, other_source.schema.names)
        layers.append(TrackLayer(other_source, inherited, OTHER_TRACKS, settings, findings))
    return layers
