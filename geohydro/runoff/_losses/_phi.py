"""A constant loss rate, and the φ-index: the rate that explains a measured runoff."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import freeze, number, series
from geohydro._shared.errors import GeohydroError
from geohydro.runoff._losses._protocol import excess_by_group


@dataclass(frozen=True, eq=False)
class PhiLoss:
    """Loses rain at the rate φ = `rate_mm_h`, or all of it where it is lighter."""

    rate_mm_h: ArrayLike

    def __post_init__(self) -> None:
        freeze(self, rate_mm_h=checked("rate_mm_h", self.rate_mm_h, at_least=0))

    def excess_mm(self, rain_mm: ArrayLike, step_s: float) -> Floats:
        """The excess in each step; see `Loss`."""
        return excess_by_group(_fill_excess, rain_mm, step_s, rate_mm_h=self.rate_mm_h)


def phi_index_mm_h(rain_mm: ArrayLike, *, runoff_mm: float, step_s: float) -> float:
    """The rate at which `PhiLoss` leaves `runoff_mm` of a storm with these depths in each step."""
    rain = series("rain_mm", rain_mm, at_least=0)
    runoff_mm = number("runoff_mm", runoff_mm, at_least=0)
    step_h = number("step_s", step_s, above=0) / 3600
    if runoff_mm > rain.sum() * (1 + 1e-9):
        raise GeohydroError(
            f"runoff_mm is {runoff_mm:g}, more than the {rain.sum():g} mm of rain. "
            "Check the basin's area, the units and the baseflow."
        )
    # Supposing that the k wettest steps run off gives too low a rate for every k but the true one.
    wettest_mm = np.cumsum(np.sort(rain)[::-1])
    losses_mm = (wettest_mm - runoff_mm) / np.arange(1, rain.size + 1)
    return max(float(losses_mm.max()), 0.0) / step_h


def _fill_excess(excess: Floats, rain: Floats, step_h: float, rate_mm_h: Floats) -> None:
    np.maximum(rain - rate_mm_h[:, None] * step_h, 0.0, out=excess)
