"""Travel time to the outlet: sheet flow, then shallow concentrated flow, then open channels."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro import hydraulics
from geohydro._shared.arrays import Floats, checked
from geohydro._shared.compute import in_bands
from geohydro._shared.errors import GeohydroError
from geohydro.network import drains_at_least
from geohydro.terrain import FlowGraph, length_from_divide_m, sum_to_outlet
from geohydro.timing._slopes import reach_slopes


@dataclass(frozen=True)
class FlowRegime:
    """The assumptions behind a velocity field."""

    _: KW_ONLY
    excess_mm_h: float = 25.0
    """The steady rate of runoff that sets depths, and so velocities."""
    sheet_length_m: float = 30.0
    """How far below a divide flow stays a sheet."""
    channel_n: float = 0.04
    width_coefficient: float = 2.7
    """Channels are rectangles, `width_coefficient` × A ** `width_exponent` m wide, A in km²."""
    width_exponent: float = 0.352
    min_slope: float = 0.001

    def __post_init__(self) -> None:
        for name in ("excess_mm_h", "channel_n", "width_coefficient", "min_slope"):
            checked(name, getattr(self, name), above=0)
        checked("sheet_length_m", self.sheet_length_m, at_least=0)
        checked("width_exponent", self.width_exponent, at_least=0, at_most=1)

    def channel(self, upstream_area_m2: ArrayLike) -> hydraulics.Rectangle:
        """The section of a channel that drains this area."""
        area_km2 = np.asarray(upstream_area_m2) / 1e6
        return hydraulics.Rectangle(self.width_coefficient * area_km2**self.width_exponent)


def travel_time_s(
    graph: FlowGraph,
    *,
    threshold_m2: float,
    manning_n: ArrayLike = 0.15,
    shallow_coefficient_m_s: ArrayLike = 2.122,
    regime: FlowRegime | None = None,
) -> Floats:
    """The time from the top of each cell of `graph` to the bottom of its outlet. The largest is Tc.

    Sheet flow takes the kinematic wave's time, shallow flow has V = k √S, and cells that drain
    `threshold_m2` flow at normal depth. `manning_n` (for sheet flow) and the coefficient k are one
    value, or one for each cell; the defaults are short grass.
    """
    flow = regime or FlowRegime()
    try:
        n, k = (np.broadcast_to(v, len(graph)) for v in (manning_n, shallow_coefficient_m_s))
    except ValueError:
        raise GeohydroError(
            "manning_n and shallow_coefficient_m_s must each be one value, or one for each of the"
            f" basin's {len(graph)} cells."
        ) from None
    channel = drains_at_least(graph, float(checked("threshold_m2", threshold_m2, above=0)))
    slopes = np.maximum(reach_slopes(graph, channel), np.float32(flow.min_slope))
    from_divide = length_from_divide_m(graph)
    crossing_s = np.empty(len(graph), np.float32)

    def band(start: int, stop: int) -> None:
        part = slice(start, stop)
        slope, step, above = slopes[part], graph.step_m[part], from_divide[part]
        velocity = hydraulics.shallow_flow_velocity_m_s(slope, coefficient_m_s=k[part])
        wet = np.flatnonzero(channel[part])
        velocity[wet] = channel_velocity_m_s(graph.upstream_area_m2[part][wet], slope[wet], flow)
        sheet_m = np.clip(flow.sheet_length_m - above, 0, step)
        seconds = (step - sheet_m) / velocity
        # A cell adds what the wave takes to its lower end, less what it takes to its upper end.
        for sign, reach_m in ((1, above + sheet_m), (-1, above)):
            at = np.flatnonzero((sheet_m > 0) & (reach_m > 0))
            seconds[at] += sign * hydraulics.sheet_flow_time_s(
                reach_m[at], slope=slope[at], manning_n=n[part][at], excess_mm_h=flow.excess_mm_h
            )
        crossing_s[part] = seconds

    in_bands(band, crossing_s.shape)
    return sum_to_outlet(graph, crossing_s)


def channel_velocity_m_s(upstream_area_m2: Floats, slope: Floats, regime: FlowRegime) -> Floats:
    section = regime.channel(upstream_area_m2)
    discharge = upstream_area_m2 * (regime.excess_mm_h / 3.6e6)
    depth = hydraulics.normal_depth_m(
        section, discharge_m3s=discharge, slope=slope, manning_n=regime.channel_n
    )
    return discharge / section.area_m2(depth)
