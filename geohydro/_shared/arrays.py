"""Array types, and the one check that public functions make on their numeric arguments."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geohydro._shared.errors import GeohydroError

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def checked(
    name: str,
    values: ArrayLike,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> NDArray[np.float64]:
    """`values` as float64, refused unless all are finite and within the bounds."""
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise GeohydroError(f"{name} must be a number or numbers, not {values!r}.") from None
    bounds = [
        (words, bound, holds)
        for words, bound, holds in (
            ("above", above, np.greater),
            ("at least", at_least, np.greater_equal),
            ("below", below, np.less),
            ("at most", at_most, np.less_equal),
        )
        if bound is not None
    ]
    good = np.isfinite(array)
    for _, bound, holds in bounds:
        good = good & holds(array, bound)
    if not good.all():
        expected = " and ".join(f"{words} {bound:g}" for words, bound, _ in bounds) or "finite"
        raise GeohydroError(f"{name} must be {expected}, not {array[~good].flat[0]:g}.")
    return array


def index_type(count: int) -> type[np.signedinteger]:
    """The smaller of two types that can number so many things, for an array of every cell."""
    return np.int16 if count < 2**15 else np.int32
