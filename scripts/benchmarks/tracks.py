"""The differences of tracks."""

from __future__ import annotations

import os
import subprocess
import time
from pathlib import Path

import numpy as np
from qgis.core import (
    QgsVectorLayer,
)

from .. import synthetic
from .timing import command, least, timed


def tracks_file(folder: str, millions: float) -> str:
    """Points on 200 tracks over the Antarctic raster, half of which cross the other half."""
    path = Path(folder) / f"tracks_{millions}.gpkg"
    if path.exists():
        return str(path)
    along = np.linspace(-1, 1, int(millions * 5000))
    granules = []
    for number, offset in enumerate(np.linspace(-0.9, 0.9, 200)):
        x, y = (along, offset + 0.05 * along) if number % 2 else (offset + 0.05 * along, along)
        lon, lat = np.degrees(np.arctan2(x, y)), 9 * np.hypot(x, y) - 90
        granule = Path(folder) / f"track_{number}.h5"
        granules.append(str(synthetic.atl06(granule, lon, lat, 100 * x, number * 6e3 + along)))
    timed("ellipsoidtools:readgranules", {"INPUT": granules, "OUTPUT": str(path)})
    return str(path)


def dem_run(folder: str, order: str) -> dict[str, float]:
    """A million points on a raster of 10,000 × 10,000 cells, beside Sample raster values."""
    is_scattered = order == "scattered"
    points = f"{folder}/large.gpkg" if is_scattered else tracks_file(folder, 1)
    dem = f"{folder}/{4326 if is_scattered else 3031}.tif"
    ends = {"INPUT": points, "OUTPUT": f"{folder}/out.gpkg"}
    ours = {"DEM": dem, "DEM_GEOID": "EGM96", "SOURCE_ELLIPSOID": "ICESat-2", "HEIGHT_FIELD": "h"}
    return {
        "ours": timed("ellipsoidtools:subtractdem", {**ends, **ours}),
        "theirs": timed("native:rastersampling", {**ends, "RASTERCOPY": dem}),
    }


def beside_reading(algorithm: str, path: str, folder: str) -> dict[str, float]:
    """Beside going through the layer's features once."""
    layer = QgsVectorLayer(path)
    ours = timed(f"ellipsoidtools:{algorithm}", {"INPUT": layer, "OUTPUT": f"{folder}/out.gpkg"})
    start = time.perf_counter()
    for _ in layer.getFeatures():
        pass
    return {"ours": ours, "theirs": time.perf_counter() - start}


def crossover_run(folder: str, millions: str) -> dict[str, float]:
    return beside_reading("findcrossovers", tracks_file(folder, int(millions)), folder)


def cycles_file(folder: str, cycles: int, points: int) -> str:
    """Cycles of one track, with a point every 20 m. They lie up to some 10 m apart."""
    path = Path(folder) / f"cycles_{cycles}_{points}.gpkg"
    if path.exists():
        return str(path)
    random = np.random.default_rng(1)
    granules = []
    for cycle in range(cycles):
        metres = 20 * (np.arange(points) + random.random())
        lon, lat = (0.1 * metres + random.normal(0, 3)) / 111e3, metres / 111e3
        granule = Path(folder) / f"cycle_{cycle}.h5"
        granules.append(str(synthetic.atl06(granule, lon, lat, lat, cycle * 864e3 + metres / 7e3)))
    timed("ellipsoidtools:readgranules", {"INPUT": granules, "OUTPUT": str(path)})
    return str(path)


def repeat_run(folder: str) -> dict[str, float]:
    return beside_reading("comparerepeats", cycles_file(folder, 10, 100_000), folder)


def cycle_run(folder: str, algorithm: str) -> dict[str, float]:
    """A thousand cycles beside a hundred."""
    many, few = (cycles_file(folder, cycles, 1000) for cycles in (1000, 100))
    ours, theirs = (beside_reading(algorithm, path, folder)["ours"] for path in (many, few))
    return {"ours": ours, "theirs": theirs}


def beside_gmt(folder: str) -> dict[str, float]:
    """Forty tracks of 2,500 points, half of which cross the other half."""
    home = Path(folder) / "gmt"
    home.mkdir(exist_ok=True)
    os.chdir(home)
    os.environ["X2SYS_HOME"] = str(home)
    along = np.linspace(-1, 1, 2500)
    names, granules = [], []
    for number, offset in enumerate(np.linspace(-0.9, 0.9, 40)):
        lon, lat = (along, offset + 0.05 * along) if number % 2 else (offset + 0.05 * along, along)
        names.append(f"{number}.geoz")
        np.savetxt(names[-1], np.column_stack([lon, lat, lon]), header="lon lat z")
        granules.append(
            str(synthetic.atl06(home / f"{number}.h5", lon, lat, lon, 6e3 * number + along))
        )
    ends = {"INPUT": str(home / "tracks.gpkg"), "OUTPUT": str(home / "out.gpkg")}
    timed("ellipsoidtools:readgranules", {"INPUT": granules, "OUTPUT": ends["INPUT"]})
    subprocess.check_output(["gmt", "x2sys_init", "BENCH", "-Dgeoz", "-Egeoz", "-F", "-Gd"])
    theirs = ["x2sys_cross", *names, "-TBENCH", "-Qe"]
    algorithm = "ellipsoidtools:findcrossovers"
    return least([(timed(algorithm, ends), command("gmt", *theirs)) for _ in range(2)])
