"""IDF curves from a NOAA Atlas 14 export, a table of depths or intensities, or coefficients."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geohydro._io.tables.table import NO_OPTIONS, Table, TableOptions, read_table
from geohydro._io.tables.table_header import split_unit
from geohydro._io.tables.table_numbers import readings
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, collect_warnings, warn
from geohydro._shared.units import UNITS, canonical_unit, convert, quantity
from geohydro.rainfall import Idf, IdfFormula, IdfTable

_PERIODS = ("return_period_yr", "return_period_years", "return_period", "ari_yr", "ari", "t_yr")
_COEFFICIENTS = ("a", "b", "n", "e", "m")
_PERIOD_HEADING = re.compile(r"(\d+(?:[.,]\d+)?)[-_ ]*(?:years?|yrs?|y)(?![a-z])|^t[_ ]?(\d+)")
_NOAA_DURATION = re.compile(r"(\d+)-(min|hr|day):?")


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
    expected = ("duration", "by_duration", "depth", "intensity", "unit", *_PERIODS, *_COEFFICIENTS)
    with collect_warnings() as notes:
        table = read_table(path, expected=expected, options=options)
    if table.columns[0].startswith("by_duration"):
        return _atlas_14(table)  # whose closing lines are expected, and need no warning
    for note in notes:
        warn(note.code, note.message)
    if table.find_quantity("a", unit="mm/h"):
        return _formulas(table)
    duration_s = table.quantity("duration", unit="s")
    return _long(table, duration_s) if table.find(*_PERIODS) else _wide(table, duration_s)


def _atlas_14(table: Table) -> Idf:
    """The estimates themselves; the blocks of their upper and lower bounds follow, unread."""
    title = " ".join(table.preamble).lower()
    stated = re.search(r"estimates \((in|mm|millimet)[a-z]*(/h)?", title)
    if stated is None:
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
    rows = table.select(np.arange(count))
    depths = np.column_stack([rows.numbers(column) for column in columns])
    depths *= (25.4 if stated[1] == "in" else 1.0) * (
        duration_s[:, None] / 3600 if stated[2] else 1
    )
    if stated[2]:  # intensities are rounded, so the depth of a longer storm can seem to be less
        depths = np.maximum.accumulate(depths)
    return _idf_table(table, duration_s, np.array([max(p.values()) for p in periods]), depths)


def _wide(table: Table, duration_s: Floats) -> Idf:
    """A column for each return period, like `100yr_mm` or `100-year (in/h)`."""
    periods, depths = [], []
    for column, heading in table.headings.items():
        if period := _PERIOD_HEADING.search(heading.lower()):
            periods.append(float((period[1] or period[2]).replace(",", ".")))
            depths.append(_depth_mm(table, column, duration_s))
    if not periods:
        raise table.missing("for a return period, like 100yr_mm or 100yr_in_h")
    return _idf_table(table, duration_s, np.array(periods), np.column_stack(depths))


def _long(table: Table, duration_s: Floats) -> Idf:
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
    depths = np.empty(counts.shape)
    depths[row, place] = _depth_mm(table, column, duration_s)
    return _idf_table(table, durations, periods, depths)


def _depth_mm(table: Table, column: str, duration_s: Floats) -> Floats:
    if split_unit(column)[1] in UNITS["speed"] or column == "intensity":
        return table.quantity(column, unit="mm/h") * duration_s / 3600
    return table.quantity(column, unit="mm")


def _idf_table(table: Table, duration_s: Floats, periods: Floats, depths_mm: Floats) -> Idf:
    rows, columns = np.argsort(duration_s), np.argsort(periods)
    try:
        return IdfTable(
            durations_s=duration_s[rows],
            return_periods_yr=periods[columns],
            depths_mm=depths_mm[np.ix_(rows, columns)],
        )
    except GeohydroError as error:
        raise GeohydroError(f"{table.source}: {error}") from None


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
