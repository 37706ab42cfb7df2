"""Fetching a geoid's grid, from a server on this machine."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pytest
from osgeo import gdal
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from ellipsoid_tools.core.references.geoids import models as geoids
from ellipsoid_tools.ui.widgets import download

from dialog_user import User, add, click, result, wait_until
from support import close, column, raster, table

GRID = "uk_os_OSGM15_GB.tif"


@pytest.fixture
def site(tmp_path, monkeypatch):
    """PROJ's variable points the plugin to it. ``behaviour`` says how it answers."""
    whole = raster(
        tmp_path / "grid.tif", np.full((90, 90), 50), (-20, 0.5, 0, 70, 0, -0.5)
    ).read_bytes()
    state = SimpleNamespace(asked=[], behaviour="whole", release=threading.Event())
    state.folder = tmp_path / "proj"
    # Its corners can be read, and its middle cannot.
    options = "-co COMPRESS=DEFLATE -co BLOCKYSIZE=10"
    packed = gdal.Translate(
        str(tmp_path / "holed.tif"), str(tmp_path / "grid.tif"), options=options
    )
    packed.FlushCache()
    middle = int(packed.GetRasterBand(1).GetMetadataItem("BLOCK_OFFSET_0_3", "TIFF"))
    del packed
    state.holed = bytearray((tmp_path / "holed.tif").read_bytes())
    state.holed[middle : middle + 8] = bytes(8)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append(self.path)
            body = b"<html>Log in</html>" if state.behaviour == "page" else whole
            body = state.holed if state.behaviour == "holed" else body
            self.send_response(404 if state.behaviour == "absent" else 200)
            if state.behaviour != "unmeasured":
                self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body if state.behaviour in ("whole", "page", "holed") else body[:9000])
            if state.behaviour == "slow":
                state.release.wait(30)

        def log_message(self, *arguments):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", f"http://127.0.0.1:{server.server_port}")
    for module in (geoids, download):
        monkeypatch.setattr(module, "own_folder", lambda: state.folder)
    if geoids.models_in_file(GRID)[0].installed():
        pytest.skip(f"{GRID} is installed")
    yield state
    state.release.set()
    server.shutdown()
    server.server_close()


@pytest.fixture
def user(desktop, site):
    add(table("lon lat h", [(-1, 52, 100)]))
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="GRS80", TARGET_GEOID="EPSG:5701")
    user.editor = user.form.editors["TARGET_GEOID"]
    return user


def test_nothing_is_fetched_without_the_click(user, site):
    assert "is not installed" in user.messages()
    assert not user.dialog.run_button.isEnabled() and not site.asked
    click(user.editor.download_button)
    wait_until(lambda: user.editor.download is None)
    assert (site.asked, [path.name for path in site.folder.iterdir()]) == ([f"/{GRID}"], [GRID])
    user.preview()
    assert not user.editor.download_button.isVisible()
    user.run()
    assert column(result("input (ODN height)"), "h_geoid") == close([50])


@pytest.mark.parametrize("behaviour", ["absent", "broken", "unmeasured", "page", "slow", "holed"])
def test_a_broken_or_cancelled_download_leaves_no_file(user, site, behaviour):
    site.behaviour = behaviour
    click(user.editor.download_button)
    if behaviour == "slow":
        wait_until(lambda: user.editor.progress.value() > 0)
        click(user.editor.download_button)
    wait_until(lambda: user.editor.download is None)
    assert "The download failed" in user.editor.note.text()
    assert ("was cancelled" in user.editor.note.text()) == (behaviour == "slow")
    assert not list(site.folder.iterdir())
    assert user.editor.download_button.text() == "Download"


def test_a_damaged_grid_can_be_downloaded_again(user, site):
    site.folder.mkdir()
    (site.folder / GRID).write_bytes(site.holed)
    user.choose(TARGET_GEOID="OSGM15")
    assert "Download it again" in user.messages() and "is damaged" in user.editor.note.text()
    click(user.editor.download_button)
    wait_until(lambda: user.editor.download is None)
    assert "No warnings" in user.messages()


def test_the_button_fetches_the_grid_of_the_datas_place(user, site):
    user.choose(TARGET_GEOID="OSGM15")
    user.preview()
    click(user.editor.download_button)
    wait_until(lambda: user.editor.download is None)
    assert site.asked == [f"/{GRID}"]


def test_of_several_grids_one_is_clicked_and_then_fetched(desktop, site):
    add(table("lon lat h", [(-5.93, 54.6, 100)]))
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="ETRS89", TARGET_GEOID="OSGM15")
    editor = user.form.editors["TARGET_GEOID"]
    assert "3 grids" in user.messages() and not editor.download_button.isVisible()
    choices = editor.choices
    listed = [choices.item(row).text() for row in range(choices.count())]
    assert [text.split(",")[0] for text in listed] == [
        "Belfast height",
        "ODN height",
        "Malin Head height",
    ]
    first = choices.visualItemRect(choices.item(0)).center()
    QTest.mouseClick(choices.viewport(), Qt.MouseButton.LeftButton, pos=first)
    assert editor.value() == listed[0] and not choices.isVisible()
    click(editor.download_button)
    wait_until(lambda: editor.download is None)
    assert site.asked == ["/uk_os_OSGM15_Belfast.tif"]


def test_a_height_system_is_offered_its_current_grid(desktop, site):
    add(table("lon lat h", [(-105, 40, 100)]))
    user = User(desktop)
    user.choose(SOURCE_ELLIPSOID="ICESat-2", TARGET_GEOID="NAVD88")
    user.preview()
    assert "us_noaa_g2018u0.tif" in user.form.editors["TARGET_GEOID"].download_button.toolTip()
