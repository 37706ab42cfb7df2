"""A result does not change with the versions of QGIS, GDAL, numpy and PROJ's database.

`make test` and `make test-newest` run these tests on several sets of libraries, against the same
expected values. GDAL 3.3 has no QGIS that could be installed, so its lacks are put into this GDAL.
"""

from contextlib import contextmanager

import numpy as np
import pytest
from osgeo import gdal, ogr, osr
from qgis.core import QgsApplication

from ellipsoid_tools.scripts.synthetic import atl06

import oracle
from laws.scenes import EVERY_ALGORITHM, Scene
from support import change_fields, close, run, workbook

pytestmark = pytest.mark.usefixtures("plugin")
LACKING_IN_GDAL_33 = {
    gdal: "GetThreadLocalConfigOption SetThreadLocalConfigOption GDT_Int64 GDT_UInt64 ExceptionMgr",
    ogr: "ExceptionMgr ALTER_GEOM_FIELD_DEFN_SRS_FLAG",
    osr: "ExceptionMgr",
    osr.SpatialReference: "GetCoordinateEpoch SetCoordinateEpoch",
    ogr.Layer: "AlterGeomFieldDefn",
}


@contextmanager
def as_gdal_33():
    with pytest.MonkeyPatch.context() as patch:
        for owner, names in LACKING_IN_GDAL_33.items():
            for name in names.split():
                patch.delattr(owner, name, raising=False)
        yield


def test_the_laws_know_every_algorithm():
    provider = QgsApplication.processingRegistry().providerById("ellipsoidtools")
    assert {each.name() for each in provider.algorithms()} == set(EVERY_ALGORITHM)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("algorithm", EVERY_ALGORITHM)
def test_every_algorithm_without_the_calls_that_gdal_33_lacks(tmp_path, algorithm, seed):
    scene = Scene(tmp_path, (10 + 100 * seed, 50 - 70 * seed), seed)
    expected = scene.outcome(algorithm, "EGM96")
    with as_gdal_33():
        scene.outcome(algorithm, "EGM96").assert_same_as(expected)


def test_a_workbook_with_gdal_33(tmp_path):
    path = workbook(tmp_path / "a.xlsx", survey=[["A title"], ["lat", "h"], [45, 100]])
    with as_gdal_33():
        assert change_fields(path)["h_wgs84"] == close([oracle.changed(45, 100)[1]])
    assert gdal.GetConfigOption("OGR_XLSX_HEADERS") is None


@pytest.mark.parametrize("kind", [np.uint64, float], ids=["as stored", "as GDAL 3.3 gives them"])
def test_gdal_33_rounds_no_shot_number(tmp_path, kind):
    shots = np.array([19640000200109215, 7], kind)
    path = atl06(tmp_path / "a.h5", [1, 1], [2, 2], [3, 3], [4, 5], shot_number=shots)
    with as_gdal_33():
        result = run("readgranules", [str(path)], VARIABLES="shot_number")
    assert result["shot_number"] == [None, 7]
    assert "shot_number has values of 16 digits" in result.warned
