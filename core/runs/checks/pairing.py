"""Latitudes that are read on another ellipsoid than their own, which moves the points."""

from __future__ import annotations

from collections.abc import Iterator

from ...geodesy.elementwise import Array
from ...host.wording import length, named, tr
from ...references import latitudes
from ..plan import Plan


class PairingCheck:
    """Watches the latitudes of a conversion whose results place the points."""

    def __init__(self, plan: Plan) -> None:
        reading = plan.reading
        self._reading = reading
        self._read_on = plan.operation.ellipsoid
        self._place = reading.latitude_place if plan.operation.places_points else None
        self._own = None
        if self._place:
            self._own = latitudes.ellipsoid_of(reading.evidence, self._place, reading.account.place)
        self._farthest = 0.0

    def watch(self, lat: Array) -> None:
        if self._own:
            moved = latitudes.displacement(self._own.ellipsoid, self._read_on, lat)
            self._farthest = max(self._farthest, moved)

    def warnings(self) -> Iterator[str]:
        evidence, heights = self._reading.evidence, self._reading.account.place
        partner = latitudes.partner_of(evidence, heights)
        partner = partner or latitudes.partner_by_name(evidence, heights)
        other = partner.name if partner and partner != self._place else ""
        if self._own and self._farthest >= latitudes.SAME_POINT:
            yield tr(
                "{0} says that the latitudes in {1} are on {2}, but they are read on {3}. That "
                "moves the points by up to {4}. {5}"
            ).format(
                self._own.witness,
                self._place,
                self._own.ellipsoid.name,
                self._read_on.name,
                length(self._farthest),
                self._remedy(other),
            )
        elif self._place and other and not self._own and heights not in evidence.record:
            yield tr(
                "By its name, '{0}' goes with {1}, but the latitudes are read from {2}. If those "
                "are the old ones, the points move: by up to 14 mm from TOPEX, and by far more "
                "from a classic ellipsoid. {3}"
            ).format(other, heights, self._place, self._remedy(other))

    def _remedy(self, partner: str) -> str:
        reading = self._reading
        if reading.reads_every_vertex:
            return tr("To move lines and polygons, use 'Change ellipsoid' with [MOVE_VERTICES].")
        if partner:
            return tr("Set {0}.").format(named("LATITUDE_FIELD", partner))
        return tr(
            "Choose latitudes and heights that are on one ellipsoid. 'Change height reference' "
            "gives both if [NEW_LATITUDE] is on."
        )
