"""Depth–duration–frequency values from a rain record."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.checks import require_rising, series
from geohydro._shared.errors import GeohydroError, collect_warnings, warn
from geohydro._shared.units import RETURN_PERIODS_YR
from geohydro.records._frequency import fit_frequency
from geohydro.records._maxima import annual_maxima, dated_record


@dataclass(frozen=True, eq=False)
class RainFrequency:
    """Depths with a row for each duration: fitted by return period, and observed by year."""

    duration_s: Floats
    return_period_yr: Floats
    depth_mm: Floats
    year: Ints
    annual_maximum_mm: Floats


def rain_frequency(
    times: ArrayLike,
    rain_mm: ArrayLike,
    *,
    duration_s: ArrayLike,
    return_period_yr: ArrayLike = RETURN_PERIODS_YR,
    distribution: str = "gumbel",
    method: str = "moments",
    first_month: int = 1,
    min_coverage: float = 0.9,
    interval_correction: bool = False,
) -> RainFrequency:
    """Fit the annual maxima of the rain in a sliding window, for each duration.

    `rain_mm` is the depth in each even step, NaN where missing; a window counts what it has.
    Fixed steps split bursts, so a window of n steps misses part of the true maximum.
    `interval_correction` makes up for that with the factor n / (n − 1/8) (Weiss 1964).
    """
    moments, depths = dated_record(times, rain_mm)
    durations = series("duration_s", duration_s, above=0)
    periods = series("return_period_yr", return_period_yr, above=1)
    require_rising("duration_s", durations)
    steps = _steps_in(durations, np.diff(moments).astype(float))
    total = np.cumsum(np.nan_to_num(depths))
    rows, maxima = [], []
    for count in steps:
        window = total - np.append(np.zeros(count), total[:-count])
        window[np.isnan(depths)] = np.nan
        with collect_warnings() as warnings:
            annual = annual_maxima(
                moments, window, first_month=first_month, min_coverage=min_coverage
            )
            maxima.append(annual.value * (count / (count - 1 / 8) if interval_correction else 1))
            curve = fit_frequency(maxima[-1], distribution, method=method, low_outliers="none")
        rows.append(curve.quantile(periods))
        for warning in warnings:
            if warning.code in ("high_outlier", "zero_flows", "low_outliers"):
                minutes = durations[len(rows) - 1] / 60
                warn(warning.code, f"Annual maxima of {minutes:g} min, in mm. {warning.message}")
            elif count == steps[0]:  # the record's length and gaps are the same for all
                warn(warning.code, warning.message)
    fitted = np.maximum.accumulate(rows)
    if np.any(fitted > 1.001 * np.array(rows)):
        warn(
            "curves_cross",
            "Some fitted depths were less than those of a shorter duration, and were raised to"
            " them. The record is short for the rarer storms.",
        )
    return RainFrequency(durations, periods, fitted, annual.year, np.array(maxima))


def _steps_in(durations_s: Floats, steps_s: Floats) -> Ints:
    if np.ptp(steps_s) > 0:
        raise GeohydroError("times must be at even steps. Keep missing steps, with NaN for rain.")
    counts = durations_s / steps_s[0]
    wrong = ~np.isclose(counts, np.rint(counts)) | (counts > steps_s.size)
    if wrong.any():
        raise GeohydroError(
            f"A duration must be a whole number of the record's {steps_s[0] / 60:g} min steps, and"
            f" shorter than the record; {durations_s[wrong][0] / 60:g} min is not."
        )
    return np.rint(counts).astype(int)
