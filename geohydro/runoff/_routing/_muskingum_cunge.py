"""Muskingum routing with constant parameters taken from the channel (Cunge 1969)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.checks import freeze, number
from geohydro.hydraulics import Section, normal_depth_m
from geohydro.runoff._reservoir import TAIL_SHARE
from geohydro.runoff._routing._lag import Lag
from geohydro.runoff._routing._muskingum import route_reach
from geohydro.runoff._routing._protocol import Reach, Routed, inflow_and_step

_MAX_SUB_REACHES = 20  # more cost time, and no longer change the flood's shape


@dataclass(frozen=True, kw_only=True)
class MuskingumCunge:
    """Sub-reaches of length Δx, with K = Δx / c and X = (1 − Q / (B S c Δx)) / 2.

    The celerity c = dQ/dA and the top width B are those of uniform flow in `section` at the
    reference flow Q. Unless given, Q is midway between the lowest and highest inflow. X is kept
    at 0 or more, so a reach too short and flat for the method attenuates too little. With
    `travel_time_s`, c is the length over that time, and the channel sets only the spreading.
    """

    section: Section
    length_m: float
    slope: float
    manning_n: float | None = None  # None only for a section that carries its own
    reference_m3s: float | None = None
    travel_time_s: float | None = None

    def __post_init__(self) -> None:
        sizes = {name: value for name, value in vars(self).items() if name != "section"}
        given = {name: value for name, value in sizes.items() if value is not None}
        freeze(self, **{name: number(name, value, above=0) for name, value in given.items()})

    def route(self, inflow_m3s: ArrayLike, step_s: float) -> Routed:
        """The flood at the lower end of the reach; see `Routing`."""
        flow, step_s = inflow_and_step(inflow_m3s, step_s)
        if not flow.any():
            return Routed(flow.copy())
        # Without a floor, the trickle of a storm that barely runs off would take years to pass.
        reference_m3s = self.reference_m3s or max((flow.min() + flow.max()) / 2, 0.001)
        celerity_m_s, width_m = self._celerity_and_width(reference_m3s)
        travel_time_s = self.travel_time_s or self.length_m / celerity_m_s
        celerity_m_s = self.length_m / travel_time_s
        spread = reference_m3s / (width_m * self.slope * celerity_m_s * self.length_m)  # 1 − 2 X

        # Sub-reaches stay long enough for X ≥ 0, and to spread the flood more than the step does.
        variance_steps = spread * (travel_time_s / step_s) ** 2
        parts = max(1, math.floor(min(1 / spread, 4 * variance_steps, _MAX_SUB_REACHES)))
        weight = max((1 - spread * parts) / 2, 0.0)
        for _ in range(parts):
            flow = route_reach(
                flow, step_s, travel_time_s / parts, weight, flow[0], TAIL_SHARE / parts
            )
        return Routed(flow)

    def _celerity_and_width(self, discharge_m3s: float) -> tuple[float, float]:
        flows = discharge_m3s * np.array([0.999, 1.001])
        depths = normal_depth_m(
            self.section, discharge_m3s=flows, slope=self.slope, manning_n=self.manning_n
        )
        areas = self.section.area_m2(depths)
        celerity_m_s = (flows[1] - flows[0]) / (areas[1] - areas[0])
        return float(celerity_m_s), float(self.section.top_width_m(depths).mean())


def for_reach(reach: Reach) -> MuskingumCunge | Lag:
    """The wave keeps to the travel times, by which all other water in the basin moves."""
    if not reach.travel_time_s:
        return Lag(0)
    return MuskingumCunge(
        section=reach.section,
        length_m=reach.length_m,
        slope=reach.slope,
        manning_n=reach.manning_n,
        travel_time_s=reach.travel_time_s,
    )
