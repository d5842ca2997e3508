"""A basin as a flood sees it: areas by sub-basin, rain zone, class of loss and travel time.

Cells that share the first three form a response unit. Once its area is summed by travel time, the
cost of a storm no longer depends on the number of cells.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sums import combined, compact, mean_by, sum_by
from geohydro.runoff._losses._classes import LossClasses
from geohydro.timing import time_bins

_MOST_ENTRIES = 100_000_000
_CONDENSED_TIMES = 400


@dataclass(frozen=True, kw_only=True)
class ResponseUnits:
    """The first three fields have an entry for each cell, and the next three for each unit."""

    area_m2: Floats
    time_s: Floats
    """The travel time to the outlet of the cell's own sub-basin."""
    unit: Ints | None
    """None where all cells are in one unit."""
    subbasin: Ints
    """Units are sorted by it."""
    zone: Ints
    loss_class: Ints
    classes: LossClasses
    outlet_time_s: Floats
    """For each sub-basin, the travel time from its outlet to the basin's."""

    def slowed(self, factor: float) -> Self:
        return replace(self, time_s=self.time_s * factor, outlet_time_s=self.outlet_time_s * factor)

    def condensed(self) -> Self:
        """Nearly the same land with like cells merged, for trying many parameters."""
        keys = time_bins(self.time_s, float(self.time_s.max()) / _CONDENSED_TIMES)
        if self.unit is not None:
            keys += self.unit * np.int32(_CONDENSED_TIMES)
        distinct, index = compact(keys)
        return replace(
            self,
            area_m2=sum_by(index, self.area_m2),
            time_s=mean_by(index, self.time_s, self.area_m2),
            unit=distinct // _CONDENSED_TIMES,
        )

    def time_area_m2(self, step_s: float, routed_s: Floats) -> Floats:
        """The area (units, steps) that reaches its sub-basin's outlet in each step.

        `routed_s` is the part of each `outlet_time_s` that reaches take. The rest is added here.
        """
        time_s, rest_s = self.time_s, self.outlet_time_s - routed_s
        if self.unit is not None and rest_s.any():
            time_s = time_s + rest_s[self.subbasin][self.unit]
        keys = time_bins(time_s, step_s)
        shape = len(self.subbasin), int(keys.max()) + 1
        if shape[0] * shape[1] > _MOST_ENTRIES:
            raise GeohydroError(
                f"A step of {step_s:g} s is too short for {shape[0]:,} kinds of land. Give a longer"
                " --step, or fewer --subbasins."
            )
        if self.unit is not None:
            keys += self.unit * np.int32(shape[1])
        return sum_by(keys, self.area_m2, shape[0] * shape[1]).reshape(shape)

    def subbasin_times_s(self) -> tuple[Floats, Floats]:
        """Each sub-basin's mean and longest travel time."""
        if len(self.outlet_time_s) == 1 or self.unit is None:
            mean = np.einsum("i,i", self.time_s, self.area_m2) / self.area_m2.sum()
            return np.array([mean]), np.array([self.time_s.max()])
        subbasin, longest = self.subbasin[self.unit], np.zeros(len(self.outlet_time_s))
        np.maximum.at(longest, subbasin, self.time_s)
        return mean_by(subbasin, self.time_s, self.area_m2), longest


def response_units(
    *,
    area_m2: Floats,
    time_s: Floats,
    subbasin: Ints | None,
    outlet_time_s: Floats,
    zone: Ints | None,
    loss_class: Ints | None,
    classes: LossClasses,
) -> ResponseUnits:
    """Group cells by their sub-basin, rain zone and class. None means that all cells share one.

    `time_s` is each cell's travel time to the outlet of the whole basin.
    """
    unit, (subbasins, zones, loss_classes) = combined(subbasin, zone, loss_class)
    return ResponseUnits(
        area_m2=area_m2,
        time_s=time_s if subbasin is None else time_s - outlet_time_s[subbasin],
        unit=unit,
        subbasin=subbasins,
        zone=zones,
        loss_class=loss_classes,
        classes=classes,
        outlet_time_s=outlet_time_s,
    )
