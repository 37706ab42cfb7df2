"""The one answer to "what are these heights on?", from the user's settings and the witnesses.

The user wins over proof, and proof over silence. Whatever is overruled, and any suggestion that
disagrees, becomes a doubt.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ..geodesy import Ellipsoid
from ..host.wording import LABELS, named, tr
from ..values.units import LENGTH_UNITS
from .frames.catalogue import is_same_frame
from .geoids.lookup import is_same_grid, is_same_system
from .record import Entry
from .reference import Named, Place, is_same_surface
from .witnessing.claims import NO_GEOID, PARTS_OF_A_REFERENCE, SOME_GEOID, Aspect, Claim, Strength
from .witnessing.evidence import Evidence
from .witnessing.witnesses import WITNESSES

# Where no heights are read, the CRS may still hint at an ellipsoid.
_NOWHERE = Place("field")


class Parameters(NamedTuple):
    """The ids of the parameters by which the user speaks of some heights, for messages.

    ``subject`` tells these heights from the others of a difference, such as "the DEM a.tif".
    """

    ellipsoid: str = "SOURCE_ELLIPSOID"
    tide: str = "SOURCE_TIDE"
    geoid: str = "SOURCE_GEOID"
    unit: str = "LENGTH_UNIT"
    height: str = "HEIGHT_FIELD"
    subject: str = ""
    # Whether the algorithm has those of the grids and the epoch too.
    has_grid_options: bool = True

    def of_grids(self, parameter: str, value: str | None = None) -> str:
        """One of those in words, or else the way to it."""
        if self.has_grid_options:
            return named(parameter, value)
        return tr("“{0}” in a run of 'Change height reference' first").format(LABELS[parameter])


class Stated(NamedTuple):
    """What the user has said of one end of a change, and what can be said at all."""

    ellipsoid: Named | None = None
    tide: str = ""
    # None if nothing is said, and NO_GEOID for "none".
    geoid: str | None = None
    unit: str = ""
    epoch: float | None = None
    parameters: Parameters = Parameters()
    takes_geoid: bool = True
    # What counts if neither the user nor a proof gives an ellipsoid.
    fallback: Ellipsoid | None = None

    @property
    def tide_or_missions(self) -> str:
        return self.tide or (self.ellipsoid.tide if self.ellipsoid else "")


@dataclass(frozen=True)
class Account:
    """What the heights in ``place`` are taken to be on. ``claims`` come strongest first."""

    place: Place | None
    stated: Stated
    claims: Sequence[Claim]
    recorded: Entry | None
    ellipsoid: Ellipsoid | None
    frame: str
    tide: str
    geoid: str
    unit: str
    # The claims that go against it.
    doubts: Sequence[Claim] = ()

    @property
    def epoch(self) -> float | None:
        claim = self.best(Aspect.EPOCH)
        if self.stated.epoch is None and claim:
            return float(claim.value)
        return self.stated.epoch

    def best(self, aspect: Aspect) -> Claim | None:
        return next((claim for claim in self.claims if claim.aspect is aspect), None)

    def proof(self, aspect: Aspect) -> Claim | None:
        claim = self.best(aspect)
        return claim if claim and claim.proves else None

    def doubt(self, *aspects: Aspect) -> Claim | None:
        return next((claim for claim in self.doubts if claim.aspect in aspects), None)


def account_of(evidence: Evidence, place: Place | None, stated: Stated) -> Account:
    recorded = evidence.record.get(place) if place else None
    if recorded and recorded.is_stale and (stated.ellipsoid or stated.geoid):
        # The user has answered what the record can no longer tell.
        others = {each: entry for each, entry in evidence.record.items() if each != place}
        evidence, recorded = evidence._replace(record=others), None
    claims = _hear_witnesses(evidence, place)

    def proved(aspect: Aspect, otherwise: Any) -> Any:
        return next((c.value for c in claims if c.aspect is aspect and c.proves), otherwise)

    geoid = proved(Aspect.GEOID, NO_GEOID) if stated.geoid is None else stated.geoid
    given = stated.ellipsoid or proved(Aspect.ELLIPSOID, None)
    unit = stated.unit or proved(Aspect.UNIT, "m")
    account = Account(
        place=place,
        stated=stated,
        claims=claims,
        recorded=recorded,
        ellipsoid=given.ellipsoid if given else stated.fallback,
        frame=(given.frame if given else "") or proved(Aspect.FRAME, ""),
        tide=stated.tide_or_missions or proved(Aspect.TIDE, ""),
        geoid=geoid if stated.takes_geoid and geoid != SOME_GEOID else NO_GEOID,
        unit=unit if unit in LENGTH_UNITS else "m",
    )
    heeded = (claim for claim in claims if claim.strength > Strength.HINT)
    return replace(account, doubts=[claim for claim in heeded if not _agrees(claim, account)])


def is_same_unit(first: str, second: str) -> bool:
    """Few who write "ft" say which foot they mean, and the two differ by 2 mm in a kilometre."""
    return first == second or {first, second} == {"ft", "us-ft"}


def _hear_witnesses(evidence: Evidence, place: Place | None) -> list[Claim]:
    claims = [claim for witness in WITNESSES for claim in witness(evidence, place or _NOWHERE)]
    if place is None:
        return [claim for claim in claims if claim.strength is Strength.HINT]
    recorded = {claim.aspect for claim in claims if claim.strength is Strength.RECORD}
    if Aspect.MIXTURE in recorded:  # then nothing else is true of all rows
        claims = [claim for claim in claims if claim.aspect not in PARTS_OF_A_REFERENCE]
    heard = [claim for claim in claims if claim.proves or claim.aspect not in recorded]
    return sorted(heard, key=lambda claim: claim.strength, reverse=True)


def _agrees(claim: Claim, account: Account) -> bool:
    if claim.aspect is Aspect.GEOID:
        if NO_GEOID in (claim.value, account.geoid):
            return bool(claim.value == account.geoid)
        if claim.value == SOME_GEOID:
            return True
        is_same = is_same_grid if claim.strength is Strength.RECORD else is_same_system
        return is_same(claim.value, account.geoid)
    if claim.aspect is Aspect.FRAME:
        return bool(account.geoid) or is_same_frame(claim.value, account.frame)
    if claim.aspect is Aspect.ELLIPSOID:
        if account.geoid or account.ellipsoid is None:  # heights above a geoid depend on none
            return True
        return is_same_surface(claim.value.ellipsoid, account.ellipsoid)
    if claim.aspect is Aspect.TIDE:
        return account.tide in ("", claim.value)
    if claim.aspect is Aspect.UNIT:
        return is_same_unit(claim.value, account.unit)
    # Depths, differences, mixed rows, flawed values and a stale record are always in doubt.
    return False
