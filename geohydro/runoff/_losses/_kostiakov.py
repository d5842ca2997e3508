"""Kostiakov's (1932) infiltration equation."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import freeze
from geohydro._shared.compute import kernel
from geohydro.runoff._losses._condensation import Soil, condense
from geohydro.runoff._losses._protocol import excess_by_group


@dataclass(frozen=True, eq=False, kw_only=True)
class KostiakovLoss:
    """Ponded capacity f = a t^(−n), with t in hours, applied to rain by time condensation.

    a is `coefficient_mm_h`, the capacity after one hour, and n is `exponent`. From the cumulative
    form F = k t^b, a = k b and n = 1 − b. Capacity tends to 0, which suits short storms only.
    """

    coefficient_mm_h: ArrayLike
    exponent: ArrayLike

    def __post_init__(self) -> None:
        freeze(
            self,
            coefficient_mm_h=checked("coefficient_mm_h", self.coefficient_mm_h, above=0),
            exponent=checked("exponent", self.exponent, above=0, below=1),
        )

    def excess_mm(self, rain_mm: ArrayLike, step_s: float) -> Floats:
        """The excess in each step; see `Loss`."""
        return excess_by_group(_fill_excess, rain_mm, step_s, **vars(self))


@kernel
def _fill_excess(
    excess: Floats, rain: Floats, step_h: float, coefficient_mm_h: Floats, exponent: Floats
) -> None:
    for group in range(rain.shape[0]):
        soil = (coefficient_mm_h[group], exponent[group])
        condense(excess[group], rain[group], step_h, _ponding_mm, _intake_mm, soil)


@kernel
def _ponding_mm(intensity_mm_h: float, soil: Soil) -> float:
    coefficient, exponent = soil
    power = 1 - exponent
    return coefficient / power * (coefficient / intensity_mm_h) ** (power / exponent)


@kernel
def _intake_mm(infiltrated_mm: float, hours: float, soil: Soil) -> float:
    coefficient, exponent = soil
    power = 1 - exponent
    ponded_h = (infiltrated_mm * power / coefficient) ** (1 / power)
    return max(coefficient / power * (ponded_h + hours) ** power - infiltrated_mm, 0.0)
