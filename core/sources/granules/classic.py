"""The size that a netCDF-3 file should have. Cut short, it still opens, and reads as zeros."""

from __future__ import annotations

import math
from typing import BinaryIO

_TYPE_SIZES = (0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8)


def declared_size(file: BinaryIO) -> int:
    """Where the last variable ends, by the header. One that is cut short raises ``ValueError``."""
    version = file.read(4)[3]
    wide = 8 if version == 5 else 4

    def number(size: int = wide) -> int:
        if len(raw := file.read(size)) < size:
            raise ValueError("cut short")
        return int.from_bytes(raw, "big")

    def skip(size: int) -> None:
        file.seek(size + -size % 4, 1)

    def entries() -> range:
        number(4)
        return range(number())

    def type_size() -> int:
        return _TYPE_SIZES[min(number(4), len(_TYPE_SIZES) - 1)]

    def skip_attributes() -> None:
        for _ in entries():
            skip(number())
            skip(type_size() * number())

    records, lengths = number(), []
    for _ in entries():
        skip(number())
        lengths.append(number())
    skip_attributes()
    variables = []
    for _ in entries():
        skip(number())
        shape = [lengths[number() % len(lengths)] for _ in range(number())]
        skip_attributes()
        size = type_size() * math.prod(filter(None, shape))
        number()
        variables.append((number(4 if version == 1 else 8), size, 0 in shape))
    # Variables along the unlimited dimension take turns, one record of each.
    sizes = [size for _, size, in_records in variables if in_records]
    stride = sum(size + -size % 4 for size in sizes) if len(sizes) > 1 else sum(sizes)
    later = (records - 1) * stride if records < 2 ** (8 * wide) - 1 else 0
    return max((start + size + later * each for start, size, each in variables), default=0)
