"""From a table's column of rain, in whatever form, to the depth in each row's step."""

import re
from typing import Literal

import numpy as np

from geohydro._io.series.columns import RAIN, Column, candidates, only
from geohydro._io.tables.table import Table
from geohydro._io.tables.table_header import split_unit
from geohydro._io.tables.time_axis import DAY_S, TimeAxis, usual_step
from geohydro._shared.arrays import Bools, Floats
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.text import figure
from geohydro._shared.units import UNITS
from geohydro.rainfall import (
    IMPLAUSIBLE,
    check_not_a_total,
    counts_tips,
    daily_restarts,
    depths_from_totals,
    first_implausible,
    is_daily_total,
)

Form = Literal["depth", "total", "intensity"]
FORMS: dict[Form, str] = {
    "depth": "rain in each step",
    "total": "rain as a running total",
    "intensity": "rain as an intensity",
}
_SAY_WHICH = "Say which with --rain-form total or --rain-form depth"


def rain_column(table: Table) -> Column:
    """The column of a single gauge's rain. Beside a running total or intensity, the depth wins."""
    columns = candidates(table, RAIN, table.options.rain_column)
    best = min(map(_named_form, columns), key=list(FORMS).index)
    return only([column for column in columns if _named_form(column) == best])


def without_idle_rows(axis: TimeAxis, column: Column) -> TimeAxis:
    """A logger of tips also has rows for its other events, and those hold no count."""
    blank = axis.table.blank(column.name)
    if blank.any() and not blank.all() and _named_form(column) != "intensity":
        counted = axis.select(np.flatnonzero(~blank))
        if _is_count_of_tips(counted, column.values(counted.table, "mm", blanks=True)):
            return counted
    return axis


def rain_depths_mm(
    axis: TimeAxis, column: Column, step_s: Floats, *, blanks: bool = False
) -> tuple[Floats, Form]:
    """The depth in the interval of length `step_s` that ends at each row, and the column's form."""
    table, form = axis.table, _named_form(column)
    periods_s = _periods_s(table) if form == "depth" else None
    unit = "mm/h" if form == "intensity" else "mm"
    values = column.values(table, unit, blanks=blanks or periods_s is not None)
    table.refuse(values < 0, column.name, "is negative. Correct it")
    if form != "intensity":
        form = table.options.rain_form or _shown_form(axis, column, values)
    if form == "total":
        depths = _gains_mm(axis, column, values)
    else:
        depths = values * step_s / 3600 if form == "intensity" else values
        if table.options.rain_form is None:
            advice = "give --rain-form total. If it is not, --rain-form depth"
            if form == "intensity":
                advice = "give its unit as a depth, and --rain-form total"
            check_not_a_total(f"{table.source}: {column.heading}", values, advice)
    if periods_s is not None:
        depths = _over_own_periods(axis, column, depths, periods_s, step_s)
        if not blanks:
            table.refuse(
                np.isnan(depths), column.name, "gives no value, and no sum covers it. Fill it in"
            )
    if beyond := first_implausible(depths, step_s):
        row, depth_mm, length_s = beyond
        cause = f"makes {figure(depth_mm)} mm in {length_s / 3600:.3g} h, which {IMPLAUSIBLE}"
        warn("rain_implausible", str(table.error(row, column.name, cause)), "serious")
    return depths, form


def _named_form(column: Column) -> Form:
    stem = split_unit(column.name)[0]
    if column.unit in UNITS["speed"] or (stem == "intensity" and column.unit is None):
        return "intensity"
    return "total" if re.search(r"(^|_)(cum|accum|running)", stem) else "depth"


def _shown_form(axis: TimeAxis, column: Column, values: Floats) -> Form:
    """Depth or total, by the column's name and then by how its values behave."""
    source, heading = axis.table.source, column.heading
    within_days = values.size > 1 and np.median(np.diff(axis.seconds)) < DAY_S
    if _named_form(column) == "total" or (within_days and re.search("today|since", column.name)):
        return "total"
    if _is_count_of_tips(axis, values):
        warn(
            "rain_running_total",
            f"{source}: {heading} rises by one bucket at uneven times, so it was read as a running"
            " total of tips. If it is each row's depth, give --rain-form depth.",
            "note",
        )
        return "total"
    if "total" in column.name and values.size > 2 and np.all(np.diff(values) >= 0):
        raise GeohydroError(
            f"{source}: {heading} could be a running total or each step's depth. {_SAY_WHICH}."
        )
    if is_daily_total(values, axis.written_s, _noise(values)):
        raise GeohydroError(
            f"{source}: {heading} rises, holds, and falls at one hour of the day alone, like a"
            f" running total that restarts each day. {_SAY_WHICH}."
        )
    return "depth"


def _is_count_of_tips(axis: TimeAxis, values_mm: Floats) -> bool:
    if not (axis.dated and counts_tips(values_mm)):
        return False
    return usual_step(axis.seconds) is None


def _noise(values_mm: Floats) -> float:
    """Totals that were cut from a model's grid waver in their last digits. No gauge shows that."""
    return min(0.01, 1e-4 * float(np.fmax.reduce(values_mm, initial=0.0)))


def _gains_mm(axis: TimeAxis, column: Column, totals: Floats) -> Floats:
    table = axis.table
    restarts = _restarts(axis, column, totals)
    depths = depths_from_totals(totals, restarts)
    if not axis.dated and axis.seconds[0] == 0:
        depths[0] = 0.0
    if depths.size > 1 and depths[0] > np.nanmax(depths[1:]):
        if restarts.any():  # what fell earlier that day is no part of this record
            depths[0] = 0.0
            return depths
        cause = (
            "could be rain, or what the gauge showed before it. If it is rain, put a row with 0"
            " before it; if not, subtract it from the column"
        )
        raise table.error(0, column.name, cause)
    return depths


def _restarts(axis: TimeAxis, column: Column, totals: Floats) -> Bools:
    """The rows that begin a new day's total. Any other fall is refused as a fault."""
    known, noise = np.flatnonzero(np.isfinite(totals)), _noise(totals)
    values, clock_s = totals[known], axis.written_s[known]
    falls = np.flatnonzero(np.diff(values) < -noise) + 1
    restarts = np.zeros(totals.size, dtype=bool)
    if not falls.size:
        return restarts
    daily = daily_restarts(values, clock_s, noise) if axis.dated else None
    # A new day begins near zero, while a faulty reading returns to the total before it.
    after = values[np.minimum(falls + 1, values.size - 1)]
    renewed = (values[falls] <= values[falls - 1] / 2) & (after < values[falls - 1])
    if daily is None or renewed.mean() < 0.5:
        cause = "is less than the running total before it, and is no daily restart. Correct it"
        raise axis.table.error(int(known[falls[0]]), column.name, cause)
    restarts[known] = daily
    return restarts


def _periods_s(table: Table) -> Floats | None:
    """The time over which each row's rain was collected, where a column gives it."""
    for name in table.columns:
        stem, unit = split_unit(name)
        if unit in UNITS["time"] and re.match("period|accumulation_period", stem):
            return table.quantity(name, unit="s", blanks=True)
    return None


def _over_own_periods(
    axis: TimeAxis, column: Column, depths: Floats, periods_s: Floats, step_s: Floats
) -> Floats:
    """Share each sum over several steps among them, and warn of time that no sum covers."""
    table, depths = axis.table, depths.copy()
    if (short := np.flatnonzero(periods_s < 0.99 * step_s)).size:
        warn(
            "rain_gap",
            f"{table.source}, row {table.row_numbers[short[0]]} holds the rain of"
            f" {periods_s[short[0]] / 3600:g} h, but {step_s[short[0]] / 3600:g} h have passed."
            " The rain of the time between is missing: add its rows.",
            "serious",
        )
    long = np.flatnonzero((periods_s > 1.01 * step_s) & np.isfinite(depths))
    for row in long:
        first = np.searchsorted(axis.seconds, axis.seconds[row] - periods_s[row], side="right")
        if np.nansum(depths[first:row]) > 0:
            raise table.error(
                int(row), column.name, "is a sum over rows that have rain of their own"
            )
        steps = step_s[first : row + 1]
        depths[first : row + 1] = depths[row] * steps / steps.sum()
    if long.size:
        warn(
            "rain_accumulated",
            f"{table.source}: rows that sum several steps: {long.size:,}, first row"
            f" {table.row_numbers[long[0]]}. Their rain is spread evenly, which lowers its peak.",
        )
    return depths
