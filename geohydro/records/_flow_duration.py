"""What a river can supply: flow duration, the mass curve and reservoir storage."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import broadcast, series
from geohydro._shared.errors import GeohydroError, warn


@dataclass(frozen=True, eq=False)
class Storage:
    """The storage that meets a demand, and the dry spell that needs it.

    The reservoir is full as `first_step` begins and empty as `last_step` ends. If the spell runs
    past the record's end into its start, `last_step` is the smaller. Both are None without storage.
    """

    storage_m3: float
    first_step: int | None
    last_step: int | None
    drawdown_m3: Floats  # below full at the end of each step, on the record's second pass


def flow_duration_curve(discharge_m3s: ArrayLike) -> tuple[Floats, Floats]:
    """The share of time P = m / (N + 1) that each flow is reached, and the flows from the top down.

    The flows must be at even steps.
    """
    flows = np.sort(series("discharge_m3s", discharge_m3s, 2, at_least=0))[::-1]
    return np.arange(1, flows.size + 1) / (flows.size + 1), flows


def flow_exceeded(discharge_m3s: ArrayLike, *, share: ArrayLike = 0.95) -> Floats:
    """The flow in m³/s that is reached for this share of the time. 0.95 gives the firm flow."""
    exceedance, flows = flow_duration_curve(discharge_m3s)
    shares = checked("share", share, above=0, below=1)
    if np.any((shares < exceedance[0] - 1e-12) | (shares > exceedance[-1] + 1e-12)):
        warn(
            "short_record",
            f"{flows.size} flows define the duration curve only from {exceedance[0]:.1%} to"
            f" {exceedance[-1]:.1%} of the time. Beyond that, the record's extremes are given.",
        )
    return np.interp(shares, exceedance, flows)


def mass_curve(discharge_m3s: ArrayLike, *, step_s: ArrayLike) -> Floats:
    """The volume Σ Q Δt in m³ by the end of each step, from each step's mean flow."""
    flows, steps = broadcast(
        discharge_m3s=series("discharge_m3s", discharge_m3s, at_least=0),
        step_s=checked("step_s", step_s, above=0),
    )
    return np.cumsum(flows * steps)


def sequent_peak(*, inflow_m3s: ArrayLike, demand_m3s: ArrayLike, step_s: ArrayLike) -> Storage:
    """The largest K_t = max(0, K_(t−1) + (D_t − Q_t) Δt), over the record run twice.

    Demand and step are one value, or one for each step (Thomas and Burden 1963). Evaporation
    and seepage count only if they are in the demand.
    """
    inflow, demand, steps = broadcast(
        inflow_m3s=series("inflow_m3s", inflow_m3s, 2, at_least=0),
        demand_m3s=checked("demand_m3s", demand_m3s, at_least=0),
        step_s=checked("step_s", step_s, above=0),
    )
    supply, need = (np.average(flow, weights=steps) for flow in (inflow, demand))
    if need > supply * (1 + 1e-9):
        raise GeohydroError(
            f"The mean demand, {need:.4g} m³/s, is more than the mean inflow, {supply:.4g} m³/s, so"
            " no reservoir can meet it. Lower the demand."
        )
    shortfall = np.append(0.0, np.cumsum(np.tile((demand - inflow) * steps, 2)))
    drawdown = shortfall - np.minimum.accumulate(shortfall)
    empty, size = int(drawdown.argmax()), inflow.size
    if empty == 0:
        return Storage(0.0, None, None, drawdown[-size:])
    full = int(np.flatnonzero(drawdown[:empty] == 0)[-1])
    return Storage(float(drawdown[empty]), full % size, (empty - 1) % size, drawdown[-size:])


def bridge_gaps(time_s: Floats, discharge_m3s: Floats) -> Floats:
    """The record with a straight line across each run of missing values, which are NaN."""
    known = np.isfinite(discharge_m3s)
    return np.interp(time_s, time_s[known], discharge_m3s[known])
