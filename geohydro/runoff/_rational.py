"""The rational method."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import broadcast, look_up, number
from geohydro._shared.errors import warn
from geohydro._shared.sums import combined, sum_by
from geohydro._shared.text import figure
from geohydro.cover import GROUP_OF_SOIL, GROUPS, CellCover

# C on slopes up to 2%, up to 10%, and steeper. Source: Design Manual D2 of Sri Lanka's National
# Water Supply and Drainage Board.
LAND_USES = {
    "roofs and pavement": (0.90, 0.90, 0.90),
    "city business": (0.80, 0.85, 0.85),
    "dense residential": (0.60, 0.65, 0.70),
    "suburban residential": (0.45, 0.50, 0.55),
    "bare earth": (0.60, 0.65, 0.70),
    "cultivated clay loam": (0.50, 0.55, 0.60),
    "cultivated sandy": (0.25, 0.30, 0.35),
    "grassland and meadow": (0.25, 0.30, 0.30),
    "forest": (0.10, 0.15, 0.20),
}
# C of rural land on sandy loam, on clay or silt loam, and on tight clay; each on slopes up to 5%,
# up to 10%, and steeper. Source: NRCS hydrology training module 206D.
_WOODLAND = np.array([(0.10, 0.25, 0.30), (0.30, 0.35, 0.50), (0.40, 0.50, 0.60)])
_PASTURE = np.array([(0.10, 0.16, 0.22), (0.30, 0.36, 0.42), (0.40, 0.55, 0.60)])
_CULTIVATED = np.array([(0.30, 0.40, 0.52), (0.50, 0.60, 0.72), (0.60, 0.70, 0.82)])
# Housing is its paved share in TR-55 at 0.9, and pasture for the rest. Other uses ignore the soil.
_BY_SOIL = {
    "dense residential": 0.65 * 0.9 + 0.35 * _PASTURE,
    "suburban residential": 0.38 * 0.9 + 0.62 * _PASTURE,
    "bare earth": _CULTIVATED,
    "cultivated clay loam": _CULTIVATED,
    "cultivated sandy": _CULTIVATED,
    "grassland and meadow": _PASTURE,
    "forest": _WOODLAND,
}
_SOILS_OF_GROUP = {"A": [0], "B": [1], "C": [1, 2], "D": [2]}  # C lies between the last two
_SLOPE_CLASSES = np.array([0.02, 0.05, 0.1, np.inf])  # the upper ends of those of both tables


def _by_slope_class(land_use: str, group: str | None) -> Floats:
    if group is None or land_use not in _BY_SOIL:
        return np.array(LAND_USES[land_use])[[0, 1, 1, 2]]
    return _BY_SOIL[land_use][_SOILS_OF_GROUP[group]].mean(axis=0)[[0, 0, 1, 2]]


def rational_coefficient(
    land_use: ArrayLike,
    *,
    slope: ArrayLike,
    area_m2: ArrayLike = 1,
    soil_group: ArrayLike | None = None,
) -> float:
    """C for one kind of land use and slope (m/m), or its mean over parts weighted by their area.

    With a `soil_group`, A to D, that of rural land and of housing follows the soil too.
    """
    groups = [None] if soil_group is None else list(GROUPS)
    table = np.array([[_by_slope_class(use, group) for group in groups] for use in LAND_USES])
    soil = np.zeros(1) if soil_group is None else _positions("soil_group", soil_group, "abcd")
    use, soil, slopes, areas = broadcast(
        land_use=_positions("land_use", land_use, LAND_USES),
        soil_group=soil,
        slope=checked("slope", slope, at_least=0),
        area_m2=checked("area_m2", area_m2, above=0),
    )
    parts = table[use.astype(int), soil.astype(int), np.searchsorted(_SLOPE_CLASSES, slopes)]
    return float(np.average(parts, weights=areas))


def _positions(name: str, words: ArrayLike, known: Iterable[str]) -> Floats:
    return look_up(name, words, {word: [i] for i, word in enumerate(known)})[..., 0]


def basin_coefficient(cover: CellCover, slope: Floats, area_m2: Floats) -> float | None:
    """C from the cells of a basin, if the legend gives every class in it a land use."""
    if cover.land_use is None:
        return None
    classes, names = cover.land_use
    tops = _SLOPE_CLASSES[:-1]
    steepness = sum((slope > top).view(np.int8) for top in tops)
    groups = None if cover.soil is None else GROUP_OF_SOIL[cover.soil]
    part, (land_class, group, slope_class) = combined(classes, groups, np.asarray(steepness))
    uses = [names[i] for i in land_class]
    if part is None or not LAND_USES.keys() >= set(uses):
        return None
    return rational_coefficient(
        uses,
        slope=np.append(tops, 1.0)[slope_class],
        area_m2=sum_by(part, area_m2),
        soil_group=None if groups is None else [GROUPS[i] for i in group],
    )


def rational_peak_m3s(*, runoff_coefficient: float, intensity_mm_h: float, area_m2: float) -> float:
    """Q = C i A, with i the intensity that lasts for the time of concentration.

    The method ignores storage and uneven rain, so a basin above 1 km² draws a warning.
    """
    coefficient = number("runoff_coefficient", runoff_coefficient, at_least=0, at_most=1)
    intensity_mm_h = number("intensity_mm_h", intensity_mm_h, at_least=0)
    area_m2 = number("area_m2", area_m2, above=0)
    if area_m2 > 1e6:
        warn(
            "rational_outside_range",
            f"The rational method is for basins up to about 1 km², not {figure(area_m2 / 1e6)}.",
        )
    return coefficient * intensity_mm_h * area_m2 / 3.6e6
