"""Deciding whether a change has a frame term, and saying what was decided."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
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


class Epoch(NamedTuple):
    """A decimal year, and the words that say where it comes from."""

    year: float
    reason: str

    @staticmethod
    def of(account: Account) -> Epoch | None:
        if account.stated.epoch is not None:
            return Epoch(account.stated.epoch, tr("as was asked"))
        claim = account.best(Aspect.EPOCH)
        return Epoch(claim.value, tr("which {0} gives").format(claim.witness)) if claim else None

    @staticmethod
    def default(account: Account) -> Epoch:
        if account.stated.parameters.has_grid_options:
            return Epoch(DEFAULT_EPOCH, tr("since [EPOCH] is empty"))
        return Epoch(DEFAULT_EPOCH, tr("since neither layer gives one"))


class FrameTerm:
    """``position`` is one of the data's, if they have any. Each side has one of the ``epochs``."""

    def __init__(
        self, position: Position | None, epochs: tuple[Epoch, Epoch], findings: Findings
    ) -> None:
        self._position = position
        self._epochs = epochs
        self._findings = findings

    def tie(self, source: Side, target: Side) -> Tied:
        old, new = source.reference.frame, target.reference.frame
        if not (old and new):
            return self._with_an_unknown_frame(source, target)
        names = [self._realisation(old), self._realisation(new)]
        years = [epoch.year for epoch in self._epochs]
        is_one_frame = names[0] == names[1]
        if is_one_frame and (names[0] == HUB or years[0] == years[1]):
            return Tied(source, target)
        old_tie, new_tie = (
            None if name == HUB else tie_to(name, year, self._position)
            for name, year in zip(names, years)
        )
        untied = [name for name, tie in zip(names, (old_tie, new_tie)) if name != HUB and not tie]
        if untied and is_one_frame:
            return Tied(source, target)
        if untied:
            self._findings.warn(
                tr(
                    "No frame term is applied between {0} and {1}, since PROJ knows no tie to "
                    "{2} here, or lacks the grid for it. The heights may be off by decimetres "
                    "or more."
                ).format(_in_words(old), _in_words(new), " or ".join(untied))
            )
            return Tied(source, target if target.geoid else _in_frame(target, old))
        used = [epoch for epoch, tie in zip(self._epochs, (old_tie, new_tie)) if tie]
        self._tell_of_the_term(old, new, used)
        if self._position is not None:
            self._tell_of_the_positions(self._position, old_tie, new_tie)
        return Tied(source._replace(tie=old_tie), target._replace(tie=new_tie, epoch=used[-1].year))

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
                    "a metre or two. Name its frame in {2}."
                ).format(
                    unknown.geoid.path.name,
                    _in_words(known),
                    unknown.parameters.of_grids("GEOID_ELLIPSOID"),
                )
            )
        elif known and stand_in(known, self._position) != HUB:
            self._ask_for_the_frame(unknown, known)
        return Tied(source, target if target.geoid else _in_frame(target, known))

    def _ask_for_the_frame(self, bare: Side, national: str) -> None:
        tie = tie_to(stand_in(national, self._position), self._epochs[0].year, self._position)
        parameter = bare.parameters.ellipsoid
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

    def _tell_of_the_term(self, old: str, new: str, epochs: Sequence[Epoch]) -> None:
        when = tr(", and ").join(
            tr("at the epoch {0}, {1}").format(*epoch) for epoch in dict.fromkeys(epochs)
        )
        note = tr("The frame changes from {0} to {1}, {2}.")
        self._findings.note(note.format(_in_words(old), _in_words(new), when))

    def _tell_of_the_positions(self, position: Position, old: Tie | None, new: Tie | None) -> None:
        before, after = (tie.movement(*position) if tie else 0 for tie in (old, new))
        self._findings.note(
            tr(
                "Only heights are changed. Positions in the two frames differ by {0} here: to "
                "move them, use 'Reproject layer'."
            ).format(length(float(np.hypot(*np.subtract(after, before)))))
        )
        for tie in filter(None, (old, new)):
            self._findings.warn(*_area_warnings(tie.frame, position))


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
        remedy = named(account.stated.parameters.ellipsoid, hint.value)
        yield tr(
            "An ellipsoid does not tell the frame, so the heights are taken to be in the "
            "satellites' frame. But their positions are in {0}, where heights differ by {1:.2f} m. "
            "If the heights are in {0} too, set {2}. If they are a satellite's, name its mission."
        ).format(hint.value, float(size), remedy)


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
