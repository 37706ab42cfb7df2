"""What is doubtful about a grid, or about where it is used."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...geodesy.catalogue import WGS84
from ...geodesy.elementwise import Array, Mask
from ...host.errors import RunError
from ...host.wording import tr
from ...values.positions import Position, within
from .choosing import open_geoid
from .grid import Geoid
from .models import GLOBAL_MODELS, models_in_file

# Metres from EGM96, in the median. Offsets and error estimates, which lie near 0, get less room.
_FAR, _FAR_FOR_SMALL_VALUES = 10, 3


def grid_warnings(geoid: Geoid) -> Iterator[str]:
    if geoid.is_chart_datum:
        yield tr(
            "{0} is a chart datum, which lies near the lowest tide, and is not a geoid. The "
            "results are heights above that datum. They are neither depths below it nor "
            "heights above sea level."
        ).format(geoid.path.name)
    is_listed = geoid.model is not None and bool(geoid.model.base) and not geoid.is_file
    if not is_listed and (distance := _distance_if_far(geoid)):
        yield tr(
            "{0} lies about {1:.0f} m from EGM96, which no geoid does. It may hold offsets between "
            "two height systems, or error estimates, or have another unit or sign. Check the file."
        ).format(geoid.path.name, distance)


class AreaCheck:
    """Watches for results outside a grid's area of use, where it may still have values."""

    def __init__(self, geoid: Geoid) -> None:
        self._geoid = geoid
        uses = models_in_file(geoid.model.file) if geoid.model else []
        is_global = any(use.code in GLOBAL_MODELS for use in uses)
        self._boxes = [] if is_global else [box for use in uses for box in use.boxes]
        self._outside: Position | None = None

    @property
    def is_watching(self) -> bool:
        """Whether the grid has an area, and nothing has been found outside it yet."""
        return bool(self._boxes) and not self._outside

    def watch(self, lon: Array, lat: Array, has_result: Mask) -> None:
        if not self.is_watching:
            return
        outside = np.flatnonzero(~within(self._boxes, lon, lat) & has_result)
        if outside.size and _is_cut_to_its_area(self._geoid):
            self._boxes = []
        elif outside.size:
            self._outside = float(lon.flat[outside[0]]), float(lat.flat[outside[0]])

    def warnings(self) -> Iterator[str]:
        if self._outside and self._geoid.model:
            yield tr(
                "Some of the data lie outside the area for which {0} is meant ({1}), such as at "
                "{2:.2f}°, {3:.2f}°. Their results may be decimetres off: give the grid for that "
                "place."
            ).format(self._geoid.path.name, self._geoid.model.area, *self._outside)


def _is_cut_to_its_area(geoid: Geoid) -> bool:
    """Then it has values only where its makers meant it, as Japan's has on the outer islands."""
    return bool(np.isnan(geoid.heights(*_spread_over(geoid), "bilinear")).mean() > 1 / 2)


def _spread_over(geoid: Geoid) -> tuple[Array, Array]:
    box = geoid.header.box
    shares = np.arange(1, 6) / 6
    lon, lat = np.meshgrid(
        box.west + shares * (box.east - box.west), box.south + shares * (box.north - box.south)
    )
    return lon, lat


def _distance_if_far(geoid: Geoid) -> float:
    """0 for a grid that is near EGM96, or cannot be compared with it."""
    if geoid.ellipsoid is None or abs(geoid.ellipsoid.a - WGS84.a) > 2:
        return 0
    lon, lat = _spread_over(geoid)
    own = geoid.heights(lon, lat, "bilinear")
    if np.isnan(own).all():
        return 0
    with suppress(RunError):  # EGM96 is not installed
        distance = float(np.nanmedian(np.abs(own - open_geoid("EGM96").heights(lon, lat))))
        are_small = np.nanmax(np.abs(own)) < _FAR_FOR_SMALL_VALUES
        if distance > (_FAR_FOR_SMALL_VALUES if are_small else _FAR):
            return distance
    return 0
