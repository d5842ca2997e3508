"""What was read from each file of rain or flow, in a line of words."""

from collections.abc import Mapping
from typing import Any

from geohydro._report.measures import amount


def reading_line(row: Mapping[str, Any], units: str = "si") -> str:
    """A row of the table `readings`, with None where it has no value."""
    what = row["holds"]
    what += f" from '{row['heading']}'" if row["heading"] else ""
    what += f", in {row['unit']}" if row["unit"] else ""
    parts = [what]
    if row["start_time"]:
        dated = not row["start_time"].endswith("min")
        zone = f", {row['zone'] or 'no time zone'}" if dated else ""
        parts.append(f"{row['start_time']} to {row['end_time']}{zone}")
    for total in ("rain_mm", "volume_m3"):
        if row[total] is not None:
            parts.append(f"{amount(total, row[total], units)} in all")
    return f"Read {row['file']}: {'; '.join(filter(None, [*parts, row['detail']]))}"
