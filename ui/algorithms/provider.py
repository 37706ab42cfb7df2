"""The provider ``ellipsoidtools``."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon

from ...core.conversions.catalogue import CONVERSIONS, RASTER_CONVERSIONS
from ...core.conversions.differences.track_options import CROSSOVERS, REPEATS
from ...core.host.files.suffixes import TEXT_OUTPUTS
from ..resources import icon
from .compare import CompareEllipsoids
from .differences import CompareTracks, SubtractDem
from .granules import ReadGranules
from .raster import RasterAlgorithm
from .vector import VectorAlgorithm


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "ellipsoidtools"

    def name(self) -> str:
        return "Ellipsoid Tools"

    def icon(self) -> QIcon:
        return icon()

    def loadAlgorithms(self) -> None:
        for conversion in CONVERSIONS.values():
            self.addAlgorithm(VectorAlgorithm(conversion))
        self.addAlgorithm(ReadGranules())
        for method in (CROSSOVERS, REPEATS):
            self.addAlgorithm(CompareTracks(method))
        self.addAlgorithm(SubtractDem())
        self.addAlgorithm(CompareEllipsoids())
        for conversion in RASTER_CONVERSIONS.values():
            self.addAlgorithm(RasterAlgorithm(conversion))

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        usual = super().supportedOutputVectorLayerExtensions()
        return list(dict.fromkeys([*usual, *(suffix[1:] for suffix in TEXT_OUTPUTS)]))

    def defaultRasterFileExtension(self) -> str:
        return "tif"

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """What QGIS 4 asks instead."""
        return [("GTiff", suffix) for suffix in self.supportedOutputRasterLayerExtensions()]


@contextmanager
def registered() -> Iterator[Provider]:
    """The provider, in Processing's registry for the block."""
    registry = QgsApplication.processingRegistry()
    provider = Provider()
    registry.addProvider(provider)
    try:
        yield provider
    finally:
        # On exit QGIS may have emptied the registry already.
        if not sip.isdeleted(provider):
            registry.removeProvider(provider)
