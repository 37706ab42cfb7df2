"""A record that the layer has outgrown is still used, with a warning."""

import json

import pytest
from qgis.core import QgsFeature

from ellipsoid_tools.core.references.record import KEYWORD

from support import close, refer, table

pytestmark = pytest.mark.usefixtures("plugin")
TO_WGS84 = {"SOURCE_ELLIPSOID": "TOPEX", "TARGET_ELLIPSOID": "WGS84"}


def converted(**more):
    return refer(
        table("lon lat h", [(0, 0, 500, "Point (0 0)")], "Point"), **TO_WGS84, **more
    ).layer


def edit(layer, delete=None, rename=None):
    layer.startEditing()
    if delete:
        assert layer.deleteAttribute(layer.fields().indexOf(delete))
    if rename:
        assert layer.renameAttribute(layer.fields().indexOf(rename[0]), rename[1])
    assert layer.commitChanges()
    return layer


def paste_a_row(layer):
    assert layer.dataProvider().addFeatures([QgsFeature(next(layer.getFeatures()))])[0]
    return layer


def test_a_converted_field_that_has_taken_the_old_ones_name():
    layer = edit(converted(), delete="h", rename=("h_wgs84", "h"))
    again = refer(layer, TARGET_ELLIPSOID="WGS84", REPLACE=True)
    assert again["h"] == close([500 - 1.4], 1e-6) and "'h_wgs84'" in again.warned
    answered = refer(layer, SOURCE_ELLIPSOID="WGS84", TARGET_ELLIPSOID="TOPEX", REPLACE=True)
    assert (answered["h"], answered.warned) == (close([500], 1e-6), "")


def test_heights_that_were_written_after_a_lost_field_stay_proof():
    back = refer(edit(converted(), delete="h"), HEIGHT_FIELD="h_wgs84", TARGET_ELLIPSOID="TOPEX")
    assert (back["h_topex"], back.warned) == (close([500], 1e-6), "")


def test_more_rows_than_were_recorded():
    back = refer(paste_a_row(converted()), HEIGHT_FIELD="h_wgs84", TARGET_ELLIPSOID="TOPEX")
    assert back["h_topex"] == close([500, 500], 1e-6) and "rows" in back.warned
    # A run on other heights must not launder them.
    assert "rows" in refer(back.layer, TARGET_ELLIPSOID="GRS80").warned


def test_an_older_record_has_no_count():
    layer = converted()
    metadata = layer.metadata()
    stored = json.loads(",".join(metadata.keywords(KEYWORD)))
    for entry in stored["heights"]:
        del entry["rows"]
    metadata.addKeywords(KEYWORD, [json.dumps(stored)])
    layer.setMetadata(metadata)
    assert not refer(paste_a_row(layer), HEIGHT_FIELD="h_wgs84", TARGET_ELLIPSOID="TOPEX").warned


@pytest.mark.parametrize("suffix", [".gpkg", ".csv", ".shp", ".geojson"])
def test_a_file_that_is_as_it_was_written_is_not_stale(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    converted(OUTPUT=path)
    back = refer(path, HEIGHT_FIELD="h_wgs84", TARGET_ELLIPSOID="TOPEX")
    assert not back.warned
