"""Generated granules of every product, and each way in which GDAL would misread one."""

import os
import re
import time
from contextlib import contextmanager

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
)
from qgis.PyQt.QtCore import Qt

from ellipsoid_tools.core.sources.granules.products import PRODUCTS
from ellipsoid_tools.scripts.synthetic import atl06, glah14, write_granule
from ellipsoid_tools.ui.algorithms import granules

import oracle
from support import Log, cancelling_log, change, close, fails, refer, run, sql, write

pytestmark = pytest.mark.usefixtures("plugin")
FILL = np.finfo(float).max
LON, LAT, H = [350.0, 10.0, 20.0], [0.0, 45.0, -60.0], [10.0, 20.0, 30.0]
PACKED = {"scale_factor": 0.001, "_FillValue": 32767}


def read(*paths, **parameters):
    return run("readgranules", list(map(str, paths)), **parameters)


def times(result):
    return [each and each.toString(Qt.DateFormat.ISODateWithMs) for each in result["time"]]


def under(folder, **arrays):
    return {f"{folder}/{name.replace('__', '/')}": each for name, each in arrays.items()}


def radar(surface="mean_sea_surface_sol2"):
    comment = f"altitude - range - mean sea surface ({surface})"
    return under(
        "data_01",
        longitude=LON,
        latitude=LAT,
        time=[0.5, 1, 2],
        ku__ssha=(np.int16([100, 200, 300]), {**PACKED, "comment": comment}),
        mean_sea_surface_sol1=[1.0, 1, 1],
        mean_sea_surface_sol2=[9.9, 19.8, 29.7],
        ku__range_ocean_qual=np.int8([0, 0, 1]),
    )


SECONDS, FLAGS = [0.5, 1.0, 2.0], np.int8([0, 0, 1])
JASON = {
    "lon": (np.int32([350e6, 10e6, 20e6]), {"scale_factor": 1e-6}),
    "lat": (np.int32([0, 45e6, -60e6]), {"scale_factor": 1e-6}),
    "ssha": (np.int16([100, 200, 300]), PACKED),
    "mean_sea_surface": (np.int32([0, 9900, 19800]), {"scale_factor": 1e-3, "add_offset": 9.9}),
    "time": SECONDS,
    "qual_alt_1hz_range_ku": FLAGS,
}
POSITIONS = {"longitude": LON, "latitude": LAT, "delta_time": SECONDS}
GLAS = under(
    "Data_40HZ",
    Geolocation__d_lon=LON,
    Geolocation__d_lat=LAT,
    Elevation_Surfaces__d_elev=[9.5, 19.5, 29.5],
    Elevation_Corrections__d_satElevCorr=[0.5] * 3,
    Geophysical__d_DEM_elv=H,
    Quality__elev_use_flg=FLAGS,
    DS_UTCTime_40=SECONDS,
)
# In each, the third point is flagged. With the attributes and arrays come its epoch and reference.
GRANULES = {
    **{
        name: ({"ShortName": name}, GLAS, "2000-01-01T12:00:00.500Z on TOPEX, mean-tide")
        for name in ("GLAH06", "GLAH12", "GLAH14")
    },
    "ATL11": (
        {"short_name": "ATL11"},
        under("pt2", **POSITIONS, h_corr=np.array([H]).T, quality_summary=np.array([FLAGS]).T),
        "2018-01-01T00:00:00.500Z on WGS84, tide-free",
    ),
    "ATL13": (
        {"short_name": "ATL13"},
        under(
            "gt1l",
            segment_lon=LON,
            segment_lat=LAT,
            ht_water_surf=[10, 20, np.nan],
            delta_time=SECONDS,
        ),
        "2018-01-01T00:00:00.500Z on WGS84, tide-free",
    ),
    "ATL03": (
        {"short_name": "ATL03"},
        under(
            "gt2r/heights",
            lon_ph=LON,
            lat_ph=LAT,
            h_ph=np.float32(H),
            delta_time=SECONDS,
            signal_conf_ph=np.int8([[-1, 3], [4, 0], [2, -2]]),
            quality_ph=np.int8([0, 0, 0]),
        ),
        "2018-01-01T00:00:00.500Z on WGS84, tide-free",
    ),
    "ATL06": (
        {"short_name": "ATL06"},
        under("gt1l/land_ice_segments", **POSITIONS, h_li=H, atl06_quality_summary=FLAGS),
        "2018-01-01T00:00:00.500Z on WGS84, tide-free",
    ),
    "ATL07": (
        {"short_name": "ATL07"},
        under(
            "gt3r/sea_ice_segments",
            **POSITIONS,
            heights__height_segment_height=[1.0, 1, 1],
            geophysical__height_segment_mss=[9.0, 19, 29],
            heights__height_segment_quality=1 - FLAGS,
        ),
        "2018-01-01T00:00:00.500Z on WGS84, tide-free",
    ),
    "ATL08": (
        {"short_name": "ATL08"},
        under("gt1r/land_segments", **POSITIONS, terrain__h_te_best_fit=H, terrain_flg=FLAGS),
        "2018-01-01T00:00:00.500Z on WGS84, tide-free",
    ),
    "GEDI L2A": (
        {"short_name": "GEDI_L2A"},
        under(
            "BEAM0101",
            lon_lowestmode=LON,
            lat_lowestmode=LAT,
            elev_lowestmode=H,
            delta_time=SECONDS,
            quality_flag=np.int8([1, 1, 1]),
            degrade_flag=FLAGS,
        ),
        "2018-01-01T00:00:00.500Z on WGS84, tide-free",
    ),
    "Sentinel-6": (
        {"mission_name": "Sentinel-6A"},
        radar(),
        "2000-01-01T00:00:00.500Z on WGS84, mean-tide",
    ),
    "Jason GDR-F": (
        {"mission_name": "Jason-3"},
        radar(),
        "2000-01-01T00:00:00.500Z on WGS84, mean-tide",
    ),
    "SWOT nadir": (
        {"mission_name": "SWOT"},
        radar(),
        "2000-01-01T00:00:00.500Z on WGS84, mean-tide",
    ),
    "Jason up to GDR-E": (
        {"mission_name": "OSTM/Jason-2"},
        JASON,
        "2000-01-01T00:00:00.500Z on TOPEX, mean-tide",
    ),
    "Sentinel-3": (
        {"mission_name": "Sentinel 3A"},
        {
            "lon_01": LON,
            "lat_01": LAT,
            "ssha_01_ku": JASON["ssha"],
            "mean_sea_surf_sol1_01": JASON["mean_sea_surface"],
            "time_01": SECONDS,
            "quality_ssha_01_ku": FLAGS,
        },
        "2000-01-01T00:00:00.500Z on WGS84, mean-tide",
    ),
    "Cryo-TEMPO land ice": (
        {"title": "Cryo-TEMPO Land Ice Thematic Product"},
        {"longitude": LON, "latitude": LAT, "elevation": [10, 20, np.nan], "time": SECONDS},
        "2000-01-01T00:00:00.500Z on WGS84, mean-tide",
    ),
    "CryoSat-2 L2": (
        {"mission": "Cryosat"},
        {
            "lon_poca_20_ku": LON,
            "lat_poca_20_ku": LAT,
            "height_1_20_ku": H,
            "time_20_ku": [
                (np.datetime64("2016-01-01T00:00:36") - np.datetime64("2000-01-01")).astype(float)
            ]
            * 3,
            "flag_prod_status_20_ku": np.int32([0, -(2**31) + 1, 2**27]),
        },
        "2016-01-01T00:00:00.000Z on WGS84, mean-tide",
    ),
}


@pytest.mark.parametrize("name", ["a.nc", "a.h5", "a.nc.1"])
@pytest.mark.parametrize("product", [each.name for each in PRODUCTS])
def test_every_product_under_any_name(tmp_path, product, name):
    attributes, arrays, facts = GRANULES[product]
    path = write_granule(tmp_path / "made.nc", attributes, arrays).rename(tmp_path / name)
    result, (first, reference) = read(path), facts.split(" on ")
    assert result.names == ["granule", "track", "time", "lon", "lat", "h", "good"]
    assert (result["lon"], result["lat"], result["h"]) == ([-10, 10], [0, 45], close([10, 20]))
    assert (times(result)[0], result["granule"][0], result.warned) == (first, name, "")
    assert result.geometries[0].asWkt() == "Point (-10 0)"
    assert f"{name}: {product}, 3 points" in result.said and f"on {reference}" in result.said
    assert read(path, QUALITY="all")["good"] == [True, True, False]


def test_the_files_own_ellipsoid_wins(tmp_path):
    numbers = {"ellipsoid_semi_major_axis": 6378136.3, "ellipsoid_flattening": 0.0033528}
    path = write_granule(tmp_path / "a.nc", {"mission_name": "Jason-3", **numbers}, radar())
    assert read(path, TARGET_ELLIPSOID="WGS84")["h_wgs84_mean"][0] == close(9.3)


def test_fills_and_the_causes_of_dropped_points(tmp_path):
    path = glah14(
        tmp_path / "a.h5",
        [FILL, 1, 2, 3, 4, 5],
        [FILL, 1, 2, 3, 4, 50],
        [1, FILL, 3, 4, 5, 6],
        [0, 1, 2, 3, FILL, 5],
        saturation=[0, 0, FILL, 0, 0, 0],
        flags=[0, 0, 0, 1, 0, 0],
    )
    good = read(path, EXTENT="0,10,0,10 [EPSG:4326]")
    assert (good["h"], good["time"]) == ([5], [None])
    for cause in ("1 without a position", "2 without a height", "1 flagged", "1 outside"):
        assert cause in good.said
    assert read(path, QUALITY="all")["h"] == [None, None, 4, 5, 6]
    assert "No point is left" in read(path, EXTENT="100,110,0,10").warned


@pytest.mark.parametrize(("flags", "count"), [(None, 3), ([127] * 3, 3), ([127, 0, 1], 1)])
def test_a_flag_that_is_absent_or_all_fill_excludes_nothing(tmp_path, flags, count):
    arrays = {**JASON, "qual_alt_1hz_range_ku": flags and (np.int8(flags), {"_FillValue": 127})}
    arrays = {name: each for name, each in arrays.items() if each is not None}
    result = read(write_granule(tmp_path / "a.nc", {"mission_name": "Jason-1"}, arrays))
    assert result.counts[0] == count
    assert ("a.nc, qual_alt_1hz_range_ku is missing" in result.warned) == (count == 3)


def test_missing_empty_and_filled_beams_are_no_fault(tmp_path):
    arrays = {**GRANULES["ATL06"][1], "gt1r/land_ice_segments": None}
    arrays |= under("gt2l/land_ice_segments", **dict.fromkeys([*POSITIONS, "h_li"], np.zeros(0)))
    arrays |= under("gt3l/land_ice_segments", **POSITIONS, h_li=np.float32([3.4028235e38] * 3))
    result = read(write_granule(tmp_path / "a.h5", {"short_name": "ATL06"}, arrays))
    assert (result["track"], result.warned) == (["gt1l"] * 2, "")


@pytest.mark.parametrize(
    ("extent", "kept"),
    [
        ("170,190,-90,0", [179, -179]),
        ("-600000,600000,-600000,600000 [EPSG:3031]", [0, 90]),
        ("0,600000,-100000,100000 [EPSG:3031]", [90]),
    ],
)
def test_extents_across_the_antimeridian_and_round_a_pole(tmp_path, extent, kept):
    path = atl06(
        tmp_path / "a.h5", [179, -179, 0, 90, 45], [-70, -70, -87, -87, -80], [1] * 5, [0] * 5
    )
    assert read(path, EXTENT=extent)["lon"] == kept


def test_more_variables(tmp_path):
    shots = np.uint64([2**53 + 1, 19640000200109215, 7])
    more = {
        "shot_number": shots,
        "dem/dem_h": np.float32([1, 3.4028235e38, 3]),
        "word": ["a", "é", "c"],
    }
    path = atl06(tmp_path / "a.h5", LON, LAT, H, SECONDS, **more)
    asked = "shot_number, land_ice_segments/dem/dem_h,/gt2r/land_ice_segments/word"
    for output in ("memory:", tmp_path / "out.gpkg"):
        result = read(path, VARIABLES=asked, OUTPUT=output)
        assert (result["shot_number"], result["dem_h"]) == (shots.tolist(), [1, None, 3])
        assert result["word"] == ["a", "é", "c"]
    assert read(path, HEIGHT_VARIABLE="gtXX/land_ice_segments/dem/dem_h")["h"] == [1, 3]


def test_another_rate_and_a_product_that_is_not_recognised(tmp_path):
    attributes, arrays, _ = GRANULES["Sentinel-3"]
    fast = {"lon_20": [1.0] * 4, "lat_20": [2.0] * 4, "elev_20": [3.0] * 4}
    fast["time_20"] = ([60.0] * 4, {"units": "seconds since 2000-01-01 00:00:00.0"})
    named = {
        "LONGITUDE_VARIABLE": "lon_20",
        "LATITUDE_VARIABLE": "lat_20",
        "HEIGHT_VARIABLE": "elev_20",
    }
    known, other = (
        write_granule(tmp_path / n, a, arrays | fast)
        for n, a in (("a.nc", attributes), ("b.nc", {}))
    )
    for path in (known, other):
        result = read(path, **named)
        assert (result["h"], times(result)[0]) == ([3] * 4, "2000-01-01T00:01:00.000Z")
    with fails(r"b.nc is of no product.*LATITUDE_VARIABLE.: lat_\d\d, lat_\d\d.*elev_20"):
        read(other)
    with fails("heights in b.nc is unknown"):
        read(other, **named, TARGET_ELLIPSOID="ICESat-2")
    with fails("a.nc, elev_20 has 4 values and lat_01 has 3"):
        read(known, HEIGHT_VARIABLE="elev_20")


@pytest.fixture
def two_missions(tmp_path):
    return [
        make(tmp_path / f"{make.__name__}.h5", [5], [90], [100], [0]) for make in (glah14, atl06)
    ]


def test_several_missions_on_one_reference(two_missions):
    for target in ({}, {"TARGET_ELLIPSOID": "WGS84"}):
        with fails("different references.*glah14.h5: TOPEX, mean-tide.*TARGET_ELLIPSOID"):
            read(*two_missions, **target)
    result = read(*two_missions, TARGET_ELLIPSOID="ICESat-2")
    expected = [oracle.changed(90, 100)[1] + 0.120583, 100]
    assert (result["h"], result["h_wgs84_free"]) == ([100] * 2, close(expected))
    assert "ocean tide is left in ATL06 and removed from GLAH14" in result.said
    with fails("several references"):
        refer(result.layer, TARGET_ELLIPSOID="ICESat")
    assert "several references" in change(result.layer, HEIGHT_FIELD="h").warned
    back = refer(result.layer, HEIGHT_FIELD="h_wgs84_free", TARGET_ELLIPSOID="ICESat")
    assert back["h_topex_mean"][0] == close(100, 1e-6)
    above_sea = read(*two_missions, TARGET_GEOID="EGM96")["h_egm96_free"]
    assert above_sea[0] - above_sea[1] == close(expected[0] - 100)


def test_the_record_fills_in_the_source(two_missions, tmp_path):
    read(two_missions[0], OUTPUT=tmp_path / "out.gpkg")
    result = refer(tmp_path / "out.gpkg", TARGET_ELLIPSOID="ICESat-2")
    assert result["h_wgs84_free"] == close([oracle.changed(90, 100)[1] + 0.120583])


@contextmanager
def in_time_zone(name):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", name)
        time.tzset()
        yield
    time.tzset()


@pytest.mark.parametrize("zone", ["UTC0", "CET-1CEST,M3.5.0,M10.5.0/3", "HST10"])
def test_times_stay_right_through_further_conversions(tmp_path, zone):
    # The second is in the hour that central Europe's clocks skip.
    expected = ["2019-01-01T00:00:00.123Z", "2019-03-31T02:30:00.000Z"]
    seconds = [
        (np.datetime64(each[:-1]) - np.datetime64("2018-01-01")).astype(int) / 1000
        for each in expected
    ]
    path, first = atl06(tmp_path / "a.h5", [1, 2], [1, 2], [1, 2], seconds), tmp_path / "first.gpkg"
    with in_time_zone(zone):
        in_memory = read(path).layer
        read(path, OUTPUT=first)
        some = QgsProcessingFeatureSourceDefinition(str(first), featureLimit=9)
        for index, source in enumerate((first, in_memory, some)):
            asked = {"TARGET_ELLIPSOID": "ICESat"}
            assert times(refer(source, **asked)) == expected
            refer(source, **asked, OUTPUT=tmp_path / f"{index}.gpkg")
            assert sql(tmp_path / f"{index}.gpkg", f'SELECT time FROM "{index}"') == list(
                zip(expected)
            )
            declared = f"SELECT type FROM pragma_table_info('{index}') WHERE name = 'time'"
            assert sql(tmp_path / f"{index}.gpkg", declared) == [("DATETIME",)]
        refer(first, **asked, OUTPUT=tmp_path / "out.csv")
        assert re.search(r"00:00:00\.123(Z|\+00)", (tmp_path / "out.csv").read_text())


@pytest.mark.parametrize("raising", [False, True])
def test_bad_files_fail_by_name_and_leave_nothing(tmp_path, raising):
    whole = write_granule(tmp_path / "whole.nc", {"mission_name": "Jason-1"}, JASON, classic=True)
    hdf5 = atl06(tmp_path / "whole.h5", LON, LAT, H, SECONDS)
    lacking = {name: each for name, each in JASON.items() if name != "ssha"}
    cases = {
        write(tmp_path, whole.read_bytes()[:-6], "cut.nc"): "cut.nc is damaged or cut short",
        write(tmp_path, whole.read_bytes()[:90], "head.nc"): "head.nc is damaged or cut short",
        write(tmp_path, hdf5.read_bytes()[:-200], "cut.h5"): "cut.h5 is damaged or cut short",
        write(tmp_path, "<html>Log in</html>", "page.h5"): "page.h5 is no HDF5.*download it again",
        write_granule(
            tmp_path / "lacks.nc", {"mission_name": "Jason-1"}, lacking
        ): "lacks.nc lacks the variable ssha",
        write_granule(
            tmp_path / "mss.nc", {"mission_name": "SWOT"}, radar("none")
        ): "names no mean sea surface",
        tmp_path / "gone.h5": "gone.h5 is not there",
    }
    was_raising = gdal.GetUseExceptions()
    (gdal.UseExceptions if raising else gdal.DontUseExceptions)()
    try:
        assert read(whole, hdf5, TARGET_ELLIPSOID="GEDI").counts == (5, 0, 0)
        for path, message in cases.items():
            with fails(message):
                read(whole, path, OUTPUT=tmp_path / "out" / "out.gpkg")
    finally:
        (gdal.UseExceptions if was_raising else gdal.DontUseExceptions)()
    assert not list(tmp_path.glob("out/*"))


def test_a_gdal_without_the_drivers(tmp_path):
    path = atl06(tmp_path / "a.h5", LON, LAT, H, SECONDS)
    hdf5, netcdf = map(gdal.GetDriverByName, ("HDF5", "netCDF"))
    hdf5.Deregister()
    try:
        assert read(path)["h"] == H
        netcdf.Deregister()
        with fails("a.h5 cannot be read.*lacks the HDF5 driver"):
            read(path)
    finally:
        netcdf.Register()
        hdf5.Register()


def test_many_points_warn_and_can_be_cancelled(tmp_path, monkeypatch):
    monkeypatch.setattr(granules, "MANY_POINTS", 30_000)
    values = np.linspace(0, 80, 40_000)
    path, log = atl06(tmp_path / "a.h5", *[values] * 4), cancelling_log()
    with fails("cancelled"):
        read(path, log=log)
    assert "EXTENT" in log.warnings[0] and "GeoPackage" in log.warnings[0]
    result = read(path, OUTPUT=tmp_path / "out.gpkg")
    assert (sql(tmp_path / "out.gpkg", "SELECT lat FROM out"), result.warned) == (
        list(zip(values)),
        "",
    )


def test_a_loaded_result_is_coloured_and_temporal(two_missions):
    context, log = QgsProcessingContext(), Log()
    output = QgsProcessingOutputLayerDefinition("TEMPORARY_OUTPUT", QgsProject.instance())
    asked = {
        "INPUT": list(map(os.fspath, two_missions)),
        "TARGET_ELLIPSOID": "GEDI",
        "OUTPUT": output,
    }
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(
        "ellipsoidtools:readgranules"
    )
    name = algorithm.run(asked, context, log)[0]["OUTPUT"]
    layer = context.getMapLayer(name)
    context.layerToLoadOnCompletionDetails(name).postProcessor().postProcessLayer(
        layer, context, log
    )
    assert layer.renderer().classAttribute() == "h_wgs84_free"
    assert (layer.temporalProperties().isActive(), layer.temporalProperties().startField()) == (
        True,
        "time",
    )


def test_a_missing_further_variable_is_named_as_it_was_given(tmp_path):
    path = atl06(tmp_path / "a.h5", LON, LAT, H, SECONDS)
    with fails("variable gt1l/land_ice_segments/x. Every granule must have"):
        read(path, VARIABLES="gt1l/land_ice_segments/x")
