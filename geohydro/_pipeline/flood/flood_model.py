"""Rain to flood: losses and a transform on each part of a basin, and routing down to its outlet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from geohydro import runoff
from geohydro._pipeline.basin.basin import Basin
from geohydro._pipeline.basin.timing import regime
from geohydro._pipeline.flood.land import Land
from geohydro._pipeline.flood.losses import excess_mm
from geohydro._pipeline.inputs import Reservoir
from geohydro._settings import Settings
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, about
from geohydro._shared.units import quantity

_CHUNK_VALUES = 4_000_000
_MOST_WORK = 3e11  # multiplications: a few minutes


@dataclass(frozen=True)
class Flood:
    """Rain and excess are in each step; flows are at the times 0, step, 2 × step…"""

    rain_mm: Floats
    excess_mm: Floats
    outflows_m3s: list[Floats]  # at each part's outlet; the first is the basin's
    ponds: dict[int, tuple[Floats, runoff.Routed]]  # by part: inflow, and what became of it

    @property
    def direct_m3s(self) -> Floats:
        return self.outflows_m3s[0]


def added(first: Floats, second: Floats) -> Floats:
    """The sum of two series from time 0, each taken as 0 after its end."""
    longer, shorter = (first, second) if len(first) >= len(second) else (second, first)
    total = longer.copy()
    total[: len(shorter)] += shorter
    return total


class FloodModel:
    def __init__(
        self,
        s: Settings,
        basin: Basin,
        land: Land,
        step_s: float,
        own_unit_hydrograph: runoff.UnitHydrograph | None,
        reservoirs: Mapping[int, Reservoir],
    ) -> None:
        """`reservoirs` are keyed by the part at whose outlet they lie."""
        self._s, self._basin, self._land, self.step_s = s, basin, land, step_s
        self._own, self._reservoirs = own_unit_hydrograph, reservoirs
        self.area_m2 = land.time_area(step_s)
        self._starts = np.searchsorted(land.part, np.arange(len(land.foot_s) + 1))
        self._part_m2 = np.add.reduceat(self.area_m2.sum(axis=1), self._starts[:-1])
        mean_s, self._tc_s = land.part_times_s()
        basin_mean_s = float((mean_s + land.foot_s) @ self._part_m2) / basin.area_m2
        # Whatever describes the whole basin is shortened, for a part, like its mean travel time.
        self._shortening = mean_s / basin_mean_s
        self.storage_s = quantity(s.storage, "s") if s.storage else s.storage_ratio * basin_mean_s
        self._transforms = [self._transform(part) for part in range(len(land.foot_s))]

    def unit_response_m3s(self) -> Floats:
        """The flood of 1 mm of excess in one step, on land of a single part."""
        return self._transforms[0].discharge_m3s(np.ones(1), self.area_m2.sum(axis=0), self.step_s)

    def flood(self, rain_mm: Floats) -> Flood:
        """`rain_mm` has the shape (zones, steps)."""
        if self.area_m2.size * rain_mm.shape[1] > _MOST_WORK:
            raise GeohydroError(
                f"A step of {self.step_s:g} s would take too long for this storm and basin."
                " Give a longer --step."
            )
        zone_m2 = np.bincount(self._land.zone, self.area_m2.sum(axis=1), len(rain_mm))
        flows, litres = zip(
            *(self._runoff(p, rain_mm) for p in range(len(self._part_m2))), strict=True
        )
        outflows, ponds = list(flows), {}
        for part in reversed(range(len(outflows))):
            if reservoir := self._reservoirs.get(part):
                with about(f"The reservoir {reservoir.name}"):
                    routed = reservoir.pool.route(outflows[part], self.step_s)
                ponds[part], outflows[part] = (outflows[part], routed), routed.outflow_m3s
            if part and self._basin.subbasins:
                below = self._basin.subbasins.downstream[part]
                arriving = self._reach(part).route(outflows[part], self.step_s).outflow_m3s
                outflows[below] = added(outflows[below], arriving)
        area_m2 = self._basin.area_m2
        return Flood(zone_m2 @ rain_mm / area_m2, np.sum(litres, axis=0) / area_m2, outflows, ponds)

    def _runoff(self, part: int, rain_mm: Floats) -> tuple[Floats, Floats]:
        """A part's own flood, and its excess in each step as mm × m²."""
        land, transform, steps = self._land, self._transforms[part], rain_mm.shape[1]
        by_cell = self._s.transform in ("time-area", "modclark")
        flow: Floats = np.zeros(1)
        litres = np.zeros(steps)
        first, last = self._starts[part : part + 2]
        size = max(1, _CHUNK_VALUES // steps)
        for start in range(first, last, size):
            groups = slice(start, min(start + size, last))
            rain = rain_mm[land.zone[groups]] if len(rain_mm) > 1 else rain_mm[0]
            excess = excess_mm(self._s, land.classes, land.loss_class[groups], rain, self.step_s)
            litres += self.area_m2[groups].sum(axis=1) @ excess
            if by_cell:
                flow = added(
                    flow, transform.discharge_m3s(excess, self.area_m2[groups], self.step_s)
                )
        if not by_cell:
            area_m2 = self._part_m2[part : part + 1]
            flow = transform.discharge_m3s(litres / area_m2, area_m2, self.step_s)
        return flow, litres

    def _transform(self, part: int) -> runoff.Transform:
        s, shortening = self._s, float(self._shortening[part])
        if s.transform == "modclark":
            return runoff.ModClark(self.storage_s * shortening)
        if s.transform == "scs":
            return runoff.ScsUnitHydrograph(0.6 * self._tc_s[part], s.peak_rate_factor)
        if s.transform == "giuh":
            return self._giuh(shortening)
        if own := self._own:
            share = self._part_m2[part] / self._basin.area_m2
            return replace(
                own,
                ordinates_m3s_mm=own.ordinates_m3s_mm * share / shortening,
                step_s=own.step_s * shortening,
                duration_s=own.duration_s * shortening,
            )
        return runoff.TimeArea()

    def _giuh(self, shortening: float) -> runoff.Giuh:
        laws = self._basin.laws
        if not (laws.bifurcation_ratio and laws.length_ratio and laws.area_ratio):
            raise GeohydroError(
                f"--transform giuh needs Horton's ratios, and {self._basin.outlet.name} has only"
                " one stream. Lower --stream-threshold, or choose another transform."
            )
        length_m = float(laws.mean_length_m[-1])
        return runoff.Giuh(
            bifurcation_ratio=laws.bifurcation_ratio,
            length_ratio=laws.length_ratio,
            area_ratio=laws.area_ratio,
            length_m=length_m * shortening,
            velocity_m_s=length_m / self._land.main_stream_s,
        )

    def _reach(self, part: int) -> runoff.Routing:
        s, parts = self._s, self._basin.subbasins
        assert parts is not None
        if s.routing == "muskingum-cunge":
            ends = parts.outlet[[part, parts.downstream[part]]]
            return runoff.MuskingumCunge(
                section=regime(s).channel(self._basin.graph.upstream_area_m2[ends].mean()),
                length_m=parts.route_length_m[part] * self._land.scale,  # as slow as all the rest
                slope=max(parts.route_slope[part], s.min_slope),
                manning_n=s.channel_n,
            )
        travel_s = float(self._land.foot_s[part] - self._land.foot_s[parts.downstream[part]])
        if s.routing == "muskingum":
            return runoff.Muskingum(travel_time_s=travel_s, weight=s.muskingum_x)
        return runoff.Lag(lag_s=travel_s)
