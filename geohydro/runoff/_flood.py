"""What a model of a basin makes of one storm."""

from dataclasses import dataclass

from geohydro._shared.arrays import Floats
from geohydro.runoff._routing._pond import PondFlood


@dataclass(frozen=True, kw_only=True)
class StreamFloods:
    """One entry for each link. Depth and velocity are those of uniform flow at the peak."""

    peak_m3s: Floats
    peak_time_s: Floats
    depth_m: Floats
    velocity_m_s: Floats


@dataclass(frozen=True, kw_only=True)
class Flood:
    """Rain and excess are the basin's means in each step. Flows are at 0, step, 2 × step…

    The lists have a series for each sub-basin's outlet, and the first is the basin's.
    """

    rain_mm: Floats
    excess_mm: Floats
    direct_m3s: list[Floats]
    """The excess, routed alone."""
    discharge_m3s: list[Floats]
    """With interflow and baseflow, for at least as long as the rain and the direct runoff."""
    ponds: dict[int, PondFlood]
    """By the sub-basin at whose outlet each lies."""
    interflow_mm: float = 0.0
    tc_s: float | None = None
    """Where the flood set its own velocities."""
    storage_s: float | None = None
    """ModClark's R for the basin as a whole."""
    streams: StreamFloods | None = None
