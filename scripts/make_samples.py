"""Write the synthetic samples: two passes over one made-up ice sheet, on TOPEX and on WGS84."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
import pyproj

FOLDER = Path(__file__).resolve().parents[1] / "resources" / "samples"
SHOTS, FILLED = 300, (2, 57, 58, 190)
INCLINATION = np.radians(94)
THINNING = 0.25


def main() -> None:
    along = np.radians(np.linspace(246, 294, SHOTS))
    lat = np.degrees(np.arcsin(np.sin(INCLINATION) * np.sin(along))).round(6)
    turn = np.arctan2(np.cos(INCLINATION) * np.sin(along), np.cos(along))
    lon = (np.degrees(turn) - np.degrees(along) / 14.8 + 5).round(6)
    h = (3000 * np.sqrt((-lat - 65.5) / 20) + 25 * np.sin(40 * along)).round(3)
    # PROJ, not this plugin, puts the second pass on WGS84, so the pair can test the plugin.
    _, new_lat, new_h = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +a=6378136.3 +rf=298.257 "
        "+step +inv +proj=cart +ellps=WGS84"
    ).transform(lon, lat, h)

    first, second = ["shot,d_lat,d_lon,d_elev"], ["segment,latitude,longitude,h_li"]
    for i in range(SHOTS):
        height = repr(sys.float_info.max) if i in FILLED else f"{h[i]:.3f}"
        first.append(f"{i + 1},{lat[i]:.6f},{lon[i]:.6f},{height}")
        second.append(f"{i + 1},{new_lat[i]:.8f},{lon[i]:.6f},{new_h[i] - THINNING:.4f}")
    FOLDER.mkdir(exist_ok=True)
    for name, lines in (("synthetic_topex.csv", first), ("synthetic_wgs84.csv", second)):
        (FOLDER / name).write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
