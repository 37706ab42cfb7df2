"""The latitude of every cell of a raster window, without projecting every cell."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..geodesy.elementwise import Array, Mask
from ..host.crs import Frame

_LATTICE_STEPS = (32, 8)


class GridLatitudes:
    """Latitudes at cell centres, as good as ``tolerance`` in sin²φ. The sign may be lost.

    A change of height depends on sin²φ alone, which unlike φ is smooth across a pole.
    """

    def __init__(self, frame: Frame, geotransform: Sequence[float], tolerance: float) -> None:
        self._frame, self._geotransform, self._tolerance = frame, geotransform, tolerance

    def window(self, left: int, top: int, needed: Mask) -> Array:
        """For the window with this corner and the mask's shape; NaN off the CRS or not needed."""
        height, width = needed.shape
        if self._frame.is_degrees:
            return self._exact(left + np.arange(width), top + np.arange(height)[:, np.newaxis])
        for step in _LATTICE_STEPS:
            # Twice as fine as the step, so that the nodes in between can test the interpolation.
            across, down = (np.arange(0, size + step, step / 2) for size in (width, height))
            across, down = across[: (across.size - 1) | 1], down[: (down.size - 1) | 1]
            nodes = np.sin(np.radians(self._exact(left + across, top + down[:, np.newaxis]))) ** 2
            coarse = _interpolate(nodes[::2, ::2], 2, nodes.shape)
            if np.abs(coarse - nodes).max() <= self._tolerance:
                sin2 = _interpolate(nodes, step // 2, needed.shape)
                return np.degrees(np.arcsin(np.sqrt(np.clip(sin2, 0, 1))))
        rows, columns = np.nonzero(needed)
        latitudes = np.full(needed.shape, np.nan)
        latitudes[needed] = self._exact(left + columns, top + rows)
        return latitudes

    def _exact(self, columns: np.ndarray, rows: np.ndarray) -> Array:
        x0, x_across, x_down, y0, y_across, y_down = self._geotransform
        x = x0 + (columns + 0.5) * x_across + (rows + 0.5) * x_down
        y = y0 + (columns + 0.5) * y_across + (rows + 0.5) * y_down
        lat = self._frame.to_degrees(x.ravel(), y.ravel())[1].reshape(x.shape)
        # A grid whose outer cells are centred on the poles misses them by its rounding.
        return np.where(np.abs(lat) < 90 + 1e-6, np.clip(lat, -90, 90), np.nan)


def _interpolate(nodes: Array, step: int, shape: tuple[int, ...]) -> Array:
    """Bilinear interpolation to a grid ``step`` times as fine."""
    for size in shape[::-1]:
        position = np.arange(size) / step
        before = np.minimum(position.astype(np.intp), nodes.shape[1] - 2)
        start = nodes[:, before]
        nodes = (start + (nodes[:, before + 1] - start) * (position - before)).T
    return nodes
