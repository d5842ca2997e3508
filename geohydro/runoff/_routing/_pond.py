"""A reservoir in a basin, and what a flood does in it."""

from dataclasses import dataclass

import numpy as np

from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, about
from geohydro.runoff._routing._level_pool import LevelPool, overtopping
from geohydro.runoff._routing._protocol import Routed


@dataclass(frozen=True, kw_only=True)
class PondFlood:
    """The peaks include interflow and baseflow."""

    peak_inflow_m3s: float
    peak_outflow_m3s: float
    peak_storage_m3: float
    peak_stage_m: float | None
    stored_m3: float
    """The direct runoff that stays below the outlet."""


@dataclass(frozen=True)
class Pond:
    """`stage_m` is the water level at each row of the pool's table, if that is known."""

    name: str
    pool: LevelPool
    stage_m: Floats | None

    def route(self, inflow_m3s: Floats, step_s: float) -> Routed:
        with about(f"The reservoir {self.name}"):
            return self.pool.route(inflow_m3s, step_s)

    def check_level(self, storage_m3: float) -> None:
        if storage_m3 > self.pool.storage_m3[-1] * (1 + 1e-9):
            raise GeohydroError(f"The reservoir {self.name}: {overtopping(self.pool)}")

    def storage_at_m3(self, routed: Routed) -> float:
        """The storage at the peak of a routed flood."""
        if peak_m3s := routed.outflow_m3s.max():
            return float(np.interp(peak_m3s, self.pool.outflow_m3s, self.pool.storage_m3))
        return float(self.pool.storage_m3[0] + routed.stored_m3)

    def flood(self, *, peak_storage_m3: float, **figures: float) -> PondFlood:
        """The record of a flood, with the water level at its peak."""
        stage_m = None
        if self.stage_m is not None:
            stage_m = float(np.interp(peak_storage_m3, self.pool.storage_m3, self.stage_m))
        return PondFlood(peak_storage_m3=peak_storage_m3, peak_stage_m=stage_m, **figures)
