"""The antecedent moisture class of the curve-number method."""

from typing import Literal

from geohydro._shared.checks import number
from geohydro._shared.units import convert


def moisture_class(five_day_rain_mm: float, *, growing_season: bool) -> Literal["I", "II", "III"]:
    """Dry (I), average (II) or wet (III), from the rain of the five days before a storm.

    Class II spans 0.5 to 1.1 in when plants are dormant and 1.4 to 2.1 in while they grow, both
    ends included (SCS National Engineering Handbook, section 4, 1972).
    """
    rain_mm = number("five_day_rain_mm", five_day_rain_mm, at_least=0)
    rain_in = round(convert(rain_mm, "mm", "in"), 9)
    driest, wettest = (1.4, 2.1) if growing_season else (0.5, 1.1)
    if rain_in < driest:
        return "I"
    return "II" if rain_in <= wettest else "III"
