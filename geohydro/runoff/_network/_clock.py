"""The steps at which a network is routed, which are apart from those of its hydrographs."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geohydro._shared.arrays import Floats

# After the storm, steps grow: slowly while the flood is still on its way, and then faster, until
# they span the years that a lake may take to drain.
_TAIL = np.cumprod(1.02 + 9e-6 * np.arange(170) ** 2)


@dataclass(frozen=True)
class Clock:
    """Even steps of `step_s`, and then a tail of growing ones."""

    step_s: float
    even_steps: int

    @cached_property
    def steps_s(self) -> Floats:
        return np.append(np.full(self.even_steps, self.step_s), self.step_s * _TAIL)

    @cached_property
    def edges_s(self) -> Floats:
        return np.append(0.0, self.steps_s.cumsum())

    @cached_property
    def middles_s(self) -> Floats:
        return self.edges_s[1:] - self.steps_s / 2

    def drained_by_s(self, flow_m3s: Floats, share: float) -> float:
        """The time from which no more than this share of a flood's volume is still to come."""
        to_come_m3 = np.append((flow_m3s * self.steps_s)[::-1].cumsum()[::-1], 0.0)
        return float(self.edges_s[np.argmax(to_come_m3 <= share * to_come_m3[0])])

    def ordinates_m3s(self, flow_m3s: Floats, step_s: float, end_s: float) -> Floats:
        """A flood from dry channels at 0, step, 2 × step… with the volume that it has by `end_s`.

        Each ordinate is the mean over the step around it.
        """
        count = math.ceil(end_s / step_s) + 1
        time_s, flow = np.append(0.0, self.middles_s), np.append(0.0, flow_m3s)
        gaps_s = np.diff(time_s)
        passed_m3 = np.append(0.0, np.cumsum(gaps_s * (flow[1:] + flow[:-1]) / 2))
        # The first half step is left to the second ordinate, so that the flood starts from 0.
        edges_s = np.minimum(np.append(0.0, np.arange(1.5, count + 1) * step_s), time_s[-1])
        at = np.minimum(np.searchsorted(time_s, edges_s, side="right") - 1, len(gaps_s) - 1)
        mean_m3s = (flow[at] + np.interp(edges_s, time_s, flow)) / 2
        by_edge_m3 = passed_m3[at] + mean_m3s * (edges_s - time_s[at])
        ordinates = np.append(0.0, np.maximum(np.diff(by_edge_m3), 0) / step_s)
        volume_m3 = np.interp(
            edges_s[-1], self.edges_s, np.append(0.0, np.cumsum(flow_m3s * self.steps_s))
        )
        return ordinates * (volume_m3 / by_edge_m3[-1] if by_edge_m3[-1] > 0 else 0.0)


def routing_step_s(*, tc_s: float, rain_step_s: float) -> float:
    """Short enough for the basin and its smallest streams, but no shorter than the rain needs."""
    return max(min(tc_s / 30, 180.0), min(rain_step_s / 12, tc_s / 10), 2.0)
