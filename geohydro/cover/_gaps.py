"""Small gaps in a map of classes take the nearest class."""

import numpy as np

from geohydro._shared.arrays import Bools


def fill_from_nearest(values: np.ndarray, known: Bools, wanted: Bools) -> None:
    """In place, give each `wanted` cell the value of the nearest `known` one."""
    from scipy.spatial import KDTree

    # The nearest known cell always borders an unknown one, and those are few.
    unknown = np.pad(~known, 1)
    rim = known & (unknown[:-2, 1:-1] | unknown[2:, 1:-1] | unknown[1:-1, :-2] | unknown[1:-1, 2:])
    _, nearest = KDTree(np.argwhere(rim)).query(np.argwhere(wanted))
    values[wanted] = values[rim][nearest]
