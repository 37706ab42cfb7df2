"""The geometries of a batch, as arrays of coordinates."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..geodesy.elementwise import Array, Mask
from ..host.errors import RunError
from ..host.wording import tr

# GDAL reads no more than 32 levels.
DEEPEST_NESTING = 100
_POINT, _LINES, _RINGED = 1, (2, 8), (3, 17)
_OLD_Z_FLAG = 0x80000000
_read_count = struct.Struct("=I").unpack_from


class Shapes:
    """``x``, ``y``, ``z`` and ``m`` of every vertex in order, and the row that is its ``owner``.

    Z and M are NaN where a geometry has none. This class holds points, one for each row that is
    ``present``, from coordinates that are given for all rows.
    """

    def __init__(
        self, present: Mask, x: Array, y: Array, z: Array | None = None, m: Array | None = None
    ) -> None:
        self.count, self.owner, self.is_points = present.size, np.flatnonzero(present), True
        none = np.full(self.count, np.nan)
        self.x, self.y, self.z, self.m = (
            (none if each is None else each)[self.owner] for each in (x, y, z, m)
        )
        self.has_z, self.has_m = (np.full(self.owner.size, each is not None) for each in (z, m))

    @staticmethod
    def from_wkb(blobs: Sequence[bytes]) -> Shapes:
        """From WKB in the machine's byte order, as QGIS writes it. A null geometry is empty."""
        return _WkbShapes(blobs)

    @property
    def present(self) -> Mask:
        """Which rows have a geometry."""
        return np.bincount(self.owner, minlength=self.count) > 0

    def wkb(self) -> list[bytes]:
        return self.point_blobs(b"", bool(self.has_z.any()), bool(self.has_m.any()))

    def point_blobs(self, header: bytes, with_z: bool, with_m: bool) -> list[bytes]:
        """Each row's point as WKB behind the header. A Z or M that it lacks is 0, as in QGIS."""
        axes = [self.x, self.y]
        axes += [np.where(self.has_z, self.z, 0)] * with_z
        axes += [np.where(self.has_m, self.m, 0)] * with_m
        start = header + struct.pack("<BI", 1, _POINT + 1000 * with_z + 2000 * with_m)
        records = np.empty(self.count, [("start", f"V{len(start)}"), ("axes", "<f8", len(axes))])
        records["start"], records["axes"][self.owner] = np.void(start), np.column_stack(axes)
        blobs = records.view(f"V{records.itemsize}").tolist()
        for row in np.flatnonzero(~self.present).tolist():
            blobs[row] = b""
        return blobs

    def first_of_each(self, rank: np.ndarray) -> np.ndarray:
        """For each row the index of its first vertex of the lowest rank, or -1."""
        chosen = np.full(self.count, -1)
        if size := self.owner.size:
            firsts = np.flatnonzero(np.diff(self.owner, prepend=-1))
            keys = rank.astype(np.int64) * size + np.arange(size)
            chosen[self.owner[firsts]] = np.minimum.reduceat(keys, firsts) % size
        return chosen

    def rebuilt(self, x: Array, y: Array, z: Array, keep: Mask) -> Shapes:
        """The same geometries on new coordinates; null ones in the rows that are not to keep."""
        rows = np.full((4, self.count), np.nan)
        rows[:, self.owner] = x, y, z, self.m
        new_z = rows[2] if self.has_z.any() else None
        new_m = rows[3] if self.has_m.any() else None
        return Shapes(keep & self.present, rows[0], rows[1], new_z, new_m)


class _WkbShapes(Shapes):
    """Geometries of any kind, whose coordinates are found and replaced in their WKB."""

    def __init__(self, blobs: Sequence[bytes]) -> None:
        self._blobs, self.count = blobs, len(blobs)

    def __getattr__(self, name: str) -> Any:
        """Parse on first use: often the WKB is only handed on."""
        if "_bytes" in vars(self):
            raise AttributeError(name)
        self._parse(self._blobs)
        return getattr(self, name)

    def _parse(self, blobs: Sequence[bytes]) -> None:
        self._bytes = bytearray().join([*blobs, bytes(32)])
        sizes = np.fromiter(map(len, blobs), np.intp, len(blobs))
        self._ends = np.cumsum(sizes)
        self._starts = self._ends - sizes
        present = np.flatnonzero(sizes)
        codes = self._at_every_byte(np.uint32)[self._starts[present] + 1]
        self.is_points = bool(((codes & ~np.uint32(_OLD_Z_FLAG)) % 1000 == _POINT).all())
        if self.is_points:
            owners, firsts, counts = present, self._starts[present] + 5, np.ones_like(present)
        else:
            runs: list[tuple[int, int, int, int]] = []
            for owner in present.tolist():
                _walk(self._bytes, int(self._starts[owner]), owner, runs)
            owners, firsts, counts, codes = np.array(runs, dtype=np.int64).reshape(-1, 4).T
        has_z, has_m = (np.repeat(flags, counts) for flags in _dimensions(codes.astype(np.int64)))
        within = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
        self._offsets = np.repeat(firsts, counts) + within * (16 + 8 * has_z + 8 * has_m)
        self.has_z, self.has_m = has_z, has_m
        self.owner = np.repeat(owners, counts)
        doubles = self._at_every_byte(np.float64)
        self.x, self.y = doubles[self._offsets], doubles[self._offsets + 8]
        self.z = np.where(has_z, doubles[self._offsets + 16], np.nan)
        self.m = np.where(has_m, doubles[self._offsets + 16 + 8 * has_z], np.nan)

    @property
    def present(self) -> Mask:
        return self._ends > self._starts

    def wkb(self) -> list[bytes]:
        return list(self._blobs)

    def rebuilt(self, x: Array, y: Array, z: Array, keep: Mask) -> Shapes:
        if self.is_points and all(
            each.all() or not each.any() for each in (self.has_z, self.has_m)
        ):
            return super().rebuilt(x, y, z, keep)
        doubles = self._at_every_byte(np.float64)
        doubles[self._offsets], doubles[self._offsets + 8] = x, y
        doubles[self._offsets[self.has_z] + 16] = z[self.has_z]
        wkb, ends = bytes(self._bytes), np.where(keep, self._ends, self._starts).tolist()
        return _WkbShapes([wkb[start:end] for start, end in zip(self._starts.tolist(), ends)])

    def _at_every_byte(self, kind: type) -> np.ndarray:
        """A view in which element i is the number that starts at byte i."""
        return np.ndarray((len(self._bytes) - 8,), kind, self._bytes, strides=(1,))


def _dimensions(code: np.ndarray | int) -> tuple[np.ndarray | bool, np.ndarray | bool]:
    """Whether a WKB type code has Z, and M."""
    thousands = (code & ~_OLD_Z_FLAG) // 1000
    return (code >= _OLD_Z_FLAG) | (thousands % 2 == 1), thousands >= 2


def _walk(
    wkb: bytearray, at: int, owner: int, runs: list[tuple[int, int, int, int]], depth: int = 0
) -> int:
    """Note each run of vertices of the geometry that starts here, and return where it ends."""
    if depth > DEEPEST_NESTING:
        raise RunError(
            tr(
                "A geometry has collections within collections more than {0} deep, which is the "
                "limit. Remove that row, or flatten its geometry."
            ).format(DEEPEST_NESTING)
        )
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
            at = _walk(wkb, at, owner, runs, depth + 1)
    return at
