"""Conditioning and directions by pysheds 0.5, with all of its quirks kept in this file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from geohydro._shared.arrays import Floats
from geohydro.terrain._d8 import Codes
from geohydro.terrain._directions._foreign import directions_from_codes
from geohydro.terrain._geometry import CellGeometry


def pysheds_directions(heights: Floats, geometry: CellGeometry) -> Codes:
    """Directions from pysheds. The pits that it can leave come back as sinks."""
    from affine import Affine
    from pysheds.grid import Grid
    from pysheds.sview import Raster, ViewFinder

    # It measures degrees as metres, so it is told the middle row's ground size instead.
    width, height = geometry.step_m[len(heights) // 2, [0, 2]]
    # It overwrites its input, and takes 0 for nodata unless told otherwise. Its outermost cells
    # get no direction, so it gets a copy with a margin, lower than all ground, to drain into.
    sea = np.float64(np.nanmin(heights)) - 1000
    framed = np.pad(np.nan_to_num(heights.astype(np.float64), nan=sea), 1, constant_values=sea)
    view = ViewFinder(Affine(width, 0, 0, 0, -height, 0), framed.shape, nodata=np.float64(np.nan))
    grid = Grid(view)
    with _numpy_in1d(), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        filled = grid.fill_depressions(grid.fill_pits(Raster(framed, view)))
        # Its default increment, 1e-5 m, can lift a wide flat above its banks and make new pits.
        inflated = grid.resolve_flats(filled, eps=1e-9, max_iter=max(framed.shape) * 10)
        # The margin must not pull edge cells outwards where they have lower ground inland.
        inflated[framed == sea] = np.nan
        values = np.asarray(grid.flowdir(inflated))[1:-1, 1:-1]
    return directions_from_codes(values, heights, "esri")


@contextmanager
def _numpy_in1d() -> Iterator[None]:
    """pysheds calls `np.in1d`, which NumPy 2.4 removed. Lend it one for the length of the call."""
    if hasattr(np, "in1d"):
        yield
        return
    vars(np)["in1d"] = lambda values, test, **options: np.isin(values, test, **options).ravel()
    try:
        yield
    finally:
        del vars(np)["in1d"]
