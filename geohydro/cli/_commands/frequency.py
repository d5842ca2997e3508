"""`geohydro frequency`: flood quantiles from a gauge's peaks."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.text import figure
from geohydro._shared.units import quantity
from geohydro.cli import _record_flags as flags
from geohydro.cli._console import show_json, show_table
from geohydro.cli._flags import JsonFlag, OverwriteFlag
from geohydro.cli._table_flags import (
    DateOrderFlag,
    DecimalFlag,
    EncodingFlag,
    FlowColumnFlag,
    TimeZoneFlag,
    table_options,
)

if TYPE_CHECKING:
    from geohydro._io.series.peaks import PeakRecord
    from geohydro.records import FrequencyCurve


def register(app: typer.Typer) -> None:
    app.command()(frequency)


def _option(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def frequency(
    file: Annotated[
        str, typer.Argument(help="Annual peaks or daily flow: CSV, xlsx, or a file of the USGS.")
    ],
    distribution: Annotated[str, _option("NAME", "normal, lognormal, gumbel, lp3 or all.")] = "lp3",
    method: flags.MethodFlag = "moments",
    skew: Annotated[float | None, _option("G", "Fix the skew of lp3.")] = None,
    regional_skew: Annotated[
        float | None, _option("G", "Weight the skew of lp3 with this.")
    ] = None,
    regional_skew_mse: Annotated[float | None, _option("MSE", "Its mean square error.")] = None,
    low_outliers: Annotated[
        str, _option("TEST", "For lp3: multiple, single, none, or a threshold like 780cfs.")
    ] = "multiple",
    historic_start: Annotated[
        int | None, _option("YEAR", "Use historic peaks: all such floods since YEAR are known.")
    ] = None,
    historic_threshold: Annotated[
        str | None, _option("FLOW", "What other ungauged years stayed below. [default: least peak]")
    ] = None,
    exclude_codes: Annotated[str, _option("CODES", "Leave out USGS codes, like 6,C.")] = "",
    years: Annotated[str | None, _option("FIRST-LAST", "Use only these water years.")] = None,
    water_year_start: flags.YearStartFlag = 10,
    min_coverage: flags.CoverageFlag = "90%",
    partial_duration: Annotated[
        str | None, _option("FLOW", "From daily flow, take every independent peak above this.")
    ] = None,
    separation: Annotated[str, _option("TIME", "Least time between independent peaks.")] = "7d",
    return_periods: flags.PeriodsFlag = flags.USUAL_PERIODS,
    confidence: Annotated[str, _option("PERCENT", "Width of the confidence limits.")] = "90%",
    design_life: Annotated[
        int | None, typer.Option(metavar="YEARS", min=1, help="Add the risk over this life.")
    ] = None,
    plotting_position: Annotated[
        float, typer.Option(metavar="B", min=0, max=0.5, help="0 Weibull, 0.44 Gringorten.")
    ] = 0.0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write CSV or xlsx.")
    ] = None,
    plot: flags.PlotFlag = None,
    overwrite: OverwriteFlag = False,
    json: JsonFlag = False,
    date_order: DateOrderFlag = None,
    decimal: DecimalFlag = None,
    encoding: EncodingFlag = None,
    time_zone: TimeZoneFlag = None,
    flow_column: FlowColumnFlag = None,
) -> None:
    """Fit a flood-frequency curve to a gauge's record."""
    import pandas as pd

    from geohydro._io.series.peaks import PeakChoice, read_peaks
    from geohydro._io.tables.table_writer import write_table
    from geohydro._report.figures.record_figures import probability_plot, save_figure

    flags.check_outputs(file, output, plot, overwrite)
    periods, level = (
        flags.return_periods_yr(return_periods),
        flags.share(confidence, "--confidence"),
    )
    if historic_threshold and historic_start is None:
        raise GeohydroError("--historic-threshold needs --historic-start. Give both.")
    choice = PeakChoice(
        first_month=water_year_start,
        min_coverage=flags.share(min_coverage, "--min-coverage"),
        years=_year_span(years) if years else None,
        exclude_codes=tuple(code.capitalize() for code in re.findall(r"\w+", exclude_codes)),
        historic_start=historic_start,
        historic_threshold=historic_threshold,
        partial_duration=partial_duration,
        separation_s=quantity(separation, "s", "--separation"),
    )
    with flags.listed_warnings() as warnings:
        options = table_options(
            date_order, decimal, encoding, zone=time_zone, flow_column=flow_column
        )
        record = read_peaks(file, options, choice)
        lp3 = {"skew": skew, "regional_skew": regional_skew, "regional_skew_mse": regional_skew_mse}
        named_test = not re.search(r"\d", low_outliers)
        rule = low_outliers if named_test else record.amount(low_outliers, "--low-outliers")
        curves = _fit(record, distribution, method, {**lp3, "low_outliers": rule})
        fits = [_describe(curve, record, periods, level, design_life) for curve in curves]
    if plot:
        save_figure(probability_plot(record, curves, confidence=level, b=plotting_position), plot)
    if output:
        rows = [{"distribution": f["distribution"], **q} for f in fits for q in f["quantiles"]]
        write_table(pd.DataFrame(rows).assign(unit=record.unit), output)
    if json:
        peaks = _peaks(record, plotting_position)
        show_json(
            {
                "column": record.column,
                "unit": record.unit,
                "fits": fits,
                "confidence": level,
                "peaks": peaks,
                "warnings": warnings,
            }
        )
    else:
        _show(record, fits, level, design_life)


def _year_span(text: str) -> tuple[int, int]:
    span = re.fullmatch(r"(\d{1,4})\s*[-–:]\s*(\d{1,4})", text.strip())
    if span is None or int(span[1]) > int(span[2]):
        raise GeohydroError(f"--years: '{text}' must be a first and a last year, like 1962-2018.")
    return int(span[1]), int(span[2])


def _fit(
    record: "PeakRecord", distribution: str, method: str, lp3: dict[str, Any]
) -> list["FrequencyCurve"]:
    """With `all`, the options of lp3 go to it alone, and its failure spares the other fits."""
    from geohydro._shared.checks import choice
    from geohydro.records import DISTRIBUTIONS, METHODS, fit_frequency

    distribution = choice("--distribution", distribution, (*DISTRIBUTIONS, "all"))
    method = choice("--method", "likelihood" if method in ("ml", "mle") else method, METHODS)
    if (lp3["regional_skew"] is None) != (lp3["regional_skew_mse"] is None):
        raise GeohydroError(
            "--regional-skew and --regional-skew-mse go together. Bulletin 17B's map has 0.302."
        )
    curves = []
    for name in DISTRIBUTIONS if distribution == "all" else [distribution]:
        own = {**lp3, "historic": record.historic} if name in (distribution, "lp3") else {}
        try:
            curves.append(
                fit_frequency(
                    record.peak, name, method=method, record_years=record.record_years, **own
                )
            )
        except GeohydroError as error:
            if not curves:
                raise GeohydroError(f"{record.source}: {error}") from None
            warn("fit_failed", f"{name} was left out. {error}")
    return curves


def _describe(
    curve: "FrequencyCurve",
    record: "PeakRecord",
    periods: list[float],
    confidence: float,
    life_yr: int | None,
) -> dict[str, Any]:
    from geohydro.records import design_life_risk, goodness_of_fit, limits_method, record_skew_mse

    lower, upper = curve.confidence_limits(periods, confidence)
    columns = {"value": curve.quantile(periods), "lower": lower, "upper": upper}
    if life_yr:
        columns["risk"] = design_life_risk(return_period_yr=periods, design_life_yr=life_yr)
    quantiles = [
        {"return_period_yr": int(years) if years % 1 == 0 else years}
        | {name: float(column[row]) for name, column in columns.items()}
        for row, years in enumerate(periods)
    ]
    tests = asdict(goodness_of_fit(curve, record.peak))
    if any(p is not None and p < 0.01 for p in (tests["ks_p"], tests["chi_square_p"])):
        warn("poor_fit", f"{curve.distribution} fits poorly (p below 0.01). Look at --plot.")
    return asdict(curve) | {
        "station_skew_mse": record_skew_mse(curve) if curve.distribution == "lp3" else None,
        "limits": limits_method(curve),
        "goodness_of_fit": tests,
        "quantiles": quantiles,
    }


def _peaks(record: "PeakRecord", b: float) -> list[dict[str, Any]]:
    from geohydro.records import plotting_positions

    positions = plotting_positions(record.peak, b=b, historic=record.historic)
    years = [None] * record.peak.size if record.year is None else record.year
    rows = zip(years, record.peak, positions[: record.peak.size], strict=True)
    return [dict(zip(("water_year", "value", "plotting_position"), r, strict=True)) for r in rows]


def _show(
    record: "PeakRecord", fits: list[dict[str, Any]], confidence: float, life_yr: int | None
) -> None:
    kind = f"peaks in {record.record_years:.1f} years" if record.record_years else "annual peaks"
    span = "" if record.year is None else f", {record.year.min()} to {record.year.max()}"
    column = f", from '{record.column}'" if record.column else ""
    print(f"{record.peak.size} {kind}{span}, in {record.unit or 'the unit of the file'}{column}")
    for fit in fits:
        logs = fit["distribution"] in ("lp3", "lognormal")
        mean, sd = (f"{fit[key]:.4f}" if logs else figure(fit[key], 4) for key in ("mean", "sd"))
        print(
            f"\n{fit['distribution']} by {fit['method']}: {'log10 ' if logs else ''}mean {mean},"
            f" sd {sd}, skew {fit['skew']:.3f} (station {fit['station_skew']:.3f})"
        )
        tests = fit["goodness_of_fit"]
        chi = "too few peaks"
        if tests["chi_square"] is not None:
            chi = f"{tests['chi_square']:.1f} (p {tests['chi_square_p']:.2f})"
        print(
            f"Kolmogorov-Smirnov: {tests['ks_distance']:.3f} (p {tests['ks_p']:.2f});"
            f" chi-square: {chi}"
        )
        print(f"Confidence limits: {fit['limits']}")
        tail = 50 * (1 - confidence)
        headers = ["Years", "Flood", f"{tail:.3g}% limit", f"{100 - tail:.4g}% limit"]
        show_table(
            headers + ([f"Risk in {life_yr} years"] if life_yr else []),
            (
                [f"{row['return_period_yr']:g}"]
                + [figure(row[key]) for key in ("value", "lower", "upper")]
                + ([f"{row['risk']:.1%}"] if life_yr else [])
                for row in fit["quantiles"]
            ),
        )
