"""Storms, designed or measured, and how each falls on a basin."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import shapely

from geohydro._pipeline.basin.basin import Basin
from geohydro._settings.specs import StormSpec
from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import about, warn
from geohydro.rainfall import (
    IMPLAUSIBLE,
    ArealReduction,
    BasinIdf,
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


@dataclass(frozen=True)
class Design:
    spec: StormSpec
    idf: Idf | None
    areal_reduction: float | str

    def depth_mm(self, duration_s: float, area_m2: float) -> float:
        """The mean over a basin of this area."""
        factor = ArealReduction(self.areal_reduction, area_m2).factor(duration_s)
        if self.idf is None or self.spec.return_period_yr is None:
            return float((self.spec.depth_mm or 0) * factor)
        period_yr = self.spec.return_period_yr
        return float(self.idf.depth_mm(duration_s=duration_s, return_period_yr=period_yr) * factor)

    def rain(self, duration_s: float, area_m2: float) -> Rain:
        kind, period_yr = self.spec.distribution, self.spec.return_period_yr
        if kind == "alternating" and self.idf and period_yr:
            idf = BasinIdf(self.idf, ArealReduction(self.areal_reduction, area_m2))
            storm = alternating_block_storm(idf, return_period_yr=period_yr, duration_s=duration_s)  # type: ignore[arg-type]
            return Rain(None, [storm])
        return Rain(None, [design_storm(kind, self.depth_mm(duration_s, area_m2), duration_s)])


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
    """A design storm, tried at a point so that it is refused before any basin is traced."""
    name, duration_s = design.spec.name, design.spec.duration_s
    at_a_point = replace(design, areal_reduction=1.0)
    with about(f"--storm {name}"):
        if duration_s is None:
            at_a_point.depth_mm(max(3600, design.idf.shortest_duration_s if design.idf else 0), 0)
            return Storm(name, None, None, design)
        depth_mm = at_a_point.rain(duration_s, 0).hyetographs[0].depth_mm
    if is_implausible(depth_mm, duration_s):
        warn("rain_implausible", f"--storm {name} {IMPLAUSIBLE}.", "serious")
    return Storm(name, lambda basin: design.rain(duration_s, basin.area_m2), duration_s, design)
