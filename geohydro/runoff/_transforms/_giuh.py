"""The geomorphologic instantaneous unit hydrograph, in Rosso's (1984) gamma form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import freeze, number, step_count
from geohydro._shared.errors import GeohydroError, warn
from geohydro.runoff._reservoir import TAIL_SHARE
from geohydro.runoff._transforms._protocol import Subbasin, lumped_discharge_m3s

_NATURAL_RANGES = {"bifurcation_ratio": (2.5, 5), "length_ratio": (1.5, 4.1), "area_ratio": (3, 6)}


@dataclass(frozen=True, kw_only=True)
class Giuh:
    """Travel times with a gamma density, whose parameters follow from Horton's ratios.

    `length_m` and `velocity_m_s` are the length L and mean velocity V of the highest-order stream.
    The peak is nearly proportional to V, and time on the hillsides is not counted.
    """

    bifurcation_ratio: float
    length_ratio: float
    area_ratio: float
    length_m: float
    velocity_m_s: float

    def __post_init__(self) -> None:
        freeze(self, **{name: number(name, value, above=0) for name, value in vars(self).items()})
        for name, (low, high) in _NATURAL_RANGES.items():
            if not low <= (ratio := getattr(self, name)) <= high:
                warn(
                    "giuh_outside_range",
                    f"The {name.replace('_', ' ')} of {ratio:.3g} is outside the usual {low:g} to "
                    f"{high:g}, where the GIUH holds. Compare it with another transform.",
                )

    @property
    def shape(self) -> float:
        """3.29 (R_B / R_A)^0.78 R_L^0.07."""
        return 3.29 * (self.bifurcation_ratio / self.area_ratio) ** 0.78 * self.length_ratio**0.07

    @property
    def scale_s(self) -> float:
        """0.70 (R_A / (R_B R_L))^0.48 L / V."""
        ratios = self.area_ratio / (self.bifurcation_ratio * self.length_ratio)
        return 0.70 * ratios**0.48 * self.length_m / self.velocity_m_s

    def discharge_m3s(self, excess_mm: ArrayLike, area_m2: ArrayLike, step_s: float) -> Floats:
        """Discharge at the times 0, step, 2 × step and so on; see `Transform`."""
        from scipy.special import gammainc, gammainccinv

        step_s = number("step_s", step_s, above=0)
        end_s = gammainccinv(self.shape, TAIL_SHARE) * self.scale_s
        time_s = np.arange(step_count("The unit hydrograph", end_s, step_s) + 2) * step_s
        arrived = gammainc(self.shape, time_s / self.scale_s)
        return lumped_discharge_m3s(excess_mm, area_m2, step_s, np.diff(arrived, prepend=0.0))


def for_subbasin(subbasin: Subbasin) -> Giuh:
    """The basin's ratios, with the length and mean velocity of its stream of the highest order."""
    laws = subbasin.laws
    if not (laws.bifurcation_ratio and laws.length_ratio and laws.area_ratio):
        raise GeohydroError(
            f"--transform giuh needs Horton's ratios, and {subbasin.basin_name} has only"
            " one stream. Lower --stream-threshold, or choose another transform."
        )
    length_m = float(laws.mean_length_m[-1])
    return Giuh(
        bifurcation_ratio=laws.bifurcation_ratio,
        length_ratio=laws.length_ratio,
        area_ratio=laws.area_ratio,
        length_m=length_m * subbasin.time_share,
        velocity_m_s=length_m / subbasin.main_stream_time_s,
    )
