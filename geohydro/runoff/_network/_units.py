"""Land that shares its rain, its loss and its hillside, and what it sheds in a storm."""

from dataclasses import dataclass, replace

import numpy as np

from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sums import compact
from geohydro.cover import Hillsides
from geohydro.runoff._losses._classes import LossClasses, LossMethod
from geohydro.runoff._network._hillside import share_over_surface, window_rate_mm_h
from geohydro.runoff._network._kernel import Runoff

_USUAL_MM_H = 25.0
_CHUNK_VALUES, _MOST_VALUES = 4_000_000, 300_000_000


@dataclass(frozen=True, kw_only=True)
class HillsideOptions:
    """What the user, or calibration, changes in the hillsides that the cover gives."""

    infiltration_factor: float
    storage_factor: float
    interflow_share: float | None

    def applied_to(self, hillsides: Hillsides) -> Hillsides:
        share = hillsides.interflow_share
        return replace(
            hillsides,
            infiltration_mm_h=hillsides.infiltration_mm_h * self.infiltration_factor,
            storage_s=hillsides.storage_s * self.storage_factor,
            interflow_share=share
            if self.interflow_share is None
            else np.full(len(share), self.interflow_share),
        )


@dataclass(frozen=True, kw_only=True)
class Shed:
    """The depths are the basin's means, and the two kinds of runoff are for each unit."""

    rain_mm: Floats
    excess_mm: Floats
    interflow_mm: float
    direct: Runoff
    with_interflow: Runoff
    """The same object as `direct` where there is no interflow."""


@dataclass(frozen=True, kw_only=True)
class HillsideUnits:
    """The first three fields have an entry for each unit."""

    zone: Ints
    loss_class: Ints
    hillside: Ints
    classes: LossClasses
    hillsides: Hillsides
    loss: LossMethod
    options: HillsideOptions

    @property
    def weight(self) -> Floats:
        """How much each unit counts in the timing of surface runoff."""
        capacity_mm_h = self.hillsides.infiltration_mm_h[self.hillside]
        return share_over_surface(np.array(_USUAL_MM_H), capacity_mm_h)

    def shed(self, rain_mm: Floats, step_s: float, area_share: Floats, merged: int) -> Shed:
        """`rain_mm` is (zones, steps). The runoff has one step for every `merged` of those."""
        count, steps = len(self.zone), rain_mm.shape[1]
        starts = np.arange(0, steps, merged)
        if count * len(starts) > _MOST_VALUES:
            raise GeohydroError(
                f"The rain lasts too long for {count:,} kinds of land. Cut it to one storm, or use"
                " --loss scs-lumped."
            )
        hillsides, rate_mm_h = (
            self.options.applied_to(self.hillsides),
            window_rate_mm_h(rain_mm, step_s),
        )
        surface_mm, stored_mm, interflow_mm = np.empty((3, count, len(starts)))
        mean_excess_mm, shedding_mm_h = np.zeros(steps), np.empty(count)
        size = max(1, _CHUNK_VALUES // steps)
        for chunk in (slice(start, start + size) for start in range(0, count, size)):
            zone, hillside = self.zone[chunk], self.hillside[chunk]
            rain = rain_mm[zone]
            excess = self.loss.excess_mm(self.classes, self.loss_class[chunk], rain, step_s)
            mean_excess_mm += area_share[chunk] @ excess
            if self.loss.leaves_surface_flow:
                surface = excess
                shedding_mm_h[chunk] = window_rate_mm_h(excess, step_s).max(axis=1)
            else:
                # The exponential is costly, and many units differ only in their loss.
                kinds, kind = compact(zone * len(hillsides.storage_s) + hillside)
                zones, slopes = np.divmod(kinds, len(hillsides.storage_s))
                shares = share_over_surface(
                    rate_mm_h[zones], hillsides.infiltration_mm_h[slopes, None]
                )
                paved = self.classes.paved_share[self.loss_class[chunk], None]
                surface = excess * shares[kind]
                # A little excess comes from a little of the land, at the rain's own intensity.
                shedding_mm_h[chunk] = (rate_mm_h[zones] * shares).max(axis=1)[kind]
                if paved.any():
                    surface += paved * rain * (1 - shares[kind])
            returning = (rain - excess) * hillsides.interflow_share[hillside, None]
            for table, depths in (
                (surface_mm, surface),
                (stored_mm, excess - surface),
                (interflow_mm, returning),
            ):
                table[chunk] = np.add.reduceat(depths, starts, axis=1) if merged > 1 else depths

        direct = Runoff(
            surface_mm,
            np.maximum(stored_mm, 0),
            shedding_mm_h / hillsides.pacing_mm_h,
            hillsides.storage_s[self.hillside],
            hillsides.full_mm,
        )
        depth_mm = float(area_share @ interflow_mm.sum(axis=1))
        return Shed(
            rain_mm=np.bincount(self.zone, area_share, len(rain_mm)) @ rain_mm,
            excess_mm=mean_excess_mm,
            interflow_mm=depth_mm,
            direct=direct,
            with_interflow=direct._replace(stored_mm=direct.stored_mm + interflow_mm)
            if depth_mm
            else direct,
        )
