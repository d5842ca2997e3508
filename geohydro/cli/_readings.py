"""The lines of a summary that say what was read from the files of rain and flow."""

from collections.abc import Sequence
from typing import Any

from geohydro._report.readings import reading_line

_MOST_LINES = 12


def show_readings(rows: Sequence[dict[str, Any]], units: str) -> None:
    """Print the distinct rows of a result's table `readings`."""
    lines = list(dict.fromkeys(reading_line(row, units) for row in rows))
    if lines:
        print("", *lines[:_MOST_LINES], sep="\n")
    if len(lines) > _MOST_LINES:
        print(f"… and {len(lines) - _MOST_LINES:,} more in the GeoPackage")
