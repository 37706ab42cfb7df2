import pytest
from qgis.core import NULL, QgsExpression

from ellipsoid_tools.ui.expressions import DESCRIPTIONS

import oracle
from support import close, raster

pytestmark = pytest.mark.usefixtures("plugin")


def evaluate(text):
    expression = QgsExpression(text)
    value = expression.evaluate()
    assert not expression.hasParserError(), expression.parserErrorString()
    return expression.evalErrorString() or (None if value == NULL else value)


@pytest.mark.parametrize("description", DESCRIPTIONS, ids=lambda each: each.name)
def test_the_example_in_the_help_holds(description):
    decimals = len(description.result.partition(".")[2]) or 8
    assert evaluate(description.example) == close(float(description.result), 0.5 * 10**-decimals)
    function = QgsExpression.Functions()[QgsExpression.functionIndex(description.name)]
    assert function.group() == "Ellipsoid Tools"
    assert description.result in function.helpText()


def test_values():
    lat, h = oracle.changed(-34.5, 100)
    assert evaluate("ellipsoid_height(-34.5, 100, 'TOPEX', 'EPSG:7030')") == close(h, 1e-13)
    assert evaluate("ellipsoid_latitude('34 30 S', '100', 'ICESat', 'WGS84')") == close(lat, 1e-14)
    assert evaluate("geodetic_to_ecef(90, 0, 0, 'WGS84')") == {"x": 0, "y": 6378137, "z": 0}
    assert evaluate("ecef_to_geodetic(7e6, 0, 0, 'WGS84', method:='paul')['h']") == close(621863)


@pytest.mark.parametrize(
    "text",
    [
        "ellipsoid_height(NULL, 1, 'TOPEX', 'WGS84')",
        "ellipsoid_height(1, 1, NULL, 'WGS84')",
        "ellipsoid_height(1, 3.4028235e38, 'TOPEX', 'WGS84')",
        "ellipsoid_height(1, 2147483647, 'TOPEX', 'WGS84')",
        "geoid_height(NULL, 1, 'EGM96')",
        "geodetic_to_ecef(1, '', 1, 'WGS84')['x']",
    ],
)
def test_null_in_gives_null_out(text):
    assert evaluate(text) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ellipsoid_height(1, 1, 'TOPX', 'WGS84')", "Try one of TOPEX"),
        ("ellipsoid_height(NULL, 1, 'TOPX', 'WGS84')", "Try one of TOPEX"),
        ("ellipsoid_height(100, 1, 'TOPEX', 'WGS84')", "lat is outside"),
        ("ellipsoid_height(1, 'tall', 'TOPEX', 'WGS84')", "h is not a number"),
        ("ellipsoid_height(1, 1, 'Mars', 'WGS84')", "different planets"),
        ("ellipsoid_height(1, 1, 'TOPEX', 'EPSG:4326')", "give EPSG:7030"),
        ("permanent_tide_shift(1, 'free', 'mean-tide')", "not a known tide system"),
        ("geoid_height(1, 1, 'EGM69')", "Give EGM96"),
        ("convert_latitude(1, 1, 'WGS84', 'geodetic', 'flat')", "not a known kind"),
    ],
)
def test_errors(text, message):
    assert message in evaluate(text)


def test_a_geoid_file(tmp_path):
    grid = raster(tmp_path / "it's.tif", [[1, 3], [1, 3]])
    name = QgsExpression.quotedString(str(grid))
    assert evaluate(f"geoid_height(-179, 89, {name})") == close(2)
    assert "outside the geoid's grid" in evaluate(f"geoid_height(0, 0, {name})")


def test_the_help_lists_the_methods():
    function = QgsExpression.Functions()[QgsExpression.functionIndex("ecef_to_geodetic")]
    assert "borkowski" in function.helpText()
