"""A basin's size, shape and relief, and the indices that are made from them."""

import math
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Morphometry:
    area_m2: float
    perimeter_m: float
    length_m: float
    """The straight line from the outlet to the farthest point."""
    centroid_length_m: float
    """Along the longest flow path, from the outlet to the point nearest the centroid."""
    outlet_elevation_m: float
    lowest_elevation_m: float
    mean_elevation_m: float
    relief_m: float
    mean_slope: float
    drainage_density_per_m: float

    @property
    def form_factor(self) -> float:
        return self.area_m2 / self.length_m**2

    @property
    def elongation_ratio(self) -> float:
        """The diameter of a circle of the same area, over the basin's length."""
        return 2 * math.sqrt(self.area_m2 / math.pi) / self.length_m

    @property
    def circularity_ratio(self) -> float:
        """The area over that of a circle of the same perimeter."""
        return 4 * math.pi * self.area_m2 / self.perimeter_m**2

    @property
    def compactness_coefficient(self) -> float:
        """The perimeter over that of a circle of the same area."""
        return self.perimeter_m / (2 * math.sqrt(math.pi * self.area_m2))

    @property
    def relief_ratio(self) -> float:
        return self.relief_m / self.length_m

    @property
    def ruggedness_number(self) -> float:
        return self.relief_m * self.drainage_density_per_m

    @property
    def hypsometric_integral(self) -> float | None:
        return self.relative_height(self.mean_elevation_m)

    def relative_height(self, elevation_m: Any) -> Any:
        """The height above the lowest ground, over the relief. A flat basin has none."""
        return (elevation_m - self.lowest_elevation_m) / self.relief_m if self.relief_m else None
