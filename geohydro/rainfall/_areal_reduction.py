"""Areal reduction: the mean rain over a basin, against the rain at a point that is as rare."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import choice, number
from geohydro._shared.errors import warn
from geohydro.rainfall._idf import Idf

# The largest area in km², and the shortest and longest duration in hours, of each region's data.
_RANGES = {"us": (1036.0, 0.5, 24.0), "uk": (10_000.0, 1 / 12, 48.0)}


def areal_reduction_factor(region: str, *, area_m2: float, duration_s: ArrayLike) -> Floats:
    """The factor on a point depth, for the `us` or the `uk`. A is in km², and t in hours.

    - `us`: 1 − e^(−1.1 t^0.25) + e^(−1.1 t^0.25 − 0.003861 A), which Leclerc and Schaake (1972)
      fitted to the Weather Bureau's curves, for 0.5 to 24 h and up to 1,036 km².
    - `uk`: 1 − b t^−a, which Keers and Wescott (1977) fitted to the Flood Studies Report, for
      5 min to 48 h and up to 10,000 km².

    Beyond a range, the factor is that at its end. A larger area or a longer storm draws a warning.
    """
    region = choice("region", region, _RANGES)
    area_km2 = number("area_m2", area_m2, above=0) / 1e6
    hours = checked("duration_s", duration_s, above=0) / 3600
    largest_km2, shortest_h, longest_h = _RANGES[region]
    if area_km2 > largest_km2 or hours.max() > longest_h:
        warn(
            "areal_reduction_outside_range",
            f"The {region.upper()} areal reduction is known up to {largest_km2:,.0f} km² and"
            f" {longest_h:g} h. Beyond that, the factor at the limit was used.",
        )
    area_km2, hours = min(area_km2, largest_km2), np.clip(hours, shortest_h, longest_h)
    if region == "us":
        return 1 + np.exp(-1.1 * hours**0.25) * math.expm1(-0.003861 * area_km2)
    a, b = _uk_coefficients(area_km2)
    return 1 - b * hours**-a


def _uk_coefficients(area_km2: float) -> tuple[float, float]:
    from_100 = abs(4.6 - math.log(area_km2))
    a = 0.40 - (0.00382 * from_100**2 if 20 < area_km2 < 500 else 0.0208 * math.log(from_100))
    if area_km2 < 100:
        return a, 0.0394 * area_km2**0.354
    return a, 0.0627 * area_km2**0.254 if area_km2 < 1000 else 0.1050 * area_km2**0.180


@dataclass(frozen=True)
class ArealReduction:
    """One basin's reduction: by a region's formula, or by a factor that the user gave."""

    how: str | float
    area_m2: float

    def factor(self, duration_s: ArrayLike) -> Floats | float:
        if isinstance(self.how, str):
            return areal_reduction_factor(self.how, area_m2=self.area_m2, duration_s=duration_s)
        return self.how


@dataclass(frozen=True)
class BasinIdf:
    """An IDF curve for the mean rain over a basin. Each duration has its own reduction."""

    at_a_point: Idf
    reduction: ArealReduction

    @property
    def shortest_duration_s(self) -> float:
        return self.at_a_point.shortest_duration_s

    def depth_mm(self, *, duration_s: ArrayLike, return_period_yr: float) -> Floats:
        depth_mm = self.at_a_point.depth_mm(
            duration_s=duration_s, return_period_yr=return_period_yr
        )
        return depth_mm * self.reduction.factor(duration_s)
