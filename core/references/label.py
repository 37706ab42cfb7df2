"""How an output says what its heights are on: the record, the history, a band's unit and the CRS.

An output never claims more than is known, and never keeps a claim that has become false.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsLayerMetadata

from ..host.wording import tr
from ..values.units import LENGTH_UNITS, length_unit_named
from . import vertical_crs
from .account import Account, is_same_unit
from .frames.catalogue import find_frame, is_same_frame
from .geoids.height_systems import vertical_code_of
from .geoids.lookup import is_same_system
from .geoids.models import GLOBAL_MODELS
from .record import ELLIPSOIDAL, UNKNOWN, Entry, Record, with_record
from .reference import GLOBAL, Place, Reference, is_same_surface
from .witnessing.claims import DIFFERENCE, NO_GEOID, PARTS_OF_A_REFERENCE, SEA, Aspect
from .witnessing.evidence import Evidence


class CrsLabel(NamedTuple):
    """``with_heights`` is the WKT of the CRS with a height axis, if the output is to have one.

    It stands apart from ``crs``, since QGIS before 3.38 cannot hold every such CRS.
    """

    crs: QgsCoordinateReferenceSystem
    with_heights: str = ""
    note: str = ""
    is_new: bool = True


def entry_for_input(account: Account, reference: Reference) -> Entry | None:
    """What the record may say of heights that were read and left as they are."""
    recorded = account.recorded
    if recorded and recorded.state != UNKNOWN:
        return recorded
    if account.doubt(*PARTS_OF_A_REFERENCE) or not _are_heights(account):
        return recorded
    entry = recorded or Entry(reference)
    return entry._replace(
        reference=reference, state="whole", unit=_unit_if_known(account, account.unit)
    )


def entry_for_result(account: Account, made: Entry, unit: str) -> Entry | None:
    """What the record may say of heights that a conversion has ``made`` from the account's."""
    if made.state == ELLIPSOIDAL:
        return made
    if not _are_heights(account):
        return None
    geoid = account.doubt(Aspect.GEOID)
    # They may have been above a geoid, and the user has not said that they were not.
    is_unanswered = geoid and geoid.value != NO_GEOID and account.stated.geoid is None
    recorded = account.recorded
    surface = recorded.surface if recorded else ""
    return made._replace(
        state="doubtful" if is_unanswered else "whole",
        unit=_unit_if_known(account, unit),
        epoch=account.epoch if made.epoch is None else made.epoch,
        surface=made.surface or (SEA if account.best(Aspect.SURFACE) else surface),
        ocean_tide=recorded.ocean_tide if recorded else "",
        came_on=recorded.came_on or made.came_on if recorded else made.came_on,
        came_in=account.frame if recorded is None or recorded.came_in is None else recorded.came_in,
        ocean_tides=recorded.ocean_tides if recorded else (),
        products=recorded.products if recorded else (),
    )


def record_after(
    before: Record, kept: Mapping[Place, Place], written: Mapping[Place, Entry | None]
) -> Record:
    """``kept`` gives the output's place for each of the input's that it still has."""
    record = {kept[place]: _moved(entry, kept) for place, entry in before.items() if place in kept}
    for place, new_entry in written.items():
        record.pop(place, None)  # so that the newest heights come last
        if new_entry is not None:
            record[place] = new_entry
    return record


def after_run(metadata: QgsLayerMetadata, line: str, record: Record) -> QgsLayerMetadata:
    """A copy of the metadata with one more line of history, and this record."""
    copy = with_record(metadata, record)
    copy.addHistoryItem(line)
    return copy


def band_unit(account: Account, declared: str, unit: str) -> str:
    """The unit of a converted band, in the input's own spelling where that still holds."""
    # Any further words, as in "ft NAVD88", may have become false.
    named = length_unit_named(declared)
    if named and unit == account.unit and is_same_unit(named, unit):
        return declared
    return _unit_if_known(account, unit)


def crs_for(evidence: Evidence, entry: Entry | None, says_heights: bool) -> CrsLabel:
    """The CRS of an output whose Z or band has been converted to what the entry says."""
    system = evidence.system
    unchanged = CrsLabel(system.crs, is_new=False)
    if system.ellipsoid is None:
        return unchanged
    flat = system.horizontal_crs() if evidence.axis else system.crs
    if entry is None or not entry.is_whole:
        return CrsLabel(flat) if evidence.axis else unchanged
    if not says_heights:
        return CrsLabel(flat) if evidence.axis and not _describes(evidence, entry) else unchanged
    if wkt := _with_heights(flat, evidence, entry):
        return CrsLabel(flat, wkt)
    note = tr(
        "No CRS can describe both this layer's positions and its heights, which are on {0}, in "
        "{1}. The layer's record says what the heights are on, but other programs do not read it."
    ).format(entry.reference, entry.unit or tr("an unknown unit"))
    return CrsLabel(flat, note=note)


def lost_height_axis() -> str:
    """What to say where a CRS could describe the heights, but the output cannot hold that CRS."""
    return tr(
        "This output cannot hold a CRS with heights, so only the layer's record says what they "
        "are on. For other programs, write a GeoPackage."
    )


def _moved(entry: Entry, kept: Mapping[Place, Place]) -> Entry:
    """The entry with its latitudes in their new places, if the output still has them."""
    if entry.latitudes is None:
        return entry
    places = tuple(kept[place] for place in entry.latitudes.places if place in kept)
    return entry._replace(latitudes=entry.latitudes._replace(places=places) if places else None)


def _are_heights(account: Account) -> bool:
    kind = account.doubt(Aspect.KIND)
    return not account.doubt(Aspect.DIRECTION) and not (kind and kind.value == DIFFERENCE)


def _unit_if_known(account: Account, unit: str) -> str:
    """Metres that were assumed against a suggestion of feet are not known."""
    proof = account.proof(Aspect.UNIT)
    is_assumed = not (account.stated.unit or (proof and proof.value in LENGTH_UNITS))
    return "" if is_assumed and account.doubt(Aspect.UNIT) else unit


def _describes(evidence: Evidence, entry: Entry) -> bool:
    """Whether the input's height axis is still true of these heights."""
    axis = evidence.axis
    if axis is None or not entry.unit:
        return False
    if abs(axis.metres_a_unit / LENGTH_UNITS[entry.unit].in_base - 1) > 1e-5:
        return False
    if axis.name:
        system = _height_system(entry.reference)
        return bool(system and axis.code) and is_same_system(axis.code, system)
    return not axis.is_ellipsoidal or _is_on_own_datum(evidence, entry.reference, if_unknown=True)


def _is_on_own_datum(evidence: Evidence, reference: Reference, if_unknown: bool) -> bool:
    """Whether heights are above the CRS's ellipsoid, and in its frame."""
    own = evidence.system.ellipsoid
    if reference.geoid or own is None or not is_same_surface(own, reference.ellipsoid):
        return False
    own_frame = find_frame(evidence.system.geographic_name)
    if not reference.frame:
        return if_unknown or own_frame is None
    return is_same_frame(own_frame.name if own_frame else GLOBAL, reference.frame)


def _height_system(reference: Reference) -> str:
    """The name or the code of the vertical CRS of heights above a geoid, if there is one."""
    codes = {name: code for code, name in GLOBAL_MODELS.items()}
    return reference.system or codes.get(reference.geoid, "")


def _with_heights(flat: QgsCoordinateReferenceSystem, evidence: Evidence, entry: Entry) -> str:
    if not entry.unit:
        return ""
    if entry.reference.geoid:
        code = vertical_code_of(_height_system(entry.reference), LENGTH_UNITS[entry.unit].in_base)
        return vertical_crs.compound_wkt(flat, code) if code else ""
    if entry.unit == "m" and _is_on_own_datum(evidence, entry.reference, if_unknown=False):
        return vertical_crs.ellipsoidal_wkt(flat)
    return ""
