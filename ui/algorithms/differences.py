"""The algorithms ``subtractdem`` and ``findcrossovers``."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBand,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterRasterLayer,
)

from ...core.conversions.conversion import COMPARING_HEIGHTS, Conversion
from ...core.conversions.differences import track_options as crossovers
from ...core.conversions.differences.dem_options import DEM
from ...core.conversions.differences.subtract_dem import SUBTRACT_DEM
from ...core.geodesy.elementwise import Array
from ...core.geodesy.statistics import robust_statistics
from ...core.host.errors import RunError
from ...core.host.wording import tr
from .base import Algorithm, Parameters
from .parameters import evaluate
from .styling import style_on_completion
from .vector import VectorAlgorithm


class Differences(NamedTuple):
    """A finished run. Its ``values`` are in the output's ``field``."""

    output: str
    name: str
    field: str
    values: Array

    def results(self) -> Parameters:
        number, median, nmad = robust_statistics(self.values)
        return {
            "OUTPUT": self.output,
            "COUNT": number,
            "MEDIAN": median if number else None,
            "NMAD": nmad if number else None,
        }


class SubtractDem(VectorAlgorithm):
    def __init__(self, conversion: Conversion = SUBTRACT_DEM) -> None:
        super().__init__(conversion)

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        super().initAlgorithm(configuration)
        _add_statistics(self)

    def add_options(self) -> None:
        self.add_described(QgsProcessingParameterRasterLayer(DEM.name, DEM.label), DEM.help)
        band = QgsProcessingParameterBand("BAND", tr("Band"), 1, DEM.name, optional=True)
        self.add_described(
            band, tr("The DEM's band that holds the heights. Leave it empty to use the first.")
        )
        super().add_options()

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        from ...core.sources.band import RasterSource

        layer = self.parameterAsRasterLayer(parameters, DEM.name, context)
        if layer is None:
            raise RunError(tr("[DEM] is no raster that QGIS can open. Check the path."))
        self._raster = RasterSource(layer, self.parameterAsInt(parameters, "BAND", context) or 1)
        super().prepareAlgorithm(parameters, context, feedback)
        if destination := self._output[0]:
            destination.refuse_to_replace(self._raster.storage)
        return True

    def carry_out(
        self, parameters: Parameters, context: QgsProcessingContext, log: QgsProcessingFeedback
    ) -> Parameters:
        from ...core.sources.dem import Dem

        dem = Dem(self._raster, log)
        self._job = self._job._replace(settings=self._job.settings.including(DEM, dem))
        counts = super().carry_out(parameters, context, log)
        run = self.outcome
        self.outcome = Differences(
            output=run.output,
            name=run.story.name_output(_name_of(self._input)),
            field=run.names[run.plan.layout.targets[-1].field],
            values=run.plan.operation.differences,
        )
        _style(self.outcome, context)
        return {**counts, **self.outcome.results()}


class FindCrossovers(Algorithm):
    def __init__(self) -> None:
        super().__init__(
            name=crossovers.CROSSOVERS_ID,
            title=crossovers.CROSSOVERS_TITLE,
            help_text=crossovers.CROSSOVERS_HELP,
            tags=crossovers.CROSSOVERS_TAGS,
            group=COMPARING_HEIGHTS,
            options=crossovers.CROSSOVER_OPTIONS,
        )
        self.outcome: Differences | None = None

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        points = QgsProcessing.SourceType.TypeVectorPoint
        about_height = tr(
            "Leave it empty to use the heights that this plugin converted last, or the "
            "geometry's Z if there are none."
        )
        first = QgsProcessingParameterFeatureSource("INPUT", tr("Input layer"), [points])
        self.add_described(first, tr("Points along tracks."))
        self._add_field("HEIGHT_FIELD", tr("Height field"), "INPUT", about_height)
        other = QgsProcessingParameterFeatureSource(
            "OTHER", tr("Other layer"), [points], optional=True
        )
        self.add_described(
            other,
            tr(
                "Leave it empty to cross the input's own tracks. With a second layer, only "
                "crossings between the two layers count. What the heights of each are on must then "
                "be in its record, or be named in the advanced parameters."
            ),
        )
        self._add_field("OTHER_HEIGHT_FIELD", tr("Other layer's height"), "OTHER", about_height)
        self._add_field(
            "TRACK_FIELDS",
            tr("Track fields"),
            "INPUT",
            tr(
                "The fields that tell tracks apart, in both layers. Leave it empty to use the "
                "fields granule and track. Without those, all points count as one track."
            ),
        )
        self._add_field(
            "TIME_FIELD",
            tr("Time field"),
            "INPUT",
            tr(
                "The field that puts the points of a track in order, in both layers. Leave it "
                "empty to use the field time, or the layer's own order if there is none. The "
                "days between two tracks are given only if it holds dates."
            ),
        )
        self.add_options()
        output = QgsProcessingParameterFeatureSink("OUTPUT", tr("Crossovers"), points)
        self.add_described(
            output,
            tr(
                "A point for each crossing, with track_1, time_1, h_1, the same with _2, dh, days "
                "and angle."
            ),
        )
        _add_statistics(self)

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        from ...core.host.storage import Storage
        from ...core.runs.tracks.layer import TrackFields
        from .ends import locate_output, open_input

        def text(name: str) -> str:
            return str(evaluate(name, parameters.get(name), context) or "")

        self._settings = self.read_options(parameters, context)
        self._output = locate_output(self, parameters, context)
        # QGIS 3.40 has renamed it.
        as_names = getattr(self, "parameterAsStrings", None) or self.parameterAsFields
        tracks = [name for name in as_names(parameters, "TRACK_FIELDS", context) if name]
        self._inputs = []
        for layer, height in (("INPUT", "HEIGHT_FIELD"), ("OTHER", "OTHER_HEIGHT_FIELD")):
            if layer == "INPUT" or evaluate(layer, parameters.get(layer), context) not in (
                None,
                "",
            ):
                given, subset = open_input(parameters.get(layer), context, layer)
                names = TrackFields(text(height), tracks, text("TIME_FIELD"))
                self._inputs.append((given, subset, names))
                storage = Storage(given) if isinstance(given, Path) else given.storage
                if self._output[0] and storage:
                    self._output[0].refuse_to_replace(storage)
        return True

    def carry_out(
        self, parameters: Parameters, context: QgsProcessingContext, log: QgsProcessingFeedback
    ) -> Parameters:
        from ...core.runs.tracks.run import CrossoverRun
        from ...core.sources.inputs import opened
        from ...core.sources.source import Request
        from .ends import load_on_completion, open_output

        with ExitStack() as sources:
            inputs = [
                (
                    sources.enter_context(opened(given, Request(subset, needs_geometry=True), log)),
                    names,
                )
                for given, subset, names in self._inputs
            ]
            run = CrossoverRun(inputs, self._settings, log)
            output = run.write(open_output(*self._output, self, parameters, context))
        log.setProgress(100)
        layers = " and ".join(_name_of(given) for given, _, _ in self._inputs)
        name = tr("Crossovers of {0}").format(layers)
        load_on_completion(output, name, self, parameters, context)
        self.outcome = Differences(output, name, "dh", run.differences)
        _style(self.outcome, context)
        return self.outcome.results()

    def _add_field(self, name: str, label: str, layer: str, help_text: str) -> None:
        field = QgsProcessingParameterField(
            name,
            label,
            parentLayerParameterName=layer,
            allowMultiple=name.endswith("FIELDS"),
            optional=True,
        )
        self.add_described(field, help_text)


def _add_statistics(algorithm: Algorithm) -> None:
    for name, label in (
        ("COUNT", tr("Number of differences")),
        ("MEDIAN", tr("Median of dh (m)")),
        ("NMAD", tr("NMAD of dh (m): 1.4826 times the median absolute deviation")),
    ):
        algorithm.addOutput(QgsProcessingOutputNumber(name, label))


def _name_of(given: Any) -> str:
    return str(given.stem if isinstance(given, Path) else given.name)


def _style(differences: Differences, context: QgsProcessingContext) -> None:
    def style(layer: Any) -> None:
        from ..styles import show_differences

        show_differences(layer, differences.field)

    style_on_completion(differences.output, style, context)
