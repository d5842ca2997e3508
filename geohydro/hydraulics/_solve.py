"""Uniform flow in one section, from any two of its discharge, depth and slope."""

from dataclasses import asdict

from geohydro._shared.errors import warn
from geohydro._shared.text import figure
from geohydro.hydraulics._shapes import Section
from geohydro.hydraulics._surveyed import Compound, Surveyed
from geohydro.hydraulics._uniform import normal_depth_m, normal_slope, rating_table

_STEEP = 0.1


def solve_uniform_flow(
    section: Section,
    manning_n: float | None,
    *,
    discharge_m3s: float | None = None,
    depth_m: float | None = None,
    slope: float | None = None,
) -> dict[str, float]:
    """The figures of `flow_at_depth`, and the slope. A slope alone is only checked and returned."""
    if slope is None:
        known = {"discharge_m3s": discharge_m3s or 0.0, "depth_m": depth_m or 0.0}
        slope = float(normal_slope(section, **known, manning_n=manning_n))
    elif discharge_m3s is not None:
        depth_m = float(
            normal_depth_m(section, discharge_m3s=discharge_m3s, slope=slope, manning_n=manning_n)
        )
    if slope > _STEEP:
        warn(
            "steep_channel",
            f"The slope is {figure(100 * slope)}%. Above 10% the flow takes in air, and"
            " Manning's equation gives too small a depth.",
        )
    if depth_m is None:
        return {"slope": slope}
    if isinstance(section, Surveyed):
        section._warn_if_divided(depth_m)
    return flow_at_depth(section, manning_n, depth_m=depth_m, slope=slope) | {"slope": slope}


def flow_at_depth(
    section: Section, manning_n: float | None, *, depth_m: float, slope: float
) -> dict[str, float]:
    """A row of the rating table, with the water level and α where the section has them."""
    flow = rating_table(section, depth_m=depth_m, slope=slope, manning_n=manning_n)
    values = {name: float(value) for name, value in asdict(flow).items()}
    if isinstance(section, Surveyed):
        values = {"water_level_m": section.bed_elevation_m + depth_m} | values
    if isinstance(section, Compound):
        values["velocity_coefficient"] = float(section.velocity_coefficient(depth_m))
    return values
