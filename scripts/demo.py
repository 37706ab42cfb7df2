"""Install the zip in a throw-away QGIS profile, and convert the sample with qgis_process."""

from __future__ import annotations

import csv
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAMPLE = ROOT / "resources" / "samples" / "synthetic_topex.csv"


class Profile:
    """A QGIS profile in a folder of its own."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.plugins = folder / "profiles" / "default" / "python" / "plugins"
        self.plugins.mkdir(parents=True, exist_ok=True)

    def install(self, archive: Path) -> None:
        with zipfile.ZipFile(archive) as files:
            files.extractall(self.plugins)
        self.qgis_process("plugins", "enable", "ellipsoid_tools").check_returncode()

    def qgis_process(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        # Debian 12's wrapper passes an option that the program rejects.
        program = shutil.which("qgis_process.bin") or shutil.which("qgis_process")
        if program is None:
            sys.exit("qgis_process is not on the PATH. Install QGIS, or add its bin folder.")
        environment = {
            **os.environ,
            "QGIS_CUSTOM_CONFIG_PATH": str(self.folder),
            "QT_QPA_PLATFORM": "offscreen",
            # QGIS's Python takes its library from the first python3 on the PATH.
            "PATH": os.pathsep.join([str(Path(program).parent), os.environ["PATH"]]),
        }
        environment.pop("PYTHONPATH", None)
        return subprocess.run(
            [program, *arguments], env=environment, capture_output=True, encoding="utf-8"
        )


def show(title: str, path: Path) -> None:
    with path.open(encoding="utf-8", newline="") as file:
        rows = list(csv.reader(file))[:6]
    widths = [max(map(len, column)) for column in zip(*rows)]
    print(f"\n{title}")
    for row in rows:
        print(" ", *(cell.rjust(width + 1) for cell, width in zip(row, widths)))


def main() -> None:
    built = subprocess.check_output([sys.executable, ROOT / "scripts" / "build_zip.py"], text=True)
    with tempfile.TemporaryDirectory() as folder:
        profile, output = Profile(Path(folder)), Path(folder) / "wgs84.csv"
        profile.install(Path(built.strip()))
        run = profile.qgis_process(
            "run",
            "ellipsoidtools:changeellipsoid",
            "--",
            f"INPUT={SAMPLE}",
            "LATITUDE_FIELD=d_lat",
            "HEIGHT_FIELD=d_elev",
            "SOURCE_ELLIPSOID=ICESat",
            "TARGET_ELLIPSOID=WGS84",
            f"OUTPUT={output}",
        )
        if run.returncode:
            sys.exit(run.stdout + run.stderr)
        show("Before: a synthetic polar track on TOPEX", SAMPLE)
        show("After: on WGS84", output)
        print("\n" + run.stdout[run.stdout.index("Ellipsoid Tools: ") :].splitlines()[0])


if __name__ == "__main__":
    main()
