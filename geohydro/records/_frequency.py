"""Fitting a distribution to peaks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import choice, number, series
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.text import figure
from geohydro.records._curve import (
    DISTRIBUTIONS,
    GUMBEL_SCALE,
    GUMBEL_SKEW,
    LOGARITHMIC,
    METHODS,
    FrequencyCurve,
    record_skew_mse,
)
from geohydro.records._expected_moments import HistoricFloods, expected_moments, sample_moments
from geohydro.records._moment_errors import sample_skew_mse
from geohydro.records._outliers import (
    SHORTEST_TESTED,
    grubbs_beck_limits,
    multiple_grubbs_beck_threshold,
)

OUTLIER_TESTS = ("multiple", "single", "none")
_FEWEST_PEAKS = 3


class _PriorSkew(NamedTuple):
    """A skew from outside the record, with its mean square error. A fixed skew has none."""

    skew: float
    mse: float

    def weighted_with(self, station_skew: float, station_mse: float) -> float:
        return self.skew + (station_skew - self.skew) * self.mse / (self.mse + station_mse)


def fit_frequency(
    peaks: ArrayLike,
    distribution: str = "lp3",
    *,
    method: str = "moments",
    skew: float | None = None,
    regional_skew: float | None = None,
    regional_skew_mse: float | None = None,
    low_outliers: str | float = "multiple",
    historic: HistoricFloods | None = None,
    record_years: float | None = None,
) -> FrequencyCurve:
    """Fit `normal`, `lognormal`, `gumbel` or `lp3` by `moments` or `likelihood`, in any unit.

    The peaks are annual, or with `record_years` a partial-duration series of that many years.

    Log-Pearson III by moments follows Bulletin 17C. Its skew is the station's, is fixed by `skew`,
    or is weighted with `regional_skew` and its mean square error. Zeros and low outliers are
    censored, and `historic` floods added, by expected moments. `low_outliers` is `multiple`
    (Bulletin 17C's test), `single` (17B's), `none`, or the threshold itself.

    Other fits use every gauged peak. Where they take logarithms, they fit the peaks above zero and
    scale the probabilities by the share of such years.
    """
    distribution = choice("distribution", distribution, DISTRIBUTIONS)
    method = choice("method", method, METHODS)
    values = series("peaks", peaks, at_least=0)
    bulletin = distribution == "lp3" and method == "moments"
    if distribution != "lp3" and (skew, regional_skew) != (None, None):
        raise GeohydroError(f"A skew applies to lp3 only, not to {distribution}. Leave it out.")
    if not bulletin and (regional_skew, historic) != (None, None):
        raise GeohydroError("A regional skew and historic floods apply to lp3 by moments only.")
    _require_spread(values[values > 0], "peaks above zero")
    years, rate = float(values.size), None
    if record_years is None:
        _warn_of_high_outliers(values)
    else:
        years = number("record_years", record_years, above=0)
        series("Partial-duration peaks", values, above=0)
        rate, low_outliers = values.size / years, "none"
        if historic is not None:
            raise GeohydroError("Historic floods cannot be added to a partial-duration series.")
    if years < SHORTEST_TESTED:
        warn(
            "short_record",
            f"The record has only {years:.2g} years, and a frequency curve needs at least"
            f" {SHORTEST_TESTED}. Do not design with these values alone.",
        )
    prior = _prior_skew(skew, regional_skew, regional_skew_mse)
    if bulletin:
        curve = _bulletin_17(values, _low_threshold(values, low_outliers), historic, prior)
    else:
        curve = _plain_fit(values, distribution, method, skew)
    return replace(curve, peaks_per_year=rate, regional_skew_mse=prior.mse if prior else None)


def station_skew_mse(*, skew: float, count: int) -> float:
    """The mean square error of the skew of N peaks, 10^(A − B log10(N / 10)) (Bulletin 17B)."""
    return float(sample_skew_mse(number("skew", skew), number("count", count, at_least=3)))


def weighted_skew(
    *, station_skew: float, count: int, regional_skew: float, regional_skew_mse: float
) -> float:
    """The two skews, weighted inversely to their mean square errors (Bulletin 17B)."""
    station_mse = station_skew_mse(skew=station_skew, count=count)
    return _regional_skew(regional_skew, regional_skew_mse).weighted_with(station_skew, station_mse)


def _regional_skew(skew: float, mse: float) -> _PriorSkew:
    return _PriorSkew(
        number("regional_skew", skew, at_least=-3, at_most=3),
        number("regional_skew_mse", mse, above=0),
    )


def _prior_skew(
    fixed: float | None, regional: float | None, mse: float | None
) -> _PriorSkew | None:
    if (regional is None) != (mse is None):
        raise GeohydroError(
            "A regional skew and its mean square error go together. Give both, or neither."
        )
    if fixed is not None:
        if regional is not None:
            raise GeohydroError("Give a fixed skew or a regional skew, not both.")
        return _PriorSkew(number("skew", fixed, at_least=-3, at_most=3), 0.0)
    return None if regional is None or mse is None else _regional_skew(regional, mse)


def _require_spread(values: Floats, what: str) -> None:
    if values.size < _FEWEST_PEAKS:
        raise GeohydroError(
            f"The record is too short: it has {values.size} {what}. A fit needs {_FEWEST_PEAKS},"
            f" and a useful one {SHORTEST_TESTED} or more."
        )
    if np.ptp(values) <= 1e-9 * values.max():
        raise GeohydroError(f"All {what} are {values[0]:g}, so no distribution can be fitted.")


def _warn_of_high_outliers(values: Floats) -> None:
    if np.count_nonzero(values) < SHORTEST_TESTED:
        return
    limit = grubbs_beck_limits(values)[1]
    if (high := values[values > limit]).size:
        warn(
            "high_outlier",
            f"High outliers, above {figure(limit)}: {', '.join(map(figure, high))}. They stay in"
            " the fit. Check them, and look for historic floods to compare them with.",
        )


def _low_threshold(values: Floats, rule: str | float) -> float:
    """The smallest peak that is not censored; 0 if none is."""
    test = choice("low_outliers", rule, OUTLIER_TESTS) if isinstance(rule, str) else None
    if test is None:
        threshold = number("low_outliers", rule, at_least=0)
    elif test == "none" or np.count_nonzero(values) < SHORTEST_TESTED:
        threshold = 0.0
    elif test == "single":
        threshold = grubbs_beck_limits(values)[0]
    else:
        threshold = multiple_grubbs_beck_threshold(values)
    threshold = max(threshold, float(values[values > 0].min()))
    return threshold if np.any(values < threshold) else 0.0


def _bulletin_17(
    values: Floats,
    threshold: float,
    historic: HistoricFloods | None,
    prior: _PriorSkew | None,
) -> FrequencyCurve:
    known = values[values >= threshold]
    _require_spread(known, "peaks that are not low outliers")
    censored = []
    if low := values.size - known.size:
        censored.append((low, np.log10(threshold)))
        zeros = f" (zero flows: {np.sum(values == 0)})" if values.min() == 0 else ""
        warn(
            "low_outliers",
            f"lp3: low outliers: {low} of {values.size} peaks, from {figure(values.min())} to"
            f" {figure(values[values < threshold].max())}{zeros}. They count only as years below"
            f" {figure(threshold)}, so that small floods do not bend the top of the curve.",
            "note",
        )
    if historic is not None:
        known = np.append(known, historic.peaks)
        censored.append((historic.years - historic.peaks.size, np.log10(historic.threshold)))
    logs = np.log10(known)
    mean, sd, skew = expected_moments(logs, censored, float) if censored else sample_moments(logs)
    station = FrequencyCurve(
        "lp3",
        "expected moments" if censored else "moments",
        mean,
        sd,
        skew,
        skew,
        values.size,
        threshold,
        historic_years=historic.years if historic else 0,
        historic_threshold=historic.threshold if historic else 0.0,
    )
    if prior is None:
        return station
    mse = record_skew_mse(station)
    if not censored:
        return replace(station, skew=prior.weighted_with(skew, mse))
    mean, sd, skew = expected_moments(logs, censored, lambda own: prior.weighted_with(own, mse))
    return replace(station, mean=mean, sd=sd, skew=skew)


def _plain_fit(
    values: Floats, distribution: str, method: str, skew: float | None
) -> FrequencyCurve:
    from scipy import stats

    sample, zero_share = values, 0.0
    if distribution in LOGARITHMIC:
        sample, zero_share = np.log10(values[values > 0]), float(np.mean(values == 0))
    if zeros := int(np.sum(values == 0)):
        treatment = (
            "The others were fitted, and their probabilities scaled by their share of the years."
            if zero_share
            else "They were fitted like any other peak."
        )
        message = f"{distribution}: {zeros} of {values.size} peaks are zero. {treatment}"
        warn("zero_flows", message, "note")
    mean, sd, station_skew = sample_moments(sample)
    own_skew = GUMBEL_SKEW if distribution == "gumbel" else 0.0
    if method == "likelihood":
        standard = (sample - mean) / sd
        if distribution == "gumbel":
            mode, scale = stats.gumbel_r.fit(standard)
            shift, spread = mode + np.euler_gamma * scale, scale / GUMBEL_SCALE
        elif distribution == "lp3":
            shift, spread, own_skew = _likeliest_pearson3(standard, skew)
        else:
            shift, spread = 0.0, standard.std()
        mean, sd = float(mean + shift * sd), float(spread * sd)
    return FrequencyCurve(
        distribution, method, mean, sd, own_skew, station_skew, sample.size, zero_share=zero_share
    )


def _likeliest_pearson3(standard: Floats, skew: float | None) -> tuple[float, float, float]:
    """Mean, standard deviation and skew. From a skew of ±2 on, the likelihood has no maximum."""
    from scipy import optimize, stats

    def cost(trial: Floats) -> float:
        shape = trial[2] if skew is None else skew
        density = stats.pearson3.logpdf(standard, shape, trial[0], np.exp(trial[1]))
        return float(-density.sum()) if abs(shape) < 2 and np.isfinite(density).all() else 1e300

    # Wide enough that the bound of a fixed skew starts beyond every peak.
    spread = max(1.0, abs(skew or 0.0) * np.abs(standard).max())
    start = np.array([0.0, np.log(spread), 0.0][: 3 if skew is None else 2])
    simplex = np.vstack([start, start + 0.1 * np.eye(start.size)])
    options = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-10, "maxiter": 2000}
    best = optimize.minimize(cost, start, method="Nelder-Mead", options=options)
    shape = float(best.x[2] if skew is None else skew)
    if not best.success or abs(shape) > 1.99:
        raise GeohydroError(
            "lp3 has no maximum-likelihood fit to these peaks, as its skew reaches ±2. Fit it by"
            " moments, or fix a smaller skew."
        )
    return float(best.x[0]), float(np.exp(best.x[1])), shape
