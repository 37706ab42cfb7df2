"""The algorithm that runs any change of height on a raster."""

from __future__ import annotations

import math
from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBand,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
)

from ...core.conversions import options
from ...core.conversions.conversion import Conversion
from ...core.host.errors import RunError
from ...core.host.wording import tr
from .base import ConversionAlgorithm, Parameters, counts


class RasterAlgorithm(ConversionAlgorithm):
    def __init__(self, conversion: Conversion) -> None:
        super().__init__(conversion, options.OF_RASTERS)

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        raster = QgsProcessingParameterRasterLayer("INPUT", tr("Input raster"))
        self.add_described(
            raster, tr("A raster with a CRS. Its scale, offset and no-data are honoured.")
        )
        band = QgsProcessingParameterBand("BAND", tr("Band"), 1, "INPUT", optional=True)
        self.add_described(
            band, tr("The band that holds the heights. Leave it empty to use the first.")
        )
        self.add_options()
        output = QgsProcessingParameterRasterDestination("OUTPUT", tr("Converted"))
        self.add_described(output, tr("A one-band GeoTIFF on the same grid, in the same unit."))
        self.add_counts()

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        from ...core.host.files.storage import Storage
        from ...core.sources.band import RasterSource
        from ...core.sources.tables.other_formats import refuse_point_cloud
        from .ends import names_file

        self._settings = self.read_options(parameters, context)
        layer = self.parameterAsRasterLayer(parameters, "INPUT", context)
        if layer is None:
            if names_file(parameters["INPUT"]):
                refuse_point_cloud(Path(parameters["INPUT"]))
            raise RunError(self.invalidRasterError(parameters, "INPUT"))
        self._output = self.parameterAsOutputLayer(parameters, "OUTPUT", context)
        Storage(Path(self._output)).refuse_if_shown(context.project())
        self._raster = RasterSource(layer, self.parameterAsInt(parameters, "BAND", context))
        return True

    def carry_out(
        self, parameters: Parameters, context: QgsProcessingContext, log: QgsProcessingFeedback
    ) -> Parameters:
        from ...core.runs.rasters.run import RasterRun

        run = RasterRun(self.conversion, self._settings, self._raster, log)
        if self.most_rows < math.inf:
            run.sample()
        else:
            run.write(Path(self._output).absolute())
        self.outcome = run
        return {"OUTPUT": self._output, **counts(run.tally)}
