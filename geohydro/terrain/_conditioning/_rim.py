"""Routing inside a rim that holds all water, except at the mouths that are left open in it."""

import numpy as np

from geohydro._shared.arrays import Bools, Floats, Ints
from geohydro.terrain._conditioning._breach import breach
from geohydro.terrain._d8 import EXIT, NODATA, Codes
from geohydro.terrain._drainage import fill_and_direct
from geohydro.terrain._geometry import CellGeometry


def direct_within_rim(
    heights: Floats,
    geometry: CellGeometry,
    mouths: Ints,
    open_codes: Codes,
    breaching: tuple[float, Bools] | None = None,
) -> tuple[Floats, Codes]:
    """The heights after any breaching, and directions in which water leaves only at `mouths`.

    Every connected piece of land needs a mouth, which may lie anywhere in it. There the water
    keeps its direction in `open_codes`. `breaching` is the limit and the cells that may be cut.
    """
    missing = np.isnan(heights)
    walled = np.pad(heights, 1, constant_values=np.nan)
    land = ~np.isnan(walled)
    beside = land.copy()
    beside[1:] |= land[:-1]
    beside[:-1] |= land[1:]
    beside[:, 1:] |= beside[:, :-1].copy()
    beside[:, :-1] |= beside[:, 1:].copy()
    walled[beside & ~land] = np.nanmax(heights) + 1
    framed = CellGeometry(
        np.pad(geometry.step_m, ((1, 1), (0, 0)), "edge"), np.pad(geometry.area_m2, 1, "edge")
    )
    if breaching:
        walled = breach(walled, framed, breaching[0], np.pad(breaching[1] & ~missing, 1))
    rows, columns = np.divmod(mouths, heights.shape[1])
    cells = (rows + 1) * walled.shape[1] + columns + 1
    leaving = cells, EXIT + (open_codes.ravel()[mouths] & 7)
    codes = fill_and_direct(walled, framed, leaving)[1][1:-1, 1:-1].copy()
    codes[missing] = NODATA
    return np.where(missing, heights, walled[1:-1, 1:-1]), codes
