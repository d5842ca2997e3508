"""The expected moments algorithm for Pearson III (Cohn et al. 1997; Bulletin 17C, appendix 7)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.checks import freeze, number, series
from geohydro._shared.errors import GeohydroError
from geohydro.records._moment_errors import partial_moments

_LOWEST_SKEW = -1.4  # below it, censored fits can run away


@dataclass(frozen=True, eq=False, kw_only=True)
class HistoricFloods:
    """What is known of `years` ungauged years: `peaks` were their only floods above `threshold`."""

    peaks: Floats
    years: int
    threshold: float

    def __post_init__(self) -> None:
        threshold = number("The historic threshold", self.threshold, above=0)
        peaks = series("Historic peaks", self.peaks, 0, at_least=threshold)
        number("The count of historic years", self.years, at_least=max(1, peaks.size))
        freeze(self, peaks=peaks, threshold=threshold)


def ungauged_years(start: int, last: int, *, accounted_for: Ints) -> Ints:
    """The years of a historic period in which the river is taken to have stayed below a threshold.

    They are all from `start` to `last` but those that were gauged or whose peak was left out.
    """
    return np.setdiff1d(np.arange(start, last + 1), accounted_for)


def sample_moments(values: Floats) -> tuple[float, float, float]:
    """Mean, standard deviation and skew, with the usual corrections for a small sample."""
    size, mean, sd = values.size, values.mean(), values.std(ddof=1)
    skew = size * np.sum((values - mean) ** 3) / ((size - 1) * (size - 2) * sd**3)
    return float(mean), float(sd), float(skew)


def expected_moments(
    known: Floats, censored: Sequence[tuple[int, float]], curve_skew: Callable[[float], float]
) -> tuple[float, float, float]:
    """Mean, standard deviation and skew, with each (count, limit) known only to be below its limit.

    Censored values take the moments that the last fit expects of them, until the fit settles.
    `curve_skew` turns the record's skew into the curve's at every pass. The small-sample
    corrections count the known values only, which reproduces the bulletin's example.
    """
    size = known.size
    total = size + sum(count for count, _ in censored)
    corrections = np.array([1, size / (size - 1), size**2 / ((size - 1) * (size - 2))])
    mean, sd, _ = sample_moments(known)
    skew = curve_skew(0.0)
    for _ in range(20_000):
        # Sums of Z, Z² and Z³ over the censored values, where Z = (X − mean) / sd.
        first, second, third = sum(
            count * _moments_below((limit - mean) / sd, skew) for count, limit in censored
        ) + np.zeros(3)
        standard = (known - mean) / sd
        shift = (standard.sum() + first) / total
        hidden = total - size
        squares = second - 2 * shift * first + hidden * shift**2
        cubes = third - 3 * shift * second + 3 * shift**2 * first - hidden * shift**3
        variance = (corrections[1] * np.sum((standard - shift) ** 2) + squares) / total
        raw = (corrections[2] * np.sum((standard - shift) ** 3) + cubes) / total / variance**1.5
        mean, sd = mean + shift * sd, sd * np.sqrt(variance)
        # A negative skew bounds the curve above, and the bound must not cut off a known flood.
        lowest = max(_LOWEST_SKEW, -2 * sd / (known.max() - mean))
        previous, skew = skew, curve_skew(max(raw, lowest))
        if max(abs(shift), abs(variance - 1), abs(skew - previous)) < 1e-8:
            return float(mean), float(sd), float(skew)
        if sd > 100:
            break
    raise GeohydroError(
        "The expected moments do not settle, as too many peaks are zero or censored. Fix the skew,"
        " lower the low-outlier threshold, or fit another distribution."
    )


def _moments_below(limit: float, skew: float) -> Floats:
    """E[Z], E[Z²] and E[Z³] of a standard Pearson III variate, given that it is below `limit`."""
    sums = partial_moments(limit, skew, 3)
    if sums[0] < 1e-200:  # the limit is below the curve's lower bound
        return limit ** np.arange(1.0, 4.0)
    return sums[1:] / sums[0]
