"""From an account and a wanted target to the steps between them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..geodesy import Ellipsoid
from ..geodesy.catalogue import WGS84
from ..host.ellipsoids import different_bodies
from ..host.errors import RunError
from ..host.wording import Findings, length, named, tr
from ..values.positions import DataPositions
from . import doubts
from .account import Account, Parameters, Stated
from .frames.catalogue import find_frame, is_same_frame
from .frames.frame_term import Epoch, FrameTerm, likely_frame_warnings, plate_warnings
from .frames.ties import DatumShift
from .frames.uplift import uplift_warnings
from .geoids.choosing import GridChoice
from .geoids.grid import Geoid
from .geoids.grid_checks import grid_warnings
from .geoids.lookup import is_same_grid
from .geoids.models import as_file, national_namesake
from .record import Entry
from .reference import GLOBAL, Named, Reference, is_same_surface, short_name
from .sides import GridUse, Side, required_ellipsoid
from .steps import Change
from .witnessing.claims import Aspect

# Metres by which positions may differ between two datums before a geoid differs by a millimetre.
_SAME_DATUM = 5


class _OpenedGrid(NamedTuple):
    """An open grid, and the record's entry for the heights above it, if there is one."""

    geoid: Geoid
    recorded: Entry | None = None


class Planner:
    """Adds to the findings what it has chosen, and why. What cannot be known raises an error."""

    def __init__(self, use: GridUse, positions: DataPositions, findings: Findings) -> None:
        self._use = use
        self._positions = positions
        self._findings = findings
        # Both sides' are opened before either is used, since each one's frame may depend on both.
        self._grids: list[_OpenedGrid] = []

    def change(self, account: Account, wanted: Stated) -> Change:
        wanted_frame = wanted.ellipsoid.frame if wanted.ellipsoid and not wanted.geoid else ""
        own_grid = self._open_for(account, wanted_frame)
        grid = self._open(wanted.geoid, _ellipsoidal_frame(account)) if wanted.geoid else None
        source = self._side_of(account, own_grid, needs_tide=bool(wanted.tide_or_missions))
        target = self._target(wanted, grid, source.reference)
        self._findings.warn(*_national_tide_warnings(target, wanted))
        self._findings.warn(*_sea_warnings(account, target, wanted))
        epoch = Epoch.of(account) or Epoch.default(account)
        return self.joined(source, target, (account,), (epoch, epoch))

    def sides(self, first: Account, second: Account) -> tuple[Side, Side]:
        """Those of two sets of heights, neither of which comes before the other."""
        first_grid = self._open_for(first, _ellipsoidal_frame(second))
        second_grid = self._open_for(second, _ellipsoidal_frame(first))
        return (
            self._side_of(first, first_grid, needs_tide=bool(second.tide)),
            self._side_of(second, second_grid, needs_tide=bool(first.tide)),
        )

    def joined(
        self, source: Side, target: Side, accounts: Sequence[Account], epochs: tuple[Epoch, Epoch]
    ) -> Change:
        """With any frame term. ``accounts`` has the source's, and the target's if it has one."""
        for account, other in zip(accounts, (target, source)):
            if other.reference.frame == GLOBAL:
                self._findings.warn(*likely_frame_warnings(account, self._positions))
        frames = {source.reference.frame, target.reference.frame}
        position = None
        if frames - {"", GLOBAL}:  # else the data need not be read
            boxes = [side.geoid.header.box for side in (source, target) if side.geoid]
            position = self._positions.position(boxes)
            if not boxes:
                self._findings.warn(*plate_warnings(frames, self._positions))
        source, target = FrameTerm(position, epochs, self._findings).tie(source, target)
        if not any(map(_has_own_frame_term, accounts)):  # whose undoing misses no uplift
            self._findings.warn(*uplift_warnings(source, target, self._positions))
        return Change(source, target)

    def _side_of(self, account: Account, grid: _OpenedGrid | None, needs_tide: bool) -> Side:
        if grid is None:
            reference = Reference(required_ellipsoid(account), account.tide, frame=account.frame)
            return Side(reference, parameters=account.stated.parameters)
        side = self._above(grid, account.stated)
        self._findings.warn(*_national_tide_warnings(side, account.stated))
        tide = account.tide
        if not tide and side.reference.system and needs_tide:
            tide = side.use.tide  # in which a national grid gives ellipsoidal heights
        return side._replace(reference=side.reference._replace(tide=tide))

    def _target(self, wanted: Stated, grid: _OpenedGrid | None, source: Reference) -> Side:
        """Whatever is not asked for stays as the source has it, but for the geoid."""
        if grid:
            side = self._above(grid, wanted)
        elif wanted.ellipsoid:
            side = Side(Reference(wanted.ellipsoid.ellipsoid, frame=wanted.ellipsoid.frame))
        else:
            side = Side(Reference(source.ellipsoid, frame=source.frame))
        reference = side.reference._replace(tide=self._target_tide(wanted, source, side))
        return side._replace(reference=reference, parameters=wanted.parameters)

    def _target_tide(self, wanted: Stated, source: Reference, target: Side) -> str:
        tide = wanted.tide_or_missions
        is_by_frame = not wanted.tide and wanted.ellipsoid is not None and wanted.ellipsoid.is_frame
        if tide and not source.tide and not is_by_frame:
            raise RunError(
                tr(
                    "The target is {0}, but the tide system of the source is unknown. Set "
                    "[SOURCE_TIDE], or name the source's mission: GNSS heights and most DEMs "
                    "are tide-free. To leave the tide system alone, give an ellipsoid as the "
                    "target and no tide system."
                ).format(tide)
            )
        if not source.tide:
            self._findings.note(
                tr("The tide system of the source is unknown, so no tide term is applied.")
            )
            return ""
        tide = tide or (target.use.tide if target.geoid else source.tide)
        if tide != source.tide and different_bodies(source.ellipsoid, WGS84):
            raise RunError(tr("Tide systems are defined for the Earth alone. Leave both at auto."))
        return tide

    def _open_for(self, account: Account, frame: str) -> _OpenedGrid | None:
        if not account.geoid:
            return None
        try:
            return self._open(account.geoid, frame, _record_of_the_grid(account))
        except RunError as error:
            proof = account.proof(Aspect.GEOID)
            if proof is None or account.stated.geoid is not None:
                raise
            raise RunError(
                tr("{0}. {1} To name the grid, use {2}.").format(
                    doubts.testimony(proof, account), error, named(account.stated.parameters.geoid)
                )
            ) from None

    def _open(self, name: str, frame: str, recorded: Entry | None = None) -> _OpenedGrid:
        """``frame`` is that of the other side, if its heights are above an ellipsoid."""
        if recorded:
            made = recorded.reference
            choice = GridChoice(self._positions, self._findings, made.frame)
            geoid = choice.open_recorded(made.geoid, made.system)
        else:
            geoid = GridChoice(self._positions, self._findings, frame).open(name)
        self._findings.warn(*grid_warnings(geoid))
        self._grids.append(_OpenedGrid(geoid, recorded))
        return self._grids[-1]

    def _above(self, grid: _OpenedGrid, stated: Stated) -> Side:
        """The side of heights above a geoid, beside which the user may have stated more."""
        geoid, beside, parameters = grid.geoid, stated.ellipsoid, stated.parameters
        ellipsoid, frame = self._datum_of(grid, parameters)
        use = self._use_of(grid)
        datum = ellipsoid.name
        if frame not in ("", GLOBAL):
            datum = tr("{0} in {1}").format(ellipsoid.name, frame)
        note = tr("The grid {0} gives heights above {1}, and is taken as {2}.")
        self._findings.note(note.format(geoid.path, datum, use.tide))
        if geoid.height_system:
            note = tr("Heights above that grid are in the height system '{0}'.")
            self._findings.note(note.format(geoid.height_system))
        if beside is not None and _goes_unused(beside, ellipsoid, frame):
            self._findings.warn(
                tr(
                    "{0} is not used: heights above a geoid depend on no ellipsoid or frame, and "
                    "its grid is on {1}. If the grid is not, set {2}."
                ).format(
                    beside.text or beside.ellipsoid.name,
                    Reference(ellipsoid, frame=frame),
                    parameters.of_grids("GEOID_ELLIPSOID"),
                )
            )
        reference = Reference(ellipsoid, geoid=geoid.name, frame=frame, system=geoid.height_system)
        return Side(
            reference, geoid, use, self._shift_to_grid(frame, ellipsoid), parameters=parameters
        )

    def _use_of(self, grid: _OpenedGrid) -> GridUse:
        """A grid is taken off heights just as it was put on them, whatever this run's settings."""
        used = grid.recorded.grid if grid.recorded else None
        if used is None:
            return self._use._replace(tide=self._tide_of(grid.geoid))
        note = tr("As the layer's record says, {0} is read as {1}, by the method {2}.")
        self._findings.note(note.format(grid.geoid.path.name, *used))
        return GridUse(used.tide, used.interpolation)

    def _datum_of(self, grid: _OpenedGrid, parameters: Parameters) -> tuple[Ellipsoid, str]:
        """The ellipsoid and the frame to which a grid's values refer."""
        geoid, recorded = grid
        if _is_settled(grid) and recorded:
            return recorded.reference.ellipsoid, recorded.reference.frame
        if stated := self._stated_datum(geoid):
            return stated.ellipsoid, stated.frame or geoid.frame
        if recorded:
            return recorded.reference.ellipsoid, recorded.reference.frame or geoid.frame
        setting = parameters.of_grids("GEOID_ELLIPSOID")
        if geoid.ellipsoid is None:
            problem = tr("{0} has no CRS. Name its ellipsoid or its frame in {1}.")
            raise RunError(problem.format(geoid.path.name, setting))
        if geoid.guesses_datum and not find_frame(geoid.frame):
            self._findings.note(
                tr(
                    "The format of {0} holds no datum, so GDAL assumes WGS84. If that is wrong, "
                    "set {1}."
                ).format(geoid.path.name, setting)
            )
        elif geoid.is_users_own and geoid.frame == GLOBAL and not geoid.covers_the_globe:
            self._doubt_wgs84(geoid, parameters)
        return geoid.ellipsoid, geoid.frame

    def _doubt_wgs84(self, geoid: Geoid, parameters: Parameters) -> None:
        """GDAL labels any grid WGS 84 that it converts from a format without a datum."""
        taken = tr("{0} says that it is on WGS 84, and so counts as in the satellites' frame.")
        taken = taken.format(geoid.path.name)
        model = national_namesake(geoid.path)
        frame = find_frame(model.base) if model else None
        if model and frame:
            doubt = tr(
                "But it is named like the grid of {0}, which is in {1}. If it is a copy of that "
                "grid, the heights may be wrong by up to 2 m: set {2}."
            ).format(model.title, frame.name, parameters.of_grids("GEOID_ELLIPSOID", frame.name))
            self._findings.warn(f"{taken} {doubt}")
            return
        doubt = tr(
            "If it is a national grid that was converted from GTX, that is wrong by up to 2 m: "
            "name its frame in {0}."
        ).format(parameters.of_grids("GEOID_ELLIPSOID"))
        self._findings.note(f"{taken} {doubt}")

    def _stated_datum(self, geoid: Geoid) -> Named | None:
        """Of two grids, a frame that the user names is for the one that says none."""
        stated = self._use.datum
        if stated is None or not geoid.is_users_own:
            return None
        unsettled = (grid.geoid for grid in self._grids if not _is_settled(grid))
        others = [each for each in unsettled if each.is_users_own and each.path != geoid.path]
        if not (stated.is_frame and others):
            return stated
        if geoid.frame and not others[0].frame:
            return None
        if bool(geoid.frame) == bool(others[0].frame):
            self._findings.warn(
                tr(
                    "[GEOID_ELLIPSOID] counts for both grids, so no frame term is applied. If they "
                    "are in different frames, convert in two runs, by way of the ellipsoid."
                )
            )
        return stated

    def _tide_of(self, geoid: Geoid) -> str:
        """The grid's own header counts, unless the parameter has been changed from its default."""
        own, asked = geoid.header.tide, self._use.tide
        if own in ("", asked):
            return asked
        said = tr("The header of {0} says that it is {1}").format(geoid.path.name, own)
        if asked == GridUse().tide:
            self._findings.note(f"{said}.")
            return own
        self._findings.warn(
            tr("{0}, but it is taken as {1}. Check [GEOID_TIDE].").format(said, asked)
        )
        return asked

    def _shift_to_grid(self, frame_name: str, ellipsoid: Ellipsoid) -> DatumShift | None:
        """A grid is read at the position on its own datum."""
        system = self._positions.system
        if system is None or system.ellipsoid is None or different_bodies(system.ellipsoid, WGS84):
            return None
        frame = find_frame(frame_name)
        is_modern = abs(ellipsoid.a - WGS84.a) < 2
        if (is_modern and system.geographic_name == "WGS 84") or not (is_modern or frame):
            return None
        position = self._positions.position()
        if position is None:
            return None
        # PROJ has the best shifts from classic datums to WGS 84, which any modern frame is near.
        shift = DatumShift(system, frame.code if frame and not is_modern else "EPSG:4326")
        distance = shift.distance_at(*position)
        if math.isnan(distance) and abs(system.ellipsoid.a - ellipsoid.a) > 2:
            self._findings.note(
                tr(
                    "PROJ knows no shift from the layer's datum to the grid's, so the grid is read "
                    "at the layer's own longitudes and latitudes."
                )
            )
        if not distance > _SAME_DATUM:
            return None
        note = tr(
            "The grid is read at the positions on its own datum, which lie {0} from those on {1}."
        )
        self._findings.note(note.format(length(distance), system.geographic_name))
        return shift


def _ellipsoidal_frame(account: Account) -> str:
    return "" if account.geoid else account.frame


def _is_settled(grid: _OpenedGrid) -> bool:
    """Whether the plugin has put heights above it, in a frame that the record gives."""
    return bool(grid.recorded and grid.recorded.grid and grid.recorded.reference.frame)


def _has_own_frame_term(account: Account) -> bool:
    """Whether the plugin has taken the heights from the satellites' frame into another."""
    recorded = account.recorded
    return bool(recorded and recorded.came_in == GLOBAL and recorded.reference.frame != GLOBAL)


def _record_of_the_grid(account: Account) -> Entry | None:
    """The record's entry, if it tells of the account's geoid. It knows which grid that was."""
    recorded = account.recorded
    if not (recorded and recorded.is_whole and recorded.reference.geoid):
        return None
    geoid = recorded.reference.geoid
    if geoid == account.geoid:
        return recorded
    is_a_path = as_file(account.geoid) or geoid != short_name(geoid)
    return recorded if not is_a_path and is_same_grid(geoid, account.geoid) else None


def _goes_unused(beside: Named, ellipsoid: Ellipsoid, frame: str) -> bool:
    """A mission still gives its tide system."""
    if beside.is_frame:
        return bool(frame) and not is_same_frame(beside.frame, frame)
    return not beside.frame and not is_same_surface(beside.ellipsoid, ellipsoid)


def _national_tide_warnings(side: Side, stated: Stated) -> Iterator[str]:
    is_national = side.reference.system or side.reference.frame not in ("", GLOBAL)
    if side.geoid and is_national and stated.tide_or_missions not in ("", side.use.tide):
        yield tr(
            "The grid of {0} is fitted to a national height system, and holds its tide term "
            "already. Asking for {1} heights puts them off by up to 14 cm. With this geoid, "
            "name no mission, and leave {2} at auto."
        ).format(side.reference.surface, stated.tide_or_missions, named(stated.parameters.tide))


def _sea_warnings(account: Account, target: Side, wanted: Stated) -> Iterator[str]:
    sea = account.best(Aspect.SURFACE)
    is_global_geoid = target.geoid is not None and target.reference.frame in ("", GLOBAL)
    if sea and is_global_geoid and not wanted.tide and target.reference.tide != "mean-tide":
        remedy = tr("set [TARGET_TIDE=mean-tide]")
        if not account.tide:
            remedy = tr("set [SOURCE_TIDE] as the heights are, and {0}").format(remedy)
        yield tr(
            "{0}. Above a tide-free geoid, the sea surface is tilted by 20 cm from the "
            "equator to the poles. For the ocean's topography, {1}."
        ).format(doubts.testimony(sea, account), remedy)
