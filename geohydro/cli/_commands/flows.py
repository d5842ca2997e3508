"""`geohydro flows`: flow duration, the mass curve and the storage for a demand."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geohydro._report.readings import reading_line
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.text import figure
from geohydro._shared.units import convert, quantity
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
    from geohydro._io.series.long_record import LongRecord
    from geohydro._shared.arrays import Floats
    from geohydro.records import Storage

_PERCENTS = (1, 5, 10, 25, 50, 75, 90, 95, 99)
_MOST_BRIDGED = 0.2


def register(app: typer.Typer) -> None:
    app.command()(flows)


def flows(
    file: Annotated[
        str, typer.Argument(help="A record of flow: CSV, xlsx, or a file of the USGS.")
    ],
    demand: Annotated[
        str | None,
        typer.Option(
            metavar="FLOW",
            help="Size a reservoir for 2m3/s, 70cfs or 60% of the mean flow; or for twelve such"
            " values with commas, January first.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write each step as CSV or xlsx."),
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
    """Give a river's flow duration, firm flow, and the storage for a demand."""
    import numpy as np

    from geohydro import records
    from geohydro._io.series.long_record import read_flow_record
    from geohydro._report.figures.record_figures import flows_plot, save_figure

    flags.check_outputs(file, output, plot, overwrite)
    with flags.listed_warnings() as warnings:
        options = table_options(
            date_order, decimal, encoding, zone=time_zone, flow_column=flow_column
        )
        record = read_flow_record(file, options)
        known, size = np.isfinite(record.values), convert(1.0, record.unit, "m3/s")
        measured_m3s = record.values[known] * size
        inflow_m3s = records.bridge_gaps(record.seconds, record.values * size)
        mean_m3s = float(np.average(inflow_m3s, weights=record.step_s))
        mass_m3 = records.mass_curve(inflow_m3s, step_s=record.step_s)
        firm_m3s = float(records.flow_exceeded(measured_m3s))
        storage = None
        if demand is not None:
            demand_m3s = _demand_m3s(demand, record, mean_m3s)
            storage = records.sequent_peak(
                inflow_m3s=inflow_m3s, demand_m3s=demand_m3s, step_s=record.step_s
            )
        if (years := record.step_s.sum() / (365 * 86400)) < 10:
            warn(
                "short_record",
                f"The record spans {years:.2g} years, so worse droughts than its own are likely.",
            )
    curve = records.flow_duration_curve(measured_m3s)
    percents = [p for p in _PERCENTS if curve[0][0] <= p / 100 <= curve[0][-1]]
    reached = records.flow_exceeded(measured_m3s, share=np.array(percents) / 100) / size
    result: dict[str, Any] = {
        "read": record.reading.as_row(),
        "unit": record.unit,
        "start": record.label(0),
        "end": record.label(-1),
        "count": int(known.sum()),
        "missing": int((~known).sum()),
        "mean_flow": mean_m3s / size,
        "firm_flow": firm_m3s / size,
        "volume_m3": mass_m3[-1],
        "duration": [
            {"exceedance_percent": p, "value": q} for p, q in zip(percents, reached, strict=True)
        ],
        "storage": storage and _describe(storage, record, demand_m3s / size),
        "warnings": warnings,
    }
    if plot:
        save_figure(flows_plot(record, curve, firm_m3s, mass_m3, storage), plot)
    if output:
        _write(output, record, inflow_m3s, mass_m3, storage)
    (show_json if json else _show)(result)


def _demand_m3s(text: str, record: "LongRecord", mean_m3s: float) -> "Floats":
    """The demand in each step."""
    import numpy as np

    if (missing := np.isnan(record.values).mean()) > _MOST_BRIDGED:
        raise GeohydroError(
            f"{record.source} lacks {missing:.0%} of its steps, too many to size a reservoir on."
            " Keep a part of the record that is nearly whole."
        )
    parts = text.split(",")
    if len(parts) != 1 and (len(parts) != 12 or not record.dated or record.step_s[0] > 32 * 86400):
        raise GeohydroError(
            f"--demand: '{text}' must be one flow like 2.5m3/s, or, for a dated record of daily or"
            " monthly flow, twelve with commas."
        )
    values = np.array(
        [
            flags.share(part, "--demand") * mean_m3s
            if part.strip().endswith("%")
            else quantity(part, "m3/s", "--demand")
            for part in parts
        ]
    )
    if np.any(values < 0):
        raise GeohydroError(f"--demand: '{text}' is negative. Give the flow that is drawn.")
    return values[record.times.astype("datetime64[M]").astype(int) % values.size]


def _describe(storage: "Storage", record: "LongRecord", demand: "Floats") -> dict[str, Any]:
    first, last = storage.first_step, storage.last_step
    return {
        "mean_demand": demand @ record.step_s / record.step_s.sum(),
        "storage_m3": storage.storage_m3,
        "first_step": None if first is None else record.label(first),
        "last_step": None if last is None else record.label(last),
        "wraps": first is not None and last is not None and last < first,
    }


def _write(
    path: Path,
    record: "LongRecord",
    inflow_m3s: "Floats",
    mass_m3: "Floats",
    storage: "Storage | None",
) -> None:
    import pandas as pd

    from geohydro._io.tables.table_writer import write_table
    from geohydro._io.tables.time_zones import offset_name

    measured = pd.Series(record.values)
    columns: dict[str, Any] = (
        {"time": record.times} if record.dated else {"time_min": record.seconds / 60}
    )
    if record.zone:
        columns["time_zone"] = offset_name(record.zone.offset_s)
    columns |= {
        "discharge_m3s": inflow_m3s,
        "bridged": measured.isna(),
        "exceedance_percent": 100 * measured.rank(ascending=False) / (measured.count() + 1),
        "cumulative_m3": mass_m3,
    }
    if storage is not None:
        columns["drawdown_m3"] = storage.drawdown_m3
    write_table(pd.DataFrame(columns), path)


def _show(result: dict[str, Any]) -> None:
    unit = result["unit"]

    def volume(m3: float) -> str:
        metric = f"{figure(m3 / 1e6)} million m3" if m3 >= 1e6 else f"{figure(m3)} m3"
        return (
            f"{figure(convert(m3, 'm3', 'acft'))} acre-ft ({metric})" if unit == "cfs" else metric
        )

    print(reading_line(result["read"]))
    print(f"{result['count']:,} flows from {result['start']} to {result['end']}")
    print(f"Mean flow: {figure(result['mean_flow'])} {unit}")
    print(f"Firm flow (95%): {figure(result['firm_flow'])} {unit}")
    print(f"Volume: {volume(result['volume_m3'])}")
    if storage := result["storage"]:
        print(
            f"Storage for {figure(storage['mean_demand'])} {unit}: {volume(storage['storage_m3'])}"
        )
        if storage["first_step"]:
            again = ", as the record repeats" if storage["wraps"] else ""
            print(f"Critical period: {storage['first_step']} to {storage['last_step']}{again}")
    print()
    show_table(
        ["Time reached", f"Flow ({unit})"],
        ([f"{row['exceedance_percent']}%", figure(row["value"])] for row in result["duration"]),
    )
