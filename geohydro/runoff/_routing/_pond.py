"""A reservoir in a basin, and what a flood does in it."""

from dataclasses import dataclass

import numpy as np

from geohydro._shared.arrays import Floats
from geohydro._shared.errors import about
from geohydro.runoff._routing._level_pool import LevelPool


@dataclass(frozen=True, kw_only=True)
class PondFlood:
    inflow_m3s: Floats
    outflow_m3s: Floats
    stored_m3: float
    """The water that stays below the outlet."""
    peak_storage_m3: float
    peak_stage_m: float | None


@dataclass(frozen=True)
class Pond:
    """`stage_m` is the water level at each row of the pool's table, if that is known."""

    name: str
    pool: LevelPool
    stage_m: Floats | None

    def route(self, inflow_m3s: Floats, step_s: float) -> PondFlood:
        with about(f"The reservoir {self.name}"):
            routed = self.pool.route(inflow_m3s, step_s)
        storage_m3, peak_m3s = self.pool.storage_m3, routed.outflow_m3s.max()
        held_m3 = storage_m3[0] + routed.stored_m3
        if peak_m3s:
            held_m3 = np.interp(peak_m3s, self.pool.outflow_m3s, storage_m3)
        stage_m = None if self.stage_m is None else np.interp(held_m3, storage_m3, self.stage_m)
        return PondFlood(
            inflow_m3s=inflow_m3s,
            outflow_m3s=routed.outflow_m3s,
            stored_m3=routed.stored_m3,
            peak_storage_m3=held_m3,
            peak_stage_m=stage_m,
        )
