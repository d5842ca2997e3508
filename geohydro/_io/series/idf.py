"""IDF curves from an agency's export, a table of depths or intensities, or coefficients."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geohydro._io.series.idf_titles import Site, check_not_bounds, series_kind, site, title_unit
from geohydro._io.series.reading import Reading
from geohydro._io.tables.table import NO_OPTIONS, Table, TableOptions, read_table
from geohydro._io.tables.table_header import split_unit
from geohydro._io.tables.table_numbers import readings
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, about, collect_warnings, warn
from geohydro._shared.units import UNITS, canonical_unit, convert, quantity
from geohydro.rainfall import Idf, IdfFormula, IdfTable, RoundedIdfTable

_PERIODS = ("return_period_yr", "return_period_years", "return_period", "ari_yr", "ari", "t_yr")
_COEFFICIENTS = ("a", "b", "n", "e", "m")
_NUMBER = r"([1-9]\d?(?:[,. ']\d00)+(?!\d)|\d+(?:[.,]\d+)?)"
_IN_YEARS = re.compile(rf"{_NUMBER}[-_ ]*(?:years?|yrs?|y)(?![a-z])|^(?:t|1[_ ]in)[_ ]?{_NUMBER}")
_AS_CHANCE = re.compile(rf"^(?:aep[_ ]?)?{_NUMBER}[_ ]?(%|ey(?![a-z]))")
_NOAA_DURATION = re.compile(r"(\d+)-(min|hr|day):?")


class IdfFile(NamedTuple):
    curves: Idf
    reading: Reading
    site: Site | None  # the place that the file says it is for


class _Depths(NamedTuple):
    """Depths, the unit they were given in, and how far rounding may have moved each."""

    mm: Floats
    unit: str | None
    rounding_mm: Floats


@dataclass(frozen=True, eq=False)
class _FormulaForEachPeriod(Idf):
    formulas: dict[float, IdfFormula]

    def _depth_mm(self, duration_s: Floats, return_period_yr: float) -> Floats:
        if return_period_yr not in self.formulas:
            raise GeohydroError(
                f"The IDF table has coefficients for {', '.join(f'{t:g}' for t in self.formulas)}"
                f" years, not for {return_period_yr:g}. Choose one of them, or add a row."
            )
        formula = self.formulas[return_period_yr]
        return formula.depth_mm(duration_s=duration_s, return_period_yr=return_period_yr)


def read_idf(path: str | Path, options: TableOptions = NO_OPTIONS) -> Idf:
    """Read IDF curves in any of the forms that docs/idf.md shows."""
    return read_idf_file(path, options).curves


def read_idf_file(path: str | Path, options: TableOptions = NO_OPTIONS) -> IdfFile:
    """The curves, with what the file says of them."""
    expected = ("duration", "by_duration", "depth", "intensity", "unit", *_PERIODS, *_COEFFICIENTS)
    with collect_warnings() as notes:
        table = read_table(path, expected=expected, options=options)
    from_noaa = table.columns[0].startswith("by_duration")
    for note in [] if from_noaa else notes:  # NOAA's closing lines are expected
        warn(note.code, note.message, note.severity)
    check_not_bounds(table)
    unit: str | None = None
    if from_noaa:
        curves, unit = _atlas_14(table)
    elif table.find_quantity("a", unit="mm/h"):
        curves = _formulas(table)
    else:
        layout = _long if table.find(*_PERIODS) else _wide
        curves, unit = layout(table, table.quantity("duration", unit="s"))
    place = site(table)
    detail = "; ".join(filter(None, [place and f"for {place}", series_kind(table)]))
    reading = Reading(source=str(path), holds="IDF curves", unit=unit, detail=detail or None)
    return IdfFile(curves, reading, place)


def _atlas_14(table: Table) -> tuple[Idf, str | None]:
    """The estimates themselves; the blocks of their upper and lower bounds follow, unread."""
    if title_unit(table) is None:
        raise GeohydroError(
            f"{table.source} lacks the first line of a NOAA export, which gives the unit, like"
            " 'Point precipitation frequency estimates (inches)'. Restore it."
        )
    first, *columns = table.columns
    labels = [_NOAA_DURATION.fullmatch(text.lower()) for text in table.text(first, blanks=True)]
    count = labels.index(None) if None in labels else len(labels)
    if count == 0:
        raise table.error(0, first, "is not a duration like 5-min")
    duration_s = np.array([quantity(label[1] + label[2], "s") for label in labels[:count] if label])
    # Return periods are headed `100`, or in an export of annual maxima `1/100`.
    periods = [readings(table.headings[column].split("/")[-1]) for column in columns]
    if not periods or not all(periods):
        raise GeohydroError(f"{table.source}: the 'by duration' row must list return periods.")
    depths = _depths(table.select(np.arange(count)), columns, duration_s)
    if depths.unit in UNITS["speed"]:
        # Intensities are rounded, so the depth of a longer storm can seem to be less.
        depths = depths._replace(mm=np.maximum.accumulate(depths.mm))
    return _idf_table(table, duration_s, np.array([max(p.values()) for p in periods]), depths)


def _wide(table: Table, duration_s: Floats) -> tuple[Idf, str | None]:
    """A column for each return period, like `100yr_mm`, `100-year (in/h)` or `1%`."""
    periods = {c: years for c, text in table.headings.items() if (years := _period_yr(text))}
    if not periods:
        raise table.missing("for a return period, like 100yr_mm or 100yr_in_h")
    depths = _depths(table, list(periods), duration_s)
    return _idf_table(table, duration_s, np.array(list(periods.values())), depths)


def _period_yr(heading: str) -> float | None:
    """The return period of `100yr`, `1 in 200`, `1%` a year, or `2EY`: exceedances a year."""
    found = _IN_YEARS.search(heading.lower()) or _AS_CHANCE.search(heading.lower())
    if found is None:
        return None
    text = found[1] or found[2]
    grouped = re.fullmatch(r"[1-9]\d?(?:\D\d00)+", text)  # 1,000 years is not 1
    number = float(re.sub(r"\D", "", text) if grouped else text.replace(",", "."))
    if found.re is _IN_YEARS or number == 0:
        return number
    return 100 / number if found[2] == "%" else -1 / math.expm1(-number)


def _long(table: Table, duration_s: Floats) -> tuple[Idf, str | None]:
    """A row for each pair of duration and return period."""
    column = table.find_quantity("depth", "rain", unit="mm") or table.find_quantity(
        "intensity", unit="mm/h"
    )
    if column is None:
        raise table.missing("depth_mm or intensity_mm_h")
    durations, row = np.unique(duration_s, return_inverse=True)
    periods, place = np.unique(table.numbers(table.require(*_PERIODS)), return_inverse=True)
    counts = np.zeros((durations.size, periods.size), dtype=int)
    np.add.at(counts, (row, place), 1)
    if np.any(counts != 1):
        i, j = np.argwhere(counts != 1)[0]
        raise GeohydroError(
            f"{table.source} has {counts[i, j]} rows for {durations[i] / 60:g} min and"
            f" {periods[j]:g} years. Give each pair of duration and return period once."
        )
    listed = _depths(table, [column], duration_s)
    depths = _Depths(np.empty(counts.shape), listed.unit, np.empty(counts.shape))
    depths.mm[row, place] = listed.mm[:, 0]
    depths.rounding_mm[row, place] = listed.rounding_mm[:, 0]
    return _idf_table(table, durations, periods, depths)


def _depths(table: Table, columns: list[str], duration_s: Floats) -> _Depths:
    """These columns as depths. Each has its unit in its name, in the title, or in its cells."""
    depths, sizes_mm, units = [], [], []
    for column in columns:
        unit = split_unit(column)[1]
        if unit not in UNITS["length"] and unit not in UNITS["speed"]:
            unit = title_unit(table)
        is_rate = unit in UNITS["speed"] or (unit is None and column == "intensity")
        to, hours = ("mm/h", duration_s / 3600) if is_rate else ("mm", np.ones_like(duration_s))
        fix = "Put it in the column's name, like 100yr_mm or 100yr_in_h"
        depths.append(table.converted(column, unit, to, blanks=False, fix=fix) * hours)
        sizes_mm.append(convert(1.0, unit or to, to) * hours)
        units.append(unit)
    depths_mm, unit_mm = np.column_stack(depths), np.column_stack(sizes_mm)
    # Spreadsheets drop closing zeros, so the table's finest digit stands for all of its numbers.
    written = depths_mm / unit_mm
    decimals = next((n for n in range(6) if np.allclose(written.round(n), written, rtol=1e-9)), 6)
    return _Depths(depths_mm, units[0], 0.5 * 10.0**-decimals * unit_mm)


def _idf_table(
    table: Table, duration_s: Floats, periods: Floats, depths: _Depths
) -> tuple[Idf, str | None]:
    rows, columns = np.argsort(duration_s), np.argsort(periods)
    order = np.ix_(rows, columns)
    with about(table.source):
        curves = IdfTable(
            durations_s=duration_s[rows],
            return_periods_yr=periods[columns],
            depths_mm=depths.mm[order],
        )
    # A depth that someone typed as 3 inches means just that, but an export or a rate is rounded.
    if depths.unit in UNITS["speed"] or title_unit(table):
        rounding_mm = depths.rounding_mm[order]
        curves = RoundedIdfTable(**vars(curves), source=table.source, rounding_mm=rounding_mm)
    return curves, depths.unit


def _formulas(table: Table) -> Idf:
    """i = a T^m / (t^e + b)^n, with one row in all or one for each return period."""
    values = {name: table.numbers(name) for name in _COEFFICIENTS[1:] if name in table.columns}
    values["a"] = _coefficient_a_mm_h(table)
    if unknown := [c for c in table.columns if len(c) == 1 and c not in _COEFFICIENTS]:
        raise GeohydroError(
            f"{table.source} has a coefficient {unknown[0]}, but the formula is"
            " i = a T^m / (t^e + b)^n, with t in minutes. Rename the columns to fit it."
        )
    period = table.find(*_PERIODS)
    if period:
        values["return_period_yr"] = table.numbers(period)
    formulas = {}
    for row, number in enumerate(table.row_numbers):
        try:
            formula = IdfFormula(**{name: float(column[row]) for name, column in values.items()})
        except GeohydroError as error:
            raise GeohydroError(f"{table.source}, row {number}: {error}") from None
        if (key := formula.return_period_yr or 0.0) in formulas:
            raise GeohydroError(
                f"{table.source}, row {number} is a second formula for the same storms. Give each"
                " row its own return_period_yr."
            )
        formulas[key] = formula
    return formula if len(formulas) == 1 else _FormulaForEachPeriod(formulas)


def _coefficient_a_mm_h(table: Table) -> Floats:
    """`a`, whose unit is in its name or in a column `unit`."""
    column = table.find("unit", "units")
    if column is None or "a" not in table.columns:
        return table.quantity("a", unit="mm/h")
    units = [canonical_unit(text) for text in table.text(column)]
    table.refuse([u not in UNITS["speed"] for u in units], column, "is no unit like mm/h or in/h")
    return table.numbers("a") * np.array([convert(1.0, unit, "mm/h") for unit in units])
