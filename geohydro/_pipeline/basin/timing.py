"""The timing stage: each cell's travel time to the outlet."""

from dataclasses import dataclass, replace
from functools import cached_property

from geohydro._pipeline.basin.basin import Basin
from geohydro._shared.arrays import Floats
from geohydro.cover import CellCover
from geohydro.timing import FlowRegime, arrival_time_s, round_time_s, travel_time_s


@dataclass(frozen=True, kw_only=True)
class TimingOptions:
    regime: FlowRegime
    follows_storm: bool
    """Whether each storm's own rate of excess takes the place of the regime's."""
    velocity_m_s: float | None
    tc_s: float | None
    time_scale: float
    step_s: float | None
    isochrone_interval_s: float | None


@dataclass(frozen=True, kw_only=True)
class Timing:
    basin: Basin
    options: TimingOptions
    time_s: Floats
    scale: float
    """What `--tc` and `--time-scale` multiplied the times by."""
    step_s: float

    @property
    def excess_mm_h(self) -> float | None:
        """The rate that set the velocities, unless one velocity was given."""
        return None if self.options.velocity_m_s else self.options.regime.excess_mm_h

    @cached_property
    def tc_s(self) -> float:
        return float(self.time_s.max())

    @cached_property
    def mean_s(self) -> float:
        return self.basin.mean(self.time_s)

    @cached_property
    def tc99_s(self) -> float:
        return min(arrival_time_s(self.time_s, self.basin.graph.area_m2, 0.99), self.tc_s)


def time_basin(
    basin: Basin, cover: CellCover, options: TimingOptions, base: Timing | None = None
) -> Timing:
    """With `base`, keep its step, so that floods compare, and its scale.

    Keeping the scale lets other cover or rain still change a Tc that was given.
    """
    if options.velocity_m_s:
        time_s = basin.graph.flow_length_m / options.velocity_m_s
    else:
        time_s = travel_time_s(
            basin.graph,
            threshold_m2=basin.threshold_m2,
            manning_n=cover.manning_n,
            shallow_coefficient_m_s=cover.shallow_coefficient_m_s,
            regime=options.regime,
        )
    to_given_tc = options.tc_s / float(time_s.max()) if options.tc_s else 1.0
    scale = base.scale if base else options.time_scale * to_given_tc
    time_s *= scale
    step_s = base.step_s if base else options.step_s or round_time_s(float(time_s.max()) / 20)
    return Timing(basin=basin, options=options, time_s=time_s, scale=scale, step_s=step_s)


def retimed(timing: Timing, cover: CellCover, excess_mm_h: float) -> Timing:
    """The travel times of the same land at another rate of excess."""
    regime = replace(timing.options.regime, excess_mm_h=excess_mm_h)
    return time_basin(timing.basin, cover, replace(timing.options, regime=regime), timing)
