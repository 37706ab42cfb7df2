"""Two accounts and the one change between them, for a difference. The two sides are equals."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from ..geodesy import permanent_tide_shift
from ..geodesy.elementwise import Array
from ..host.crs import CoordinateSystem
from ..host.errors import RunError
from ..host.wording import Findings, length, named, tr
from ..values.positions import DataPositions
from . import doubts
from .account import Account
from .frames.catalogue import HUB, stand_in
from .frames.frame_term import Epoch
from .frames.ties import DEFAULT_EPOCH, DatumShift, tie_to
from .planning import Planner
from .record import KEPT, MIXED, REMOVED
from .reference import GLOBAL
from .sides import GridUse, Side, required_ellipsoid
from .steps import Change
from .witnessing.claims import DIFFERENCE, Aspect
from .witnessing.evidence import Evidence
from .witnessing.names import newest_result

# From longitudes and latitudes on one datum to those on another.
Placing = Callable[[Array, Array], "tuple[Array, Array]"]


def require_reference(account: Account) -> None:
    doubts.refuse_depths(account)
    if not account.geoid:
        required_ellipsoid(account)


def is_difference(account: Account) -> bool:
    kind = account.best(Aspect.KIND)
    return kind is not None and kind.value == DIFFERENCE


def are_differences(first: Account, second: Account) -> bool:
    """Whether both sides are, and so need no reference. One that alone is proved so is refused."""
    if is_difference(first) and is_difference(second):
        return True
    for account in filter(is_difference, (first, second)):
        if claim := account.proof(Aspect.KIND):
            problem = tr(
                "{0}, but the other side has heights. Choose differences on both sides or on "
                "neither, in {1}."
            ).format(doubts.testimony(claim, account), named(account.stated.parameters.height))
            raise RunError(doubts.about_side(account, problem))
    return False


def change_between(
    moved: Account, fixed: Account, use: GridUse, meeting: DataPositions, findings: Findings
) -> Change:
    """From the reference of the ``moved`` heights to that of the ``fixed`` ones.

    What depends on the place is chosen at the positions of their ``meeting``.
    """
    planner = Planner(use, meeting, findings)
    source, target = planner.sides(moved, fixed)
    if not (source.reference.tide and target.reference.tide):
        _tell_of_unknown_tides((moved, source), (fixed, target), meeting, findings)
        source, target = _without_tide(source), _without_tide(target)
    # A frame term is undone at the epoch at which it was made, which that side's record has.
    own, other = Epoch.of(moved), Epoch.of(fixed)
    epochs = own or other or Epoch.default(moved), other or own or Epoch.default(moved)
    return planner.joined(source, target, (moved, fixed), epochs)


def passed_over_warnings(account: Account, fields: Sequence[str]) -> Iterator[str]:
    """For heights of which the record is lost, beside a field of converted ones."""
    result = newest_result(fields)
    if account.recorded or not result or not account.place or account.place.name == result:
        return
    if account.place.is_field and not account.best(Aspect.ELLIPSOID):
        yield tr(
            "The layer has no record of what the heights in {0} are on. If they come from "
            "different missions, dh may be wrong by up to 0.8 m. The field '{1}' has converted "
            "heights: choose it in {2}."
        ).format(account.place, result, named(account.stated.parameters.height))


def ocean_tides_of(account: Account, granules: Iterable[object]) -> list[str]:
    """What was done with the ocean tide in each of these rows, by the name of its granule."""
    recorded = account.recorded
    by_granule = dict(recorded.ocean_tides) if recorded else {}
    otherwise = recorded.ocean_tide if recorded else ""
    return [by_granule.get(str(granule), otherwise) for granule in granules]


def ocean_tide_warnings(compared: Iterable[set[str]]) -> Iterator[str]:
    """Each set has the ocean tides of some heights that were compared."""
    if any(MIXED in tides or tides >= {KEPT, REMOVED} for tides in compared):
        yield tr(
            "Some of the heights that were compared keep the ocean tide, and others have it "
            "removed. Over the sea and on floating ice, their differences include the tide."
        )


def on_wgs84(system: CoordinateSystem, lon: Array, lat: Array) -> tuple[Array, Array]:
    """Tracks meet on one datum, whichever is first. Where PROJ knows no shift, they stay."""
    if not (system.is_of_the_earth and lon.size) or system.geographic_name == "WGS 84":
        return lon, lat
    shift = DatumShift(system, "EPSG:4326")
    if not shift.is_known:
        return lon, lat
    new_lon, new_lat = shift.positions(lon, lat)
    stays = np.isnan(new_lon + new_lat)
    return np.where(stays, lon, new_lon), np.where(stays, lat, new_lat)


def placing_on(
    dem: CoordinateSystem,
    points: Account,
    evidence: Evidence,
    meeting: DataPositions,
    findings: Findings,
) -> Placing:
    """A DEM is read at each point's position on its own datum."""
    system = meeting.system
    datum = system.geographic_name if system and system.ellipsoid else "WGS 84"
    if not dem.is_of_the_earth or datum == dem.geographic_name:
        return _as_they_are
    position = meeting.position()
    if position is None:
        return _as_they_are
    note = tr("The DEM is read at the positions in {0}, which lie {1} from the points' own.")
    if datum == "WGS 84" and _has_satellites_positions(points, evidence):
        realisation = stand_in(dem.geographic_name, position)
        tie = tie_to(realisation, points.epoch or DEFAULT_EPOCH, position)
        if tie and tie.frame.name != HUB:
            findings.note(note.format(tie.frame.name, length(np.hypot(*tie.movement(*position)))))
            return tie.positions
    shift = DatumShift.between(system, dem)
    distance = shift.distance_at(*position)
    if np.isnan(distance):
        findings.warn(
            tr(
                "PROJ knows no shift from {0} to the DEM's datum {1}, so the DEM is read at the "
                "points' own longitudes and latitudes. On slopes that may matter."
            ).format(datum, dem.geographic_name)
        )
    if not distance > 1e-3:
        return _as_they_are
    findings.note(note.format(dem.geographic_name, length(distance)))
    return shift.positions


def _has_satellites_positions(account: Account, evidence: Evidence) -> bool:
    """A change of frame leaves positions alone, so the frame that the heights came in counts."""
    if account.recorded is None:
        return account.frame == GLOBAL
    if account.recorded.came_in is not None:
        return account.recorded.came_in == GLOBAL
    # An older record begins with the heights from which the others were made.
    first = next(iter(evidence.record.values())).reference
    return account.frame == GLOBAL or (first.frame == GLOBAL and not first.geoid)


def _as_they_are(lon: Array, lat: Array) -> tuple[Array, Array]:
    return lon, lat


def _without_tide(side: Side) -> Side:
    return side._replace(reference=side.reference._replace(tide=""))


def _tell_of_unknown_tides(
    first: tuple[Account, Side],
    second: tuple[Account, Side],
    meeting: DataPositions,
    findings: Findings,
) -> None:
    unknown = [account for account, side in (first, second) if not side.reference.tide]
    if len(unknown) == 2:
        findings.note(
            tr("Neither side's tide system is known, so the two are taken to be in the same one.")
        )
        return
    (account,) = unknown
    parameters = account.stated.parameters
    size = tr("up to 12 cm")
    if position := meeting.position():
        metres = abs(float(permanent_tide_shift(position[1], "tide-free", "mean-tide")))
        size = tr("{0:.1f} cm here").format(100 * metres)
    if sea := account.best(Aspect.SURFACE):
        usual = tr("{0}, and those are usually mean-tide.").format(doubts.testimony(sea, account))
    else:
        usual = tr("GNSS heights and most DEMs are tide-free.")
    findings.warn(
        tr(
            "The tide system of {0} is unknown, so no tide term is applied. It may amount to {1}. "
            "Set {2}. {3}"
        ).format(parameters.subject or tr("the points"), size, named(parameters.tide), usual)
    )
