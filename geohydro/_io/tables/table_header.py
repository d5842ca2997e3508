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
from geohydro._shared.units import UNITS, canonical_unit

_ROWS_SEARCHED = 500
_ALL_UNITS = {unit for sizes in UNITS.values() for unit in sizes}


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def column_name(cell: Cell) -> str:
    """A heading in lower case with underscores: `Flow (m³/s)` is `flow_m3_s`."""
    text = unicodedata.normalize("NFKC", cell_text(cell)).casefold()
    return "_".join(re.findall(r"[^\W_]+", text.replace("%", " percent ").replace("^", "")))


def same_name(one: str, other: str) -> bool:
    return one.replace("_", "") == other.replace("_", "")


def split_unit(name: str) -> tuple[str, str | None]:
    """A column's stem and unit: `intensity_in_h` is (`intensity`, `in/h`)."""
    plain = re.sub(r"^(time|duration|elapsed_time)_in_", r"\1_", name)  # not inches per minute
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
                if cells := [cell for cell in row if cell != ""]:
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
