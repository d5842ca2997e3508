"""Reference evapotranspiration of grass, from a day's weather or a month's means.

Source: Allen, Pereira, Raes and Smith (1998), Crop Evapotranspiration, FAO Irrigation and Drainage
Paper 56. The numbers in brackets are its equations.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.errors import GeohydroError, warn
from geohydro.climate._checks import (
    check_order,
    checked_elevation,
    checked_fraction,
    checked_radiation,
    checked_temperature,
)
from geohydro.climate._humidity import (
    SATURATION_AT_FREEZING_PA,
    air_pressure_pa,
    saturation_pa,
    saturation_slope_pa_c,
)

_MJ_DAY_PER_W = 0.0864
_PAPER_SCALE = 610.8 / SATURATION_AT_FREEZING_PA  # the paper's saturation curve starts at 610.8 Pa


@dataclass(frozen=True)
class ReferenceEvapotranspiration:
    """ET₀ and the terms behind it. Radiation is the mean over 24 hours."""

    evapotranspiration_mm_day: Floats
    saturation_vapour_pressure_pa: Floats
    vapour_pressure_pa: Floats
    saturation_slope_pa_c: Floats
    extraterrestrial_radiation_w_m2: Floats
    solar_radiation_w_m2: Floats
    net_radiation_w_m2: Floats
    daylight_h: Floats


def fao56(
    *,
    min_temperature_c: ArrayLike,
    max_temperature_c: ArrayLike,
    wind_m_s: ArrayLike,
    latitude_deg: ArrayLike,
    elevation_m: ArrayLike,
    day_of_year: ArrayLike,
    vapour_pressure_pa: ArrayLike | None = None,
    min_relative_humidity: ArrayLike | None = None,
    max_relative_humidity: ArrayLike | None = None,
    sunshine_h: ArrayLike | None = None,
    solar_radiation_w_m2: ArrayLike | None = None,
    ground_heat_w_m2: ArrayLike = 0.0,
) -> ReferenceEvapotranspiration:
    """The FAO Penman–Monteith equation [6], with the wind u measured at 2 m.

    ET₀ = (0.408 Δ (R_n − G) + γ u (e_s − e) 900 / (T + 273)) / (Δ + γ (1 + 0.34 u)), in the paper's
    kPa and MJ/m² a day; 1 MJ/m² a day is 11.574 W/m². Give humidity as `vapour_pressure_pa` or as
    both extremes of relative humidity, and radiation as `sunshine_h` or `solar_radiation_w_m2`.
    Latitude is negative in the south. A negative result is dew.
    """
    low = checked_temperature(min_temperature_c, "min_temperature_c")
    high = checked_temperature(max_temperature_c, "max_temperature_c")
    check_order("min_temperature_c", low, "max_temperature_c", high)
    wind, elevation = checked("wind_m_s", wind_m_s, at_least=0), checked_elevation(elevation_m)

    at_low, at_high = _PAPER_SCALE * saturation_pa(low), _PAPER_SCALE * saturation_pa(high)
    saturation = (at_low + at_high) / 2  # [12]
    vapour = _vapour_pa(
        vapour_pressure_pa, min_relative_humidity, max_relative_humidity, at_low, at_high
    )
    top, daylight = _sun(latitude_deg, day_of_year)
    solar = _solar_w_m2(solar_radiation_w_m2, sunshine_h, top, daylight)
    net = 0.77 * solar - _net_longwave_w_m2(low, high, vapour, solar, top, elevation)  # [38, 40]

    mean = (low + high) / 2
    slope, gamma = _PAPER_SCALE * saturation_slope_pa_c(mean), 0.000665 * air_pressure_pa(elevation)
    energy = (net - checked_radiation("ground_heat_w_m2", ground_heat_w_m2)) * _MJ_DAY_PER_W
    drying = 900 / (mean + 273) * wind * (saturation - vapour) / 1000
    rate = (0.408 * slope * energy + gamma * drying) / (slope + gamma * (1 + 0.34 * wind))
    return ReferenceEvapotranspiration(rate, saturation, vapour, slope, top, solar, net, daylight)


def wind_at_2m_m_s(wind_m_s: ArrayLike, *, height_m: ArrayLike) -> Floats:
    """The wind at 2 m over grass from that at height z: u₂ = 4.87 u / ln(67.8 z − 5.42) [47]."""
    height = checked("height_m", height_m, at_least=0.5)
    return checked("wind_m_s", wind_m_s, at_least=0) * 4.87 / np.log(67.8 * height - 5.42)


def _vapour_pa(
    given: ArrayLike | None,
    driest: ArrayLike | None,
    dampest: ArrayLike | None,
    at_low: Floats,
    at_high: Floats,
) -> Floats:
    if given is not None and driest is None and dampest is None:
        vapour = checked("vapour_pressure_pa", given, above=0).copy()[()]
        if np.any((vapour > 1.05 * at_high) | (vapour < 0.012 * at_low)):
            warn(
                "humidity_unlikely",
                "vapour_pressure_pa is above saturation, or about 1% of it or less. Check that it"
                " is in pascals: 2.85 kPa is 2850.",
            )
        return vapour
    if given is not None or driest is None or dampest is None:
        raise GeohydroError(
            "Give either vapour_pressure_pa, or min_relative_humidity and max_relative_humidity."
        )
    driest = checked_fraction("min_relative_humidity", driest)
    dampest = checked_fraction("max_relative_humidity", dampest)
    check_order("min_relative_humidity", driest, "max_relative_humidity", dampest)
    return (at_low * dampest + at_high * driest) / 2  # [17]


def _sun(latitude_deg: ArrayLike, day_of_year: ArrayLike) -> tuple[Floats, Floats]:
    """Radiation above the atmosphere in W/m² [21], and hours of daylight [34]."""
    latitude = np.radians(checked("latitude_deg", latitude_deg, at_least=-90, at_most=90))
    season = 2 * np.pi * checked("day_of_year", day_of_year, at_least=1, at_most=366) / 365
    declination = 0.409 * np.sin(season - 1.39)
    # Beyond the polar circles the sun may neither rise nor set.
    sunset = np.arccos(np.clip(-np.tan(latitude) * np.tan(declination), -1, 1))
    exposure = sunset * np.sin(latitude) * np.sin(declination)
    exposure = exposure + np.cos(latitude) * np.cos(declination) * np.sin(sunset)
    solar_constant_w_m2 = 0.0820e6 / 60
    top = solar_constant_w_m2 / np.pi * (1 + 0.033 * np.cos(season)) * exposure
    return top, 24 * sunset / np.pi


def _solar_w_m2(
    given: ArrayLike | None, sunshine_h: ArrayLike | None, top: Floats, daylight: Floats
) -> Floats:
    if given is not None and sunshine_h is None:
        solar = checked("solar_radiation_w_m2", given, at_least=0).copy()[()]
        if np.any(solar > top + 10):  # twilight adds a little
            raise GeohydroError(
                "solar_radiation_w_m2 is more than reaches the top of the atmosphere. Give the"
                " mean over 24 hours, and check latitude_deg and day_of_year."
            )
        return solar
    if given is not None or sunshine_h is None:
        raise GeohydroError("Give either sunshine_h or solar_radiation_w_m2.")
    sunshine = checked("sunshine_h", sunshine_h, at_least=0)
    if np.any(sunshine > daylight + 0.5):  # refraction lengthens the day
        raise GeohydroError(
            "sunshine_h is longer than the day. Check it, day_of_year, and the sign of"
            " latitude_deg, which is negative in the south."
        )
    return (0.25 + 0.5 * np.minimum(sunshine / np.maximum(daylight, 1e-9), 1)) * top  # [35]


def _net_longwave_w_m2(
    low: Floats, high: Floats, vapour: Floats, solar: Floats, top: Floats, elevation: Floats
) -> Floats:
    """[39]. The lower limit on clearness is that of ASCE-EWRI (2005), and serves polar night."""
    clear_sky = (0.75 + 2e-5 * elevation) * top  # [37]
    clearness = np.clip(solar / np.maximum(clear_sky, 1e-9), 0.3, 1)
    emission = 4.903e-9 / _MJ_DAY_PER_W * ((low + 273.16) ** 4 + (high + 273.16) ** 4) / 2
    return emission * (0.34 - 0.14 * np.sqrt(vapour / 1000)) * (1.35 * clearness - 0.35)
