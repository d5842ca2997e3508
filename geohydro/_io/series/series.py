"""Tables of measured rain and flow."""

import datetime
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geohydro._io.tables.table import NO_OPTIONS, Table, TableOptions, column_name, read_table
from geohydro._io.tables.table_header import split_unit
from geohydro._io.tables.time_axis import TIME_NAMES, TimeAxis, time_axis, usual_step
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.units import UNITS, convert
from geohydro.rainfall import IMPLAUSIBLE, Hyetograph, check_not_a_total, is_implausible

_DEPTH = ("rain", "rainfall", "precipitation", "precip", "prcp", "depth", "p")
_TOTAL = ("cumulative", "cum", "accumulated", "running")
RAIN_NAMES = (*_DEPTH, *_TOTAL, "intensity")
FLOW_NAMES = ("discharge", "flow", "streamflow", "q", "observed", "inflow")
GAUGE_NAMES = ("gauge", "gage", "station", "site", "site_no")
_USGS_DISCHARGE = re.compile(r"(?:.*_)?00060(?:_00003|_mean)?")  # cubic feet per second


@dataclass(frozen=True, eq=False)
class RainSeries:
    """Measured rain. `start` is the clock time of its time 0; None if the table has no dates."""

    hyetograph: Hyetograph
    start: datetime.datetime | None


@dataclass(frozen=True, eq=False)
class FlowSeries:
    """Measured flow at any times. `start` is the clock time of time 0, as in `RainSeries`."""

    source: str
    time_s: Floats
    discharge_m3s: Floats
    start: datetime.datetime | None

    def time_since_s(self, start: datetime.datetime | None) -> Floats:
        """The times on the clock of a storm that begins at `start`. Undated flow begins with it."""
        if self.start is None:
            return self.time_s
        if start is None:
            raise GeohydroError(
                f"{self.source} has dates, but the rain has none. Give both tables a time column"
                " of dates, or both a time_min column."
            )
        return self.time_s + (self.start - start).total_seconds()


def read_rain(path: str | Path, options: TableOptions = NO_OPTIONS) -> RainSeries:
    """Read one gauge's rain as depth, intensity or running total. A time ends its interval."""
    table = read_table(path, expected=(*TIME_NAMES, *RAIN_NAMES), options=options)
    require_one_gauge(table)
    axis, column = time_axis(table), rain_column(table)
    return _on_one_clock(axis, {column: _storm(axis, column)})[column]


def read_gauge_rain(path: str | Path, options: TableOptions = NO_OPTIONS) -> dict[str, RainSeries]:
    """Read several gauges: a column for each, like `north_mm`, or rows named in a `gauge` column.

    All series share one time 0. The keys are normalised: look a name up with `column_name`.
    """
    table = read_table(path, expected=(*TIME_NAMES, *RAIN_NAMES, *GAUGE_NAMES), options=options)
    storms = {}
    if gauge := table.find(*GAUGE_NAMES):
        column = rain_column(table)
        names = np.array([column_name(name) for name in table.text(gauge)])
        for name in dict.fromkeys(names.tolist()):
            axis = time_axis(table.select(names == name))
            storms[name] = _storm(axis, column)
        return _on_one_clock(axis, storms)
    axis, columns = time_axis(table), _rain_columns(table)
    for column in table.columns:
        if column not in columns and not column.startswith((axis.column, *TIME_NAMES)):
            warn(
                "column_skipped", f"{path}: {column} is no gauge, as its name has no unit like mm."
            )
    for column in columns:
        words = split_unit(column)[0].split("_")
        name = "_".join([word for word in words if word not in RAIN_NAMES or word == "p"] or words)
        if name in storms:
            raise GeohydroError(f"{path} has two columns for the gauge {name}. Delete one.")
        storms[name] = _storm(axis, column)
    return _on_one_clock(axis, storms)


def read_flow(path: str | Path, options: TableOptions = NO_OPTIONS) -> FlowSeries:
    """Read observed discharge at any times. Rows without a value are left out, with a warning."""
    table = read_table(path, expected=(*TIME_NAMES, *FLOW_NAMES), options=options)
    require_one_gauge(table)
    axis = time_axis(table)
    flow, unit = flow_values(axis.table)
    known = np.isfinite(flow)
    if known.sum() < 2:
        raise GeohydroError(f"{path} has fewer than two discharges. A hydrograph needs more.")
    if not known.all():
        rows = axis.table.row_numbers[~known]
        warn("flow_gap", f"{path}: rows without a discharge: {rows.size}, first row {rows[0]}.")
    zero = axis.seconds[0] if axis.dated else 0.0
    discharge_m3s = flow[known] * convert(1.0, unit, "m3/s")
    return FlowSeries(str(path), axis.seconds[known] - zero, discharge_m3s, axis.clock_time(zero))


def require_one_gauge(table: Table) -> None:
    if column := table.find(*GAUGE_NAMES):
        gauges = list(dict.fromkeys(filter(None, table.text(column, blanks=True))))
        if len(gauges) > 1:
            raise several_gauges(table.source, gauges)


def several_gauges(source: str, gauges: list[str]) -> GeohydroError:
    return GeohydroError(
        f"{source} holds several gauges, such as {gauges[0]} and {gauges[1]}, where one is needed."
        " Keep the rows of one."
    )


def flow_values(table: Table) -> tuple[Floats, str]:
    """The discharges, NaN where there is none, and the unit that the table has them in."""
    if usgs := [column for column in table.columns if _USGS_DISCHARGE.fullmatch(column)]:
        column, unit = _only(table, usgs, "discharge"), "cfs"
        # In place of a value the USGS writes the reason for having none, such as Ice or Eqp.
        valued = np.array([any(map(str.isdigit, t)) for t in table.text(column, blanks=True)])
        flow = np.full(len(table), np.nan)
        flow[valued] = table.select(valued).numbers(column)
    else:
        with_unit = [c for c in table.columns if split_unit(c)[1] in UNITS["discharge"]]
        named = table.find_quantity(*FLOW_NAMES, unit="m3/s")
        if named is None and not with_unit:
            raise table.missing("discharge_m3s or discharge_cfs")
        column = (
            named
            if named and (named in with_unit or not with_unit)
            else _only(table, with_unit, "discharge")
        )
        unit = str(split_unit(column)[1]) if with_unit else "m3/s"
        flow = table.quantity(column, unit=unit, blanks=True)
    table.refuse(flow < 0, column, "is negative. Correct it, or leave it empty if it is unknown")
    return flow, unit


def rain_column(table: Table) -> str:
    """The column of a single gauge's rain. Beside a running total or intensity, the depth wins."""
    columns = _rain_columns(table)
    plain = [column for column in columns if split_unit(column)[0] in _DEPTH]
    named = [column for column in columns if set(column.split("_")) & set(RAIN_NAMES)]
    likely = plain or named or columns
    best = min(map(rain_form, likely), key=("depth", "total", "intensity").index)
    return _only(table, [column for column in likely if rain_form(column) == best], "rain")


def rain_depths_mm(axis: TimeAxis, column: str, step_s: Floats, *, blanks: bool = False) -> Floats:
    """The depth in the interval of length `step_s` that ends at each row."""
    table, form = axis.table, rain_form(column)
    values = table.quantity(column, unit="mm/h" if form == "intensity" else "mm", blanks=blanks)
    table.refuse(values < 0, column, "is negative. Correct it")
    if form == "depth" and "total" in column and np.all(np.diff(values) >= 0) and values.size > 2:
        raise GeohydroError(
            f"{table.source}: {table.headings[column]} could be a running total or each step's"
            " depth. Name it like cumulative_mm or like rain_mm."
        )
    if form == "total":
        depths = _gains_mm(axis, column, values)
    else:
        depths = values * step_s / 3600 if form == "intensity" else values
        check_not_a_total(f"{table.source}: {column}", values, "name it like cumulative_mm")
    if (absurd := np.flatnonzero(is_implausible(depths, step_s))).size:
        warn("rain_implausible", str(table.error(int(absurd[0]), column, IMPLAUSIBLE)))
    return depths


def _gains_mm(axis: TimeAxis, column: str, values: Floats) -> Floats:
    table = axis.table
    falls = values < np.fmax.accumulate(values)
    table.refuse(falls, column, "is less than the running total before it. Correct it")
    depths = np.diff(values, prepend=0.0 if axis.dated or axis.seconds[0] > 0 else values[0])
    if depths.size > 1 and depths[0] > np.nanmax(depths[1:]):
        cause = (
            "could be rain, or what the gauge showed before it. If it is rain, put a row with 0"
            " before it; if not, subtract it from the column"
        )
        raise table.error(0, column, cause)
    return depths


def _rain_columns(table: Table) -> list[str]:
    columns = [
        column
        for column in table.columns
        if re.match("mm|cm|in", split_unit(column)[1] or "") and not column.startswith(TIME_NAMES)
    ]
    if columns:
        return columns
    if bare := table.find_quantity(*RAIN_NAMES, unit="mm"):
        return [bare]
    raise table.missing("rain_mm, rain_in, intensity_mm_h or cumulative_mm")


def _only(table: Table, columns: list[str], what: str) -> str:
    if len(columns) > 1:
        listed = ", ".join(table.headings[column] for column in columns)
        raise GeohydroError(f"{table.source} has several columns of {what}: {listed}. Keep one.")
    return columns[0]


def rain_form(column: str) -> str:
    """`depth`, `intensity` or `total`."""
    stem, unit = split_unit(column)
    if unit in UNITS["speed"] or stem == "intensity":
        return "intensity"
    return "total" if re.search(r"(^|_)(cum|accum|running)", stem) else "depth"


def _storm(axis: TimeAxis, column: str) -> tuple[Floats, Floats]:
    """The edges of the intervals on the table's own clock, and the running total at each."""
    table, ends = axis.table, axis.seconds
    usual = usual_step(ends)
    if ends.size == 1 and (axis.dated or ends[0] == 0):
        cause = "is the only time, so the rain has no duration. Put a row with 0 at its start"
        raise table.error(0, axis.column, cause)
    if axis.dated or ends[0] == 0:
        first_s = usual or ends[1] - ends[0]
    else:
        first_s = min(usual or ends[0], ends[0])
    edges = np.append(ends[0] - first_s, ends)
    steps = np.diff(edges)
    depths = rain_depths_mm(axis, column, steps)
    if usual and (long := np.flatnonzero(steps > 1.01 * usual)).size:
        warn(
            "rain_gap",
            f"{table.source}, row {table.row_numbers[long[0]]}: {steps[long[0]] / 60:g} min pass"
            f" where the usual step is {usual / 60:g} min (such steps: {long.size}). The row's rain"
            " is spread over all that time; if rows are missing or were dry, add them.",
        )
    total = np.append(0.0, np.cumsum(depths))
    if edges[0] >= 0 or axis.dated:
        return edges, total
    if depths[0] == 0:
        return edges[1:], total[1:]
    warn(
        "rain_at_time_zero",
        f"{table.source}, row {table.row_numbers[0]} has rain at time 0, but a time marks the end"
        f" of its interval. All times were moved {first_s / 60:g} min later.",
    )
    return edges + first_s, total


def _on_one_clock(
    axis: TimeAxis, storms: dict[str, tuple[Floats, Floats]]
) -> dict[str, RainSeries]:
    zero = min(edges[0] for edges, _ in storms.values()) if axis.dated else 0.0
    series = {}
    for name, (edges, total) in storms.items():
        if edges[0] > zero:
            edges, total = np.append(zero, edges), np.append(0.0, total)
        series[name] = RainSeries(Hyetograph(edges - zero, total), axis.clock_time(zero))
    return series
