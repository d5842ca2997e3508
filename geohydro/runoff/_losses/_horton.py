"""Horton's (1940) infiltration equation."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import broadcast, freeze
from geohydro._shared.compute import kernel
from geohydro._shared.errors import GeohydroError
from geohydro.runoff._losses._condensation import Soil, condense
from geohydro.runoff._losses._protocol import excess_by_group


@dataclass(frozen=True, eq=False, kw_only=True)
class HortonLoss:
    """Ponded capacity f = f_c + (f_0 − f_c) e^(−k t), applied to rain by time condensation.

    f_0 is `initial_mm_h`, f_c is `final_mm_h` and k is `decay_per_h`.
    """

    initial_mm_h: ArrayLike
    final_mm_h: ArrayLike
    decay_per_h: ArrayLike

    def __post_init__(self) -> None:
        initial = checked("initial_mm_h", self.initial_mm_h, at_least=0)
        final = checked("final_mm_h", self.final_mm_h, at_least=0)
        decay = checked("decay_per_h", self.decay_per_h, above=0)
        first, last = broadcast(initial_mm_h=initial, final_mm_h=final)
        if (rising := first < last).any():
            raise GeohydroError(
                f"initial_mm_h must be at least final_mm_h, not {first[rising][0]:g} against "
                f"{last[rising][0]:g}: capacity falls as the soil wets. Are they swapped?"
            )
        freeze(self, initial_mm_h=initial, final_mm_h=final, decay_per_h=decay)

    def excess_mm(self, rain_mm: ArrayLike, step_s: float) -> Floats:
        """The excess in each step; see `Loss`."""
        return excess_by_group(_fill_excess, rain_mm, step_s, **vars(self))


@kernel
def _fill_excess(
    excess: Floats,
    rain: Floats,
    step_h: float,
    initial_mm_h: Floats,
    final_mm_h: Floats,
    decay_per_h: Floats,
) -> None:
    for group in range(rain.shape[0]):
        soil = (initial_mm_h[group], final_mm_h[group], decay_per_h[group])
        condense(excess[group], rain[group], step_h, _ponding_mm, _intake_mm, soil)


@kernel
def _ponding_mm(intensity_mm_h: float, soil: Soil) -> float:
    initial, final, decay = soil
    if intensity_mm_h <= final:
        return math.inf
    if intensity_mm_h >= initial:
        return 0.0
    hours = math.log((initial - final) / (intensity_mm_h - final)) / decay
    return final * hours + (initial - intensity_mm_h) / decay


@kernel
def _intake_mm(infiltrated_mm: float, hours: float, soil: Soil) -> float:
    initial, final, decay = soil
    store_mm = (initial - final) / decay  # all that the soil ever takes beyond the final rate
    if final == 0:
        room_mm = max(store_mm - infiltrated_mm, 0.0)
    else:
        # Find the ponded time that gives this depth. Both guesses are early and the depth is
        # concave in time, so Newton's method cannot overshoot.
        ponded_h = max(infiltrated_mm / initial, (infiltrated_mm - store_mm) / final)
        for _ in range(50):
            room_mm = store_mm * math.exp(-decay * ponded_h)
            missing_mm = infiltrated_mm - (final * ponded_h + store_mm - room_mm)
            if missing_mm <= 1e-9:
                break
            ponded_h += missing_mm / (final + decay * room_mm)
    return final * hours - room_mm * math.expm1(-decay * hours)
