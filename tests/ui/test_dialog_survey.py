"""A survey file in the dialog."""

from qgis.core import QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtWidgets import QLabel

from dialog_user import User, add
from support import ROOT, close, column, table, write

INPUTS = ROOT / "tests" / "inputs"
TO_EGM96 = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_GEOID": "EGM96", "INTERPOLATION": "bilinear"}


def labels(user):
    return {label.text() for label in user.form.findChildren(QLabel) if label.isVisible()}


def test_eastings_are_asked_about_and_the_labels_follow(desktop, tmp_path):
    path = write(tmp_path, "Point,Northing,Easting,Height\nA,5401230.55,512340.12,355.21\n")
    user = User(desktop)
    user.form.source.set_files([str(path)])
    user.choose(**TO_EGM96)
    assert user.shown("LONGITUDE_FIELD", "LATITUDE_FIELD") == ["Easting", "Northing"]
    assert "give their CRS in “CRS of the fields”" in user.form.question()
    assert user.form.editors["FIELDS_CRS"].isVisible() and not user.tab.can_run
    user.form.editors["FIELDS_CRS"].setCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    assert {"Easting", "Northing"} <= labels(user)
    assert "FIELDS_CRS=EPSG:32632" in user.copy(0)
    user.preview()
    user.run()
    (layer,) = [
        each for each in QgsProject.instance().mapLayers().values() if "EGM96" in each.name()
    ]
    assert column(layer, "h_egm96") == close([306.649], 1e-3)
    assert layer.crs().authid() == "EPSG:32632"
    user.form.source.set_files([str(INPUTS / "split_dms.pos")])
    assert user.shown("FIELDS_CRS", "LATITUDE_FIELD") == ["", "LATDD"]
    assert "Latitude" in labels(user)
    user.form.source.set_files([str(path)])
    assert user.shown("FIELDS_CRS") == ["EPSG:32632"]


def test_a_first_line_and_a_packed_unit_are_answers_too(desktop):
    user = User(desktop)
    user.form.source.set_files([str(INPUTS / "projected_fields.txt")])
    user.choose(LONGITUDE_FIELD="field_1", LATITUDE_FIELD="field_2", **TO_EGM96)
    assert not user.form.question() and "Easting" in labels(user)
    user.form.source.set_files([str(INPUTS / "hemisphere.csv")])
    user.choose(**TO_EGM96)
    assert "Unit of angles" in labels(user) and user.form.question()
    user.choose(ANGLE_UNIT="ddmm.mm")
    assert "its hemisphere in 'EW'" in user.messages()


def test_text_is_written_back_and_adds_no_broken_layer(desktop, tmp_path):
    user = User(desktop)
    user.form.source.set_files([str(INPUTS / "text_out.txt")])
    fields = dict(zip(user.form.field_boxes, ("field_1", "field_2", "field_3")))
    user.choose(**fields, **TO_EGM96, REPLACE=True)
    user.tab.destination.file.setFilePath(str(tmp_path / "gcp.dat"))
    user.preview()
    assert "2 converted" in user.run()
    assert " 260.867 " in (tmp_path / "gcp.dat").read_text()
    assert all(layer.isValid() for layer in QgsProject.instance().mapLayers().values())


def test_the_cells_of_an_angle_can_be_left_apart(desktop):
    add(table("lat NS:string lon h", [(10, "S", 20, 5)]))
    user = User(desktop, to_wgs84=True)
    assert "JOIN_ANGLE_CELLS" not in user.form.parameters()
    user.choose(JOIN_ANGLE_CELLS=False)
    user.run()
    (result,) = (
        each for each in QgsProject.instance().mapLayers().values() if "WGS84" in each.name()
    )
    assert column(result, "lat_wgs84") == close([10], 1e-6)
