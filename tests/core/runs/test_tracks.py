"""Tracks as they come, and what both comparisons of them share."""

import numpy as np
import pytest
from surveys import DAY, compared, line, survey

from ellipsoid_tools.core.runs.tracks import pairing
from ellipsoid_tools.scripts.synthetic import atl06, glah14

from support import close, fails, raster, run, table

pytestmark = pytest.mark.usefixtures("plugin")
EAST, NORTH = ((-95, 0), 0, 20, 10), ((0, -95), 90, 20, 10)


def cross(*layers, **parameters):
    return compared("findcrossovers", *layers, **parameters)


def test_a_line_that_is_run_twice_keeps_its_crossings():
    runs = [line(*EAST, 100), line(*NORTH, 100.5, 100), line(*EAST, 101, 200)]
    result = cross(survey({"ship": np.vstack(runs)}))
    assert (result["dh"], result.warned) == (close([0.5, 0.5]), "")


def beams(fields, cells):
    rows = [
        (*cells(beam, turn), 100.0 - turn, 1e6 * turn + step, f"Point ({x!r} {y!r})")
        for turn in (0, 1)
        for step in range(200)
        for beam in range(3)
        for x, y in [(2e-4 * step - 0.02, 0.01 * (beam - 1.01))[:: 1 - 2 * turn]]
    ]
    return table(f"{fields} h time", rows, "Point")


def test_beams_in_other_fields_are_named():
    layer = beams("rgt:integer gt:string", lambda beam, turn: (turn, f"gt{beam}"))
    with fails("TRACK_FIELDS.*'rgt', 'gt'"):
        cross(layer)
    assert cross(layer, TRACK_FIELDS=["rgt", "gt"])["dh"] == close([-1] * 9)


def test_a_tangle_that_no_field_parts_is_refused_before_it_fills_the_memory():
    with fails("zigzag, and cross more than 10,000 times"):
        cross(beams("flag:integer", lambda beam, turn: (turn,)))


def test_too_many_crossings_are_refused_unless_days_limit_them(monkeypatch):
    monkeypatch.setattr(pairing, "MOST_CROSSINGS", 50)
    cycles = {f"e{day}": line(*EAST, 1, day * DAY) for day in range(10)}
    cycles |= {f"n{day}": line(*NORTH, 2, day * DAY + 1000) for day in range(10)}
    with fails("more than 50 times.*MAX_DAYS"):
        cross(survey(cycles))
    assert cross(survey(cycles), MAX_DAYS=0.5)["dh"] == close([1] * 10)


def test_the_other_layer_has_fields_of_its_own():
    strips = survey({name: line((x, -95), 90, 20, 10, 99) for name, x in (("a", 1), ("b", 21))})
    strips.dataProvider().renameAttributes({0: "strip", 2: "when"})
    strips.updateFields()
    first = survey({"x": line(*EAST, 100, DAY)})
    result = cross(first, strips, OTHER_TRACK_FIELDS=["strip"], OTHER_TIME_FIELD="when")
    assert (result["track_1"], result["dh"]) == (["a", "b"], close([1, 1]))
    assert cross(strips, first, TRACK_FIELDS=["strip"], TIME_FIELD="when")["dh"] == close([1, 1])


@pytest.mark.parametrize("speed", [0.7, 4])
def test_soundings_between_the_fixes_of_a_ship(speed):
    def sounded(points):
        rows = np.repeat(points, 10, axis=0)
        rows[:, 2] += np.tile(np.arange(10), len(points)) * 0.05
        rows[:, 3] += np.tile(np.arange(10), len(points)) * 0.1
        return rows

    first, second = line((-20, 0), 0, 80, speed), line((0, -20), 90, 80, speed, 101, 500)
    assert cross(survey({"a": sounded(first), "b": sounded(second)}))["dh"] == close([1])


def test_every_lap_of_an_eight_crosses_every_other():
    laps, angles = 5, 2 * np.pi * np.arange(5 * 200) / 200 + 1
    x, y = 300 * np.sin(angles), 150 * np.sin(2 * angles)
    eight = np.column_stack([x, y, 0 * x, np.arange(x.size)])
    # A halt is added, whose many points must not make the loops round it seem small.
    halt = np.repeat(eight[50:51], 2000, axis=0)
    halt[:, 3] += np.linspace(0.1, 0.9, 2000)
    assert len(cross(survey({"a": np.vstack([eight, halt])}))["dh"]) == laps**2


def clock(seconds):
    return str(np.datetime64("2020-01-01") + np.timedelta64(int(seconds), "s"))[11:]


@pytest.mark.parametrize(("start", "wait"), [(10 * 3600, 25), (DAY - 30, 25), (6 * 3600, 50_000)])
@pytest.mark.parametrize("named", ["", "time"])
def test_times_of_day_even_past_midnight(start, wait, named):
    tracks = {"a": line(*EAST, 100, start), "b": line(*NORTH, 102, start + wait)}
    result = cross(survey(tracks, time=clock), TIME_FIELD=named)
    assert (result["dh"], result["days"], result.warned) == (close([2]), [None], "")


def test_a_morning_after_an_afternoon_may_be_of_the_next_day():
    tracks = {"a": line(*EAST, 100, 17 * 3600), "b": line(*NORTH, 102, 9 * 3600)}
    assert "dh may have the wrong sign" in cross(survey(tracks, time=clock)).warned


def test_a_field_time_that_holds_no_times_stops_only_a_run_that_names_it():
    layer = survey({"a": line(*EAST), "b": line(*NORTH, 102)}, time=lambda seconds: "morning")
    assert cross(layer)["dh"] == close([2]) and "is not read" in cross(layer).warned
    with fails("'morning' is no time"):
        cross(layer, TIME_FIELD="time")


def test_a_bias_is_not_a_change():
    one = survey({"before": line(*EAST, 100, 0), "after": line(*EAST, 100.02, 80 * DAY)})
    other = survey({"between": line(*NORTH, 100.06, 60 * DAY)})
    change, bias = cross(one, other), cross(one, other, ORDER="layers")
    assert change["dh"] == close([0.06, -0.04]) and "ORDER=layers" in change.warned
    assert (bias["dh"], bias["track_2"], bias.warned) == (close([0.06, 0.04]), ["between"] * 2, "")
    assert (bias.counts["MEAN"], bias.counts["STD"]) == close((0.05, 0.02 / 2**0.5))
    assert bias["rate"] == change["rate"] == [close(0.06 * 365.25 / 60), None]
    assert "from 20 days to 60 days apart" in bias.said
    assert "No tracks cross within “Most days apart”" in cross(one, other, MAX_DAYS=1).warned
    near = cross(one, other, MAX_DAYS=30)
    assert (near["dh"], near.warned) == (close([-0.04]), "")


def test_a_rate_is_later_minus_earlier_in_either_order():
    later, earlier = survey({"a": line(*EAST, 98, 730.5 * DAY)}), survey({"b": line(*NORTH, 100)})
    result = cross(later, earlier, ORDER="layers")
    assert (result["dh"], result["rate"]) == (close([2]), close([-1]))


def test_without_dates_there_are_no_days_to_limit():
    layer = survey({"a": line(*EAST), "b": line(*NORTH, 101, 100 * DAY)}, time="numbers")
    assert cross(layer)["rate"] == [None]
    with fails("MAX_DAYS.* needs dates"):
        cross(layer, MAX_DAYS=3)


def test_a_layer_that_pools_missions_says_so(tmp_path):
    ends, middle = [-1e-4, 1e-4], [0, 0]
    paths = [
        str(atl06(tmp_path / "a.h5", ends, middle, [1, 1], [0, 1])),
        str(glah14(tmp_path / "b.h5", middle, ends, [1, 1], [0, 1])),
    ]
    layer = run("readgranules", paths, TARGET_ELLIPSOID="ICESat-2").layer
    assert "several missions: ICESat-2, ICESat" in cross(layer, HEIGHT_FIELD="").said


def test_a_slope_is_removed_by_comparing_differences(tmp_path):
    per_degree = 111_319.49
    cells = [[0.2 * lat * per_degree] * 2 for lat in (0.01, -0.01)]
    dem = raster(tmp_path / "dem.tif", cells, (-0.02, 0.02, 0, 0.02, 0, -0.02))

    def minus_the_dem(tracks, ellipsoid="WGS84"):
        asked = {"SOURCE_ELLIPSOID": ellipsoid, "DEM_ELLIPSOID": "WGS84", "HEIGHT_FIELD": "h"}
        return run("subtractdem", survey(tracks, (0, 0)), DEM=dem, **asked).layer

    first, later = line(*EAST, 0), line((-94, 5), 0, 19, 10, 0.2 * 5 - 3, 400 * DAY)
    both = compared("comparerepeats", minus_the_dem({"a": first, "b": later}), HEIGHT_FIELD="dh")
    assert (both["dh"], both.warned) == (close([-3] * 19, 1e-3), "")
    later[:, 2] += 0.7
    layers = minus_the_dem({"a": first}), minus_the_dem({"b": later}, "TOPEX")
    unnamed = {"SOURCE_ELLIPSOID": "", "OTHER_ELLIPSOID": "", "HEIGHT_FIELD": "dh"}
    apart = compared("comparerepeats", *layers, **unnamed, OTHER_HEIGHT_FIELD="dh")
    assert (apart["dh"], apart.warned) == (close([-3] * 19, 1e-3), "")
    with fails("Choose differences on both sides"):
        compared("comparerepeats", *layers, **unnamed)
