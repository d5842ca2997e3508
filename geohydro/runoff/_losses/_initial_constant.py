"""An initial loss, followed by a constant rate."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import freeze
from geohydro._shared.compute import kernel
from geohydro.runoff._losses._protocol import excess_by_group


@dataclass(frozen=True, eq=False, kw_only=True)
class InitialConstantLoss:
    """Loses the first `initial_mm` of rain, and from that moment on up to `rate_mm_h`."""

    initial_mm: ArrayLike
    rate_mm_h: ArrayLike

    def __post_init__(self) -> None:
        freeze(
            self, **{name: checked(name, value, at_least=0) for name, value in vars(self).items()}
        )

    def excess_mm(self, rain_mm: ArrayLike, step_s: float) -> Floats:
        """The excess in each step; see `Loss`."""
        return excess_by_group(_fill_excess, rain_mm, step_s, **vars(self))


@kernel
def _fill_excess(
    excess: Floats, rain: Floats, step_h: float, initial_mm: Floats, rate_mm_h: Floats
) -> None:
    excess[:] = 0.0
    for group in range(rain.shape[0]):
        room_mm = initial_mm[group]
        for step in range(rain.shape[1]):
            rain_mm = rain[group, step]
            if rain_mm > room_mm:
                share_of_step = 1 - room_mm / rain_mm
                excess[group, step] = share_of_step * max(rain_mm - rate_mm_h[group] * step_h, 0.0)
            room_mm = max(room_mm - rain_mm, 0.0)
