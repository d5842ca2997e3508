"""Heights that no basin has: in the wrong unit, all alike, or with zeros for missing data."""

import numpy as np
import pyproj

from geohydro._shared.arrays import Floats
from geohydro._shared.errors import warn
from geohydro._shared.text import figure
from geohydro.terrain import Grid

# Hillsides fail at about 35 degrees (0.7), so even high mountains average less than this.
_STEEPEST_MEAN = 0.9
_FEWEST_CELLS = 100  # fewer may all lie on one cliff
_FEWEST_LEVEL = 10
_CLIFF_M = 20.0
# The bounds of lands whose old maps are in feet, and a height above all their peaks.
_CEILINGS_M = {
    "eastern North America": ((-100, 27, -52, 55), 2200),
    "the contiguous United States": ((-125, 26, -66, 49), 4500),
    "Britain and Ireland": ((-11, 50, 2, 61), 1500),
    "Australia": ((112, -44, 154, -11), 2400),
}


def check_basin_heights(ground_m: Floats, mean_slope: float, grid: Grid, unit_given: bool) -> None:
    """`ground_m` has the basin's cells, and `grid` is its window."""
    low_m, high_m = float(ground_m.min()), float(ground_m.max())
    if low_m == high_m and len(ground_m) >= _FEWEST_LEVEL:
        warn(
            "flat_basin",
            f"Every cell of the basin has the height {figure(low_m)} m, so its outline, streams and"
            " travel times mean nothing. Check that the DEM holds heights, and check --band"
            " and --nodata.",
            "serious",
        )
    elif low_m == 0 < high_m and not ((ground_m > 0) & (ground_m < _CLIFF_M)).any():
        warn(
            "zero_heights",
            f"The basin has cells at 0 m, and its next height is"
            f" {figure(float(ground_m[ground_m > 0].min()))} m, so its relief and slopes are too"
            " large. If 0 marks missing data or the sea, add --nodata 0.",
            "serious",
        )
    elif cause := _implausible(high_m, mean_slope if len(ground_m) >= _FEWEST_CELLS else 0, grid):
        warn(
            "heights_implausible",
            f"{cause}. The heights are probably in a smaller unit than was taken, which makes"
            " travel times too short. Give their unit, like --z-unit ft or --z-unit dm.",
            "caution" if unit_given else "serious",
        )


def _implausible(high_m: float, mean_slope: float, grid: Grid) -> str | None:
    if mean_slope > _STEEPEST_MEAN:
        return f"The basin's mean slope is {mean_slope:.0%}, which is steeper than mountains are"
    if grid.crs is None or high_m <= min(ceiling for _, ceiling in _CEILINGS_M.values()):
        return None
    bounds = np.array(grid.bounds_in(pyproj.CRS("EPSG:4326")))
    bounds[::2] = (bounds[::2] + 180) % 360 - 180
    for land, (box, ceiling_m) in _CEILINGS_M.items():
        if high_m > ceiling_m and (bounds[:2] > box[:2]).all() and (bounds[2:] < box[2:]).all():
            return f"The basin rises to {figure(high_m)} m, above any peak of {land}"
    return None
