"""Kinds of land, each traced to named rows of the NRCS tables.

Curve numbers: TR-55 (1986) tables 2-2a to 2-2d. Sheet-flow n: TR-55 table 3-1, or Kalyanapu,
Burian and McPherson (2009) for built-up land, which mixes that table's surfaces. Shallow-flow k:
NEH 630 table 15-3.
"""

from dataclasses import dataclass
from typing import Literal

Condition = Literal["poor", "fair", "good"]
Numbers = tuple[float, float, float, float]

# One row where TR-55 gives no condition; otherwise poor, (fair,) good.
TR55_ROWS: dict[str, tuple[Numbers, ...]] = {
    "open space": ((68, 79, 86, 89), (49, 69, 79, 84), (39, 61, 74, 80)),
    "impervious": ((98, 98, 98, 98),),
    "street, paved with open ditches": ((83, 89, 92, 93),),
    "natural desert landscaping": ((63, 77, 85, 88),),
    "commercial": ((89, 92, 94, 95),),
    "industrial": ((81, 88, 91, 93),),
    "residential, 1/8 acre": ((77, 85, 90, 92),),
    "residential, 1/4 acre": ((61, 75, 83, 87),),
    "newly graded": ((77, 86, 91, 94),),
    "fallow, bare soil": ((77, 86, 91, 94),),
    "row crops, straight row": ((72, 81, 88, 91), (67, 78, 85, 89)),
    "small grain, straight row": ((65, 76, 84, 88), (63, 75, 83, 87)),
    "pasture, grassland or range": ((68, 79, 86, 89), (49, 69, 79, 84), (39, 61, 74, 80)),
    "brush": ((48, 67, 77, 83), (35, 56, 70, 77), (30, 48, 65, 73)),
    "woods-grass": ((57, 73, 82, 86), (43, 65, 76, 82), (32, 58, 72, 79)),
    "woods": ((45, 66, 77, 83), (36, 60, 73, 79), (30, 55, 70, 77)),
    "desert shrub": ((63, 77, 85, 88), (55, 72, 81, 86), (49, 68, 79, 84)),
}
IMPERVIOUS_SHARES = {
    "commercial": 0.85,
    "industrial": 0.72,
    "residential, 1/8 acre": 0.65,
    "residential, 1/4 acre": 0.38,
}
# How the unpaved ground of a row sheds water. The rows that are left out are grass.
_HILLSIDES = {
    "impervious": "sealed",
    "street, paved with open ditches": "sealed",
    "natural desert landscaping": "desert",
    "desert shrub": "desert",
    "newly graded": "desert",
    "fallow, bare soil": "desert",
    "row crops, straight row": "crops",
    "small grain, straight row": "crops",
    "woods": "forest",
}
SHEET_N = {
    "smooth": 0.011,
    "fallow": 0.05,
    "cultivated, residue over 20%": 0.17,
    "short grass": 0.15,
    "dense grass": 0.24,
    "natural range": 0.13,
    "woods, light underbrush": 0.4,
    "Kalyanapu, low and medium intensity": 0.0678,
    "Kalyanapu, high intensity": 0.0404,
}
SHALLOW_K_M_S = {
    "pavement": 6.196,
    "grassed waterway": 4.9179,
    "nearly bare": 3.0373,
    "straight row": 2.6707,
    "short-grass pasture": 2.122,
    "woodland": 1.5338,
    "forest litter": 0.7669,
}


@dataclass(frozen=True)
class Surface:
    row: str | None  # None for open water
    sheet: str
    shallow: str
    land_use: str
    saturated: bool = False  # takes group D on every soil

    @property
    def hillside(self) -> str:
        return _HILLSIDES.get(self.row or "impervious", "grass")

    def curve_numbers(self, condition: Condition) -> tuple[Numbers, str]:
        """The numbers for groups A to D, and their origin in words."""
        if self.row is None:
            return (100, 100, 100, 100), "no row: all rain on water runs off"
        rows = TR55_ROWS[self.row]
        numbers = rows[{"poor": 0, "fair": len(rows) // 2, "good": -1}[condition]]
        basis = self.row if len(rows) == 1 else f"{self.row}, {condition}"
        if len(rows) == 2 and condition == "fair":
            a, b, c, d = (sum(pair) / 2 for pair in zip(*rows, strict=True))
            numbers, basis = (a, b, c, d), f"{self.row}, mean of poor and good"
        if self.saturated:
            d = numbers[3]
            return (d, d, d, d), f"no row: {basis}, as group D on every soil"
        return numbers, basis


_GRASS, _PAVED, _MEADOW = (
    "pasture, grassland or range",
    "roofs and pavement",
    "grassland and meadow",
)
_MIXED, _DENSE = "Kalyanapu, low and medium intensity", "Kalyanapu, high intensity"
_WOODS, _CROPS, _FIELDS = (
    "woods, light underbrush",
    "cultivated, residue over 20%",
    "cultivated clay loam",
)

WATER = Surface(None, "smooth", "pavement", _PAVED)
SEALED = Surface("impervious", "smooth", "pavement", _PAVED)
ROADS = Surface("street, paved with open ditches", "smooth", "pavement", _PAVED)
CITY = Surface("commercial", _DENSE, "pavement", "city business")
INDUSTRY = Surface("industrial", _DENSE, "pavement", "city business")
TOWN = Surface("residential, 1/8 acre", _MIXED, "pavement", "dense residential")
SUBURB = Surface("residential, 1/4 acre", _MIXED, "grassed waterway", "suburban residential")
PARK = Surface("open space", "short grass", "short-grass pasture", _MEADOW)
GRADED = Surface("newly graded", "smooth", "nearly bare", "bare earth")
BARE = Surface("fallow, bare soil", "fallow", "nearly bare", "bare earth")
SAND = Surface("natural desert landscaping", "fallow", "nearly bare", "bare earth")
SPARSE = Surface("desert shrub", "natural range", "nearly bare", "bare earth")
ROW_CROPS = Surface("row crops, straight row", _CROPS, "straight row", _FIELDS)
GRAIN = Surface("small grain, straight row", _CROPS, "straight row", _FIELDS)
PADDY = Surface("small grain, straight row", _CROPS, "straight row", _FIELDS, saturated=True)
ORCHARD = Surface("woods-grass", "dense grass", "woodland", _MEADOW)
PASTURE = Surface(_GRASS, "dense grass", "short-grass pasture", _MEADOW)
GRASS = Surface(_GRASS, "short grass", "short-grass pasture", _MEADOW)
BRUSH = Surface("brush", _WOODS, "woodland", _MEADOW)
FOREST = Surface("woods", _WOODS, "woodland", "forest")
SWAMP = Surface("woods", _WOODS, "forest litter", "forest", saturated=True)
MARSH = Surface(_GRASS, "dense grass", "forest litter", _MEADOW, saturated=True)
