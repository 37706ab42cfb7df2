"""The algorithm ``readgranules``."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterExtent,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
)

from ...core.conversions.granules import OWN_VARIABLES, QUALITY, READ_GRANULES, VARIABLES
from ...core.host.errors import RunError, stop_if_cancelled
from ...core.host.wording import Findings, tr
from .base import ConversionAlgorithm, Parameters, counts
from .parameters import FILES_WIDGET, PATH_WIDGET, evaluate
from .styling import style_on_completion

# A temporary layer takes about half a gigabyte for this many.
MANY_POINTS = 1_000_000


def _show_heights(field: str, layer: Any) -> None:
    from ..styles import show_heights

    show_heights(layer, field)


class ReadGranules(ConversionAlgorithm):
    def __init__(self, conversion: Any = READ_GRANULES) -> None:
        super().__init__(conversion, ())

    def initAlgorithm(self, configuration: Parameters | None = None) -> None:
        kinds = QgsProcessing.SourceType
        files = QgsProcessingParameterMultipleLayers(
            "INPUT", tr("Granules"), kinds.TypeFile, optional=True
        )
        files.setMetadata(FILES_WIDGET)
        self.add_described(files, tr("One or more HDF5 or netCDF files, of any of the products."))
        path = QgsProcessingParameterFile(
            "GRANULE_PATH",
            tr("Granule, folder or pattern"),
            optional=True,
            fileFilter=tr("All files (*)"),  # QGIS's own, *.*, would refuse a folder
        )
        path.setMetadata(PATH_WIDGET)
        self.add_described(
            path,
            tr(
                "One granule, a folder of them, or a pattern such as /data/ATL06_*.h5. They are "
                "read after those in the list. In a model, connect it to a File/Folder input."
            ),
        )
        extent = QgsProcessingParameterExtent("EXTENT", tr("Extent"), optional=True)
        self.add_described(
            extent, tr("Points outside this extent are skipped. It may be in any CRS.")
        )
        self.add_options()
        output = QgsProcessingParameterFeatureSink("OUTPUT", tr("Points"), kinds.TypeVectorPoint)
        about = tr(
            "A layer of points in EPSG:4326, with the fields granule, track, time (UTC), lon, "
            "lat, h and good."
        )
        self.add_described(output, about)
        self.add_counts()

    def prepareAlgorithm(
        self, parameters: Parameters, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        from ...core.sources.granules.window import AreaFilter
        from .ends import locate_output

        self._settings, self._window = self.read_options(parameters, context), None
        names = self.parameterAsFileList(parameters, "INPUT", context)
        self._listed = [Path(name).absolute() for name in names if name]
        self._path = str(evaluate("GRANULE_PATH", parameters.get("GRANULE_PATH"), context) or "")
        if not (self._listed or self._path):
            raise RunError(
                tr(
                    "No granule is given. Choose one or more HDF5 or netCDF files, or set "
                    "[GRANULE_PATH]. If a model's input of several files has lost them, use a "
                    "File/Folder input with that parameter instead."
                )
            )
        if evaluate("EXTENT", parameters.get("EXTENT"), context) not in (None, ""):
            box = self.parameterAsExtent(parameters, "EXTENT", context)
            if box.isEmpty():
                raise RunError(
                    tr("[EXTENT] holds no area. Give xmin,xmax,ymin,ymax, or leave it empty.")
                )
            self._window = AreaFilter(box, self._extent_crs(parameters, context))
        self._output = locate_output(self, parameters, context)
        return True

    def carry_out(
        self, parameters: Parameters, context: QgsProcessingContext, log: QgsProcessingFeedback
    ) -> Parameters:
        from ...core.runs import loop
        from ...core.runs.job import Job
        from ...core.sources.granules.granule_source import GranuleSource
        from ...core.sources.granules.track_finder import Wanted
        from .ends import load_on_completion, open_output

        settings = self._settings
        more = [path.strip() for path in settings[VARIABLES].split(",") if path.strip()]
        lon, lat, height = (settings[each].strip() for each in OWN_VARIABLES)
        wanted, only_good = Wanted(lon, lat, height, more), settings[QUALITY] == "good"
        paths = self._granules(bool(lon and lat and height), log)
        source = GranuleSource(paths, wanted, only_good, self._window, log)
        if self._output[0] is None and not self._window and source.count > MANY_POINTS:
            log.pushWarning(
                tr(
                    "Up to {0:,} points go into a temporary layer, which holds them all in "
                    "memory. Set [EXTENT], or write to a file such as a GeoPackage."
                ).format(source.count)
            )
        job = Job(self.conversion, settings, dict(zip(self.conversion.reads, ("lon", "lat", "h"))))
        sink = open_output(*self._output, self, parameters, context)
        self.outcome = outcome = loop.run(job, source, sink, log, self.track_rows, self.most_rows)
        products = " + ".join(dict.fromkeys(about.product for about in source.granules))
        name = outcome.story.name_output(products if paths[1:] else paths[0].stem)
        load_on_completion(outcome.output, name, self, parameters, context)
        style = partial(_show_heights, outcome.height_field or "h")
        style_on_completion(outcome.output, style, context)
        return {"OUTPUT": outcome.output, **counts(outcome.tally)}

    def _granules(self, has_variables: bool, log: QgsProcessingFeedback) -> list[Path]:
        """Each once."""
        from ...core.runs.summary import tell
        from ...core.sources.granules.finding import granules_at

        paths, findings = list(self._listed), Findings()
        if self._path:
            poll = partial(stop_if_cancelled, log)
            paths += granules_at(self._path, has_variables, findings, poll)
        tell(findings, log)
        return list({path.resolve(): path for path in paths}.values())

    def _extent_crs(self, parameters: Parameters, context: QgsProcessingContext) -> Any:
        """Bare numbers are degrees. QGIS would take them in the project's CRS."""
        value = evaluate("EXTENT", parameters.get("EXTENT"), context)
        is_bare = isinstance(value, str) and re.fullmatch(r"[-+\d.,eE\s]+", value)
        is_degrees = all(abs(float(n)) <= 360 for n in value.split(",")) if is_bare else False
        if is_degrees:
            return QgsCoordinateReferenceSystem("EPSG:4326")
        return self.parameterAsExtentCrs(parameters, "EXTENT", context)
