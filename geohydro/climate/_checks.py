"""The ranges of weather on Earth. They catch kelvins, kilopascals and percentages."""

from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.errors import GeohydroError


def _in_range(name: str, values: ArrayLike, low: float, high: float, hint: str) -> Floats:
    values = checked(name, values)
    try:
        return checked(name, values, at_least=low, at_most=high)
    except GeohydroError as error:
        raise GeohydroError(f"{error} Give it {hint}.") from None


def checked_temperature(values: ArrayLike, name: str = "temperature_c") -> Floats:
    return _in_range(name, values, -100, 70, "in degrees Celsius")


def checked_pressure(values: ArrayLike) -> Floats:
    return _in_range("pressure_pa", values, 5_000, 120_000, "in pascals, like 101300")


def checked_fraction(name: str, values: ArrayLike) -> Floats:
    return _in_range(name, values, 0, 1, "as a fraction, like 0.4 for 40%")


def checked_radiation(name: str, values: ArrayLike) -> Floats:
    return _in_range(name, values, -500, 1400, "in W/m²")


def checked_elevation(values: ArrayLike) -> Floats:
    return _in_range("elevation_m", values, -500, 9000, "in metres above sea level")


def check_order(low_name: str, low: Floats, high_name: str, high: Floats) -> None:
    if (low > high).any():
        raise GeohydroError(f"{low_name} must be at most {high_name}. Are the two swapped?")
