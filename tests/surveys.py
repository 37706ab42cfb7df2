"""Tracks that are laid out in metres around a place, and the comparison of them."""

import numpy as np
import pyproj

from support import Log, Run, execute, table

DAY = 86_400


def line(start, degrees, count, spacing, h=100.0, seconds=0.0, interval=1.0):
    """Its rows: x, y, height and seconds."""
    along = spacing * np.arange(count)
    x = start[0] + along * np.cos(np.radians(degrees))
    y = start[1] + along * np.sin(np.radians(degrees))
    return np.column_stack([x, y, h + 0 * x, seconds + interval * np.arange(count)])


def survey(tracks, centre=(10, 45), time="dates"):
    """A layer of tracks by their names. Its times are dates, numbers, none, or a function's."""
    to_degrees = pyproj.Proj(proj="aeqd", lon_0=centre[0], lat_0=centre[1], R=6378137)
    forms = {
        "dates": lambda s: (
            f"{np.datetime64('2020-01-01') + np.timedelta64(round(1000 * s), 'ms')}Z"
        ),
        "numbers": repr,
        "none": lambda s: "",
    }
    rows = []
    for name, points in tracks.items():
        lon, lat = to_degrees(points[:, 0], points[:, 1], inverse=True)
        for x, y, (_, _, h, seconds) in zip(lon.tolist(), lat.tolist(), points.tolist()):
            rows.append((name, h, forms.get(time, time)(seconds), f"Point ({x!r} {y!r})"))
    return table("track:string h time:string", rows, "Point")


def compared(algorithm, layer, other=None, log=None, **parameters):
    """Its ``counts`` are all of the algorithm's results."""
    asked = {"INPUT": layer, "HEIGHT_FIELD": "h", "OUTPUT": "memory:"}
    if other is not None:
        asked |= {"OTHER": other, "OTHER_HEIGHT_FIELD": "h"}
        asked |= {"SOURCE_ELLIPSOID": "WGS84", "OTHER_ELLIPSOID": "WGS84"}
    log = log or Log()
    results = execute(algorithm, log, **{**asked, **parameters})
    return Run(results["OUTPUT"], results, log)
