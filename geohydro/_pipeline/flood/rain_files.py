"""Reading a run's rain and measured flow, and placing its gauges."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pyproj

from geohydro._io.maps.outlets import Place, read_places
from geohydro._io.series.idf import read_idf
from geohydro._io.series.series import read_flow, read_gauge_rain, read_rain
from geohydro._io.tables.table import TableOptions, column_name
from geohydro._pipeline.basin.basin import Basin
from geohydro._pipeline.basin.outlets import to_dem
from geohydro._pipeline.flood.storms import Design, GaugeArea, Observed, Rain, Storm, storm_of
from geohydro._settings.specs import StormSpec
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, suggestion, warn
from geohydro._shared.sources import split_source
from geohydro._shared.text import figure
from geohydro.rainfall import (
    Hyetograph,
    nearest_gauge,
    thiessen_polygons,
)
from geohydro.terrain import Grid

_NETCDF = (".nc", ".nc4", ".cdf", ".netcdf")


@dataclass(frozen=True, kw_only=True)
class RainFiles:
    design_storms: list[StormSpec]
    idf: str | None
    areal_reduction: float
    measured: Sequence[str]
    gauges: str | None
    variable: str | None
    observed: Sequence[str]


def read_storms(
    files: RainFiles, grid: Grid, crs: pyproj.CRS | None, options: TableOptions
) -> list[Storm]:
    """`crs` is that of the gauges' coordinates, where a table gives them."""
    idf = read_idf(files.idf, options) if files.idf else None
    designed = [storm_of(Design(spec, idf, files.areal_reduction)) for spec in files.design_storms]
    measured = [_measured_storm(path, files, grid, crs, options) for path in files.measured]
    names = [storm.name for storm in measured]
    for i, name in enumerate(names):
        if names.count(name) > 1:
            measured[i] = replace(measured[i], name=f"{name} ({names[: i + 1].count(name)})")
    gauged = measured or designed
    for i, path in enumerate(files.observed[: len(gauged)]):
        gauged[i] = replace(gauged[i], observed=_observed(path, gauged[i], options))
    return designed + measured


def _measured_storm(
    source: str, files: RainFiles, grid: Grid, crs: pyproj.CRS | None, options: TableOptions
) -> Storm:
    path, sheet = split_source(source)
    name = path.stem + (f":{sheet}" if sheet else "")
    if path.suffix.lower() in _NETCDF:
        from geohydro._io.series.rain_grid import read_rain_grid

        if files.gauges:
            raise GeohydroError(
                f"--rain-gauges places the gauges of a table, but {path} is a grid."
            )
        cube = read_rain_grid(str(path), sheet or files.variable, grid.crs)
        return Storm(
            name,
            lambda basin: Rain(*cube.over(grid.centres(basin.graph.cells), grid.crs)),
            cube.time_s[-1],
            start=cube.start,
        )
    if not files.gauges:
        series = read_rain(source, options)
        rain = Rain(None, [series.hyetograph])
        return Storm(name, lambda _: rain, rain.duration_s, start=series.start)
    by_gauge = read_gauge_rain(source, options)
    places = read_places(files.gauges, grid.crs, crs, options)
    names, points = _gauge_points(files.gauges, places, grid, Path(source), list(by_gauge))
    storms = [series.hyetograph for series in by_gauge.values()]
    return Storm(
        name,
        lambda basin: _thiessen(basin, names, points, storms),
        max(storm.duration_s for storm in storms),
        start=next(iter(by_gauge.values())).start,
    )


def _gauge_points(
    source: str, found: list[Place], grid: Grid, table: Path, keys: list[str]
) -> tuple[list[str], Floats]:
    places = {column_name(place.name): place for place in found if place.name}
    if missing := [key for key in keys if key not in places]:
        raise GeohydroError(
            f"{source} has no point named '{missing[0]}', a gauge in {table.name}."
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
            f"{source}: the gauge {used[int(np.argmax(~(away < far)))].name} is over 200 km"
            " from the DEM. Check its coordinates, and name their CRS with --outlet-crs."
        )
    if len(np.unique(points, axis=0)) < len(points):
        raise GeohydroError(f"{source} has two gauges at one point. Keep one of them.")
    return [str(place.name) for place in used], points


def _thiessen(basin: Basin, names: list[str], points: Floats, storms: list[Hyetograph]) -> Rain:
    grid, rows = basin.grid, basin.footprint.window[0]
    width, height = grid.geometry.step_m[(rows.start + rows.stop) // 2, [0, 2]]
    to_metres = np.array([width / grid.transform.a, height / -grid.transform.e])
    centres = grid.centres(basin.graph.cells)
    zone = nearest_gauge(cells_xy_m=centres * to_metres, gauges_xy_m=points * to_metres)
    shapes = thiessen_polygons(basin.outline, points, to_metres)
    areas_m2 = np.bincount(zone, basin.graph.area_m2, len(names))
    gauges = map(GaugeArea, names, areas_m2, shapes)
    return Rain(zone, storms, [gauge for gauge in gauges if gauge.area_m2])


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
