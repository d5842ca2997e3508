"""Rain against time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import (
    freeze,
    number,
    require_rising,
    require_same_length,
    series,
    step_count,
)
from geohydro._shared.errors import GeohydroError


@dataclass(frozen=True, eq=False)
class Hyetograph:
    """A storm as its running total, with a steady intensity between the given times.

    Both series start at 0. The steps of `time_s` may be uneven.
    """

    time_s: Floats
    cumulative_mm: Floats

    def __post_init__(self) -> None:
        time_s = series("time_s", self.time_s, 2)
        cumulative_mm = series("cumulative_mm", self.cumulative_mm, 2, at_least=0)
        require_same_length(time_s=time_s, cumulative_mm=cumulative_mm)
        if time_s[0] != 0 or cumulative_mm[0] != 0:
            raise GeohydroError(
                f"time_s and cumulative_mm must both start at 0, not at {time_s[0]:g} and "
                f"{cumulative_mm[0]:g}. Put the dry start of the storm first."
            )
        require_rising("time_s", time_s)
        require_rising("cumulative_mm", cumulative_mm, strictly=False)
        freeze(self, time_s=time_s, cumulative_mm=cumulative_mm)

    @classmethod
    def from_depths(cls, depths_mm: ArrayLike, step_s: float) -> Self:
        """The storm that drops these depths in successive even steps."""
        depths = series("depths_mm", depths_mm, at_least=0)
        time_s = np.arange(depths.size + 1) * number("step_s", step_s, above=0)
        return cls(time_s, np.append(0.0, np.cumsum(depths)))

    @property
    def duration_s(self) -> float:
        """The time of the last value."""
        return float(self.time_s[-1])

    @property
    def depth_mm(self) -> float:
        """The depth of the whole storm."""
        return float(self.cumulative_mm[-1])

    def depths_mm(self, step_s: float) -> Floats:
        """The depth in each even step. They sum to `depth_mm`; the last may outlast the rain."""
        step_s = number("step_s", step_s, above=0)
        edges_s = np.arange(step_count("The storm", self.duration_s, step_s) + 1) * step_s
        edges_s[-1] = self.duration_s
        return np.maximum(np.diff(np.interp(edges_s, self.time_s, self.cumulative_mm)), 0.0)

    def areally_reduced(self, factor: float) -> Self:
        """The storm over a basin, from this one at a point: every depth times a factor up to 1."""
        factor = number("The areal reduction factor", factor, above=0, at_most=1)
        return type(self)(self.time_s, self.cumulative_mm * factor)


def peak_rate_mm_h(depths_mm: Floats, step_s: float, window_s: float) -> float:
    """The highest mean rate over any stretch of this length."""
    time_s, total = np.arange(len(depths_mm) + 1) * step_s, np.append(0, depths_mm.cumsum())
    return float((total - np.interp(time_s - window_s, time_s, total)).max() * 3600 / window_s)


def zone_depths_mm(hyetographs: Sequence[Hyetograph], step_s: float) -> Floats:
    """The depths (zones, steps) of the storms of several zones, with 0 after each one's end."""
    rows = [hyetograph.depths_mm(step_s) for hyetograph in hyetographs]
    depths = np.zeros((len(rows), max(map(len, rows))))
    for zone, row in enumerate(rows):
        depths[zone, : len(row)] = row
    return depths
