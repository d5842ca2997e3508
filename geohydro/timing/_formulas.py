"""Published formulas for the time of concentration, and the basins that each was made from."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from geohydro._shared.checks import number

NRCS_LAG_OVER_TC = 0.6


@dataclass(frozen=True)
class TcEstimate:
    """One formula's time of concentration.

    `in_range` is None where no range is known for the formula. `note` says where the basin lies
    outside the range, and whatever else a reader of the figure must know.
    """

    method: str
    tc_s: float
    in_range: bool | None
    note: str

    @property
    def lag_s(self) -> float:
        """The lag from the centre of the excess to the peak, as 0.6 Tc (NRCS)."""
        return NRCS_LAG_OVER_TC * self.tc_s


@dataclass(frozen=True)
class _Formula:
    hours: Callable[..., float]  # its parameters name the quantities that it needs
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    note: str = ""


_FROM_LAG = "Published as a lag, here divided by 0.6."
_OVERLAND = "Overland flow only."
_FORMULAS = {
    "kirpich": _Formula(
        lambda length_km, slope: 0.0663 * length_km**0.77 * slope**-0.385,
        {"area_km2": (0.005, 0.45), "slope": (0.03, 0.1)},
    ),
    "chow_1962": _Formula(
        lambda length_km, slope: 0.1602 * length_km**0.64 * slope**-0.32,
        {"area_km2": (0.01, 25)},
    ),
    "watt_chow": _Formula(
        lambda length_km, slope: 0.1274 * length_km**0.79 * slope**-0.395, note=_FROM_LAG
    ),
    "nerc_1975": _Formula(
        lambda length_km, slope: 2.8 * (length_km / (1000 * slope) ** 0.5) ** 0.47,
        note="Some sources give this as a lag.",
    ),
    "haktanir_sezen": _Formula(lambda length_km: 0.4475 * length_km**0.841, note=_FROM_LAG),
    "nrcs_lag": _Formula(
        lambda length_km, land_slope, curve_number: (
            (length_km / 0.0003048) ** 0.8
            * (1000 / curve_number - 9) ** 0.7
            / (1140 * (100 * land_slope) ** 0.5)
        ),
        {"area_km2": (0.005, 23.8), "curve_number": (50, 95)},
    ),
    "giandotti": _Formula(
        lambda length_km, area_km2, mean_height_m: (
            (4 * area_km2**0.5 + 1.5 * length_km) / (0.8 * mean_height_m**0.5)
        )
    ),
    "temez": _Formula(
        lambda length_km, slope: 0.3 * (length_km / slope**0.25) ** 0.76, {"area_km2": (1, 3000)}
    ),
    "bransby_williams": _Formula(
        lambda length_km, area_km2, slope: 0.2426 * length_km / (area_km2**0.1 * slope**0.2),
        {"area_km2": (0, 130)},
    ),
    "kerby": _Formula(
        lambda overland_length_m, land_slope, retardance: (
            1.44 * (overland_length_m * retardance / land_slope**0.5) ** 0.467 / 60
        ),
        {"area_km2": (0, 0.04), "land_slope": (0, 0.01), "overland_length_m": (0, 366)},
        _OVERLAND,
    ),
    "faa": _Formula(
        lambda overland_length_m, land_slope, runoff_coefficient: (
            (3.26 * (1.1 - runoff_coefficient) * overland_length_m**0.5)
            / (100 * land_slope) ** 0.33
            / 60
        ),
        note=_OVERLAND,
    ),
}


def tc_estimates(
    *,
    length_m: float,
    slope: float,
    area_m2: float,
    land_slope: float | None = None,
    curve_number: float | None = None,
    mean_height_m: float | None = None,
    overland_length_m: float | None = None,
    retardance: float | None = None,
    runoff_coefficient: float | None = None,
) -> dict[str, TcEstimate]:
    """The time of concentration by every formula whose inputs are given, keyed by its name.

    `length_m` and `slope` describe the longest flow path, and `land_slope` is the mean slope of
    the ground; both slopes are in m/m. `nrcs_lag` also needs the curve number, and `giandotti`
    the mean height above the outlet. `kerby` and `faa` time `overland_length_m` alone, with
    Kerby's retardance or the rational method's C.

    A formula that would divide by a slope or height of 0 is left out.
    """
    basin = {
        "length_km": number("length_m", length_m, above=0) / 1e3,
        "area_km2": number("area_m2", area_m2, above=0) / 1e6,
    }
    optional: list[tuple[str, float | None, dict[str, float]]] = [
        ("slope", slope, {"at_least": 0}),
        ("land_slope", land_slope, {"at_least": 0}),
        ("mean_height_m", mean_height_m, {"at_least": 0}),
        ("curve_number", curve_number, {"above": 0, "at_most": 100}),
        ("overland_length_m", overland_length_m, {"above": 0}),
        ("retardance", retardance, {"above": 0}),
        ("runoff_coefficient", runoff_coefficient, {"above": 0, "at_most": 1}),
    ]
    for name, value, bounds in optional:
        if value is not None and number(name, value, **bounds) > 0:
            basin[name] = float(value)

    estimates = {}
    for method, formula in _FORMULAS.items():
        needs = inspect.signature(formula.hours).parameters
        if needs.keys() <= basin.keys():
            tc_s = 3600 * formula.hours(*(basin[name] for name in needs))
            breaches = _breaches(formula, basin)
            in_range = not breaches if formula.ranges else None
            note = " ".join([formula.note, *breaches]).strip()
            estimates[method] = TcEstimate(method, tc_s, in_range, note)
    return estimates


def kerby_retardance(sheet_n: float) -> float:
    """Kerby's (1959) retardance of the surfaces that have about this sheet-flow n in TR-55."""
    return float(np.interp(sheet_n, (0.011, 0.05, 0.15, 0.4, 0.8), (0.02, 0.1, 0.4, 0.6, 0.8)))


def _breaches(formula: _Formula, basin: Mapping[str, float]) -> list[str]:
    return [
        f"{name} is {basin[name]:.4g}, outside {low:g} to {high:g}."
        for name, (low, high) in formula.ranges.items()
        if not low <= basin[name] <= high
    ]
