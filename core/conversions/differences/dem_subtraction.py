"""The heights of points minus a DEM, which is brought onto their reference point by point."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...geodesy.elementwise import Array
from ...geodesy.statistics import robust_statistics
from ...geodesy.trigonometry import east
from ...host.errors import RunError
from ...host.wording import Findings, length, renamed, tr
from ...references import doubts
from ...references.account import Account, account_of
from ...references.frames.catalogue import HUB, stand_in
from ...references.frames.ties import DEFAULT_EPOCH, DatumShift, tie_to
from ...references.reference import GLOBAL, Reference
from ...references.sides import required_ellipsoid
from ...references.steps import Change
from ...references.witnessing.claims import Aspect
from ...sources.dem import Dem
from ...values.faults import Fault
from ...values.positions import Box
from ...values.span import Span
from ...values.units import LENGTH_UNITS
from ..conversion import Setup, Subject, area_checks
from ..operation import Operation, Result
from ..option_kinds import Settings
from ..reference_options import EPOCH, grid_use
from ..story import Story, heading_of
from . import verdict
from .comparing import change_between, ocean_tide_warnings, tide_size
from .dem_options import DEM, DEM_REFERENCE, DEM_UNIT

# From the points' longitudes and latitudes to those on the DEM's datum.
Placing = Callable[[Array, Array], "tuple[Array, Array]"]
_SAMPLE_A_BATCH = 50
_FOR_THE_DEM = {
    "SOURCE_ELLIPSOID": "DEM_ELLIPSOID",
    "SOURCE_TIDE": "DEM_TIDE",
    "SOURCE_GEOID": "DEM_GEOID",
    "LENGTH_UNIT": "DEM_UNIT",
    "TARGET_ELLIPSOID": "SOURCE_ELLIPSOID",
    "TARGET_TIDE": "SOURCE_TIDE",
}


class DemSubtraction(Operation):
    """It keeps what it has computed, for the statistics at the end."""

    results = (Result("h_dem"), Result("dh"))
    dispensable = ()
    failure = Fault.MISSING

    def __init__(self, dem: Dem, unit: str, placing: Placing, change: Change) -> None:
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
    def sample(self) -> verdict.Sample:
        return verdict.Sample(*np.hstack(self._samples))

    @property
    def box_of_points(self) -> Box | None:
        lon, lat = self._lon, self._lat
        return Box(lon.low, lon.high, lat.low, lat.high) if lon.count and lat.count else None

    def apply(self, *inputs: Array) -> Sequence[Array]:
        lon, lat, h = inputs
        own = self._unit.to_base(self.dem.values(*self._placing(lon, lat)))
        shift: Array = sum(self._change.by_part(lon, lat, own).values())
        dh = h - (own + shift)
        rows = np.flatnonzero(~np.isnan(dh))
        self._differences.append(dh[rows])
        rows = rows[:: rows.size // _SAMPLE_A_BATCH + 1]
        self._samples.append(np.array([each[rows] for each in (lon, lat, h, own, shift)]))
        self._lon.add(east(lon))
        self._lat.add(lat)
        return own + shift, dh


class _SubtractionStory(Story):
    def __init__(self, subtraction: DemSubtraction, change: Change) -> None:
        self._subtraction = subtraction
        self._change = change
        name = subtraction.dem.name
        heading = f"minus the DEM {name}, with its {heading_of(change)}"
        super().__init__(subtraction, heading, tr("minus {0}").format(name))

    def afterword(self) -> Findings:
        findings = Findings()
        statistics = robust_statistics(self._subtraction.differences)
        findings.note(verdict.in_words(statistics))
        findings.warn(*(self._suspicions() if statistics.number else self._no_overlap()))
        about_dem = tr("This concerns the DEM. {0}")
        findings.warn(*map(about_dem.format, self._subtraction.dem.band.fill_warnings()))
        return findings

    def _suspicions(self) -> Iterator[str]:
        points = verdict.Suspect(
            has_geoid=self._change.target.geoid is not None,
            if_above_geoid=tr("If the points are above sea level, set [SOURCE_GEOID]."),
            if_ellipsoidal=tr("If the points are ellipsoidal, set [SOURCE_GEOID=none]."),
            if_in_feet=tr("If the points are in feet, set [LENGTH_UNIT=ft]."),
        )
        dem = verdict.Suspect(
            has_geoid=self._change.source.geoid is not None,
            if_above_geoid=tr("If the DEM is above sea level, set [DEM_GEOID]."),
            if_ellipsoidal=tr("If the DEM is ellipsoidal, set [DEM_GEOID=none]."),
            if_in_feet=tr("If the DEM is in feet, set [DEM_UNIT=ft]."),
        )
        return verdict.explanations(self._subtraction.sample, points, dem)

    def _no_overlap(self) -> Iterator[str]:
        boxes = self._subtraction.box_of_points, self._subtraction.dem.box
        yield tr(
            "No point with a height lies on cells of the DEM that have values. The points lie "
            "{0}, and the DEM {1}. Check both layers and their CRSs."
        ).format(*map(verdict.extent_in_words, boxes))


def set_up(settings: Settings, subject: Subject) -> Setup:
    _require_points_with_heights(subject)
    dem = settings[DEM]
    points = subject.account
    if not points.geoid:
        required_ellipsoid(points)
    findings = Findings()
    of_dem = _account_of_dem(dem, settings, findings)
    dem.band.length_unit = LENGTH_UNITS[of_dem.unit]
    positions = subject.positions
    change = change_between(of_dem, points, grid_use(settings), positions, findings, _FOR_THE_DEM)
    if bool(points.tide) != bool(of_dem.tide):
        remedy = tr("Set [DEM_TIDE]: most DEMs are tide-free.")
        findings.warn(
            tr(
                "The tide system of {0} is unknown, so no tide term is applied. It may amount to "
                "{1}. {2}"
            ).format(
                tr("the DEM") if points.tide else tr("the points"),
                tide_size(positions),
                remedy if points.tide else tr("Set [SOURCE_TIDE]."),
            )
        )
    findings.warn(*ocean_tide_warnings(points, of_dem))
    placing = _placing(dem, subject, findings)
    dem.read_ahead(placing(lon, lat) for lon, lat in positions.chunks())
    subtraction = DemSubtraction(dem, of_dem.unit, placing, change)
    reference: Reference = change.target.reference._replace(tide=points.tide)
    if not points.geoid:
        reference = reference._replace(frame=points.frame)
    story = _SubtractionStory(subtraction, change)
    return Setup(subtraction, story, findings, reference, area_checks(change))


def _require_points_with_heights(subject: Subject) -> None:
    if subject.has_geometry and not subject.has_points:
        raise RunError(
            tr("[INPUT] is not a layer of single points. Make one with 'Extract vertices'.")
        )
    if subject.place is None:
        known = ", ".join(map(str, subject.evidence.record))
        hint = tr("The layer's record knows {0}.").format(known) if known else ""
        problem = tr("The points have no Z. Name the field of their heights in [HEIGHT_FIELD].")
        raise RunError(f"{problem} {hint}".strip())


def _account_of_dem(dem: Dem, settings: Settings, findings: Findings) -> Account:
    unit = settings[DEM_UNIT]
    stated = DEM_REFERENCE.stated(settings)._replace(
        unit="" if unit == "auto" else unit, epoch=settings[EPOCH]
    )
    account = account_of(dem.evidence, dem.band.place, stated)
    doubts.refuse_depths(account)
    if not (account.ellipsoid or account.geoid):
        problem = tr(
            "The reference of the heights of the DEM {0} is unknown. Set [DEM_GEOID] if they "
            "are above sea level, as those of most DEMs are. Otherwise set [DEM_ELLIPSOID]."
        ).format(dem.name)
        if clue := account.best(Aspect.MIXTURE) or account.best(Aspect.GEOID):
            problem += f" {doubts.testimony(clue, account)}."
        raise RunError(problem)
    about = tr("This concerns the DEM. {0}")
    findings.note(*(about.format(note) for note in doubts.notes(account)))
    findings.warn(*(about.format(renamed(w, _FOR_THE_DEM)) for w in doubts.warnings(account)))
    return account


def _placing(dem: Dem, subject: Subject, findings: Findings) -> Placing:
    """The DEM is read at each point's position on its own datum."""
    position = subject.positions.position()
    system = subject.positions.system
    datum = system.geographic_name if system and system.ellipsoid else "WGS 84"
    if position is None or not dem.system.is_of_the_earth or datum == dem.system.geographic_name:
        return _as_they_are
    note = tr("The DEM is read at the positions in {0}, which lie {1} from the points' own.")
    realisation = stand_in(dem.system.geographic_name, position)
    if datum == "WGS 84" and _has_satellites_positions(subject):
        tie = tie_to(realisation, subject.account.epoch or DEFAULT_EPOCH, position)
        if tie and tie.frame.name != HUB:
            findings.note(note.format(tie.frame.name, length(np.hypot(*tie.movement(*position)))))
            return tie.positions
    shift = DatumShift.between(system, dem.system)
    distance = shift.distance_at(*position)
    if np.isnan(distance):
        findings.warn(
            tr(
                "PROJ knows no shift from {0} to the DEM's datum {1}, so the DEM is read at the "
                "points' own longitudes and latitudes. On slopes that may matter."
            ).format(datum, dem.system.geographic_name)
        )
    if not distance > 1e-3:
        return _as_they_are
    findings.note(note.format(dem.system.geographic_name, length(distance)))
    return shift.positions


def _has_satellites_positions(subject: Subject) -> bool:
    """A change of frame leaves positions alone, so any of the layer's heights may show that."""
    recorded = [entry.reference.frame for entry in subject.evidence.record.values()]
    return GLOBAL in (subject.account.frame, *recorded)


def _as_they_are(lon: Array, lat: Array) -> tuple[Array, Array]:
    return lon, lat
