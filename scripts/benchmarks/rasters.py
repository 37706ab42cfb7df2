"""Rasters, beside gdalwarp."""

from __future__ import annotations

from pathlib import Path

from .inputs import dem_tile
from .timing import command, least, timed, with_memory

DEM_CHANGES = {
    "EGM96": {"SOURCE_GEOID": "EGM96", "TARGET_ELLIPSOID": "WGS84"},
    "frame": {"SOURCE_GEOID": "EGM96", "TARGET_ELLIPSOID": "NAD83(2011)"},
    "national": {"SOURCE_TIDE": "tide-free", "TARGET_ELLIPSOID": "ICESat-2"},
}


def warp_race(folder: str, code: str, change: str, output: str = "plain") -> dict[str, float]:
    """From a geoid to ellipsoidal heights. gdalwarp always converts from EGM96, without a frame."""
    source = dem_tile(folder, code)
    ours = {"INPUT": source, "OUTPUT": f"{folder}/out.tif", **DEM_CHANGES[change]}
    if change == "national":
        ours["SOURCE_GEOID"] = f"{folder}/national.tif"
    crs = "EPSG:4979" if code == "4326" else "+proj=utm +zone=13 +datum=WGS84 +vunits=m"
    theirs = ["-q", "-s_srs", f"EPSG:{code}+5773", "-t_srs", crs]
    if output == "compressed":
        ours |= {"DATA_TYPE": "Float32", "CREATION_OPTIONS": "COMPRESS=DEFLATE|PREDICTOR=3"}
        theirs += ["-co", "COMPRESS=DEFLATE", "-co", "PREDICTOR=3", "-co", "TILED=YES"]
    theirs += [source, f"{folder}/theirs.tif"]
    algorithm = "ellipsoidtools:changerasterheightreference"
    rounds = []
    for _ in range(3):
        for name in ("out.tif", "theirs.tif"):
            Path(folder, name).unlink(missing_ok=True)
        rounds.append((timed(algorithm, ours), command("gdalwarp", *theirs)))
    return least(rounds)


def dem_memory(folder: str, code: str, side: str) -> dict[str, float]:
    ends = {"INPUT": f"{folder}/dem_{code}_{side}.tif", "OUTPUT": f"{folder}/out.tif"}
    return with_memory("ellipsoidtools:changerasterheightreference", ends, DEM_CHANGES["EGM96"])


def raster(folder: str, source: str) -> dict[str, float]:
    ends = {"INPUT": f"{folder}/{source}", "OUTPUT": f"{folder}/out.tif"}
    return with_memory("ellipsoidtools:changerasterellipsoid", ends)
