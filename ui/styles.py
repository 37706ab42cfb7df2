"""How a layer of heights or of differences is shown."""

from __future__ import annotations

from itertools import islice
from pathlib import Path

import numpy as np
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsColorRamp,
    QgsFeatureRequest,
    QgsFillSymbol,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsProject,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsStyle,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtGui import QColor

from ..core.host.compat import DATE_TIME
from ..core.host.crs import CoordinateSystem
from ..core.host.wording import tr

_CLASSES, _SAMPLE = 8, 20_000
_FEW_POINTS = 2000
_DOT = {"size": "1.8", "outline_style": "no"}
_OUTLINED_DOT = {"size": "3", "outline_color": "#404040"}


def show_heights(layer: QgsVectorLayer, field: str) -> None:
    """Colour points by a field, in classes of equal size, and make ``time`` its time."""
    time = layer.fields().indexOf("time")
    if time >= 0 and layer.fields()[time].type() == DATE_TIME:
        temporal = layer.temporalProperties()
        if hasattr(Qgis, "VectorTemporalMode"):
            temporal.setMode(Qgis.VectorTemporalMode.FeatureDateTimeInstantFromField)
        else:
            temporal.setMode(type(temporal).TemporalMode.ModeFeatureDateTimeInstantFromField)
        temporal.setStartField("time")
        temporal.setIsActive(True)
    is_points = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    if is_points and (values := _sample(layer, field)).size:
        ramp = QgsStyle.defaultStyle().colorRamp("Viridis") or QgsGradientColorRamp()
        # The outer classes are open, since the sample may lack the extremes.
        breaks = np.unique(np.quantile(values, np.arange(1, _CLASSES) / _CLASSES).round(3)).tolist()
        digits = 2 if breaks[-1] - breaks[0] < 100 else 0
        texts = [f"{value:,.{digits}f}" for value in breaks]
        labels = [f"≤ {texts[0]}", *map("{} – {}".format, texts, texts[1:]), f"> {texts[-1]}"]
        _set_classes(layer, field, breaks, labels, ramp, _DOT)


def show_differences(layer: QgsVectorLayer, field: str) -> None:
    """Colour points from red below 0 to blue above it. The outer classes take the outliers."""
    is_points = layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry
    if not is_points or not (values := _sample(layer, field)).size:
        return
    limit = max(float(np.quantile(np.abs(values), 0.9)), 1e-3)
    step = float(f"{limit / 3.5:.1g}")
    breaks = [round(step * (index - 3.5), 6) for index in range(8)]
    texts = [f"{value:+g}" for value in breaks]
    labels = [f"≤ {texts[0]}", *map("{} to {}".format, texts, texts[1:]), f"> {texts[-1]}"]
    ramp = QgsGradientColorRamp(QColor("#b2182b"), QColor("#2166ac"))
    ramp.setStops([QgsGradientStop(0.5, QColor("#f7f7f7"))])
    # Few points are drawn large, with an outline so that those near 0 show on white.
    look = _OUTLINED_DOT if values.size < _FEW_POINTS else _DOT
    _set_classes(layer, field, breaks, labels, ramp, look)


def keep_style_with_file(layer: QgsVectorLayer) -> None:
    """Make the layer's style the one that its file opens in, if it has a file."""
    if layer.providerType() != "ogr" or not layer.isSpatial():
        return
    if layer.dataProvider().storageType() == "GPKG":
        # QGIS 3.44 has renamed it.
        save = getattr(layer, "saveStyleToDatabaseV2", None) or layer.saveStyleToDatabase
        save(layer.name(), "", True, "")
        layer.reload()  # or else the layer's open connection to the file yields no more features
    else:
        layer.saveNamedStyle(layer.styleURI())


def put_world_below(layer: QgsVectorLayer) -> None:
    """Add the world map that QGIS ships, if the layer is alone in its project and of the Earth."""
    project = QgsProject.instance()
    system = CoordinateSystem(layer.crs())
    if (
        project.count() > 1
        or not (system.is_of_the_earth and layer.isSpatial())
        or system.is_geocentric
    ):
        return
    path = Path(QgsApplication.pkgDataPath()) / "resources" / "data" / "world_map.gpkg"
    if not path.is_file():
        return
    world = QgsVectorLayer(f"{path}|layername=countries", tr("World"), "ogr")
    if not world.isValid():
        return
    world.setReadOnly(True)
    land = {"color": "#d9d7d0", "outline_color": "#b0aea8", "outline_width": "0.1"}
    world.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(land)))
    world.setLabelsEnabled(False)
    project.addMapLayer(world, False)
    project.layerTreeRoot().addLayer(world)


def _set_classes(
    layer: QgsVectorLayer,
    field: str,
    breaks: list[float],
    labels: list[str],
    ramp: QgsColorRamp,
    look: dict[str, str],
) -> None:
    """A class between each two breaks, and an open one at each end."""
    ranges = []
    for index, ends in enumerate(zip([-1e15, *breaks], [*breaks, 1e15])):
        symbol = QgsMarkerSymbol.createSimple(look)
        symbol.setColor(ramp.color(index / len(breaks)))
        ranges.append(QgsRendererRange(*ends, symbol, f"{labels[index]} m"))
    renderer = QgsGraduatedSymbolRenderer(field, ranges)
    renderer.setSourceColorRamp(ramp)
    layer.setRenderer(renderer)


def _sample(layer: QgsVectorLayer, field: str) -> np.ndarray:
    """Values from all through a layer whose ids count up, and from the start of any other."""
    index, count = layer.fields().indexOf(field), layer.featureCount()
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    request.setSubsetOfAttributes([index])
    features = layer.getFeatures(request)
    if count > _SAMPLE:
        spread = QgsFeatureRequest(request).setFilterFids(
            list(range(1, count, count * 10 // _SAMPLE))
        )
        features = list(layer.getFeatures(spread)) or features
    cells = (feature[index] for feature in islice(features, _SAMPLE if index >= 0 else 0))
    return np.array([cell for cell in cells if isinstance(cell, float) and cell == cell])
