"""How well a computed hydrograph fits a measured one."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.checks import number, require_rising, require_same_length, series
from geohydro._shared.errors import GeohydroError


@dataclass(frozen=True)
class Scores:
    """Efficiencies, which are 1 for a perfect fit, and errors, positive if too high or too late.

    `peak_error` and `volume_error` are fractions of the observed value.
    """

    nse: float
    kge: float
    peak_error: float
    peak_time_error_s: float
    volume_error: float


def score_hydrograph(
    simulated_m3s: ArrayLike, *, step_s: float, observed_time_s: ArrayLike, observed_m3s: ArrayLike
) -> Scores:
    """Score the flows at 0, step, 2 × step and so on against observations at any times.

    The simulation is interpolated to the observed times, and holds its last value beyond its end.
    Observations before time 0 are left out, and each of the others counts once.

    NSE = 1 − Σ (s − o)² / Σ (o − ō)² (Nash and Sutcliffe 1970). KGE is 1 less the distance of the
    correlation, the ratio of the deviations and the ratio of the means from (1, 1, 1) (Gupta et
    al. 2009). The simulated peak is the highest within the observed period.
    """
    simulated = series("simulated_m3s", simulated_m3s, 2, at_least=0)
    simulated_s = np.arange(simulated.size) * number("step_s", step_s, above=0)
    time_s = series("observed_time_s", observed_time_s, 2)
    observed = series("observed_m3s", observed_m3s, 2, at_least=0)
    require_same_length(observed_time_s=time_s, observed_m3s=observed)
    require_rising("observed_time_s", time_s)
    if np.count_nonzero((time_s >= 0) & (time_s <= simulated_s[-1])) < 2:
        raise GeohydroError(
            f"The observed flow ({time_s[0] / 3600:.4g} to {time_s[-1] / 3600:.4g} h) does not "
            f"overlap the storm's flood (0 to {simulated_s[-1] / 3600:.4g} h). "
            "Check that rain and flow are of the same event, on the same clock."
        )
    time_s, observed = time_s[time_s >= 0], observed[time_s >= 0]
    if observed.min() == observed.max():
        raise GeohydroError("The observed flow never changes, so no fit can be scored against it.")

    paired = np.interp(time_s, simulated_s, simulated)
    spread = paired.std() / observed.std()
    covariance = np.mean((paired - paired.mean()) * (observed - observed.mean()))
    correlation = covariance / (spread * observed.var()) if spread > 1e-12 else 0.0
    period_s = np.unique(np.clip(simulated_s, time_s[0], time_s[-1]))
    in_period = np.interp(period_s, simulated_s, simulated)
    return Scores(
        nse=float(1 - np.mean((paired - observed) ** 2) / observed.var()),
        kge=1 - math.hypot(correlation - 1, spread - 1, paired.mean() / observed.mean() - 1),
        peak_error=float(in_period.max() / observed.max() - 1),
        peak_time_error_s=float(period_s[in_period.argmax()] - time_s[observed.argmax()]),
        volume_error=float(np.trapezoid(paired, time_s) / np.trapezoid(observed, time_s) - 1),
    )
