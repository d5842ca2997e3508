"""How excess leaves a hillside: over the surface, or through the soil's slow store."""

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import number
from geohydro._shared.compute import kernel

WINDOW_S = 900.0  # Rates are taken over this time, so that no step or record changes them.
REFERENCE_MM_H = 25.0
SLOWEST, _QUICKEST = 5.0, 0.4  # the limits on a hillside's times, over those at the reference rate


def surface_share(rain_mm: ArrayLike, *, step_s: float, infiltration_mm_h: ArrayLike) -> Floats:
    """The share of each step's excess that runs over the surface: 1 − (f / i)(1 − e^(−i / f)).

    That is the share of rain at the intensity i which exceeds the ground's capacity, where
    capacities are spread exponentially about the mean f. i is the mean over the 15 minutes around
    the step. `rain_mm` has the shape (steps,) or (groups, steps), and f is one number or one for
    each group.
    """
    rain = checked("rain_mm", np.atleast_1d(rain_mm), at_least=0)
    capacity = checked("infiltration_mm_h", infiltration_mm_h, at_least=0)
    rate_mm_h = window_rate_mm_h(rain, number("step_s", step_s, above=0))
    return share_over_surface(rate_mm_h, capacity[..., None])


def window_rate_mm_h(rain_mm: Floats, step_s: float) -> Floats:
    """The mean intensity over the window around each step. Time is the last axis."""
    half = WINDOW_S / 2 / step_s
    middles, edges = np.arange(rain_mm.shape[-1]) + 0.5, np.arange(rain_mm.shape[-1] + 1)

    def in_window_mm(depths_mm: Floats) -> Floats:
        total = np.append(0.0, depths_mm.cumsum())
        return np.interp(middles + half, edges, total) - np.interp(middles - half, edges, total)

    return np.apply_along_axis(in_window_mm, -1, rain_mm) * (3600 / WINDOW_S)


def share_over_surface(rate_mm_h: Floats, capacity_mm_h: Floats) -> Floats:
    ratio = np.maximum(rate_mm_h, 1e-6) / np.maximum(capacity_mm_h, 1e-30)
    return np.maximum(1 + np.expm1(-ratio) / ratio, 0.0)


@kernel
def pace_of(litres: Floats, area_m2: float, step_s: float) -> float:
    """How much longer a hillside takes in this storm than at the reference rate.

    A kinematic wave's time goes as the rate of runoff to the power of −0.4.
    """
    span = max(1, round(WINDOW_S / step_s))
    within = most = 0.0
    for step in range(len(litres)):
        within += litres[step] - (litres[step - span] if step >= span else 0.0)
        most = max(most, within)
    rate_mm_h = most / area_m2 * 3600 / (span * step_s)
    return min(max((max(rate_mm_h, 1e-9) / REFERENCE_MM_H) ** -0.4, _QUICKEST), SLOWEST)


@kernel
def add_delayed(
    flow: Floats, litres: Floats, time_area: Floats, longest: float, step_s: float
) -> None:
    """Add surface runoff to `flow`, delayed by a time–area diagram.

    The diagram's shares lie at even times from 0 to `longest`, which is counted in steps.
    """
    weights = np.zeros(int(longest) + 2)
    for i in range(len(time_area)):
        delay = longest * (i / (len(time_area) - 1))
        weights[int(delay)] += time_area[i] * (1 - delay % 1)
        weights[int(delay) + 1] += time_area[i] * (delay % 1)
    for delay in range(len(weights)):
        weight, later = weights[delay] / (1000 * step_s), flow[delay : delay + len(litres)]
        if weight:
            for step in range(len(litres)):
                later[step] += weight * litres[step]


@kernel
def add_stored(
    flow: Floats, litres: Floats, storage_s: float, full_m3: float, steps_s: Floats
) -> None:
    """Add to `flow` what leaves a store that is fed these litres in the first steps.

    It releases (S / K)(1 + S / `full_m3`), so a wet hillside drains faster than a dry one.
    """
    held_m3 = 0.0
    for step in range(len(flow)):
        entering_m3 = litres[step] / 1000 if step < len(litres) else 0.0
        # The release is that at the middle of the step, where the storage solves a quadratic.
        ratio, known_m3 = steps_s[step] / (2 * storage_s), held_m3 + entering_m3 / 2
        curve = 2 * ratio / full_m3
        root = np.sqrt((1 + ratio) ** 2 + 2 * curve * known_m3)
        middle_m3 = min(2 * known_m3 / (1 + ratio + root), known_m3)
        leaving_m3 = min(2 * (known_m3 - middle_m3), held_m3 + entering_m3)
        held_m3 = held_m3 + entering_m3 - leaving_m3
        flow[step] += leaving_m3 / steps_s[step]
