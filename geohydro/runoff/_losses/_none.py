"""No loss."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats
from geohydro.runoff._losses._phi import PhiLoss


@dataclass(frozen=True)
class NoLoss:
    """All rain runs off: for a sealed surface, or for rain that is excess already."""

    def excess_mm(self, rain_mm: ArrayLike, step_s: float) -> Floats:
        """A copy of the rain; see `Loss`."""
        return PhiLoss(0.0).excess_mm(rain_mm, step_s)
