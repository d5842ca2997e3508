"""Numbers as spreadsheets spell them: `1,234.5`, `1.234,5`, `1 234,5`, `−3`, `1.5E-03`."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from geohydro._io.tables.table_source import Cell
from geohydro._shared.arrays import Floats
from geohydro._shared.table_options import CellError, DecimalMark


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{group} ']\d{{3}})+|(?:[{group}]\d\d)+[{group}]\d{{3}})"
    return re.compile(
        rf"[-+]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


_PATTERNS: dict[DecimalMark, re.Pattern[str]] = {
    "point": _pattern(".", ","),
    "comma": _pattern(",", "."),
}
_TO_PYTHON = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}
_SIGNS = str.maketrans("−–’", "--'")


def readings(cell: Cell) -> dict[DecimalMark, float]:
    """The cell's value under each decimal mark that it fits; empty if it is no number."""
    if not isinstance(cell, str):
        return dict.fromkeys(_PATTERNS, cell)
    text = unicodedata.normalize("NFKC", cell).translate(_SIGNS).lstrip("'")
    values = {
        mark: float(text.translate(_TO_PYTHON[mark]))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def proven_mark(cells: Iterable[Cell]) -> DecimalMark | None:
    """The decimal mark that the cells prove, as `0,5` does and `1,234` does not."""
    marks = {next(iter(found)) for found in map(readings, cells) if len(found) == 1}
    return marks.pop() if len(marks) == 1 else None


def parse_numbers(
    cells: Sequence[Cell],
    decimal: DecimalMark | None,
    usual_mark: Callable[[], DecimalMark | None],
) -> Floats:
    """The cells' values. `usual_mark` is asked only if they leave `1,234` in doubt themselves."""
    found = [readings(cell) for cell in cells]
    doubtful = [i for i, values in enumerate(found) if len(set(values.values())) == 2]
    mark = decimal or (doubtful and (proven_mark(cells) or usual_mark())) or None
    for position, values in enumerate(found):
        if not values:
            raise CellError(position, "is not a number. Correct it")
        if decimal and decimal not in values:
            raise CellError(position, f"is not a number with --decimal {decimal}. Correct either")
    if doubtful and mark is None:
        either = " or ".join(f"{value:g}" for value in found[doubtful[0]].values())
        raise CellError(
            doubtful[0],
            f"could be {either}. Name the decimal mark: --decimal point or --decimal comma",
        )
    return np.array([values.get(mark or "point", max(values.values())) for values in found])
