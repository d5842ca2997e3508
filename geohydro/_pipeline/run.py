"""A whole run: the stages in order, from settings to the contents of a result."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from pathlib import Path

from geohydro._io.credits import read_credits
from geohydro._io.maps.tile_index import tiles_listed_once
from geohydro._io.results.checksums import checksums
from geohydro._io.results.contents import Contents, Rows
from geohydro._io.results.gpkg_write import check_result_path
from geohydro._pipeline.assumptions import state_assumptions
from geohydro._pipeline.one_basin import analyse_basin
from geohydro._pipeline.plan import plan_run
from geohydro._pipeline.rows import (
    rows_floods,
    rows_parameters,
    rows_run,
)
from geohydro._pipeline.rows.rasters import Rasters
from geohydro._pipeline.study import prepare_studies
from geohydro._settings import Settings, input_files, scenarios
from geohydro._settings.fields import flag
from geohydro._settings.project import project_text
from geohydro._settings.rules import check_losses
from geohydro._shared.compute import on_compile, using_threads
from geohydro._shared.errors import (
    GeohydroError,
    GeohydroWarning,
    about,
    about_basin,
    collect_warnings,
)
from geohydro._shared.progress import COMPILING, Progress
from geohydro._shared.sources import existing_file


def check_ready(settings: Settings) -> None:
    """Everything that can be refused without opening a file."""
    for scenario in scenarios(settings).values():
        check_losses(scenario)
    if settings.excess_intensity == "storm" and not (settings.storm or settings.rain):
        raise GeohydroError("--excess-intensity storm needs --storm or --rain.")
    inputs = []
    for name, source in input_files(settings).items():
        with about("The DEM" if name == "dem" else flag(name.partition(".")[0])):
            inputs.append(existing_file(source))
    if settings.output:
        output = Path(settings.output)
        check_result_path(output, settings.rasters, overwrite=settings.overwrite, inputs=inputs)


def analyse(
    settings: Settings, progress: Progress, doubts: Sequence[GeohydroWarning] = ()
) -> Contents:
    """Call `check_ready` first. Warnings, and earlier `doubts`, go into the result alone."""
    rows = Rows()
    with (
        collect_warnings() as warnings,
        using_threads(settings.threads),
        tiles_listed_once(),
        _telling_of_compiling(progress) as report,
        ThreadPoolExecutor(1) as background,
    ):
        report("Checking the inputs", 0.0)
        plan = plan_run(settings)
        credits = settings.credits and read_credits(
            settings.credits, input_files(settings).values(), settings.encoding
        )
        studies = prepare_studies(plan, report)  # the DEM, its routing, the basins and the maps
        sums = background.submit(
            copy_context().run, checksums, input_files(settings), studies.parts_read
        )
        gauged, count = studies.gauged, len(studies.basins)
        rasters = Rasters(plan.dem.grid, studies.extent)
        rows_parameters.add_run_parameters(
            rows,
            settings,
            plan,
            metres_per_unit=studies.metres_per_unit,
            legend=gauged.scenarios["base"].legend,
        )
        for i, (study, outlet) in enumerate(studies.basins):
            report(f"Basin {i + 1} of {count}", 0.45 + 0.4 * i / count)
            with about_basin(outlet.basin_id):
                analyse_basin(study, outlet, rows, rasters)
        if curve := gauged.inputs.gauge_curve:
            rows_floods.add_gauge_frequency(rows, gauged.gauged.basin_id, curve)
        state_assumptions(settings, count)
        rasters.drop_if_scattered()
        rows_run.add_run(rows, project_text(settings, defaults=True), sums.result(), credits)
    rows_run.add_warnings(rows, [*warnings, *doubts])
    return Contents(rows.tables(rasters.grid.crs), rasters.grid, rasters.makers())


@contextmanager
def _telling_of_compiling(progress: Progress) -> Iterator[Progress]:
    """Pass on the stages, and explain the pause when kernels have to be compiled."""
    done = 0.0

    def report(stage: str, share: float) -> None:
        nonlocal done
        done = share
        progress(stage, share)

    with on_compile(lambda: progress(COMPILING, done)):
        yield report
