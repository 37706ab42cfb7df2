"""Write the example model. Run it under the oldest supported QGIS, so that all can open it."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterDistance,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
)
from qgis.PyQt.QtCore import QPointF

from .build_zip import ROOT
from .headless import qgis_with_plugin

Source = QgsProcessingModelChildParameterSource
POINTS = [QgsProcessing.SourceType.TypeVectorPoint]


def add_step(
    model: QgsProcessingModelAlgorithm, name: str, algorithm: str, title: str, **values: Any
) -> QgsProcessingModelChildAlgorithm:
    step = QgsProcessingModelChildAlgorithm(algorithm)
    step.setChildId(name)
    step.setDescription(title)
    place = len(model.childAlgorithms())
    step.setPosition(QPointF(380 + 90 * place, 260 + 110 * place))
    # The modeler marks a step red unless every required parameter has a value, default or not.
    required = (p for p in step.algorithm().parameterDefinitions() if p.defaultValue() is not None)
    for parameter, value in {**{p.name(): p.defaultValue() for p in required}, **values}.items():
        source = value if isinstance(value, Source) else Source.fromStaticValue(value)
        step.addParameterSources(parameter, [source])
    model.addChildAlgorithm(step)
    return model.childAlgorithm(name)


def build() -> QgsProcessingModelAlgorithm:
    model = QgsProcessingModelAlgorithm("Height change between two missions", "Ellipsoid Tools")
    inputs = (
        (QgsProcessingParameterFeatureSource("OLD", "Earlier points, on TOPEX", POINTS), 130, 60),
        (QgsProcessingParameterField("OLD_HEIGHT", "Earlier height", None, "OLD"), 130, 160),
        (QgsProcessingParameterFeatureSource("NEW", "Later points, on WGS84", POINTS), 640, 60),
        (QgsProcessingParameterField("NEW_HEIGHT", "Later height", None, "NEW"), 860, 160),
        (
            QgsProcessingParameterDistance("DISTANCE", "Greatest distance", None, "OLD", True, 0),
            130,
            370,
        ),
    )
    for definition, x, y in inputs:
        component = QgsProcessingModelParameter(definition.name())
        component.setPosition(QPointF(x, y))
        model.addModelParameter(definition, component)
    model.setParameterOrder([definition.name() for definition, *_ in inputs])
    given = Source.fromModelParameter
    add_step(
        model,
        "convert",
        "ellipsoidtools:changeellipsoid",
        "Put on WGS84",
        INPUT=given("OLD"),
        HEIGHT_FIELD=given("OLD_HEIGHT"),
        SOURCE_ELLIPSOID="TOPEX",
        TARGET_ELLIPSOID="WGS84",
        PREFIX="old_",
    )
    add_step(
        model,
        "join",
        "native:joinbynearest",
        "Join the nearest later point",
        INPUT=Source.fromChildOutput("convert", "OUTPUT"),
        INPUT_2=given("NEW"),
        FIELDS_TO_COPY=given("NEW_HEIGHT"),
        PREFIX="new_",
        NEIGHBORS=1,
        MAX_DISTANCE=given("DISTANCE"),
        DISCARD_NONMATCHING=False,
    )
    last = add_step(
        model,
        "subtract",
        "native:fieldcalculator",
        "Later minus earlier",
        INPUT=Source.fromChildOutput("join", "OUTPUT"),
        FIELD_NAME="h_change",
        FIELD_TYPE=0,
        FIELD_LENGTH=20,
        FIELD_PRECISION=6,
        # From WGS84 to WGS84 changes nothing, but reads text and turns fill values into NULL.
        FORMULA=(
            "ellipsoid_height(0, attribute('new_' || @NEW_HEIGHT), 'WGS84', 'WGS84')"
            ' - "old_h_wgs84"'
        ),
    )
    output = QgsProcessingModelOutput("Height change", "Height change")
    output.setChildId("subtract")
    output.setChildOutputName("OUTPUT")
    output.setPosition(QPointF(800, 570))
    last.setModelOutputs({output.name(): output})
    model.updateDestinationParameters()
    model.setHelpContent(
        {
            "ALG_DESC": "Puts the earlier heights on WGS84, joins each to the nearest later point "
            "and writes later minus earlier, in metres, into h_change. Use a projected CRS, so "
            "that nearest means nearest on the ground. Slope between the points is not corrected."
        }
    )
    return model


if __name__ == "__main__":
    with qgis_with_plugin():
        build().toFile(str(ROOT / "resources" / "height_change.model3"))
