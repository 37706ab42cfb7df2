"""How a layer of heights is shown."""

from __future__ import annotations

from itertools import islice

import numpy as np
from qgis.core import (
    Qgis,
    QgsFeatureRequest,
    QgsGradientColorRamp,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsRendererRange,
    QgsStyle,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..core.host.compat import DATE_TIME

_CLASSES, _SAMPLE = 8, 20_000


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
        ranges = []
        for index, ends in enumerate(zip([-1e15, *breaks], [*breaks, 1e15])):
            symbol = QgsMarkerSymbol.createSimple({"size": "1.8", "outline_style": "no"})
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
