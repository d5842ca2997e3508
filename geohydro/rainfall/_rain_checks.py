"""Signs that a record of rain is not what its heading says."""

import numpy as np

from geohydro._shared.arrays import Bools, Floats
from geohydro._shared.errors import warn

IMPLAUSIBLE = "is more rain than has ever been measured. Check its unit, or whether it is a code"


def is_implausible(depths_mm: Floats | float, step_s: Floats | float) -> Bools:
    """The world's greatest falls lie near 422 mm × hours^0.475 (Jennings 1950)."""
    return np.greater(depths_mm, 1.5 * 422 * (step_s / 3600) ** 0.475)


def check_not_a_total(source: str, values: Floats, advice: str) -> None:
    """Real rain eases at some point. Time is the last axis."""
    gains = np.diff(values)
    if (gains >= 0).all() and np.count_nonzero(gains, axis=-1).max() >= 3:
        warn(
            "rain_never_falls",
            f"{source} was read as the rain of each step, but never falls, like a running total."
            f" If it is one, the storm is far too large: {advice}.",
        )
