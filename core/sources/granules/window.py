"""An extent in any CRS, as a test of longitudes and latitudes."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle

from ...geodesy.elementwise import Array, Mask
from ...host.crs import CoordinateSystem


class AreaFilter:
    """A box in a polar CRS may hold the pole, so its corners alone say little."""

    def __init__(self, box: QgsRectangle, crs: QgsCoordinateReferenceSystem) -> None:
        self._system = system = CoordinateSystem(crs)
        self._x, self._y = (box.xMinimum(), box.xMaximum()), (box.yMinimum(), box.yMaximum())
        self._latitudes = self._y
        if not system.is_degrees:
            x, y = np.meshgrid(np.linspace(*self._x, 65), np.linspace(*self._y, 65))
            lat = system.to_degrees(x.ravel(), y.ravel())[1].reshape(x.shape)
            # Between the samples, latitudes go further by no more than from one to the next.
            step = max(np.abs(np.diff(lat, axis=axis)).max() for axis in (0, 1))
            is_whole = not np.isnan(step)
            self._latitudes = (lat.min() - step, lat.max() + step) if is_whole else (-90, 90)

    def may_hold(self, lat: Array) -> Mask:
        return (lat >= self._latitudes[0]) & (lat <= self._latitudes[1])

    def holds(self, lon: Array, lat: Array) -> Mask:
        (left, right), (bottom, top), inside = self._x, self._y, self.may_hold(lat)
        if self._system.is_degrees:
            return inside & ((lon - left) % 360 <= right - left)
        x, y = self._system.from_degrees(lon[inside], lat[inside])
        inside[inside] = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
        return inside
