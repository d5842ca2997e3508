"""Signs that a record of rain is not what its heading says."""

import numpy as np

from geohydro._shared.arrays import Bools, Floats
from geohydro._shared.errors import warn

IMPLAUSIBLE = "is more rain than has ever been measured. Check its unit, or whether it is a code"
_WINDOWS_S = 3600 * np.array([1 / 6, 1, 3, 6, 12, 24, 48, 96, 240, 720, 8760])


def is_implausible(depths_mm: Floats | float, step_s: Floats | float) -> Bools:
    """The world's greatest falls lie near 422 mm × hours^0.475 (Jennings 1950).

    From three days on the limit is 40% higher, as 4,936 mm fell in four days on Réunion in 2007.
    """
    hours = step_s / 3600
    return np.greater(depths_mm, 422 * hours**0.475 * np.interp(hours, [48, 72], [1.0, 1.4]))


def first_implausible(depths_mm: Floats, step_s: Floats) -> tuple[int, float, float] | None:
    """The shortest stretch with more rain than the world's record: its last step, depth and length.

    Single steps are tried first, and then windows from ten minutes to a year.
    """
    if (beyond := is_implausible(depths_mm, step_s)).any():
        last = int(beyond.argmax())
        return last, float(depths_mm[last]), float(step_s[last])
    time_s, total = np.append(0, np.cumsum(step_s)), np.append(0, np.nancumsum(depths_mm))
    for window_s in _WINDOWS_S[is_implausible(total[-1], _WINDOWS_S)]:
        depths = total[1:] - np.interp(time_s[1:] - window_s, time_s, total)
        if (beyond := is_implausible(depths, window_s)).any():
            last = int(beyond.argmax())
            return last, float(depths[last]), float(window_s)
    return None


def check_not_a_total(source: str, values: Floats, advice: str) -> None:
    """Real rain eases at some point. Time is the last axis."""
    gains = np.diff(values)
    if not (gains < 0).any() and np.sum(gains > 0, axis=-1).max() >= 3:
        warn(
            "rain_never_falls",
            f"{source} was read as the rain of each step, but never falls, like a running total."
            f" If it is one, the storm is far too large: {advice}.",
            "serious",
        )
