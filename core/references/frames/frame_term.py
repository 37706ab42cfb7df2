"""Deciding whether a change has a frame term, and saying what was decided."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...host.wording import Findings, length, named, tr
from ...values.positions import DataPositions, Position
from ..account import Account
from ..reference import GLOBAL
from ..sides import Side
from ..witnessing.claims import Aspect
from .catalogue import HUB, Frame, depends_on_the_plate, find_frame, stand_in, us_realisations
from .ties import DEFAULT_EPOCH, Tie, tie_to

# Metres by which an unknown frame must matter before the user is asked.
_WORTH_ASKING = 0.05
# Degrees by which the data may lie outside a frame's area without a warning.
_NEAR_THE_AREA = 2
_ON_ONE_PLATE = ("NAD83(2011)", "NAD83(PA11)", "NAD83(MA11)")


class Tied(NamedTuple):
    """The two sides, each with its tie to ITRF2014 if a frame term is applied."""

    source: Side
    target: Side


class FrameTerm:
    """``position`` is one of the data's, if they have any."""

    def __init__(self, account: Account, position: Position | None, findings: Findings) -> None:
        self._account = account
        self._position = position
        self._findings = findings
        self._epoch = DEFAULT_EPOCH if account.epoch is None else account.epoch

    def tie(self, source: Side, target: Side) -> Tied:
        old, new = source.reference.frame, target.reference.frame
        if not (old and new):
            return self._with_an_unknown_frame(source, target)
        names = [self._realisation(old), self._realisation(new)]
        if len(set(names)) == 1:
            return Tied(source, target)
        ties = {name: self._tie_to(name) for name in names if name != HUB}
        if untied := [name for name, tie in ties.items() if tie is None]:
            self._findings.warn(
                tr(
                    "No frame term is applied between {0} and {1}, since PROJ knows no tie to "
                    "{2} here, or lacks the grid for it. The heights may be off by decimetres "
                    "or more."
                ).format(_in_words(old), _in_words(new), " or ".join(untied))
            )
            return Tied(source, target if target.geoid else _in_frame(target, old))
        old_tie, new_tie = map(ties.get, names)
        self._tell_of_the_term(old, new, old_tie, new_tie)
        if self._position is not None:
            for tie in filter(None, (old_tie, new_tie)):
                self._findings.warn(*_area_warnings(tie.frame, self._position))
        return Tied(source._replace(tie=old_tie), target._replace(tie=new_tie, epoch=self._epoch))

    def _with_an_unknown_frame(self, source: Side, target: Side) -> Tied:
        """No term is applied, and the result counts as in the known side's frame."""
        old, new = source.reference.frame, target.reference.frame
        unknown = target if old else source
        known = old or new
        if known and unknown.geoid:
            self._findings.warn(
                tr(
                    "{0} does not say which frame it is in, so no frame term is applied. A "
                    "national grid expects heights in its own datum, which may differ from {1} by "
                    "a metre or two. Name its frame in [GEOID_ELLIPSOID]."
                ).format(unknown.geoid.path.name, _in_words(known))
            )
        elif known and stand_in(known, self._position) != HUB:
            self._ask_for_the_frame(unknown, known, is_source=unknown is source)
        return Tied(source, target if target.geoid else _in_frame(target, known))

    def _ask_for_the_frame(self, bare: Side, national: str, is_source: bool) -> None:
        tie = self._tie_to(stand_in(national, self._position))
        parameter = "SOURCE_ELLIPSOID" if is_source else "TARGET_ELLIPSOID"
        ellipsoid = bare.reference.ellipsoid.name
        assumed = tr(
            "{0} is an ellipsoid and does not tell the frame. Unless you name one, the heights "
            "count as in {1}."
        )
        assumed = assumed.format(ellipsoid, national)
        if tie is None:
            self._findings.note(assumed)
            return
        size = float(abs(tie.offset(*self._position, 0.0))) if self._position else None
        if size is not None and size <= _WORTH_ASKING:
            self._findings.note(assumed)
            return
        self._findings.ask(
            tr(
                "{0} In the satellites' frame they would differ by {1}. If {2} is meant, set {3}. "
                "If the satellites' frame is meant, name the mission, or set {4}."
            ).format(
                assumed,
                tr("up to 2 m") if size is None else f"{size:.2f} m",
                national,
                named(parameter, national),
                named(parameter, HUB),
            )
        )

    def _realisation(self, name: str) -> str:
        realisation = stand_in(name, self._position)
        if name != GLOBAL and find_frame(name) != find_frame(realisation):
            note = tr("For the frame {0}, {1} stands in, since PROJ can convert that one.")
            self._findings.note(note.format(name, realisation))
        return realisation

    def _tie_to(self, name: str) -> Tie | None:
        return tie_to(name, self._epoch, self._position)

    def _tell_of_the_term(
        self, old: str, new: str, old_tie: Tie | None, new_tie: Tie | None
    ) -> None:
        if self._account.stated.epoch is not None:
            reason = tr("as was asked")
        elif claim := self._account.best(Aspect.EPOCH):
            reason = tr("which {0} gives").format(claim.witness)
        else:
            reason = tr("since [EPOCH] is empty")
        self._findings.note(
            tr("The frame changes from {0} to {1}, at the epoch {2}, {3}.").format(
                _in_words(old), _in_words(new), self._epoch, reason
            )
        )
        if self._position is None:
            return
        before, after = (tie.movement(*self._position) if tie else 0 for tie in (old_tie, new_tie))
        self._findings.note(
            tr(
                "Only heights are changed. Positions in the two frames differ by {0} here: to "
                "move them, use 'Reproject layer'."
            ).format(length(float(np.hypot(*np.subtract(after, before)))))
        )


def likely_frame_warnings(account: Account, positions: DataPositions) -> Iterator[str]:
    """About heights on a bare ellipsoid that are compared with heights in the satellites' frame."""
    hint = account.best(Aspect.FRAME)
    if account.frame or account.geoid or hint is None:
        return
    position = positions.position()
    realisation = stand_in(hint.value, position)
    if position is None or realisation == HUB:
        return
    tie = tie_to(realisation, account.epoch or DEFAULT_EPOCH, position)
    if tie and (size := abs(tie.offset(*position, 0.0))) > _WORTH_ASKING:
        yield tr(
            "An ellipsoid does not tell the frame, so the heights are taken to be in the "
            "satellites' frame. But their positions are in {0}, where heights differ by {1:.2f} m. "
            "If the heights are in {0} too, set {2}. If they are a satellite's, name its mission."
        ).format(hint.value, float(size), named("SOURCE_ELLIPSOID", hint.value))


def plate_warnings(frames: Iterable[str], positions: DataPositions) -> Iterator[str]:
    """One realisation stands in for a whole run."""
    if not any(map(depends_on_the_plate, frames)):
        return
    found = us_realisations(positions.census.lon, positions.census.lat)
    if len(found) > 1:
        yield tr(
            "The data lie on several plates of the Earth's crust, each with its own version "
            "of NAD83 ({0}), but one version is used for all. Some heights will be a "
            "decimetre off. Convert each region in a run of its own."
        ).format(", ".join(sorted(found)))


def _area_warnings(frame: Frame, position: Position) -> Iterator[str]:
    """PROJ applies a frame's tie anywhere on Earth, however far from where it means anything."""
    distances = [box.degrees_from(*position) for box in frame.boxes]
    if distances and min(distances) > _NEAR_THE_AREA:
        yield tr(
            "The data lie near longitude {0:.1f}°, latitude {1:.1f}°, outside the area for which "
            "the frame {2} is meant. The frame term may be wrong by metres there. Check the "
            "frame's name, and that longitude and latitude are not swapped."
        ).format(*position, frame.name)
    elif frame.name in _ON_ONE_PLATE and (local := stand_in("NAD83", position)) != frame.name:
        yield tr(
            "The data lie on a plate of the Earth's crust for which {0} is meant, but the frame "
            "is {1}. Heights in the two differ by decimetres. Unless the heights are known to "
            "be in {1}, name {0}."
        ).format(local, frame.name)


def _in_frame(side: Side, frame: str) -> Side:
    return side._replace(reference=side.reference._replace(frame=frame))


def _in_words(frame: str) -> str:
    return tr("the satellites' frame ({0})").format(HUB) if frame == GLOBAL else frame
