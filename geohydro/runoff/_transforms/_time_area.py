"""The time–area method: translation without storage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import number
from geohydro.runoff._transforms._protocol import Subbasin, excess_and_area


@dataclass(frozen=True)
class TimeArea:
    """Delays each group's excess R by its own travel times: Q_n = Σ R_i A_(n−i+1) / Δt."""

    def discharge_m3s(self, excess_mm: ArrayLike, area_m2: ArrayLike, step_s: float) -> Floats:
        """Discharge at the times 0, step, 2 × step and so on; see `Transform`."""
        return time_area_discharge_m3s(excess_mm=excess_mm, area_m2=area_m2, step_s=step_s)


def time_area_discharge_m3s(*, excess_mm: ArrayLike, area_m2: ArrayLike, step_s: float) -> Floats:
    """Convolve the excess of each step with the area that each step adds, as `TimeArea` does.

    The result is the discharge at the times 0, step, 2 × step and so on. It starts and ends at 0.
    """
    excess, area = excess_and_area(excess_mm, area_m2)
    step_s = number("step_s", step_s, above=0)
    (groups, bins), steps = area.shape, excess.shape[1]
    litres = np.zeros(steps + bins + 1)
    # Looping over the shorter axis is quicker, and no table grows larger than the excess.
    if groups < bins:
        for group_excess, group_area in zip(excess, area, strict=True):
            litres[1:-1] += np.convolve(group_excess, group_area)
    else:
        for delay, arriving in enumerate(area.T @ excess, start=1):
            litres[delay : delay + steps] += arriving
    return litres / (1000 * step_s)


def for_subbasin(subbasin: Subbasin) -> TimeArea:
    return TimeArea()
