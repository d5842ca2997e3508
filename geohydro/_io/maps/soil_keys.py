"""SSURGO's table muaggatt, which gives the soil group of each map-unit key."""

import csv
import warnings
from pathlib import Path

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geohydro._io.maps.plain_path import plain_path
from geohydro._io.tables.table import Table, TableOptions, attribute_table, read_table
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sources import existing_file, split_source

_NAME = "muaggatt"
_GROUP = ("hydgrpdcd", "hydgrp", "hydrologic_group", "hydrologic_soil_group", "hsg", "group")
_DATABASES = (".gpkg", ".gdb", ".sqlite", ".dbf")
# The text file of a download from Web Soil Survey has no header.
_TEXT_COLUMNS, _TEXT_GROUP, _TEXT_KEY = 40, 17, 39


def table_beside(soils: str) -> str | None:
    """The table in the map's own database, in its folder, or in a download's folder `tabular`."""
    path = existing_file(soils)
    if path.suffix.lower() in (".gpkg", ".gdb", ".sqlite") and _NAME in _layers(path):
        return f"{path}:{_NAME}"
    for folder in (path, path / "tabular", path.parent, path.parent.parent / "tabular"):
        for suffix in (".csv", ".txt", ".xlsx", ".dbf"):
            for name in (_NAME + suffix, _NAME.upper() + suffix):
                if (folder / name).is_file():
                    return str(folder / name)
    return None


def read_soil_groups(source: str, options: TableOptions) -> dict[int, str]:
    """The group of each key. It is "" for a unit that has none, such as water."""
    path = existing_file(source)
    if path.suffix.lower() in _DATABASES:
        table = _in_database(source)
    elif (bare := _without_header(path)) is not None:
        table = attribute_table(source, bare)
    else:
        table = read_table(source, expected=("mukey", *_GROUP), options=options)
    key, group = table.require("mukey"), table.require(*_GROUP)
    keys = table.numbers(key)
    table.refuse(keys % 1 != 0, key, "is not a whole number")
    pairs = pd.DataFrame({"key": keys.astype(int), "group": table.text(group, blanks=True)})
    pairs.loc[table.blank(group), "group"] = ""
    table.refuse(
        pairs.duplicated("key") & ~pairs.duplicated(),
        key,
        "has two groups. Give the table muaggatt, which has one row for each map unit",
    )
    return dict(zip(pairs.key.tolist(), pairs.group, strict=True))


def _layers(path: Path) -> list[str]:
    try:
        with warnings.catch_warnings(), plain_path(path) as file:
            warnings.simplefilter("ignore")
            return [name.lower() for name, _ in pyogrio.list_layers(file)]
    except DataSourceError:
        return []


def _in_database(source: str) -> Table:
    path, layer = split_source(source)
    layer = layer or (_NAME if _NAME in _layers(path) else None)
    try:
        with plain_path(path) as file:
            frame = pyogrio.read_dataframe(file, layer=layer, read_geometry=False)
    except (DataSourceError, DataLayerError) as error:
        raise GeohydroError(f"{source} cannot be read: {error}. Export it as CSV.") from None
    return attribute_table(source, frame)


def _without_header(path: Path) -> pd.DataFrame | None:
    if path.suffix.lower() != ".txt":
        return None
    with path.open(encoding="latin-1", newline="") as file:
        try:
            rows = [row for row in csv.reader(file, delimiter="|") if row]
        except csv.Error:
            return None
    if not rows or {len(row) for row in rows} != {_TEXT_COLUMNS} or not rows[0][-1].isdigit():
        return None
    pairs = [(row[_TEXT_KEY], row[_TEXT_GROUP]) for row in rows]
    return pd.DataFrame(pairs, columns=["mukey", "hydgrpdcd"])
