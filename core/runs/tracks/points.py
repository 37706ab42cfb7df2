"""The points of some tracks, as columns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...geodesy.elementwise import Array


class TrackPoints(NamedTuple):
    """``h`` is in metres. ``track`` counts in ``labels``, and ``ocean_tide`` in ``OCEAN_TIDES``.

    ``time`` is in milliseconds since 1970, or is the plain number of its field. A point at which
    the track has halted is ``left`` later. ``row`` counts the rows of the layer.
    """

    lon: Array
    lat: Array
    h: Array
    time: Array
    left: Array
    track: np.ndarray
    ocean_tide: np.ndarray
    row: np.ndarray
    labels: Sequence[str]

    def taken(self, rows: np.ndarray) -> TrackPoints:
        return TrackPoints._make([*(column[rows] for column in self[:-1]), self.labels])

    def followed_by(self, other: TrackPoints) -> TrackPoints:
        other = other._replace(track=other.track + len(self.labels))
        columns = map(np.concatenate, zip(self[:-1], other[:-1]))
        return TrackPoints._make([*columns, [*self.labels, *other.labels]])
