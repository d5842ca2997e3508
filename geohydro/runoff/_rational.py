"""The rational method."""

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.checks import broadcast, look_up, number
from geohydro._shared.errors import warn
from geohydro._shared.sums import sum_by
from geohydro._shared.text import figure
from geohydro.cover import CellCover

# C on slopes up to 2%, up to 10%, and steeper. Source: Design Manual D2 of Sri Lanka's National
# Water Supply and Drainage Board.
_STEEPEST = np.array([0.02, 0.1, 1.0])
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


def rational_coefficient(land_use: ArrayLike, *, slope: ArrayLike, area_m2: ArrayLike = 1) -> float:
    """C for one kind of land use and slope (m/m), or its mean over parts weighted by their area."""
    rows = look_up("land_use", land_use, LAND_USES)
    flat, slopes, areas = broadcast(
        land_use=rows[..., 0],
        slope=checked("slope", slope, at_least=0),
        area_m2=checked("area_m2", area_m2, above=0),
    )
    parts: Floats = np.select(
        [slopes <= top for top in _STEEPEST[:2]], [flat, rows[..., 1]], rows[..., 2]
    )
    return float(np.average(parts, weights=areas))


def basin_coefficient(cover: CellCover, slope: Floats, area_m2: Floats) -> float | None:
    """C from the cells of a basin, if the legend gives every class in it a land use."""
    if cover.land_use is None:
        return None
    classes, names = cover.land_use
    steepness = (slope > _STEEPEST[0]).view(np.int8) + (slope > _STEEPEST[1])
    areas = sum_by(classes.astype(np.int32) * len(_STEEPEST) + steepness, area_m2)
    present = np.flatnonzero(areas)
    land_class, slope_class = np.divmod(present, len(_STEEPEST))
    uses = [names[i] for i in land_class]
    if not LAND_USES.keys() >= set(uses):
        return None
    return rational_coefficient(uses, slope=_STEEPEST[slope_class], area_m2=areas[present])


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
