"""Write docs/dialog.png: the dialog beside its map of the samples, in the real QGIS desktop."""

from __future__ import annotations

import os
import subprocess
import tempfile
from pathlib import Path

from .build_zip import ROOT, build
from .demo import Profile

INSIDE_QGIS = """
import os, qgis.utils
from qgis.core import QgsProject, QgsRectangle
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar

qgis.utils.loadPlugin("ellipsoid_tools")
qgis.utils.startPlugin("ellipsoid_tools")
plugin, iface = qgis.utils.plugins["ellipsoid_tools"], qgis.utils.iface
window = iface.mainWindow()

def steps():
    window.setGeometry(window.screen().geometry())
    for part in (*window.findChildren(QToolBar), window.findChild(QDockWidget, "Browser")):
        part.hide()
    plugin.desktop.actions[-1].trigger()
    yield
    plugin.action.trigger()
    dialog = plugin.dialog
    dialog.setGeometry(window.width() - 1010, 70, 1000, 640)
    dialog.convert.form.editors["TARGET_ELLIPSOID"].set_value("ICESat-2")
    yield
    dialog.run_button.click()
    yield
    for node in QgsProject.instance().layerTreeRoot().children()[1:]:
        node.setItemVisibilityChecked(False)
        node.setExpanded(False)
    canvas = iface.mapCanvas()
    east = 5.6e6 * canvas.width() / (dialog.x() - canvas.mapToGlobal(canvas.rect().topLeft()).x())
    canvas.setExtent(QgsRectangle(-2.8e6, -1e6, east - 2.8e6, 1e6))
    canvas.refresh()
    yield
    os._exit(not window.screen().grabWindow(0).save({picture!r}))

remaining = steps()
timer = QTimer(interval=4000, timeout=lambda: next(remaining))
timer.start()
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        Profile(folder).install(build(folder))
        code = INSIDE_QGIS.format(picture=str(ROOT / "docs" / "dialog.png"))
        (folder / "take.py").write_text(code)
        options = ["--nologo", "--noversioncheck", "--profiles-path", name]
        environment = {**os.environ, "PATH": os.defpath, "PYTHONPATH": ""}
        command = ["qgis", *options, "--code", str(folder / "take.py")]
        subprocess.run(command, env=environment, check=True, timeout=120)


if __name__ == "__main__":
    main()
