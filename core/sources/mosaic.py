"""Where a virtual mosaic has no tile. Without a no-data value, GDAL gives 0 there."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ..geodesy.elementwise import Mask

_PLACE = re.compile(r'<DstRect xOff="([^"]+)" yOff="([^"]+)" xSize="([^"]+)" ySize="([^"]+)"')


class Mosaic:
    """``tiles`` has a row for each: its left, top, width and height in cells."""

    def __init__(self, tiles: list[tuple[str, ...]]) -> None:
        left, top, width, height = np.array(tiles, float).T
        # A tile gives the cells whose centres it holds.
        self._edges = np.ceil(np.array([left, top, left + width, top + height]) - 0.5).astype(int)

    @staticmethod
    def of_band(band: Any) -> Mosaic | None:
        """None unless it is a VRT's, and each of its sources says where it lies."""
        found = [_PLACE.search(each) for each in (band.GetMetadata("vrt_sources") or {}).values()]
        tiles = [each.groups() for each in found if each]
        return Mosaic(tiles) if tiles and len(tiles) == len(found) else None

    def gaps(self, left: int, top: int, width: int, height: int) -> Mask:
        """The window's cells, row by row, that lie in no tile."""
        edges = np.maximum(self._edges - np.array([[left], [top], [left], [top]]), 0)
        meets = (edges[0] < width) & (edges[1] < height) & (edges[2] > 0) & (edges[3] > 0)
        is_gap = np.ones((height, width), dtype=bool)
        for first_column, first_row, end_column, end_row in edges[:, meets].T.tolist():
            is_gap[first_row:end_row, first_column:end_column] = False
        return is_gap.ravel()
