"""How excess leaves a hillside: over the surface, or through the soil's slow store."""

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import number
from geohydro._shared.compute import kernel

WINDOW_S = 900.0  # Rates are taken over this time, so that no step or record changes them.
SLOWEST, _QUICKEST = 6.0, 0.5  # the limits on a hillside's times, over those of the velocity field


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
def pace_at(relative_rate: float) -> float:
    """How much longer a hillside takes than the velocity field says, at this rate of runoff.

    A kinematic wave's time goes as the rate to the power of −2/3 where the flow is a laminar film,
    as it mostly is among stems and litter.
    """
    return min(max(max(relative_rate, 1e-9) ** (-2 / 3), _QUICKEST), SLOWEST)


@kernel
def delay_weights(time_area: Floats, longest: float) -> Floats:
    """The share of a hillside's runoff that is delayed by each whole number of steps.

    The diagram's shares lie at even times from 0 to `longest`, which is counted in steps.
    """
    weights = np.zeros(int(longest) + 2)
    for i in range(len(time_area)):
        delay = longest * (i / (len(time_area) - 1))
        weights[int(delay)] += time_area[i] * (1 - delay % 1)
        weights[int(delay) + 1] += time_area[i] * (delay % 1)
    return weights


@kernel
def add_delayed(total: Floats, series: Floats, weights: Floats) -> None:
    """Add the convolution of a series with these weights to `total`."""
    for delay in range(len(weights)):
        weight, later = weights[delay], total[delay : delay + len(series)]
        if weight:
            for step in range(len(series)):
                later[step] += weight * series[step]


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
