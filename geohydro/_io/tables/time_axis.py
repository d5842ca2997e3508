"""The time column of a rain or flow table: dates, or time since the start."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro._io.tables.table import Table
from geohydro._io.tables.table_header import split_unit
from geohydro._io.tables.table_times import clock
from geohydro._shared.arrays import Floats
from geohydro._shared.units import UNITS

TIME_NAMES = ("time", "date", "datetime", "timestamp", "elapsed", "minutes", "hours", "day", "year")
_ELAPSED_STEMS = ("time", "elapsed", "elapsed_time", "t", "")


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """A table's rising times, with the table in the same order."""

    table: Table
    column: str
    seconds: Floats  # since 1970 if `dated`, else since the table's own zero
    dated: bool

    def clock_time(self, seconds: float) -> datetime.datetime | None:
        if not self.dated:
            return None
        return datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=float(seconds))


def time_axis(table: Table) -> TimeAxis:
    """Read the times. A table that runs newest first is turned round; other disorder is refused."""
    column, seconds, dated = _seconds(table)
    steps = np.diff(seconds)
    if (steps < 0).sum() > (steps > 0).sum():
        table, seconds, steps = (
            table.select(np.arange(len(table))[::-1]),
            seconds[::-1],
            -steps[::-1],
        )
    if (steps <= 0).any():
        late = int(np.argmax(steps <= 0))
        other = table.row_numbers[late]
        cause = (
            f"repeats the time of row {other}. Delete or correct one of them"
            if steps[late] == 0
            else f"is earlier than row {other}. Correct it, or sort the rows by time"
        )
        raise table.error(late + 1, column, cause)
    return TimeAxis(table, column, seconds, dated)


def usual_step(seconds: Floats) -> float | None:
    """The step of a regular record, in which a longer one is a gap. None if steps are uneven."""
    lengths, counts = np.unique(np.diff(seconds).round(3), return_counts=True)
    regular = counts.size and counts[0] >= max(2, 0.5 * counts.sum())
    return float(lengths[0]) if regular and np.all(lengths % lengths[0] == 0) else None


def _seconds(table: Table) -> tuple[str, Floats, bool]:
    """The time column's name, its seconds, and whether they are dates."""
    elapsed = [
        column
        for column in table.columns
        if (parts := split_unit(column))[1] in UNITS["time"] and parts[0] in _ELAPSED_STEMS
    ]
    named = [c for c in table.columns if re.match("date|time", c) and c not in elapsed]
    of_day = [c for c in named if clock(table.select([0]).text(c, blanks=True)[0])]
    dates = [column for column in named if column not in of_day]
    if dates:
        column = table.find("datetime", "timestamp") or dates[0]
        cells = table.select([0, -1]).text(column)
        if all(re.fullmatch(r"[\d.,]{1,4}\s*[a-z]*", cell) for cell in cells):
            return column, table.quantity(column, unit="s"), False
        has_clock = any(":" in cell.removesuffix(" 00:00:00") for cell in cells)
        times = table.times(column, clock=of_day[0] if of_day and not has_clock else None)
        return column, times.astype("int64").astype(float), True
    if table.find("year") and table.find("month"):
        return table.require("year"), _from_parts(table), True
    if elapsed:
        seconds = table.quantity(elapsed[0], unit="s")
        table.refuse(seconds < 0, elapsed[0], "is negative. Count time from 0")
        return elapsed[0], seconds, False
    if of_day:
        clocks = [clock(text) for text in table.text(of_day[0])]
        table.refuse([c is None for c in clocks], of_day[0], "is not a time. Write it like 16:40")
        return of_day[0], np.array([c[0] for c in clocks if c], dtype=float), False
    if table.find("year"):
        return table.require("year"), _from_parts(table), True
    raise table.missing("time (dates) or time_min")


def _from_parts(table: Table) -> Floats:
    """Seconds since 1970 from a column of years, and any of month, day, hour and minute."""
    columns = {part: table.find(part) for part in ("year", "month", "day", "hour", "minute")}
    parts = {part: table.numbers(column) for part, column in columns.items() if column}
    times = pd.to_datetime(pd.DataFrame({"month": 1, "day": 1, **parts}), errors="coerce")
    table.refuse(times.isna(), table.require("year"), "with its month and day is not a date")
    return np.asarray(times.to_numpy("datetime64[s]").astype("int64"), dtype=float)
