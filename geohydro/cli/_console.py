"""What every command prints: errors and warnings on stderr, tables and JSON on stdout."""

import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from geohydro._shared.errors import GeohydroError, GeohydroWarning

_LABELS = {"serious": "Serious warning", "caution": "Warning", "note": "Note"}
_MOST_SERIOUS = 5
_HEIGHT_UNITS = {
    "metres": ("m", "1 m"),
    "feet": ("ft", "0.3048 m"),
    "US survey feet": ("us-ft", "0.304801 m"),
    "decimetres": ("dm", "0.1 m"),
    "centimetres": ("cm", "0.01 m"),
    "millimetres": ("mm", "0.001 m"),
}


def show_error(error: GeohydroError) -> None:
    print(f"Error: {error}", file=sys.stderr)


def show_warning(warning: GeohydroWarning) -> None:
    basin = "" if warning.basin_id is None else f" (basin {warning.basin_id})"
    print(f"{_LABELS[warning.severity]}{basin}: {warning}", file=sys.stderr)


def show_serious(warnings: Sequence[Mapping[str, Any]]) -> None:
    """Print the serious rows of a warnings table, to stand above the numbers that they doubt."""
    serious = [row for row in warnings if row["severity"] == "serious"]
    for row in serious[:_MOST_SERIOUS]:
        whose = [row.get("job"), row["basin_id"] and f"basin {row['basin_id']}"]
        place = f" ({', '.join(filter(None, whose))})" if any(whose) else ""
        print(f"{_LABELS['serious']}{place}: {row['message']} [{row['code']}]")
    if len(serious) > _MOST_SERIOUS:
        print(f"… and {len(serious) - _MOST_SERIOUS:,} more in the warnings table")
    if serious:
        print()


def height_unit_text(value: str) -> str:
    """The parameter `z_unit` in words. It is a unit's name, or a size like `0.3048 m`."""
    for words, spellings in _HEIGHT_UNITS.items():
        if value in spellings:
            return words
    return f"units of {value}"


def show_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print aligned columns, the first to the left and the rest to the right."""
    lines = [headers, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *rest in lines:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        print("  ".join([first.ljust(widths[0]), *cells]).rstrip())


def show_json(document: object) -> None:
    print(json.dumps(plain(document), indent=2))


def plain(value: Any) -> Any:
    """`value` in JSON's own types, with null for whatever is missing or not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
