"""What a dialog may fill in from an account, and what it must still ask."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from ..geodesy import Ellipsoid
from ..geodesy.catalogue import ELLIPSOIDS, WGS84
from ..host.wording import LABELS, tr
from ..values import field_names
from ..values.quantity import Quantity
from . import latitudes
from .account import Account, Stated, account_of
from .doubts import testimony, warning
from .frames.catalogue import find_frame
from .geoids.lookup import meaning_of
from .geoids.models import GLOBAL_MODELS
from .record import heights_in
from .reference import Place, Reference, Z
from .witnessing import names
from .witnessing.claims import DIFFERENCE, FROM_A_DEM, SOME_GEOID, Aspect, Claim
from .witnessing.evidence import Evidence


class Offer(NamedTuple):
    """The parts of a reference as a user would give them, and why."""

    reason: str = ""
    ellipsoid: str = ""
    tide: str = ""
    geoid: str = ""
    is_proved: bool = False
    # Whether it is empty because the record is out of date, so that the user must be asked anew.
    is_withdrawn: bool = False

    @property
    def is_binding(self) -> bool:
        """Whether it goes before what was chosen earlier."""
        return self.is_proved or self.is_withdrawn


def recorded_place(evidence: Evidence, has_z: bool) -> Place | None:
    """The newest heights on one reference; else Z; else any that the record knows."""
    there = [
        place
        for place in heights_in(evidence.record)
        if (place.is_field or (has_z and place == Z))
        and evidence.record[place].surface not in (DIFFERENCE, FROM_A_DEM)
    ]
    whole = [place for place in there if evidence.record[place].is_whole]
    return next(reversed(whole or ([Z] if has_z else there)), None)


def z_or_recorded_place(evidence: Evidence, has_z: bool) -> Place | None:
    return Z if has_z else recorded_place(evidence, has_z)


def likeliest_place(
    evidence: Evidence, height: Quantity, fields: Collection[str], has_z: bool
) -> Place | None:
    """The record's newest heights on one reference; else a surface's, by their name; else Z."""
    place = recorded_place(evidence, has_z)
    recorded = evidence.record.get(place) if place else None
    if place and recorded and recorded.is_whole and (place.name in fields or not place.is_field):
        return place
    candidates = [name for name in fields if not re.fullmatch(r"(.*_)?h_dem(_\d+)?", name)]
    # Most of QGIS's tools, such as Clip and Reproject, drop the record.
    result = Place("field", names.newest_result(candidates))
    if result.name and result not in evidence.record:
        return result
    while name := field_names.guess(height, candidates):
        if not _objection_to(evidence, name):
            return Place("field", name)
        candidates.remove(name)
    return Z if has_z else None


def question_about_place(evidence: Evidence, height: Quantity, fields: Collection[str]) -> str:
    """What to ask if the field that is named like a height was passed over."""
    name = field_names.guess(height, list(fields))
    objection = _objection_to(evidence, name) if name else ""
    if not objection:
        return ""
    return tr(
        "{0} Choose the field that holds the surface's heights. Over the sea, that is the sum of "
        "the anomaly and the mean sea surface, which 'Read altimetry granules' makes."
    ).format(objection)


def paired_latitudes(evidence: Evidence, heights: Place | None) -> str:
    """The field of the latitudes that were converted with these heights, if there is one."""
    partner = latitudes.partner_of(evidence, heights) or latitudes.partner_by_name(
        evidence, heights
    )
    return partner.name if partner else ""


def has_partner(evidence: Evidence, heights: Place | None) -> bool:
    """Whether a run that is given no latitudes reads a field of them."""
    partner = latitudes.partner_of(evidence, heights)
    return partner is not None and partner.is_field


def are_converted_latitudes(evidence: Evidence, field: str) -> bool:
    return latitudes.ellipsoid_of(evidence, Place("field", field), None) is not None


def go_together(evidence: Evidence, field: str, account: Account) -> bool:
    """Whether nothing says that the latitudes are on another ellipsoid than the heights."""
    own = latitudes.ellipsoid_of(evidence, Place("field", field), account.place)
    return own is None or not _differ(own.ellipsoid, account.ellipsoid or WGS84)


def moves_latitudes(account: Account, target: Stated) -> bool:
    """A geoid's grid counts as on WGS84, as nearly all are."""
    old = WGS84 if account.geoid else account.ellipsoid
    new = WGS84 if target.geoid else target.ellipsoid.ellipsoid if target.ellipsoid else None
    return old is not None and new is not None and _differ(old, new)


def offer_for(evidence: Evidence, place: Place | None) -> Offer:
    """What is proved or suggested of the heights' reference."""
    account = account_of(evidence, place, Stated())
    if account.proof(Aspect.DIRECTION):
        return Offer()
    if stale := account.best(Aspect.STALENESS):
        reason = tr("The layer's record may be out of date: {0}.").format(stale.value)
        return Offer(reason, is_withdrawn=True)
    if mixture := account.best(Aspect.MIXTURE):
        return Offer(f"{testimony(mixture, account)}.")
    geoid, ellipsoid, tide = map(account.best, (Aspect.GEOID, Aspect.ELLIPSOID, Aspect.TIDE))
    leading = geoid if geoid and geoid.value else ellipsoid
    if leading is None or leading.value == SOME_GEOID:
        return Offer()
    offer = Offer(reason_for(leading), is_proved=leading.proves)
    if leading is geoid:
        offer = offer._replace(geoid=leading.value)
    if ellipsoid and ellipsoid.witness == leading.witness:
        offer = offer._replace(
            ellipsoid=ellipsoid.value.text or _as_typed(ellipsoid.value.ellipsoid)
        )
    frame = account.best(Aspect.FRAME)
    if frame and frame.witness == leading.witness and _names_whole(frame.value, ellipsoid, tide):
        offer = offer._replace(ellipsoid=frame.value)
    if tide and tide.witness == leading.witness:
        offer = offer._replace(tide=tide.value)
    return offer


def reason_for(claim: Claim) -> str:
    return tr("From {0}.").format(claim.witness.rstrip(","))


def names_its_unit(evidence: Evidence, place: Place | None) -> bool:
    """Whether a unit chosen for these heights was an answer about them alone."""
    if place is None or not place.is_field:
        return False
    return place in evidence.declared.units or bool(field_names.unit_in(place.name))


def about_unit(claim: Claim) -> str:
    """What to show beside the choice of unit."""
    if claim.proves:
        return tr("{0} With auto, they are read in {1}.").format(reason_for(claim), claim.value)
    return tr("{0} Probably {1}.").format(reason_for(claim), claim.value)


def question_about_reference(account: Account) -> str:
    """What the user has still to say of what the input is on, if anything."""
    if depths := account.proof(Aspect.DIRECTION):
        return warning(depths, account)
    stated = account.stated
    parameters = stated.parameters
    where = LABELS[parameters.ellipsoid] if parameters.subject else tr("From")
    if stale := account.best(Aspect.STALENESS):
        question = tr("{0}, but {1}. What are they on now? Choose “{2}”.")
        return question.format(testimony(stale, account), stale.value, where)
    geoid = account.doubt(Aspect.GEOID)
    if geoid and geoid.value and stated.geoid is None and stated.takes_geoid:
        return tr(
            "{0}. Choose their geoid under “{1}”. If they are above the ellipsoid, choose “none” "
            "there."
        ).format(testimony(geoid, account), LABELS[parameters.geoid])
    if not (stated.ellipsoid or account.geoid):
        if stated.fallback:
            return tr("Which ellipsoid is meant? The input does not say, so choose “Ellipsoid”.")
        if parameters.subject:
            question = tr(
                "What are the heights of {0} on? It does not say, so choose “{1}” or “{2}”."
            )
            return question.format(parameters.subject, where, LABELS[parameters.geoid])
        return tr("What are these heights on? The input does not say, so choose “From”.")
    return ""


def question_about_unit(account: Account) -> str:
    unit = account.doubt(Aspect.UNIT)
    if unit and not (account.stated.unit or account.proof(Aspect.UNIT)):
        return tr("{0}. Choose their unit under “{1}”.").format(
            testimony(unit, account), LABELS[account.stated.parameters.unit]
        )
    return ""


def tide_for_target(evidence: Evidence, place: Place | None, geoid: str) -> Offer:
    """The tide system in which a sea surface above a geoid is the ocean's topography."""
    sea = account_of(evidence, place, Stated()).best(Aspect.SURFACE)
    is_national = any(model.code not in GLOBAL_MODELS for model in meaning_of(geoid).models)
    if sea is None or geoid.lower() in ("", "none") or is_national:
        return Offer()
    return Offer(
        tr("Suggested, since any other tide system would tilt a sea surface."), tide="mean-tide"
    )


def common_target(references: Sequence[Reference | None]) -> Offer:
    """A target to offer for granules, where they need one."""
    if len(set(references)) < 2:
        return Offer()
    is_free = any(each and each.tide == "tide-free" for each in references)
    reason = tr("Suggested, since the granules are on different references.")
    return Offer(reason, "ICESat-2" if is_free else "Sentinel-6")


def target_beside(
    references: Sequence[Reference | None], layer_name: str, layer: Evidence
) -> Offer | None:
    """The reference of a layer's newest heights, as a target for granules that are not on it.

    None if the layer has no such heights, and so says nothing.
    """
    for place, entry in reversed(list(layer.record.items())):
        if entry.is_whole and entry.surface not in (DIFFERENCE, FROM_A_DEM):
            if None in references or set(references) <= {entry.reference}:
                return Offer()
            reason = tr("Suggested, since the layer '{0}' is on this reference.").format(layer_name)
            return offer_for(layer, place)._replace(reason=reason, is_proved=False)
    return None


def _differ(first: Ellipsoid, second: Ellipsoid) -> bool:
    return latitudes.displacement(first, second) >= latitudes.SAME_POINT


def _names_whole(frame_name: str, ellipsoid: Claim | None, tide: Claim | None) -> bool:
    """Whether a frame's name gives just what is claimed. It stands for tide-free heights."""
    frame = find_frame(frame_name)
    is_own_ellipsoid = frame and ellipsoid and frame.ellipsoid == ellipsoid.value.ellipsoid
    return bool(is_own_ellipsoid) and tide is not None and tide.value == "tide-free"


def _objection_to(evidence: Evidence, name: str) -> str:
    """Why a field should not be taken, unasked, for the heights of a surface."""
    account = account_of(evidence, Place("field", name), Stated())
    claim = account.doubt(Aspect.KIND, Aspect.DIRECTION)
    return f"{testimony(claim, account)}." if claim else ""


def _as_typed(ellipsoid: Ellipsoid) -> str:
    if any(each == ellipsoid and each.name == ellipsoid.name for each in ELLIPSOIDS):
        return ellipsoid.name
    return f"a={ellipsoid.a:.15g} rf={ellipsoid.inverse_flattening:.15g}"
