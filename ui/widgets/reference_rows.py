"""The three rows that give one reference: its mission or ellipsoid, tide system and geoid."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ...core.conversions.option_kinds import Option
from ...core.conversions.reference_options import End
from ...core.host.wording import tr
from ...core.references.geoids.models import Model
from ...core.references.reference import Place
from ...core.references.suggestions import Offer, offer_for
from ...core.references.witnessing.evidence import Evidence
from .editors import tide_of


class ReferenceRows:
    """``editor`` gives the form's editor for each of the ``end``'s options."""

    def __init__(self, end: End, editor: Callable[[Option], Any]) -> None:
        self.end = end
        self.ellipsoid = editor(end.ellipsoid)
        self.tide = editor(end.tide)
        self.geoid = editor(end.geoid)
        self._filled = Offer()
        self._offered = Offer()
        self._place: Place | None = None
        self.ellipsoid.changed.connect(self._release_tide)

    @property
    def is_begun(self) -> bool:
        return bool(self.ellipsoid.value()) or self._has_geoid

    def start(self, evidence: Evidence, place: Place | None) -> None:
        """For another input. The rows show what was chosen for it before, if anything."""
        for editor in (self.ellipsoid, self.geoid):
            if editor.value():
                editor.set_value(editor.value(), tr("As before for this input."))
        self._place, self._offered = place, offer_for(evidence, place)
        chosen_tide = self.tide.value()
        adds_a_tide = not self._offered.tide and self._shows(
            self._offered._replace(tide=chosen_tide)
        )
        # A proof goes before what was chosen, which an update of the layer may have outdated.
        if self._offered.is_binding or self._shows(Offer()) or self._shows(self._offered):
            self._fill(self._offered)
        if adds_a_tide:
            self.tide.set_value(chosen_tide)

    def follow(self, evidence: Evidence, place: Place | None) -> None:
        """For other heights of the same input. Only a new proof changes what is on screen."""
        offer = offer_for(evidence, place)
        is_other = place != self._place
        is_news = is_other or offer != self._offered
        self._place, self._offered = place, offer
        if (offer.is_binding and is_news) or self._shows(Offer()) or self._shows(offer):
            self._fill(offer)
        elif is_other and self._shows(self._filled):
            self._fill(self._filled._replace(reason=tr("Kept from before: check it.")))

    def forget(self) -> None:
        """What the rows show from now on was not filled in by them."""
        self._filled = Offer()

    def suggest(self, offer: Offer) -> None:
        """A target, which the user is free to change."""
        if offer.geoid:
            self.geoid.set_value(offer.geoid, offer.reason)
        elif offer.ellipsoid:
            self.ellipsoid.set_value(offer.ellipsoid, offer.reason)
        if offer.tide:
            self.tide.set_value(offer.tide)

    def swap_with(self, other: ReferenceRows) -> None:
        for own, theirs in zip(self._editors, other._editors):
            old, new = own.value(), theirs.value()
            own.set_value(new)
            theirs.set_value(old)

    def offer_grids(self, needed: Sequence[Model]) -> None:
        self.geoid.offer_grids(needed)

    def tide_matters(self, other: ReferenceRows) -> bool:
        """Whether the tide system is worth a row.

        It is if it is set. Else it is if no mission settles it, and a change of it may be wanted:
        to match the other reference's, or for a geoid.
        """
        if self.tide.value() != "auto":
            return True
        plays_a_part = any(each._has_geoid or each._has_tide for each in (self, other))
        return self.is_begun and plays_a_part and not self._has_tide

    @property
    def _editors(self) -> tuple[Any, ...]:
        return self.ellipsoid, self.tide, self.geoid

    @property
    def _has_geoid(self) -> bool:
        return self.geoid.value().lower() not in ("", "none")

    @property
    def _has_tide(self) -> bool:
        return self.tide.value() != "auto" or bool(tide_of(self.ellipsoid.value()))

    def _release_tide(self) -> None:
        """A tide system that was filled in must not overrule a mission that the user then names."""
        if self.tide.value() == self._filled.tide and tide_of(self.ellipsoid.value()):
            self.tide.set_value("auto")

    def _shows(self, offer: Offer) -> bool:
        return (
            self.ellipsoid.value() == offer.ellipsoid
            and self.tide.value() == (offer.tide or "auto")
            and self.geoid.value() == offer.geoid
        )

    def _fill(self, offer: Offer) -> None:
        self.ellipsoid.set_value(offer.ellipsoid, "" if offer.geoid else offer.reason)
        self.tide.set_value(offer.tide or "auto")
        self.geoid.set_value(offer.geoid, offer.reason if offer.geoid else "")
        self._filled = offer
