"""The intervals of a NetCDF file's rain. Their times are in UTC, as the CF conventions say."""

import calendar
import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from geohydro._io.series.reading import clock_time
from geohydro._io.tables.time_axis import DAY_S
from geohydro._shared.arrays import Bools, Floats
from geohydro._shared.errors import GeohydroError, warn

_HOUR_S = 3600.0
_SLACK_S = 60.0  # an interval may be written to end at 23:59


@dataclass(frozen=True, eq=False)
class GridTimes:
    edges_s: Floats  # since 1970
    accumulated: bool = False  # the values are sums from GRIB, which no longer say over what time
    overlapping: bool = False  # by their bounds, some sums include the one before them

    @property
    def holds_first_total(self) -> bool:
        """Whether all of a running total's first value fell in the first interval."""
        return self.overlapping or bool(self.edges_s[0] % DAY_S == 0)

    def check_hourly_sums(self, path: str) -> None:
        """ERA5 sums the hour before each time, however few of its hours were downloaded."""
        step_s = float(np.diff(self.edges_s).max())
        if self.accumulated and step_s > _HOUR_S:
            warn(
                "rain_gap",
                f"{path} has steps of up to {step_s / _HOUR_S:g} h, but ERA5 sums one hour at a"
                " time, so the rain of the other hours is missing. Download every hour. If each"
                " value does cover its whole step, give --rain-form depth.",
                "serious",
            )

    def check_whole_days(self, path: str, restarts: Bools) -> None:
        """A sum since midnight is whole only at the next midnight, which the file must hold."""
        starts_s, ends_s = self.edges_s[:-1][restarts], self.edges_s[1:][restarts]
        cut = (starts_s % DAY_S > 0) & (ends_s % DAY_S > 0) & (ends_s // DAY_S > starts_s // DAY_S)
        if (cut := cut | (ends_s - starts_s > DAY_S)).any():
            warn(
                "rain_gap",
                f"{path} has no sum for 00:00 after {clock_time(starts_s[cut][0])}, so the rest"
                " of that day's rain is missing. Download every hour.",
                "serious",
            )


def is_time(coordinate: xr.DataArray) -> bool:
    return coordinate.dtype.kind == "M" or hasattr(coordinate.to_numpy().flat[0], "calendar")


def read_grid_times(path: str, data: xr.Dataset, variable: str, time: str) -> GridTimes:
    """The file's own bounds, or else intervals that end at its times. A date means that day."""
    bounds = data[time].encoding.get("bounds") or data[time].attrs.get("bounds")
    if bounds in data.variables:
        starts, ends = _seconds(path, data[bounds].transpose(time, ...).to_numpy()).T
        _refuse_unless_rising(path, np.append(starts[0], ends))
        between = starts[1:] - ends[:-1]
        _check_covered(path, ends[:-1], between)
        joints = np.where(np.abs(between) <= _SLACK_S, starts[1:], ends[:-1])
        edges = np.concatenate([starts[:1], joints, ends[-1:]])
        return GridTimes(edges, overlapping=bool((between < -_SLACK_S).any()))
    times = _seconds(path, data[time].to_numpy())
    _refuse_unless_rising(path, times)
    steps = np.diff(times)
    accumulated = data[variable].attrs.get("GRIB_stepType") == "accum"
    counted_in_days = str(data[time].encoding.get("units")).startswith("days")
    if not (times % DAY_S).any() and (counted_in_days or not accumulated):
        edges = np.append(times, times[-1] + steps.min())
    else:
        edges = np.append(times[0] - steps.min(), times)
    if steps.max() > 1.5 * np.median(steps):
        when = clock_time(times[1:][steps.argmax()])
        warn("rain_gap", f"{path} has a long step before {when}. Check that no grid is missing.")
    return GridTimes(edges, accumulated=accumulated)


def _refuse_unless_rising(path: str, seconds: Floats) -> None:
    if (back := np.diff(seconds) <= 0).any():
        when = clock_time(seconds[1:][back][0]).isoformat("T", "minutes")
        raise GeohydroError(f"{path}: the time {when} repeats or goes back. Sort the file by time.")


def _check_covered(path: str, ends_s: Floats, between_s: Floats) -> None:
    if (gaps := between_s > _SLACK_S).any():
        warn(
            "rain_gap",
            f"{path} has no rain for {between_s[gaps].sum() / _HOUR_S:g} h between its intervals,"
            f" first after {clock_time(ends_s[gaps][0])}. Give a file with every interval.",
            "serious",
        )


def _seconds(path: str, times: np.ndarray) -> Floats:
    """Seconds since 1970. Another calendar keeps its first date and the length of its steps."""
    if times.dtype.kind == "M":
        return np.rint((times - np.datetime64(0, "s")) / np.timedelta64(1, "s"))
    first, last = times.flat[0], times.flat[-1]
    elapsed_s = np.array([(time - first).total_seconds() for time in times.flat])
    if abs(_as_written_s(last) - _as_written_s(first) - elapsed_s[-1]) > _SLACK_S:
        warn(
            "calendar",
            f"{path} has a {first.calendar} calendar, whose months differ from real ones in this"
            " period. Its steps were kept, so later dates are off by a day or more.",
        )
    return np.rint(_as_written_s(first) + elapsed_s).reshape(times.shape)


def _as_written_s(time: Any) -> float:
    year = max(time.year, 1)  # some models count from the year 0
    day = min(time.day, calendar.monthrange(year, time.month)[1])
    moment = datetime.datetime(year, time.month, day, time.hour, time.minute, time.second)
    return (moment - clock_time(0)).total_seconds() + time.microsecond / 1e6
