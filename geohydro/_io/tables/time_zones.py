"""The zone of a table's times, from wherever the table states it or else from `--time-zone`."""

import datetime
import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from geohydro._io.tables.table import Table
from geohydro._io.tables.table_times import Times
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import about
from geohydro._shared.table_options import time_zone, utc_offset_s

ZONE_COLUMNS = ("tz_cd", "time_zone", "tz", "utc_offset")
# These names have other meanings in Asia, but not in a USGS file or beside their summer time.
_NORTH_AMERICAN_HOURS = {"AST": -4, "CST": -6, "PST": -8}
# `GMT_05_00` has lost its sign. It is taken as one word, so that it does not pass for GMT.
_ZONE_WORD = re.compile(r"(?i)(?:utc|gmt)[-+−_.\s]*\d+(?:[:.]\d+)?|[-+−]\d\d:\d\d|[a-z]+")


class Zone(NamedTuple):
    """The zone in words, and the seconds by which the first row's clock is ahead of UTC."""

    name: str
    offset_s: float


def offset_name(offset_s: float) -> str:
    """`UTC` or `UTC-05:00`."""
    return str(datetime.timezone(datetime.timedelta(seconds=float(offset_s))))


def zone_offsets_s(
    table: Table, columns: list[str], written: Times, in_cells_s: Floats
) -> tuple[Floats, str] | None:
    """Each row's offset from UTC and the zone's name, or None if the times have no zone.

    A cell's own offset comes first, then a column of zones, the heading, the lines above the
    table, and last `--time-zone`. `columns` hold the times, the dates first.
    """
    offsets, unknown = in_cells_s, columns[0]
    if labels := table.find(*ZONE_COLUMNS):
        offsets, unknown = np.where(np.isnan(offsets), _labelled_s(table, labels), offsets), labels
    if (stated := _stated_above_s(table, columns)) is not None:
        offsets = np.where(np.isnan(offsets), stated, offsets)
    bare = np.isnan(offsets)
    if not bare.any():
        return offsets, " and ".join(map(offset_name, pd.unique(offsets)))
    if table.options.time_zone is None:
        if not bare.all():
            cause = "has no known zone, as other rows have. Write one like -05:00, or give"
            table.refuse(bare, unknown, f"{cause} --time-zone")
        return None
    with about("--time-zone"):
        zone = time_zone(table.options.time_zone)
    offsets = np.where(bare, _local_offsets_s(written, zone), offsets)
    cause = (
        f"did not happen in {zone}, where the clocks went forward. If the logger keeps standard"
        " time all year, give its offset instead, like --time-zone UTC-05:00"
    )
    table.refuse(np.isnan(offsets), columns[0], cause)
    return offsets, f"{zone} (--time-zone)"


def _labelled_s(table: Table, column: str) -> Floats:
    codes, labels = pd.factorize(np.array(table.text(column, blanks=True), dtype=object))
    names = [label.upper() for label in labels]

    def offset_s(name: str) -> float | None:
        if name in _NORTH_AMERICAN_HOURS and (column == "tz_cd" or f"{name[0]}DT" in names):
            return 3600 * _NORTH_AMERICAN_HOURS[name]
        return utc_offset_s(name)

    return np.array([offset_s(name) for name in names], dtype=float)[codes]


def _stated_above_s(table: Table, columns: list[str]) -> int | None:
    """The offset in a heading like `Date Time, GMT-05:00`, or in a line like `Time zone: UTC`."""
    lines = (re.search(r"time ?zone\W*?[ :=](.*)", line, re.IGNORECASE) for line in table.preamble)
    for text in (*map(table.headings.__getitem__, columns), *(line[1] for line in lines if line)):
        offsets = {utc_offset_s(word) for word in _ZONE_WORD.findall(text)} - {None}
        if len(offsets) == 1:  # `EST/EDT` does not say which rows have which
            return offsets.pop()
    return None


def _local_offsets_s(written: Times, zone: datetime.tzinfo) -> Floats:
    """The zone's offset at each clock time; NaN in the hour that the clocks skip.

    In the hour that they repeat, a time that is no later than one before it is the second.
    """
    if isinstance(zone, datetime.timezone):
        return np.full(written.size, zone.utcoffset(None).total_seconds())
    order = slice(None, None, -1 if written[0] > written[-1] else 1)
    rising = written[order]
    first_pass = np.append(True, rising[1:] > np.maximum.accumulate(rising)[:-1])
    clock = pd.DatetimeIndex(rising)
    instants = clock.tz_localize(zone, ambiguous=first_pass, nonexistent="NaT").tz_convert(None)
    return np.asarray((clock - instants).total_seconds(), dtype=float)[order]
