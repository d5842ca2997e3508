"""What every transform offers, and the checks that they share."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.errors import GeohydroError
from geohydro.network import HortonLaws


class Transform(Protocol):
    """Turns excess on the land into direct runoff at the outlet."""

    def discharge_m3s(self, excess_mm: ArrayLike, area_m2: ArrayLike, step_s: float) -> Floats:
        """Discharge at the times 0, step, 2 × step and so on, starting with 0.

        `excess_mm` has the shape (groups, steps), or (steps,) if it is the same everywhere.
        `area_m2` has the shape (groups, bins), or (bins,) for one group: the area whose travel
        time falls in each step. The result is never negative, and its sum × step is the volume
        of the excess to within 0.01%.
        """
        ...


@dataclass(frozen=True, kw_only=True)
class Subbasin:
    """What a run tells a transform of the land that it serves: a sub-basin, or the whole basin."""

    tc_s: float
    """The longest travel time to its own outlet."""
    area_share: float
    time_share: float
    """Its mean travel time over the basin's. Times that describe the basin shrink by this."""
    basin_name: str
    basin_mean_time_s: float
    laws: HortonLaws
    main_stream_time_s: float
    """The travel time along the basin's stream of the highest order."""


def excess_and_area(excess_mm: ArrayLike, area_m2: ArrayLike) -> tuple[Floats, Floats]:
    """The checked tables of `Transform.discharge_m3s`, each with one row for each group."""
    excess = np.atleast_2d(checked("excess_mm", excess_mm, at_least=0))
    area = np.atleast_2d(checked("area_m2", area_m2, at_least=0))
    are_tables = excess.ndim == area.ndim == 2 and excess.size and area.size
    if not are_tables or len(excess) not in (1, len(area)):
        raise GeohydroError(
            "excess_mm must have the shape (groups, steps) and area_m2 the shape (groups, bins), "
            f"not {excess.shape} and {area.shape}."
        )
    return excess, area.sum(axis=0, keepdims=True) if len(excess) == 1 else area


def lumped_discharge_m3s(
    excess_mm: ArrayLike, area_m2: ArrayLike, step_s: float, shape: Floats
) -> Floats:
    """Spread each step's volume of excess in proportion to `shape`, wherever it arose.

    `shape` is a unit hydrograph of one step's duration, at any scale, from time 0.
    """
    excess, area = excess_and_area(excess_mm, area_m2)
    volume_m3 = area.sum(axis=1) @ excess / 1000
    return np.convolve(volume_m3, shape / shape.sum()) / step_s
