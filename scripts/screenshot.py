"""Write docs/dialog.png: the dialog on the bundled sample, in the real QGIS desktop."""

from __future__ import annotations

import os
import subprocess
import tempfile
from pathlib import Path

from .build_zip import ROOT, build
from .demo import SAMPLE, Profile

INSIDE_QGIS = """
import os, qgis.utils
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QTimer

qgis.utils.loadPlugin("ellipsoid_tools")
qgis.utils.startPlugin("ellipsoid_tools")
plugin = qgis.utils.plugins["ellipsoid_tools"]
QgsProject.instance().addMapLayer(QgsVectorLayer({sample!r}, "synthetic_topex"))
plugin.action.trigger()

def take():
    if not plugin.dialog.convert.is_previewing:
        QTimer.singleShot(500, lambda: os._exit(not plugin.dialog.grab().save({picture!r})))

timer = QTimer(interval=1000, timeout=take)
timer.start()
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        Profile(folder).install(build(folder))
        code = INSIDE_QGIS.format(sample=str(SAMPLE), picture=str(ROOT / "docs" / "dialog.png"))
        (folder / "take.py").write_text(code)
        options = ["--nologo", "--noversioncheck", "--profiles-path", name]
        environment = {**os.environ, "PATH": os.defpath, "PYTHONPATH": ""}
        command = ["qgis", *options, "--code", str(folder / "take.py")]
        subprocess.run(command, env=environment, check=True, timeout=120)


if __name__ == "__main__":
    main()
