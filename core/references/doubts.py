"""An account in words: what was taken from whom, and each doubt with its remedy."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from ..host.errors import RunError
from ..host.wording import Findings, named, tr
from ..values.units import LENGTH_UNITS
from .account import Account
from .reference import GLOBAL, Reference, short_name
from .witnessing.claims import (
    ALTITUDE,
    NO_GEOID,
    PARTS_OF_A_REFERENCE,
    SOME_GEOID,
    Aspect,
    Claim,
    Strength,
)


def testimony(claim: Claim, account: Account) -> str:
    """Such as "The name 'wse' suggests that the heights in 'wse' are above the geoid"."""
    text = tr("{0} says that {1} {2}") if claim.proves else tr("{0} suggests that {1} {2}")
    names_place = account.place is None or str(account.place) in claim.witness
    subject = tr("the values") if names_place else tr("the heights in {0}").format(account.place)
    if claim.value == "partial":
        subject = tr("some of {0}").format(subject)
    return text.format(claim.witness[:1].upper() + claim.witness[1:], subject, claim.saying)


def notes(account: Account) -> list[str]:
    """What was decided for the user, and on what evidence."""
    stated = account.stated
    used = []
    if account.geoid and stated.geoid is None:
        used.append(account.proof(Aspect.GEOID))
    elif not account.geoid and stated.ellipsoid is None:
        used.append(account.proof(Aspect.ELLIPSOID))
    is_frame_stated = stated.ellipsoid is not None and bool(stated.ellipsoid.frame)
    if not (account.geoid or is_frame_stated) and account.frame != GLOBAL:
        used.append(account.proof(Aspect.FRAME))
    kind = account.best(Aspect.KIND)
    if kind and kind.value == ALTITUDE:  # which is a height like any other
        used.append(kind)
    found = [f"{testimony(claim, account)}." for claim in used if claim]
    found += unit_notes(account)
    if stated.fallback and not (stated.ellipsoid or account.proof(Aspect.ELLIPSOID)):
        found.append(
            tr(
                "{0} is empty, so {1} is used. It is the ellipsoid of the layer's CRS, or "
                "WGS84 if there is no CRS."
            ).format(named(stated.parameters.ellipsoid), stated.fallback.name)
        )
    return found


def tell_of(account: Account, findings: Findings, *only: Aspect) -> None:
    """Add all that there is to say of one side of a difference, or only these aspects."""
    concerning = partial(about_side, account)
    findings.note(*map(concerning, unit_notes(account) if only else notes(account)))
    for aspect in only or (None,):
        findings.warn(*map(concerning, warnings(account, aspect)))


def about_side(account: Account, message: str) -> str:
    subject = account.stated.parameters.subject
    return tr("This concerns {0}. {1}").format(subject, message) if subject else message


def unit_notes(account: Account) -> list[str]:
    proof = account.proof(Aspect.UNIT)
    if proof is None or account.stated.unit or account.unit == "m":
        return []
    return [f"{testimony(proof, account)}."]


def refuse_depths(account: Account) -> None:
    """No setting makes heights of them, and a result would no longer say that they are depths."""
    if depths := account.proof(Aspect.DIRECTION):
        raise RunError(warning(depths, account))


def warnings(account: Account, only: Aspect | None = None) -> Iterator[str]:
    """A sentence for each doubt. A witness that disputes a whole reference is quoted once."""
    quoted = set()
    for claim in account.doubts:
        if only not in (None, claim.aspect) or claim.value == ALTITUDE:
            continue
        topic = PARTS_OF_A_REFERENCE if claim.aspect in PARTS_OF_A_REFERENCE else claim.aspect
        if (claim.witness, topic) not in quoted:
            quoted.add((claim.witness, topic))
            yield warning(claim, account)


def warning(claim: Claim, account: Account) -> str:
    said = testimony(claim, account)
    if claim.aspect is Aspect.UNIT:
        text = tr("{0}, but they are read in {1}. {2}")
        return text.format(said, account.unit, _unit_remedy(claim, account))
    if claim.aspect in PARTS_OF_A_REFERENCE:
        text = tr("{0}, but they are taken as {1}. {2}")
        return text.format(said, _taken_as(account), _reference_remedy(claim, account))
    if claim.aspect is Aspect.STALENESS:
        parameters = account.stated.parameters
        return tr(
            "{0}, and that is followed. But {1}, so they may be other heights now. Say what they "
            "are on in {2} or {3}."
        ).format(said, claim.value, named(parameters.ellipsoid), named(parameters.geoid))
    if claim.value == "doubtful":
        return tr(
            "{0}. Convert the first heights again with 'Change height reference', and set "
            "[SOURCE_GEOID] to their geoid or to none."
        ).format(said)
    if claim.aspect is Aspect.MIXTURE:
        return tr(
            "{0}. All rows are taken as {1}. Check that they are, since converting twice "
            "doubles the change."
        ).format(said, _taken_as(account))
    if claim.aspect is Aspect.DIRECTION:
        return tr(
            "{0}, and not heights. Change their sign in a copy that does not call them depths, "
            "and convert that."
        ).format(said)
    if claim.aspect is Aspect.KIND:
        return tr(
            "{0}. A difference is the same on every ellipsoid, and must not be converted. Add it "
            "to the surface that it counts from, such as the mean sea surface, and convert the sum."
        ).format(said)
    return f"{said}. {claim.value}"


def _taken_as(account: Account) -> str:
    if account.geoid:
        surface = tr("above {0}").format(short_name(account.geoid))
        return f"{surface}, {account.tide}" if account.tide else surface
    if account.ellipsoid is None:
        return tr("above the ellipsoid")
    return tr("on {0}").format(Reference(account.ellipsoid, account.tide, frame=account.frame))


def _unit_remedy(claim: Claim, account: Account) -> str:
    if claim.value in LENGTH_UNITS:
        return tr("If they are in {0}, set {1}.").format(
            claim.value, named(account.stated.parameters.unit, claim.value)
        )
    return tr("Convert them to metres first.")


def _reference_remedy(claim: Claim, account: Account) -> str:
    if claim.aspect is not Aspect.GEOID:
        return tr("Check {0}: converting twice, or the wrong way, doubles the change.").format(
            named(account.stated.parameters.ellipsoid)
        )
    if not account.stated.takes_geoid:
        return tr(
            "The geoid lies up to 100 m from the ellipsoid. Put them on the ellipsoid first, with "
            "'Change height reference' (changeheightreference)."
        )
    geoid = account.stated.parameters.geoid
    if claim.value == NO_GEOID:
        return tr("If they are above the ellipsoid, set {0}.").format(named(geoid, "none"))
    if claim.value == SOME_GEOID:
        remedy = tr("If they are above a geoid, name it in {0}. It matters by up to 100 m.")
        return remedy.format(named(geoid))
    if claim.strength is Strength.RECORD:
        return tr("To follow the record, leave {0} empty.").format(named(geoid))
    return tr("If they are above that geoid, set {0}.").format(named(geoid, claim.value))
