"""Intensity–duration–frequency curves, from a table of depths or from a formula."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import freeze, number, require_rising, series
from geohydro._shared.errors import GeohydroError, warn


class Idf(ABC):
    """The rain to expect at a point, by duration and return period."""

    @property
    def shortest_duration_s(self) -> float:
        """The shortest duration that the curve is known for; 0 if it states none."""
        return 0.0

    def depth_mm(self, *, duration_s: ArrayLike, return_period_yr: float) -> Floats:
        """The depth for one or more durations."""
        return self._depth_mm(
            checked("duration_s", duration_s, above=0),
            number("return_period_yr", return_period_yr, above=0),
        )

    def intensity_mm_h(self, *, duration_s: ArrayLike, return_period_yr: float) -> Floats:
        """The mean intensity over one or more durations."""
        depth_mm = self.depth_mm(duration_s=duration_s, return_period_yr=return_period_yr)
        return depth_mm / np.asarray(duration_s, dtype=np.float64) * 3600

    @abstractmethod
    def _depth_mm(self, duration_s: Floats, return_period_yr: float) -> Floats: ...


@dataclass(frozen=True, eq=False, kw_only=True)
class IdfTable(Idf):
    """Depths with a row for each duration and a column for each return period.

    The logarithm of depth is interpolated against the logarithms of both. A request beyond the
    table is refused; with `extrapolate` the end segments are extended, with a warning.
    """

    durations_s: Floats
    return_periods_yr: Floats
    depths_mm: Floats
    extrapolate: bool = False

    def __post_init__(self) -> None:
        durations = series("durations_s", self.durations_s, above=0)
        periods = series("return_periods_yr", self.return_periods_yr, above=0)
        depths = checked("depths_mm", self.depths_mm, above=0)
        if depths.shape != (durations.size, periods.size):
            raise GeohydroError(
                "depths_mm must have a row for each duration and a column for each return period: "
                f"the shape {(durations.size, periods.size)}, not {depths.shape}."
            )
        require_rising("durations_s", durations)
        require_rising("return_periods_yr", periods)
        for period, column in zip(periods, depths.T, strict=True):
            require_rising(f"The {period:g}-year depths (not intensities)", column, strictly=False)
        for duration, row in zip(durations, depths, strict=True):
            require_rising(f"The {duration / 60:g}-minute depths", row, strictly=False)
        freeze(self, durations_s=durations, return_periods_yr=periods, depths_mm=depths)

    @property
    def shortest_duration_s(self) -> float:
        """The table's first duration."""
        return float(self.durations_s[0])

    def _depth_mm(self, duration_s: Floats, return_period_yr: float) -> Floats:
        period = np.asarray(return_period_yr)
        self._check_covers("return period", "years", self.return_periods_yr, period)
        self._check_covers("duration", "min", self.durations_s / 60, duration_s / 60)
        column = _log_log(period, self.return_periods_yr, self.depths_mm.T)
        return _log_log(duration_s, self.durations_s, column)

    def _check_covers(self, what: str, unit: str, known: Floats, wanted: Floats) -> None:
        beyond = wanted[(wanted < known[0] * (1 - 1e-9)) | (wanted > known[-1] * (1 + 1e-9))]
        if not beyond.size:
            return
        cause = (
            f"A {what} of {beyond[0]:g} {unit} is beyond the IDF table, "
            f"which runs from {known[0]:g} to {known[-1]:g} {unit}."
        )
        if not self.extrapolate or known.size == 1:
            raise GeohydroError(f"{cause} Choose one within it, or extend the table.")
        warn("idf_extrapolated", f"{cause} Its depth is extrapolated.")


@dataclass(frozen=True, eq=False, kw_only=True)
class RoundedIdfTable(IdfTable):
    """A table that warns when it is asked for a depth that its rounding leaves in doubt."""

    source: str
    rounding_mm: Floats  # how far rounding may have moved each depth

    def _depth_mm(self, duration_s: Floats, return_period_yr: float) -> Floats:
        depths = super()._depth_mm(duration_s, return_period_yr)
        shares = self.rounding_mm / self.depths_mm
        by_duration = _log_log(np.asarray(return_period_yr), self.return_periods_yr, shares.T)
        worst = _log_log(duration_s, self.durations_s, by_duration).max(initial=0.0)
        if worst > 0.05 + 1e-9:
            grave = worst > 0.25
            warn(
                "idf_rounded",
                f"{self.source} is rounded so coarsely that the {return_period_yr:g}-year depth"
                f" may be off by more than {25 if grave else 5}%. Give depths rather than"
                " intensities, or more digits.",
                "serious" if grave else "caution",
            )
        return depths


def _log_log(wanted: Floats, known: Floats, values: Floats) -> Floats:
    """Interpolate along the first axis of `values`, extending the end segments."""
    if known.size == 1:
        return values[np.zeros(wanted.shape, dtype=int)]
    lower = np.clip(np.searchsorted(known, wanted) - 1, 0, known.size - 2)
    weight = np.log(wanted / known[lower]) / np.log(known[lower + 1] / known[lower])
    return values[lower] * (values[lower + 1] / values[lower]) ** weight


@dataclass(frozen=True, kw_only=True)
class IdfFormula(Idf):
    """The intensity i = a T^m / (t^e + b)^n in mm/h, for t in minutes and T in years.

    Sherman's form has e = 1, Talbot's e = n = 1, and Wenzel's n = 1. Coefficients without `m`
    belong to one return period: name it in `return_period_yr`, and any other is refused.
    """

    a: float
    b: float = 0.0
    n: float = 1.0
    e: float = 1.0
    m: float = 0.0
    return_period_yr: float | None = None

    def __post_init__(self) -> None:
        freeze(
            self,
            a=number("a", self.a, above=0),
            b=number("b", self.b, at_least=0),
            n=number("n", self.n, above=0, at_most=5),
            e=number("e", self.e, above=0, at_most=5),
            m=number("m", self.m, at_least=0, at_most=1),
        )
        if self.return_period_yr is not None:
            period = number("return_period_yr", self.return_period_yr, above=0)
            freeze(self, return_period_yr=period)
        elif self.m == 0:
            raise GeohydroError(
                "The IDF formula does not vary with the return period. Give its exponent m, "
                "or the return_period_yr that the coefficients belong to."
            )

    def _depth_mm(self, duration_s: Floats, return_period_yr: float) -> Floats:
        if self.return_period_yr not in (None, return_period_yr):
            raise GeohydroError(
                f"The IDF formula is for {self.return_period_yr:g} years, not "
                f"{return_period_yr:g}. Give the coefficients of that return period."
            )
        minutes = duration_s / 60
        intensity_mm_h = self.a * return_period_yr**self.m / (minutes**self.e + self.b) ** self.n
        return intensity_mm_h * minutes / 60
