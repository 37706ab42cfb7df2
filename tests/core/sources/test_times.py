"""Times keep their zone, and those that the machine's clocks skip are not lost."""

import json
import time

import pytest
from osgeo import gdal, ogr
from qgis.PyQt.QtCore import Qt

from support import change, write

pytestmark = pytest.mark.usefixtures("plugin", "in_berlin")
# In Berlin the clocks went from 02:00 to 03:00 that night.
SKIPPED = "2020-03-29T02:30:00.500"


@pytest.fixture
def in_berlin(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


def geojson(folder, times):
    point = {"type": "Point", "coordinates": [1, 2]}
    features = [{"type": "Feature", "properties": {"at": at}, "geometry": point} for at in times]
    return write(folder, json.dumps({"type": "FeatureCollection", "features": features}), "in.json")


def stored_times(path):
    """As GDAL reads them, in ISO's form."""
    file = ogr.Open(str(path))
    texts = [feature.GetFieldAsString("at") for feature in file.GetLayer()]
    return [text.replace("/", "-").replace(" ", "T").replace("+00", "Z") for text in texts]


@pytest.mark.parametrize("output", [".gpkg", ".csv", ".geojson", ".shp", ".fgb"])
@pytest.mark.parametrize("zones", [["Z", "Z"], ["Z", "+05:30", ""], [""]])
def test_a_time_that_the_clocks_skip(tmp_path, zones, output):
    source = geojson(tmp_path, [*(SKIPPED + zone for zone in zones), None])
    change(source, OUTPUT=tmp_path / f"out{output}")
    *found, empty = stored_times(tmp_path / f"out{output}")
    expected = [SKIPPED + zone for zone in zones]
    assert [text.replace("+0530", "+05:30") for text in found] == expected
    assert empty == ""


@pytest.mark.parametrize("suffix", [".json", ".fgb", ".gpkg"])
def test_a_temporary_layer_keeps_the_zone(tmp_path, suffix):
    times = [SKIPPED + "Z", SKIPPED + "+05:30"]
    source = str(tmp_path / f"copy{suffix}")
    options = "-f GeoJSON" if suffix == ".json" else "-lco SPATIAL_INDEX=NO"
    gdal.VectorTranslate(source, str(geojson(tmp_path, times)), options=options)
    assert [each.toString(Qt.DateFormat.ISODateWithMs) for each in change(source)["at"]] == times


def test_rows_with_one_id_keep_their_own_zones(tmp_path):
    times = [SKIPPED + "+05:00", SKIPPED + "-08:00"]
    source = geojson(tmp_path, times)
    source.write_text(
        source.read_text().replace('"type": "Feature",', '"type": "Feature", "id": 1,')
    )
    assert [each.toString(Qt.DateFormat.ISODateWithMs) for each in change(source)["at"]] == times


@pytest.mark.parametrize("part", ["layerid=1", "subset=SELECT * FROM b"])
def test_no_zone_comes_from_another_table(tmp_path, part):
    path = str(tmp_path / "in.sqlite")
    for options, zone in (("-nln a", "+05:00"), ("-nln b -update", "-08:00")):
        table = geojson(tmp_path, [f"2020-01-01T12:00:00{zone}"])
        gdal.VectorTranslate(path, str(table), options=options)
    (found,) = change(f"{path}|{part}")["at"]
    assert found.toString(Qt.DateFormat.ISODate) in (
        "2020-01-01T12:00:00-08:00",
        "2020-01-01T12:00:00",
    )
