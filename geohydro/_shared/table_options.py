"""What a user may say about a table that does not explain itself."""

import datetime
import re
import zoneinfo
from dataclasses import dataclass
from typing import Literal, NamedTuple

from geohydro._shared.errors import GeohydroError
from geohydro._shared.units import UNITS, Kind, canonical_unit

DateOrder = Literal["day-first", "month-first"]
DecimalMark = Literal["point", "comma"]
RainForm = Literal["depth", "total"]

# Hours ahead of UTC. Names that stand for several zones, such as BST and IST, are left out.
_ZONE_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pdt": -7,
    "akst": -9, "akdt": -8, "hst": -10, "hdt": -9, "adt": -3, "cet": 1, "cest": 2, "eet": 2,
    "eest": 3, "jst": 9, "kst": 9, "awst": 8, "acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11,
    "nzst": 12, "nzdt": 13,
}  # fmt: skip
_OFFSET = re.compile(r"(?:utc|gmt|z)?([-+])(0?\d|1[0-4])(?::?([0-5]\d)|(\.5))?")


class ColumnChoice(NamedTuple):
    """A column that the user picked, with the unit of its numbers if that was given too."""

    heading: str
    unit: str | None


@dataclass(frozen=True)
class TableOptions:
    """The flags of the same names. None leaves the matter to the file."""

    date_order: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    time_zone: str | None = None
    rain_column: tuple[str, ...] = ()
    flow_column: tuple[str, ...] = ()
    rain_form: RainForm | None = None


class CellError(Exception):
    """A cell that cannot be read. The table adds the file, the row and the value."""

    def __init__(self, position: int, cause: str) -> None:
        super().__init__(position, cause)
        self.position, self.cause = position, cause


def column_choice(text: str, *kinds: Kind) -> ColumnChoice:
    """Read `NAME` or `NAME:UNIT`. A heading may itself hold a colon."""
    heading, _, ending = text.rpartition(":")
    unit = canonical_unit(ending)
    if heading and any(unit in UNITS[kind] for kind in kinds):
        return ColumnChoice(heading, unit)
    return ColumnChoice(text, None)


def utc_offset_s(text: str) -> int | None:
    """The seconds by which `UTC`, `-05:00`, `GMT+8` or `EDT` is ahead of UTC; None for others."""
    name = "".join(text.lower().replace("−", "-").split())
    if name in _ZONE_HOURS:
        return round(3600 * _ZONE_HOURS[name])
    if offset := _OFFSET.fullmatch(name):
        minutes = 30 if offset[4] else int(offset[3] or 0)
        return int(f"{offset[1]}1") * (3600 * int(offset[2]) + 60 * minutes)
    return None


def time_zone(text: str) -> datetime.tzinfo:
    """A fixed offset, or the clocks of a place such as `America/New_York`."""
    if (offset_s := utc_offset_s(text)) is not None:
        return datetime.timezone(datetime.timedelta(seconds=offset_s))
    wanted = text.strip().lower().replace(" ", "_")
    for name in zoneinfo.available_timezones():
        if name.lower() == wanted and "/" in name:
            return zoneinfo.ZoneInfo(name)
    raise GeohydroError(
        f"'{text}' is not a time zone, or could be several. Give a place like America/New_York if"
        " the clock follows summer time, or else an offset like UTC-05:00."
    )
