"""Design storms and measured rain, and where on a basin each falls."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from geohydro._io.maps.outlets import point_crs, read_places
from geohydro._io.series.idf import read_idf
from geohydro._io.series.series import read_flow, read_gauge_rain, read_rain
from geohydro._io.tables.table import TableOptions, column_name
from geohydro._pipeline.basin.basin import Basin
from geohydro._pipeline.basin.outlets import to_dem
from geohydro._settings import Settings
from geohydro._settings.specs import StormSpec, parse_storms
from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import GeohydroError, about, suggestion, warn
from geohydro._shared.sources import split_source
from geohydro._shared.text import figure
from geohydro.rainfall import (
    IMPLAUSIBLE,
    Hyetograph,
    Idf,
    alternating_block_storm,
    design_storm,
    is_implausible,
    nearest_gauge,
)
from geohydro.terrain import Grid

_NETCDF = (".nc", ".nc4", ".cdf", ".netcdf")


@dataclass(frozen=True)
class Rain:
    """A storm on one basin: each cell's zone, or None for one zone, and each zone's rain."""

    zone: Ints | None
    hyetographs: list[Hyetograph]
    thiessen: dict[str, shapely.Geometry] | None = None  # in the order of the zones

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


def read_storms(s: Settings, grid: Grid, options: TableOptions) -> list[Storm]:
    idf = read_idf(s.idf, options) if s.idf else None
    specs = {spec.name: spec for text in s.storm for spec in parse_storms(text)}
    designed = [_design_storm(Design(spec, idf, s.areal_reduction)) for spec in specs.values()]
    measured = [_measured_storm(path, s, grid, options) for path in s.rain]
    names = [storm.name for storm in measured]
    for i, name in enumerate(names):
        if names.count(name) > 1:
            measured[i] = replace(measured[i], name=f"{name} ({names[: i + 1].count(name)})")
    gauged = measured or designed
    for i, path in enumerate(s.observed[: len(gauged)]):
        gauged[i] = replace(gauged[i], observed=_observed(path, gauged[i], options))
    return designed + measured


def _design_storm(design: Design) -> Storm:
    name, duration_s = design.spec.name, design.spec.duration_s
    with about(f"--storm {name}"):
        if duration_s is None:
            design.depth_mm(max(3600, design.idf.shortest_duration_s if design.idf else 0))
            return Storm(name, None, None, design)
        rain = design.rain(duration_s)
    if is_implausible(design.depth_mm(duration_s), duration_s):
        warn("rain_implausible", f"--storm {name} {IMPLAUSIBLE}.")
    return Storm(name, lambda _: rain, duration_s, design)


def _measured_storm(source: str, s: Settings, grid: Grid, options: TableOptions) -> Storm:
    path, sheet = split_source(source)
    name = path.stem + (f":{sheet}" if sheet else "")
    if path.suffix.lower() in _NETCDF:
        from geohydro._io.series.rain_grid import read_rain_grid

        if s.rain_gauges:
            raise GeohydroError(
                f"--rain-gauges places the gauges of a table, but {path} is a grid."
            )
        cube = read_rain_grid(str(path), sheet or s.rain_variable, grid.crs)
        return Storm(
            name,
            lambda basin: Rain(*cube.over(grid.centres(basin.graph.cells), grid.crs)),
            cube.time_s[-1],
            start=cube.start,
        )
    if not s.rain_gauges:
        series = read_rain(source, options)
        rain = Rain(None, [series.hyetograph])
        return Storm(name, lambda _: rain, rain.duration_s, start=series.start)
    by_gauge = read_gauge_rain(source, options)
    names, points = _gauge_points(s, grid, options, Path(source), list(by_gauge))
    storms = [series.hyetograph for series in by_gauge.values()]
    return Storm(
        name,
        lambda basin: _thiessen(basin, names, points, storms),
        max(storm.duration_s for storm in storms),
        start=next(iter(by_gauge.values())).start,
    )


def _gauge_points(
    s: Settings, grid: Grid, options: TableOptions, table: Path, keys: list[str]
) -> tuple[list[str], Floats]:
    found = read_places(str(s.rain_gauges), grid.crs, point_crs(s.outlet_crs), options)
    places = {column_name(place.name): place for place in found if place.name}
    if missing := [key for key in keys if key not in places]:
        raise GeohydroError(
            f"{s.rain_gauges} has no point named '{missing[0]}', a gauge in {table.name}."
            f"{suggestion(missing[0], places) or ' Give each point a name.'}"
        )
    if idle := [str(place.name) for key, place in places.items() if key not in keys]:
        warn("gauge_unused", f"{table.name} has no rain for the gauges {', '.join(idle)}.")
    used = [places[key] for key in keys]
    points = np.array([to_dem(place.x, place.y, place.crs, grid) for place in used])
    west, south, east, north = grid.bounds
    far = max(200e3 / grid.geometry.size_m * grid.transform.a, east - west, north - south)
    away = np.abs(points - [(west + east) / 2, (south + north) / 2]).max(axis=1)
    if not (away < far).all():
        raise GeohydroError(
            f"{s.rain_gauges}: the gauge {used[int(np.argmax(~(away < far)))].name} is over 200 km"
            " from the DEM. Check its coordinates, and name their CRS with --outlet-crs."
        )
    if len(np.unique(points, axis=0)) < len(points):
        raise GeohydroError(f"{s.rain_gauges} has two gauges at one point. Keep one of them.")
    return [str(place.name) for place in used], points


def _thiessen(basin: Basin, names: list[str], points: Floats, storms: list[Hyetograph]) -> Rain:
    grid, rows = basin.grid, basin.footprint.window[0]
    width, height = grid.geometry.step_m[(rows.start + rows.stop) // 2, [0, 2]]
    to_metres = np.array([width / grid.transform.a, height / -grid.transform.e])
    centres = grid.centres(basin.graph.cells)
    zone = nearest_gauge(cells_xy_m=centres * to_metres, gauges_xy_m=points * to_metres)
    shapes = [basin.outline]
    if len(names) > 1:
        frame = shapely.transform(basin.outline.envelope, lambda xy: xy * to_metres)
        cells = shapely.voronoi_polygons(
            shapely.multipoints(points * to_metres), extend_to=frame, ordered=True
        )
        cells = shapely.transform(cells, lambda xy: xy / to_metres)
        shapes = shapely.intersection(shapely.get_parts(cells), basin.outline)
    return Rain(zone, storms, dict(zip(names, shapes, strict=True)))


def _observed(path: str, storm: Storm, options: TableOptions) -> Observed:
    flow = read_flow(path, options)
    time_s = flow.time_since_s(storm.start)
    if (time_s >= 0).sum() < 2 or time_s[0] >= (storm.duration_s or np.inf):
        raise GeohydroError(
            f"{path} does not overlap the rain of {storm.name} in time: it runs from"
            f" {figure(time_s[0] / 3600)} to {figure(time_s[-1] / 3600)} h after the rain began."
            " Check the dates, and the order of --rain and --observed."
        )
    return Observed(time_s, flow.discharge_m3s)
