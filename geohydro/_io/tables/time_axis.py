"""The time column of a rain or flow table: dates, or time since the start."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geohydro._io.tables.table import Table
from geohydro._io.tables.table_header import split_unit
from geohydro._io.tables.table_times import Times, clock
from geohydro._io.tables.time_zones import Zone, zone_offsets_s
from geohydro._shared.arrays import Floats
from geohydro._shared.units import UNITS

TIME_NAMES = ("time", "date", "datetime", "timestamp", "elapsed", "minutes", "hours", "day", "year")
DAY_S = 86400.0
_ELAPSED_STEMS = ("time", "elapsed", "elapsed_time", "t", "")
_NOT_TIMES = re.compile(r"zone|(^|_)(id|step|modified)($|_)")


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """A table's rising times, with the table in the same order.

    `seconds` stay on the clock of the first row, so they run evenly when the clocks change.
    """

    table: Table
    column: str
    seconds: Floats  # since 1970 if `dated`, else since the table's own zero
    written_s: Floats  # the same, as each row's own clock showed them
    dated: bool = False
    whole_days: bool = False  # the rows have dates, but no time of day
    zone: Zone | None = None

    def select(self, rows: NDArray) -> "TimeAxis":
        table = self.table.select(rows)
        return replace(
            self, table=table, seconds=self.seconds[rows], written_s=self.written_s[rows]
        )


def time_axis(table: Table, *, any_order: bool = False) -> TimeAxis:
    """Read the times. A table that runs newest first is turned round.

    Other disorder is a sign of a mistyped time and is refused, unless `any_order` allows it.
    """
    axis = _as_listed(table)
    steps = np.diff(axis.seconds)
    if any_order:
        axis = axis.select(np.argsort(axis.seconds, kind="stable"))
    elif (steps < 0).sum() > (steps > 0).sum():
        axis = axis.select(np.arange(len(table))[::-1])
    table, column, steps = axis.table, axis.column, np.diff(axis.seconds)
    if (steps <= 0).any():
        late = int(np.argmax(steps <= 0))
        other = table.row_numbers[late]
        cause = (
            f"repeats the time of row {other}. Delete or correct one of them"
            if steps[late] == 0
            else f"is earlier than row {other}. Correct it, or sort the rows by time"
        )
        if axis.dated and axis.zone is None and steps[late] > -3600:
            cause += ". If the clocks went back, name the place, like --time-zone Europe/Paris"
        raise table.error(late + 1, column, cause)
    return axis


def usual_step(seconds: Floats) -> float | None:
    """The step of a regular record, in which a longer one is a gap. None if steps are uneven."""
    lengths, counts = np.unique(np.diff(seconds).round(3), return_counts=True)
    regular = counts.size and counts[0] >= max(2, 0.5 * counts.sum())
    return float(lengths[0]) if regular and np.all(lengths % lengths[0] == 0) else None


def _as_listed(table: Table) -> TimeAxis:
    """The times in the order of the rows."""
    elapsed = [
        column
        for column in table.columns
        if (parts := split_unit(column))[1] in UNITS["time"] and parts[0] in _ELAPSED_STEMS
    ]
    named = [
        column
        for column in table.columns
        if re.match("date|time|valid_time|end_(date|time)", column)
        and not (column in elapsed or _NOT_TIMES.search(column))
    ]
    # A time ends its interval, so of `time_start` and `time_end` the second is meant.
    named.sort(key=lambda column: "end" not in column.split("_"))
    of_day = [c for c in named if clock(table.select([0]).text(c, blanks=True)[0])]
    dates = [column for column in named if column not in of_day]
    if dates:
        column = table.find("datetime", "timestamp") or dates[0]
        cells = table.select([0, -1]).text(column)
        if all(re.fullmatch(r"[\d.,]{1,4}\s*[a-z]*", cell) for cell in cells):
            return _undated(table, column, table.quantity(column, unit="s"))
        has_clock = any(":" in cell.removesuffix(" 00:00:00") for cell in cells)
        clocks = of_day[0] if of_day and not has_clock else None
        stamps = table.stamps(column, clock=clocks)
        timed = bool(clocks) or any(re.search(r":|\d{8}[T ]?\d{4}", cell) for cell in cells)
        return _dated(table, [column, *of_day], stamps["written"], stamps["offset_s"], timed)
    if table.find("year") and table.find("month"):
        return _from_parts(table)
    if elapsed:
        seconds = table.quantity(elapsed[0], unit="s")
        table.refuse(seconds < 0, elapsed[0], "is negative. Count time from 0")
        return _undated(table, elapsed[0], seconds)
    if of_day:
        times = [clock(text) for text in table.text(of_day[0])]
        table.refuse([t is None for t in times], of_day[0], "is not a time. Write it like 16:40")
        return _undated(table, of_day[0], np.array([t[0] for t in times if t], dtype=float))
    if table.find("year"):
        return _from_parts(table)
    raise table.missing("time (dates) or time_min")


def _undated(table: Table, column: str, seconds: Floats) -> TimeAxis:
    return TimeAxis(table, column, seconds, seconds)


def _dated(
    table: Table, columns: list[str], written: Times, in_cells_s: Floats, timed: bool
) -> TimeAxis:
    """`columns` hold the times, the dates first. `timed` says that they show a time of day."""
    seconds = written_s = written.astype("int64").astype(float)
    whole_days = not (timed or (written_s % DAY_S).any())
    # In some places the clocks skip midnight, but nowhere do they skip noon.
    placed = written + np.timedelta64(12, "h") if whole_days else written
    zone = None
    if found := zone_offsets_s(table, columns, placed, in_cells_s):
        offsets_s, name = found
        zone = Zone(name, float(offsets_s[written_s.argmin()]))
        # A gauge that is read at one hour of each day keeps even steps through a change of clocks.
        if np.ptp(written_s % DAY_S) or written_s.size != np.unique(written_s).size:
            seconds = written_s - (offsets_s - zone.offset_s)
    return TimeAxis(table, columns[0], seconds, written_s, True, whole_days, zone)


def _from_parts(table: Table) -> TimeAxis:
    """Dates from a column of years, and any of month, day, hour and minute."""
    columns = {part: table.find(part) for part in ("year", "month", "day", "hour", "minute")}
    parts = {part: table.numbers(column) for part, column in columns.items() if column}
    times = pd.to_datetime(pd.DataFrame({"month": 1, "day": 1, **parts}), errors="coerce")
    year = table.require("year")
    table.refuse(times.isna(), year, "with its month and day is not a date")
    no_offsets = np.full(len(table), np.nan)
    return _dated(table, [year], times.to_numpy("datetime64[s]"), no_offsets, "hour" in parts)
