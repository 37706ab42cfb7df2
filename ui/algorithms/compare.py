"""The algorithm ``compareellipsoids``."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFileDestination,
)

from ...core.conversions import options
from ...core.conversions.conversion import CHANGING_HEIGHTS
from ...core.host.wording import tr
from .base import Algorithm, Parameters

_FIGURES = {
    "DH_MIN": tr("Least change of height (m)"),
    "DH_MAX": tr("Greatest change of height (m)"),
    "DLAT_MAX": tr("Largest change of latitude (degrees)"),
    "DELTA_0": tr("Fourier coefficient δ₀ (m)"),
    "DELTA_1": tr("Fourier coefficient δ₁ (m)"),
    "DELTA_2": tr("Fourier coefficient δ₂ (m)"),
    "TAYLOR_ERROR": tr("Worst height error of taylor (m)"),
    "FOURIER_ERROR": tr("Worst height error of fourier (m)"),
    "NSIDC_ERROR": tr("Worst height error of nsidc (m)"),
}


class CompareEllipsoids(Algorithm):
    def __init__(self) -> None:
        super().__init__(
            "compareellipsoids",
            tr("Compare ellipsoids"),
            tr(
                "Writes a report on how heights and latitudes change between two reference "
                "ellipsoids, the smooth surfaces from which heights are measured. It has plots, "
                "the error of each approximate method and a formula for the Field Calculator."
            ),
            tr("report,plot,difference,fourier,taylor"),
            CHANGING_HEIGHTS,
            options.PAIR,
        )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        self.add_options()
        output = QgsProcessingParameterFileDestination(
            "OUTPUT", tr("Report"), tr("HTML files (*.html)")
        )
        self.add_described(output, tr("One HTML file that needs no other."))
        for name, label in _FIGURES.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        self.addOutput(QgsProcessingOutputString("FORMULA", tr("Field Calculator formula")))

    def carry_out(
        self, parameters: Parameters, context: QgsProcessingContext, log: QgsProcessingFeedback
    ) -> Parameters:
        from ...core.references.sides import frame_warnings, pair_warnings
        from ...core.sinks.staging import Staging
        from ..report import EllipsoidReport

        values = self.read_options(parameters, context)
        source, target = (values.required(option) for option in options.PAIR)
        pair = source.ellipsoid, target.ellipsoid
        warnings = [*pair_warnings(*pair), *frame_warnings(source.frame, target.frame)]
        for warning in warnings:
            log.pushWarning(warning)
        report = EllipsoidReport(*pair)
        output = self.parameterAsFileOutput(parameters, "OUTPUT", context)
        with Staging(Path(output).absolute(), log) as staging:
            staging.path.write_text(report.html(warnings), encoding="utf-8")
        log.pushInfo(report.sentence)
        errors = (report.errors[method].height for method in ("taylor", "fourier", "nsidc"))
        numbers = (*report.dh_range, report.largest_dlat, *report.coefficients[:3], *errors)
        return {"OUTPUT": output, "FORMULA": report.formula, **dict(zip(_FIGURES, numbers))}
