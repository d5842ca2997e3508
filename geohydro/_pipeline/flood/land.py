"""A basin as a flood sees it: areas by sub-basin, rain zone, class of loss and travel time.

Cells that share all four are one entry, so the cost of a storm does not depend on the grid.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from geohydro._pipeline.basin.cover import BasinCover
from geohydro._pipeline.basin.timing import Timing
from geohydro._pipeline.flood.losses import LossClasses, classify, compact
from geohydro._settings import Settings
from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sums import sum_by
from geohydro.timing import time_bins

_MOST_ENTRIES = 100_000_000
_CONDENSED_TIMES = 400


@dataclass(frozen=True)
class Land:
    """Pieces of land (cells, at first) in groups. A part is a sub-basin that is routed."""

    area_m2: Floats
    time_s: Floats  # to the outlet of the piece's part
    group: Ints | None  # None where there is only one
    part: Ints  # this and the next two: for each group, sorted by part
    zone: Ints
    loss_class: Ints
    classes: LossClasses
    foot_s: Floats  # for each part: from its outlet to the basin's
    main_stream_s: float  # along the stream of the highest order
    scale: float  # of the times, against those that the hydraulics give

    def slowed(self, factor: float) -> Land:
        return replace(
            self,
            time_s=self.time_s * factor,
            foot_s=self.foot_s * factor,
            main_stream_s=self.main_stream_s * factor,
            scale=self.scale * factor,
        )

    def condensed(self) -> Land:
        """Nearly the same land in far fewer pieces, for trying many parameters."""
        keys = time_bins(self.time_s, float(self.time_s.max()) / _CONDENSED_TIMES)
        if self.group is not None:
            keys += self.group * np.int32(_CONDENSED_TIMES)
        distinct, index = compact(keys)
        area = sum_by(index, self.area_m2)
        time_s = sum_by(index, self.area_m2, times=self.time_s) / area
        return replace(self, area_m2=area, time_s=time_s, group=distinct // _CONDENSED_TIMES)

    def time_area(self, step_s: float) -> Floats:
        """The area (groups, steps) that reaches its part's outlet in each step."""
        keys = time_bins(self.time_s, step_s)
        shape = len(self.part), int(keys.max()) + 1
        if shape[0] * shape[1] > _MOST_ENTRIES:
            raise GeohydroError(
                f"A step of {step_s:g} s is too short for {shape[0]:,} kinds of land. Give a longer"
                " --step, or fewer --subbasins."
            )
        if self.group is not None:
            keys += self.group * np.int32(shape[1])
        return sum_by(keys, self.area_m2, shape[0] * shape[1]).reshape(shape)

    def part_times_s(self) -> tuple[Floats, Floats]:
        """Each part's mean and longest travel time."""
        if len(self.foot_s) == 1 or self.group is None:
            mean = np.einsum("i,i", self.time_s, self.area_m2) / self.area_m2.sum()
            return np.array([mean]), np.array([self.time_s.max()])
        part, longest = self.part[self.group], np.zeros(len(self.foot_s))
        np.maximum.at(longest, part, self.time_s)
        mean = sum_by(part, self.area_m2, times=self.time_s) / sum_by(part, self.area_m2)
        return mean, longest


def foot_times_s(timing: Timing, outlets: Ints) -> Floats:
    """The travel time from the far side of these cells, of which the first is the outlet."""
    return np.append(0.0, timing.time_s[timing.basin.graph.receiver[outlets[1:]]])


def land_of(
    s: Settings, timing: Timing, cover: BasinCover, zone: Ints | None, routed: bool
) -> Land:
    basin, time_s = timing.basin, timing.time_s
    foot_s: Floats = np.zeros(1)
    distinct: Ints
    part = None
    if routed and basin.subbasins:
        part, foot_s = basin.subbasins.label, foot_times_s(timing, basin.subbasins.outlet)
        time_s = time_s - foot_s[part]
    loss_class, classes = classify(s, cover, basin.graph.area_m2, part)
    indexes = part, zone, loss_class
    sizes = [1 if index is None else int(index.max()) + 1 for index in indexes]
    if part is None and zone is None:
        distinct, group = np.arange(sizes[2]), loss_class
    else:
        zeros = np.zeros(len(time_s), np.int8)
        keys = np.ravel_multi_index([zeros if index is None else index for index in indexes], sizes)
        distinct, group = compact(keys)
    parts, zones, loss_classes = np.unravel_index(distinct, sizes)
    network = basin.network
    highest = np.flatnonzero(network.stream_order == network.stream_order[0])[-1]
    top = network._members[np.append(network._starts[1:], 0)[highest] - 1]
    return Land(
        basin.graph.area_m2,
        time_s,
        group,
        parts,
        zones,
        loss_classes,
        classes,
        foot_s,
        float(timing.time_s[top]),
        timing.scale,
    )
