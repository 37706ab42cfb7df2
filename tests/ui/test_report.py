import sys

import pytest
from qgis.core import QgsExpression

from ellipsoid_tools.core.conversions.story import height_sentence
from ellipsoid_tools.core.geodesy import Ellipsoid, get_ellipsoid
from ellipsoid_tools.ui.report import EllipsoidReport

import oracle
from support import close, execute

pytestmark = pytest.mark.usefixtures("plugin")


def compare(tmp_path, target):
    pair = {"SOURCE_ELLIPSOID": "WGS84", "TARGET_ELLIPSOID": target}
    results = execute("compareellipsoids", **pair, OUTPUT=tmp_path / "report.html")
    return results, (tmp_path / "report.html").read_text(encoding="utf-8")


def test_figures_and_page(tmp_path):
    results, page = compare(tmp_path, "TOPEX")
    names = "DH_MIN DH_MAX DELTA_0 DELTA_1 DELTA_2 FOURIER_ERROR NSIDC_ERROR".split()
    published = [0.7, 0.7136822, 0.7068349, -0.0068411, 6.2e-6, 6.25e-6, 12.48e-6]
    assert [results[name] for name in names] == close(published, 6e-8)
    assert "Heights go up by 0.700 to 0.714 m." in page
    assert page.count('src="data:image/png;base64,') == page.count("src=") == 3


@pytest.mark.parametrize("shape", [oracle.TOPEX, oracle.SPHERE, oracle.WGS84])
def test_the_formula_runs_in_the_field_calculator(tmp_path, shape):
    results, _ = compare(tmp_path, "a={} rf={}".format(*shape))
    formula = results["FORMULA"].replace('"h"', "0").replace('"lat"', "37")
    expected = oracle.changed(37, 0, oracle.WGS84, shape)[1]
    assert QgsExpression(formula).evaluate() == close(expected, 1e-4)


def test_names_stay_text_and_numbers_show_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    page = EllipsoidReport(get_ellipsoid("WGS84"), Ellipsoid(6378136.3, 298.257, "<b>&")).html([])
    assert "<b>" not in page
    assert "needs matplotlib" in page
    assert "706.8349 mm" in page


@pytest.mark.parametrize(
    ("low", "high", "sentence"),
    [
        (-0.7061, -0.7049, "Heights go down by 0.705 to 0.706 m."),
        (0.7, 0.7, "Heights go up by 0.700 m."),
        (0, 0.000105, "Heights go up by 0.000 to 0.105 mm."),
        (-14, 7000, "Heights go down by up to 14.000 m, or up by up to 7,000.000 m."),
        (0, 0, "Heights do not change."),
    ],
)
def test_sentences(low, high, sentence):
    assert height_sentence(low, high) == sentence
