"""What was read from a file of rain or flow, so that a person can check it."""

import datetime
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geohydro._io.tables.time_axis import TimeAxis

_EPOCH = datetime.datetime(1970, 1, 1)
_SPELT: dict[str | None, str] = {"in": "inches", "ml/d": "ML/d"}


@dataclass(frozen=True, kw_only=True)
class Reading:
    """`start` and `end` are on the file's own clock, and `zone` is None if it has none."""

    source: str
    holds: str  # such as `rain as a running total`
    column: str | None = None
    unit: str | None = None
    zone: str | None = None
    start: str | None = None
    end: str | None = None
    rain_mm: float | None = None
    volume_m3: float | None = None
    detail: str | None = None

    def as_row(self) -> dict[str, Any]:
        """The columns of the GeoPackage's table `readings`."""
        names = {"source": "file", "column": "heading", "start": "start_time", "end": "end_time"}
        row = {names.get(name, name): value for name, value in vars(self).items()}
        return row | {"file": Path(self.source).name, "unit": _SPELT.get(self.unit, self.unit)}


def clock_time(seconds: float) -> datetime.datetime:
    """The time that lies this many seconds after the start of 1970."""
    return _EPOCH + datetime.timedelta(seconds=float(seconds))


def span(axis: TimeAxis, first_s: float, last_s: float) -> dict[str, Any]:
    """The `zone`, `start` and `end` of a reading between these seconds of the axis."""
    if not axis.dated:
        return {"zone": None, "start": f"{first_s / 60:g} min", "end": f"{last_s / 60:g} min"}
    last_s += axis.written_s[-1] - axis.seconds[-1]
    start, end = (clock_time(s).isoformat(" ", "minutes") for s in (first_s, last_s))
    return {"zone": axis.zone and axis.zone.name, "start": start, "end": end}
