"""The spatial index of a table of points, packed in numpy rather than grown row by row.

SQLite takes ten times as long to insert a point into its R-tree as to store the row. The node
format is the one that SQLite documents in rtree.c: a depth and a count, then cells of an id and
four float32 bounds, all big-endian.
"""

from __future__ import annotations

import math
import sqlite3

import numpy as np

from ..geodesy.elementwise import Array
from ..host.database import insert_rows, sql

_CELL = np.dtype([("id", ">i8"), ("bounds", ">f4", 4)])
# Points are sorted into leaves this many at a time, which bounds the memory.
_CHUNK = 65_536
_ROOT = 1
# The bounds are the least X, the greatest X, the least Y and the greatest Y.
_LOW, _HIGH = slice(0, 4, 2), slice(1, 4, 2)
_LEAST_X, _LEAST_Y = 0, 2


class RTree:
    """Fills the empty R-tree of this name, inside the caller's transaction."""

    def __init__(self, database: sqlite3.Connection, name: str) -> None:
        self._database = database
        self._name = name
        query = sql("SELECT length(data) FROM {t}", t=f"{name}_node")
        (self._node_size,) = database.execute(query).fetchone()
        database.execute(sql("DELETE FROM {t}", t=f"{name}_node"))  # the empty root
        self._capacity = (self._node_size - 4) // _CELL.itemsize
        self._next_node = _ROOT + 1
        self._waiting = [np.zeros(0, _CELL)]
        self._leaves: list[np.ndarray] = []

    def add(self, ids: np.ndarray, low: Array, high: Array) -> None:
        """Index boxes by their corners, each a row of X and Y that are not NaN."""
        cells = np.empty(ids.size, _CELL)
        cells["id"] = ids
        cells["bounds"][:, _LOW] = _rounded(low, -1)
        cells["bounds"][:, _HIGH] = _rounded(high, 1)
        if sum(map(len, self._waiting)) >= _CHUNK:
            self._leaves.append(self._pack(np.concatenate(self._waiting), are_rows=True))
            self._waiting = []
        self._waiting.append(cells)

    def finish(self) -> None:
        """Pack level upon level, until the cells fit into the root."""
        cells = np.concatenate(self._waiting)
        depth = 0
        while self._leaves or cells.size > self._capacity:
            nodes = self._pack(cells, are_rows=depth == 0)
            cells = np.concatenate([*self._leaves, nodes])
            self._leaves = []
            depth += 1
        self._store([_ROOT], cells, are_rows=depth == 0, depth=depth)

    def _pack(self, cells: np.ndarray, are_rows: bool) -> np.ndarray:
        """Store the cells in nodes, slice by slice (STR), and return a cell for each node."""
        count = math.ceil(cells.size / self._capacity)
        nodes = np.empty(count, _CELL)
        if not count:
            return nodes
        bounds = cells["bounds"].astype(np.float32)
        order = np.argsort(bounds[:, _LEAST_X])
        in_a_slice = math.ceil(math.sqrt(count)) * self._capacity
        for first in range(0, cells.size, in_a_slice):
            own = order[first : first + in_a_slice]
            own[:] = own[np.argsort(bounds[own, _LEAST_Y])]
        starts = np.arange(count) * self._capacity
        nodes["id"] = self._next_node + np.arange(count)
        nodes["bounds"][:, _LOW] = np.minimum.reduceat(bounds[order, _LOW], starts)
        nodes["bounds"][:, _HIGH] = np.maximum.reduceat(bounds[order, _HIGH], starts)
        self._next_node += count
        self._store(nodes["id"].tolist(), cells[order], are_rows)
        return nodes

    def _store(self, numbers: list[int], cells: np.ndarray, are_rows: bool, depth: int = 0) -> None:
        """Write the nodes of these numbers, and in which of them each row or node is found."""
        packed = cells.astype(_CELL).tobytes()
        size = self._capacity * _CELL.itemsize
        blobs = []
        for place in range(len(numbers)):
            body = packed[place * size : (place + 1) * size]
            head = depth.to_bytes(2, "big") + (len(body) // _CELL.itemsize).to_bytes(2, "big")
            blobs.append((head + body).ljust(self._node_size, b"\0"))
        insert_rows(self._database, f"{self._name}_node", ["nodeno", "data"], [numbers, blobs])
        order = np.argsort(cells["id"].astype(np.int64))
        links = [cells["id"][order].tolist(), (numbers[0] + order // self._capacity).tolist()]
        if are_rows:
            insert_rows(self._database, f"{self._name}_rowid", ["rowid", "nodeno"], links)
        else:
            insert_rows(self._database, f"{self._name}_parent", ["nodeno", "parentnode"], links)


def _rounded(values: Array, direction: int) -> np.ndarray:
    """To float32, downwards or upwards."""
    with np.errstate(over="ignore", invalid="ignore"):
        near = values.astype(np.float32)
        further = np.nextafter(near, np.float32(direction * np.inf))
        return np.where((values - near) * direction > 0, further, near)
