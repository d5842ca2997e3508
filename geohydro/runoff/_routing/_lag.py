"""Lag routing: delay without attenuation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.checks import freeze, number, step_count
from geohydro.runoff._routing._protocol import Reach, Routed, inflow_and_step


@dataclass(frozen=True)
class Lag:
    """O(t) = I(t − `lag_s`), interpolated linearly between the ordinates."""

    lag_s: float

    def __post_init__(self) -> None:
        freeze(self, lag_s=number("lag_s", self.lag_s, at_least=0))

    def route(self, inflow_m3s: ArrayLike, step_s: float) -> Routed:
        """The delayed flood; see `Routing`."""
        inflow, step_s = inflow_and_step(inflow_m3s, step_s)
        steps = step_count("The hydrograph", inflow.size * step_s + self.lag_s, step_s)
        earlier = np.arange(steps) - self.lag_s / step_s
        return Routed(np.interp(earlier, np.arange(inflow.size + 1), np.append(inflow, 0.0)))


def for_reach(reach: Reach) -> Lag:
    return Lag(reach.travel_time_s)
