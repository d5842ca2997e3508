"""Settings for what is written, for the machine, and for reading tables."""

import codecs
from typing import Annotated, Literal

from pydantic import BeforeValidator

from geohydro._settings.fields import File, Group, Word, amount, setting
from geohydro._shared.errors import GeohydroError
from geohydro._shared.table_options import TableOptions


def _encoding(value: object) -> str:
    try:
        return codecs.lookup(str(value)).name
    except LookupError:
        raise GeohydroError(f"'{value}' is not an encoding. Give one like cp1251.") from None


class TableSettings(Group):
    """Ambiguous tables"""

    date_order: Annotated[Literal["day-first", "month-first"], Word] | None = setting(
        None, "How to read a date like 01/02/2024."
    )
    decimal: Annotated[Literal["point", "comma"], Word] | None = setting(
        None, "The decimal mark in a number like 1,234."
    )
    encoding: Annotated[str, BeforeValidator(_encoding)] | None = setting(
        None, "The code page, like cp1251.", "NAME"
    )


class OutputSettings(Group):
    """Output and machine"""

    output: File | None = setting(None, "The GeoPackage. Default: <dem name>.gpkg here.", "FILE")
    report: File | None = setting(None, "Also write a report, as one HTML page.", "FILE.html")
    units: Annotated[Literal["si", "us"], Word] = setting(
        "si", "The units of the report and the summary. The GeoPackage stays SI."
    )
    overwrite: bool = setting(False, "Replace existing output.")
    rasters: Annotated[Literal["gpkg", "tif", "none"], Word] = setting(
        "gpkg", "Store the grids in the GeoPackage, as GeoTIFFs beside it, or not at all."
    )
    threads: int | None = setting(
        None, "Threads to use. Default: one a core.", bounds={"ge": 1, "le": 1024}
    )
    max_memory: Annotated[str, amount("gb")] | None = setting(
        None, "Refuse a DEM that needs more, like 8GB. Default: 80% of the machine's.", "SIZE"
    )


def table_options(settings: TableSettings) -> TableOptions:
    return TableOptions(settings.date_order, settings.decimal, settings.encoding)
