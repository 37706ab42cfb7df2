"""The tab Differences, and the example models."""

import pytest
from qgis.core import QgsFeature, QgsProject, QgsRasterLayer, QgsSettings, QgsVectorLayer
from qgis.PyQt.QtWidgets import QApplication

from ellipsoid_tools.scripts.synthetic import atl06
from ellipsoid_tools.ui.dialog.dialog import Dialog

from dialog_user import User, add, click, wait_until
from support import ROOT, close, column, height_changes, load_model, raster, refer, run, save, table


def tracks(folder):
    ends, middle = [-1e-4, 1e-4], [0, 0]
    first = atl06(folder / "a.h5", ends, middle, [10, 10], [0, 1])
    second = atl06(folder / "b.h5", middle, ends, [8, 8], [100, 101])
    return run("readgranules", [str(first), str(second)]).layer


def opened(desktop):
    dialog = User(desktop).dialog
    dialog.tabs.setCurrentWidget(dialog.differences)
    return dialog, dialog.differences


def subtract(dialog, button=None):
    click(button or dialog.run_button)
    wait_until(lambda: dialog.differences.run_bar.run is None)
    return QgsProject.instance().layerTreeRoot().findLayers()


def pick(box, text):
    assert box.findText(text) >= 0
    box.setCurrentText(text)
    box.activated.emit(box.currentIndex())


def result_of(dialog, button=None):
    before = set(QgsProject.instance().mapLayers())
    subtract(dialog, button)
    (new,) = set(QgsProject.instance().mapLayers()) - before
    return QgsProject.instance().mapLayer(new)


def add_dem(folder, height=9):
    path = raster(folder / "dem.tif", [[height] * 2] * 2, (-2, 2, 0, 2, 0, -2), "EPSG:4979")
    return add(QgsRasterLayer(str(path), "dem"))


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
    add_dem(tmp_path)
    dialog, tab = opened(desktop)
    pick(tab.form.other_box, "The DEM dem")
    (result,) = (node.layer() for node in subtract(dialog) if "minus" in node.name())
    assert column(result, "dh") == close([1, 1, -1, -1])
    assert result.renderer().classAttribute() == "dh"
    assert "“DEM's tide system”" in tab.preview.messages.toPlainText()


def test_it_asks_what_the_first_tab_asks(desktop, tmp_path):
    add(table("elev_ft", [(10 / 0.3048, "Point (0 0)")], "Point"))
    add_dem(tmp_path)
    dialog, tab = opened(desktop)
    pick(tab.form.other_box, "The DEM dem")
    assert "What are these heights on?" in tab.preview.sentence.text()
    tab.form.points.reference.ellipsoid.set_value("WGS84")
    assert "Choose their unit" in tab.preview.sentence.text() and not dialog.run_button.isEnabled()
    assert tab.form.points.unit.isVisible()
    tab.form.points.unit.set_value("ft")
    assert column(result_of(dialog), "dh") == close([1])


def test_it_subtracts_the_heights_that_processing_does(desktop, tmp_path):
    points = table("lon lat h", [(0, 0, 50, "PointZ (0 0 10)")], "PointZ")
    layer = add(refer(points, SOURCE_ELLIPSOID="GRS80", TARGET_ELLIPSOID="WGS84").layer)
    dem = add_dem(tmp_path)
    dialog, tab = opened(desktop)
    assert tab.form.points.height.value() == "h_wgs84"
    pick(tab.form.other_box, "The DEM dem")
    assert tab.form.points.height.currentText() == "Z of the geometry"
    assert tab.form.points.reference.ellipsoid.value() == "WGS84"
    expected = run("subtractdem", layer, DEM=dem, SOURCE_ELLIPSOID="WGS84")["dh"]
    assert column(result_of(dialog), "dh") == expected == close([1])


def test_two_layers_without_a_record_are_asked_about(desktop):
    for name, ends in (("b", ("0 -1", "0 1")), ("a", ("-1 0", "1 0"))):
        add(table("h", [(5, f"Point ({xy})") for xy in ends], "Point")).setName(name)
    dialog, tab = opened(desktop)
    pick(tab.form.points_box, "a")
    pick(tab.form.other_box, "The tracks of b")
    tab.form.points.reference.ellipsoid.set_value("WGS84")
    assert "“Compare with”" in tab.preview.sentence.text() and not dialog.run_button.isEnabled()
    tab.form.other.reference.ellipsoid.set_value("TOPEX")
    assert column(result_of(dialog), "dh") == close([-0.7], 1e-6)


def test_a_stale_record_is_asked_about_on_both_tabs(desktop, tmp_path):
    layer = add(tracks(tmp_path))
    layer.dataProvider().addFeatures([QgsFeature(next(layer.getFeatures()))])
    user = User(desktop)
    assert "What are they on now?" in user.preview().sentence.text()
    dialog, tab = opened(desktop)
    assert "What are they on now?" in tab.preview.sentence.text()
    assert tab.form.points.reference.ellipsoid.isVisible() and not dialog.run_button.isEnabled()
    tab.form.points.reference.ellipsoid.set_value("ICESat-2")
    assert column(result_of(dialog), "dh") == close([-2])


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
def test_selected_points_go_to_a_file_that_reopens_in_its_colours(desktop, tmp_path, suffix):
    layer = add(tracks(tmp_path))
    add_dem(tmp_path)
    dialog, tab = opened(desktop)
    pick(tab.form.other_box, "The DEM dem")
    layer.selectByIds([1, 2])
    click(tab.form.points.selected_only)
    path = tmp_path / f"change{suffix}"
    tab.destination.file.setFilePath(str(path))
    added = result_of(dialog)
    assert column(added, "dh") == close([1, 1])
    QgsProject.instance().removeMapLayer(added)
    reopened = QgsVectorLayer(str(path))
    assert column(reopened, "dh") == close([1, 1])
    assert reopened.renderer().classAttribute() == "dh"


def test_a_copied_run_gives_the_same(desktop, tmp_path):
    rows = [(1, "a", 2, "0 -1"), (2, "b", 0, "-1 0"), (1, "a", 2, "0 1"), (2, "b", 0, "1 0")]
    rows = [(*cells, f"Point ({xy})") for *cells, xy in rows]
    add(save(table("year line:string h", rows, "Point"), tmp_path / "a.gpkg"))
    dialog, tab = opened(desktop)
    tab.form.points.tracks.set_value(["year", "line"])
    tab.form.points.time.set_value("year")
    as_command, as_python = dialog.copy_button.menu().actions()
    as_command.trigger()
    assert "TRACK_FIELDS=year TRACK_FIELDS=line TIME_FIELD=year" in QApplication.clipboard().text()
    as_python.trigger()
    names = {}
    exec(QApplication.clipboard().text(), names)
    assert column(names["result"]["OUTPUT"], "dh") == column(result_of(dialog), "dh") == [-2]


def test_the_choices_are_there_the_next_time(desktop, qgis_iface, tmp_path):
    add(save(table("h", [(10, "Point (0 0)")], "Point"), tmp_path / "a.gpkg"))
    add_dem(tmp_path)
    dialog, tab = opened(desktop)
    pick(tab.form.other_box, "The DEM dem")
    tab.form.points.reference.ellipsoid.set_value("ICESat")
    tab.form.dem.reference.tide.set_value("mean-tide")
    before = tab.command().parameters
    dialog.close()
    again = Dialog(qgis_iface)
    again.show()
    again.tabs.setCurrentWidget(again.differences)
    after = again.differences.command()
    again.dispose()
    assert after.algorithm == "subtractdem" and after.parameters["SOURCE_ELLIPSOID"] == "ICESat"
    assert after.parameters == before


def test_all_that_the_fourth_release_stored_of_a_comparison(desktop, tmp_path):
    path = tmp_path / "a.gpkg"
    stored = (ROOT / "tests" / "stored" / "fourth_release_settings.json").read_text()
    QgsSettings().setValue("ellipsoid_tools/dialog", stored.replace("/data/a.gpkg", str(path)))
    add(save(table("z h line when", [(1, 2, 3, 4, "Point (0 0)")], "Point"), path))
    command = opened(desktop)[1].command()
    assert (command.algorithm, command.parameters) == (
        "comparerepeats",
        {
            "HEIGHT_FIELD": "h",
            "TRACK_FIELDS": ["line"],
            "TIME_FIELD": "when",
            "MAX_DAYS": "30",
            "SOURCE_ELLIPSOID": "ICESat",
            "LENGTH_UNIT": "ft",
        },
    )


def test_it_moves_to_what_the_dialog_has_made(desktop, tmp_path):
    add(table("h", [(10, "Point (0 0)")], "Point"))
    dialog, tab = opened(desktop)
    user = User(desktop)
    dialog.tabs.setCurrentWidget(user.tab)
    user.form.source.set_files([str(atl06(tmp_path / "a.h5", [1, 2], [1, 2], [1, 2], [1, 2]))])
    user.run()
    dialog.tabs.setCurrentWidget(tab)
    assert tab.form.points_box.currentText() == "a (WGS84, tide-free)"


def test_it_asks_whether_a_change_or_a_bias_is_wanted(desktop, tmp_path):
    ends, middle = [-1e-4, 1e-4], [0, 0]
    before, after = (
        atl06(tmp_path / f"{seconds}.h5", ends, middle, [10, 10], [seconds, seconds + 1])
        for seconds in (0, 2000)
    )
    between = atl06(tmp_path / "b.h5", middle, ends, [12, 12], [1000, 1001])
    for name, paths in (("b", [between]), ("a", [before, after])):
        add(run("readgranules", list(map(str, paths))).layer).setName(name)
    dialog, tab = opened(desktop)
    pick(tab.form.points_box, "a")
    pick(tab.form.other_box, "The tracks of b")
    assert len(subtract(dialog)) == 2
    assert tab.preview.sentence.text() == "Do you want a change, or a bias?"
    for button, dh in ((tab.change_button, [2, -2]), (tab.bias_button, [2, 2])):
        tab.form.replaced.emit()
        subtract(dialog)
        assert column(result_of(dialog, button), "dh") == close(dh)
    assert "No warnings" in tab.preview.messages.toPlainText()


def test_two_granules_of_one_track_become_a_map_of_their_change(desktop, tmp_path):
    lat = [1.8e-4 * step for step in range(9)]
    paths = [
        str(atl06(tmp_path / f"{year}.h5", [east] * 9, lat, [h] * 9, [year * 3e7] * 9))
        for year, east, h in ((0, 0, 100), (2, 3e-5, 97))
    ]
    user = User(desktop)
    user.form.source.set_files(paths)
    user.run()
    dialog, tab = opened(desktop)
    subtract(dialog)
    result = result_of(dialog, tab.repeats_button)
    assert column(result, "dh") == close([-3] * 9) and result.renderer().classAttribute() == "dh"
    assert not tab.repeats_button.isVisible()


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
