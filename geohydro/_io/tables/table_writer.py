"""The one writer of CSV and xlsx tables. What it writes is safe to open in a spreadsheet."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from geohydro._shared.atomic import atomic_path
from geohydro._shared.errors import GeohydroError

_SHEET_ROWS = 1_048_576
_FORMULA = re.compile(r"\s*[-=+@]")


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """Write one table, as xlsx or CSV by the path's suffix. Call `check_output` first."""
    if path.suffix.lower() == ".xlsx":
        write_xlsx({path.stem: frame}, path)
    else:
        write_csv(frame, path)


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Write the columns, not the index. Text that would run as a formula gets an apostrophe."""
    text = csv_text(frame)
    # Excel reads UTF-8 only after a byte-order mark, which plain ASCII can do without.
    with atomic_path(path) as scratch:
        scratch.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def csv_text(frame: pd.DataFrame) -> str:
    """The table as `write_csv` writes it."""
    safe = frame.rename(columns=_inert)
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime"]):
        safe[name] = safe[name].map(_inert)
    return str(safe.to_csv(index=False, lineterminator="\n", float_format="%.12g"))


def write_xlsx(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write each table on a sheet of its name. Text is stored as text, never as a formula."""
    import openpyxl

    for name, frame in sheets.items():
        if len(frame) >= _SHEET_ROWS:
            raise GeohydroError(
                f"{path}: {name} has {len(frame):,} rows, more than a sheet holds. Write CSV."
            )
    with atomic_path(path) as scratch:
        book = openpyxl.Workbook(write_only=True)
        for name, frame in sheets.items():
            sheet = book.create_sheet(re.sub(r"[][:*?/\\']", "_", name)[:31])
            sheet.freeze_panes = "A2"
            sheet.append([_sheet_cell(sheet, name) for name in frame.columns])
            for row in frame.itertuples(index=False, name=None):
                sheet.append([_sheet_cell(sheet, value) for value in row])
        book.save(scratch)


def _inert(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    value = value.replace("\r\n", "\n").replace("\r", "\n")  # a bare \r would not be quoted
    return f"'{value}" if _FORMULA.match(value) else value


def _sheet_cell(sheet: Any, value: Any) -> Any:
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if not isinstance(value, str):
        return None if pd.isna(value) else value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", value))
    cell.data_type = "s"
    return cell
