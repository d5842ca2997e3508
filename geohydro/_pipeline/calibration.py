"""Fitting a run's parameters to measured floods."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geohydro._pipeline.basin.cover import adjusted, with_retention_scaled
from geohydro._pipeline.flood.floods import Case, discharge_m3s
from geohydro._pipeline.flood.land import Land
from geohydro._pipeline.flood.storms import Storm
from geohydro._pipeline.study import Progress, Study
from geohydro._settings import Settings, changed
from geohydro._settings.fields import flag
from geohydro._settings.flood import per_hour
from geohydro._settings.rules import LOSS_NEEDS, has_curve_number
from geohydro._shared.arrays import Floats
from geohydro._shared.compute import using_threads
from geohydro._shared.errors import GeohydroError, collect_warnings, warn
from geohydro._shared.units import quantity

_SAMPLES_A_PARAMETER, _STARTS, _MOST_STEPS = 16, 3, 25
_NUDGE = 0.004  # of a parameter's range: enough to carry some land across a step of time
_AT_LIMIT = 0.005


@dataclass(frozen=True)
class _Range:
    low: float
    high: float
    start: float  # where the user gave nothing
    unit: str = ""
    logarithmic: bool = True

    def value(self, share: float) -> float:
        if self.logarithmic:
            return float(self.low * (self.high / self.low) ** share)
        return float(self.low + (self.high - self.low) * share)

    def share(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.logarithmic:
            return float(np.log(value / self.low) / np.log(self.high / self.low))
        return (value - self.low) / (self.high - self.low)

    def setting(self, value: float) -> float | str:
        return f"{value:.5g}{self.unit}" if self.unit else float(f"{value:.5g}")

    def number(self, setting: Any) -> float:
        if self.unit == "/h":
            return per_hour(setting)
        return quantity(setting, self.unit) if self.unit else float(setting)


RANGES = {
    "curve_number": _Range(10, 99, 70, logarithmic=False),
    "retention_factor": _Range(0.05, 20, 1),
    "ia_ratio": _Range(0, 0.4, 0.2, logarithmic=False),
    "conductivity_factor": _Range(0.02, 50, 1),
    "initial_saturation": _Range(0, 0.99, 0.3, logarithmic=False),
    "moisture_deficit": _Range(0.005, 0.5, 0.3, logarithmic=False),
    "horton_initial": _Range(2, 500, 60, "mm/h"),
    "horton_final": _Range(0.1, 100, 5, "mm/h"),
    "horton_decay": _Range(0.05, 20, 2, "/h"),
    "sorptivity": _Range(0.5, 200, 20, "mm"),
    "conductivity": _Range(0.05, 200, 5, "mm/h"),
    "kostiakov_rate": _Range(0.5, 200, 15, "mm/h"),
    "kostiakov_exponent": _Range(0.02, 0.95, 0.4, logarithmic=False),
    "initial_loss": _Range(0, 150, 10, "mm", logarithmic=False),
    "loss_rate": _Range(0.05, 100, 3, "mm/h"),
    "time_scale": _Range(0.1, 20, 1),
    "storage": _Range(0.02, 100, 1, "min"),  # times the mean travel time
    "storage_ratio": _Range(0.02, 100, 1),
    "peak_rate_factor": _Range(50, 1000, 484),
    "muskingum_x": _Range(0, 0.5, 0.2, logarithmic=False),
}


def with_starting_values(s: Settings) -> Settings:
    """A loss parameter that is about to be fitted need not be given."""
    if not s.observed:
        raise GeohydroError(
            "Calibration needs measured flow. Give --observed FILE for each --rain."
        )
    needs = LOSS_NEEDS.get(s.loss, ())
    if s.loss.startswith("scs") and not has_curve_number(s):
        needs = ("curve_number",)
    starts = {n: RANGES[n].setting(RANGES[n].start) for n in needs if getattr(s, n) is None}
    return changed(s, **starts)


def parameters_of(s: Settings, chosen: Sequence[str]) -> list[str]:
    """Those of the run's methods, or the `chosen` among them."""
    names = list(LOSS_NEEDS.get(s.loss, ()))
    if s.loss.startswith("scs"):
        names = ["curve_number" if isinstance(s.curve_number, float) else "retention_factor"]
        names += ["ia_ratio"]
    elif s.loss == "green-ampt":
        wetness = "initial_saturation" if s.moisture_deficit is None else "moisture_deficit"
        names = ["conductivity_factor", wetness]
    names += ["time_scale"] if s.transform != "user" else []
    storage = "storage" if s.storage else "storage_ratio"  # a ratio carries over to other basins
    names += {"modclark": [storage], "scs": ["peak_rate_factor"]}.get(s.transform, [])
    names += ["muskingum_x"] if s.routing == "muskingum" else []
    wanted = [name.strip().replace("-", "_") for text in chosen for name in text.split(",")]
    wanted = [storage if name == "storage" else name for name in wanted]
    if not names or not set(wanted) <= set(names):
        raise GeohydroError(f"--fit: this run's methods can fit {', '.join(names) or 'nothing'}.")
    return [name for name in names if name in wanted or not wanted]


def fit_settings(s: Settings, names: list[str], seed: int, progress: Progress) -> Settings:
    """The settings with the values that give the highest mean NSE over the observed floods."""
    # The run that follows gives its own warnings, without those of every trial.
    with collect_warnings(), using_threads(s.threads):
        study = Study(changed(s, scenario=None), progress)
        case = next(study.cases(study.basin(study.outlets[0])))
        ranges = {name: RANGES[name] for name in names}
        if "storage" in ranges:
            r, mean_min = RANGES["storage"], case.timing.mean_s / 60
            ranges["storage"] = _Range(r.low * mean_min, r.high * mean_min, mean_min, "min")

        def values(shares: Floats) -> dict[str, Any]:
            return {
                n: r.setting(r.value(x)) for (n, r), x in zip(ranges.items(), shares, strict=True)
            }

        events = [_event(case, storm) for storm in study.inputs.storms if storm.observed]

        def residuals(shares: Floats) -> Floats:
            trial = case.settings.model_copy(update=values(shares))
            return np.concatenate([event(trial) for event in events])

        given = {name: getattr(s, name) for name in names}
        start = [
            r.share(r.start if given[n] is None else r.number(given[n])) for n, r in ranges.items()
        ]
        best = _search(residuals, np.array(start), seed, progress)
    for (name, value), share in zip(values(best).items(), best, strict=True):
        if share > 1 - _AT_LIMIT or (share < _AT_LIMIT and ranges[name].low > 0):
            warn(
                "fit_at_limit",
                f"{flag(name)} was fitted at {value}, the limit of its range, so it is making up"
                " for something else. Check the data, or try another method.",
            )
    # The step is pinned, since its default follows Tc and the fit was made at this one.
    return changed(s, **values(best), fitted=names, step=s.step or f"{case.step_s / 60:g}min")


def _event(case: Case, storm: Storm) -> Callable[[Settings], Floats]:
    """The errors of a trial on one flood, scaled so that their squares sum to 1 − NSE."""
    base, step_s, observed = case.settings, case.step_s, storm.observed
    assert observed is not None
    time_s, flow = (v[observed.time_s >= 0] for v in (observed.time_s, observed.discharge_m3s))
    spread = np.sqrt(((flow - flow.mean()) ** 2).sum())
    if spread == 0:
        raise GeohydroError(f"--observed: the flow for {storm.name} never changes. Give a flood.")
    rain = case.run(storm).rain
    depths_mm, land = rain.depths_mm(step_s), case.land(rain, case.timing).condensed()

    def errors(trial: Settings) -> Floats:
        try:
            if base.excess_intensity == "storm":
                flood = _retimed(case, trial).run(storm).flood
            else:
                flood = (
                    replace(case, settings=trial)
                    .model(_changed(land, base, trial))
                    .flood(depths_mm)
                )
        except GeohydroError:  # such as a final infiltration rate above the initial one
            return np.full(len(flow), 1e3)
        simulated = discharge_m3s(trial, flood, step_s, observed)
        return (np.interp(time_s, np.arange(len(simulated)) * step_s, simulated) - flow) / spread

    return errors


def _curve_numbers(numbers: Any, base: Settings, trial: Settings) -> Any:
    if numbers is None:
        return None
    if isinstance(trial.curve_number, float):
        return numbers * 0 + float(adjusted(trial.curve_number, trial))
    return with_retention_scaled(numbers, trial.retention_factor / base.retention_factor)


def _changed(land: Land, base: Settings, trial: Settings) -> Land:
    numbers = _curve_numbers(land.classes.curve_number, base, trial)
    land = land.slowed(trial.time_scale / base.time_scale)
    return replace(land, classes=replace(land.classes, curve_number=numbers))


def _retimed(case: Case, trial: Settings) -> Case:
    """The whole grid, for when velocities follow each trial's own excess."""
    factor, timing = trial.time_scale / case.settings.time_scale, case.timing
    numbers = _curve_numbers(case.cover.curve_number, case.settings, trial)
    return replace(
        case,
        settings=trial,
        cover=replace(case.cover, curve_number=numbers),
        timing=replace(timing, time_s=timing.time_s * factor, scale=timing.scale * factor),
    )


def _search(
    residuals: Callable[[Floats], Floats], start: Floats, seed: int, progress: Progress
) -> Floats:
    """A Latin hypercube over the unit cube, then least squares from its best few points."""
    from scipy.optimize import least_squares

    random, count = np.random.default_rng(seed), _SAMPLES_A_PARAMETER * len(start)
    strata = random.permuted(np.tile(np.arange(count), (len(start), 1)), axis=1).T
    points = np.vstack([start, (strata + random.random(strata.shape)) / count])
    progress("Fitting", 0.5)
    points = points[np.argsort([np.square(residuals(point)).sum() for point in points])]
    fits = []
    for i, point in enumerate(points[:_STARTS]):
        progress("Fitting", 0.6 + 0.4 * i / _STARTS)
        # The solver nudges a value in proportion to its size, so the cube is moved off zero.
        found = least_squares(
            lambda x: residuals(x - 1),
            point + 1,
            bounds=(1, 2),
            diff_step=_NUDGE,
            ftol=1e-3,
            max_nfev=_MOST_STEPS,
        )
        fits.append((found.cost, found.x - 1))
    return min(fits, key=lambda fit: fit[0])[1]
