"""The flags that `channel` and `slope-area` share, and their results in SI or US units."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from geohydro._shared.atomic import check_output
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sources import split_source
from geohydro._shared.text import figure
from geohydro._shared.units import convert
from geohydro.cli._console import show_table


class Units(StrEnum):
    SI = "si"
    US = "us"


UnitsFlag = Annotated[
    Units | None,
    typer.Option(help="Units of the results. [default: those of the input; si with --json]"),
]

# The ending of a name in SI, its unit, and the two in US units.
_ENDINGS = [
    ("_m_s", "m/s", "_ft_s", "ft/s"),
    ("_m3s", "m3/s", "_cfs", "cfs"),
    ("_m2", "m2", "_ft2", "ft2"),
    ("_m", "m", "_ft", "ft"),
]
_UNIT_OF_ENDING = {row[at]: row[at + 1] for row in _ENDINGS for at in (0, 2)}


def chosen_units(flag: Units | None, *, input_is_us: bool, json: bool) -> Units:
    """JSON keeps the same keys whatever the input, unless the flag asks otherwise."""
    return flag or (Units.US if input_is_us and not json else Units.SI)


def check_manning_n(manning_n: float | None) -> None:
    if manning_n is not None and not 0 < manning_n <= 1:
        raise GeohydroError(
            f"--manning-n: {manning_n:g} is not a Manning's n. Give one like 0.035."
        )


def check_table_output(output: Path | None, overwrite: bool, *sources: str | None) -> None:
    if output is not None:
        if output.suffix.lower() not in (".csv", ".xlsx"):
            raise GeohydroError(f"--output {output}: end the name in .csv or .xlsx.")
        inputs = [split_source(source)[0] for source in sources if source]
        check_output(output, overwrite=overwrite, inputs=inputs)


def in_units(values: dict[str, Any], units: Units) -> dict[str, Any]:
    """Rename and convert each value named in SI, also in lists of such mappings."""
    converted = {}
    for name, value in values.items():
        if isinstance(value, list):
            value = [in_units(item, units) for item in value]
        for si_ending, si_unit, us_ending, us_unit in _ENDINGS if units == Units.US else []:
            if name.endswith(si_ending):
                name = name.removesuffix(si_ending) + us_ending
                value = None if value is None else convert(value, si_unit, us_unit)
        converted[name] = value
    return converted


def label_and_unit(name: str) -> tuple[str, str]:
    """`top_width_ft` as (`Top width`, `ft`)."""
    ending = next((ending for ending in _UNIT_OF_ENDING if name.endswith(ending)), "")
    return name.removesuffix(ending).replace("_", " ").capitalize(), _UNIT_OF_ENDING.get(ending, "")


def cell(name: str, value: Any) -> str:
    """A place along the river or a height above datum keeps its decimals, however large it is."""
    if isinstance(value, str):
        return value
    if name.startswith("water_level"):
        return f"{value:,.3f}"
    if name.startswith("distance"):
        return f"{value:,.1f}"
    return figure(value)


def show_rows(rows: list[dict[str, Any]], units: Units) -> None:
    """Print values named in SI as a table, with the units under the headings."""
    rows = [in_units(row, units) for row in rows]
    labels, unit_names = zip(*map(label_and_unit, rows[0]), strict=True)
    show_table(labels, [unit_names, *([cell(*item) for item in row.items()] for row in rows)])
