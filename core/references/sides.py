"""The two ends of a change."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..geodesy import Ellipsoid, permanent_tide_shift
from ..geodesy.catalogue import WGS84
from ..geodesy.elementwise import Array
from ..host.ellipsoids import different_bodies, require_one_body
from ..host.errors import RunError
from ..host.wording import named, tr
from . import doubts
from .account import Account, Parameters
from .frames.catalogue import is_same_frame
from .record import UsedGrid
from .reference import GLOBAL, Named, Reference
from .witnessing.claims import Aspect

if TYPE_CHECKING:
    from .frames.ties import DatumShift, Tie
    from .geoids.grid import Geoid


class GridUse(NamedTuple):
    """How grids are read. ``datum`` overrules the ellipsoid, and any frame, of a grid file."""

    tide: str = "tide-free"
    interpolation: str = "auto"
    datum: Named | None = None


class Side(NamedTuple):
    """A reference, with all that it takes to get onto it."""

    reference: Reference
    geoid: Geoid | None = None
    use: GridUse = GridUse()
    # From the data's positions to the grid's, where the two are on different datums.
    to_grid: DatumShift | None = None
    # From ITRF2014 to its frame, and at which epoch, where a frame term is applied.
    tie: Tie | None = None
    epoch: float | None = None
    # Those by which the user can change it.
    parameters: Parameters = Parameters()

    def geoid_heights(self, lon: Array, lat: Array) -> Array:
        """Above the ellipsoid, and in the side's own tide system if that is known."""
        return self.grid_values(lon, lat) + self.grid_tide_shift(lat)

    def positions_in_grid(self, lon: Array, lat: Array) -> tuple[Array, Array]:
        return (lon, lat) if self.to_grid is None else self.to_grid.positions(lon, lat)

    def grid_values(self, lon: Array, lat: Array) -> Array:
        if self.geoid is None:
            return np.zeros(())
        return self.geoid.heights(*self.positions_in_grid(lon, lat), self.use.interpolation)

    def grid_tide_shift(self, lat: Array) -> Array:
        """What takes the grid's values into the side's own tide system."""
        if self.geoid is None or self.reference.tide in ("", self.use.tide):
            return np.zeros(())
        return permanent_tide_shift(lat, self.use.tide, self.reference.tide, "geoid")

    @property
    def grid(self) -> UsedGrid | None:
        """How its grid is used, for the record."""
        if self.geoid is None:
            return None
        return UsedGrid(self.use.tide, self.geoid.method(self.use.interpolation))


def frame_warnings(source: str, target: str) -> Iterator[str]:
    """For whatever changes the ellipsoid alone."""
    if source and target and not is_same_frame(source, target):
        old, new = (tr("the satellites' frame") if n == GLOBAL else n for n in (source, target))
        yield tr(
            "From {0} to {1} the frame changes too, by up to 2 m, but here only the ellipsoid is "
            "changed. Use 'Change height reference' (changeheightreference)."
        ).format(old, new)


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


def required_ellipsoid(account: Account) -> Ellipsoid:
    """The account's ellipsoid. If it has none, the ``RunError`` says what to set."""
    if account.ellipsoid is not None:
        return account.ellipsoid
    mixture = account.best(Aspect.MIXTURE)
    if mixture and mixture.value == "doubtful":
        raise RunError(doubts.warning(mixture, account))
    parameters = account.stated.parameters
    ellipsoid, geoid = named(parameters.ellipsoid), named(parameters.geoid)
    if mixture:
        problem = tr(
            "{0}. Choose a field that is on one reference; or filter the rows, and set {1}."
        )
        raise RunError(problem.format(doubts.testimony(mixture, account), ellipsoid))
    if parameters.subject:
        problem = tr(
            "The reference of the heights of {0} is unknown. Set {1} if they are above sea level, "
            "as those of most DEMs are. Otherwise set {2}."
        ).format(parameters.subject, geoid, ellipsoid)
    else:
        problem = tr(
            "{0} is empty, and the layer has no record of what its heights are on. Choose a "
            "mission or an ellipsoid, such as ICESat or WGS84; or for heights above sea level, a "
            "geoid in {1}."
        ).format(ellipsoid, geoid)
    if clue := account.best(Aspect.GEOID) or account.best(Aspect.ELLIPSOID):
        problem += f" {doubts.testimony(clue, account)}."
    raise RunError(problem)
