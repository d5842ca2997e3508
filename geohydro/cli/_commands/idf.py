"""`geohydro idf`: IDF curves from a rain record."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from geohydro._report.readings import reading_line
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.table_options import TableOptions
from geohydro._shared.text import figure
from geohydro._shared.units import quantity
from geohydro.cli import _record_flags as flags
from geohydro.cli._console import show_json, show_table
from geohydro.cli._flags import JsonFlag, OverwriteFlag
from geohydro.cli._table_flags import (
    DateOrderFlag,
    DecimalFlag,
    EncodingFlag,
    RainColumnFlag,
    RainFormFlag,
    TimeZoneFlag,
    table_options,
)

_USUAL_MINUTES = (5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 4320)


class _Gaps(StrEnum):
    MISSING = "missing"
    DRY = "dry"
    SPREAD = "spread"


def register(app: typer.Typer) -> None:
    app.command()(idf)


def idf(
    file: Annotated[str, typer.Argument(help="Years of dated rain: CSV or xlsx.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write a CSV or xlsx for --idf."),
    ] = None,
    durations: Annotated[
        str | None,
        typer.Option(metavar="TIMES", help="Like 10min,1h,24h. [default: the step to 3 days]"),
    ] = None,
    return_periods: flags.PeriodsFlag = flags.USUAL_PERIODS,
    distribution: Annotated[
        str, typer.Option(metavar="NAME", help="normal, lognormal, gumbel or lp3.")
    ] = "gumbel",
    method: flags.MethodFlag = "moments",
    gaps: Annotated[_Gaps, typer.Option(help="What the steps without a row are.")] = _Gaps.MISSING,
    interval_correction: Annotated[
        bool, typer.Option("--interval-correction", help="Allow for bursts that steps split.")
    ] = False,
    water_year_start: flags.YearStartFlag = 1,
    min_coverage: flags.CoverageFlag = "90%",
    plot: flags.PlotFlag = None,
    overwrite: OverwriteFlag = False,
    json: JsonFlag = False,
    date_order: DateOrderFlag = None,
    decimal: DecimalFlag = None,
    encoding: EncodingFlag = None,
    time_zone: TimeZoneFlag = None,
    rain_column: RainColumnFlag = None,
    rain_form: RainFormFlag = None,
) -> None:
    """Fit intensity-duration-frequency curves to a rain record."""
    import pandas as pd

    from geohydro._io.series.long_record import read_rain_record
    from geohydro._io.tables.table_writer import write_table
    from geohydro._report.figures.record_figures import duration_text, idf_plot, save_figure
    from geohydro._shared.checks import choice
    from geohydro.records import DISTRIBUTIONS, METHODS, rain_frequency

    flags.check_outputs(file, output, plot, overwrite)
    periods = flags.return_periods_yr(return_periods)
    coverage = flags.share(min_coverage, "--min-coverage")
    distribution = choice("--distribution", distribution, DISTRIBUTIONS)
    method = choice("--method", method, METHODS)
    asked_s = durations and {quantity(text, "s", "--durations") for text in durations.split(",")}
    with flags.listed_warnings() as warnings:
        options = table_options(
            date_order,
            decimal,
            encoding,
            zone=time_zone,
            rain_column=rain_column,
            rain_form=rain_form,
        )
        try:
            record = read_rain_record(file, options, gaps.value)
        except GeohydroError:
            _refuse_if_idf(file, options)
            raise
        step_s = float(record.step_s[0])
        usual_s = {step_s} | {60.0 * m for m in _USUAL_MINUTES if 60 * m % step_s == 0}
        try:
            rain = rain_frequency(
                record.times,
                record.values,
                duration_s=sorted(asked_s or (s for s in usual_s if s < record.step_s.sum())),
                return_period_yr=periods,
                distribution=distribution,
                method=method,
                first_month=water_year_start,
                min_coverage=coverage,
                interval_correction=interval_correction,
            )
        except GeohydroError as error:
            raise GeohydroError(f"{file}: {error}") from None
        if not interval_correction and (steps := rain.duration_s[0] / step_s) <= 3:
            warn(
                "fixed_steps",
                f"The record's steps split bursts, so the {duration_text(rain.duration_s[0])}"
                f" depths are about {1 / (8 * steps):.0%} too low. --interval-correction allows"
                " for that.",
            )
    if plot:
        save_figure(idf_plot(file, rain), plot)
    if output:
        table = pd.DataFrame(rain.depth_mm.round(2), columns=[f"{t:g}yr_mm" for t in periods])
        table.insert(0, "duration_min", rain.duration_s / 60)
        write_table(table, output)
    if json:
        show_json(
            {
                "read": record.reading.as_row(),
                "distribution": distribution,
                "duration_min": rain.duration_s / 60,
                "return_period_yr": periods,
                "depth_mm": rain.depth_mm,
                "year": rain.year,
                "annual_maximum_mm": rain.annual_maximum_mm,
                "warnings": warnings,
            }
        )
        return
    print(reading_line(record.reading.as_row()))
    print(
        f"Depth in mm: {distribution} by {method}, {rain.year.size} years from {rain.year[0]} to"
        f" {rain.year[-1]}"
    )
    rows = zip(rain.duration_s, rain.depth_mm, strict=True)
    show_table(
        ["Duration", *(f"{years:g} yr" for years in periods)],
        ([duration_text(duration), *map(figure, depths)] for duration, depths in rows),
    )


def _refuse_if_idf(file: str, options: TableOptions) -> None:
    from geohydro._io.series.idf import read_idf

    try:
        read_idf(file, options)
    except GeohydroError:
        return
    raise GeohydroError(f"{file} already holds IDF curves. Give it to `geohydro run` as --idf.")
