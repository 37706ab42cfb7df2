"""Write the example model. Run it under the oldest supported QGIS, so that all can open it."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsProcessingModelParameter,
    QgsProcessingParameterString,
)
from qgis.PyQt.QtCore import QPointF

from .build_zip import ROOT
from .headless import qgis_with_plugin

Source = QgsProcessingModelChildParameterSource
MODEL = ROOT / "resources" / "granules_to_differences.model3"
ABOUT = (
    "Reads the granules in a folder, or those that match a pattern such as /data/ATL06_*.h5. It "
    "puts their heights on the reference of one mission, and subtracts them where their tracks "
    "cross. For the cycles of one track, put Repeat tracks in the place of Crossovers."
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


def add_output(step: QgsProcessingModelChildAlgorithm, name: str) -> None:
    output = QgsProcessingModelOutput(name, name)
    output.setChildId(step.childId())
    output.setChildOutputName("OUTPUT")
    output.setPosition(step.position() + QPointF(300, 40))
    step.setModelOutputs({name: output})


def build() -> QgsProcessingModelAlgorithm:
    model = QgsProcessingModelAlgorithm("From granules to differences", "Ellipsoid Tools")
    inputs = (
        QgsProcessingParameterString("GRANULES", "Folder or pattern of granules"),
        QgsProcessingParameterString("MISSION", "Mission whose reference to use", "ICESat-2"),
    )
    for place, definition in enumerate(inputs):
        component = QgsProcessingModelParameter(definition.name())
        component.setPosition(QPointF(220 + 300 * place, 100))
        model.addModelParameter(definition, component)
    model.setParameterOrder([definition.name() for definition in inputs])
    read = add_step(
        model,
        "read",
        "ellipsoidtools:readgranules",
        "Put the granules on one reference",
        GRANULE_PATH=Source.fromModelParameter("GRANULES"),
        TARGET_ELLIPSOID=Source.fromModelParameter("MISSION"),
    )
    add_output(read, "Heights")
    subtract = add_step(
        model,
        "subtract",
        "ellipsoidtools:findcrossovers",
        "Subtract where the tracks cross",
        INPUT=Source.fromChildOutput("read", "OUTPUT"),
    )
    add_output(subtract, "Differences")
    model.updateDestinationParameters()
    model.setHelpContent({"ALG_DESC": ABOUT})
    return model


if __name__ == "__main__":
    with qgis_with_plugin():
        build().toFile(str(MODEL))
