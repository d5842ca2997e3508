"""The three flags that settle an ambiguous table, for every command that reads one.

def command(date_order: DateOrderFlag = None, decimal: DecimalFlag = None,
            encoding: EncodingFlag = None):
    options = table_options(date_order, decimal, encoding)
"""

from enum import StrEnum
from typing import Annotated, cast

import typer

from geohydro._shared.table_options import DateOrder, DecimalMark, TableOptions


class _DateOrder(StrEnum):
    DAY_FIRST = "day-first"
    MONTH_FIRST = "month-first"


class _Decimal(StrEnum):
    POINT = "point"
    COMMA = "comma"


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


def table_options(
    date_order: _DateOrder | None, decimal: _Decimal | None, encoding: str | None
) -> TableOptions:
    return TableOptions(
        cast(DateOrder | None, date_order and date_order.value),
        cast(DecimalMark | None, decimal and decimal.value),
        encoding,
    )
