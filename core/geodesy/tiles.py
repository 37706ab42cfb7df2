"""The nodes of a grid, held in tiles that are read when first needed.

A tile is made of whole blocks of the file and overlaps no other, so each block is decoded once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .elementwise import Array

_USUAL_SIDE = 256
# A smaller tile would have too many points near its edges, and a larger one take too much memory.
_LEAST_ROWS, _LEAST_COLUMNS = 32, 128
_MOST_NODES = 2**20
MOST_BYTES = 200e6


class TileShape(NamedTuple):
    rows: int = _USUAL_SIDE
    columns: int = _USUAL_SIDE

    @staticmethod
    def for_any_window(rows: int, columns: int) -> TileShape:
        """For a file of this size that gives any window quickly. A small one is read whole."""
        return TileShape(rows, columns) if rows * columns <= _MOST_NODES else TileShape()

    @staticmethod
    def for_blocks(rows: int, columns: int) -> TileShape:
        """For a compressed file, which can be read only in whole blocks of this size."""
        shape = TileShape(rows * -(-_LEAST_ROWS // rows), columns * -(-_LEAST_COLUMNS // columns))
        return shape if shape.rows * shape.columns <= _MOST_NODES else TileShape()


class Tiles:
    """``nodes`` holds the tiles that have been read, each row after row. If it is full, all go."""

    def __init__(
        self,
        rows: int,
        columns: int,
        read: Callable[[slice, slice], np.ndarray],
        dtype: type,
        shape: TileShape,
        most_bytes: float,
    ) -> None:
        self._rows, self._columns, self._read = rows, columns, read
        self.height, self.width = min(shape.rows, rows), min(shape.columns, columns)
        self._across = -(-columns // self.width)
        count = -(-rows // self.height) * self._across
        fitting = int(most_bytes / (self.height * self.width * np.dtype(dtype).itemsize))
        self._store: np.ndarray = np.empty(
            (max(min(count, fitting), 1), self.height, self.width), dtype
        )
        self.nodes = self._store.reshape(-1)
        # The numbers of the tiles that are held, in order, and the place of each in the store.
        # The last is no tile's, so that a search always finds something.
        self._numbers = np.array([count])
        self._slots = np.array([-1])

    @property
    def capacity(self) -> int:
        return len(self._store)

    def numbers_of(self, i: np.ndarray, j: np.ndarray) -> np.ndarray:
        return i // self.height * self._across + j // self.width

    def find(self, i: np.ndarray, j: np.ndarray) -> Iterator[tuple[slice | np.ndarray, np.ndarray]]:
        """Some of these nodes at a time, and where each is in ``nodes`` until the next come."""
        down, across = i // self.height, j // self.width
        numbers = down * self._across + across
        within = (i - down * self.height) * self.width + (j - across * self.width)
        size = self.height * self.width
        found = np.searchsorted(self._numbers, numbers)
        if (self._numbers[found] == numbers).all():
            yield slice(None), self._slots[found] * size + within
            return
        wanted, ranks = np.unique(numbers, return_inverse=True)
        for first in range(0, wanted.size, self.capacity):
            self._load(wanted[first : first + self.capacity])
            some = np.flatnonzero((ranks >= first) & (ranks < first + self.capacity))
            slots = self._slots[np.searchsorted(self._numbers, numbers[some])]
            yield some, slots * size + within[some]

    def values(self, i: np.ndarray, j: np.ndarray) -> Array:
        values = np.empty(i.size)
        for some, places in self.find(i, j):
            values[some] = self.nodes[places]
        return values

    def _load(self, wanted: np.ndarray) -> None:
        lacking = np.setdiff1d(wanted, self._numbers, assume_unique=True)
        if self._numbers.size - 1 + lacking.size > self.capacity:
            self._numbers, self._slots, lacking = self._numbers[-1:], self._slots[-1:], wanted
        slots = self._numbers.size - 1 + np.arange(lacking.size)
        for slot, number in zip(slots.tolist(), lacking.tolist()):
            down, across = divmod(number, self._across)
            top, left = down * self.height, across * self.width
            rows = slice(top, min(top + self.height, self._rows))
            columns = slice(left, min(left + self.width, self._columns))
            self._store[slot, : rows.stop - top, : columns.stop - left] = self._read(rows, columns)
        places = np.searchsorted(self._numbers, lacking)
        self._numbers = np.insert(self._numbers, places, lacking)
        self._slots = np.insert(self._slots, places, slots)
