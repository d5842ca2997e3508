"""The flood stage: every storm on one scenario of one basin."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from geohydro import runoff
from geohydro._pipeline.basin.cover import BasinCover
from geohydro._pipeline.basin.timing import Timing, time_basin
from geohydro._pipeline.flood.flood_model import Flood, FloodModel, added
from geohydro._pipeline.flood.land import Land, land_of
from geohydro._pipeline.flood.storms import Design, Observed, Rain, Storm
from geohydro._pipeline.inputs import Inputs, Reservoir
from geohydro._settings import Settings
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import GeohydroError, warn
from geohydro._shared.units import quantity

_DURATIONS_MIN = (
    5,
    10,
    15,
    20,
    30,
    45,
    60,
    90,
    120,
    180,
    270,
    360,
    540,
    720,
    1080,
    1440,
    2880,
    4320,
)
_WORTHWHILE_GAIN = 0.001
_MOST_ROUNDS, _SETTLED, _LEAST_MM_H = 5, 0.03, 0.1


@dataclass(frozen=True)
class Outcome:
    storm: Storm
    rain: Rain
    flood: Flood
    timing: Timing
    model: FloodModel
    trials: list["Outcome"] = field(default_factory=list)  # of a search for the critical duration

    @property
    def peak_m3s(self) -> float:
        return float(self.flood.direct_m3s.max())


@dataclass(frozen=True)
class Case:
    """One scenario of one basin."""

    name: str
    settings: Settings
    cover: BasinCover
    timing: Timing
    step_s: float
    inputs: Inputs
    reservoirs: Mapping[int, Reservoir]

    @property
    def routed(self) -> bool:
        return bool(self.settings.routing or self.reservoirs)

    @cached_property
    def curve_number(self) -> float | None:
        numbers = self.cover.curve_number
        return None if numbers is None else min(self.timing.basin.mean(numbers), 100.0)

    def land(self, rain: Rain | None, timing: Timing) -> Land:
        return land_of(self.settings, timing, self.cover, rain.zone if rain else None, self.routed)

    def model(self, land: Land) -> FloodModel:
        own = self.inputs.unit_hydrograph
        return FloodModel(self.settings, self.timing.basin, land, self.step_s, own, self.reservoirs)

    @cached_property
    def _under_even_rain(self) -> FloodModel:
        return self.model(self.land(None, self.timing))

    @cached_property
    def simpler(self) -> dict[str, "Case"]:
        """The case without its reservoirs, and as one part: dividing a basin moves its peak."""

        def variant(routing: str | None) -> Case:
            settings = self.settings.model_copy(update={"routing": routing})
            return replace(self, settings=settings, reservoirs={})

        cases = (
            {"no_reservoirs": variant(self.settings.routing or "lag")} if self.reservoirs else {}
        )
        return cases | ({"undivided": variant(None)} if self.routed else {})

    def unit_model(self) -> FloodModel:
        """The basin as one part, whatever its losses."""
        if self.inputs.storms and not self.routed:
            return self._under_even_rain
        plain = self.settings.model_copy(update={"loss": "scs", "routing": None})
        return replace(
            self, settings=plain, cover=BasinCover(100.0), reservoirs={}
        )._under_even_rain

    def run(self, storm: Storm) -> Outcome:
        if storm.falls_on is not None:
            return self.under(storm, storm.falls_on(self.timing.basin))
        assert storm.design is not None
        return self._critical(storm, storm.design)

    def under(self, storm: Storm, rain: Rain) -> Outcome:
        timing, depths_mm = self.timing, rain.depths_mm(self.step_s)
        model = self._under_even_rain if rain.zone is None else self.model(self.land(rain, timing))
        flood = model.flood(depths_mm)
        # Velocities depend on the excess that falls within Tc, and Tc on the velocities.
        for _ in range(_MOST_ROUNDS if self.settings.excess_intensity == "storm" else 0):
            rate = max(peak_rate_mm_h(flood.excess_mm, self.step_s, timing.tc_s), _LEAST_MM_H)
            if abs(rate / (timing.excess_mm_h or rate) - 1) < _SETTLED:
                break
            timing = time_basin(self.settings, timing.basin, self.cover, self.timing, rate)
            model = self.model(self.land(rain, timing))
            flood = model.flood(depths_mm)
        return Outcome(storm, rain, flood, timing, model)

    def _critical(self, storm: Storm, design: Design) -> Outcome:
        trials = []
        for minutes in _DURATIONS_MIN:
            try:
                rain = design.rain(60.0 * minutes)
            except GeohydroError:
                continue  # beyond the IDF curve, or longer than the distribution's day
            trials.append(self.under(storm, rain))
        if not trials:
            raise GeohydroError(
                f"--storm {storm.name}: --idf covers no duration from 5 min to 3 days."
            )
        # A nested storm's peak creeps up for ever, so a longer storm must be worth its length.
        highest = max(trial.peak_m3s for trial in trials)
        best = next(t for t in trials if t.peak_m3s >= (1 - _WORTHWHILE_GAIN) * highest)
        if best is trials[-1] or (best is trials[0] and highest):
            warn(
                "critical_duration_at_limit",
                f"The peak of {storm.name} is highest at {best.rain.duration_s / 60:g} min, the"
                " limit of the durations that could be tried. See the critical_duration table.",
            )
        return replace(best, trials=trials)


def peak_rate_mm_h(depths_mm: Floats, step_s: float, window_s: float) -> float:
    """The highest mean rate over any stretch of this length."""
    time_s, total = np.arange(len(depths_mm) + 1) * step_s, np.append(0, depths_mm.cumsum())
    return float((total - np.interp(time_s - window_s, time_s, total)).max() * 3600 / window_s)


def discharge_m3s(s: Settings, flood: Flood, step_s: float, observed: Observed | None) -> Floats:
    """Direct runoff plus baseflow, for at least as long as the rain."""
    direct = added(flood.direct_m3s, np.zeros(len(flood.rain_mm) + 1))
    if s.baseflow:
        initial = quantity(s.baseflow, "m3/s")
    elif observed:
        initial = float(np.interp(0, observed.time_s, observed.discharge_m3s))
    else:
        return direct
    recession_s = quantity(s.baseflow_recession, "s") if s.baseflow_recession else None
    time_s = np.arange(len(direct)) * step_s
    return direct + runoff.baseflow_m3s(time_s, initial_m3s=initial, recession_s=recession_s)
