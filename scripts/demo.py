"""Install the zip in a throw-away QGIS profile, and go from two granules to their crossovers."""

from __future__ import annotations

import csv
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = ROOT / "resources" / "samples"
GRANULES = (SAMPLES / "ice_cap_glah14_2004.h5", SAMPLES / "ice_cap_atl06_2020.h5")
CROSSOVERS_SHOWN = 6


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
        program = shutil.which("qgis_process")
        if program is None:
            sys.exit("qgis_process is not on the PATH. Install QGIS, or add its bin folder.")
        # Debian 12's wrapper passes an option that the program rejects.
        program = shutil.which(f"{program}.bin") or program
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


def run(profile: Profile, algorithm: str, *parameters: str) -> None:
    done = profile.qgis_process("run", f"ellipsoidtools:{algorithm}", "--", *parameters)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)


def read_rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def show(rows: list[dict[str, str]], texts: list[str], numbers: list[str]) -> None:
    lines = [[*texts, *numbers]]
    for row in rows:
        line = [row[name] for name in texts]
        line += [f"{float(row[name]):.3f}" for name in numbers]
        lines.append(line)
    widths = [max(map(len, column)) for column in zip(*lines)]
    for line in lines:
        print(*(cell.rjust(width + 1) for cell, width in zip(line, widths)))
    print()


def report(points: list[dict[str, str]], crossovers: list[dict[str, str]]) -> None:
    firsts = [next(row for row in points if row["granule"] == path.name) for path in GRANULES]
    print(f"1. The {len(points):,} points of two synthetic granules are now on one reference.")
    print("   This is the first point of each:\n")
    show(firsts, ["granule"], ["lon", "lat", "h", "dh_ell", "dh_tide", "h_wgs84_free"])

    print(f"2. Their tracks cross {len(crossovers)} times. These are the first crossovers:\n")
    show(crossovers[:CROSSOVERS_SHOWN], ["time_1", "time_2"], ["h_1", "h_2", "dh"])

    median = statistics.median(float(row["dh"]) for row in crossovers)
    error = float(firsts[0]["h_wgs84_free"]) - float(firsts[0]["h"])
    print(f"From 2004 to 2020 the ice changed by a median of {median:+.2f} m.")
    print(f"Subtracting the heights as they come would have given {median + error:+.2f} m.")


def main() -> None:
    built = subprocess.check_output([sys.executable, ROOT / "scripts" / "build_zip.py"], text=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        profile = Profile(folder)
        profile.install(Path(built.strip()))
        points, crossovers = folder / "points.csv", folder / "crossovers.csv"
        inputs = [f"INPUT={path}" for path in GRANULES]
        run(profile, "readgranules", *inputs, "TARGET_ELLIPSOID=ICESat-2", f"OUTPUT={points}")
        run(profile, "findcrossovers", f"INPUT={points}", f"OUTPUT={crossovers}")
        report(read_rows(points), read_rows(crossovers))


if __name__ == "__main__":
    main()
