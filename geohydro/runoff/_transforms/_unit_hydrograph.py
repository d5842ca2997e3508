"""A unit hydrograph given by its ordinates (Sherman 1932): superposition and the S-curve."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import freeze, number, series, step_count
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.text import figure
from geohydro.runoff._transforms._protocol import Subbasin, lumped_discharge_m3s


@dataclass(frozen=True, eq=False)
class UnitHydrograph:
    """The direct runoff of 1 mm of excess that falls evenly during `duration_s`.

    The ordinates are at the times 0, step, 2 × step and so on, and the duration is a whole number
    of steps. As a `Transform` it adapts to any step, and is scaled to the basin's area.
    """

    ordinates_m3s_mm: Floats
    _: KW_ONLY
    step_s: float
    duration_s: float

    def __post_init__(self) -> None:
        ordinates = series("ordinates_m3s_mm", self.ordinates_m3s_mm, 2, at_least=0)
        if ordinates[0] != 0 or not ordinates.any():
            raise GeohydroError(
                "A unit hydrograph must start with 0 at time 0, and then rise. "
                "Take out any baseflow, and put the 0 first."
            )
        step_s = number("step_s", self.step_s, above=0)
        duration_s = number("duration_s", self.duration_s, above=0)
        if not _is_multiple(duration_s, step_s):
            raise GeohydroError(
                f"duration_s must be a whole number of steps of {step_s:g} s, not "
                f"{duration_s:g} s. Give the ordinates at a step that divides the duration."
            )
        if duration_s > ordinates.size * step_s:
            raise GeohydroError(
                f"The runoff ends before its {duration_s:g} s of excess do. Check the duration."
            )
        freeze(self, ordinates_m3s_mm=ordinates, step_s=step_s, duration_s=duration_s)

    @property
    def area_m2(self) -> float:
        """The area that the volume under the curve covers 1 mm deep."""
        return float(self.ordinates_m3s_mm.sum()) * self.step_s * 1000

    def superpose_m3s(self, excess_mm: ArrayLike) -> Floats:
        """Direct runoff, every `step_s`, of successive depths that each fall in `duration_s`."""
        depths_mm = series("excess_mm", excess_mm, at_least=0)
        step_count("The storm", depths_mm.size * self.duration_s, self.step_s)
        pulses = np.zeros((depths_mm.size - 1) * self._stride + 1)
        pulses[:: self._stride] = depths_mm
        return np.convolve(pulses, self.ordinates_m3s_mm)

    def s_curve_m3s(self) -> Floats:
        """The runoff of an excess of 1 mm/h that never stops, every `step_s` until it is steady.

        Measured ordinates make the plain sum swing about its final value. It is kept from falling
        and from passing that value, with a warning if this moves it by more than 5%.
        """
        size, stride = self.ordinates_m3s_mm.size, self._stride
        padded = np.append(self.ordinates_m3s_mm, np.zeros(-size % stride))
        plain = padded.reshape(-1, stride).cumsum(axis=0).ravel()[:size] * self.duration_s / 3600
        steady = self.area_m2 / 3.6e6
        smooth = np.minimum(np.maximum.accumulate(plain), steady)
        if (swing := np.abs(plain - smooth).max() / steady) > 0.05:
            warn(
                "s_curve_swings",
                f"The S-curve swings by {swing:.0%} and was smoothed. Check that the unit "
                f"hydrograph's duration is {self.duration_s / 60:g} min.",
            )
        return smooth

    def with_duration(self, duration_s: float) -> Self:
        """The unit hydrograph of another duration D, with the same volume.

        A multiple of the present duration comes from superposition, and any other from the
        S-curve: U(t) = (S(t) − S(t − D)) / D. The step is kept if it divides D, and is D otherwise.
        """
        duration_s = number("duration_s", duration_s, above=0)
        step_s = self.step_s if _is_multiple(duration_s, self.step_s) else duration_s
        old_time_s = np.arange(self.ordinates_m3s_mm.size) * self.step_s
        steps = step_count("The unit hydrograph", old_time_s[-1] + duration_s, step_s)
        if _is_multiple(duration_s, self.duration_s):
            blocks = round(duration_s / self.duration_s)
            ordinates = self.superpose_m3s(np.full(blocks, 1 / blocks))
        else:
            time_s = np.arange(steps + 1) * step_s
            now, before = np.interp([time_s, time_s - duration_s], old_time_s, self.s_curve_m3s())
            ordinates = np.maximum(now - before, 0.0) * 3600 / duration_s
        return type(self)(ordinates, step_s=step_s, duration_s=duration_s)

    def discharge_m3s(self, excess_mm: ArrayLike, area_m2: ArrayLike, step_s: float) -> Floats:
        """Discharge at the times 0, step, 2 × step and so on; see `Transform`."""
        step_s = number("step_s", step_s, above=0)
        basin_m2 = float(checked("area_m2", area_m2, at_least=0).sum())
        if abs(basin_m2 / self.area_m2 - 1) > 0.05:
            warn(
                "unit_hydrograph_rescaled",
                f"The unit hydrograph holds 1 mm over {figure(self.area_m2 / 1e6)} km², and was "
                f"scaled to the basin's {figure(basin_m2 / 1e6)} km². Check its units and basin.",
            )
        old_time_s = np.arange(self.ordinates_m3s_mm.size) * self.step_s
        time_s = np.arange(step_count("The unit hydrograph", old_time_s[-1], step_s) + 1) * step_s
        gains = np.diff(np.interp(time_s, old_time_s, self.s_curve_m3s()), prepend=0.0)
        return lumped_discharge_m3s(excess_mm, area_m2, step_s, np.maximum(gains, 0.0))

    @property
    def _stride(self) -> int:
        return round(self.duration_s / self.step_s)


def _is_multiple(long_s: float, short_s: float) -> bool:
    return math.isclose(long_s, round(long_s / short_s) * short_s, rel_tol=1e-6)


def for_subbasin(subbasin: Subbasin, *, unit_hydrograph: UnitHydrograph) -> UnitHydrograph:
    """The basin's own unit hydrograph, shrunk in volume and in time to suit a part of it."""
    return UnitHydrograph(
        unit_hydrograph.ordinates_m3s_mm * subbasin.area_share / subbasin.time_share,
        step_s=unit_hydrograph.step_s * subbasin.time_share,
        duration_s=unit_hydrograph.duration_s * subbasin.time_share,
    )
