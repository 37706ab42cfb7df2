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
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QPointF

from .build_zip import ROOT
from .headless import qgis_with_plugin

Source = QgsProcessingModelChildParameterSource
POINTS = [QgsProcessing.SourceType.TypeVectorPoint]
# With no greatest distance given, it is about 100 m in the layer's units. Only this step can ask
# for those: older QGIS shows the join's expressions no layer that is outside the project.
IF_NEAR = """if(
  @DISTANCE IS NOT NULL
  OR sqrt(("nearest_x" - "feature_x") ^ 2 + ("nearest_y" - "feature_y") ^ 2) <= with_variable(
    'crs', layer_property(@layer, 'crs_definition'),
    CASE WHEN @crs ~ 'proj=longlat' THEN 0.0009
    WHEN @crs ~ 'units=(us-)?ft' THEN 328
    WHEN @crs ~ 'units=km' THEN 0.1
    ELSE 100 END),
  {0}, NULL)"""
ABOUT_THE_DISTANCE = (
    " With no greatest distance, points more than about 100 m apart get no h_change. For tracks, "
    "use the algorithm Crossovers instead, which interpolates to where they cross."
)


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
    model = QgsProcessingModelAlgorithm("Height change on one reference", "Ellipsoid Tools")
    inputs = (
        (QgsProcessingParameterFeatureSource("OLD", "Earlier points", POINTS), 130, 60),
        (QgsProcessingParameterField("OLD_HEIGHT", "Earlier height", "h", "OLD"), 130, 160),
        (QgsProcessingParameterFeatureSource("NEW", "Later points", POINTS), 640, 60),
        (QgsProcessingParameterField("NEW_HEIGHT", "Later height", "h", "NEW"), 860, 160),
        (QgsProcessingParameterString("OLD_MISSION", "Earlier mission", optional=True), 350, 60),
        (QgsProcessingParameterString("NEW_MISSION", "Later mission", optional=True), 860, 60),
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
    for step, end, title in (("convert", "OLD", "earlier"), ("convert_later", "NEW", "later")):
        add_step(
            model,
            step,
            "ellipsoidtools:changeheightreference",
            f"Put the {title} heights on ICESat-2's reference",
            INPUT=given(end),
            HEIGHT_FIELD=given(f"{end}_HEIGHT"),
            SOURCE_ELLIPSOID=given(f"{end}_MISSION"),
            TARGET_ELLIPSOID="ICESat-2",
            PREFIX=f"{end.lower()}_",
        )
    add_step(
        model,
        "join",
        "native:joinbynearest",
        "Join the nearest later point",
        INPUT=Source.fromChildOutput("convert", "OUTPUT"),
        INPUT_2=Source.fromChildOutput("convert_later", "OUTPUT"),
        FIELDS_TO_COPY=["new_h_wgs84_free"],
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
        FORMULA=IF_NEAR.format('"new_h_wgs84_free" - "old_h_wgs84_free"'),
    )
    output = QgsProcessingModelOutput("Height change", "Height change")
    output.setChildId("subtract")
    output.setChildOutputName("OUTPUT")
    output.setPosition(QPointF(900, 680))
    last.setModelOutputs({output.name(): output})
    model.updateDestinationParameters()
    model.setHelpContent(
        {
            "ALG_DESC": "Puts both layers' heights on WGS84, tide-free. A mission may stay empty "
            "for a layer that has a record, as one from granules has. Then it joins each earlier "
            "point to the nearest later one "
            "and writes later minus earlier, in metres, into h_change. Use a projected CRS, so "
            "that nearest means nearest on the ground. Slope between the points is not corrected."
            + ABOUT_THE_DISTANCE
        }
    )
    return model


if __name__ == "__main__":
    with qgis_with_plugin():
        build().toFile(str(ROOT / "resources" / "height_change_on_one_reference.model3"))
