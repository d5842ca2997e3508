"""What settings need of each other. A setting that would be ignored is refused instead."""

from __future__ import annotations

from typing import TYPE_CHECKING

from geohydro._settings.fields import About, flag
from geohydro._settings.specs import parse_storms
from geohydro._shared.errors import GeohydroError
from geohydro._shared.units import quantity

if TYPE_CHECKING:
    from geohydro._settings import Settings

LOSS_NEEDS = {
    "horton": ("horton_initial", "horton_final", "horton_decay"),
    "philip": ("sorptivity", "conductivity"),
    "kostiakov": ("kostiakov_rate", "kostiakov_exponent"),
    "phi": ("loss_rate",),
    "initial-constant": ("initial_loss", "loss_rate"),
}
_RIVALS = {
    "all_basins": ("outlet", "outlets"),
    "flow_direction": ("engine", "conditioning", "burn", "walls", "resample"),
    "engine": ("conditioning",),
    "five_day_rain": ("amc",),
    "curve_number": ("impervious",),
    "velocity": ("excess_intensity",),
    "storage": ("storage_ratio",),
}


def is_changed(settings: Settings, name: str) -> bool:
    return bool(getattr(settings, name) != type(settings).model_fields[name].default)


def applies(settings: Settings, about: About) -> bool:
    if not about.only:
        return True
    other, *values = about.only
    return getattr(settings, other) in values if values else is_changed(settings, other)


def has_curve_number(settings: Settings) -> bool:
    return settings.curve_number is not None or bool(settings.land_cover and settings.soils)


def check_together(s: Settings, about: dict[str, About]) -> None:
    for name in s.model_fields_set:
        if is_changed(s, name) and not applies(s, about[name]):
            other, *values = about[name].only
            needed = f"{flag(other)} {' or '.join(values)}".strip()
            raise GeohydroError(
                f"{flag(name)} has no effect without {needed}. Add that, or drop it."
            )
    for name, rivals in _RIVALS.items():
        for rival in rivals:
            if is_changed(s, name) and is_changed(s, rival):
                raise GeohydroError(f"{flag(name)} cannot be used with {flag(rival)}. Drop one.")
    storms = [storm for text in s.storm for storm in parse_storms(text)]
    rules = {
        "--land-cover needs --soils: a map, or one group from A to D.": (
            s.land_cover and not has_curve_number(s) and s.loss.startswith("scs")
        ),
        "--soils needs --land-cover, or else --loss green-ampt.": (
            s.soils and not s.land_cover and s.loss != "green-ampt"
        ),
        "--five-day-rain needs --season growing or --season dormant.": (
            s.five_day_rain and not s.season
        ),
        "A storm with a return period needs --idf FILE.": (
            any(storm.depth_mm is None for storm in storms) and not s.idf
        ),
        "--transform user needs --unit-hydrograph FILE and --unit-duration, like 1h.": (
            s.transform == "user" and not (s.unit_hydrograph and s.unit_duration)
        ),
        "--routing needs --subbasins, like --subbasins confluences or --subbasins 2km2.": (
            s.routing and not (s.subbasins or s.reservoir)
        ),
        "Give one --observed for each --rain, in the same order.": (
            s.observed and len(s.observed) != len(s.rain or storms)
        ),
        "--baseflow-recession needs --baseflow or --observed.": (
            s.baseflow_recession and not (s.baseflow or s.observed)
        ),
        "Muskingum–Cunge finds its own velocities. Drop --velocity, or use --routing muskingum.": (
            s.routing == "muskingum-cunge" and s.velocity
        ),
        "--step must be at least 0.1s.": s.step and quantity(s.step, "s") < 0.1,
        "--fitted must name settings, like storage.": not set(s.fitted) <= set(about),
    }
    for message, broken in rules.items():
        if broken:
            raise GeohydroError(message)


def check_losses(s: Settings) -> None:
    """Left until a run starts, because calibration may begin without these values."""
    if not (s.storm or s.rain):
        return
    if s.loss.startswith("scs") and not has_curve_number(s):
        raise GeohydroError(
            "Rain needs a curve number. Give --curve-number, or --land-cover with --soils, or"
            " choose another --loss."
        )
    needs = LOSS_NEEDS.get(s.loss, ())
    if s.loss == "green-ampt" and not (s.soils or s.texture):
        needs = ("conductivity", "suction", "moisture_deficit")
    if missing := [flag(name) for name in needs if getattr(s, name) is None]:
        others = ", or --soils, or --texture" if s.loss == "green-ampt" else ""
        raise GeohydroError(f"--loss {s.loss} needs {' and '.join(missing)}{others}.")
