"""Baseflow: to add to a computed flood, or to take out of a measured one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import choice, number, require_rising, require_same_length, series
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sums import added


def baseflow_m3s(
    time_s: ArrayLike, *, initial_m3s: float, recession_s: float | None = None
) -> Floats:
    """A baseflow that recedes as Q0 e^(−t / `recession_s`), or without that stays constant."""
    time = checked("time_s", time_s, at_least=0)
    rate = 0.0 if recession_s is None else 1 / number("recession_s", recession_s, above=0)
    return number("initial_m3s", initial_m3s, at_least=0) * np.exp(-rate * time)


@dataclass(frozen=True)
class Baseflow:
    """The baseflow at a basin's outlet. Each place in the basin has its share by area."""

    initial_m3s: float = 0.0
    recession_s: float | None = None

    def at(self, time_s: Floats) -> Floats:
        return baseflow_m3s(time_s, initial_m3s=self.initial_m3s, recession_s=self.recession_s)

    def under(self, flood_m3s: Floats, step_s: float, area_share: float, least_size: int) -> Floats:
        """A flood with this baseflow added, carried on to at least `least_size` ordinates."""
        flood_m3s = added(flood_m3s, np.zeros(least_size))
        return flood_m3s + area_share * self.at(np.arange(len(flood_m3s)) * step_s)


def separate_baseflow_m3s(
    *,
    time_s: ArrayLike,
    discharge_m3s: ArrayLike,
    method: str = "straight-line",
    start_s: float | None = None,
    end_s: float | None = None,
    recession_s: float | None = None,
) -> Floats:
    """The baseflow under one measured flood. The rest of the discharge is direct runoff.

    Direct runoff lasts from `start_s`, by default the lowest flow before the peak, to `end_s`, by
    default the last value. In between, the baseflow is:

    - `constant`: the flow at the start;
    - `straight-line`: a line from the flow at the start to that at the end;
    - `recession`: the earlier recession carried on until the peak, then a line to the end. Its
      time constant is `recession_s`, or is fitted to the flows before the start.

    It never exceeds the discharge. Times may be uneven. Source: Chow, Maidment and Mays (1988).
    """
    method = choice("method", method, ("constant", "straight-line", "recession"))
    time, flow = series("time_s", time_s, 3), series("discharge_m3s", discharge_m3s, 3, at_least=0)
    require_same_length(time_s=time, discharge_m3s=flow)
    require_rising("time_s", time)
    peak = int(flow.argmax())
    if peak in (0, flow.size - 1):
        raise GeohydroError(
            "discharge_m3s is highest at one end. Give a whole flood, rise and fall."
        )
    start_s = time[peak - flow[peak::-1].argmin()] if start_s is None else start_s
    end_s = time[-1] if end_s is None else end_s
    start_s = number("start_s", start_s, at_least=time[0], below=time[peak])
    end_s = number("end_s", end_s, above=time[peak], at_most=time[-1])
    start_m3s, end_m3s = np.interp([start_s, end_s], time, flow)

    base: Floats
    if method == "constant":
        base = np.full(flow.size, start_m3s)
    elif method == "straight-line":
        base = np.interp(time, [start_s, end_s], [start_m3s, end_m3s])
    else:
        if recession_s is None:
            recession_s = _fitted_recession_s(time[time <= start_s], flow[time <= start_s])
        since_s = np.maximum(time - start_s, 0)
        base = baseflow_m3s(since_s, initial_m3s=start_m3s, recession_s=recession_s)
        base[peak:] = np.interp(time[peak:], [time[peak], end_s], [base[peak], end_m3s])
    return np.where((start_s < time) & (time <= end_s), np.minimum(base, flow), flow)


def _fitted_recession_s(time_s: Floats, flow_m3s: Floats) -> float | None:
    """The time constant of the flows before a flood; None if they do not fall."""
    if flow_m3s[-1] == 0:
        return None
    flowing = flow_m3s > 0
    if flowing.sum() < 2:
        raise GeohydroError(
            "No flows precede the flood to fit a recession to. Start the record earlier, "
            "give recession_s, or use the straight-line method."
        )
    rate = np.polyfit(time_s[flowing] - time_s[0], np.log(flow_m3s[flowing]), 1)[0]
    return -1 / rate if rate < 0 else None
