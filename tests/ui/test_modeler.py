"""Ellipsoids in Processing's own dialogs and in models."""

import pytest
from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelParameter,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterString,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QComboBox

from support import (
    FIELDS,
    PAIR,
    ROOT,
    SAMPLES,
    Log,
    close,
    column,
    height_changes,
    load_model,
    run,
    table,
)

Source = QgsProcessingModelChildParameterSource


def model_with_an_ellipsoid_input():
    model = load_model()
    definition = QgsProcessingParameterString("OLD_ELLIPSOID", "Earlier ellipsoid")
    model.addModelParameter(definition, QgsProcessingModelParameter("OLD_ELLIPSOID"))
    return model


def test_the_example_model_finds_the_samples_thinning(plugin):
    def points(name, x, y):
        uri = f"{(SAMPLES / name).as_uri()}?type=csv&xField={x}&yField={y}&crs=EPSG:4326"
        return QgsVectorLayer(uri, name, "delimitedtext")

    assert load_model().validate() == (True, [])
    old = points("synthetic_topex.csv", "d_lon", "d_lat")
    new = points("synthetic_wgs84.csv", "longitude", "latitude")
    changes = height_changes(load_model(), OLD=old, OLD_HEIGHT="d_elev", NEW=new, NEW_HEIGHT="h_li")
    assert [change for change in changes if change is not None] == close([-0.25] * 296, 6e-5)


@pytest.mark.parametrize(
    ("source", "change"),
    [
        (Source.fromModelParameter("OLD_ELLIPSOID"), 2),
        (Source.fromStaticValue("ICESat"), 0.7),
        (Source.fromExpression("'TOP' || 'EX'"), 0.7),
    ],
)
def test_ellipsoids_as_inputs_values_and_expressions(plugin, tmp_path, source, change):
    model = model_with_an_ellipsoid_input()
    model.childAlgorithm("convert").addParameterSources("SOURCE_ELLIPSOID", [source])
    assert model.toFile(str(tmp_path / "changed.model3"))
    old = table("h", [(5, "Point (0 0)"), (5, "Point (9 0)")], "Point")
    new = table("z", [(5, "Point (0 0)"), (3.4028235e38, "Point (9 0)")], "Point")
    layers = {"OLD": old, "OLD_HEIGHT": "h", "NEW": new, "NEW_HEIGHT": "z"}
    changed = load_model(tmp_path / "changed.model3")
    assert height_changes(changed, **layers, OLD_ELLIPSOID="WGS72") == close([change, None], 1e-6)


def algorithm():
    return QgsApplication.processingRegistry().createAlgorithmById("ellipsoidtools:changeellipsoid")


def boxes(dialog):
    return [dialog.findChild(QComboBox, f"{end}_ELLIPSOID") for end in ("SOURCE", "TARGET")]


def choose(dialog):
    source, target = boxes(dialog)
    assert not source.currentText()
    source.setCurrentIndex(source.findText("ICESat"))
    QTest.keyClicks(target, "a=6378137 rf=300")
    return {"SOURCE_ELLIPSOID": "ICESat", "TARGET_ELLIPSOID": "a=6378137 rf=300"}


@pytest.mark.usefixtures("processing_iface")
def test_the_standard_dialog():
    QgsProject.instance().addMapLayer(table("h", [(5, "Point (0 0)")], "Point"))
    dialog = AlgorithmDialog(algorithm())
    chosen = choose(dialog)
    assert chosen.items() <= dialog.createProcessingParameters().items()
    dialog.setParameters({"SOURCE_ELLIPSOID": "GRS80"})
    assert boxes(dialog)[0].currentText() == "GRS80"
    dialog.deleteLater()


@pytest.mark.usefixtures("processing_iface")
def test_the_batch_dialog():
    dialog = BatchAlgorithmDialog(algorithm())
    chosen = choose(dialog)
    values = {
        w.parameterDefinition().name(): w.parameterValue()
        for w in dialog.mainWidget().wrappers[0]
        if w
    }
    assert chosen.items() <= values.items()
    dialog.deleteLater()


@pytest.mark.usefixtures("processing_iface")
def test_the_modeler_dialog():
    model = model_with_an_ellipsoid_input()
    dialog = ModelerParametersDialog(algorithm(), model, "convert")
    source, target = boxes(dialog)
    assert (source.currentText(), target.currentText()) == ("TOPEX", "WGS84")
    assert any(box.findText("Earlier ellipsoid") >= 0 for box in dialog.findChildren(QComboBox))
    source.setCurrentIndex(source.findText("ICESat"))
    target.setEditText("a=6378137 rf=300")
    sources = dialog.createAlgorithm().parameterSources()
    chosen = [sources[f"{end}_ELLIPSOID"][0].staticValue() for end in ("SOURCE", "TARGET")]
    assert chosen == ["ICESat", "a=6378137 rf=300"]
    dialog.deleteLater()


def test_the_new_example_model_on_the_sample_granules(plugin):
    old, new = (
        run("readgranules", [str(SAMPLES / f"synthetic_{n}.h5")]) for n in ("glah14", "atl06")
    )
    model = load_model(ROOT / "resources" / "height_change_on_one_reference.model3")
    assert model.validate() == (True, [])
    changes = height_changes(model, OLD=old.layer, OLD_HEIGHT="h", NEW=new.layer, NEW_HEIGHT="h")
    # The samples thin by nothing at 86° south and by 1 m at 66°, and hold float32 heights.
    assert changes == close([-(lat + 86) / 20 for lat in old["lat"]], 2e-4)


@pytest.mark.usefixtures("processing_iface")
def test_the_geoid_box_in_processings_dialog():
    registry = QgsApplication.processingRegistry()
    dialog = AlgorithmDialog(
        registry.createAlgorithmById("ellipsoidtools:changerasterheightreference")
    )
    box = dialog.findChild(QComboBox, "TARGET_GEOID")
    assert [box.itemText(i) for i in range(3)] == ["none", "Installed", "EGM96"]
    dialog.deleteLater()


@pytest.mark.usefixtures("processing_iface")
def test_tab_leaves_the_ellipsoid_box_in_a_batch():
    dialog = BatchAlgorithmDialog(algorithm())
    dialog.show()
    QApplication.setActiveWindow(dialog)
    source, target = boxes(dialog)
    source.setFocus()
    QTest.keyClick(source, Qt.Key.Key_Tab)
    assert target.hasFocus()
    QTest.keyClick(target, Qt.Key.Key_Backtab)
    assert source.hasFocus()
    dialog.close()
    dialog.deleteLater()


def test_results_are_named_after_their_inputs(plugin):
    context = QgsProcessingContext()
    output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
    asked = {"INPUT": table("lat h", [(0, 1)]), "OUTPUT": output, **PAIR, **FIELDS}
    algorithm().run(asked, context, Log())
    assert [each.name for each in context.layersToLoadOnCompletion().values()] == ["input (WGS84)"]


def test_the_example_goes_from_granules_to_their_differences(plugin):
    model = load_model(ROOT / "resources" / "granules_to_differences.model3")
    assert model.validate() == (True, [])
    outputs = {each.name(): "memory:" for each in model.destinationParameterDefinitions()}
    granules = str(ROOT / "resources" / "samples" / "ice_cap_*.h5")
    results = processing.run(model, {"GRANULES": granules, "MISSION": "ICESat-2", **outputs})
    (name,) = (each for each in outputs if "differences" in each.lower())
    # The ice cap has thinned by 0.5 m at its summit.
    assert max(column(results[name], "dh")) == close(-0.5, 0.02)
