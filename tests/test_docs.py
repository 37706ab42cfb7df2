"""The manual says what the product does."""

import csv
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from osgeo import gdal

from ellipsoid_tools.core import geodesy
from ellipsoid_tools.core.geodesy.catalogue import ELLIPSOIDS, MISSION_TIDES, MISSIONS
from ellipsoid_tools.core.references.geoids import models
from ellipsoid_tools.core.sources.granules.products import PRODUCTS
from ellipsoid_tools.scripts import make_reference
from ellipsoid_tools.scripts.synthetic import atl06

from support import ROOT, Log, close, execute, raster, save, table

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def text(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_python_examples_run_also_on_a_dask_cluster(tmp_path):
    (tmp_path / "ellipsoid_tools").symlink_to(ROOT)
    command = [sys.executable, "-m", "doctest", "-v", ROOT / "docs" / "python.md"]
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "n_workers=2" in done.stdout


def test_the_reference_is_current(plugin):
    assert text("algorithms.md") == make_reference.page()


def test_every_function_ellipsoid_and_mission_is_listed():
    assert all(f"| `{name}(" in text("python.md") for name in geodesy.__all__)
    page = text("ellipsoids.md")
    for each in ELLIPSOIDS:
        assert f"`{each.name}` | {each.a:.15g} | {each.inverse_flattening:.12g} |" in page
    for mission, ellipsoid in MISSIONS.items():
        tide = MISSION_TIDES[mission] or "unconfirmed"
        assert re.search(rf"^\| {ellipsoid.name} \| {tide} \|.*`{mission}`", page, re.MULTILINE)


def test_every_product_is_listed_as_tried_or_not():
    for each in PRODUCTS:
        row = rf"^\| {each.name} \|.*\| {'yes' if each.is_tried else 'no'}"
        assert re.search(row, text("granules.md"), re.MULTILINE)


def test_the_recipes(plugin, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, sample in (
        ("GLAH14.H5", "glah14.h5"),
        ("ATL06.h5", "atl06.h5"),
        ("track.csv", "topex.csv"),
    ):
        shutil.copy(ROOT / "resources" / "samples" / f"synthetic_{sample}", name)
    (tmp_path / "stations.csv").write_text("X,Y,Z\n6378137,0,0\n")
    for name in ("lake.csv", "survey.csv"):
        (tmp_path / name).write_text("lon,lat,h\n-105,39.75,1600\n")
    (tmp_path / "points.txt").write_text("1,4400000.000,500000.000,1600.000\n")
    save(table("lat h", [(45, 100, "Point (10 45)")], "Point"), tmp_path / "topex.gpkg")
    raster(tmp_path / "srtm.tif", [[1, 2], [3, 4]])
    ends, middle = [-1e-4, 1e-4], [0, 0]
    granules = [
        str(atl06(tmp_path / f"{days}.h5", *position, [h, h], [days * 86400] * 2))
        for *position, h, days in (
            (ends, middle, 9, 0),
            (middle, ends, 8, 1),
            (ends, middle, 7, 99),
        )
    ]
    for name, chosen in (("jason", [0]), ("sentinel", [1]), ("passes", [0, 2])):
        execute(
            "readgranules", INPUT=[granules[i] for i in chosen], OUTPUT=tmp_path / f"{name}.gpkg"
        )
    raster(tmp_path / "arcticdem.tif", [[1, 2], [3, 4]], (-1, 1, 0, 1, 0, -1))
    gdal.BuildVRT("tiles.vrt", ["arcticdem.tif"]).FlushCache()
    # A made-up GEOID18, 17 m below the ellipsoid around Denver.
    monkeypatch.setattr(models, "own_folder", lambda: tmp_path)
    raster(tmp_path / "us_noaa_g2018u0.tif", [[-17] * 4] * 4, (-107, 1, 0, 42, 0, -1), "EPSG:6319")

    commands = re.findall(r"ellipsoidtools:(\w+) -- (.*)", text("recipes.md").replace("\\\n", ""))
    counts = []
    for algorithm, words in commands:
        pairs = [word.split("=", 1) for word in shlex.split(words)]
        inputs = [str(tmp_path / value) for name, value in pairs if name == "INPUT"]
        given = {**dict(pairs), "INPUT": inputs if inputs[1:] else inputs[0]}
        given["OUTPUT"] = tmp_path / given["OUTPUT"]
        results = execute(algorithm, log := Log(), **given)
        counts.append(results.get("CONVERTED") or results["COUNT"])
        assert "GEOID18" not in words or not log.warnings
    assert counts == [1, 1, 1, 2876, 1, 4, 2, 296, 1, 1, 1, 4, 4, 1]

    def height_in(name):
        (row,) = csv.DictReader((tmp_path / name).read_text().splitlines())
        return next(float(row[field]) for field in row if field.startswith("h_geoid"))

    # At Denver, a height in NAD83(2011) is 0.87 m greater than in the satellites' frame.
    assert height_in("lake_navd88.csv") == close(1617.87, 0.005)
    assert height_in("sea_level.csv") == close(1617)
    assert (tmp_path / "points_navd88.txt").read_text() == "1,4400000.000,500000.000,1617.000\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
