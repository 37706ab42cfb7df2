"""The contract that every conversion shares: broadcasting, float64, blocks and NaN.

No element's result depends on its neighbours, so any chunking gives the same bits.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar, Union

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from typing_extensions import TypeAlias

    Array: TypeAlias = NDArray[np.float64]
    Mask: TypeAlias = NDArray[np.bool_]
else:  # numpy 1.20 has no NDArray
    Array = Mask = np.ndarray

T = TypeVar("T")
# Where one number may stand for all; and where the result is of the argument's kind.
Numbers = Union[Array, float]
ArrayOrFloat = TypeVar("ArrayOrFloat", Array, float)
Bounds = tuple[float, float]

FINITE: Bounds = (-sys.float_info.max, sys.float_info.max)
# Far beyond any orbit, and small enough that the sixth powers of the quartics stay finite.
LENGTH: Bounds = (-1e30, 1e30)
DISTANCE: Bounds = (0.0, LENGTH[1])
LATITUDE: Bounds = (-90.0, 90.0)
COLATITUDE: Bounds = (0.0, 180.0)

# A formula's temporaries stay in the processor's cache at this size, and each just below the
# 128 KiB from which malloc asks the kernel.
_BLOCK = 16_000
_MOST_ROUNDS = 100


def apply(
    formula: Callable[..., Sequence[Array]], *arguments: tuple[Any, Bounds]
) -> tuple[Array, ...]:
    """Run a formula of one-dimensional arrays over (values, bounds) arguments of any shape.

    Where an argument is masked or outside its bounds, every result is NaN.
    """
    with np.errstate(all="ignore"):
        arrays = np.broadcast_arrays(*(_as_float64(values) for values, _ in arguments))
        shape, size = arrays[0].shape, arrays[0].size
        flat = [array.reshape(-1) for array in arrays]
        results: list[Array] = []
        for start in range(0, max(size, 1), _BLOCK):
            window = slice(start, start + _BLOCK)
            # numpy rounds differently in its loops for strided and for contiguous data.
            block = [np.ascontiguousarray(array[window]) for array in flat]
            parts = _apply_within_bounds(formula, block, [bounds for _, bounds in arguments])
            results = results or [np.empty(size) for _ in parts]
            for result, part in zip(results, parts):
                result[window] = part
    return tuple(result.reshape(shape)[()] for result in results)


def iterate(step: Callable[[Array], Array], start: Array, tolerance: float) -> Array:
    """The fixed point of ``step``, or NaN. Each element stops as soon as it has settled."""
    value, moving = start, np.ones(start.shape, dtype=bool)
    for _ in range(_MOST_ROUNDS):
        following = np.where(moving, step(value), value)
        moving = np.abs(following - value) > tolerance
        value = following
        if not moving.any():
            return value
    return np.where(moving, np.nan, value)


def choose(options: Mapping[str, T], name: str, what: str = "method") -> T:
    """The option of this name; any other name is an error that lists the options."""
    if name not in options:
        raise ValueError(f"{name!r} is not a known {what}. Choose one of {', '.join(options)}.")
    return options[name]


def _as_float64(values: Any) -> Array:
    if hasattr(values, "filled"):
        return values.astype(np.float64).filled(np.nan)
    return np.asarray(values, dtype=np.float64)


def _apply_within_bounds(
    formula: Callable[..., Sequence[Array]], block: list[Array], bounds: list[Bounds]
) -> Sequence[Array]:
    bounded = list(zip(block, bounds))
    if not block[0].size or all(low <= x.min() and x.max() <= high for x, (low, high) in bounded):
        return formula(*block)
    good = np.logical_and.reduce([(low <= x) & (x <= high) for x, (low, high) in bounded])
    parts = formula(*(x[good] for x in block))
    results = [np.full(good.size, np.nan) for _ in parts]
    for result, part in zip(results, parts):
        result[good] = part
    return results
