"""The tab Differences, and the example models."""

import pytest
from qgis.core import QgsProject, QgsRasterLayer

from ellipsoid_tools.scripts.synthetic import atl06

from dialog_user import User, add, click, wait_until
from support import ROOT, close, column, height_changes, load_model, raster, run, table


def tracks(folder):
    ends, middle = [-0.01, 0.01], [0, 0]
    first = atl06(folder / "a.h5", ends, middle, [10, 10], [0, 1])
    second = atl06(folder / "b.h5", middle, ends, [8, 8], [100, 101])
    return run("readgranules", [str(first), str(second)]).layer


def opened(desktop):
    dialog = User(desktop).dialog
    dialog.tabs.setCurrentWidget(dialog.differences)
    return dialog, dialog.differences


def subtract(dialog):
    click(dialog.run_button)
    wait_until(lambda: dialog.differences.run_bar.run is None)
    return QgsProject.instance().layerTreeRoot().findLayers()


def test_crossovers_take_two_clicks(desktop, tmp_path):
    add(tracks(tmp_path))
    dialog, tab = opened(desktop)
    (result,) = (node.layer() for node in subtract(dialog) if "Crossovers" in node.name())
    assert column(result, "dh") == close([-2])
    assert tab.preview.sentence.text() == "1 difference: median -2.000 m, NMAD 0.000 m."
    assert tab.preview.plot.isVisible() and "No warnings" in tab.preview.messages.toPlainText()
    limits = [each.upperValue() for each in result.renderer().ranges()][:-1]
    assert limits == [-limit for limit in reversed(limits)]


def test_a_dem_is_offered_with_what_it_proves(desktop, tmp_path):
    add(tracks(tmp_path))
    path = raster(tmp_path / "dem.tif", [[9] * 2] * 2, (-2, 2, 0, 2, 0, -2), "EPSG:4979")
    QgsProject.instance().addMapLayer(QgsRasterLayer(str(path), "dem"))
    dialog, tab = opened(desktop)
    tab.other.setCurrentText("The DEM dem")
    tab.other.activated.emit(tab.other.currentIndex())
    (result,) = (node.layer() for node in subtract(dialog) if "minus" in node.name())
    assert column(result, "dh") == close([1, 1, -1, -1])
    assert result.renderer().classAttribute() == "dh"
    assert "“DEM's tide system”" in tab.preview.messages.toPlainText()


def test_the_first_result_gets_the_world_below_it(desktop, tmp_path):
    user = User(desktop)
    user.form.source.set_files([str(atl06(tmp_path / "a.h5", [1, 2], [1, 2], [1, 2], [1, 2]))])
    user.run()
    names = [node.name() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    assert names == ["a (WGS84, tide-free)", "World"]


@pytest.mark.parametrize("name", ["height_change", "height_change_on_one_reference"])
@pytest.mark.parametrize(
    ("crs", "metre"), [("EPSG:4326", 9e-6), ("EPSG:3857", 1), ("EPSG:2263", 3.28)]
)
def test_the_example_models_pair_only_near_points(plugin, name, crs, metre):
    model = load_model(ROOT / "resources" / f"{name}.model3")
    old = table("h", [(1, f"Point (0 {y * metre})") for y in (80, 130)], "Point", crs)
    inputs = {"OLD": old, "NEW": table("h", [(1, "Point (0 0)")], "Point", crs)}
    inputs |= {"OLD_HEIGHT": "h", "NEW_HEIGHT": "h", "OLD_MISSION": "GEDI", "NEW_MISSION": "GEDI"}
    assert [each is None for each in height_changes(model, **inputs)] == [False, True]
    assert None not in height_changes(model, **inputs, DISTANCE=200 * metre)
