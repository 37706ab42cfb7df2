"""The algorithms ``subtractdem``, ``findcrossovers`` and ``comparerepeats``."""

from __future__ import annotations

import math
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
from ...core.conversions.differences.dem_options import DEM
from ...core.conversions.differences.subtract_dem import SUBTRACT_DEM
from ...core.conversions.differences.track_options import (
    INPUT_TRACKS,
    OTHER_TRACKS,
    TrackComparison,
    TrackOptions,
)
from ...core.geodesy.elementwise import Array
from ...core.geodesy.statistics import robust_statistics
from ...core.host.errors import RunError
from ...core.host.wording import tr
from .base import Algorithm, Parameters
from .parameters import evaluate
from .styling import style_on_completion
from .vector import VectorAlgorithm


class Differences(NamedTuple):
    """A finished run. Its ``values`` are in the output's ``field``.

    It has no output if it ``asks_for_order``. ``only_repeats`` means that no tracks cross, though
    some run side by side.
    """

    output: str
    name: str
    field: str
    values: Array
    asks_for_order: bool = False
    only_repeats: bool = False

    def results(self) -> Parameters:
        number, *figures = robust_statistics(self.values)
        known = (None if math.isnan(figure) else figure for figure in figures)
        by_name = dict(zip(("MEDIAN", "NMAD", "MEAN", "STD"), known))
        return {"OUTPUT": self.output, "COUNT": number, **by_name}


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
        return super().prepareAlgorithm(parameters, context, feedback)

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


class CompareTracks(Algorithm):
    """If it ``may_ask``, a run in which a bias would cancel out writes nothing, and says so."""

    def __init__(self, method: TrackComparison) -> None:
        super().__init__(
            name=method.id,
            title=method.title,
            help_text=method.help,
            tags=method.tags,
            group=COMPARING_HEIGHTS,
            options=method.options,
        )
        self._method = method
        self.may_ask = False
        self.outcome: Differences | None = None

    def createInstance(self) -> CompareTracks:
        return CompareTracks(self._method)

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
                "Leave it empty to compare the input's own tracks. With a second layer, only "
                "pairs between the two layers count. What the heights of each are on must then "
                "be in its record, or be named in the advanced parameters."
            ),
        )
        self._add_field("OTHER_HEIGHT_FIELD", tr("Other layer's height"), "OTHER", about_height)
        self._add_field(
            "TRACK_FIELDS",
            tr("Track fields"),
            "INPUT",
            tr(
                "The fields that tell tracks apart. Leave it empty to use the fields granule and "
                "track. Without those, all points count as one track."
            ),
        )
        self._add_field(
            "TIME_FIELD",
            tr("Time field"),
            "INPUT",
            tr(
                "The field that puts the points of a track in order. Leave it empty to use the "
                "field time, or the layer's own order if there is none. The days between two "
                "visits, and the rate, are given only if it holds dates."
            ),
        )
        as_the_first = tr(
            "Leave it empty to use the input's, if the other layer has fields of the same names, "
            "and else the usual ones."
        )
        for name, label in (
            (OTHER_TRACKS.tracks, tr("Other's track fields")),
            (OTHER_TRACKS.time, tr("Other's time field")),
        ):
            self._add_field(name, label, "OTHER", as_the_first)
        self.add_options()
        output = QgsProcessingParameterFeatureSink("OUTPUT", self._method.title, points)
        self.add_described(output, self._method.about_output)
        _add_statistics(self)

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        from .ends import locate_output, open_input

        self._settings = self.read_options(parameters, context)
        self._output = locate_output(self, parameters, context)
        has_other = evaluate("OTHER", parameters.get("OTHER"), context) not in (None, "")
        self._inputs = []
        for side in (INPUT_TRACKS, OTHER_TRACKS) if has_other else (INPUT_TRACKS,):
            given, subset = open_input(parameters.get(side.layer), context, side.layer)
            self._inputs.append((given, subset, self._fields_of(side, parameters, context)))
        return True

    def carry_out(
        self, parameters: Parameters, context: QgsProcessingContext, log: QgsProcessingFeedback
    ) -> Parameters:
        from ...core.runs.tracks.run import TrackRun
        from ...core.sources.inputs import opened
        from ...core.sources.source import Request
        from .ends import load_on_completion, open_output

        with ExitStack() as sources:
            inputs = []
            for given, subset, fields in self._inputs:
                source = opened(given, Request(subset, needs_geometry=True), log)
                inputs.append((sources.enter_context(source), fields))
            run = TrackRun(self._method, inputs, self._settings, log)
            table = run.compare()
            if self.may_ask and run.has_both_orders:
                self.outcome = Differences("", "", "dh", table.dh, asks_for_order=True)
                return self.outcome.results()
            output = run.write(table, open_output(*self._output, self, parameters, context))
        log.setProgress(100)
        layers = " and ".join(_name_of(given) for given, _, _ in self._inputs)
        name = tr("{0} of {1}").format(self._method.title, layers)
        load_on_completion(output, name, self, parameters, context)
        self.outcome = Differences(output, name, "dh", table.dh, only_repeats=run.only_repeats)
        _style(self.outcome, context)
        return self.outcome.results()

    def _fields_of(
        self, side: TrackOptions, parameters: Parameters, context: QgsProcessingContext
    ) -> Any:
        from ...core.runs.tracks.layer import TrackFields

        def text(name: str) -> str:
            return str(evaluate(name, parameters.get(name), context) or "")

        # QGIS 3.40 has renamed it.
        as_names = getattr(self, "parameterAsStrings", None) or self.parameterAsFields
        tracks = [name for name in as_names(parameters, side.tracks, context) if name]
        return TrackFields(text(side.height), tracks, text(side.time))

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
        ("MEAN", tr("Mean of dh (m)")),
        ("STD", tr("Sample standard deviation of dh (m)")),
    ):
        algorithm.addOutput(QgsProcessingOutputNumber(name, label))


def _name_of(given: Any) -> str:
    return str(given.stem if isinstance(given, Path) else given.name)


def _style(differences: Differences, context: QgsProcessingContext) -> None:
    def style(layer: Any) -> None:
        from ..styles import show_differences

        show_differences(layer, differences.field)

    style_on_completion(differences.output, style, context)
