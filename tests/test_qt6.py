"""QGIS 4 is not run here, so each Qt name in the source is looked up in the real PyQt6."""

import ast
import os
import subprocess
import sys
from datetime import datetime, timezone

from ellipsoid_tools.core.runs.tracks.times import with_a_zone

from support import SOURCES

# QGIS's own qgis.PyQt puts this one back.
RESTORED = {"QtWidgets.QAction"}
# In a process of its own, because Qt5 and Qt6 cannot share one.
LOOK_UP = """
import pkgutil, sys
for name in sys.argv[1:]:
    try:
        pkgutil.resolve_name(f"PyQt6.{name}")
    except AttributeError:
        print(name)
"""


def qt_names(path):
    """Each name imported from a module of Qt, and each dotted name that starts with one."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    modules = {
        alias.name: node.module.removeprefix("qgis.PyQt.")
        for node in nodes
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt.")
        for alias in node.names
    }
    dotted = (ast.unparse(node) for node in nodes if isinstance(node, ast.Attribute))
    for name in [*modules, *dotted]:
        if (first := name.split(".")[0]) in modules and "(" not in name:
            yield f"{modules[first]}.{name}"


def missing_in_qt6(names):
    return set(subprocess.check_output([sys.executable, "-c", LOOK_UP, *names], text=True).split())


def test_every_qt_name_exists_in_qt6():
    names = {name for path in SOURCES for name in qt_names(path)}
    moved = {"QtWidgets.QUndoStack", "QtCore.Qt.AlignLeft"}  # to show that the check can fail
    assert len(names) > 50
    assert missing_in_qt6(names | moved) == RESTORED | moved


IN_THE_GAP = """
import sys
from PyQt6.QtCore import QDateTime, Qt
for text in sys.argv[1:]:
    print(QDateTime.fromString(text, Qt.DateFormat.ISODateWithMs).toSecsSinceEpoch())
"""


def test_a_time_that_the_clocks_skip_stays_as_it_is():
    texts = "2021-03-28T02:30:00", "2021/03/28 02:30", "2021-03-28T04:30:00+02:00", "2021-03-28"
    command = [sys.executable, "-c", IN_THE_GAP, *map(with_a_zone, texts)]
    environment = {**os.environ, "TZ": "Europe/Berlin"}
    printed = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    midnight = datetime(2021, 3, 28, tzinfo=timezone.utc).timestamp()
    assert [int(each) - midnight for each in printed.stdout.split()] == [9000, 9000, 9000, 0]
