"""The manual says what the product does."""

import os
import re
import subprocess
import sys

import pytest

from ellipsoid_tools.core import geodesy
from ellipsoid_tools.core.geodesy.catalogue import ELLIPSOIDS, MISSIONS
from ellipsoid_tools.scripts import make_reference

from support import ROOT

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
        assert re.search(rf"^\| {ellipsoid.name} \|.*`{mission}`", page, re.MULTILINE)


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
