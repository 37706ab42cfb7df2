"""The two ends of a change, each with the grid of its geoid open."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from ..geodesy import Ellipsoid, permanent_tide_shift
from ..geodesy.catalogue import WGS84
from ..geodesy.elementwise import Array
from ..host.ellipsoids import different_bodies, require_one_body
from ..host.errors import RunError
from ..host.wording import Findings, tr
from . import doubts
from .account import Account, Stated
from .claims import Aspect
from .reference import Named, Reference, is_same_surface

if TYPE_CHECKING:
    from .geoids.grid import Geoid


class GridUse(NamedTuple):
    """How grids are read. ``ellipsoid`` overrules that of a grid file's CRS."""

    tide: str = "tide-free"
    interpolation: str = "auto"
    ellipsoid: Ellipsoid | None = None


class Side(NamedTuple):
    reference: Reference
    geoid: Geoid | None = None
    use: GridUse = GridUse()

    def geoid_heights(self, lon: Array, lat: Array) -> Array:
        """Above the ellipsoid, and in the side's own tide system if that is known."""
        if self.geoid is None:
            return 0.0
        heights = self.geoid.heights(lon, lat, self.use.interpolation)
        if not self.reference.tide:
            return heights
        return heights + permanent_tide_shift(lat, self.use.tide, self.reference.tide, "geoid")

    @property
    def grid(self) -> str:
        """How its grid is used, in the words that the record keeps."""
        if self.geoid is None:
            return ""
        return f"{self.use.tide} grid, {self.geoid.method(self.use.interpolation)}"


class Sides:
    """Makes the two sides of a change, and adds to the findings what it has chosen, and why."""

    def __init__(self, use: GridUse, findings: Findings) -> None:
        self._use = use
        self._findings = findings
        self._geoids: dict[str, Geoid] = {}

    def source(self, account: Account) -> Side:
        """What cannot be known raises ``RunError``."""
        _refuse_depths(account)
        if not account.geoid:
            return Side(Reference(required_ellipsoid(account), account.tide))
        recorded = account.recorded
        if not (recorded and recorded.is_whole and recorded.reference.geoid == account.geoid):
            recorded = None
        geoid = self._open_sources_geoid(account)
        known_ellipsoid = recorded.reference.ellipsoid if recorded else None
        ellipsoid = self._ellipsoid_of(geoid, account.stated.ellipsoid, known_ellipsoid)
        side = Side(Reference(ellipsoid, account.tide, geoid.name), geoid, self._use)
        if recorded and recorded.grid not in ("", side.grid):
            self._findings.warn(
                tr(
                    "The layer's record says that {0} was made with ({1}), but it is undone with "
                    "({2}). Set [GEOID_TIDE] and [INTERPOLATION] as they were."
                ).format(account.place, recorded.grid, side.grid)
            )
        return side

    def target(self, wanted: Stated, source: Reference) -> Side:
        """Whatever is not asked for stays as the source has it, but for the geoid."""
        tide = self._target_tide(wanted, source)
        if not wanted.geoid:
            ellipsoid = wanted.ellipsoid.ellipsoid if wanted.ellipsoid else source.ellipsoid
            return Side(Reference(ellipsoid, tide))
        geoid = self._open(wanted.geoid)
        ellipsoid = self._ellipsoid_of(geoid, wanted.ellipsoid, None)
        return Side(Reference(ellipsoid, tide, geoid.name), geoid, self._use)

    def _target_tide(self, wanted: Stated, source: Reference) -> str:
        tide = wanted.tide_or_missions
        if tide and not source.tide:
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
                tr("The tide system is unknown at both ends, so no tide term is applied.")
            )
            return ""
        tide = tide or (self._use.tide if wanted.geoid else source.tide)
        if tide != source.tide and different_bodies(source.ellipsoid, WGS84):
            raise RunError(tr("Tide systems are defined for the Earth alone. Leave both at auto."))
        return tide

    def _open_sources_geoid(self, account: Account) -> Geoid:
        try:
            return self._open(account.geoid)
        except RunError as error:
            proof = account.proof(Aspect.GEOID)
            if proof is None or account.stated.geoid is not None:
                raise
            raise RunError(
                tr("{0}. {1} To name the grid, use [SOURCE_GEOID].").format(
                    doubts.testimony(proof, account), error
                )
            ) from None

    def _open(self, name: str) -> Geoid:
        from .geoids.grid import open_geoid  # which imports GDAL, and so would slow QGIS's start

        if name not in self._geoids:
            self._geoids[name] = open_geoid(name)
        return self._geoids[name]

    def _ellipsoid_of(
        self, geoid: Geoid, unused: Named | None, recorded: Ellipsoid | None
    ) -> Ellipsoid:
        """That to which a grid's values refer. One that the user gave beside it is ``unused``."""
        known = (self._use.ellipsoid if geoid.is_file else None) or recorded
        ellipsoid = known or geoid.ellipsoid
        if ellipsoid is None:
            raise RunError(
                tr("{0} has no CRS. Name its ellipsoid in [GEOID_ELLIPSOID].").format(
                    geoid.path.name
                )
            )
        self._findings.note(
            tr("The grid {0} gives heights above {1}, and is taken as {2}.").format(
                geoid.path, ellipsoid.name, self._use.tide
            )
        )
        if geoid.guesses_datum and not known:
            self._findings.note(
                tr(
                    "Its format holds no datum, so GDAL assumes WGS84. If that is wrong, set "
                    "[GEOID_ELLIPSOID]."
                )
            )
        if unused and not unused.is_mission and not is_same_surface(unused.ellipsoid, ellipsoid):
            self._findings.warn(
                tr(
                    "{0} is not used: heights above a geoid depend on no ellipsoid, and its "
                    "grid is on {1}. If the grid is not, set [GEOID_ELLIPSOID]."
                ).format(unused.ellipsoid.name, ellipsoid.name)
            )
        return ellipsoid


def pair_warnings(source: Ellipsoid, target: Ellipsoid) -> Iterator[str]:
    """What is doubtful about changing from one ellipsoid to the other."""
    try:
        require_one_body(source, target)
    except ValueError as error:
        raise RunError(str(error)) from None
    if source == target:
        yield tr(
            "{0} and {1} are the same ellipsoid, so nothing changes. Check [SOURCE_ELLIPSOID] "
            "and [TARGET_ELLIPSOID]."
        ).format(source.name, target.name)
    elif classic := next(filter(_is_classic, (source, target)), None):
        yield tr(
            "{0} is the ellipsoid of classic datums, whose centres lie up to hundreds of metres "
            "from the Earth's. This tool keeps the centre. For a datum shift, such as NAD27 to "
            "WGS84, use 'Reproject layer'."
        ).format(classic.name)


def _is_classic(ellipsoid: Ellipsoid) -> bool:
    is_earth = not different_bodies(ellipsoid, WGS84) and ellipsoid.flattening > 0
    return is_earth and max(abs(ellipsoid.a - WGS84.a), abs(ellipsoid.b - WGS84.b)) > 10


def _refuse_depths(account: Account) -> None:
    if proof := account.proof(Aspect.DIRECTION):
        raise RunError(doubts.warning(proof, account))


def required_ellipsoid(account: Account) -> Ellipsoid:
    """The account's ellipsoid. If it has none, the ``RunError`` says what to set."""
    if account.ellipsoid is not None:
        return account.ellipsoid
    if mixture := account.best(Aspect.MIXTURE):
        raise RunError(
            tr(
                "{0}. Choose a field that is on one reference; or filter the rows, and set "
                "[SOURCE_ELLIPSOID]."
            ).format(doubts.testimony(mixture, account))
        )
    problem = tr(
        "[SOURCE_ELLIPSOID] is empty, and the layer has no record of what its heights are on. "
        "Choose a mission or an ellipsoid, such as ICESat or WGS84; or for heights above sea "
        "level, a geoid in [SOURCE_GEOID]."
    )
    if clue := account.best(Aspect.GEOID) or account.best(Aspect.ELLIPSOID):
        problem += f" {doubts.testimony(clue, account)}."
    raise RunError(problem)
