"""What every routing method offers."""

from dataclasses import dataclass
from typing import Protocol

from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import number, series
from geohydro.hydraulics import Section


@dataclass(frozen=True, eq=False)
class Routed:
    """An outflow at the inflow's step, and the water that a pond keeps for good."""

    outflow_m3s: Floats
    stored_m3: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Reach:
    """What a run tells a routing of the channel from one sub-basin's outlet to the next."""

    travel_time_s: float
    length_m: float
    slope: float
    section: Section
    manning_n: float


class Routing(Protocol):
    """Carries a flood through a reach or a pond."""

    def route(self, inflow_m3s: ArrayLike, step_s: float) -> Routed:
        """Route the inflow at the times 0, step, 2 × step and so on, taken as 0 after its end.

        The outflow is never negative, and lasts until under 0.01% of what can drain is left.
        Flow is steady before time 0. So for an inflow that starts at 0,
        Σ inflow × step = Σ outflow × step + `stored_m3`.
        """
        ...


def inflow_and_step(inflow_m3s: ArrayLike, step_s: float) -> tuple[Floats, float]:
    """The checked arguments of `Routing.route`."""
    return series("inflow_m3s", inflow_m3s, at_least=0), number("step_s", step_s, above=0)
