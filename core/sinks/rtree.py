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


class RTree:
    """Fills the empty R-tree of this name, inside the caller's transaction."""

    def __init__(self, database: sqlite3.Connection, name: str) -> None:
        self._database, self._name = database, name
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
        cells["bounds"][:, ::2], cells["bounds"][:, 1::2] = _rounded(low, -1), _rounded(high, 1)
        if sum(map(len, self._waiting)) >= _CHUNK:
            self._leaves.append(self._pack(np.concatenate(self._waiting), "_rowid"))
            self._waiting = []
        self._waiting.append(cells)

    def finish(self) -> None:
        cells, depth = np.concatenate(self._waiting), 0
        while self._leaves or cells.size > self._capacity:
            nodes = self._pack(cells, "_parent" if depth else "_rowid")
            cells, depth, self._leaves = np.concatenate([*self._leaves, nodes]), depth + 1, []
        self._store([_ROOT], cells, "_parent" if depth else "_rowid", depth)

    def _pack(self, cells: np.ndarray, owners: str) -> np.ndarray:
        """Store the cells in nodes, slice by slice (STR), and return a cell for each node."""
        count = math.ceil(cells.size / self._capacity)
        nodes = np.empty(count, _CELL)
        if count:
            bounds = cells["bounds"].astype(np.float32)
            order = np.argsort(bounds[:, 0])
            slices = np.arange(cells.size) // (math.ceil(math.sqrt(count)) * self._capacity)
            order = order[np.lexsort((bounds[order, 2], slices))]
            starts = np.arange(count) * self._capacity
            nodes["id"] = self._next_node + np.arange(count)
            nodes["bounds"][:, ::2] = np.minimum.reduceat(bounds[order, ::2], starts)
            nodes["bounds"][:, 1::2] = np.maximum.reduceat(bounds[order, 1::2], starts)
            self._next_node += count
            self._store(nodes["id"].tolist(), cells[order], owners)
        return nodes

    def _store(self, numbers: list[int], cells: np.ndarray, owners: str, depth: int = 0) -> None:
        packed, size = cells.astype(_CELL).tobytes(), self._capacity * _CELL.itemsize
        blobs = []
        for place in range(len(numbers)):
            body = packed[place * size : (place + 1) * size]
            head = depth.to_bytes(2, "big") + (len(body) // _CELL.itemsize).to_bytes(2, "big")
            blobs.append((head + body).ljust(self._node_size, b"\0"))
        insert_rows(self._database, f"{self._name}_node", ["nodeno", "data"], [numbers, blobs])
        order = np.argsort(cells["id"].astype(np.int64))
        links = [cells["id"][order].tolist(), (numbers[0] + order // self._capacity).tolist()]
        names = ["rowid", "nodeno"] if owners == "_rowid" else ["nodeno", "parentnode"]
        insert_rows(self._database, self._name + owners, names, links)


def _rounded(values: Array, direction: int) -> np.ndarray:
    """To float32, downwards or upwards."""
    with np.errstate(over="ignore", invalid="ignore"):
        near = values.astype(np.float32)
        further = np.nextafter(near, np.float32(direction * np.inf))
        return np.where((values - near) * direction > 0, further, near)
