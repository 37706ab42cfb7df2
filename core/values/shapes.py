"""The vertices of a batch of geometries as arrays, by way of their WKB."""

from __future__ import annotations

import struct
from collections.abc import Sequence

import numpy as np

from ..geodesy.elementwise import Array, Mask

_POINT, _LINES, _RINGED = 1, (2, 8), (3, 17)
_OLD_Z_FLAG = 0x80000000
_read_count = struct.Struct("=I").unpack_from


class Vertices:
    """``x``, ``y``, ``z`` and ``m`` of every vertex in order, and the ``owner`` of each.

    Z and M are NaN where a geometry has none. QGIS writes WKB in the machine's byte order.
    """

    def __init__(self, blobs: Sequence[bytes]) -> None:
        self._bytes = bytearray().join([*blobs, bytes(32)])
        sizes = np.fromiter(map(len, blobs), np.intp, len(blobs))
        self._ends = np.cumsum(sizes)
        self._starts = self._ends - sizes
        present = np.flatnonzero(sizes)
        codes = self._at_every_byte(np.uint32)[self._starts[present] + 1]
        if ((codes & ~np.uint32(_OLD_Z_FLAG)) % 1000 == _POINT).all():
            owners, firsts, counts = present, self._starts[present] + 5, np.ones_like(present)
        else:
            runs: list[tuple[int, int, int, int]] = []
            for owner in present.tolist():
                _walk(self._bytes, int(self._starts[owner]), owner, runs)
            owners, firsts, counts, codes = np.array(runs, dtype=np.int64).reshape(-1, 4).T
        has_z, has_m = (np.repeat(flags, counts) for flags in _dimensions(codes.astype(np.int64)))
        within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        self._offsets = np.repeat(firsts, counts) + within * (16 + 8 * has_z + 8 * has_m)
        self.has_z = has_z
        self.owner = np.repeat(owners, counts)
        doubles = self._at_every_byte(np.float64)
        self.x, self.y = doubles[self._offsets], doubles[self._offsets + 8]
        self.z = np.where(has_z, doubles[self._offsets + 16], np.nan)
        self.m = np.where(has_m, doubles[self._offsets + 16 + 8 * has_z], np.nan)

    def first_of_each(self, rank: np.ndarray) -> np.ndarray:
        """For each geometry the index of its first vertex of the lowest rank, or -1."""
        chosen = np.full(self._starts.size, -1)
        if size := self.owner.size:
            firsts = np.flatnonzero(np.diff(self.owner, prepend=-1))
            keys = rank.astype(np.int64) * size + np.arange(size)
            chosen[self.owner[firsts]] = np.minimum.reduceat(keys, firsts) % size
        return chosen

    def rebuilt(self, x: Array, y: Array, z: Array, keep: Mask) -> list[bytes]:
        """The same geometries on new coordinates; null ones where ``keep`` is false."""
        doubles = self._at_every_byte(np.float64)
        doubles[self._offsets], doubles[self._offsets + 8] = x, y
        doubles[self._offsets[self.has_z] + 16] = z[self.has_z]
        return _cut(bytes(self._bytes), self._starts, np.where(keep, self._ends, self._starts))

    def _at_every_byte(self, kind: type) -> np.ndarray:
        """A view in which element i is the number that starts at byte i."""
        return np.ndarray((len(self._bytes) - 8,), kind, self._bytes, strides=(1,))


def points(coordinates: Sequence[Array], keep: Mask) -> list[bytes]:
    """Points from X, Y, Z and perhaps M; null ones where ``keep`` is false."""
    layout = [("order", "u1"), ("code", "<u4"), ("coordinates", "<f8", len(coordinates))]
    records = np.empty(keep.size, dtype=layout)
    records["order"], records["code"] = 1, 1001 if len(coordinates) == 3 else 3001
    records["coordinates"] = np.column_stack(coordinates)
    starts = np.arange(keep.size) * records.itemsize
    return _cut(records.tobytes(), starts, starts + records.itemsize * keep)


def _cut(wkb: bytes, starts: np.ndarray, ends: np.ndarray) -> list[bytes]:
    return [wkb[start:end] for start, end in zip(starts.tolist(), ends.tolist())]


def _dimensions(code: np.ndarray | int) -> tuple[np.ndarray | bool, np.ndarray | bool]:
    """Whether a WKB type code has Z, and M."""
    thousands = (code & ~_OLD_Z_FLAG) // 1000
    return (code >= _OLD_Z_FLAG) | (thousands % 2 == 1), thousands >= 2


def _walk(wkb: bytearray, at: int, owner: int, runs: list[tuple[int, int, int, int]]) -> int:
    """Note each run of vertices of the geometry that starts here, and return where it ends."""
    (code,) = _read_count(wkb, at + 1)
    shape, size = (code & ~_OLD_Z_FLAG) % 1000, 16 + 8 * int(sum(_dimensions(code)))
    at += 5
    if shape == _POINT:
        runs.append((owner, at, 1, code))
        return at + size
    parts = 1
    if shape not in _LINES:
        (parts,), at = _read_count(wkb, at), at + 4
    for _ in range(parts):
        if shape in _LINES or shape in _RINGED:
            (count,) = _read_count(wkb, at)
            runs.append((owner, at + 4, count, code))
            at += 4 + count * size
        else:
            at = _walk(wkb, at, owner, runs)
    return at
