"""Philip's (1957) two-term infiltration equation."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import freeze
from geohydro._shared.compute import kernel
from geohydro.runoff._losses._condensation import Soil, condense
from geohydro.runoff._losses._protocol import excess_by_group


@dataclass(frozen=True, eq=False, kw_only=True)
class PhilipLoss:
    """Ponded capacity f = S / (2 √t) + K, applied to rain by time condensation.

    S is `sorptivity_mm_sqrt_h`, in mm/√h, and K is `conductivity_mm_h`.
    """

    sorptivity_mm_sqrt_h: ArrayLike
    conductivity_mm_h: ArrayLike

    def __post_init__(self) -> None:
        freeze(
            self, **{name: checked(name, value, at_least=0) for name, value in vars(self).items()}
        )

    def excess_mm(self, rain_mm: ArrayLike, step_s: float) -> Floats:
        """The excess in each step; see `Loss`."""
        return excess_by_group(_fill_excess, rain_mm, step_s, **vars(self))


@kernel
def _fill_excess(
    excess: Floats,
    rain: Floats,
    step_h: float,
    sorptivity_mm_sqrt_h: Floats,
    conductivity_mm_h: Floats,
) -> None:
    for group in range(rain.shape[0]):
        soil = (sorptivity_mm_sqrt_h[group], conductivity_mm_h[group])
        condense(excess[group], rain[group], step_h, _ponding_mm, _intake_mm, soil)


@kernel
def _ponding_mm(intensity_mm_h: float, soil: Soil) -> float:
    sorptivity, conductivity = soil
    if intensity_mm_h <= conductivity:
        return math.inf
    root_h = sorptivity / (2 * (intensity_mm_h - conductivity))
    return root_h * (sorptivity + conductivity * root_h)


@kernel
def _intake_mm(infiltrated_mm: float, hours: float, soil: Soil) -> float:
    sorptivity, conductivity = soil
    if sorptivity == 0:
        return conductivity * hours
    # The root of F = S √t + K t, in the form that also holds at K = 0.
    radical = math.sqrt(sorptivity**2 + 4 * conductivity * infiltrated_mm)
    root_h = 2 * infiltrated_mm / (sorptivity + radical)
    return sorptivity * (math.sqrt(root_h**2 + hours) - root_h) + conductivity * hours
