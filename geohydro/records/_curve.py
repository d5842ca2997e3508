"""A fitted frequency curve: its quantiles and their confidence limits."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import broadcast, number
from geohydro._shared.errors import GeohydroError
from geohydro.records._moment_errors import Periods, expected_skew_mse, frequency_factor_limits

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
    historic_years: int = 0  # ungauged years of which only the floods above a threshold are known
    historic_threshold: float = 0.0
    regional_skew_mse: float | None = None  # None with the station's own skew; 0 with a fixed one

    def quantile(self, return_period_yr: ArrayLike) -> Floats:
        """The value with this return period."""
        factor, flows = self._frequency_factor(return_period_yr)
        return self._value(factor) * flows

    def confidence_limits(
        self, return_period_yr: ArrayLike, confidence: float = 0.9
    ) -> tuple[Floats, Floats]:
        """The lower and upper limits of a quantile; 0.9 gives the 5% and 95% limits.

        Log-Pearson III has Bulletin 17C's limits, from expected moments. They allow for the error
        of the skew, for censored peaks and for historic floods.

        Normal, log-normal, and log-Pearson III with a fixed skew and nothing censored use
        K = (K_T ± √(K_T² − a b)) / a, with a = 1 − z² / (2 (n − 1)) and b = K_T² − z² / n
        (Bulletin 17B, appendix 9), which takes the skew as exact. Gumbel uses
        K_T ± z standard errors: √((1 + 1.1396 K_T + 1.1 K_T²) / n) by moments, and
        0.7797 √((1.1087 + 0.514 y + 0.6079 y²) / n) by likelihood, y being the reduced variate.
        """
        from scipy.special import ndtri

        z = ndtri(0.5 + number("confidence", confidence, above=0, below=1) / 2)
        factor, flows = self._frequency_factor(return_period_yr)
        if _has_expected_moment_limits(self):
            lower, upper = self._expected_moment_limits(self._standard().sf(factor), confidence)
            return self._value(lower) * flows, self._value(upper) * flows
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

    def _expected_moment_limits(self, share: Floats, confidence: float) -> tuple[Floats, Floats]:
        regional_mse, weight = self.regional_skew_mse, 1.0
        if regional_mse is not None:
            weight = regional_mse / (regional_mse + record_skew_mse(self))
        return frequency_factor_limits(
            np.asarray(share),
            confidence,
            skew=self.skew,
            periods=_periods(self, self.low_threshold),
            station_weight=weight,
            regional_mse=regional_mse or 0.0,
        )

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
    low, historic = curve.low_threshold * factor, curve.historic_threshold * factor
    return replace(curve, mean=mean, low_threshold=low, historic_threshold=historic)


def record_skew_mse(curve: FrequencyCurve) -> float:
    """The mean square error of the station's skew in a log-Pearson III fit (Bulletin 17C).

    Low outliers count as whole years, as in PeakFQ, because censoring them steadies the skew.
    """
    return expected_skew_mse(curve.station_skew, _periods(curve, 0.0))


def limits_method(curve: FrequencyCurve) -> str:
    """Where the curve's confidence limits come from, in words."""
    if _has_expected_moment_limits(curve):
        source = "Bulletin 17C, from expected moments"
        if curve.method == "likelihood":
            return f"{source}; only a guide for a fit by likelihood"
    elif curve.distribution == "gumbel":
        return "the standard error of the quantile"
    else:
        source = "Bulletin 17B"
    if curve.distribution == "lp3" and curve.regional_skew_mse == 0:
        return f"{source}; too narrow unless the fixed skew is exact"
    return source


def _has_expected_moment_limits(curve: FrequencyCurve) -> bool:
    censored = curve.low_threshold > 0 or curve.historic_years > 0
    return curve.distribution == "lp3" and (censored or curve.regional_skew_mse != 0)


def _periods(curve: FrequencyCurve, low_threshold: float) -> Periods:
    """The gauged and the historic years, each with its threshold as a frequency factor."""
    groups = [(curve.count, low_threshold), (curve.historic_years, curve.historic_threshold)]
    return [
        (years, (math.log10(threshold) - curve.mean) / curve.sd if threshold else -math.inf)
        for years, threshold in groups
        if years
    ]
