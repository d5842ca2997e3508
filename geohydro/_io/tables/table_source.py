"""From a file to rows of cells: encodings, delimiters and workbook sheets."""

import codecs
import contextlib
import csv
import datetime
import io
import itertools
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geohydro._shared.errors import GeohydroError
from geohydro._shared.limits import MAX_TABLE_ROWS
from geohydro._shared.sources import split_source

# A workbook's numbers stay numbers, so that no decimal mark is ever guessed for them.
Cell = str | float
Rows = Iterator[list[Cell]]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_BYTES = 200 * MAX_TABLE_ROWS


class OpenQuoteError(GeohydroError):
    """Text cut at the wrong delimiter can have this fault too."""


@dataclass(frozen=True)
class Layout:
    """One way to see a file as rows: a sheet of a workbook, or text cut at one delimiter."""

    rows: Callable[[], Rows]
    sheet: str | None = None
    delimiter: str | None = None
    encoding_assumed: bool = False


def layouts(path: str | Path, encoding: str | None) -> list[Layout]:
    """The ways to see the file, the likeliest first."""
    file, sheet = split_source(path)
    data = _read_bytes(file)
    if data.startswith(_ZIP):
        return _sheets(file, data, sheet)
    text, assumed = _decode(file, data, encoding)
    if text.count("\n") > MAX_TABLE_ROWS:
        raise _too_large(file)

    def cut_at(delimiter: str) -> Layout:
        return Layout(lambda: _text_rows(file, text, delimiter), None, delimiter, assumed)

    return [cut_at(delimiter) for delimiter in ",;\t| "]


def read_text(path: str | Path, encoding: str | None) -> str | None:
    """The file's text, for formats that are not tables. None if it is a workbook."""
    file, _ = split_source(path)
    data = _read_bytes(file)
    return None if data.startswith(_ZIP) else _decode(file, data, encoding)[0]


def _too_large(path: str | Path) -> GeohydroError:
    return GeohydroError(
        f"{path} is too large: a table may have {MAX_TABLE_ROWS:,} rows and"
        f" {_MAX_BYTES // 10**6:,} MB. Keep only the part that you need."
    )


def _read_bytes(file: Path) -> bytes:
    if file.is_dir():
        raise GeohydroError(f"{file} is a folder. Give a CSV or xlsx file.")
    try:
        if file.stat().st_size > _MAX_BYTES:
            raise _too_large(file)
        data = file.read_bytes()
    except FileNotFoundError:
        raise GeohydroError(f"{file} does not exist. Check the path.") from None
    except OSError as error:
        raise GeohydroError(f"{file} cannot be read: {error.strerror}.") from None
    if data.startswith(_OLD_EXCEL):
        raise GeohydroError(
            f"{file} is an old or password-protected Excel file. Save it as plain xlsx or CSV."
        )
    return data


def _decode(file: Path, data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text with `\\n` ending each line, and whether its code page was assumed."""
    known = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    head = data[:200]
    if known is None and head.count(0) > len(head) / 5:
        known = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    for name in [known] if known else ["utf-8", "cp1252"]:
        try:
            text = data.decode(name)
        except LookupError:
            raise GeohydroError(
                f"--encoding {name} is unknown. Give one such as utf-8, cp1252, cp1251 or gbk."
            ) from None
        except UnicodeError:
            continue
        text = text.replace("\ufeff", "").rstrip("\0\x1a")
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise GeohydroError(
                f"{file} is not a text table, or is damaged: line {line} holds a zero byte. Save it"
                " as CSV or xlsx."
            )
        return text.replace("\r\n", "\n").replace("\r", "\n"), not known and name == "cp1252"
    raise GeohydroError(
        f"{file} is not {known or 'UTF-8, UTF-16 or cp1252'} text. Save it as CSV UTF-8 or xlsx,"
        " or name its code page with --encoding, such as --encoding cp1251."
    )


def _text_rows(file: Path, text: str, delimiter: str) -> Rows:
    # The closing line comes out as a row of its own unless a quotation mark was left open.
    lines = itertools.chain(io.StringIO(text), ["\0"])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    done = 0
    with contextlib.suppress(csv.Error):  # an open quotation mark can outgrow the longest cell
        for row in reader:
            if row == ["\0"]:
                return
            if row and row[-1].endswith("\0"):
                break
            done = reader.line_num
            yield [cell.strip() for cell in row]
    raise OpenQuoteError(
        f'{file}, line {done + 1}: a quotation mark (") is never closed. Close it.'
    )


def _sheets(file: Path, data: bytes, wanted: str | None) -> list[Layout]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise _damaged(file) from None
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if wanted is not None:
        sheets = [s for s in book.worksheets if s.title.strip().lower() == wanted.strip().lower()]
    if not sheets:
        raise GeohydroError(f"{file} has no sheet '{wanted}'. It has {', '.join(book.sheetnames)}.")

    def layout(sheet: Any) -> Layout:
        sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
        return Layout(lambda: _sheet_rows(file, sheet), sheet.title)

    return [layout(sheet) for sheet in sheets]


def _sheet_rows(file: Path, sheet: Any) -> Rows:
    try:
        for row in sheet.iter_rows():  # a sheet holds fewer than MAX_TABLE_ROWS
            yield [_cell(cell) for cell in row]
    except Exception:
        raise _damaged(file) from None


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{100 * value:.12g}%" if "%" in cell.number_format else float(value)
    if isinstance(value, datetime.datetime) and "h" not in cell.number_format.lower():
        return str(value).removesuffix(" 00:00:00")  # a date that is shown without a time
    return str(value).strip()


def _damaged(file: Path) -> GeohydroError:
    return GeohydroError(f"{file} is damaged or not an xlsx workbook. Save it as xlsx or CSV.")
