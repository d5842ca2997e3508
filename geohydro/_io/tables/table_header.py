"""Column names, the units in them, and which row of a file holds them."""

import contextlib
import itertools
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from geohydro._io.tables.table_numbers import readings
from geohydro._io.tables.table_source import Cell, Layout, OpenQuoteError
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sources import split_source
from geohydro._shared.table_options import utc_offset_s
from geohydro._shared.units import UNITS, canonical_unit

_ROWS_SEARCHED = 500
_ALL_UNITS = {unit for sizes in UNITS.values() for unit in sizes}

# A Campbell logger names a column by what it measures, then how: `Rain_mm_Tot`.
_LOGGER_STATISTIC = re.compile(r"_(mm|cm|in|inch|m|ft|cfs|cms|m3s)_(tot|avg|smp)$")


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def column_name(cell: Cell) -> str:
    """A heading in lower case with underscores: `Flow (m³/s)` is `flow_m3_s`."""
    text = unicodedata.normalize("NFKC", cell_text(cell)).casefold()
    text = text.partition("(lgr s/n")[0]  # the serial numbers that a HOBO logger appends
    return "_".join(re.findall(r"[^\W_]+", text.replace("%", " percent ").replace("^", "")))


def same_name(one: str, other: str) -> bool:
    return one.replace("_", "") == other.replace("_", "")


def split_unit(name: str) -> tuple[str, str | None]:
    """A column's stem and unit: `intensity_in_h` is (`intensity`, `in/h`)."""
    plain = re.sub(r"^(time|duration|elapsed_time)_in_", r"\1_", name)  # not inches per minute
    plain = _LOGGER_STATISTIC.sub(r"_\2_\1", plain)
    words = [word for word in plain.split("_") if word != "per"]
    for count in (2, 1):
        for joint in ("/", "", "-"):
            unit = canonical_unit(joint.join(words[-count:]))
            if unit in _ALL_UNITS and len(words) >= count:
                return "_".join(words[:-count]).removesuffix("_in"), unit  # "Rain in mm"
    return name, None


def find_header(
    path: str | Path, layouts: Sequence[Layout], expected: Sequence[str]
) -> tuple[Layout, int]:
    """The layout, and the index of the row in it, that name most of the expected columns."""
    known = re.compile(f"(?:{'|'.join(re.escape(column_name(n)) for n in expected)})(?:_.*)?")
    found = []
    for layout in layouts:
        rows = []
        with contextlib.suppress(OpenQuoteError):
            for index, row in enumerate(itertools.islice(layout.rows(), _ROWS_SEARCHED)):
                cells = [cell for cell in row if cell != ""]
                if cells and cells[0] != "TOA5":  # that line names a logger and its table
                    rows.append((index, cells))
        scores = [
            (_score(cells, below, known, layout), -index)
            for (index, cells), (_, below) in itertools.pairwise([*rows, (0, [])])
        ]
        if scores and max(scores)[0][0]:
            found.append((*max(scores), layout))
    # Any title can be cut at spaces into known words, so spaces are the last resort.
    found = [f for f in found if f[2].delimiter != " " and f[0][2] > 1] or found
    if not found:
        raise GeohydroError(
            f"{path} has no row of column names. Above the values, put a row with names such as"
            f" {', '.join(expected[:8])}."
        )
    score, negated_index, layout = max(found, key=lambda candidate: candidate[0])
    rivals = [other.sheet for rival, _, other in found if other.sheet and rival[0] == score[0]]
    if len(rivals) > 1:
        raise GeohydroError(
            f"{path} has such a table on several sheets: {', '.join(rivals)}. Name one, like"
            f" {split_source(path)[0].name}:{rivals[0]}."
        )
    return layout, -negated_index


def _score(
    cells: list[Cell], below: list[Cell], known: re.Pattern[str], layout: Layout
) -> tuple[int, bool, int]:
    """Known names in the row; then whether values follow, as they do not below a title."""
    names = [column_name(cell) for cell in cells]
    if layout.delimiter == " " and len(cells) != len(below):
        return 0, False, 0
    matches = sum(known.fullmatch(name) is not None for name in names)
    if matches == 0:
        return 0, False, 0
    return matches, any(map(readings, below)), len(cells)


def take_subheadings(header: list[Cell], body: list[tuple[int, list[Cell]]]) -> list[Cell]:
    """Remove the rows that describe the columns from `body`, and add their units to the header."""
    if not body:
        return header
    first = body[0][1]
    if all(re.fullmatch(r"\d+[sdn]", cell_text(cell)) for cell in first if cell != ""):
        del body[0]  # the widths and types of a USGS RDB file's columns
        return header
    if first[0] == "TS":  # a Campbell logger's units, above a row of `Tot`, `Avg` and the like
        del body[: 2 if len(body) > 1 and body[1][1][0] == "" else 1]
    elif len(body) > 1 and _holds_units(first, body[1][1]):
        del body[0]
    else:
        return header
    units = first + [""] * len(header)
    return [_with_unit(name, unit) for name, unit in zip(header, units, strict=False)]


def _holds_units(row: list[Cell], below: list[Cell]) -> bool:
    """Whether the row only gives the units of the numbers below, or a date's form or zone."""
    return all(
        (_unit(cell) and (value == "" or readings(value)))
        or re.fullmatch(r"([ymdhs]+_)+[ymdhs]+|", column_name(cell))
        or _is_zone(cell)
        for cell, value in zip(row, below + [""] * len(row), strict=False)
    )


def _with_unit(heading: Cell, cell: Cell) -> Cell:
    name, unit = column_name(heading), _unit(cell)
    repeats = (unit and unit == split_unit(name)[1]) or name.endswith(f"_{column_name(cell)}")
    adds = name and (unit or _is_zone(cell)) and not repeats
    return f"{cell_text(heading)} {cell}" if adds else heading


def _is_zone(cell: Cell) -> bool:
    text = cell_text(cell).strip("()[]")
    return len(text) > 2 and text[0].isalpha() and utc_offset_s(text) is not None


def _unit(cell: Cell) -> str | None:
    """The unit, if the cell holds nothing else."""
    stem, unit = split_unit(column_name(cell))
    return None if stem else unit
