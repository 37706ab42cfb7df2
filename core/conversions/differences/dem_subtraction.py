"""The heights of points minus a DEM, which is brought onto their reference point by point."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...geodesy.elementwise import Array
from ...geodesy.statistics import robust_statistics
from ...geodesy.trigonometry import east
from ...host.errors import RunError
from ...host.wording import Findings, counted, tr
from ...references import doubts
from ...references.account import Account
from ...references.comparison import (
    Placing,
    change_between,
    passed_over_warnings,
    placing_on,
    require_reference,
)
from ...references.record import Entry
from ...references.reference import Reference
from ...references.steps import Change
from ...references.witnessing.claims import DIFFERENCE, FROM_A_DEM
from ...sources.dem import Dem
from ...values.faults import Fault
from ...values.positions import Box
from ...values.span import Span
from ...values.units import LENGTH_UNITS
from ..conversion import Setup, Subject, area_checks
from ..operation import Operation, Result
from ..option_kinds import Settings
from ..reference_options import grid_use
from ..story import Story, heading_of
from . import verdict
from .dem_options import DEM, account_of_dem

_SAMPLE_A_BATCH = 50


class DemSubtraction(Operation):
    """It keeps what it has computed, for the statistics at the end."""

    dispensable = ()
    failure = Fault.MISSING

    def __init__(
        self, dem: Dem, unit: str, placing: Placing, change: Change, reference: Reference
    ) -> None:
        entry = Entry(reference, grid=change.target.grid, surface=FROM_A_DEM)
        self.results = (
            Result("h_dem", entry=entry),
            Result("dh", entry=entry._replace(surface=DIFFERENCE)),
        )
        # How many points with a height got none of the DEM.
        self.misses = 0
        self.dem = dem
        self.ellipsoid = self.target = change.target.reference.ellipsoid
        self._unit = LENGTH_UNITS[unit]
        self._placing = placing
        self._change = change
        self._differences = [np.zeros(0)]
        self._samples = [np.zeros((5, 0))]
        self._lon = Span()
        self._lat = Span()

    @property
    def differences(self) -> Array:
        return np.concatenate(self._differences)

    @property
    def sample(self) -> verdict.DifferenceSample:
        return verdict.DifferenceSample(*np.hstack(self._samples))

    @property
    def box_of_points(self) -> Box | None:
        lon, lat = self._lon, self._lat
        return Box(lon.low, lon.high, lat.low, lat.high) if lon.count and lat.count else None

    def apply(self, *inputs: Array) -> Sequence[Array]:
        lon, lat, h = inputs
        own = self._unit.to_base(self.dem.values(*self._placing(lon, lat)))
        shift = self._change.in_all(lon, lat, own)
        dh = h - (own + shift)
        self.misses += int(np.count_nonzero(np.isnan(own) & ~np.isnan(lon + lat + h)))
        rows = np.flatnonzero(~np.isnan(dh))
        self._differences.append(dh[rows])
        rows = rows[:: rows.size // _SAMPLE_A_BATCH + 1]
        self._samples.append(np.array([each[rows] for each in (lon, lat, h, own, shift)]))
        self._lon.add(east(lon))
        self._lat.add(lat)
        return own + shift, dh


class _SubtractionStory(Story):
    def __init__(self, subtraction: DemSubtraction, change: Change, of_dem: Account) -> None:
        self._of_dem = of_dem
        self._subtraction = subtraction
        self._change = change
        name = subtraction.dem.name
        heading = f"minus the DEM {name}, with its {heading_of(change)}"
        super().__init__(subtraction, heading, tr("minus {0}").format(name))

    def afterword(self) -> Findings:
        findings = Findings()
        statistics = robust_statistics(self._subtraction.differences)
        findings.note(verdict.in_words(statistics), *verdict.about_the_mean(statistics))
        findings.warn(*(self._suspicions() if statistics.number else self._no_overlap()))
        if statistics.number and self._subtraction.misses:
            note = tr("Off the DEM, or beside a cell without a value: {0}.")
            findings.note(note.format(counted(self._subtraction.misses, "point")))
        for warning in self._subtraction.dem.band.fill_warnings():
            findings.warn(doubts.about_side(self._of_dem, warning))
        return findings

    def name_output(self, input_name: str) -> str:
        return f"{self.label}: {input_name}"

    def _suspicions(self) -> Iterator[str]:
        change = self._change
        return verdict.explanations(self._subtraction.sample, change.target, change.source)

    def _no_overlap(self) -> Iterator[str]:
        boxes = self._subtraction.box_of_points, self._subtraction.dem.box
        yield tr(
            "No point with a height lies on cells of the DEM that have values. The points lie "
            "{0}, and the DEM {1}. Check both layers and their CRSs."
        ).format(*map(verdict.extent_in_words, boxes))


def set_up(settings: Settings, subject: Subject) -> Setup:
    _require_points_with_heights(subject)
    dem, points, findings = settings[DEM], subject.account, Findings()
    of_dem = account_of_dem(settings, dem.name, dem.evidence, dem.band.place)
    for account in (points, of_dem):
        require_reference(account)
    findings.warn(*passed_over_warnings(points, subject.evidence.field_names))
    doubts.tell_of(of_dem, findings)
    dem.band.length_unit = LENGTH_UNITS[of_dem.unit]
    meeting = subject.positions.preferring(dem.holds)
    change = change_between(of_dem, points, grid_use(settings), meeting, findings)
    placing = placing_on(dem.system, points, subject.evidence, meeting, findings)
    dem.read_ahead(placing(lon, lat) for lon, lat in subject.positions.chunks())
    reference = change.target.reference._replace(tide=points.tide)
    if not points.geoid:
        reference = reference._replace(frame=points.frame)
    subtraction = DemSubtraction(dem, of_dem.unit, placing, change, reference)
    story = _SubtractionStory(subtraction, change, of_dem)
    return Setup(subtraction, story, findings, reference, area_checks(change), compares_rows=True)


def _require_points_with_heights(subject: Subject) -> None:
    if subject.has_geometry and not subject.has_points:
        raise RunError(
            tr("[INPUT] is not a layer of single points. Make one with 'Extract vertices'.")
        )
    if subject.place is None:
        raise RunError(
            tr(
                "The points have no Z, and no record of their heights. Name the field of their "
                "heights in [HEIGHT_FIELD]."
            )
        )
