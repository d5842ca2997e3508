"""How well a curve fits its peaks: plotting positions, χ² and Kolmogorov–Smirnov."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import number, series
from geohydro.records._curve import LOGARITHMIC, FrequencyCurve
from geohydro.records._expected_moments import HistoricFloods


@dataclass(frozen=True)
class GoodnessOfFit:
    """A small p speaks against the curve. χ² is None where the peaks are too few for it."""

    ks_distance: float
    ks_p: float
    chi_square: float | None
    chi_square_p: float | None
    degrees_of_freedom: int


def plotting_positions(
    peaks: ArrayLike, *, b: float = 0.0, historic: HistoricFloods | None = None
) -> Floats:
    """Each peak's exceedance probability (m − b) / (N + 1 − 2 b), m being its rank from the top.

    b is 0 for Weibull, 0.375 for Blom, 0.4 for Cunnane, 0.44 for Gringorten and 0.5 for Hazen.
    The positions of `historic` peaks follow those of `peaks`. The floods above the historic
    threshold then share the probability that they had over all years, and the others share the
    rest (Hirsch and Stedinger 1987).
    """
    values = series("peaks", peaks)
    b = number("b", b, at_least=0, at_most=0.5)
    if historic is None:
        rank = np.argsort(np.argsort(-values, kind="stable")) + 1
        return (rank - b) / (values.size + 1 - 2 * b)
    years = values.size + historic.years
    values = np.append(values, historic.peaks)
    large = values >= historic.threshold
    share, positions = large.sum() / years, np.empty(values.size)
    for group, start, width in ((large, 0.0, share), (~large, share, 1 - share)):
        if group.any():
            positions[group] = start + width * plotting_positions(values[group], b=b)
    return positions


def goodness_of_fit(curve: FrequencyCurve, peaks: ArrayLike) -> GoodnessOfFit:
    """Test a curve against the peaks that it was fitted to, apart from censored ones.

    χ² = Σ (observed − expected)² / expected, over at most 20 equally likely classes that expect
    five or more peaks each, with a degree of freedom lost for each parameter. The
    Kolmogorov–Smirnov p makes no such allowance, so it flatters the fit.
    """
    from scipy import stats

    values = series("peaks", peaks, at_least=0)
    kept_share = 1.0
    if curve.distribution in LOGARITHMIC:
        values = series(
            "The uncensored peaks", values[(values > 0) & (values >= curve.low_threshold)]
        )
        kept_share = float(curve._peak_exceedance(np.asarray(curve.low_threshold)))
    uniform = np.clip(curve._peak_exceedance(values) / kept_share, 0, 1)
    distance, ks_p = map(float, stats.kstest(uniform, "uniform"))
    classes, parameters = min(values.size // 5, 20), 3 if curve.distribution == "lp3" else 2
    if (freedom := classes - 1 - parameters) < 1:
        return GoodnessOfFit(distance, ks_p, None, None, 0)
    chi = stats.chisquare(np.histogram(uniform, classes, (0, 1))[0], ddof=parameters)
    return GoodnessOfFit(distance, ks_p, float(chi.statistic), float(chi.pvalue), freedom)
