import contextlib
import dataclasses
import pickle

import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ellipsoid_tools.core.geodesy import Ellipsoid, get_ellipsoid
from ellipsoid_tools.core.geodesy.catalogue import ELLIPSOIDS

PUBLISHED = {"TOPEX": (6378136.3, 298.257), "IERS2003": (6378136.6, 298.25642)}


@pytest.mark.parametrize("entry", ELLIPSOIDS, ids=lambda entry: entry.name)
def test_catalogue_matches_proj_or_the_publication(entry):
    assert entry.source
    if entry.name in PUBLISHED:
        assert (entry.a, entry.inverse_flattening) == PUBLISHED[entry.name]
    else:
        known = pyproj.crs.Ellipsoid.from_authority(*entry.source.split(":"))
        assert entry.a == known.semi_major_metre
        assert entry.b == pytest.approx(known.semi_minor_metre, abs=2e-9, rel=0)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("wgs 84", "WGS84"),
        (" Wgs-84 ", "WGS84"),
        ("EPSG:7030", "WGS84"),
        ("clarke 1866", "Clarke1866"),
        ("PZ-90", "PZ90"),
        ("ICESat", "TOPEX"),
        ("icesat 2", "WGS84"),
        ("Jason-1 GDR-E", "TOPEX"),
        ("Jason-3 GDR-F", "WGS84"),
        ("Sentinel-6", "WGS84"),
    ],
)
def test_names_and_missions(text, name):
    assert get_ellipsoid(text).name == name


@pytest.mark.parametrize(
    ("text", "a", "b"),
    [
        ("a=6378136.6 rf=298.25642", 6378136.6, 6356751.858),
        ("+a=6378206.4 +b=6356583.8", 6378206.4, 6356583.8),
        ("A = 1000, F = 0.25", 1000, 750),
        ("a=1e3 1/f=4", 1000, 750),
        ("+R=1737400", 1737400, 1737400),
        ("a=5 b=5", 5, 5),
    ],
)
def test_numbers(text, a, b):
    ellipsoid = get_ellipsoid(text)
    assert (ellipsoid.a, ellipsoid.name) == (a, "custom")
    assert ellipsoid.b == pytest.approx(b, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Jason-3", "ambiguous.*GDR-F"),
        ("TOPEX/Poseidon", "ambiguous"),
        ("WGS48", "Try one of.*WGS84"),
        ("Clarke", "Clarke1866, Clarke1880"),
        ("SARAL", "No ellipsoid or mission"),
        ("", "No ellipsoid or mission"),
        ("a=-6378137 rf=298", "positive"),
        ("a=6378137 rf=-298", "prolate"),
        ("a=6356752 b=6378137", "prolate"),
        ("a=6378137 rf=0.00335", "looks like a flattening.*298.5"),
        ("a=6378137 f=298.257", "looks like an inverse flattening"),
        ("a=6378137", "does not define"),
        ("a=6378137 rf=298,257", "decimal points"),
        ("a=6378137 rf=298 b=6356752", "does not define"),
        ("a=1 a=2 rf=298", "does not define"),
        pytest.param("x" * 1_000_000, "too long", id="megabyte"),
    ],
)
def test_bad_text_names_its_cause(text, message):
    with pytest.raises(ValueError, match=message):
        get_ellipsoid(text)


def test_immutable_and_picklable():
    ellipsoid = Ellipsoid(6378137, 298.257223563, name="mine")
    assert pickle.loads(pickle.dumps(ellipsoid)).name == "mine"
    assert ellipsoid == get_ellipsoid("WGS84")
    with pytest.raises(dataclasses.FrozenInstanceError):
        ellipsoid.a = 1


PIECES = ["a=", "b=", "rf=", "f=", "R=", "+", "-", " ", ",", ".", "e", "0", "1", "9", "308", "WGS"]


@given(st.text() | st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_gives_a_sound_ellipsoid_or_a_value_error(text):
    with contextlib.suppress(ValueError):
        ellipsoid = get_ellipsoid(text)
        assert 0 <= ellipsoid.b <= ellipsoid.a < float("inf")
