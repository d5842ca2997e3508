"""Time condensation: a law for a ponded surface, applied to rain that may be lighter.

The soil's capacity depends on the depth F that it has taken in, not on the clock. So light rain
soaks in whole, and uses up only as much capacity as its depth accounts for.
"""

from collections.abc import Callable

import numba

from geohydro._shared.arrays import Floats

Soil = tuple[float, ...]


# Inlining turns the two functions into direct calls, without which callers cannot be cached.
@numba.njit(inline="always")
def condense(
    excess: Floats,
    rain: Floats,
    step_h: float,
    ponding_mm: Callable[[float, Soil], float],
    intake_mm: Callable[[float, float, Soil], float],
    soil: Soil,
) -> None:
    """Fill in one group's excess. A step is never ponded, ponded throughout, or ponds midway.

    `ponding_mm(intensity_mm_h, soil)` is the F at which capacity falls to that intensity, and
    `intake_mm(F, hours, soil)` is what a ponded surface takes in next.
    """
    infiltrated_mm = 0.0
    for step in range(rain.size):
        taken_mm = rain_mm = rain[step]
        if rain_mm > 0:
            before_ponding_mm = max(ponding_mm(rain_mm / step_h, soil) - infiltrated_mm, 0.0)
            if before_ponding_mm < rain_mm:
                ponded_h = step_h * (1 - before_ponding_mm / rain_mm)
                ponded_mm = intake_mm(infiltrated_mm + before_ponding_mm, ponded_h, soil)
                taken_mm = min(before_ponding_mm + ponded_mm, rain_mm)
        infiltrated_mm += taken_mm
        excess[step] = rain_mm - taken_mm
