"""The ModClark transform (Kull and Feldman 1998), after Clark (1945)."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro._shared.checks import freeze, number
from geohydro.runoff._reservoir import linear_reservoir
from geohydro.runoff._transforms._protocol import Subbasin
from geohydro.runoff._transforms._time_area import TimeArea


@dataclass(frozen=True)
class ModClark:
    """`TimeArea`, then a linear reservoir that stores R × outflow, with R = `storage_s`.

    The reservoir is solved exactly, so it cannot oscillate, and R = 0 gives `TimeArea`.
    """

    storage_s: float

    def __post_init__(self) -> None:
        freeze(self, storage_s=number("storage_s", self.storage_s, at_least=0))

    def discharge_m3s(self, excess_mm: ArrayLike, area_m2: ArrayLike, step_s: float) -> Floats:
        """Discharge at the times 0, step, 2 × step and so on; see `Transform`."""
        translated = TimeArea().discharge_m3s(excess_mm, area_m2, step_s)
        return linear_reservoir(translated, self.storage_s, step_s)


def for_subbasin(subbasin: Subbasin, *, storage_s: float | None, storage_ratio: float) -> ModClark:
    """R is given for the whole basin, as a time or as a multiple of its mean travel time."""
    if storage_s is None:
        storage_s = storage_ratio * subbasin.basin_mean_time_s
    return ModClark(storage_s * subbasin.time_share)
