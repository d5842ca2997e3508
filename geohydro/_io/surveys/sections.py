"""Tables of surveyed cross-sections."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geohydro._io.tables.table import Table, TableOptions, read_table
from geohydro._io.tables.table_header import split_unit
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, about, collect_warnings, suggestion, warn
from geohydro.hydraulics import Compound, Surveyed

NAME = ("section", "cross_section", "xs", "section_name", "section_id", "name")
STATION = ("station", "offset", "sta")
ELEVATION = ("elevation", "ground", "ground_level", "bed_level", "elev", "z")
ROUGHNESS = ("manning_n", "mannings_n", "manning", "n", "roughness")
DISTANCE = ("distance", "chainage")
WATER_LEVEL = ("water_level", "high_water", "high_water_mark", "water_surface", "wse", "stage")
COLUMNS = (*NAME, *STATION, *ELEVATION, *ROUGHNESS, *DISTANCE, *WATER_LEVEL)


@dataclass(frozen=True)
class Survey:
    """A section and the rows that it came from. A compound one has no `manning_n` beside it."""

    name: str
    rows: Table
    section: Surveyed
    manning_n: float | None


def read_section(
    path: str, name: str | None, manning_n: float | None, options: TableOptions
) -> Survey:
    """The one section of a table, or the one with the given name."""
    sections = split_sections(read_table(path, expected=COLUMNS, options=options))
    if name is None and len(sections) == 1:
        name = next(iter(sections))
    if name not in sections:
        raise GeohydroError(
            f"{path} holds the sections {', '.join(sections)}. Name one with --section."
            + suggestion(name or "", sections)
        )
    # With one section there is no distance along the river, so that name can only mean across.
    return survey_of(name, sections[name], manning_n, (*STATION, *DISTANCE, "x"))


def split_sections(table: Table) -> dict[str, Table]:
    """The rows of each section. A row without a name continues the section above it."""
    column = table.find(*NAME)
    if column is None:
        return {"1": table}
    names = _carried_down(table.text(column, blanks=True))
    table.refuse(names[0] == "", column, "must name the first section")
    sections = {}
    for name, group in itertools.groupby(range(len(table)), names.__getitem__):
        rows = list(group)
        if name in sections:
            raise table.error(rows[0], column, "was used above. Keep a section's rows together")
        sections[name] = table.select(rows)
    return sections


def survey_of(
    name: str, rows: Table, manning_n: float | None, station_names: tuple[str, ...] = STATION
) -> Survey:
    """A new part begins where n changes, or the label in a column `part`."""
    station, elevation = (
        rows.quantity(*station_names, unit="m"),
        rows.quantity(*ELEVATION, unit="m"),
    )
    if station[-1] < station[0]:
        station = station[0] - station
    rows.refuse(
        np.diff(station, prepend=station[0]) < 0,
        str(rows.find_quantity(*station_names, unit="m")),
        "is out of order. List the points from one bank to the other, without overhangs",
    )
    values = read_roughness(rows, manning_n)
    if len(rows) > 2 and values[-1] != values[-2]:
        cause = "is on a section's last point. Put each n on the point where its ground begins"
        raise rows.error(len(rows) - 1, rows.require(*ROUGHNESS), cause)
    labels = np.array(_carried_down(rows.text("part", blanks=True)) if rows.find("part") else "")
    labels = np.broadcast_to(labels, values.shape)
    starts = np.flatnonzero(np.diff(station) > 0)  # an upright wall is no part of its own
    before, after = starts[:-1], starts[1:]
    divisions = after[(values[before] != values[after]) | (labels[before] != labels[after])]
    with about_section(rows.source, name):
        section = Surveyed(station, elevation)
        return divided(name, rows, section, station[divisions], values[np.r_[starts[0], divisions]])


def divided(
    name: str, rows: Table, ground: Surveyed, divisions_m: Floats, manning_n: Floats
) -> Survey:
    if not len(divisions_m):
        return Survey(name, rows, ground, float(manning_n[0]))
    section = Compound(
        ground.station_m, ground.elevation_m, divisions_m=divisions_m, manning_n=manning_n
    )
    return Survey(name, rows, section, None)


def read_roughness(
    rows: Table, manning_n: float | None, names: tuple[str, ...] = ROUGHNESS
) -> Floats:
    """Manning's n on each row, carried down over blanks; `manning_n` if the rows have none."""
    column = rows.find(*names)
    if column is None or rows.blank(column).all():
        if manning_n is None:
            raise GeohydroError(
                f"{rows.source}, row {rows.row_numbers[0]} has no roughness. Fill in a column"
                f" {names[0]}, or add --manning-n."
            )
        return np.full(len(rows), manning_n)
    if manning_n is not None and names == ROUGHNESS:
        warn(
            "setting_unused",
            f"--manning-n was not used where {rows.source} has its own {rows.headings[column]}.",
        )
    values = rows.numbers(column, blanks=True)
    rows.refuse(np.isnan(values[0]), column, "is needed on the first point of a section")
    rows.refuse((values <= 0) | (values > 1), column, "is not a Manning's n, like 0.035")
    return values[np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))]


def in_feet(table: Table) -> bool:
    return any(split_unit(column)[1] in ("ft", "ft2") for column in table.columns)


@contextmanager
def about_section(source: str, name: str) -> Iterator[None]:
    """Name the section in the errors and warnings of a block."""
    with about(f"{source}, section {name}"), collect_warnings() as warnings:
        yield
    for warning in warnings:
        warn(warning.code, f"Section {name}: {warning.message}")


def _carried_down(texts: list[str]) -> list[str]:
    return list(pd.Series([text or None for text in texts], dtype="string").ffill().fillna(""))
