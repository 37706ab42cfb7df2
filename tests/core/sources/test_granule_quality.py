"""What `good` drops, what is said of the ocean tide, and variables that the user names."""

import numpy as np
import pytest
from qgis.PyQt.QtCore import Qt

from ellipsoid_tools.core.references.record import read_record
from ellipsoid_tools.scripts.synthetic import atl06, glah14, write_granule

from support import close, fails, refer, run, write

pytestmark = pytest.mark.usefixtures("plugin")
FILL = np.finfo(float).max
THREE = [1.0, 2.0, 3.0]
JASON = {"mission_name": "Jason-2"}


def read(*paths, **parameters):
    return run("readgranules", list(map(str, paths)), **parameters)


def times(result):
    return [each and each.toString(Qt.DateFormat.ISODate) for each in result["time"]]


def named(lon, lat, height):
    return {"LONGITUDE_VARIABLE": lon, "LATITUDE_VARIABLE": lat, "HEIGHT_VARIABLE": height}


def jason(folder, **changed):
    arrays = {"lon": THREE, "lat": THREE, "time": THREE, "ssha": [0.1] * 3}
    arrays |= {"mean_sea_surface": [10.0] * 3, "qual_alt_1hz_range_ku": np.int8([0, 0, 0])}
    return write_granule(folder / "jason.nc", JASON, arrays | changed)


@pytest.mark.parametrize("name", ["flag_quality_20_ku", "flag_prod_status_20_ku"])
def test_bits_go_by_their_meanings(tmp_path, name):
    listed = {"flag_meanings": "swh_error height_1_error", "flag_masks": [1.0, 2.0]}
    arrays = dict.fromkeys(["lon_poca_20_ku", "lat_poca_20_ku", "height_1_20_ku"], THREE)
    arrays |= {"time_20_ku": THREE, name: (np.int32([1, 2, 2**24 + 2**12]), listed)}
    result = read(write_granule(tmp_path / "a.nc", {"mission": "Cryosat"}, arrays))
    assert (result["h"], result.warned) == ([1, 3], "")


def test_a_flag_under_a_newer_name(tmp_path):
    names = ["lon_lowestmode", "lat_lowestmode", "elev_lowestmode", "delta_time"]
    arrays = dict.fromkeys(names, THREE) | {"degrade_flag": np.int8([0, 0, 0])}
    arrays["l2a_quality_flag_rel3"] = np.int8([1, 0, 1])
    in_beam = {f"BEAM0000/{name}": values for name, values in arrays.items()}
    result = read(write_granule(tmp_path / "a.h5", {"short_name": "GEDI_L2A"}, in_beam))
    assert (result["h"], result.warned) == ([1, 3], "")


def test_clouds_are_dropped_by_the_nearest_shots_dem(tmp_path):
    h, seconds = [2200, 2201, 5896, 5897], [0, 0.1, 1.5, 1.7]
    path = glah14(tmp_path / "a.h5", [1] * 4, [1] * 4, h, seconds, dem=[1700, 1700, FILL, FILL])
    result = read(path)
    assert result["h"] == [2200, 5897] and "2 on clouds" in result.said
    assert read(path, QUALITY="all")["good"] == [True, False, False, True]


def test_a_cloud_finds_its_dem_across_a_block_of_reading(tmp_path):
    shots = np.arange(16_390)
    h, dem = np.where(shots < 16_384, 0, 4000), np.where(shots < 16_384, 0, FILL)
    path = glah14(tmp_path / "a.h5", shots * 0, shots * 0, h, shots / 40, dem=dem)
    assert "6 on clouds" in read(path, OUTPUT=tmp_path / "out.gpkg").said


def test_large_anomalies_are_dropped(tmp_path):
    result = read(jason(tmp_path, ssha=(np.int16([-2000, 2001, -25000]), {"scale_factor": 1e-3})))
    assert result["h"] == close([8]) and "2 with a sea-surface anomaly" in result.said


def test_the_ocean_tide_is_logged_and_recorded_through_a_conversion(tmp_path):
    kept, removed = (
        make(tmp_path / f"{make.__name__}.h5", *[THREE] * 4) for make in (atl06, glah14)
    )
    for paths, recorded in (([kept], "kept"), ([removed], "removed"), ([kept, removed], "mixed")):
        first = read(*paths, TARGET_ELLIPSOID="ICESat-2")
        second = refer(first.layer, HEIGHT_FIELD="h_wgs84_free", TARGET_GEOID="EGM96")
        assert {e.ocean_tide for e in read_record(second.layer.metadata()).values()} == {recorded}
        assert not first.warned
    assert "ocean tide is left in it" in read(kept).said


def test_atl11_has_a_row_for_each_point_and_cycle(tmp_path):
    day = 86400.0
    arrays = {
        "longitude": THREE,
        "latitude": THREE,
        "cycle_number": np.int8([3, 4]),
        "h_corr": np.array([[10, 11], [20, np.nan], [30, 31]]),
        "delta_time": np.array([[0, day]] * 3),
        "quality_summary": np.int8([[0, 0], [0, 0], [1, 0]]),
    }
    in_pair = {f"pt1/{name}": values for name, values in arrays.items()}
    path = write_granule(tmp_path / "a.h5", {"short_name": "ATL11"}, in_pair)
    result = read(path, VARIABLES="cycle_number")
    assert (result["h"], result["lat"]) == ([10, 11, 20, 31], [1, 1, 2, 3])
    assert result["cycle_number"] == [3, 4, 3, 4]
    assert [time[:10] for time in times(result)] == ["2018-01-01", "2018-01-02"] * 2


def test_jasons_20_hz_variables_by_name(tmp_path):
    fast = np.arange(60.0).reshape(3, 20)
    path = jason(tmp_path, lon_20hz=fast, lat_20hz=fast, ssh_20hz=fast, time_20hz=fast)
    result = read(path, **named("lon_20hz", "lat_20hz", "ssh_20hz"))
    assert result["h"] == result["lat"] == list(range(60))
    assert times(result)[59] == "2000-01-01T00:00:59Z"


@pytest.mark.parametrize(
    ("units", "first"),
    [
        ("seconds since 1950-01-01 00:00:00.0", "1950-01-01T00:00:01Z"),
        ("days since 1950-1-1 0:0:0 +00:00", "1950-01-02T00:00:00Z"),
        ("UTC seconds since 00:00:00 1-Jan-2000", "2000-01-01T00:00:01Z"),
        ("seconds after New Year 1950", None),
    ],
)
def test_a_times_own_units_win(tmp_path, units, first):
    assert times(read(jason(tmp_path, time=(THREE, {"units": units}))))[0] == first


def test_a_named_height_is_read_in_its_own_unit(tmp_path):
    path = jason(tmp_path, ssh=(THREE, {"units": "cm"}))
    assert read(path, HEIGHT_VARIABLE="ssh")["h"] == close([0.01, 0.02, 0.03])


@pytest.fixture
def unknown_beams(tmp_path):
    arrays = {"lon": THREE, "lat": THREE, "h_surf": (THREE, {"units": "meters"})}
    arrays |= {"dem_h": THREE, "n_h": THREE, "h_bins": [1.0], "h_rate": (THREE, {"units": "m/s"})}
    both = {f"{beam}/{name}": each for beam in ("gt1l", "gt2r") for name, each in arrays.items()}
    return write_granule(tmp_path / "a.h5", {}, both)


def test_the_hint_offers_all_beams_and_only_likely_heights(unknown_beams):
    with fails(r"VARIABLE.: gtXX/lon\. .*HEIGHT_VARIABLE.: gtXX/h_surf\.$"):
        read(unknown_beams)
    result = read(unknown_beams, **named("gtXX/lon", "gtXX/lat", "gtXX/h_surf"))
    assert (result["track"], result.warned) == (["gt1l"] * 3 + ["gt2r"] * 3, "")


def test_one_named_beam_warns_of_the_others(unknown_beams):
    result = read(unknown_beams, **named("gt1l/lon", "gt1l/lat", "gt1l/h_surf"))
    assert len(result["h"]) == 3 and "gt2r are left out" in result.warned


def test_an_anomaly_is_not_moved_as_a_height(tmp_path):
    path = jason(tmp_path)
    with fails("names an anomaly"):
        read(path, HEIGHT_VARIABLE="ssha", TARGET_ELLIPSOID="WGS84")
    anomalies = read(path, HEIGHT_VARIABLE="ssha").layer
    pair = {"SOURCE_ELLIPSOID": "TOPEX", "TARGET_ELLIPSOID": "WGS84"}
    assert "must not be converted" in refer(anomalies, **pair).warned


def test_a_neighbouring_product_is_not_called_damaged(tmp_path):
    arrays = dict.fromkeys(["lon_20_ku", "lat_20_ku", "elevation"], THREE)
    path = write_granule(tmp_path / "l1b.nc", {"mission": "Cryosat"}, arrays)
    with fails("^l1b.nc is .* not recognised. Name its variables.*lat_20_ku"):
        read(path)
    result = read(path, **named("lon_20_ku", "lat_20_ku", "elevation"))
    assert (result["h"], result.warned) == (THREE, "")


def test_a_parquet_file_is_pointed_to_the_layer_algorithms(tmp_path):
    with fails("Parquet table.*changeheightreference"):
        read(write(tmp_path, b"PAR1....PAR1", "a.parquet"))
