"""Sums by group, which most statistics of a basin come down to."""

import numpy as np
from numpy.typing import NDArray

from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.compute import kernel

# Below this, NumPy's conversions cost less than loading, or compiling, a kernel for new types.
_FEW = 200_000


def sum_by(
    group: Ints, weights: Floats, size: int = 0, *, times: Floats | float | None = None
) -> NDArray[np.float64]:
    """The sum of `weights`, or of `weights` × `times`, in each group from 0 up."""
    if times is not None and np.ndim(times) == 0:
        return sum_by(group, weights, size) * times
    if len(group) < _FEW:
        products = weights if times is None else np.multiply(weights, times, dtype=np.float64)
        return np.bincount(group, products, size).astype(np.float64, copy=False)
    sums = np.zeros(max(size, int(group.max()) + 1))
    factors = None if times is None else np.asarray(times)
    _add(group.astype(np.int32, copy=False), weights, factors, sums)
    return sums


@kernel
def _add(group: Ints, weights: Floats, times: Floats | None, sums: Floats) -> None:
    for i in range(len(group)):
        sums[group[i]] += weights[i] if times is None else np.float64(weights[i]) * times[i]
