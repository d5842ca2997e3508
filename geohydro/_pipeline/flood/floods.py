"""The flood stage: one storm on one scenario of one basin."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from geohydro import runoff
from geohydro._pipeline.basin.timing import Timing, retimed
from geohydro._pipeline.flood.flood_model import FloodModel, FloodOptions
from geohydro._pipeline.flood.storms import Design, Observed, Rain, Storm
from geohydro._shared.arrays import Floats
from geohydro._shared.checks import step_count
from geohydro._shared.errors import GeohydroError, about, warn
from geohydro._shared.sums import added
from geohydro.rainfall import peak_rate_mm_h

GAUGED_BASIN = 1  # measured flow and annual peaks belong to the first outlet
_DURATIONS_MIN = (
    5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 270, 360, 540, 720, 1080, 1440, 2880, 4320,
)  # fmt: skip
_WORTHWHILE_GAIN = 0.001
_MOST_ROUNDS, _SETTLED, _LEAST_MM_H = 5, 0.03, 0.1


@dataclass(frozen=True, kw_only=True)
class Event:
    """A storm and its flood."""

    storm: Storm
    rain: Rain
    flood: runoff.Flood
    discharge_m3s: Floats
    """With baseflow, for at least as long as the rain."""
    timing: Timing
    """The travel times that this flood used."""
    storage_s: float | None
    trials: list["Event"] = field(default_factory=list)
    """Of a search for the critical duration."""

    @property
    def direct_peak_m3s(self) -> float:
        return float(self.flood.direct_m3s.max())

    @property
    def peak_m3s(self) -> float:
        return float(self.discharge_m3s.max())

    @property
    def runoff_mm(self) -> float:
        return float(self.flood.excess_mm.sum())


def check_storms(storms: Sequence[Storm], loss: runoff.LossMethod, step_s: float | None) -> None:
    """Refuse a step or loss that cannot work, before the terrain is worked on."""
    for storm in storms:
        if step_s and storm.duration_s:
            with about(f"--step {step_s:g}s"):
                step_count(storm.name, storm.duration_s, step_s)
    if storms:
        loss.check()


def simulate(model: FloodModel, storm: Storm) -> Event:
    if model.timing.basin.id != GAUGED_BASIN:
        storm = replace(storm, observed=None)
    if storm.falls_on is not None:
        return simulate_rain(model, storm, storm.falls_on(model.timing.basin))
    assert storm.design is not None
    return _at_critical_duration(model, storm, storm.design)


def simulate_rain(model: FloodModel, storm: Storm, rain: Rain) -> Event:
    timing, step_s = model.timing, model.timing.step_s
    depths_mm = rain.depths_mm(step_s)
    basin_model = _for_rain(model, rain)
    flood = basin_model.flood(depths_mm)
    # Velocities depend on the excess that falls within Tc, and Tc on the velocities.
    for _ in range(_MOST_ROUNDS if timing.options.follows_storm else 0):
        rate = max(peak_rate_mm_h(flood.excess_mm, step_s, timing.tc_s), _LEAST_MM_H)
        if abs(rate / (timing.excess_mm_h or rate) - 1) < _SETTLED:
            break
        timing = retimed(model.timing, model.cover, rate)
        basin_model = _for_rain(replace(model, timing=timing), rain)
        flood = basin_model.flood(depths_mm)
    return Event(
        storm=storm,
        rain=rain,
        flood=flood,
        discharge_m3s=with_baseflow_m3s(flood, model.options, step_s, storm.observed),
        timing=timing,
        storage_s=basin_model.storage_s,
    )


def _for_rain(model: FloodModel, rain: Rain) -> runoff.BasinModel:
    if rain.zone is None:
        return model.for_even_rain
    return model.basin_model(model.response_units(rain.zone))


def _at_critical_duration(model: FloodModel, storm: Storm, design: Design) -> Event:
    trials = []
    for minutes in _DURATIONS_MIN:
        try:
            rain = design.rain(60.0 * minutes)
        except GeohydroError:
            continue  # beyond the IDF curve, or longer than the distribution's day
        trials.append(simulate_rain(model, storm, rain))
    if not trials:
        raise GeohydroError(f"--storm {storm.name}: --idf covers no duration from 5 min to 3 days.")
    # A nested storm's peak creeps up for ever, so a longer storm must be worth its length.
    highest = max(trial.direct_peak_m3s for trial in trials)
    best = next(t for t in trials if t.direct_peak_m3s >= (1 - _WORTHWHILE_GAIN) * highest)
    if best is trials[-1] or (best is trials[0] and highest):
        warn(
            "critical_duration_at_limit",
            f"The peak of {storm.name} is highest at {best.rain.duration_s / 60:g} min, the"
            " limit of the durations that could be tried. See the critical_duration table.",
        )
    return replace(best, trials=trials)


def with_baseflow_m3s(
    flood: runoff.Flood, options: FloodOptions, step_s: float, observed: Observed | None
) -> Floats:
    """Direct runoff plus baseflow, for at least as long as the rain."""
    direct = added(flood.direct_m3s, np.zeros(len(flood.rain_mm) + 1))
    if options.baseflow_m3s is not None:
        initial = options.baseflow_m3s
    elif observed:
        initial = float(np.interp(0, observed.time_s, observed.discharge_m3s))
    else:
        return direct
    time_s, recession_s = np.arange(len(direct)) * step_s, options.baseflow_recession_s
    return direct + runoff.baseflow_m3s(time_s, initial_m3s=initial, recession_s=recession_s)
