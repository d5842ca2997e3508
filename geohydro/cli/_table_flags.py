"""The flags that settle an ambiguous table, for every command that reads one.

def command(date_order: DateOrderFlag = None, decimal: DecimalFlag = None,
            encoding: EncodingFlag = None):
    options = table_options(date_order, decimal, encoding)
"""

from enum import StrEnum
from typing import Annotated, cast

import typer

from geohydro._shared.errors import about
from geohydro._shared.table_options import DateOrder, DecimalMark, RainForm, TableOptions, time_zone


class _DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


class _Decimal(StrEnum):
    POINT = "point"
    COMMA = "comma"


class _RainForm(StrEnum):
    DEPTH = "depth"
    TOTAL = "total"


DateOrderFlag = Annotated[
    _DateOrder | None,
    typer.Option("--date-order", help="How to read a date like 01/02/2024 in a table."),
]
DecimalFlag = Annotated[
    _Decimal | None,
    typer.Option("--decimal", help="The decimal mark of a table with numbers like 1,234."),
]
EncodingFlag = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The code page of a table, like cp1251."),
]
TimeZoneFlag = Annotated[
    str | None,
    typer.Option(
        "--time-zone",
        metavar="ZONE",
        help="The zone of times that state none, like America/New_York or UTC-05:00.",
    ),
]
RainColumnFlag = Annotated[
    str | None,
    typer.Option(
        "--rain-column",
        metavar="NAME:UNIT",
        help="The column of rain, and its unit if it has none.",
    ),
]
FlowColumnFlag = Annotated[
    str | None,
    typer.Option(
        "--flow-column",
        metavar="NAME:UNIT",
        help="The column of flow, and its unit if it has none.",
    ),
]
RainFormFlag = Annotated[
    _RainForm | None,
    typer.Option("--rain-form", help="Whether rain is each step's depth or a running total."),
]


def table_options(
    date_order: _DateOrder | None,
    decimal: _Decimal | None,
    encoding: str | None,
    *,
    zone: str | None = None,
    rain_column: str | None = None,
    flow_column: str | None = None,
    rain_form: _RainForm | None = None,
) -> TableOptions:
    with about("--time-zone"):
        zone = zone and str(time_zone(zone))
    return TableOptions(
        cast(DateOrder | None, date_order and date_order.value),
        cast(DecimalMark | None, decimal and decimal.value),
        encoding,
        zone or None,
        (rain_column,) if rain_column else (),
        (flow_column,) if flow_column else (),
        cast(RainForm | None, rain_form and rain_form.value),
    )
