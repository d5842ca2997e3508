"""The one reader of CSV and xlsx tables, however a spreadsheet saved them."""

import itertools
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from geohydro._io.tables.table_header import (
    cell_text,
    column_name,
    find_header,
    same_name,
    split_unit,
    take_subheadings,
)
from geohydro._io.tables.table_numbers import parse_numbers, proven_mark, readings
from geohydro._io.tables.table_source import Cell, Layout, layouts
from geohydro._io.tables.table_times import NO_STAMP, Times, parse_times
from geohydro._shared.arrays import Bools, Floats, Ints
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.table_options import CellError, DecimalMark, TableOptions
from geohydro._shared.units import UNITS, canonical_unit, convert

__all__ = ["NO_OPTIONS", "Table", "TableOptions", "column_name", "read_table"]

NO_OPTIONS = TableOptions()
_NO_VALUE = {"", "-", "–", "—", "--", "na", "n/a", "#n/a", "nan", "null", "none"}
_NEEDED = "gives no value, and one is needed. Fill it in"
_NUMBER_AND_UNIT = re.compile(r"(.*?\d)\s*(%|[^\W\d_]\D*[23]?\D*)")


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of cells, each read on request as text, numbers, quantities or times.

    With `blanks=True` a cell without a value is "", NaN or NaT; otherwise it is an error.
    """

    source: str  # the file as the user named it
    headings: dict[str, str]  # each column's name, and its heading as written
    row_numbers: Ints  # as a spreadsheet shows them
    preamble: tuple[str, ...]  # the lines above the header
    options: TableOptions
    _cells: dict[str, NDArray[np.object_]]
    _layout: Layout

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.headings)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def select(self, rows: ArrayLike) -> "Table":
        """The table of some rows, chosen by mask or by position. They keep their numbers."""
        rows = np.asarray(rows)
        cells = {name: column[rows] for name, column in self._cells.items()}
        return replace(self, row_numbers=self.row_numbers[rows], _cells=cells)

    def find(self, *aliases: str) -> str | None:
        """The column of the first alias that the table has."""
        names = map(column_name, aliases)
        return next((c for name in names for c in self.columns if same_name(c, name)), None)

    def require(self, *aliases: str) -> str:
        """As `find`, but a table with none of them is refused."""
        if column := self.find(*aliases):
            return column
        raise self.missing(aliases[0])

    def find_quantity(self, *stems: str, unit: str) -> str | None:
        """The column named by a stem and any unit of the kind of `unit`, else by a bare stem."""
        sizes = _sizes(unit)
        for stem, column in itertools.product(stems, self.columns):
            own_stem, own_unit = split_unit(column)
            if own_unit in sizes and same_name(own_stem, stem):
                return column
        return self.find(*stems)

    def blank(self, column: str) -> Bools:
        """Where the column has no value: nothing, a dash, `NA` and the like."""
        codes, distinct = pd.factorize(self._column(column))
        return _without_value(distinct)[codes]

    def text(self, column: str, *, blanks: bool = False) -> list[str]:
        texts = [cell_text(cell).replace("\xa0", " ") for cell in self._column(column)]
        if not blanks and "" in texts:
            raise self.error(texts.index(""), column, _NEEDED)
        foreign = next((text for text in texts if not text.isascii()), None)
        if foreign and self._layout.encoding_assumed:
            warn(
                "encoding_assumed",
                f"{self.source} is not UTF-8, and was read as Western European (cp1252). If"
                f" '{foreign}' is misspelt, name the code page, like --encoding cp1251.",
            )
        # The apostrophe is how a spreadsheet, and `write_csv`, mark `=1+1` as text.
        return [re.sub(r"^'(?=[-=+@])", "", text) for text in texts]

    def numbers(self, column: str, *, blanks: bool = False) -> Floats:
        """The column's numbers. `25%` is 25 in a column named for percent, and else 0.25."""
        in_percent = re.search("percent|pct", column)
        own_unit = split_unit(column)[1]
        sizes = {"": 1.0, "%": 1.0 if in_percent else 0.01, own_unit or "": 1.0}
        return self._scaled(column, blanks, sizes, "is not a number. Correct it")

    @overload
    def quantity(
        self, *stems: str, unit: str, blanks: bool = ..., required: Literal[True] = ...
    ) -> Floats: ...
    @overload
    def quantity(
        self, *stems: str, unit: str, blanks: bool = ..., required: bool
    ) -> Floats | None: ...
    def quantity(
        self, *stems: str, unit: str, blanks: bool = False, required: bool = True
    ) -> Floats | None:
        """A column in `unit`: `quantity("area", unit="m2")` reads `area_km2` or `Area (mi²)`.

        A stem may also be a column's whole name. Cells may carry their own unit, as in `25ha`.
        """
        column = self.find_quantity(*stems, unit=unit)
        example = f"{stems[0]}_{unit.replace('m3/s', 'm3s').replace('/', '_')}"
        if column is None:
            if required:
                raise self.missing(example)
            return None
        known = "mm/h, cm/h, in/h, m/s, ft/s" if "mm/h" in _sizes(unit) else ", ".join(_sizes(unit))
        fix = f"Put it in the column's name, like {example} (units: {known})"
        return self.converted(column, split_unit(column)[1], unit, blanks=blanks, fix=fix)

    def converted(
        self, column: str, own_unit: str | None, unit: str, *, blanks: bool, fix: str
    ) -> Floats:
        """A column in `unit`, whose bare numbers are in `own_unit`. Without one, `fix` is told."""
        sizes = {name: convert(1.0, name, unit) for name in _sizes(unit)}
        if own_unit in sizes:
            sizes[""] = sizes[str(own_unit)]
        return self._scaled(column, blanks, sizes, f"has no known unit. {fix}")

    def times(self, column: str) -> Times:
        """Dates with or without a time of day, as they are written, whatever their zone."""
        return self.stamps(column)["written"]

    def stamps(self, column: str, *, clock: str | None = None) -> NDArray[np.void]:
        """Those times with the offsets that they state. The time of day may be in `clock`."""
        if clock is not None:
            dates = (cell_text(cell).removesuffix(" 00:00:00") for cell in self._column(column))
            joined = [f"{d} {t}" for d, t in zip(dates, self.text(clock), strict=True)]
            return replace(self, _cells={column: np.array(joined, dtype=object)}).stamps(column)
        order = self.options.date_order
        return self._parsed(column, False, lambda cells: parse_times(cells, order), NO_STAMP)

    def error(self, position: int, column: str, cause: str) -> GeohydroError:
        """An error that names file, row, column and value. `cause` continues after the value."""
        value = cell_text(self._column(column)[position])
        shown = f"'{value[:60]}'" if value else "(empty)"
        place = f"{self.source}, row {self.row_numbers[position]}"
        return GeohydroError(f"{place}: {self.headings[column]} {shown} {cause.rstrip('.')}.")

    def refuse(self, bad: ArrayLike, column: str, cause: str) -> None:
        """Raise `error` for the first row where `bad` is true."""
        if np.any(bad):
            raise self.error(int(np.argmax(bad)), column, cause)

    def missing(self, name: str) -> GeohydroError:
        return GeohydroError(
            f"{self.source} has no column {name}. Its columns are"
            f" {', '.join(self.headings.values())}. Add or rename one."
        )

    def _column(self, column: str) -> NDArray[np.object_]:
        if column not in self._cells:
            raise self.missing(column)
        if f"{column}#2" in self._cells:
            raise GeohydroError(f"{self.source} has two columns {column}. Rename or delete one.")
        return self._cells[column]

    def _parsed(
        self, column: str, blanks: bool, parse: Callable[[list[Cell]], NDArray], empty: object
    ) -> NDArray:
        """Parse each distinct cell once, since long records repeat few values."""
        codes, distinct = pd.factorize(self._column(column))
        blank = _without_value(distinct)
        if not blanks:
            self.refuse(blank[codes], column, _NEEDED)
        values = np.full(len(distinct), empty)
        try:
            values[~blank] = parse(list(distinct[~blank]))
        except CellError as error:
            position = int(np.argmax(codes == np.flatnonzero(~blank)[error.position]))
            raise self.error(position, column, error.cause) from None
        return values[codes]

    def _scaled(self, column: str, blanks: bool, sizes: dict[str, float], cause: str) -> Floats:
        """Numbers times the size of the unit that follows each; "" stands for none."""

        def parse(cells: list[Cell]) -> Floats:
            pairs = [_number_and_unit(cell) for cell in cells]
            values = parse_numbers([n for n, _ in pairs], self.options.decimal, self._usual_mark)
            for position, (_, unit) in enumerate(pairs):
                if unit not in sizes:
                    raise CellError(position, cause)
            return values * np.array([sizes[unit] for _, unit in pairs])

        return self._parsed(column, blanks, parse, np.nan)

    def _usual_mark(self) -> DecimalMark | None:
        """The decimal mark that other columns prove, or that goes with the delimiter."""
        cells = {cell for column in self._cells.values() for cell in column[:10_000]}
        if mark := proven_mark(cells):
            return mark
        commas = any(isinstance(c, str) and "," in c and readings(c) for c in cells)
        return None if commas or self._layout.delimiter == ";" else "point"


def read_table(
    path: str | Path, *, expected: Sequence[str], options: TableOptions = NO_OPTIONS
) -> Table:
    """Read a CSV or xlsx file; `book.xlsx:Sheet` picks a sheet.

    `expected` holds the names or stems (`rain` for `rain_mm`) of columns that the caller knows.
    The header is the row that has most of them, so titles above it do no harm.
    """
    layout, index = find_header(path, layouts(path, options.encoding), list(expected))
    rows = layout.rows()
    above = [" ".join(map(cell_text, row)).strip() for row in itertools.islice(rows, index)]
    header = next(rows)
    body = _body(path, layout, header, enumerate(rows, index + 2))
    header = take_subheadings(header, body)
    if not body:
        raise GeohydroError(f"{path} has column names but no rows of values below them.")
    headings, cells = {}, {}
    for place, heading in enumerate(header):
        if name := column_name(heading):
            name = f"{name}#2" if name in cells else name
            headings[name] = cell_text(heading)
            column = [row[place] if place < len(row) else "" for _, row in body]
            cells[name] = np.array(column, dtype=object)
    numbers = np.array([number for number, _ in body])
    return Table(str(path), headings, numbers, tuple(filter(None, above)), options, cells, layout)


def attribute_table(source: str, frame: pd.DataFrame) -> Table:
    """A vector layer's fields as a table, so that names and units follow the rules of a CSV."""
    headings = {column_name(field): field for field in frame if field != "geometry"}
    cells = {
        name: np.array(
            ["" if pd.isna(v) else v if isinstance(v, float) else str(v) for v in frame[field]],
            dtype=object,
        )
        for name, field in headings.items()
    }
    rows = np.arange(1, len(frame) + 1)
    return Table(source, headings, rows, (), NO_OPTIONS, cells, Layout(lambda: iter(())))


def _body(
    path: str | Path, layout: Layout, header: list[Cell], rows: Iterable[tuple[int, list[Cell]]]
) -> list[tuple[int, list[Cell]]]:
    """The numbered rows of values, without blank rows, comments, repeated headers and notes."""
    body = []
    for number, row in rows:
        filled = len(row) - row.count("")
        if filled == 0 or row == header or _is_comment(row, filled):
            continue
        if layout.delimiter in (",", " ") and any(row[len(header) :]):
            raise GeohydroError(
                f"{path}, row {number} has {len(row)} values under {len(header)} column names. Put"
                f" quotation marks round a value that holds '{layout.delimiter}', or save as xlsx."
            )
        body.append((number, row))
    while len(body) > 1 and len(header) - header.count("") > 1:
        if not _is_footer(body[-1][1], set_apart=body[-1][0] > body[-2][0] + 1):
            break
        number, row = body.pop()
        label = next(cell for cell in row if cell != "")
        warn("row_skipped", f"{path}, row {number} ('{label}') was taken for a note and left out.")
    return body


def _is_comment(row: list[Cell], filled: int) -> bool:
    """`# checked` is a comment, but `#1 culvert` followed by values is a name."""
    first = row[0]
    if not isinstance(first, str) or not first.startswith(("#", "```")):
        return False
    return filled == 1 or first.startswith(("# ", "##"))


def _is_footer(row: list[Cell], *, set_apart: bool) -> bool:
    """A row of totals, or a lone remark: `Source: county gauge`, or words below a blank row."""
    label, *rest = (cell_text(cell) for cell in row if cell != "")
    if re.fullmatch(r"(grand )?totals?:?|sum:?", label.lower()):
        return True
    remark = r"[^\W\d]+ \S+ \S" if set_apart else r"\*"
    return not rest and re.match(rf"{remark}|\*|[^\d:]{{2,}}: ", label) is not None


def _without_value(cells: Iterable[Cell]) -> Bools:
    return np.array([cell_text(cell).lower() in _NO_VALUE for cell in cells], dtype=bool)


def _number_and_unit(cell: Cell) -> tuple[Cell, str]:
    match = None if readings(cell) else _NUMBER_AND_UNIT.fullmatch(str(cell))
    return (match[1], canonical_unit(match[2])) if match else (cell, "")


def _sizes(unit: str) -> dict[str, float]:
    return next(sizes for sizes in UNITS.values() if unit in sizes)
