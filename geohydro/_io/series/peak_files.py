"""Lists of annual peaks: tables, and the USGS's RDB and WATSTORE files."""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geohydro._io.series.columns import (
    FLOW_NAMES,
    RAIN_NAMES,
    Column,
    Quantity,
    candidates,
    flow_rank,
    has_picked,
    header_names,
    only,
    rain_rank,
    require_one_gauge,
    several_gauges,
    words_of,
)
from geohydro._io.series.usgs import FLOW_UNITS, peak_codes
from geohydro._io.tables.table import Table, TableOptions, read_table
from geohydro._io.tables.table_header import split_unit
from geohydro._io.tables.table_source import read_text
from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.units import UNITS

_YEARS = ("water_year", "wy", "year", "yr")
_PEAKS = ("peak", "peaks", "max", "maximum", "annual", "flood", "value", "qmax", "qp", "amax")
_LEVELS = ("stage", "level", "height", "depth", "elevation")
_WATSTORE_PEAK = re.compile(r"3(.{15})(\d{4})([\d ]{2})[\d ]{2}(.{0,7})(.{0,12})")
_WATSTORE_START = re.compile(r"^3[ \w]\d{7}[ \d]{7}(1[5-9]|20)\d\d[ \d]{4}[ \d.]", re.MULTILINE)


class PeakList(NamedTuple):
    """Every row of the file. A peak is NaN where the row has none."""

    source: str
    unit: str | None
    year: Ints | None
    peak: Floats
    codes: list[set[str]]
    column: str | None = None


def read_peak_list(
    path: str | Path, options: TableOptions, first_month: int, *, shares_flags: bool = False
) -> PeakList | Table:
    """The file's peaks; or, if it has many rows a year, its table to draw peaks from.

    With `shares_flags`, a `--flow-column` that this file lacks is meant for another file.
    """
    text = read_text(path, options.encoding) or ""
    if _WATSTORE_START.search(text, endpos=5000):
        return _watstore(path, text.split("\n"))
    expected = (*_YEARS, *_PEAKS, *header_names(options, *FLOW_NAMES, *RAIN_NAMES, "stage"))
    table = read_table(path, expected=expected, options=options)
    if shares_flags and not has_picked(table, _PEAK, options.flow_column):
        table = replace(table, options=replace(options, flow_column=()))
    require_one_gauge(table)
    year = _years(table, first_month)
    if year is not None and len(table) > 3 * np.unique(year).size:
        return table
    column = _peak_column(table)
    table = column.table
    if (year := _years(table, first_month)) is not None and column.in_any_order:
        table, year = table.select(year.argsort()), np.sort(year)
    if column.unit is None:
        peak = table.numbers(column.name, blanks=True)
    else:
        peak = column.values(table, column.unit, blanks=True)
    cause = "is negative. Correct it, or leave it empty if it is unknown"
    table.refuse(peak < 0, column.name, cause)
    coded = table.find("peak_cd", "code", "codes", "qualifier")
    codes = table.text(coded, blanks=True) if coded else [""] * len(table)
    return PeakList(str(path), column.unit, year, peak, [*map(peak_codes, codes)], column.heading)


def _watstore(path: str | Path, lines: list[str]) -> PeakList:
    """Water years, peaks and codes from the fixed columns of the cards that begin with 3."""
    sites, years, peaks, codes = {}, [], [], []
    for number, line in enumerate(lines, 1):
        if line.startswith("I"):
            warn(
                "options_ignored",
                f"{path}, line {number}: PeakFQ's options are not read. Use flags.",
            )
        if not line.startswith("3"):
            continue
        card = _WATSTORE_PEAK.match(line.ljust(43))
        if card is None or not re.fullmatch(r" *(\d+\.?\d*|\.\d+)? *", card[4]):
            raise GeohydroError(
                f"{path}, line {number} is no WATSTORE peak: '{line.strip()}'. The date belongs in"
                " columns 17 to 24, and the discharge in 25 to 31."
            )
        sites[card[1].strip()] = True
        years.append(int(card[2]) + (int(card[3].strip() or 0) >= 10))
        peaks.append(float(card[4].strip() or "nan"))
        codes.append(peak_codes(card[5]))
    if len(sites) > 1:
        raise several_gauges(str(path), list(sites))
    return PeakList(str(path), "cfs", np.array(years), np.array(peaks), codes)


def _years(table: Table, first_month: int) -> Ints | None:
    """Each row's water year, from a column of years or else of dates."""
    if column := table.find(*_YEARS):
        years = [
            re.fullmatch(r"(\d{1,4})(?:\.0+|[-/–](\d\d|\d{4}))?", t) for t in table.text(column)
        ]
        table.refuse([year is None for year in years], column, "is not a year. Correct it")
        return np.array([int(y[1]) + bool(y[2]) for y in years if y])  # 1945/46 ends in 1946
    dates = (c for c in table.columns if re.search("date|^time(?!_series|_?zone)|^peak_dt", c))
    column = next(dates, None)
    if column is None:
        return None
    # The USGS writes 00 for a day or month that is not known.
    vague = [re.fullmatch(r"(\d{4})(?:-(\d\d)-00|-00-\d\d)?", t) for t in table.text(column)]
    year = np.array([int(date[1]) if date else 0 for date in vague])
    month = np.array([int(date[2] or 0) if date else 0 for date in vague])
    if (exact := year == 0).any():
        months = table.select(exact).times(column).astype("datetime64[M]").astype(int)
        year[exact], month[exact] = months // 12 + 1970, months % 12 + 1
    water_year = year + ((month >= first_month) & (first_month > 1))
    chosen_by_calendar_year = np.unique(water_year).size < np.unique(year).size == year.size
    return year if chosen_by_calendar_year else water_year


def _peak_rank(words: list[str]) -> int | None:
    """A flood's discharge comes first. Annual maxima of rain or of stage can be fitted too."""
    if {"date", "time", "cd", "code", "since", "year", "dt", "tm"}.intersection(words) or not words:
        return None
    rest = [word for word in words if word not in (*_PEAKS, "instantaneous")]
    if not rest or flow_rank(rest) is not None:
        return 0 if words[0].startswith("peak") else 1
    if rain_rank(rest) is not None or set(_LEVELS).intersection(rest):
        return 4
    return 3 if words[0] in _PEAKS else None


_PEAK = Quantity(
    "peaks",
    "--flow-column",
    ("discharge", "length", "speed"),
    "peak_m3s or peak_cfs",
    "m3/s",
    FLOW_UNITS,
    _peak_rank,
)


def _peak_column(table: Table) -> Column:
    picked = table.options.flow_column
    if "peak_va" in table.columns and not picked:
        return Column(table, "peak_va", "cfs", _PEAK)
    # `Peak (m)` beside `Flow (m3/s)` is the stage that the flood reached.
    named = [
        Column(table, name, unit, _PEAK)
        for name, heading in table.headings.items()
        if (unit := split_unit(name)[1]) in UNITS["discharge"]
        and _peak_rank(words_of(heading)) is not None
    ]
    return only(named if len(named) == 1 and not picked else candidates(table, _PEAK, picked))
