"""The guards that look into a database work on a share, and refuse where they cannot look."""

import os
import sqlite3
from pathlib import Path, PurePosixPath, PureWindowsPath

import pytest

from ellipsoid_tools.core.host import database

from support import change_fields, fails, save, sql, table

pytestmark = pytest.mark.usefixtures("plugin")


@pytest.fixture
def with_view(tmp_path):
    path = tmp_path / "file.gpkg"
    save(table("lat h", [(0, 1)]), path, "t")
    sql(path, "CREATE VIEW v AS SELECT fid, lat, h FROM t")
    sql(path, "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('v', 'attributes')")
    return path


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\a b.gpkg"), "file:////server/share/a%20b.gpkg"),
        (PureWindowsPath(r"C:\data\a#b.gpkg"), "file:///C:/data/a%23b.gpkg"),
        (PurePosixPath("/data/é?.gpkg"), "file:///data/%C3%A9%3F.gpkg"),
    ],
)
def test_the_uri_of_a_file_names_no_host(path, uri):
    assert database.file_uri(path) == uri


def test_the_base_of_a_view_is_spared_on_a_share(with_view, monkeypatch):
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file://server{path}")
    with fails("input's own"):
        change_fields(f"{with_view}|layername=v", OUTPUT=f"{with_view}|layername=t")
    assert sql(with_view, "SELECT * FROM t") == [(1, 0, 1)]


def test_a_guard_that_cannot_look_refuses(with_view, monkeypatch):
    def refuse(path, uri=False, **more):
        if uri:
            raise sqlite3.OperationalError("unable to open database file")
        return connect(path, **more)

    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", refuse)
    with fails("file.gpkg.*unable to open.*another"):
        change_fields(f"{with_view}|layername=v", OUTPUT=f"{with_view}|layername=t")
    assert sql(with_view, "SELECT * FROM t") == [(1, 0, 1)]


def test_a_damaged_file_is_replaced_with_a_warning(with_view):
    os.truncate(with_view, 5000)
    result = change_fields(table("lat h", [(0, 7)]), OUTPUT=with_view)
    assert result["h"] == [7]
    assert "cannot be listed" in result.warned
