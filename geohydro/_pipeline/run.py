"""A whole run: the stages in order, from settings to the contents of a result."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from geohydro._io.results.checksums import checksums
from geohydro._io.results.contents import Contents, Rows
from geohydro._io.results.gpkg_write import check_result_path
from geohydro._io.results.schema import FORMAT_VERSION
from geohydro._pipeline.assumptions import check_curve_number, state_assumptions
from geohydro._pipeline.basin.outlets import Outlet
from geohydro._pipeline.inputs import check_files_exist
from geohydro._pipeline.rows import rows_network
from geohydro._pipeline.rows.rasters import Rasters
from geohydro._pipeline.rows.rows_basin import add_basin
from geohydro._pipeline.rows.rows_checks import add_peak_checks, add_tc_checks, runoff_coefficient
from geohydro._pipeline.rows.rows_floods import GAUGED_BASIN, add_flood, add_unit_hydrograph
from geohydro._pipeline.rows.rows_isochrones import add_isochrones
from geohydro._pipeline.rows.rows_parameters import add_basin_parameters, add_run_parameters
from geohydro._pipeline.study import Progress, Study
from geohydro._settings import Settings, input_files, scenarios
from geohydro._settings.project import project_text
from geohydro._settings.rules import check_losses
from geohydro._shared.compute import on_compile, using_threads
from geohydro._shared.errors import GeohydroWarning, about_basin, collect_warnings
from geohydro._version import __version__
from geohydro.terrain import land_slope

COMPILING = "Compiling kernels; later runs will reuse them"
_RETURN_PERIODS_YR = np.array([2.0, 5, 10, 25, 50, 100, 200, 500])
# These come from every sub-basin, storm or trial in slightly different words.
_ONCE_A_BASIN = ("coarse_step", "unit_hydrograph_rescaled", "s_curve_swings", "division_moves_peak")


def check_ready(s: Settings) -> None:
    """Everything that can be refused without opening a file."""
    for case in scenarios(s).values():
        check_losses(case)
    inputs = check_files_exist(s)
    if s.output:
        check_result_path(Path(s.output), s.rasters, overwrite=s.overwrite, inputs=inputs)


def analyse(s: Settings, progress: Progress, doubts: Sequence[GeohydroWarning] = ()) -> Contents:
    """Call `check_ready` first. Warnings, and earlier `doubts`, go into the result alone."""
    rows, done = Rows(), 0.0

    def report(stage: str, share: float) -> None:
        nonlocal done
        done = share
        progress(stage, share)

    with (
        collect_warnings() as warnings,
        using_threads(s.threads),
        on_compile(lambda: progress(COMPILING, done)),
        ThreadPoolExecutor(1) as background,
    ):
        study = Study(s, report)
        sums = background.submit(checksums, input_files(s))
        rasters = Rasters(study.footprint.grid)
        add_run_parameters(rows, study)
        for i, outlet in enumerate(study.outlets):
            report(f"Basin {i + 1} of {len(study.outlets)}", 0.45 + 0.4 * i / len(study.outlets))
            with about_basin(outlet.basin_id):
                _add_basin(rows, rasters, study, outlet)
        _add_gauge(rows, study)
        state_assumptions(s, len(study.outlets))
        run = {
            "format_version": str(FORMAT_VERSION),
            "geohydro_version": __version__,
            "settings": project_text(s, defaults=True),
            **sums.result(),
        }
    rows.add("run", key=list(run), value=list(run.values()))
    _add_warnings(rows, [*warnings, *doubts])
    return Contents(rows.tables(rasters.grid.crs), rasters.grid, rasters.makers())


def _add_basin(rows: Rows, rasters: Rasters, study: Study, outlet: Outlet) -> None:
    basin, terrain = study.basin(outlet), study.terrain
    codes, first_subbasin_id = terrain.codes, rows.counts["subbasins"] + 1
    slope = land_slope(terrain.ground_m, basin.grid.geometry, basin.graph)
    base_floods: dict[str, dict] = {}
    for case in study.cases(basin):
        coefficient = runoff_coefficient(case.cover, slope, basin.graph.area_m2)
        if case.name == "base":
            add_tc_checks(rows, case, add_basin(rows, case, terrain, slope), coefficient)
            rows_network.add_streams(rows, basin, codes)
            rows_network.add_horton(rows, basin)
            rows_network.add_flow_paths(rows, case.timing, codes)
            rows_network.add_subbasins(rows, case, study.names)
            add_isochrones(rows, study.settings, case.timing)
            add_unit_hydrograph(rows, case)
            add_basin_parameters(rows, case)
            if study.is_lowest(outlet):
                rasters.add(case, basin.cells_in(study.footprint), codes)
        if case.cover.breakdown:
            check_curve_number(case.settings, case.curve_number)
            rows.add("cover", basin_id=basin.id, scenario=case.name, **case.cover.breakdown)
        for storm in study.inputs.storms:
            outcome = case.run(storm)
            row = add_flood(rows, case, outcome, first_subbasin_id, base_floods.get(storm.name))
            base_floods.setdefault(storm.name, row)
            add_peak_checks(rows, case, outcome, coefficient)


def _add_gauge(rows: Rows, study: Study) -> None:
    if curve := study.inputs.gauge_curve:
        lower, upper = curve.confidence_limits(_RETURN_PERIODS_YR)
        rows.add(
            "gauge_frequency",
            basin_id=GAUGED_BASIN,
            return_period_yr=_RETURN_PERIODS_YR,
            peak_m3s=curve.quantile(_RETURN_PERIODS_YR),
            lower_m3s=lower,
            upper_m3s=upper,
        )


def _add_warnings(rows: Rows, warnings: list[GeohydroWarning]) -> None:
    distinct: dict[tuple, GeohydroWarning] = {}
    for w in warnings:
        distinct.setdefault((w.basin_id, w.code, w.code in _ONCE_A_BASIN or w.message), w)
    for w in distinct.values():
        rows.add("warnings", basin_id=w.basin_id, code=w.code, message=w.message)
