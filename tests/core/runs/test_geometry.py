"""Values from the geometry, and results into it."""

import math

import pyproj
import pytest
from qgis.core import QgsGeometry, QgsWkbTypes

import oracle
from support import XYZ, change, change_fields, close, fails, run, shapes, table

pytestmark = pytest.mark.usefixtures("plugin")

RING = "0 10 100 1, 5 10 200 2, 5 60 300 3, 0 10 100 1"
ARC = "0 10 100 1, 5 40 200 2, 9 60 300 3"


def vertices(geometry):
    return [(v.x(), v.y(), v.z()) for v in geometry.vertices()]


@pytest.mark.parametrize(
    "wkt",
    [
        "PointZM (0 10 100 1)",
        "MultiPointZM ((0 10 100 1), (5 -70 200 2))",
        f"LineStringZM ({ARC})",
        f"MultiLineStringZM (({ARC}), ({RING}))",
        f"PolygonZM (({RING}), (4 11 5 1, 4 12 6 1, 3 11 7 1, 4 11 5 1))",
        "PolygonZM ((0 10 1 1, 5 60 2 1, 5 10 3 1, 0 60 4 1, 0 10 1 1))",
        f"MultiPolygonZM ((({RING})), (({RING})))",
        f"CompoundCurveZM (CircularStringZM ({ARC}), (9 60 300 3, 9 70 400 4))",
        f"MultiSurfaceZM (CurvePolygonZM (CircularStringZM ({ARC}, 4 9 1 1, 0 10 100 1)))",
        f"GeometryCollectionZM (PointZM (0 10 100 1), LineStringZM ({ARC}))",
    ],
)
def test_z_changes_at_every_vertex_and_nothing_else_does(wkt):
    before = QgsGeometry.fromWkt(wkt)
    result = change(shapes(wkt.split()[0], wkt, None))
    after = result.geometries[0]
    assert after.wkbType() == before.wkbType()
    assert after.constGet().nCoordinates() == before.constGet().nCoordinates()
    for old, new in zip(before.vertices(), after.vertices()):
        assert (new.x(), new.y(), new.m()) == (old.x(), old.y(), old.m())
        assert new.z() == close(oracle.changed(old.y(), old.z())[1])
    assert result["h_wgs84"] == [vertices(after)[0][2], None]
    assert (result.counts, result.warned) == ((1, 1, 0), "")


@pytest.mark.parametrize(
    ("crs", "x", "y"),
    [
        ("EPSG:3031", 1.2e6, -4e5),
        ("EPSG:3031", 0, 0),
        ("EPSG:3413", -2e5, -2e6),
        ("EPSG:32661", 2.3e6, 1.9e6),
        ("EPSG:3857", 1e6, 5e6),
        ("EPSG:27700", 4e5, 3e5),
        ("EPSG:31467", 3.5e6, 5.4e6),
        ("EPSG:2263", 1e6, 2e5),
    ],
)
def test_projected_layers_use_their_own_datum(crs, x, y):
    own = pyproj.CRS(crs)
    lat = pyproj.Transformer.from_crs(own, own.geodetic_crs, always_xy=True).transform(x, y)[1]
    result = change(shapes("PointZ", f"PointZ ({x} {y} 50)", crs=crs))
    new_lat, new_h = oracle.changed(lat, 50)
    assert result["lat_wgs84"] == close([new_lat], 1e-11)
    assert vertices(result.geometries[0]) == [close((x, y, new_h))]
    assert result.layer.crs().authid() == crs


def test_grads_and_the_paris_meridian():
    result = run("geodetictogeocentric", shapes("Point", "Point (0 100)", crs="EPSG:4807"))
    assert (*result["gc_lat"], *result["gc_radius"]) == close((90, 6356515), 1e-8)
    result = run("geodetictogeocentric", shapes("Point", "Point (0 50)", crs="EPSG:4807"))
    assert result["gc_lon"] == close([2.33722917], 1e-7)


def test_a_projected_crs_of_mars():
    layer = shapes("PointZ", "PointZ (0 0 100)", crs="IAU_2015:49931")
    assert run("geodetictogeocentric", layer)["gc_radius"] == close([3376300], 1e-6)


def test_z_stays_in_its_own_unit():
    result = change(shapes("PointZ", "PointZ (0 0 1000)"), LENGTH_UNIT="ft")
    assert vertices(result.geometries[0])[0][2] == close(1000 - 0.7 / 0.3048)
    assert result["h_wgs84"] == close([304.1])


def test_a_fill_in_z_stays_and_the_other_vertices_convert():
    result = change(shapes("LineStringZ", "LineStringZ (0 0 3.4028235e38, 1 0 10)"))
    assert [z for *_, z in vertices(result.geometries[0])] == close([3.4028235e38, 9.3])
    assert result["h_wgs84"] == close([9.3])


def test_an_invalid_vertex_leaves_no_old_height_in_z():
    result = change(shapes("LineStringZ", *(f"LineStringZ (0 0 5, 1 {y} 10)" for y in (95, 5))))
    assert result.counts == (1, 0, 1)
    assert [(x, y, math.isnan(z)) for x, y, z in vertices(result.geometries[0])] == [
        (0, 0, True),
        (1, 95, True),
    ]


def test_a_point_off_its_crs_is_invalid():
    result = change(shapes("Point", "Point (5e5 1e6)", "Point (1e9 0)", crs="EPSG:32633"))
    assert result.counts == (1, 0, 1)
    assert "outside the layer's CRS" in result.warned


def test_a_height_field_uses_a_point_on_the_shape_and_leaves_z():
    wkt = "PolygonZ ((0 40 7, 2 40 7, 2 50 7, 0 50 7, 0 40 7))"
    result = change(table("h", [(100, wkt)], "PolygonZ"), HEIGHT_FIELD="h")
    assert result["h_wgs84"] == close([oracle.changed(45, 100)[1]])
    assert result.geometries[0].asWkt() == QgsGeometry.fromWkt(wkt).asWkt()


def test_moved_vertices_keep_a_crs_that_is_on_the_target():
    project = pyproj.Transformer.from_crs(4326, 3031, always_xy=True).transform
    x, y = project(30, -70)
    result = change(shapes("PointZ", f"PointZ ({x} {y} 9)", crs="EPSG:3031"), MOVE_VERTICES=True)
    lat, h = oracle.changed(-70, 9)
    assert result.layer.crs().authid() == "EPSG:3031"
    assert vertices(result.geometries[0]) == [close((*project(30, lat), h), 1e-7)]


def test_moved_vertices_otherwise_get_the_geographic_crs_of_the_target(tmp_path):
    result = change(
        table("h", [(0, "LineString (10 45, 11 46)")], "LineString"),
        SOURCE_ELLIPSOID="WGS84",
        TARGET_ELLIPSOID="TOPEX",
        HEIGHT_FIELD="h",
        MOVE_VERTICES=True,
        OUTPUT=tmp_path / "moved.gpkg",
    )
    assert "+proj=longlat +a=6378136.3 +rf=298.257" in result.layer.crs().toProj()
    moved = [oracle.changed(lat, 0, oracle.WGS84, oracle.TOPEX)[0] for lat in (45, 46)]
    assert [y for _, y, _ in vertices(result.geometries[0])] == close(moved, 1e-13)


def test_ecef_geometry_and_back():
    line = table("h", [(100, "LineStringM (10 45 1, 200 -30 2)")], "LineStringM")
    there = run("geodetictoecef", line, HEIGHT_FIELD="h", ECEF_GEOMETRY=True)
    assert there.layer.crs().authid() == "EPSG:4978"
    expected = [oracle.ecef(lon, lat, 100, oracle.WGS84) for lon, lat in ((10, 45), (200, -30))]
    assert vertices(there.geometries[0]) == [close(tuple(map(float, e)), 1e-8) for e in expected]
    back = run("eceftogeodetic", there.layer)
    assert back.layer.crs().authid() == "EPSG:4326"
    assert vertices(back.geometries[0]) == [
        close(v, 1e-8) for v in ((10, 45, 100), (-160, -30, 100))
    ]
    assert [vertex.m() for vertex in back.geometries[0].vertices()] == [1, 2]


@pytest.mark.parametrize("ellipsoid", ["WGS84", "GRS80", "Mars"])
def test_a_table_goes_to_ecef_geometry_and_lands_on_the_map(ellipsoid, tmp_path):
    fields = {"LONGITUDE_FIELD": "x", "LATITUDE_FIELD": "y", "HEIGHT_FIELD": "z"}
    rows = table("x y z", [(10, 45, 100), (None, 0, 0)])
    options = {"ELLIPSOID": ellipsoid, "ECEF_GEOMETRY": True, "OUTPUT": tmp_path / "ecef.gpkg"}
    there = run("geodetictoecef", rows, **fields, **options)
    assert "+proj=geocent" in there.layer.crs().toProj()
    back = run("eceftogeodetic", there.layer)
    assert f"on {ellipsoid} " in back.said
    assert "+proj=longlat" in back.layer.crs().toProj()
    assert vertices(back.geometries[0]) == [close((10, 45, 100), 1e-8)]
    assert back.geometries[1].isNull()


def test_an_ecef_table_lands_on_the_map_and_a_mapped_layer_keeps_its_geometry():
    result = run("eceftogeodetic", table("X Y Z", [(0, 6378237, 0)]), **XYZ)
    assert result.layer.wkbType() == QgsWkbTypes.PointZ
    assert vertices(result.geometries[0]) == [close((90, 0, 100))]
    mapped = table("X Y Z", [(0, 6378237, 0, "Point (1 2)")], "Point")
    assert run("eceftogeodetic", mapped, **XYZ).geometries[0].asWkt() == "Point (1 2)"


def test_geometry_of_the_wrong_sort_is_not_read():
    with fails("not geocentric"):
        run("eceftogeodetic", shapes("PointZ", "PointZ (1 2 3)"))
    with fails("holds ECEF coordinates"):
        change(shapes("PointZ", "PointZ (6378137 0 0)", crs="EPSG:4978"))
    layer = table("lat h", [(0, 1, "PointZ (6378137 0 0)")], "PointZ", "EPSG:4978")
    assert change_fields(layer)["h_wgs84"] == close([0.3])
