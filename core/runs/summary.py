"""Saying what a run did."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from qgis.core import QgsProcessingFeedback

from ..geodesy.method_errors import TOLERABLE_ERROR
from ..host.errors import RunError
from ..host.wording import Findings, counted, length, tr
from .plan import Plan
from .tally import Tally


def tell(findings: Findings, log: QgsProcessingFeedback) -> None:
    for note in findings.notes:
        log.pushInfo(note)
    for warning in findings.warnings:
        log.pushWarning(warning)


class Report(NamedTuple):
    """What the rows showed. ``suspicions`` are the mistakes that their values suggest."""

    plan: Plan
    tally: Tally
    suspicions: list[str]
    missing_z: float

    def write(self, log: QgsProcessingFeedback, is_sample: bool) -> None:
        """If some rows were invalid and none converted, fail instead.

        The rows beyond a sample may be good ones, so there that is no failure.
        """
        tally = self.tally
        problems = [*self.suspicions, *tally.causes()]
        if tally.invalid and not tally.converted and not is_sample:
            raise RunError(" ".join([tr("No row could be converted."), *problems]))
        afterword = self.plan.story.afterword()
        emptiness = () if afterword.warnings else self._emptiness()
        for warning in (*problems, *emptiness, *self._losses()):
            log.pushWarning(warning)
        tell(afterword, log)
        if tally.converted:
            self._write_method_error(log)

    def _emptiness(self) -> Iterator[str]:
        tally = self.tally
        is_explained = bool(self.plan.reading.subject.references)  # by the granules' own report
        if not tally.total and not is_explained:
            yield tr("The input has no features, or none is selected, so the output is empty.")
        elif tally.missing == tally.total > 0:
            yield tr(
                "Every row has a missing value, so all results are NULL. Check the fields and "
                "[NODATA]."
            )

    def _losses(self) -> Iterator[str]:
        tally = self.tally
        if tally.lost_geometries:
            yield tr(
                "The output has no geometry for {0}, since a missing or invalid coordinate has no "
                "place in its CRS."
            ).format(counted(tally.lost_geometries, "feature"))
        if tally.lost_z:
            yield tr(
                "In {0} a Z could not be converted. It is written as {1:.8g}, so that it cannot "
                "pass for a height."
            ).format(counted(tally.lost_z, "feature"), self.missing_z)
        if tally.blanked:
            yield tr(
                "In {0} that could not be converted, [REPLACE] has also set a good value to NULL, "
                "so that no field mixes two ellipsoids. To keep it, append instead."
            ).format(counted(tally.blanked, "row"))

    def _write_method_error(self, log: QgsProcessingFeedback) -> None:
        found = self.plan.operation.worst_error(self.tally.heights)
        if found is None:
            return
        method, worst = found
        errors = tr("{0} in latitude, on the ground").format(length(worst.ground))
        if worst.height:
            errors = tr("{0} in height and {1}").format(length(worst.height, 4), errors)
        text = tr("At these heights the {0} method errs by at most {1}.").format(method, errors)
        if max(worst) > TOLERABLE_ERROR:
            log.pushWarning(tr("{0} That is more than 0.1 mm: set [METHOD=exact].").format(text))
        else:
            log.pushInfo(text)
