"""Reading every small input first, so that a mistake in one shows before any long work."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from geohydro._io.maps.outlets import Place, point_crs, read_places
from geohydro._io.series.flood_tables import read_level_pool, read_unit_hydrograph
from geohydro._io.tables.table import TableOptions
from geohydro._pipeline.basin.cover import check_cover_inputs
from geohydro._pipeline.basin.outlets import Point, locate
from geohydro._pipeline.flood.losses import check_loss
from geohydro._pipeline.flood.storms import Storm, read_storms
from geohydro._settings import Settings, input_files, scenarios
from geohydro._settings.fields import flag
from geohydro._settings.specs import parse_reservoir
from geohydro._shared.arrays import Floats
from geohydro._shared.checks import step_count
from geohydro._shared.errors import GeohydroError, about, collect_warnings, warn
from geohydro._shared.sources import existing_file
from geohydro._shared.units import quantity
from geohydro.runoff import LevelPool, UnitHydrograph
from geohydro.terrain import Grid

if TYPE_CHECKING:
    from geohydro.records import FrequencyCurve


@dataclass(frozen=True)
class Reservoir:
    name: str
    point: Point
    pool: LevelPool
    stage_m: Floats | None


@dataclass(frozen=True)
class Inputs:
    outlets: list[Point]
    storms: list[Storm]
    reservoirs: list[Reservoir]
    unit_hydrograph: UnitHydrograph | None
    gauge_curve: FrequencyCurve | None


def check_files_exist(settings: Settings) -> list[Path]:
    paths = []
    for name, source in input_files(settings).items():
        with about("The DEM" if name == "dem" else flag(name.partition(".")[0])):
            paths.append(existing_file(source))
    return paths


def read_inputs(s: Settings, grid: Grid) -> Inputs:
    options, crs = TableOptions(s.date_order, s.decimal, s.encoding), point_crs(s.outlet_crs)
    places = [Place(x, y, crs) for x, y in s.outlet]
    places += read_places(s.outlets, grid.crs, crs, options) if s.outlets else []
    outlets = locate(places, grid, "The outlet")
    for case in scenarios(s).values():
        check_cover_inputs(case, grid)
    reservoirs = []
    for x, y, table in map(parse_reservoir, s.reservoir):
        (point,) = locate([Place(x, y, crs)], grid, "The reservoir")
        reservoirs.append(Reservoir(Path(table).stem, point, *read_level_pool(table, options)))
    unit_hydrograph = curve = None
    if s.unit_hydrograph:
        duration_s = quantity(s.unit_duration, "s")
        unit_hydrograph = read_unit_hydrograph(s.unit_hydrograph, duration_s, options)
    if s.peaks:
        from geohydro._io.series.peaks import gauge_curve_m3s

        with collect_warnings() as doubts:
            curve = gauge_curve_m3s(s.peaks, options)
        for doubt in doubts:
            warn(doubt.code, f"`geohydro frequency` on --peaks, in its own unit: {doubt.message}")
    storms = read_storms(s, grid, options)
    for storm in storms:
        if s.step and storm.duration_s:
            with about(f"--step {s.step}"):
                step_count(storm.name, storm.duration_s, quantity(s.step, "s"))
    if storms:
        check_loss(s)
    if s.excess_intensity == "storm" and not storms:
        raise GeohydroError("--excess-intensity storm needs --storm or --rain.")
    return Inputs(outlets, storms, reservoirs, unit_hydrograph, curve)
