"""A column's values in the reader's units. The end of a column's name gives its SI unit."""

from dataclasses import dataclass
from typing import Any

from geohydro._shared.errors import GeohydroError
from geohydro._shared.text import figure
from geohydro._shared.units import convert

_MILES, _FEET, _INCHES = convert(1, "km", "mi"), convert(1, "m", "ft"), convert(1, "mm", "in")
_CFS = convert(1, "m3/s", "cfs")
# The SI unit, the US unit, and how many of the second make the first. Longer endings come first.
_ENDINGS = {
    "_m3s_mm": ("m³/s per mm", "cfs per in", _CFS / _INCHES),
    "_km_km2": ("km/km²", "mi/mi²", 1 / _MILES),
    "_per_km2": ("per km²", "per mi²", 1 / _MILES**2),
    "_mm_h": ("mm/h", "in/h", _INCHES),
    "_km2": ("km²", "mi²", _MILES**2),
    "_km": ("km", "mi", _MILES),
    "_mm": ("mm", "in", _INCHES),
    "_m3s": ("m³/s", "cfs", _CFS),
    "_m3": ("m³", "acre-ft", convert(1, "m3", "acft")),
    "_m_s": ("m/s", "ft/s", _FEET),
    "_m": ("m", "ft", _FEET),
    "_min": ("min", "min", 1.0),
    "_pct": ("%", "%", 1.0),
    "_yr": ("years", "years", 1.0),
    "slope": ("m/m", "ft/ft", 1.0),
    "slope_10_85": ("m/m", "ft/ft", 1.0),
}
_BELOW_ONE = {"mi²": ("acres", convert(1, "mi2", "ac")), "mi": ("ft", convert(1, "mi", "ft"))}


@dataclass(frozen=True)
class Measure:
    unit: str
    factor: float

    def label(self, name: str) -> str:
        return f"{name} ({self.unit})" if self.unit else name

    def text(self, value: float | None, digits: int = 3) -> str:
        """The converted value with its unit."""
        return f"{figure(value and value * self.factor, digits)} {self.unit}".rstrip()


def checked_units(units: object) -> str:
    if (word := str(units).strip().lower()) not in ("si", "us"):
        raise GeohydroError(f"--units: {units!r} will not do. It must be 'si' or 'us'.")
    return word


def measure(column: str, units: str, largest: Any = None) -> Measure:
    """If the `largest` SI value is under a mile or a square mile, US units are feet or acres."""
    si, us, factor = next((v for end, v in _ENDINGS.items() if column.endswith(end)), ("", "", 1.0))
    if units == "si":
        return Measure(si, 1.0)
    if us in _BELOW_ONE and largest is not None and largest * factor < 1:
        return Measure(_BELOW_ONE[us][0], factor * _BELOW_ONE[us][1])
    return Measure(us, factor)


def amount(column: str, value: float | None, units: str, digits: int = 3) -> str:
    """One value of a column, converted and with its unit."""
    return measure(column, units, value).text(value, digits)


def floods_share_tc(basins: Any, floods: Any) -> bool:
    """Whether every flood used its basin's Tc, and not one that its own size or scenario set."""
    of_basin = floods.basin_id.map(basins.set_index("basin_id").tc_min)
    return bool(((floods.tc_min - of_basin).abs() <= 1e-3 * of_basin).all())
