"""The table of a batch: a row for each job, and a column for each setting that differs."""

from collections.abc import Collection
from typing import Any

import numpy as np

from geohydro._io.tables.places import LATITUDE, LONGITUDE, USGS_AREA, degrees_in
from geohydro._io.tables.table import Table, TableOptions, read_table
from geohydro._io.tables.table_header import same_name, split_unit
from geohydro._io.tables.table_numbers import readings
from geohydro._shared.errors import GeohydroError, suggestion

_ALIASES = {
    "name": ("job", "site", "id", "site_no"),
    "x": ("easting",),
    "y": ("northing",),
    "longitude": LONGITUDE,
    "latitude": LATITUDE,
    "outlet_area": ("area", "expected_area", "drainage_area", USGS_AREA),
    "notes": ("note", "comment", "comments", "remarks", "description", "station_nm"),
}
_HEMISPHERES = {"longitude": "EW", "latitude": "NS"}
# These are words, or several numbers, even where a cell looks like one number.
_NEVER_NUMBERS = ("name", "notes", "dem", "outlet", "clip")


def read_jobs_table(
    source: str, settings: Collection[str], repeating: Collection[str], options: TableOptions
) -> dict[int, dict[str, Any]]:
    """The filled cells of each row by setting, perhaps with a `name`, under the row's number."""
    spellings = {name: name for name in (*settings, *_ALIASES)}
    spellings |= {alias: name for name, aliases in _ALIASES.items() for alias in aliases}
    table = read_table(source, expected=list(spellings), options=options)
    columns: dict[str, list[str]] = {}
    for column in table.columns:
        name, unit = _meaning(table, column, spellings)
        if name in columns and name != "notes":
            raise GeohydroError(f"{source} has two columns for {name}. Delete one.")
        columns[name] = [] if name == "notes" else _cells(table, column, name, unit)
    rows = {}
    for position, number in enumerate(table.row_numbers.tolist()):
        row: dict[str, Any] = {k: v[position] for k, v in columns.items() if v and v[position]}
        for name in row.keys() & repeating:
            row[name] = [part.strip() for part in row[name].split(";") if part.strip()]
        rows[number] = _with_outlet(row, f"{source}, row {number}")
    return rows


def _meaning(table: Table, column: str, spellings: dict[str, str]) -> tuple[str, str]:
    """The setting in a column, and the unit in its heading, as in `stream_threshold_km2`."""
    column = column.removesuffix("#2")
    for stem, unit in ((column, None), split_unit(column)):
        for spelling, name in spellings.items():
            if same_name(spelling, stem):
                return name, "mi2" if spelling == USGS_AREA else unit or ""
    raise GeohydroError(
        f"{table.source}: the column '{table.headings[column]}' is not a setting that a job can"
        f" have.{suggestion(column, spellings)} Rename it, or call it notes to have it ignored."
    )


def _cells(table: Table, column: str, name: str, unit: str) -> list[str]:
    """Text as a flag would have it, with numbers spelt plainly, and "" for no value."""
    texts = table.text(column, blanks=True)
    is_word = name in ("rasters", "loss")  # for which `none` is a value
    cells = [
        "" if blank and not (is_word and text.lower() == "none") else text.strip()
        for text, blank in zip(texts, table.blank(column), strict=True)
    ]
    if name in _NEVER_NUMBERS:
        return cells
    if name in _HEMISPHERES:
        degrees = degrees_in(table, column, _HEMISPHERES[name], blanks=True)
        return ["" if np.isnan(angle) else f"{angle:.15g}" for angle in degrees]
    numeric = np.flatnonzero([bool(readings(cell)) for cell in cells])
    if len(numeric):
        ending = "" if name in ("x", "y") else unit  # coordinates are in the units of their CRS
        for position, value in zip(numeric, table.select(numeric).numbers(column), strict=True):
            cells[position] = f"{value:.15g}{ending}"
    return cells


def _with_outlet(row: dict[str, Any], place: str) -> dict[str, Any]:
    """Turn a pair of coordinate columns into the setting `outlet`."""
    for x, y in (("x", "y"), ("longitude", "latitude")):
        if x in row or y in row:
            if not (x in row and y in row):
                raise GeohydroError(f"{place}: an outlet needs both {x} and {y}. Fill both in.")
            if "outlet" in row:
                raise GeohydroError(f"{place} gives its outlet twice. Empty {x} and {y}.")
            row["outlet"] = [(row.pop(x), row.pop(y))]
            if x == "longitude":
                row.setdefault("outlet_crs", "EPSG:4326")
    return row
