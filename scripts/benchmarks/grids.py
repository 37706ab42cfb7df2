"""Geoids and mosaics, beside PROJ and beside reading the whole file."""

from __future__ import annotations

from timeit import timeit

import numpy as np

from .timing import least


def geoid_grid(method: str) -> dict[str, float]:
    """Each side opens the grid anew in every round."""
    import pyproj

    from ...core.references.geoids.choosing import open_geoid

    lon, lat = np.random.default_rng(1).uniform((-180, -90), (180, 90), (1_000_000, 2)).T.copy()
    step = f"+proj=vgridshift +grids={open_geoid('EGM96').path} +multiplier=1"
    rivals = (
        lambda: open_geoid("EGM96").heights(lon, lat, method),
        lambda: pyproj.Transformer.from_pipeline(step).transform(lon, lat, 0 * lon),
    )
    return least([(timeit(rivals[0], number=1), timeit(rivals[1], number=1)) for _ in range(7)])
