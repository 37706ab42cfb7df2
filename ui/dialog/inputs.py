"""What the dialog knows of its input: a table or layer, a raster, or granules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...core.conversions import options
from ...core.conversions.catalogue import (
    CONVERSIONS,
    GRANULE_CONVERSIONS,
    RASTER_CONVERSIONS,
    USUAL_NAMES,
)
from ...core.conversions.conversion import Conversion
from ...core.conversions.option_kinds import Option
from ...core.host.compat import is_text, open_quietly
from ...core.host.crs import CoordinateSystem
from ...core.host.errors import RunError
from ...core.host.gdal_calls import calling_gdal
from ...core.host.wording import counted, shortened, tr
from ...core.references.witnessing.evidence import Evidence
from ...core.sources.band import Band, RasterSource
from ...core.sources.granules.arrays import is_container
from ...core.sources.granules.granule import is_granule
from ...core.sources.granules.granule_source import About, inspect, record_of
from ...core.sources.granules.track_finder import Wanted
from ...core.sources.inputs import is_text_file, opened
from ...core.sources.source import Request, Source
from ...core.values.columns import is_fill
from ..algorithms.ends import open_input
from ..algorithms.granules import ReadGranules
from ..algorithms.raster import RasterAlgorithm
from ..algorithms.vector import VectorAlgorithm

_SAMPLE_ROWS = 100
# Those that are no finer than Float32.
_COARSE_TYPES = [
    getattr(Qgis.DataType, name, None) for name in ("Byte", "Int8", "Int16", "UInt16", "Float32")
]


def new_context() -> QgsProcessingContext:
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def key_of(layer: QgsMapLayer | None) -> str:
    """What finds a layer again in another session."""
    if layer is None:
        return ""
    return str(layer.id() if layer.providerType() == "memory" else layer.publicSource())


class Input:
    """Nothing chosen. ``address`` finds it now, and ``key`` finds it again in another session.

    ``fields`` holds some values of each field that can hold a coordinate.
    """

    conversions: Mapping[str, Conversion] = CONVERSIONS
    algorithm: Any = VectorAlgorithm
    suffix = ".gpkg"
    has_fields = True

    def __init__(self, layer: QgsMapLayer | None = None, paths: Sequence[str] = ()) -> None:
        self.paths = list(paths)
        if layer is None:
            self.address = next(iter(paths), "")
            self.name = Path(self.address).stem
            self.key = "\n".join(paths)
        else:
            self.address = layer.id()
            self.name = layer.name()
            self.key = key_of(layer)
        self.fields: dict[str, list[str]] = {}
        # The first cells of each of those fields, as they are.
        self.cells: dict[str, Sequence[Any]] = {}
        self.granules: list[About] = []
        self.has_geometry = False
        self.has_z = False
        self.bands = 0
        self.summary = ""
        # By parameter, what the dialog starts on for this input in place of the usual.
        self.first_values: dict[str, str] = {}
        self._evidence = Evidence(CoordinateSystem(QgsCoordinateReferenceSystem()))

    def options_for(self, conversion: Conversion) -> Sequence[Option]:
        """All that the conversion's algorithm has for such an input."""
        return (*conversion.options, *conversion.table_options)

    def evidence(self, band: int = 1) -> Evidence:
        return self._evidence

    def value(self, selected: bool = False, limit: int = -1) -> Any:
        """The value of ``INPUT``."""
        return self.address


class TableInput(Input):
    def __init__(self, layer: QgsMapLayer | None, paths: Sequence[str], encoding: str = "") -> None:
        super().__init__(layer, paths)
        context = new_context()
        with suppress(RunError):  # the preview shows why
            given, subset = open_input(self.value(limit=_SAMPLE_ROWS), context)
            request = Request(subset, (), USUAL_NAMES, True, encoding, needs_geometry=True)
            with opened(given, request, QgsProcessingFeedback(False)) as source:
                self._look_at(source)

    def value(self, selected: bool = False, limit: int = -1) -> Any:
        return QgsProcessingFeatureSourceDefinition(self.address, selected, limit)

    def _look_at(self, source: Source) -> None:
        schema = source.schema
        self._evidence = source.evidence()
        self.has_geometry = schema.has_geometry
        self.has_z = schema.has_z
        with closing(source.batches()) as batches:
            batch = next(batches, None)
            for index, field in enumerate(schema.fields):
                if field.isNumeric() or is_text(field):
                    cells = batch.values(index) if batch else ()
                    self.cells[field.name()] = cells[:_SAMPLE_ROWS]
                    texts = dict.fromkeys(filter(None, map(_sample_text, cells)))
                    self.fields[field.name()] = list(islice(texts, 2))


class RasterInput(Input):
    conversions = RASTER_CONVERSIONS
    algorithm = RasterAlgorithm
    suffix = ".tif"
    has_fields = False

    def __init__(self, raster: QgsRasterLayer, paths: Sequence[str]) -> None:
        super().__init__(None if paths else raster, paths)
        self.bands = raster.bandCount()
        self._raster = raster
        provider = raster.dataProvider()
        if all(provider.sourceDataType(band + 1) in _COARSE_TYPES for band in range(self.bands)):
            self.first_values = {
                options.DATA_TYPE.name: "Float32",
                options.CREATION_OPTIONS.name: "COMPRESS=DEFLATE|PREDICTOR=3",
            }
        self._evidence_by_band: dict[int, Evidence] = {}

    def options_for(self, conversion: Conversion) -> Sequence[Option]:
        return (*conversion.options, *options.OF_RASTERS)

    def evidence(self, band: int = 1) -> Evidence:
        if band not in self._evidence_by_band and not sip.isdeleted(self._raster):
            with suppress(RunError), calling_gdal():  # the preview shows why
                opened_band = Band(RasterSource(self._raster, band), QgsProcessingFeedback(False))
                self._evidence_by_band[band] = opened_band.evidence()
        return self._evidence_by_band.get(band, self._evidence)


class GranuleInput(Input):
    conversions = GRANULE_CONVERSIONS
    algorithm = ReadGranules
    has_fields = False

    def __init__(self, paths: Sequence[str]) -> None:
        super().__init__(None, paths)
        for path in paths:
            with suppress(RunError):  # the preview shows why
                self.granules.append(inspect(Path(path), Wanted()))
        self._evidence = self._evidence._replace(record=record_of(self.granules))
        products: dict[str, list[About]] = {}
        for about in self.granules:
            products.setdefault(f"{about.product}\n{about.reference}", []).append(about)
        self.summary = "\n".join(map(_describe, products.values()))
        if len(paths) > 1:
            self.name = " + ".join(dict.fromkeys(about.product for about in self.granules))

    def options_for(self, conversion: Conversion) -> Sequence[Option]:
        return conversion.options

    def value(self, selected: bool = False, limit: int = -1) -> Any:
        return self.paths


def input_for(layer: QgsMapLayer | None, paths: Sequence[str]) -> Input:
    """Of a layer, or else of some files."""
    if isinstance(layer, QgsRasterLayer):
        return RasterInput(layer, ())
    if isinstance(layer, QgsVectorLayer):
        return TableInput(layer, ())
    if not paths:
        return Input()
    if len(paths) > 1 or is_granule(Path(paths[0])):
        return GranuleInput(paths)
    if not is_text_file(paths[0]) and not _opens_as_vector(paths[0]):
        settings = QgsRasterLayer.LayerOptions(False)
        settings.skipCrsValidation = True
        raster = QgsRasterLayer(paths[0], "", "gdal", settings)
        if raster.isValid() and raster.bandCount() and not raster.subLayers():
            return RasterInput(raster, paths)
        if is_container(Path(paths[0])):  # its variables can be named
            return GranuleInput(paths)
    return TableInput(None, paths)


def _opens_as_vector(path: str) -> bool:
    return not is_container(Path(path)) and bool(open_quietly(path).isValid())


def _sample_text(cell: Any) -> str:
    """Nothing for a fill, which says little of its field."""
    text = f"{cell:.9g}" if isinstance(cell, float) else " ".join(str(cell).split())
    with suppress(ValueError):
        if is_fill(np.array([float(text)]))[0]:
            return ""
    return "" if cell is None else shortened(text, 14)


def _describe(granules: Sequence[About]) -> str:
    dates = sorted({str(date)[:10] for about in granules for date in about.dates})
    when = tr("{0} to {1}").format(dates[0], dates[-1]) if len(dates) > 1 else "".join(dates)
    first, points = granules[0], counted(sum(about.points for about in granules), "point")
    name = first.product if len(granules) == 1 else f"{first.product} × {len(granules)}"
    return tr("{0}: {1}, on {2}").format(
        name, ", ".join(filter(None, (when, points))), first.reference
    )
