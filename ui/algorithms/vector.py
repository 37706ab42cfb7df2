"""The algorithm that runs any vector conversion."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)

from ...core.conversions.conversion import Conversion
from ...core.conversions.quantities import HEIGHT, LATITUDE, LONGITUDE
from ...core.host.wording import tr
from .base import ConversionAlgorithm, Parameters, counts
from .parameters import evaluate


class _InputParameter(QgsProcessingParameterFeatureSource):
    """Also takes a file that QGIS cannot open by itself."""

    def checkValueIsAcceptable(self, value: object, context: object = None) -> bool:
        from .ends import names_file

        return names_file(value) or super().checkValueIsAcceptable(value, context)


class VectorAlgorithm(ConversionAlgorithm):
    def __init__(self, conversion: Conversion) -> None:
        super().__init__(conversion, conversion.table_options)

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        source = _InputParameter("INPUT", tr("Input layer"), [QgsProcessing.SourceType.TypeVector])
        self.add_described(
            source,
            tr(
                "A vector layer, a workbook, or a text file of any suffix with one point on each "
                "line."
            ),
        )
        for quantity in self.conversion.reads:
            field = QgsProcessingParameterField(
                quantity.parameter,
                quantity.field_label,
                parentLayerParameterName="INPUT",
                optional=bool(quantity.axis),
            )
            if quantity is HEIGHT and self.conversion.default_height:
                fallback = tr(
                    "Leave it empty to use the geometry's Z, or without Z the heights that this "
                    "plugin converted last."
                )
            elif quantity is HEIGHT:
                fallback = tr("Leave it empty to use the geometry's Z. Without Z, the height is 0.")
            elif quantity is LATITUDE and self.conversion.pairs_latitudes:
                fallback = tr(
                    "Leave it empty to use the latitudes that this plugin wrote with the heights, "
                    "or else the geometry."
                )
            else:
                fallback = tr("Leave it empty to use the geometry.") if quantity.axis else ""
            self.add_described(field, f"{quantity.help} {fallback}".strip())
        if LONGITUDE not in self.conversion.reads:
            self._add_longitude()
        self.add_options()
        output = QgsProcessingParameterFeatureSink("OUTPUT", tr("Converted"))
        self.add_described(output, tr("Every input feature, in order, with the results."))
        self.add_counts()

    def _add_longitude(self) -> None:
        label, flags = LONGITUDE.field_label, QgsProcessingParameterField.Flag
        field = QgsProcessingParameterField(
            LONGITUDE.parameter, label, parentLayerParameterName="INPUT", optional=True
        )
        is_needed = LONGITUDE in self.conversion.offers
        field.setFlags(field.flags() | (flags.FlagAdvanced if is_needed else flags.FlagHidden))
        self.add_described(
            field,
            tr(
                "It is needed only as the easting of a northing, and for making points. For points "
                "it is guessed by its name if this is empty."
            ),
        )

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        from ...core.runs.job import Job
        from .ends import locate_output, open_input

        fields = {
            quantity: str(name)
            for quantity in self.conversion.offers
            if (name := evaluate(quantity.parameter, parameters.get(quantity.parameter), context))
        }
        self._job = Job(self.conversion, self.read_options(parameters, context), fields)
        self._input, self._subset = open_input(parameters.get("INPUT"), context)
        self._output = locate_output(self, parameters, context)
        return True

    def carry_out(
        self, parameters: Parameters, context: QgsProcessingContext, log: QgsProcessingFeedback
    ) -> Parameters:
        from ...core.runs import loop
        from ...core.sources.inputs import opened
        from .ends import load_on_completion, open_output

        sink = open_output(*self._output, self, parameters, context)
        request = self._job.request(self._subset, sink.needs_features)
        with opened(self._input, request, log) as source:
            self.outcome = loop.run(self._job, source, sink, log, self.track_rows, self.most_rows)
        given = self._input.stem if isinstance(self._input, Path) else self._input.name
        load_on_completion(
            self.outcome.output,
            self.outcome.story.name_output(given),
            self,
            parameters,
            context,
        )
        return {"OUTPUT": self.outcome.output, **counts(self.outcome.tally)}
