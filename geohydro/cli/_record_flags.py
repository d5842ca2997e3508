"""The flags that the commands on gauge records share, and their checks."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from geohydro._shared.errors import GeohydroError, collect_warnings, warn
from geohydro._shared.sources import split_source
from geohydro._shared.units import RETURN_PERIODS_YR, split_quantity

USUAL_PERIODS = ",".join(map(str, RETURN_PERIODS_YR))

MethodFlag = Annotated[str, typer.Option(metavar="NAME", help="moments or likelihood.")]
PeriodsFlag = Annotated[str, typer.Option(metavar="YEARS", help="Return periods, with commas.")]
YearStartFlag = Annotated[
    int, typer.Option(metavar="MONTH", min=1, max=12, help="The month in which a year begins.")
]
CoverageFlag = Annotated[
    str,
    typer.Option(metavar="PERCENT", help="Leave out years with values for less of their length."),
]
PlotFlag = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw a figure: .png, .svg or .pdf.")
]


def return_periods_yr(text: str) -> list[float]:
    """`2,10,100` or `2yr,10yr` as rising numbers."""
    periods = [split_quantity(part) or (0.0, "") for part in text.split(",")]
    if any(not 1 < years <= 1e6 or unit not in ("", "y", "yr") for years, unit in periods):
        raise GeohydroError(f"--return-periods: '{text}' must be years above 1, like 2,10,100.")
    return sorted({years for years, _ in periods})


def share(text: str, flag: str) -> float:
    """`90%` as 0.9."""
    value, unit = split_quantity(text) or (0.0, "")
    if unit != "%" or not 0 < value <= 100:
        raise GeohydroError(f"{flag}: '{text}' must be a percentage up to 100, like 90%.")
    return value / 100


@contextmanager
def listed_warnings() -> Iterator[list[dict[str, str]]]:
    """A list that holds the block's warnings once it ends, for `--json`. They are shown too."""
    listed: list[dict[str, str]] = []
    with collect_warnings() as warnings:
        yield listed
    for warning in warnings:
        listed.append(
            {"code": warning.code, "message": warning.message, "severity": warning.severity}
        )
        warn(warning.code, warning.message, warning.severity)


def check_outputs(source: str, table: Path | None, plot: Path | None, overwrite: bool) -> None:
    """Refuse outputs that cannot be written, before the record is read."""
    from geohydro._report.figures.record_figures import check_figure_output
    from geohydro._shared.atomic import check_output

    inputs = [split_source(source)[0]]
    if table is not None:
        if table.suffix.lower() not in (".csv", ".xlsx"):
            raise GeohydroError(f"--output {table}: end the name in .csv or .xlsx.")
        check_output(table, overwrite=overwrite, inputs=inputs)
    if plot is not None:
        check_figure_output(plot, overwrite=overwrite, inputs=inputs)
