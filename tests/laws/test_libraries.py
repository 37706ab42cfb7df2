"""A result does not change with the versions of QGIS, GDAL, numpy and PROJ's database.

`make test` and `make test-newest` run these tests on several sets of libraries, against the same
expected values. GDAL 3.3 has no QGIS that could be installed, so its lacks are put into this GDAL.
"""

import importlib
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
import pyproj
import pytest
from osgeo import gdal, ogr, osr
from qgis.core import QgsApplication

from ellipsoid_tools.core.geodesy.catalogue import GRS80
from ellipsoid_tools.core.references.record import Entry, with_record
from ellipsoid_tools.core.references.reference import Place, Reference
from ellipsoid_tools.scripts.synthetic import atl06

import oracle
from laws.scenes import EVERY_ALGORITHM, Scene
from support import ROOT, change_fields, close, refer, run, table, workbook

pytestmark = pytest.mark.usefixtures("plugin")
LACKING_IN_GDAL_33 = {
    *"GetThreadLocalConfigOption SetThreadLocalConfigOption GDT_Int64 GDT_UInt64".split(),
    *"ExceptionMgr ALTER_GEOM_FIELD_DEFN_SRS_FLAG".split(),
    *"GetCoordinateEpoch SetCoordinateEpoch AlterGeomFieldDefn".split(),
}


@contextmanager
def as_gdal_33():
    """Newer bindings need their own new names, so only the plugin gets modules without them."""
    older = {
        name: SimpleNamespace(
            **{k: v for k, v in vars(module).items() if k not in LACKING_IN_GDAL_33}
        )
        for name, module in (("gdal", gdal), ("ogr", ogr), ("osr", osr))
    }
    with pytest.MonkeyPatch.context() as patch:
        for path in ROOT.glob("core/**/[!_]*.py"):
            parts = path.relative_to(ROOT).with_suffix("").parts
            module = importlib.import_module(".".join(["ellipsoid_tools", *parts]))
            for name in older.keys() & vars(module).keys():
                patch.setattr(module, name, older[name])
        for owner in (osr.SpatialReference, ogr.Layer):
            for name in LACKING_IN_GDAL_33:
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


PARIS, NAHA, MIAMI = (2.35, 48.85), (127.68, 26.21), (-80.2, 25.8)


def frame_term(source, target, position):
    layer = table("lon lat h", [(*position, 0)])
    return refer(layer, SOURCE_ELLIPSOID=source, TARGET_ELLIPSOID=target)


@pytest.mark.parametrize(
    "name",
    [
        *"RGF93 SWEREF99 EUREF89 EUREF-FIN EST97 LKS94 LKS-92 IRENET95 IGM95 RDN2008".split(),
        *"CHTRS95 HTRS96 BGS2005 SRB_ETRS89 MOLDREF99 SREF98 KOSOVAREF01 ETRF2000-PL".split(),
        "RGF93 v2b",
        "Slovenia 1996",
        "ETRS89/DREF91/2016",
        "ETRS89-SWE [SWEREF 99]",
        "ETRS89-GBR [OSNet v2009]",
    ],
)
def test_every_database_knows_the_old_and_the_new_names_of_etrs89s_forms(name):
    to_etrf2000 = pyproj.Transformer.from_crs(7912, 7931, always_xy=True)
    result = frame_term("ITRF2014", name, PARIS)
    assert result["dh_frame"] == close([to_etrf2000.transform(*PARIS, 0, 2020)[2]], 1e-5)


@pytest.mark.parametrize(
    ("name", "itrf"),
    [("IGS08", 7911), ("IGS14", 7912), ("IGb14", 7912), ("IGS20", 9989), ("igb20", 9989)],
)
def test_a_frame_of_the_igs_is_the_itrf_of_its_year(name, itrf):
    in_itrf2014 = pyproj.Transformer.from_crs(itrf, 7912, always_xy=True).transform(*MIAMI, 0, 2020)
    expected = pyproj.Transformer.from_crs(7912, 6319, always_xy=True).transform(*in_itrf2014)[2]
    result = frame_term(name, "NAD83(2011)", MIAMI)
    assert (result["dh_frame"], result.warned) == (close([expected], 1e-5), "")


def test_a_recorded_frame_is_itself_under_its_new_name():
    layer = table("lon lat h", [(*NAHA, 0)])
    entry = Entry(Reference(GRS80, "tide-free", frame="JGD2011"), unit="m")
    layer.setMetadata(with_record(layer.metadata(), {Place("field", "h"): entry}))
    result = refer(layer, TARGET_ELLIPSOID="EPSG:6667", TARGET_TIDE="mean-tide")
    assert not result.warned and "stands in" not in result.said
