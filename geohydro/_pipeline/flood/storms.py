"""Storms, designed or measured, and how each falls on a basin."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geohydro._pipeline.basin.basin import Basin
from geohydro._settings.specs import StormSpec
from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import about, warn
from geohydro.rainfall import (
    IMPLAUSIBLE,
    Hyetograph,
    Idf,
    alternating_block_storm,
    design_storm,
    is_implausible,
)


@dataclass(frozen=True)
class GaugeArea:
    """The part of a basin that is nearest to one rain gauge."""

    name: str
    area_m2: float
    shape: shapely.MultiPolygon


@dataclass(frozen=True)
class Rain:
    """A storm on one basin: each cell's zone, or None for one zone, and each zone's rain."""

    zone: Ints | None
    hyetographs: list[Hyetograph]
    thiessen: Sequence[GaugeArea] = ()

    @property
    def duration_s(self) -> float:
        return max(hyetograph.duration_s for hyetograph in self.hyetographs)

    def depths_mm(self, step_s: float) -> Floats:
        rows = [hyetograph.depths_mm(step_s) for hyetograph in self.hyetographs]
        depths = np.zeros((len(rows), max(map(len, rows))))
        for zone, row in enumerate(rows):
            depths[zone, : len(row)] = row
        return depths


@dataclass(frozen=True)
class Design:
    spec: StormSpec
    idf: Idf | None
    areal_reduction: float

    def depth_mm(self, duration_s: float) -> float:
        if self.idf is None or self.spec.return_period_yr is None:
            return float(self.spec.depth_mm or 0) * self.areal_reduction
        depth = self.idf.depth_mm(
            duration_s=duration_s, return_period_yr=self.spec.return_period_yr
        )
        return float(depth) * self.areal_reduction

    def rain(self, duration_s: float) -> Rain:
        kind, period = self.spec.distribution, self.spec.return_period_yr
        if kind == "alternating" and self.idf and period:
            storm = alternating_block_storm(
                self.idf, return_period_yr=period, duration_s=duration_s
            )
            return Rain(None, [storm.areally_reduced(self.areal_reduction)])
        return Rain(None, [design_storm(kind, self.depth_mm(duration_s), duration_s)])


@dataclass(frozen=True)
class Observed:
    time_s: Floats  # since the rain began
    discharge_m3s: Floats


@dataclass(frozen=True)
class Storm:
    """`falls_on` and `duration_s` are None where the critical duration is still to be found."""

    name: str
    falls_on: Callable[[Basin], Rain] | None
    duration_s: float | None
    design: Design | None = None
    start: datetime.datetime | None = None
    observed: Observed | None = None


def storm_of(design: Design) -> Storm:
    name, duration_s = design.spec.name, design.spec.duration_s
    with about(f"--storm {name}"):
        if duration_s is None:
            design.depth_mm(max(3600, design.idf.shortest_duration_s if design.idf else 0))
            return Storm(name, None, None, design)
        rain = design.rain(duration_s)
    if is_implausible(design.depth_mm(duration_s), duration_s):
        warn("rain_implausible", f"--storm {name} {IMPLAUSIBLE}.")
    return Storm(name, lambda _: rain, duration_s, design)
