"""Granules through QGIS's own batch and modeler dialogs, which must lose none of them."""

import shutil

import processing
import pyproj
import pytest
from processing.gui.AlgorithmDialog import AlgorithmDialog
from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog
from processing.gui.BatchPanel import BatchPanelFillWidget
from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
from qgis.core import (
    QgsApplication,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelParameter,
    QgsProcessingParameterFile,
)
from qgis.PyQt.QtWidgets import QFileDialog

from support import ROOT, SAMPLES, close, column, execute, fails, load_model, run, write

pytestmark = pytest.mark.usefixtures("processing_iface")
Source = QgsProcessingModelChildParameterSource
GLAH14, ATL06 = (str(SAMPLES / f"synthetic_{name}.h5") for name in ("glah14", "atl06"))
POINTS_A_SAMPLE = 1440


def algorithm(name):
    return QgsApplication.processingRegistry().createAlgorithmById(f"ellipsoidtools:{name}")


def edit(model, name, child=None, **sources):
    """Open a step's dialog, put these sources into its widgets, and click OK."""
    dialog = ModelerParametersDialog(algorithm(name), model, child)
    for parameter, source in sources.items():
        wrapper = dialog.widget.widget.wrappers[parameter]
        if parameter == "OUTPUT":
            wrapper.setToModelOutput(source)
        else:
            is_source = isinstance(source, (Source, list))
            wrapper.setWidgetValue(source if is_source else Source.fromStaticValue(source))
    step = dialog.createAlgorithm()
    dialog.deleteLater()
    if child is None:
        return model.addChildAlgorithm(step)
    model.setChildAlgorithm(step)
    return child


def select_files(dialog, parameter, files, monkeypatch):
    """Autofill → Select Files. Returns that parameter's value in each row."""
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (files, ""))
    fills = dialog.findChildren(BatchPanelFillWidget)
    (fill,) = [each for each in fills if each.parameterDefinition.name() == parameter]
    fill.showFileSelectionDialog()
    return [row[fill.column].parameterValue() for row in dialog.mainWidget().wrappers]


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "a [b] é"
    folder.mkdir()
    for path in (GLAH14, ATL06):
        shutil.copy(path, folder)
    write(folder, "<about/>", "synthetic_atl06.h5.xml")
    return folder


def test_the_standard_dialog_keeps_a_list(folder):
    paths = [ATL06, str(folder / "synthetic_glah14.h5")]
    dialog = AlgorithmDialog(algorithm("readgranules"))
    dialog.setParameters({"INPUT": paths})
    assert dialog.createProcessingParameters()["INPUT"] == paths
    dialog.deleteLater()


def test_select_files_gives_each_row_its_granule(monkeypatch):
    dialog = BatchAlgorithmDialog(algorithm("readgranules"))
    assert select_files(dialog, "INPUT", [GLAH14, ATL06], monkeypatch) == [[GLAH14], [ATL06]]
    assert select_files(dialog, "GRANULE_PATH", [ATL06, GLAH14], monkeypatch) == [ATL06, GLAH14]
    dialog.deleteLater()


@pytest.mark.parametrize("paths", [[ATL06], [GLAH14, ATL06]])
def test_reopening_a_step_keeps_its_granules(paths):
    model = QgsProcessingModelAlgorithm()
    listed = list(map(Source.fromStaticValue, paths))
    child = edit(model, "readgranules", INPUT=listed, TARGET_ELLIPSOID="ICESat-2", OUTPUT="points")
    edit(model, "readgranules", child, QUALITY="all")
    (output,) = [each.name() for each in model.destinationParameterDefinitions()]
    points = processing.run(model, {output: "memory:"})[output]
    assert points.featureCount() == POINTS_A_SAMPLE * len(paths)


@pytest.mark.parametrize("files", [[], [ATL06]])
def test_reopening_a_released_model_keeps_its_input_of_granules(files):
    model = load_model(ROOT / "tests" / "stored" / "third_release.model3")
    (child,) = [k for k, v in model.childAlgorithms().items() if "granules" in v.algorithmId()]
    sources = [Source.fromModelParameter("GRANULES"), *map(Source.fromStaticValue, files)]
    model.childAlgorithm(child).addParameterSources("INPUT", sources)
    edit(model, "readgranules", child)
    assert model.childAlgorithm(child).parameterSources()["INPUT"] == sources


def test_a_model_from_granules_to_one_reference_to_ecef(tmp_path, monkeypatch):
    model = QgsProcessingModelAlgorithm()
    model.addModelParameter(QgsProcessingParameterFile("PATH"), QgsProcessingModelParameter("PATH"))
    read = edit(model, "readgranules", GRANULE_PATH=Source.fromModelParameter("PATH"))
    points = Source.fromChildOutput(read, "OUTPUT")
    change = edit(model, "changeheightreference", INPUT=points, HEIGHT_FIELD="h")
    changed = Source.fromChildOutput(change, "OUTPUT")
    to_ecef = edit(model, "geodetictoecef", INPUT=changed, OUTPUT="ecef")
    assert model.toFile(str(tmp_path / "a.model3"))

    model = load_model(tmp_path / "a.model3")
    edit(model, "readgranules", read, VARIABLES="Geophysical/d_DEM_elv")
    edit(model, "changeheightreference", change, TARGET_ELLIPSOID="GRS80", NEW_LATITUDE=True)
    edit(model, "geodetictoecef", to_ecef, HEIGHT_FIELD="h_grs80_mean")
    (output,) = [each.name() for each in model.destinationParameterDefinitions()]
    model.setProvider(QgsApplication.processingRegistry().providerById("model"))
    dialog = BatchAlgorithmDialog(model.create())
    rows = select_files(dialog, "PATH", [GLAH14, str(SAMPLES / "ice_cap_glah14*.h5")], monkeypatch)
    dialog.deleteLater()
    cart = pyproj.Transformer.from_pipeline("+proj=cart +a=6378136.3 +rf=298.257")
    rows = list(filter(None, rows))  # QGIS may leave the first row empty
    assert len(rows) == 2
    for path in rows:
        layer = processing.run(model, {"PATH": path, output: "memory:"})[output]
        expected = cart.transform(*(column(layer, name) for name in ("lon", "lat", "h")))
        for axis, values in zip("xyz", expected):
            assert column(layer, f"ecef_{axis}") == close(values, 1e-6)


def test_a_folder_a_pattern_and_a_list_add_up(folder):
    asked = {"TARGET_ELLIPSOID": "ICESat-2", "QUALITY": "all"}
    whole = run("readgranules", None, GRANULE_PATH=folder, **asked)
    assert sum(whole.counts) == 2 * POINTS_A_SAMPLE and "cannot be read" not in whole.warned
    assert "3 files. Skipped, as no granules: 1." in whole.said
    pattern = folder / "*_atl06.*"
    assert sum(run("readgranules", None, GRANULE_PATH=pattern, **asked).counts) == POINTS_A_SAMPLE
    listed = [str(folder / "synthetic_atl06.h5"), GLAH14]
    both = run("readgranules", listed, GRANULE_PATH=pattern, **asked)
    assert sum(both.counts) == 2 * POINTS_A_SAMPLE


def test_a_broken_download_in_a_folder_is_named(folder):
    write(folder, "<html>Log in</html>", "synthetic_glah14.h5")
    assert "synthetic_glah14.h5" in run("readgranules", None, GRANULE_PATH=folder).warned


def test_a_path_without_granules_fails_with_the_cause(tmp_path):
    write(tmp_path, "notes", "a.txt")
    for path, cause in ((tmp_path, "1 file, but no granule"), (tmp_path / "*.h5", "nothing at")):
        with fails(cause):
            execute("readgranules", GRANULE_PATH=path, OUTPUT="memory:")
    with fails("No granule is given.*GRANULE_PATH"):
        execute("readgranules", OUTPUT="memory:")
