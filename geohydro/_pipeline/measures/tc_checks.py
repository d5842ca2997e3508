"""Published formulas for Tc, beside the velocity field's, so that a wild value shows itself."""

from geohydro._pipeline.basin.timing import Timing
from geohydro._shared.errors import warn
from geohydro._shared.text import figure
from geohydro.network import Morphometry
from geohydro.timing import TcEstimate, kerby_retardance, tc_estimates

_OVERLAND = ("kerby", "faa")
_WILD = 2.0


def tc_checks(
    timing: Timing,
    shape: Morphometry,
    *,
    curve_number: float | None,
    sheet_n: float,
    runoff_coefficient: float | None,
) -> list[TcEstimate]:
    basin, tc_s = timing.basin, timing.tc_s
    estimates = tc_estimates(
        length_m=basin.longest.length_m,
        slope=basin.longest.slope,
        area_m2=basin.area_m2,
        land_slope=shape.mean_slope,
        curve_number=curve_number,
        mean_height_m=max(shape.mean_elevation_m - shape.outlet_elevation_m, 0),
        overland_length_m=basin.laws.overland_flow_length_m,
        retardance=kerby_retardance(sheet_n),
        runoff_coefficient=runoff_coefficient,
    ).values()
    whole = [estimate.tc_s for estimate in estimates if estimate.method not in _OVERLAND]
    # Most of the formulas leave out the time on the hillside.
    overland = max((e.tc_s for e in estimates if e.method in _OVERLAND), default=0)
    if len(whole) > 2 and not min(whole) / _WILD <= tc_s <= (max(whole) + overland) * _WILD:
        warn(
            "tc_unusual",
            f"Tc is {figure(tc_s / 60)} min, far from the {figure(min(whole) / 60)} to"
            f" {figure(max(whole) / 60)} min of the formulas in tc_checks. Look at the slowest"
            " flow path, the unit of the heights, and the roughness.",
        )
    return list(estimates)
