"""Past each limit of the manual's table, the refusal is clear and takes little memory."""

import re
import resource
from contextlib import contextmanager
from pathlib import Path

import pytest
from surveys import compared, line, survey

from ellipsoid_tools.core.runs.tracks import layer as track_layer

from support import PAIR, change, change_fields, close, execute, fails, run, shapes, table, write

pytestmark = pytest.mark.usefixtures("plugin")


@contextmanager
def spare_memory(megabytes):
    in_use = int(re.findall(r"VmData:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024
    before = resource.getrlimit(resource.RLIMIT_DATA)
    resource.setrlimit(resource.RLIMIT_DATA, (in_use + megabytes * 2**20, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


def nested(depth):
    return "GeometryCollection (" * depth + "Point Z (1 2 3)" + ")" * depth


@pytest.mark.parametrize(
    ("make", "refusal"),
    [
        (lambda: "lat,h\n0,1\n0," + "1" * 30_000_000, "megabyte or more long"),
        (lambda: "lat,h" + ",x" * 2500 + "\n" + "0," * 2501 + "0\n", "2,502 columns"),
        (lambda: "lat,h" + ",1" * 400_000, "too many cells"),
        (lambda: 'lat,h\n0,"1\n' + "0,1\n" * 2_000_000, "never closed"),
        (lambda: "lat,h\n0," + "1" * 201, "200 characters|too long"),
    ],
)
def test_text(tmp_path, make, refusal):
    path = write(tmp_path, make())
    with spare_memory(300), fails(refusal):
        change_fields(path)


def test_padding_and_odd_names_are_no_limit(tmp_path):
    rows = "".join(f"0,{row},a{' ' * 30_000}b,1{' ' * 150}x\n" for row in range(20))
    path = write(tmp_path, f"lat,h,{'a[' * 10_000} x,{'h_' * 10_000}\n{rows}")
    with spare_memory(300):
        assert change_fields(path)["h_wgs84"] == close([row - 0.7 for row in range(20)])


def test_nested_text_is_no_geometry(tmp_path):
    path = write(tmp_path, "id,WKT\n" + "".join(f'1,"{nested(n)}"\n' for n in (30, 3000, 30)))
    with spare_memory(300):
        result = change(path)
    assert result.counts[0] == 2 and "GeometryCollection" in result.warned


def test_a_nested_geometry():
    layer = shapes("GeometryCollectionZ", nested(150))
    with spare_memory(300), fails("more than 100 deep"):
        run("changeellipsoid", layer, **PAIR)


def test_points_on_tracks(monkeypatch):
    monkeypatch.setattr(track_layer, "MOST_POINTS", 9)
    with fails("10 points, and the limit is 9"):
        compared("comparerepeats", survey({"a": line((0, 0), 0, 10, 1)}))


def test_running_out_of_memory_is_no_traceback():
    """Two bundles of 1,500 tracks cross each other."""
    ends = [(number, along * 1e-3, number * 1e-6) for number in range(1500) for along in (-1, 2)]
    rows = [(f"east {number}", 1.0, f"Point ({x} {y})") for number, x, y in ends]
    rows += [(f"north {number}", 1.0, f"Point ({y} {x})") for number, x, y in ends]
    layer = table("track:string h", rows, "Point")
    with spare_memory(60), fails("not enough memory"):
        execute("findcrossovers", INPUT=layer, HEIGHT_FIELD="h", OUTPUT="memory:")
