"""Bringing one side of a difference onto the other's reference."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ...geodesy import permanent_tide_shift
from ...host.errors import RunError
from ...host.wording import Findings, renamed, tr
from ...references.account import Account, Stated
from ...references.frames.frame_term import likely_frame_warnings
from ...references.planning import NO_TIDE_TERM, Planner
from ...references.record import KEPT, REMOVED
from ...references.reference import GLOBAL, Named
from ...references.sides import GridUse
from ...references.steps import Change
from ...values.positions import DataPositions


def change_between(
    moved: Account,
    fixed: Account,
    use: GridUse,
    positions: DataPositions,
    findings: Findings,
    parameters: Mapping[str, str],
) -> Change:
    """From the reference of the ``moved`` heights to that of the ``fixed`` ones.

    A change speaks of its source and its target. ``parameters`` gives the names to use instead.
    """
    has_both_tides = bool(moved.tide and fixed.tide)
    ellipsoid = None
    if fixed.ellipsoid and not fixed.geoid:
        ellipsoid = Named(fixed.ellipsoid, frame=fixed.frame)
    wanted = Stated(ellipsoid, fixed.tide if has_both_tides else "", fixed.geoid or None)
    source = replace(moved, tide=moved.tide if has_both_tides else "")
    if moved.epoch is None:
        source = replace(source, stated=source.stated._replace(epoch=fixed.epoch))
    own = Findings()
    try:
        change = Planner(use, positions, own).change(source, wanted)
    except RunError as error:
        raise RunError(renamed(str(error), parameters)) from None
    findings.note(*(renamed(note, parameters) for note in own.notes if note != NO_TIDE_TERM))
    findings.warn(*(renamed(warning, parameters) for warning in own.warnings))
    if change.source.reference.frame == GLOBAL:
        findings.warn(*likely_frame_warnings(fixed, positions))
    if not (moved.tide or fixed.tide):
        findings.note(
            tr("Neither side's tide system is known, so the two are taken to be in the same one.")
        )
    return change


def tide_size(positions: DataPositions) -> str:
    """By how much an unknown tide system may move a difference."""
    position = positions.position()
    if position is None:
        return tr("up to 12 cm")
    size = abs(float(permanent_tide_shift(position[1], "tide-free", "mean-tide")))
    return tr("{0:.1f} cm here").format(100 * size)


def ocean_tide_warnings(*accounts: Account) -> list[str]:
    found = {account.recorded.ocean_tide for account in accounts if account.recorded}
    if "mixed" not in found and not found >= {KEPT, REMOVED}:
        return []
    warning = tr(
        "Some of these heights keep the ocean tide, and others have it "
        "removed. Over the sea and on floating ice, their differences include the tide."
    )
    return [warning]
