"""Install the zip in a throw-away QGIS profile, and put two granules on one reference."""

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
GRANULES = [ROOT / "resources" / "samples" / f"synthetic_{n}.h5" for n in ("glah14", "atl06")]
SHOWN = ("granule", "time", "lat", "h", "dh_ell", "dh_tide", "h_wgs84_free")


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


def show(rows: list[dict[str, str]]) -> None:
    lines: list[tuple[str, ...]] = [SHOWN]
    for row in rows:
        numbers = (f"{float(row[name]):.3f}" for name in SHOWN[2:])
        lines.append((row["granule"], row["time"], *numbers))
    widths = [max(map(len, column)) for column in zip(*lines)]
    for line in lines:
        print(*(cell.rjust(width + 1) for cell, width in zip(line, widths)))


def main() -> None:
    built = subprocess.check_output([sys.executable, ROOT / "scripts" / "build_zip.py"], text=True)
    with tempfile.TemporaryDirectory() as folder:
        profile, output = Profile(Path(folder)), Path(folder) / "heights.csv"
        profile.install(Path(built.strip()))
        inputs = (f"INPUT={path}" for path in GRANULES)
        ends = *inputs, "TARGET_ELLIPSOID=ICESat-2", f"OUTPUT={output}"
        run = profile.qgis_process("run", "ellipsoidtools:readgranules", "--", *ends)
        if run.returncode:
            sys.exit(run.stdout + run.stderr)
        rows = list(csv.DictReader(output.read_text(encoding="utf-8").splitlines()))
    old, new = (next(row for row in rows if row["granule"] == path.name) for path in GRANULES)
    print("One spot in two synthetic granules, ICESat's and ICESat-2's:\n")
    show([old, new])
    print()
    for title, name in (("as shipped", "h"), ("on one reference", "h_wgs84_free")):
        print(f"Change of height {title}: {float(new[name]) - float(old[name]):+.3f} m")


if __name__ == "__main__":
    main()
