"""Dates and clock times as spreadsheets spell them."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geohydro._io.tables.table_source import Cell
from geohydro._shared.table_options import CellError, DateOrder, utc_offset_s

Times = NDArray[np.datetime64]
# A time as its cell gives it, with the offset from UTC that the cell states or else NaN.
STAMP = np.dtype([("written", "datetime64[s]"), ("offset_s", "float32")])
NO_STAMP = np.array((np.datetime64("NaT", "s"), np.nan), dtype=STAMP)

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_CLOCK = re.compile(
    r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*([-+a-z].*)?"
)
_PLAIN = re.compile(r"\d{4}-\d\d-\d\d([T ])\d\d:\d\d(:\d\d)?")
_CLOCK_START = re.compile(r"\d{1,2}:\d\d")
_WEEKDAY = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_SERIAL_OF_EPOCH = 25569  # spreadsheets count days from 1899-12-30
_NOT_A_DATE = "is not a date. Write it like 2014-05-22, 2014-05-22 16:40 or 2014-05-22 16:40-05:00"


@lru_cache(maxsize=100_000)
def clock(text: str) -> tuple[float, float] | None:
    """The seconds in `16:40`, `4:40 PM` or `16:40+08:00`, and its offset from UTC or else NaN."""
    match = _CLOCK.fullmatch(" ".join(text.lower().split()))
    if match is None or (match[4] and int(match[1]) > 12):
        return None
    hour, minute, second, half, zone = match.groups()
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    if (offset_s := utc_offset_s(zone) if zone else np.nan) is None:
        return None
    return 3600 * hours + 60 * int(minute) + float((second or "0").replace(",", ".")), offset_s


def parse_times(cells: Sequence[Cell], order: DateOrder | None) -> NDArray[np.void]:
    """The cells as `STAMP`s."""
    stamps = np.full(len(cells), NO_STAMP)
    if (plain := _plain_times(cells)) is not None:
        stamps["written"] = plain
        return stamps
    dates, seconds, offsets_s = [], np.empty(len(cells)), stamps["offset_s"]
    for position, cell in enumerate(cells):
        date, time = _split(cell)
        if time is None or time[0] > 86400:
            raise CellError(position, _NOT_A_DATE)
        dates.append(date)
        seconds[position], offsets_s[position] = time
    found = {date: _days(date) for date in dict.fromkeys(dates)}
    for date, days in found.items():
        if not days:
            raise CellError(dates.index(date), _NOT_A_DATE)
    order = order or _proven_order(found, dates)
    for date, days in found.items():
        if order not in days:
            cause = f"is not a {order} date. Correct it, or check --date-order"
            raise CellError(dates.index(date), cause)
    seconds += 86400.0 * np.array([found[date][order] for date in dates])
    stamps["written"] = np.rint(seconds).astype("int64").astype("datetime64[s]")
    return stamps


def _plain_times(cells: Sequence[Cell]) -> Times | None:
    """All cells at once, if each is like 2014-05-22 16:40. Long records mostly are."""
    form = _PLAIN.fullmatch(str(cells[0])) if cells else None
    if form is None:
        return None
    layout = f"%Y-%m-%d{form[1]}%H:%M{':%S' if form[2] else ''}"
    times = pd.to_datetime(pd.Index(cells, dtype=object), format=layout, errors="coerce")
    return None if times.hasnans else np.asarray(times.to_numpy("datetime64[s]"))


def _split(cell: Cell) -> tuple[str, tuple[float, float] | None]:
    """The date's text, and the clock time that follows it."""
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    if start := _CLOCK_START.search(text):
        return text[: start.start()].rstrip("Tt ,"), clock(text[start.start() :])
    if compact := re.fullmatch(r"(\d{8})[T ]?(\d\d)(\d\d)(\d\d)?(Z?)", text):
        return compact[1], clock(f"{compact[2]}:{compact[3]}:{compact[4] or '00'}{compact[5]}")
    if serial := re.fullmatch(r"([1-6]\d{4})(?:[.,](\d+))?", text):
        return serial[1], (86400 * float(f"0.{serial[2] or 0}"), np.nan)
    return text, (0, np.nan)


def _days(text: str) -> dict[DateOrder, int]:
    """Days since 1970 under each order that gives a real date."""
    both: tuple[DateOrder, ...] = ("day-first", "month-first")
    if re.fullmatch(r"[1-6]\d{4}", text):
        return dict.fromkeys(both, int(text) - _SERIAL_OF_EPOCH)
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", _WEEKDAY.sub("", text.lower()))
    parts = re.findall(r"[0-9]+|[a-z]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text))
    if len(parts) == 2 and (year := re.search(r"\b\d{4}\b", text)):  # a month, like May 2014
        parts = [year[0], parts[parts[0] == year[0]], "1"]
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        candidates = [(first, second, third)] * 2
    elif first.isalpha() or second.isalpha():
        candidates = [(third, first, second) if first.isalpha() else (third, second, first)] * 2
    else:
        candidates = [(third, second, first), (third, first, second)]
    days = {order: _day(*date) for order, date in zip(both, candidates, strict=True)}
    return {order: day for order, day in days.items() if day is not None}


def _day(year: str, month: str, day: str) -> int | None:
    named = [i for i, name in enumerate(_MONTHS, 1) if len(month) > 2 and name.startswith(month)]
    try:
        full_year = int(year)
        if len(year) == 2:  # records lie in the past
            full_year += 2000 if 2000 + full_year <= datetime.date.today().year else 1900
        elif len(year) != 4:
            return None
        date = datetime.date(full_year, named[0] if named else int(month), int(day))
    except ValueError:
        return None
    return date.toordinal() - _EPOCH


def _proven_order(found: dict[str, dict[DateOrder, int]], dates: list[str]) -> DateOrder:
    """The order that a date such as 22/05/2014 proves. Dates with dots are day-first."""
    for days in found.values():
        if len(days) == 1:
            return next(iter(days))
    for date, days in found.items():
        if len(set(days.values())) == 2 and "." not in date:
            raise CellError(
                dates.index(date),
                "could be day-first or month-first. Say which: --date-order day-first or"
                " --date-order month-first",
            )
    return "day-first"
