"""Saying what a run did."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qgis.core import QgsProcessingFeedback

from ..conversions.operation import Operation
from ..conversions.quantities import HEIGHT
from ..geodesy.method_errors import TOLERABLE_ERROR
from ..host.errors import RunError
from ..host.wording import counted, length, tr
from ..references.record import Place
from .plan import Plan
from .tally import Tally


def summary_line(operation: Operation, tally: Tally, places: Sequence[Place]) -> str:
    """The one line for the log and the history. It is stored, and so is never translated."""
    counts = f"{tally.converted} converted, {tally.missing} missing, {tally.invalid} invalid"
    return (
        f"Ellipsoid Tools: {operation.heading(places)}; {counts}{operation.ending(tally.results)}."
    )


def report(
    plan: Plan,
    tally: Tally,
    suspicions: list[str],
    missing_z: float,
    log: QgsProcessingFeedback,
    is_sample: bool,
) -> None:
    """Log what the rows showed. If some were invalid and none converted, fail instead.

    The rows beyond a sample may be good ones, so there that is no failure.
    """
    if tally.invalid and not tally.converted and not is_sample:
        raise RunError(" ".join([tr("No row could be converted."), *suspicions, *tally.causes()]))
    for warning in (
        *suspicions,
        *tally.causes(),
        *_losses(tally, missing_z, bool(plan.given.references)),
    ):
        log.pushWarning(warning)
    heights = tally.inputs.get(HEIGHT)
    if heights and tally.converted and (found := plan.operation.worst_error(heights)):
        method, worst = found
        in_height = tr("{0} in height and ").format(length(worst.height, 4)) * bool(worst.height)
        text = tr(
            "At these heights the {0} method errs by at most {1}{2} in latitude, on the ground."
        ).format(method, in_height, length(worst.ground))
        if max(worst) > TOLERABLE_ERROR:
            log.pushWarning(tr("{0} That is more than 0.1 mm: set [METHOD=exact].").format(text))
        else:
            log.pushInfo(text)


def _losses(tally: Tally, missing_z: float, is_explained: bool) -> Iterator[str]:
    if not tally.total and not is_explained:
        yield tr("The input has no features, or none is selected, so the output is empty.")
    elif tally.missing == tally.total > 0:
        yield tr(
            "Every row has a missing value, so all results are NULL. Check the fields and [NODATA]."
        )
    if tally.lost_geometries:
        yield (
            tr(
                "The output has no geometry for {0}, since a missing or invalid coordinate has no "
                "place in its CRS."
            ).format(counted(tally.lost_geometries, "feature"))
        )
    if tally.lost_z:
        yield (
            tr(
                "In {0} a Z could not be converted. It is written as {1:.8g}, so that it cannot "
                "pass for a height."
            ).format(counted(tally.lost_z, "feature"), missing_z)
        )
    if tally.blanked:
        yield (
            tr(
                "In {0} that could not be converted, [REPLACE] has also set a good value to NULL, "
                "so that no field mixes two ellipsoids. To keep it, append instead."
            ).format(counted(tally.blanked, "row"))
        )
