"""Years of flow or rain, laid on even steps with NaN where the record has no value."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from geohydro._io.series.columns import FLOW_NAMES, RAIN_NAMES, header_names, require_one_gauge
from geohydro._io.series.rain_depths import FORMS, rain_column, rain_depths_mm, without_idle_rows
from geohydro._io.series.reading import Reading, span
from geohydro._io.series.series import flow_values
from geohydro._io.tables.table import NO_OPTIONS, Table, TableOptions, read_table
from geohydro._io.tables.table_times import Times
from geohydro._io.tables.time_axis import DAY_S, TimeAxis, time_axis
from geohydro._io.tables.time_zones import Zone
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.limits import MAX_TABLE_ROWS

Gaps = Literal["missing", "dry", "spread"]


@dataclass(frozen=True, eq=False)
class LongRecord:
    """A value for each step. Calendar months and years count as even steps."""

    source: str
    unit: str
    seconds: Floats  # since 1970 if `dated`, on the clock of the first row
    step_s: Floats
    values: Floats
    dated: bool
    zone: Zone | None
    reading: Reading

    @property
    def times(self) -> Times:
        return self.seconds.astype("int64").astype("datetime64[s]")

    def label(self, step: int) -> str:
        """A step's time, as briefly as the record allows."""
        if not self.dated:
            return f"day {self.seconds[step] / DAY_S:g}"
        days = self.step_s[0] / DAY_S
        shortest: Literal["M", "D", "m"] = "M" if days >= 28 else "D" if days >= 1 else "m"
        return str(np.datetime_as_string(self.times[step], unit=shortest)).replace("T", " ")


def read_flow_record(path: str | Path, options: TableOptions = NO_OPTIONS) -> LongRecord:
    """Read a record of flow, in the file's own unit, and warn of its gaps."""
    table = read_table(path, expected=header_names(options, *FLOW_NAMES), options=options)
    record = flow_record(table)
    if (missing := np.flatnonzero(np.isnan(record.values))).size:
        warn(
            "flow_gap",
            f"{path}: {missing.size:,} of {record.values.size:,} steps have no discharge, the first"
            f" at {record.label(missing[0])}. The duration curve leaves them out; volumes bridge"
            " them with straight lines.",
        )
    return record


def flow_record(table: Table, *, keep_peaks: bool = False) -> LongRecord:
    """The table's flow. Uneven times are resampled; `keep_peaks` then keeps each step's largest."""
    axis, column, flow = flow_values(table)

    def record(starts_s: Floats, step_s: Floats, values: Floats) -> LongRecord:
        times = span(axis, starts_s[0], starts_s[-1] + step_s[-1])
        reading = Reading(
            source=table.source, holds="flow", column=column.heading, unit=column.unit, **times
        )
        unit = column.unit or "m3/s"
        return LongRecord(
            table.source, unit, starts_s, step_s, values, axis.dated, axis.zone, reading
        )

    if np.isfinite(flow).sum() < 2:
        raise GeohydroError(f"{table.source} has fewer than two discharges. A record needs more.")
    edges = _calendar_edges(axis)
    if edges is None and (step_s := _grid_step(axis)):
        edges = _even_edges(axis, step_s)
    if edges is not None:
        values = np.full(edges.size - 1, np.nan)
        values[np.searchsorted(edges, axis.seconds + 1e-3) - 1] = flow
        return record(edges[:-1], np.diff(edges), values)
    seconds, flow = axis.seconds[np.isfinite(flow)], flow[np.isfinite(flow)]
    steps = np.diff(seconds)
    step_s = float(np.quantile(steps, 0.25, method="lower"))
    grid = _even_edges(axis, step_s)[:-1]
    values = np.interp(grid, seconds, flow)
    spans = steps[np.clip(np.searchsorted(seconds, grid) - 1, 0, steps.size - 1)]
    values[spans > max(10 * step_s, DAY_S)] = np.nan
    if keep_peaks:
        np.fmax.at(values, np.searchsorted(grid, seconds, side="right") - 1, flow)
    warn(
        "uneven_steps",
        f"{table.source} has uneven steps. Its flow was interpolated every {step_s / 60:g} min.",
        "note",
    )
    return record(grid, np.full(grid.size, step_s), values)


def read_rain_record(
    path: str | Path, options: TableOptions = NO_OPTIONS, gaps: Gaps = "missing"
) -> LongRecord:
    """Read a dated record of rain as depths in mm. An empty cell is a missing value.

    Steps without a row are `missing`, `dry`, or share the rain of the next row (`spread`).
    """
    table = read_table(path, expected=header_names(options, *RAIN_NAMES), options=options)
    require_one_gauge(table)
    column = rain_column(table)
    axis = without_idle_rows(time_axis(column.table, any_order=column.in_any_order), column)
    table = axis.table
    if not axis.dated or len(table) < 2:
        raise GeohydroError(f"{path} is no dated record. Give years of rain, with a time column.")
    steps = np.diff(axis.seconds)
    step_s = _grid_step(axis)
    if step_s is None and gaps != "missing":
        common_s = float(np.gcd.reduce(steps.astype(int)))
        step_s = common_s if gaps == "dry" else max(60.0, common_s)
    if step_s is None:
        raise GeohydroError(
            f"{path} has uneven steps. If each row gives the rain since the row before, add"
            " --gaps spread; if the file lists wet steps only, --gaps dry."
        )
    grid = _even_edges(axis, step_s)[:-1]
    spans = np.append(step_s, steps) if gaps == "spread" else np.full(len(table), step_s)
    depths, form = rain_depths_mm(axis, column, spans, blanks=True)
    if gaps == "missing" and form == "total":
        depths[1:][steps > step_s] = np.nan  # what fell in a gap is no burst of one step
    if gaps == "spread":
        total = np.interp(grid, axis.seconds, np.nancumsum(depths))
        values = np.maximum(np.diff(total, prepend=0.0), 0.0)
        values[np.isnan(depths)[np.searchsorted(axis.seconds, grid)]] = np.nan
    else:
        values = np.full(grid.size, np.nan if gaps == "missing" else 0.0)
        values[np.searchsorted(grid, axis.seconds)] = depths
    if gaps == "missing" and len(table) < grid.size:
        cause = (
            f"{path} has no row for {grid.size - len(table):,} of its {grid.size:,} steps, the"
            f" first before row {axis.table.row_numbers[np.argmax(steps > step_s) + 1]}."
        )
        fix = "If the file lists wet steps only, add --gaps dry."
        if len(table) < 0.5 * grid.size:
            raise GeohydroError(
                f"{cause} {fix} If a row holds all rain since the last, --gaps spread."
            )
        warn("rain_gap", f"{cause} They count as missing. {fix}")
    elif blanks := int(np.isnan(depths).sum()):
        first = axis.table.row_numbers[np.argmax(np.isnan(depths))]
        warn("rain_gap", f"{path}: rows without a value for rain: {blanks:,}, first row {first}.")
    # A time of day ends its step, so midnight on New Year belongs to the old year.
    starts = grid - step_s if step_s < DAY_S else grid
    reading = Reading(
        source=str(path),
        holds=FORMS[form],
        column=column.heading,
        unit=column.unit,
        rain_mm=float(np.nansum(values)),
        **span(axis, starts[0], starts[-1] + step_s),
    )
    steps = np.full(grid.size, step_s)
    return LongRecord(str(path), "mm", starts, steps, values, True, axis.zone, reading)


def _grid_step(axis: TimeAxis) -> float | None:
    """The shortest step, if it is a usual one and all others are multiples of it."""
    steps = np.diff(axis.seconds)
    counts = steps / steps.min()
    usual = np.isclose(counts, 1).mean() >= 0.2
    return float(steps.min()) if usual and np.abs(counts - np.rint(counts)).max() < 1e-6 else None


def _even_edges(axis: TimeAxis, step_s: float) -> Floats:
    count = int(np.ptp(axis.seconds) / step_s + 1e-6) + 1
    if count > 4 * MAX_TABLE_ROWS:
        raise GeohydroError(
            f"{axis.table.source} spans {count:,} steps of {step_s:g} s, and the limit is"
            f" {4 * MAX_TABLE_ROWS:,}. Check its first and last times."
        )
    return axis.seconds[0] + step_s * np.arange(count + 1)


def _calendar_edges(axis: TimeAxis) -> Floats | None:
    """The starts of the months or years, if the record has a value for each."""
    shortest_d = np.diff(axis.seconds).min() / DAY_S
    months = axis.seconds.astype("int64").astype("datetime64[s]").astype("datetime64[M]")
    stride = 1 if 28 <= shortest_d <= 31 else 12 if 365 <= shortest_d <= 366 else 0
    if not axis.dated or not stride or np.any(np.diff(months).astype(int) == 0):
        return None
    step = np.timedelta64(stride, "M")
    edges = np.arange(months[0], months[-1] + step + np.timedelta64(1, "M"), step)
    return np.asarray(edges.astype("datetime64[s]").astype("int64"), dtype=float)
