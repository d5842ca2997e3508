"""The NRCS dimensionless unit hydrograph (National Engineering Handbook 630, chapter 16)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import freeze, number, step_count
from geohydro._shared.errors import warn
from geohydro.runoff._reservoir import TAIL_SHARE
from geohydro.runoff._transforms._protocol import Subbasin, lumped_discharge_m3s
from geohydro.timing import NRCS_LAG_OVER_TC

_STANDARD_FACTOR = 484.0
_INCH_PER_HOUR_ON_A_SQUARE_MILE_CFS = 645.33
# Time over the time to peak, and discharge over the peak.
_STANDARD_CURVE = np.array([
    (0.0, 0.0), (0.1, 0.03), (0.2, 0.1), (0.3, 0.19), (0.4, 0.31), (0.5, 0.47), (0.6, 0.66),
    (0.7, 0.82), (0.8, 0.93), (0.9, 0.99), (1.0, 1.0), (1.1, 0.99), (1.2, 0.93), (1.3, 0.86),
    (1.4, 0.78), (1.5, 0.68), (1.6, 0.56), (1.7, 0.46), (1.8, 0.39), (1.9, 0.33), (2.0, 0.28),
    (2.2, 0.207), (2.4, 0.147), (2.6, 0.107), (2.8, 0.077), (3.0, 0.055), (3.2, 0.04),
    (3.4, 0.029), (3.6, 0.021), (3.8, 0.015), (4.0, 0.011), (4.5, 0.005), (5.0, 0.0),
])  # fmt: skip


@dataclass(frozen=True)
class ScsUnitHydrograph:
    """A standard curve that peaks at Tp = step / 2 + `lag_s`, scaled to unit volume.

    The lag is usually taken as 0.6 Tc. A `peak_rate_factor` of 484 uses the handbook's table.
    Any other uses its gamma curve q / qp = (x e^(1 − x))^m, where x = t / Tp and m satisfies
    factor = 645.33 m^(m + 1) / (e^m Γ(m + 1)).
    """

    lag_s: float
    peak_rate_factor: float = _STANDARD_FACTOR

    def __post_init__(self) -> None:
        factor = number("peak_rate_factor", self.peak_rate_factor, at_least=50, at_most=1000)
        freeze(self, lag_s=number("lag_s", self.lag_s, above=0), peak_rate_factor=factor)

    def discharge_m3s(self, excess_mm: ArrayLike, area_m2: ArrayLike, step_s: float) -> Floats:
        """Discharge at the times 0, step, 2 × step and so on; see `Transform`."""
        step_s = number("step_s", step_s, above=0)
        if step_s > 0.29 * self.lag_s:  # a quarter of the time to peak
            warn(
                "coarse_step",
                f"A step of {step_s / 60:.3g} min blunts the peak of the SCS unit hydrograph. "
                f"Use one of at most 0.29 of the lag, {0.29 * self.lag_s / 60:.3g} min.",
            )
        return lumped_discharge_m3s(excess_mm, area_m2, step_s, self._shape(step_s))

    def _shape(self, step_s: float) -> Floats:
        peak_s = step_s / 2 + self.lag_s

        def times_until(end: float) -> Floats:
            steps = step_count("The unit hydrograph", end * peak_s, step_s)
            return np.arange(steps + 1) * step_s / peak_s

        if self.peak_rate_factor == _STANDARD_FACTOR:
            times, discharges = _STANDARD_CURVE.T
            return np.interp(times_until(times[-1]), times, discharges)

        from scipy.special import gammainccinv

        m = _gamma_exponent(self.peak_rate_factor)
        x = times_until(gammainccinv(m + 1, TAIL_SHARE) / m)
        return x**m * np.exp(m * (1 - x))


def _gamma_exponent(peak_rate_factor: float) -> float:
    from scipy.optimize import brentq

    wanted = math.log(peak_rate_factor / _INCH_PER_HOUR_ON_A_SQUARE_MILE_CFS)
    return brentq(lambda m: (m + 1) * math.log(m) - m - math.lgamma(m + 1) - wanted, 0.01, 100)


def for_subbasin(subbasin: Subbasin, *, peak_rate_factor: float) -> ScsUnitHydrograph:
    """The lag is 0.6 Tc (National Engineering Handbook 630, chapter 15)."""
    return ScsUnitHydrograph(NRCS_LAG_OVER_TC * subbasin.tc_s, peak_rate_factor)
