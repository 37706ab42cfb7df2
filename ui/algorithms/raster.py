"""The algorithm ``changerasterellipsoid``."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterBand,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
)

from ...core.conversions import options
from ...core.host.compat import tr
from ...core.host.errors import RunError
from ...core.values.units import LENGTH_UNITS
from .base import Algorithm, Parameters, counts


class ChangeRasterEllipsoid(Algorithm):
    def __init__(self) -> None:
        super().__init__(
            "changerasterellipsoid",
            tr("Change raster ellipsoid"),
            tr(
                "Moves the heights of one band, such as a DEM or a mean sea surface, from one "
                "reference ellipsoid to another. An ellipsoid is the smooth surface from which "
                "heights are measured. The grid stays as it is."
            )
            + f" {options.NOT_A_DATUM_SHIFT}",
            tr("raster,dem,height,elevation,mean sea surface,topex,wgs84"),
            (options.SOURCE_ELLIPSOID, options.TARGET_ELLIPSOID, options.LENGTH_UNIT),
        )

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        raster = QgsProcessingParameterRasterLayer("INPUT", tr("Input raster"))
        raster.setHelp(tr("A raster with a CRS. Its scale, offset and no-data are honoured."))
        self.addParameter(raster)
        band = QgsProcessingParameterBand("BAND", tr("Band"), 1, "INPUT")
        band.setHelp(tr("The band that holds heights above the ellipsoid."))
        self.addParameter(band)
        self.add_options()
        output = QgsProcessingParameterRasterDestination("OUTPUT", tr("Converted"))
        output.setHelp(tr("A one-band Float64 GeoTIFF on the same grid, in the same unit."))
        self.addParameter(output)
        self.add_counts()

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        from ...core.host.storage import Storage
        from ...core.runs.raster import RasterChange
        from ...core.sources.band import RasterSource

        values = self.read_options(parameters, context)
        layer = self.parameterAsRasterLayer(parameters, "INPUT", context)
        if layer is None:
            raise RunError(self.invalidRasterError(parameters, "INPUT"))
        self._output = self.parameterAsOutputLayer(parameters, "OUTPUT", context)
        Storage(Path(self._output)).refuse_if_shown(context.project())
        self._change = RasterChange(
            RasterSource(layer, self.parameterAsInt(parameters, "BAND", context)),
            values["SOURCE_ELLIPSOID"],
            values["TARGET_ELLIPSOID"],
            LENGTH_UNITS[values["LENGTH_UNIT"]],
        )
        return True

    def processAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Parameters:
        done = self._change.run(Path(self._output).absolute(), feedback or QgsProcessingFeedback())
        return {"OUTPUT": self._output, **counts(done)}
