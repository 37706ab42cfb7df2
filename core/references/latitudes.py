"""Which latitudes go with some heights. A latitude belongs to an ellipsoid, as a height does."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from ..geodesy import Ellipsoid, ellipsoid_shift
from ..geodesy.elementwise import Numbers
from ..host.ellipsoids import different_bodies, field_suffix
from ..host.wording import tr
from .record import Latitudes
from .reference import Place
from .witnessing import names
from .witnessing.evidence import Evidence

# Metres by which a point may move without a word.
SAME_POINT = 1e-3


class LatitudesOn(NamedTuple):
    """The ellipsoid of some latitudes, and who says so."""

    ellipsoid: Ellipsoid
    witness: str


def partner_of(evidence: Evidence, heights: Place | None) -> Place | None:
    """Where the latitudes are that were written with these heights, by the layer's record.

    Releases up to 0.3 did not record that, so there the fields' names count.
    """
    entry = evidence.record.get(heights) if heights else None
    if entry is None or not entry.is_whole:
        return None
    if entry.latitudes is None:
        return None if entry.came_on else partner_by_name(evidence, heights)
    there = (p for p in entry.latitudes.places if not p.is_field or p.name in evidence.field_names)
    return next(there, None)


def partner_by_name(evidence: Evidence, heights: Place | None) -> Place | None:
    """Such as lat_wgs84 beside h_wgs84. Most of QGIS's tools drop the record, but keep names."""
    ellipsoid = names.ellipsoid_in(heights.name) if heights and heights.is_field else None
    if heights is None or ellipsoid is None:
        return None
    suffix = field_suffix(ellipsoid)
    found = re.fullmatch(rf"(.*)h_{suffix}(?:_free|_zero|_mean)?(_\d+)?", heights.name)
    name = f"{found[1]}lat_{suffix}{found[2] or ''}" if found else ""
    return Place("field", name) if name in evidence.field_names else None


def written_to(evidence: Evidence, place: Place) -> Latitudes | None:
    """What the record says of latitudes that the plugin has written there."""
    recorded = (entry.latitudes for entry in reversed(list(evidence.record.values())))
    return next((each for each in recorded if each and place in each.places), None)


def ellipsoid_of(evidence: Evidence, place: Place, heights: Place | None) -> LatitudesOn | None:
    """That of the latitudes in a place, if anything tells. They are read with these heights."""
    by_record = tr("The layer's record")
    if written := written_to(evidence, place):
        return LatitudesOn(written.ellipsoid, by_record)
    if named := names.ellipsoid_in(place.name):
        return LatitudesOn(named, tr("The name {0}").format(place))
    entry = evidence.record.get(heights) if heights else None
    if heights is None or entry is None:
        return None
    came_on = entry.came_on
    # An older record begins with the heights from which the others were made.
    if came_on is None and heights.name == names.newest_result(evidence.field_names):
        came_on = next(iter(evidence.record.values())).reference.ellipsoid
    return LatitudesOn(came_on, by_record) if came_on else None


def displacement(first: Ellipsoid, second: Ellipsoid, lat: Numbers = 45) -> float:
    """The most metres by which points move if latitudes on one ellipsoid are read on the other."""
    if first == second or different_bodies(first, second):
        return 0.0
    dlat = np.abs(ellipsoid_shift(lat, 0, first, second).dlat)
    return float(np.radians(np.max(np.nan_to_num(dlat), initial=0))) * second.a
