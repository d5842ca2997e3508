"""What each land-cover code means for runoff and for overland flow."""

from collections import Counter
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Ints, checked
from geohydro._shared.checks import choice
from geohydro._shared.errors import GeohydroError
from geohydro.cover._hillsides import KINDS

SHORT_GRASS_N, SHORT_GRASS_K_M_S = 0.15, 2.122


@dataclass(frozen=True)
class CoverClass:
    """One class of a legend. `curve_numbers` are for soil groups A to D, at average moisture."""

    code: int
    name: str
    curve_numbers: tuple[float, float, float, float]
    _: KW_ONLY
    manning_n: float = SHORT_GRASS_N
    """For sheet flow."""
    shallow_coefficient_m_s: float = SHORT_GRASS_K_M_S
    """k in V = k √S, for shallow concentrated flow."""
    impervious_share: float = 0.0
    """The share of pavement and roofs that the curve numbers already count."""
    land_use: str = ""
    """The row of the rational method's table of C, if one applies."""
    basis: str = ""
    """Where the curve numbers come from."""
    hillside: str = ""
    """`forest`, `grass`, `crops`, `desert` or `sealed`: how its unpaved ground sheds water. If it
    is blank, that is inferred from the curve number on soil group B."""

    def __post_init__(self) -> None:
        numbers = checked("curve_numbers", self.curve_numbers, above=0, at_most=100)
        if numbers.shape != (4,) or (np.diff(numbers) < 0).any():
            raise GeohydroError(
                "curve_numbers must be four values that do not fall from group A to D, not"
                f" {', '.join(f'{number:g}' for number in numbers.ravel())}."
            )
        checked("manning_n", self.manning_n, above=0, at_most=2)
        checked("shallow_coefficient_m_s", self.shallow_coefficient_m_s, above=0, at_most=30)
        checked("impervious_share", self.impervious_share, at_least=0, below=1)
        if self.hillside:
            choice("hillside", self.hillside, KINDS)


@dataclass(frozen=True)
class Legend:
    name: str
    classes: tuple[CoverClass, ...]

    def __post_init__(self) -> None:
        repeated = [code for code, n in Counter(c.code for c in self.classes).items() if n > 1]
        if repeated or not self.classes:
            raise GeohydroError(
                f"The legend {self.name} must list each code once, but has"
                f" {f'{repeated[0]} twice' if repeated else 'none'}."
            )


def class_positions(legend: Legend, codes: ArrayLike) -> Ints:
    """Each code's position among the legend's classes, or -1."""
    known = np.array([cover.code for cover in legend.classes])
    order = known.argsort()
    found = order[np.searchsorted(known, codes, sorter=order).clip(max=len(known) - 1)]
    return np.where(known[found] == codes, found, -1)
