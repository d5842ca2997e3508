"""The timing stage: travel times by the run's settings."""

from dataclasses import dataclass
from functools import cached_property

from geohydro._pipeline.basin.basin import Basin
from geohydro._pipeline.basin.cover import BasinCover
from geohydro._settings import Settings
from geohydro._shared.arrays import Floats
from geohydro._shared.units import quantity
from geohydro.timing import FlowRegime, arrival_time_s, round_time_s, travel_time_s

REFERENCE_MM_H = FlowRegime().excess_mm_h


@dataclass(frozen=True)
class Timing:
    basin: Basin
    time_s: Floats
    excess_mm_h: float | None  # None at a constant velocity
    scale: float  # what `--tc` and `--time-scale` multiplied the times by

    @cached_property
    def tc_s(self) -> float:
        return float(self.time_s.max())

    @cached_property
    def mean_s(self) -> float:
        return self.basin.mean(self.time_s)

    @cached_property
    def tc99_s(self) -> float:
        return min(arrival_time_s(self.time_s, self.basin.graph.area_m2, 0.99), self.tc_s)


def regime(s: Settings, excess_mm_h: float = REFERENCE_MM_H) -> FlowRegime:
    return FlowRegime(
        excess_mm_h=excess_mm_h,
        sheet_length_m=quantity(s.sheet_length, "m"),
        channel_n=s.channel_n,
        width_coefficient=s.width_coefficient,
        width_exponent=s.width_exponent,
        min_slope=s.min_slope,
    )


def time_basin(
    s: Settings,
    basin: Basin,
    cover: BasinCover,
    base: Timing | None = None,
    excess_mm_h: float | None = None,
) -> Timing:
    """With `base`, keep its scale, so that other cover or rain still changes a given Tc."""
    if s.velocity:
        time_s, excess_mm_h = basin.graph.flow_length_m / quantity(s.velocity, "m/s"), None
    else:
        if excess_mm_h is None:
            by_storm = s.excess_intensity == "storm"
            excess_mm_h = REFERENCE_MM_H if by_storm else quantity(s.excess_intensity, "mm/h")
        time_s = travel_time_s(
            basin.graph,
            threshold_m2=basin.threshold_m2,
            manning_n=cover.manning_n,
            shallow_coefficient_m_s=cover.shallow_coefficient_m_s,
            regime=regime(s, excess_mm_h),
        )
    scale = s.time_scale * (quantity(s.tc, "s") / float(time_s.max()) if s.tc else 1.0)
    scale = base.scale if base else scale
    time_s *= scale
    return Timing(basin, time_s, excess_mm_h, scale)


def step_s(s: Settings, timing: Timing) -> float:
    return quantity(s.step, "s") if s.step else round_time_s(timing.tc_s / 20)
