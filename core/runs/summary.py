"""Saying what a run did."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsProcessingFeedback

from ..conversions.options import LINEAR_ECCENTRICITY
from ..conversions.systems import CHANGE_ELLIPSOID
from ..geodesy import Ellipsoid
from ..host.errors import RunError
from ..host.wording import counted
from .plan import Plan
from .tally import Span, Tally

# The accuracy that comparing altimeters calls for (Smith 2022), in metres.
TOLERABLE_ERROR = 1e-4
_PREFIXES = ((1.0, "m"), (1e-3, "mm"), (1e-6, "µm"), (1e-9, "nm"), (1e-12, "pm"))


def unit_for(metres: float) -> tuple[float, str]:
    """The size and symbol of the unit that suits a length."""
    return next((each for each in _PREFIXES if abs(metres) >= each[0]), _PREFIXES[-1])


def length(metres: float, digits: int = 3) -> str:
    """A length in the unit that suits it."""
    size, unit = unit_for(metres)
    if abs(metres) >= 10**digits or not metres:
        return f"{metres:,.0f} m"
    return f"{metres / size:.{digits}g} {unit}"


def change_line(source: Ellipsoid, target: Ellipsoid, method: str, places: str) -> str:
    """How the line of a change of ellipsoid starts. ``history`` reads it back."""
    written = f"; heights written to {places}" if places else ""
    return f"Ellipsoid Tools: changed from {source} to {target}, method {method}{written}"


def shift_range(dh: Span) -> str:
    return f"; dh from {dh.low:.7g} to {dh.high:.7g} m" if dh.count else ""


def summary_line(plan: Plan, tally: Tally, names: list[str]) -> str:
    """The one line for the log and the history. ``names`` are the output's fields as written."""
    settings = plan.settings
    counts = f"{tally.converted} converted, {tally.missing} missing, {tally.invalid} invalid"
    if plan.conversion is CHANGE_ELLIPSOID:
        places = [f"'{names[target.index]}'" for target in plan.targets if target.result == 1]
        written = " and ".join([*places, *["Z"] * plan.reads_z])
        start = change_line(settings.ellipsoid, settings.target, settings.method, written)
        return f"{start}; {counts}{shift_range(tally.results[-1])}."
    parts = [f"{plan.conversion.id} on {settings.ellipsoid}"]
    if LINEAR_ECCENTRICITY in plan.conversion.options:
        parts.append(f"linear eccentricity {settings.linear_eccentricity:.15g} m")
    if settings.source_kind:
        parts.append(f"{settings.source_kind} to {settings.target_kind}")
    if settings.method:
        parts.append(f"method {settings.method}")
    return f"Ellipsoid Tools: {', '.join(parts)}; {counts}."


def report(
    plan: Plan, tally: Tally, suspicions: list[str], missing_z: float, log: QgsProcessingFeedback
) -> None:
    """Log what the rows showed. If some were invalid and none converted, fail instead."""
    if tally.invalid and not tally.converted:
        raise RunError(" ".join(["No row could be converted.", *suspicions, *tally.causes()]))
    for warning in (*suspicions, *tally.causes(), *_losses(tally, missing_z)):
        log.pushWarning(warning)
    if plan.conversion.worst_error and plan.settings.method != "exact" and tally.converted:
        heights = tally.inputs[plan.conversion.reads[-1]]
        worst = plan.conversion.worst_error(plan.settings, (heights.low, heights.high))
        in_height = f"{length(worst.height, 4)} in height and " * bool(worst.height)
        text = (
            f"At these heights the {plan.settings.method} method errs by at most "
            f"{in_height}{length(worst.ground)} in latitude, on the ground."
        )
        if max(worst) > TOLERABLE_ERROR:
            log.pushWarning(f"{text} That is more than 0.1 mm: use METHOD=exact.")
        else:
            log.pushInfo(text)


def _losses(tally: Tally, missing_z: float) -> Iterator[str]:
    if not tally.total:
        yield "The input has no features, or none is selected, so the output is empty."
    elif tally.missing == tally.total:
        yield "Every row has a missing value, so all results are NULL. Check the fields and NODATA."
    if tally.lost_geometries:
        yield (
            f"The output has no geometry for {counted(tally.lost_geometries, 'feature')}, since a "
            "missing or invalid coordinate has no place in its CRS."
        )
    if tally.lost_z:
        yield (
            f"In {counted(tally.lost_z, 'feature')} a Z could not be converted. It is written as "
            f"{missing_z:.8g}, so that it cannot pass for a height."
        )
    if tally.blanked:
        yield (
            f"In {counted(tally.blanked, 'row')} that could not be converted, REPLACE has also set "
            "a good value to NULL, so that no field mixes two ellipsoids. To keep it, append "
            "instead."
        )
