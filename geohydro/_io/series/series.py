"""Tables of measured rain and flow."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geohydro._io.series.columns import (
    FLOW,
    FLOW_NAMES,
    GAUGE_NAMES,
    RAIN,
    RAIN_NAMES,
    Column,
    candidates,
    header_names,
    only,
    require_one_gauge,
)
from geohydro._io.series.rain_depths import FORMS, rain_column, rain_depths_mm, without_idle_rows
from geohydro._io.series.reading import Reading, clock_time, span
from geohydro._io.tables.table import NO_OPTIONS, Table, TableOptions, column_name, read_table
from geohydro._io.tables.table_header import split_unit
from geohydro._io.tables.time_axis import DAY_S, TIME_NAMES, TimeAxis, time_axis, usual_step
from geohydro._io.tables.time_zones import ZONE_COLUMNS
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.units import convert
from geohydro.rainfall import Hyetograph

_GAUGE_UNITS = ("mm", "cm", "in")
_AUSTRALIAN_READING_S = 9 * 3600.0


@dataclass(frozen=True, eq=False)
class RainSeries:
    """Measured rain. `start` is its time 0: in UTC if it has a zone, and None without dates."""

    hyetograph: Hyetograph
    start: datetime.datetime | None
    reading: Reading


@dataclass(frozen=True, eq=False)
class FlowSeries:
    """Measured flow at any times. `start` is the clock time of time 0, as in `RainSeries`."""

    time_s: Floats
    discharge_m3s: Floats
    start: datetime.datetime | None
    reading: Reading

    def time_since_s(self, start: datetime.datetime | None) -> Floats:
        """The times on the clock of a storm that begins at `start`. Undated flow begins with it."""
        if self.start is None:
            return self.time_s
        if start is None:
            raise GeohydroError(
                f"{self.reading.source} has dates, but the rain has none. Give both tables a time"
                " column of dates, or both a time_min column."
            )
        return self.time_s + (self.start - start).total_seconds()


class _Storm(NamedTuple):
    edges_s: Floats  # of its intervals: since 1970 if dated, and in UTC if the zone is known
    total_mm: Floats  # at each edge
    reading: Reading


def read_rain(path: str | Path, options: TableOptions = NO_OPTIONS) -> RainSeries:
    """Read one gauge's rain as depth, intensity or running total. A time ends its interval."""
    table = read_table(path, expected=header_names(options, *RAIN_NAMES), options=options)
    require_one_gauge(table)
    column = rain_column(table)
    axis = time_axis(column.table, any_order=column.in_any_order)
    return _on_one_clock({"": _storm(axis, column)}, axis.dated)[""]


def read_gauge_rain(path: str | Path, options: TableOptions = NO_OPTIONS) -> dict[str, RainSeries]:
    """Read several gauges: a column for each, like `north_mm`, or rows named in a `gauge` column.

    All series share one time 0. The keys are normalised: look a name up with `column_name`.
    """
    expected = header_names(options, *RAIN_NAMES, *GAUGE_NAMES)
    table = read_table(path, expected=expected, options=options)
    storms = {}
    if gauge := table.find(*GAUGE_NAMES):
        column = rain_column(table)
        names = np.array([column_name(name) for name in column.table.text(gauge)])
        for name in dict.fromkeys(names.tolist()):
            axis = time_axis(column.table.select(names == name), any_order=column.in_any_order)
            storms[name] = _storm(axis, column)
        if len({storm.reading.zone is None for storm in storms.values()}) > 1:
            raise GeohydroError(f"{path} gives a zone for some gauges only. Add --time-zone.")
        return _on_one_clock(storms, axis.dated)
    axis = time_axis(table)
    for column in _gauge_columns(axis):
        words = split_unit(column.name)[0].split("_")
        name = "_".join([word for word in words if word not in RAIN_NAMES or word == "p"] or words)
        if name in storms:
            raise GeohydroError(f"{path} has two columns for the gauge {name}. Delete one.")
        storms[name] = _storm(axis, column)
    return _on_one_clock(storms, axis.dated)


def read_flow(path: str | Path, options: TableOptions = NO_OPTIONS) -> FlowSeries:
    """Read observed discharge at any times. Rows without a value are left out, with a warning."""
    table = read_table(path, expected=header_names(options, *FLOW_NAMES), options=options)
    axis, column, flow = flow_values(table)
    known = np.isfinite(flow)
    if known.sum() < 2:
        raise GeohydroError(f"{path} has fewer than two discharges. A hydrograph needs more.")
    if not known.all():
        rows = axis.table.row_numbers[~known]
        warn("flow_gap", f"{path}: rows without a discharge: {rows.size}, first row {rows[0]}.")
    # A date's flow is the mean of that day, which stands best at its noon.
    half_s = axis.whole_days * DAY_S / 2
    seconds = axis.seconds + half_s
    discharge_m3s = flow[known] * convert(1.0, column.unit or "m3/s", "m3/s")
    volume_m3 = np.trapezoid(discharge_m3s, seconds[known]) + half_s * discharge_m3s[[0, -1]].sum()
    reading = Reading(
        source=str(path),
        holds="daily mean flow" if axis.whole_days else "flow",
        column=column.heading,
        unit=column.unit,
        volume_m3=float(volume_m3),
        **span(axis, seconds[0] - half_s, seconds[-1] + half_s),
    )
    if not axis.dated:
        return FlowSeries(seconds[known], discharge_m3s, None, reading)
    start = clock_time(seconds[0] - _utc_offset_s(axis))
    return FlowSeries(seconds[known] - seconds[0], discharge_m3s, start, reading)


def flow_values(table: Table) -> tuple[TimeAxis, Column, Floats]:
    """One gauge's times, and its discharges in the column's unit or else in m³/s; NaN for none."""
    require_one_gauge(table)
    column = only(candidates(table, FLOW, table.options.flow_column))
    axis = time_axis(column.table, any_order=column.in_any_order)
    flow = column.values(axis.table, column.unit or "m3/s", blanks=True)
    cause = "is negative. Correct it, or leave it empty if it is unknown"
    axis.table.refuse(flow < 0, column.name, cause)
    return axis, column, flow


def _gauge_columns(axis: TimeAxis) -> list[Column]:
    """Each column in a unit of rain. Its name means a gauge only if a point has that name too."""
    table, columns = axis.table, []
    for name in table.columns:
        unit = split_unit(name)[1] or ""
        if name.startswith((axis.column, *TIME_NAMES, *ZONE_COLUMNS)):
            continue
        if unit.partition("/")[0] in _GAUGE_UNITS:
            columns.append(Column(table, name, unit, RAIN))
        else:
            cause = "is no gauge, as its name has no unit like mm"
            warn("column_skipped", f"{table.source}: {name} {cause}.")
    return columns or [rain_column(table)]


def _utc_offset_s(axis: TimeAxis) -> float:
    if axis.zone is None or axis.zone.offset_s == 0:
        return 0.0
    message = f"{axis.table.source}: times in {axis.zone.name} were changed to UTC."
    warn("time_zone", message, "note")
    return axis.zone.offset_s


def _interval_ends_s(axis: TimeAxis) -> Floats:
    """A time ends its interval, and a date means that whole day."""
    table, seconds = axis.table, axis.seconds
    if axis.whole_days:
        # Australia's gauges are read at 9 am, and the rain is entered under that morning's date.
        australian = table.find("bureau_of_meteorology_station_number")
        return seconds + (_AUSTRALIAN_READING_S if australian else DAY_S)
    if axis.dated and seconds.size > 1 and not (axis.written_s % DAY_S).any():
        warn(
            "rain_at_midnight",
            f"{table.source}: every time is 00:00, so each row was read as the rain of the day"
            " before. If a row is the rain of its own date, give the dates without a time.",
        )
    return seconds


def _storm(axis: TimeAxis, column: Column) -> _Storm:
    axis = without_idle_rows(axis, column)
    table, ends = axis.table, _interval_ends_s(axis)
    usual = usual_step(ends) or (DAY_S if axis.whole_days else None)
    if ends.size == 1 and not usual and (axis.dated or ends[0] == 0):
        cause = "is the only time, so the rain has no duration. Put a row with 0 at its start"
        raise table.error(0, axis.column, cause)
    if axis.dated or ends[0] == 0:
        first_s = usual or ends[1] - ends[0]
    else:
        first_s = min(usual or ends[0], ends[0])
    edges = np.append(ends[0] - first_s, ends)
    steps = np.diff(edges)
    depths, form = rain_depths_mm(axis, column, steps)
    if usual and (long := np.flatnonzero(steps > 1.01 * usual)).size:
        warn(
            "rain_gap",
            f"{table.source}, row {table.row_numbers[long[0]]}: {steps[long[0]] / 60:g} min pass"
            f" where the usual step is {usual / 60:g} min (such steps: {long.size}). The row's rain"
            " is spread over all that time; if rows are missing or were dry, add them.",
        )
    total = np.append(0.0, np.cumsum(depths))
    if edges[0] < 0 and not axis.dated:
        if depths[0] == 0:
            edges, total = edges[1:], total[1:]
        else:
            edges = edges + first_s
            warn(
                "rain_at_time_zero",
                f"{table.source}, row {table.row_numbers[0]} has rain at time 0, but a time marks"
                f" the end of its interval. All times were moved {first_s / 60:g} min later.",
            )
    reading = Reading(
        source=table.source,
        holds=FORMS[form],
        column=column.heading,
        unit=column.unit,
        rain_mm=float(total[-1]),
        **span(axis, edges[0], edges[-1]),
    )
    return _Storm(edges - _utc_offset_s(axis), total, reading)


def _on_one_clock(storms: dict[str, _Storm], dated: bool) -> dict[str, RainSeries]:
    zero = min(storm.edges_s[0] for storm in storms.values()) if dated else 0.0
    series = {}
    for name, (edges, total, reading) in storms.items():
        if edges[0] > zero:
            edges, total = np.append(zero, edges), np.append(0.0, total)
        start = clock_time(zero) if dated else None
        series[name] = RainSeries(Hyetograph(edges - zero, total), start, reading)
    return series
