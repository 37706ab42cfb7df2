"""Tracks that zigzag because several are taken for one, and the fields that would part them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from contextlib import closing
from typing import Any

import numpy as np

from ...geodesy.tracks import turns_back, unit_vectors
from ...host.compat import is_text
from ...sources.source import Source
from .points import TrackPoints

# So many rows from the layer's start are looked at.
_ROWS = 100_000
# A track has at least this many points, on average.
_ROWS_A_VALUE = 10


def parting_fields(
    source: Source, points: TrackPoints, in_use: Collection[int], poll: Callable[[], None]
) -> list[str]:
    """The fields of few values, if one of them or all together straighten the tracks. Else none."""
    points = points.taken(np.flatnonzero(points.row < _ROWS))
    codes = _few_valued(source, in_use, poll)
    columns = [column[points.row] for column in codes.values()]
    trials = [*([column] for column in columns), columns] if columns else []
    for trial in trials:
        poll()
        if _zigzag(points, trial) < 0.1:
            return [source.schema.names[index] for index in codes]
    return []


def _few_valued(
    source: Source, in_use: Collection[int], poll: Callable[[], None]
) -> Mapping[int, np.ndarray]:
    """By each such field's index, a number for each row's value."""
    indices = [
        index
        for index, field in enumerate(source.schema.fields)
        if index not in in_use and (field.isNumeric() or is_text(field))
    ]
    numbers: dict[int, dict[Any, int]] = {index: {} for index in indices}
    codes: dict[int, list[int]] = {index: [] for index in indices}
    count = 0
    with closing(source.batches(indices)) as batches:
        for batch in batches:
            poll()
            for index, seen in numbers.items():
                codes[index] += (seen.setdefault(str(c), len(seen)) for c in batch.values(index))
            count += len(batch)
            if count >= _ROWS:
                break
    few = (index for index in indices if 1 < len(numbers[index]) <= count / _ROWS_A_VALUE)
    return {index: np.array(codes[index]) for index in few}


def _zigzag(points: TrackPoints, columns: list[np.ndarray]) -> float:
    """The share of the corners that turn back, if these columns also told the tracks apart."""
    keys = np.array([points.track, *columns])
    order = np.lexsort([points.row, points.time, *keys])
    steps = np.diff(unit_vectors(points.lon[order], points.lat[order]))
    is_within = (np.diff(keys[:, order]) == 0).all(axis=0)
    turns = turns_back(steps)[is_within[:-1] & is_within[1:]]
    return float(turns.mean()) if 2 * turns.size > order.size else 1.0
