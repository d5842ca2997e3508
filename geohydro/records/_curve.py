"""A fitted frequency curve: its quantiles and their confidence limits."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import broadcast, number
from geohydro._shared.errors import GeohydroError

DISTRIBUTIONS = ("normal", "lognormal", "gumbel", "lp3")
LOGARITHMIC = ("lognormal", "lp3")
METHODS = ("moments", "likelihood")
GUMBEL_SCALE = math.sqrt(6) / math.pi  # of a Gumbel variate whose standard deviation is 1
GUMBEL_SKEW = 1.1395470994046486


@dataclass(frozen=True)
class FrequencyCurve:
    """x_T = mean + K_T · sd, in the peaks' unit; for `lognormal` and `lp3`, in their log10.

    A return period is always 1 / the annual exceedance probability.
    """

    distribution: str
    method: str  # moments, expected moments or likelihood
    mean: float
    sd: float
    skew: float  # the curve's own: 0 for normal and lognormal, 1.14 for gumbel
    station_skew: float  # the record's, before any weighting
    count: int  # the gauged peaks behind the fit, censored ones included
    low_threshold: float = 0.0  # peaks below it were censored
    zero_share: float = 0.0  # the share of years without flow, if kept outside the distribution
    peaks_per_year: float | None = None  # of a partial-duration series

    def quantile(self, return_period_yr: ArrayLike) -> Floats:
        """The value with this return period."""
        factor, flows = self._frequency_factor(return_period_yr)
        return self._value(factor) * flows

    def confidence_limits(
        self, return_period_yr: ArrayLike, confidence: float = 0.9
    ) -> tuple[Floats, Floats]:
        """The lower and upper limits of a quantile; 0.9 gives the 5% and 95% limits.

        Normal, log-normal and log-Pearson III use K = (K_T ± √(K_T² − a b)) / a, with
        a = 1 − z² / (2 (n − 1)) and b = K_T² − z² / n (Bulletin 17B, appendix 9). That takes the
        skew as known, so the limits of rare log-Pearson III floods are too narrow. Gumbel uses
        K_T ± z standard errors: √((1 + 1.1396 K_T + 1.1 K_T²) / n) by moments, and
        0.7797 √((1.1087 + 0.514 y + 0.6079 y²) / n) by likelihood, y being the reduced variate.
        """
        from scipy.special import ndtri

        z = ndtri(0.5 + number("confidence", confidence, above=0, below=1) / 2)
        factor, flows = self._frequency_factor(return_period_yr)
        if self.distribution == "gumbel":
            variance = 1 + GUMBEL_SKEW * factor + 1.1 * factor**2
            if self.method == "likelihood":
                reduced = factor / GUMBEL_SCALE + np.euler_gamma
                variance = GUMBEL_SCALE**2 * (1.1087 + 0.514 * reduced + 0.6079 * reduced**2)
            centre, half = factor, z * np.sqrt(variance / self.count)
        else:
            a = 1 - z**2 / (2 * (self.count - 1))
            if a < 0.2:
                raise GeohydroError(
                    f"{self.count} peaks are too few for {confidence:.0%} confidence limits."
                    " Ask for a lower confidence, or use a longer record."
                )
            centre, half = factor / a, np.sqrt(factor**2 - a * (factor**2 - z**2 / self.count)) / a
        return self._value(centre - half) * flows, self._value(centre + half) * flows

    def annual_exceedance(self, value: ArrayLike) -> Floats:
        """The probability that a year's peak is above `value`."""
        share = self._peak_exceedance(checked("value", value, at_least=0))
        if self.peaks_per_year is None:
            return share * (1 - self.zero_share)
        return -np.expm1(-self.peaks_per_year * share)

    def _peak_exceedance(self, value: Floats) -> Floats:
        if self.distribution in LOGARITHMIC:
            value = np.log10(np.maximum(value, np.finfo(float).tiny))
        return np.asarray(self._standard().sf((value - self.mean) / self.sd))

    def _standard(self) -> Any:
        """The distribution with mean 0 and standard deviation 1."""
        from scipy import stats

        if self.distribution == "gumbel":
            return stats.gumbel_r(-np.euler_gamma * GUMBEL_SCALE, GUMBEL_SCALE)
        return stats.pearson3(self.skew)

    def _frequency_factor(self, return_period_yr: ArrayLike) -> tuple[Floats, Floats]:
        """K_T, and 0 where years without flow are so common that the quantile is 0, else 1."""
        periods = checked("return_period_yr", return_period_yr, above=1, at_most=1e6)
        if self.peaks_per_year is None:
            share = 1 / periods / (1 - self.zero_share)
        else:  # peaks arrive as a Poisson process (Langbein 1949)
            share = -np.log1p(-1 / periods) / self.peaks_per_year
            if np.any(share >= 1):
                raise GeohydroError(
                    f"With {self.peaks_per_year:.2g} peaks a year, the {periods.min():g}-year flood"
                    " is below the series' threshold. Lower the threshold."
                )
        return self._standard().isf(np.where(share < 1, share, 0.5)), (share < 1) * 1.0

    def _value(self, factor: Floats) -> Floats:
        value = self.mean + factor * self.sd
        return 10**value if self.distribution in LOGARITHMIC else np.maximum(value, 0.0)


def design_life_risk(*, return_period_yr: ArrayLike, design_life_yr: ArrayLike) -> Floats:
    """The chance of at least one exceedance in n independent years: 1 − (1 − 1/T)^n."""
    period, life = broadcast(
        return_period_yr=checked("return_period_yr", return_period_yr, at_least=1),
        design_life_yr=checked("design_life_yr", design_life_yr, above=0),
    )
    return 1 - (1 - 1 / period) ** life


def scaled_log_curve(curve: FrequencyCurve, factor: float) -> FrequencyCurve:
    """A curve that was fitted to logarithms, with every discharge multiplied by `factor`."""
    mean = curve.mean + float(np.log10(factor))
    return replace(curve, mean=mean, low_threshold=curve.low_threshold * factor)
