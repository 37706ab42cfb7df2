"""What a layer's heights are on travels with it as data."""

import json

import pytest
from qgis.gui import QgsMetadataWidget

from ellipsoid_tools.core.host.files.history import metadata_of
from ellipsoid_tools.core.host.files.storage import Storage
from ellipsoid_tools.core.references.record import KEYWORD, read_record

from support import XYZ, change, change_fields, run, table

pytestmark = pytest.mark.usefixtures("plugin")


def recorded(layer):
    storage = Storage.of(layer)
    record = read_record(metadata_of(layer, storage and storage.path))
    return {str(place): str(entry.reference) for place, entry in record.items()}


def one():
    return table("lat h", [(0, 1, "PointZ (1 2 3)")], "PointZ")


@pytest.mark.parametrize("output", ["memory:", "out.gpkg", "out.csv", "out.geojson"])
def test_each_run_adds_what_it_knows(tmp_path, output):
    once = change_fields(one(), OUTPUT=output if ":" in output else tmp_path / output)
    assert recorded(once.layer) == {"'h'": "TOPEX", "'h_wgs84'": "WGS84"}
    twice = change(once.layer, TARGET_ELLIPSOID="GRS80")
    assert recorded(twice.layer) == {**recorded(once.layer), "'h_grs80'": "GRS80", "Z": "GRS80"}


def test_the_record_follows_a_name_that_the_format_cuts(tmp_path):
    result = change_fields(one(), PREFIX="converted_", OUTPUT=tmp_path / "out.shp")
    assert recorded(result.layer) == {"'h'": "TOPEX", "'converte_2'": "WGS84"}


def test_heights_from_ecef_are_recorded():
    result = run("eceftogeodetic", table("X Y Z", [(7e6, 0, 0)]), **XYZ, ELLIPSOID="GRS80")
    assert recorded(result.layer) == {"'h'": "GRS80", "Z": "GRS80"}


def test_the_warning_reads_the_record_and_not_the_prose():
    layer = change_fields(one(), REPLACE=True).layer
    editor = QgsMetadataWidget(None, layer)
    metadata = editor.metadata()  # as after OK in the layer's properties
    metadata.setHistory([])
    layer.setMetadata(metadata)
    assert json.loads(",".join(metadata.keywords(KEYWORD)))["format"] == 1
    assert "on WGS84 already" in change_fields(layer).warned


@pytest.mark.parametrize("text", ["{", "[]", '{"format": 1, "heights": [3]}', '{"format": 99}'])
def test_a_record_that_cannot_be_read_says_nothing(text):
    layer = one()
    metadata = layer.metadata()
    metadata.addKeywords(KEYWORD, [text])
    layer.setMetadata(metadata)
    assert not change_fields(layer).warned
