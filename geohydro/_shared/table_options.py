"""What a user may say about a table whose spelling is ambiguous."""

from dataclasses import dataclass
from typing import Literal

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]


@dataclass(frozen=True)
class TableOptions:
    """The flags `--date-order`, `--decimal` and `--encoding`. None leaves it to the file."""

    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None


class CellError(Exception):
    """A cell that cannot be read. The table adds the file, the row and the value."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(position, cause)
        self.position, self.cause = position, cause
