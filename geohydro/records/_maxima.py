"""Peaks drawn from a continuous record: annual maxima and partial-duration series."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.checks import number, require_rising, require_same_length, series
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.text import figure

Times = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class AnnualMaxima:
    """The largest value of each year that the record covers well enough."""

    year: Ints
    value: Floats


def water_years(times: Times, first_month: int) -> Ints:
    """The water year of each time, named for the calendar year in which it ends."""
    if first_month not in range(1, 13):
        raise GeohydroError(f"The year's first month must be 1 to 12, not {first_month}.")
    months = times.astype("datetime64[M]").astype(np.int64)
    return (months + (13 - first_month) % 12) // 12 + 1970


def annual_maxima(
    times: ArrayLike, values: ArrayLike, *, first_month: int = 10, min_coverage: float = 0.9
) -> AnnualMaxima:
    """The maximum of each water year in a record at even steps, with NaN for missing values.

    A year with values for less than `min_coverage` of its length is left out, with a warning.
    """
    moments, record = dated_record(times, values)
    min_coverage = number("min_coverage", min_coverage, above=0, at_most=1)
    years, starts = np.unique(water_years(moments, first_month), return_index=True)
    step_s = np.median(np.diff(moments).astype(float))
    coverage = np.add.reduceat(np.isfinite(record), starts) * step_s / (365 * 86400)
    maxima = np.fmax.reduceat(record, starts)
    kept = coverage >= min_coverage
    if not kept.any():
        raise GeohydroError(
            f"No year has values for {min_coverage:.0%} of its length; the fullest has"
            f" {coverage.max():.0%}. Annual maxima need a record of many whole years."
        )
    if not kept.all():
        listed = ", ".join(map(str, years[~kept]))
        largest = np.fmax.reduce(maxima[~kept])
        remark = ""
        if largest > np.median(maxima[kept]):
            remark = f" They hold {figure(largest)}, which is above the median of the other years."
        warn(
            "incomplete_years",
            f"Years with values for less than {min_coverage:.0%} of their length were left out:"
            f" {listed}.{remark}",
        )
    return AnnualMaxima(years[kept], maxima[kept])


def partial_duration_peaks(
    values: ArrayLike, *, step_s: float, threshold: float, separation_s: float = 7 * 86400.0
) -> Ints:
    """The places of the independent peaks that reach `threshold`, in a record at even steps.

    Of two peaks the smaller counts only if they are `separation_s` apart, and the flow between
    them falls to 75% of the smaller. Missing values are NaN.
    """
    from scipy.signal import find_peaks

    record = gappy_series("values", values)
    step_s = number("step_s", step_s, above=0)
    distance = max(1.0, number("separation_s", separation_s, at_least=0) / step_s)
    known = np.flatnonzero(np.isfinite(record))
    # A gap proves no fall. The slight tilt ranks equal peaks, so that one yields to the other.
    bridged = np.interp(np.arange(record.size), known, record[known])
    bridged *= 1 + np.linspace(1e-9, 0, record.size)
    height = number("threshold", threshold, above=0)
    places, _ = find_peaks(bridged, height=height, distance=distance, prominence=0.25 * bridged)
    return np.asarray(places)


def gappy_series(name: str, values: ArrayLike) -> Floats:
    """A row of numbers from 0 up, in which NaN marks a missing one."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise GeohydroError(f"{name} must be numbers, with NaN for missing ones.") from None
    series(name, array[~np.isnan(array)] if array.ndim == 1 else array, 2, at_least=0)
    return array


def dated_record(times: ArrayLike, values: ArrayLike) -> tuple[Times, Floats]:
    """Rising times to the second, and a `gappy_series` as long."""
    try:
        moments = np.asarray(times, dtype="datetime64[s]")
    except (TypeError, ValueError):
        moments = None
    if moments is None or np.asarray(times).dtype.kind in "iuf" or np.isnat(moments).any():
        raise GeohydroError("times must be dates, such as numpy.datetime64('2014-05-22').")
    record, seconds = gappy_series("values", values), series("times", moments.astype(float))
    require_same_length(times=seconds, values=record)
    require_rising("times", seconds)
    return moments, record
