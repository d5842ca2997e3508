"""Muskingum routing (McCarthy 1938)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import freeze, number, step_count
from geohydro.runoff._reservoir import TAIL_SHARE, drain
from geohydro.runoff._routing._protocol import Reach, Routed, inflow_and_step


@dataclass(frozen=True, kw_only=True)
class Muskingum:
    """A reach that stores K (X I + (1 − X) O), with K = `travel_time_s` and X = `weight`.

    It delays a flood's centroid by K and adds K² (1 − 2 X) to its variance. The usual recursion
    holds where 2 K X ≤ Δt ≤ 2 K (1 − X), and gives negative flows elsewhere. For a shorter step,
    sub-reaches that only translate are split off, and the rest keeps both figures. For a longer
    one, the flood passes within a step, and is interpolated at the delay K.
    """

    travel_time_s: float
    weight: float = 0.2
    initial_outflow_m3s: float | None = None  # the first inflow unless given

    def __post_init__(self) -> None:
        freeze(
            self,
            travel_time_s=number("travel_time_s", self.travel_time_s, at_least=0),
            weight=number("weight", self.weight, at_least=0, at_most=0.5),
        )
        if self.initial_outflow_m3s is not None:
            initial = number("initial_outflow_m3s", self.initial_outflow_m3s, at_least=0)
            freeze(self, initial_outflow_m3s=initial)

    def route(self, inflow_m3s: ArrayLike, step_s: float) -> Routed:
        """The flood at the lower end of the reach; see `Routing`."""
        inflow, step_s = inflow_and_step(inflow_m3s, step_s)
        initial = inflow[0] if self.initial_outflow_m3s is None else self.initial_outflow_m3s
        return Routed(route_reach(inflow, step_s, self.travel_time_s, self.weight, initial))


def route_reach(
    inflow_m3s: Floats,
    step_s: float,
    travel_time_s: float,
    weight: float,
    initial_m3s: float,
    tail_share: float = TAIL_SHARE,
) -> Floats:
    """The outflow of one Muskingum reach. Times below are in steps."""
    step_count("The hydrograph", inflow_m3s.size * step_s + travel_time_s, step_s)
    delay = travel_time_s / step_s
    variance = delay**2 * (1 - 2 * weight)
    # The longest reach that has this variance and a first coefficient of at least 0.
    longest = 0.5 + math.sqrt(0.25 + variance)
    translation = max(math.ceil(delay - longest), 0)
    delay -= translation

    # K (1 − X) and K X. The floor holds the last coefficient at 0 where it would be negative.
    outflow_storage = max((delay + variance / delay) / 2 if delay else 0.0, 0.5)
    inflow_storage = delay - outflow_storage
    weights = [0.5 - inflow_storage, 0.5 + inflow_storage, outflow_storage - 0.5]
    c0, c1, c2 = np.maximum(weights, 0.0) / (outflow_storage + 0.5)

    gains = np.convolve(inflow_m3s, [c0, c1])
    gains[0] = initial_m3s
    return np.append(np.full(translation, initial_m3s), drain(gains, float(c2), step_s, tail_share))


def for_reach(reach: Reach, *, weight: float) -> Muskingum:
    return Muskingum(travel_time_s=reach.travel_time_s, weight=weight)
