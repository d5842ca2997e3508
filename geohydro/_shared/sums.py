"""Sums by group, which most statistics of a basin come down to."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from geohydro._shared.arrays import Floats, Ints, index_type
from geohydro._shared.by_class import CellValues
from geohydro._shared.compute import by_bands, cached_parts, in_bands, kernel

# Below this, NumPy's conversions cost less than loading, or compiling, a kernel for new types.
_FEW = 200_000


def sum_by(
    group: Ints, weights: Floats, size: int = 0, *, times: CellValues | float | None = None
) -> NDArray[np.float64]:
    """The sum of `weights`, or of `weights` × `times`, in each group from 0 up."""
    if times is not None and np.ndim(times) == 0:
        return sum_by(group, weights, size) * np.asarray(times)
    if len(group) < _FEW:
        products = weights if times is None else np.multiply(weights, times, dtype=np.float64)
        return np.bincount(group, products, size).astype(np.float64, copy=False)
    sums = np.zeros(max(size, int(group.max()) + 1))
    for start in range(0, len(group), _FEW):  # One kernel serves all types of group.
        part = slice(start, start + _FEW)
        own = None if times is None else times[part]  # type: ignore[index]
        _add(group[part].astype(np.int32, copy=False), weights[part], own, sums)
    return sums


def mean_by(group: Ints, values: CellValues | float, weights: Floats) -> Floats:
    """The weighted mean of `values` in each group from 0 up. No group may be empty."""
    return sum_by(group, weights, times=values) / sum_by(group, weights)


def compact(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys, and each key's position among them."""
    return _numbered(lambda part: part, [keys], int(keys.max()) + 1)


def combined(*indexes: Ints | None) -> tuple[Ints | None, tuple[Ints, ...]]:
    """Number the combinations of several indexes that occur, in the order of the first.

    None is an index of 0 throughout. Returns each entry's combination, and each combination's value
    of every index.
    """
    sizes = [1 if index is None else int(index.max()) + 1 for index in indexes]
    given = [index for index in indexes if index is not None]
    if not given:
        return None, np.unravel_index(np.zeros(1, np.int64), sizes)
    spans = [size for index, size in zip(indexes, sizes, strict=True) if index is not None]

    def key_of(first: Ints, *others: Ints) -> Ints:
        key = first.astype(np.intp)
        for span, other in zip(spans[1:], others, strict=True):
            key *= span
            key += other
        return key

    distinct, combination = _numbered(key_of, given, math.prod(sizes))
    return combination, np.unravel_index(distinct, sizes)


def _numbered(key_of: Callable[..., Ints], arrays: list[Ints], key_count: int) -> tuple[Ints, Ints]:
    """The keys are worked out a part at a time, so that they take no memory for each entry."""
    if key_count > max(10 * len(arrays[0]), 10_000):
        return np.unique(key_of(*arrays), return_inverse=True)
    present = np.zeros(key_count, np.bool_)

    def mark(start: int, stop: int) -> None:
        for part in cached_parts(start, stop):
            present[key_of(*(array[part] for array in arrays))] = True

    in_bands(mark, arrays[0].shape)
    distinct = np.flatnonzero(present)
    kind = index_type(len(distinct))
    positions = present.cumsum(dtype=kind) - 1
    return distinct, by_bands(lambda *parts: positions.take(key_of(*parts)), kind, *arrays)


def added(first: Floats, second: Floats) -> Floats:
    """The sum of two series from time 0, each taken as 0 after its end."""
    longer, shorter = (first, second) if len(first) >= len(second) else (second, first)
    total = longer.copy()
    total[: len(shorter)] += shorter
    return total


@kernel
def _add(group: Ints, weights: Floats, times: Floats | None, sums: Floats) -> None:
    for i in range(len(group)):
        sums[group[i]] += weights[i] if times is None else np.float64(weights[i]) * times[i]
