"""Measuring discharge: velocity–area gaugings, and the rating curve through them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import (
    broadcast,
    choice,
    number,
    require_rising,
    require_same_length,
    series,
)
from geohydro._shared.errors import GeohydroError, warn


def vertical_mean_velocity(
    *, at_02_m_s: ArrayLike = np.nan, at_06_m_s: ArrayLike = np.nan, at_08_m_s: ArrayLike = np.nan
) -> Floats:
    """The mean velocity in m/s of verticals read at 0.2, 0.6 and 0.8 of the depth; NaN is unread.

    It is (v_0.2 + v_0.8) / 2; v_0.6 where the water was too shallow for both; and the mean of
    those two where all three were read (Rantz 1982).
    """
    named = {"at_02_m_s": at_02_m_s, "at_06_m_s": at_06_m_s, "at_08_m_s": at_08_m_s}
    upper, middle, lower = broadcast(**{k: np.asarray(v, dtype=float) for k, v in named.items()})
    pair = (upper + lower) / 2
    mean = np.where(np.isnan(pair), middle, np.where(np.isnan(middle), pair, (pair + middle) / 2))
    if not np.isfinite(mean).all():
        raise GeohydroError(
            f"Vertical {np.argmin(np.isfinite(mean)) + 1} needs velocities at both 0.2 and 0.8 of"
            " its depth, or at 0.6. Give 0 at a dry edge."
        )
    return mean


def velocity_area_discharge(
    *,
    station_m: ArrayLike,
    depth_m: ArrayLike,
    velocity_m_s: ArrayLike,
    method: str = "mid-section",
) -> float:
    """The discharge Σ v d w in m³/s, from verticals that run from one water's edge to the other.

    `mid-section` gives each vertical the width halfway to its neighbours (Rantz 1982).
    `mean-section` multiplies the mean depth and mean velocity of each pair by their distance.
    """
    station = series("station_m", station_m, 3)
    depth, velocity = series("depth_m", depth_m, at_least=0), series("velocity_m_s", velocity_m_s)
    require_same_length(station_m=station, depth_m=depth, velocity_m_s=velocity)
    require_rising("station_m", station)
    if choice("method", method, ("mid-section", "mean-section")) == "mid-section":
        return float(np.trapezoid(depth * velocity, station))
    return float(np.diff(station) @ ((depth[1:] + depth[:-1]) * (velocity[1:] + velocity[:-1])) / 4)


@dataclass(frozen=True)
class RatingCurve:
    """Q = coefficient · (h − zero_flow_stage_m)^exponent, with Q in m³/s and h in m."""

    coefficient: float
    exponent: float
    zero_flow_stage_m: float
    highest_gauged_stage_m: float
    log_error: float  # the standard error of ln Q: 0.05 is about 5%

    def discharge_m3s(self, stage_m: ArrayLike) -> Floats:
        """The discharge at a stage, which is 0 below the stage of zero flow."""
        stage = checked("stage_m", stage_m)
        self._warn_if_extended(stage)
        return self.coefficient * np.maximum(stage - self.zero_flow_stage_m, 0) ** self.exponent

    def stage_m(self, discharge_m3s: ArrayLike) -> Floats:
        """The stage of a discharge."""
        flow = checked("discharge_m3s", discharge_m3s, at_least=0)
        stage = self.zero_flow_stage_m + (flow / self.coefficient) ** (1 / self.exponent)
        self._warn_if_extended(stage)
        return stage

    def _warn_if_extended(self, stage_m: Floats) -> None:
        reach_m = self.highest_gauged_stage_m - self.zero_flow_stage_m
        if np.any(stage_m > self.highest_gauged_stage_m + 0.05 * reach_m):
            warn(
                "rating_extended",
                f"A stage of {np.max(stage_m):g} m is above the highest gauging, at"
                f" {self.highest_gauged_stage_m:g} m. The curve may not hold there.",
            )


def fit_rating_curve(
    *, stage_m: ArrayLike, discharge_m3s: ArrayLike, zero_flow_stage_m: float | None = None
) -> RatingCurve:
    """Fit Q = a (h − h0)^b by least squares on ln Q. h0 is fitted too, unless it was surveyed."""
    from scipy.optimize import minimize_scalar

    parameters = 3 if zero_flow_stage_m is None else 2
    stage = series("stage_m", stage_m)
    logs = np.log(series("discharge_m3s", discharge_m3s, above=0))
    require_same_length(stage_m=stage, discharge_m3s=logs)
    if np.unique(stage).size <= parameters:
        raise GeohydroError(f"A rating curve needs gaugings at {parameters + 1} or more stages.")

    def line(zero_m: float) -> tuple[float, float, float]:
        """Slope, intercept and the sum of squared errors of ln Q against ln (h − h0)."""
        heads = np.log(stage - zero_m)
        slope, intercept = np.polyfit(heads, logs, 1)
        return slope, intercept, np.sum((logs - intercept - slope * heads) ** 2)

    if np.polyfit(stage, logs, 1)[0] <= 1e-12:
        raise GeohydroError("discharge_m3s must rise with stage_m. Check that they are in pairs.")
    if zero_flow_stage_m is None:
        # h0 is sought by the logarithm of its depth below the lowest gauging.
        bounds = np.log(np.ptp(stage) * np.array([1e-6, 20.0]))
        depth = minimize_scalar(
            lambda x: line(stage.min() - np.exp(x))[2], bounds=bounds, options={"xatol": 1e-10}
        ).x
        if np.abs(depth - bounds).min() < 1e-3:
            raise GeohydroError(
                "The gaugings do not fix the stage of zero flow. Give zero_flow_stage_m, the"
                " level of the lowest point of the control."
            )
        zero_flow_stage_m = stage.min() - np.exp(depth)
    zero_m = number("zero_flow_stage_m", zero_flow_stage_m, below=float(stage.min()))
    slope, intercept, squares = line(zero_m)
    error = float(np.sqrt(squares / (stage.size - parameters)))
    return RatingCurve(float(np.exp(intercept)), float(slope), zero_m, float(stage.max()), error)
