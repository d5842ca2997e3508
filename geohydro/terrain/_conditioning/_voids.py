"""Holes in a DEM. Water must cross them: neither vanish in them nor be dammed by their patch."""

import numpy as np

from geohydro._shared.arrays import Bools, Floats, Ints
from geohydro._shared.compute import kernel
from geohydro.terrain._conditioning._breach import breach
from geohydro.terrain._d8 import index_steps
from geohydro.terrain._drainage import fill_and_direct
from geohydro.terrain._geometry import CellGeometry


def find_voids(heights: Floats) -> Bools | None:
    """Missing cells that are not joined to the grid's border, not even at a corner."""
    if not np.isnan(heights.min()):
        return None
    framed = np.pad(np.isnan(heights), 1, constant_values=True)
    framed = np.pad(framed, 1)
    _erase_connected(framed.ravel(), framed.shape[1], np.empty(framed.size, np.int32))
    voids = framed[2:-2, 2:-2]
    return np.ascontiguousarray(voids) if voids.any() else None


def open_voids(patched: Floats, voids: Bools, geometry: CellGeometry) -> Floats:
    """Cut through the interpolated heights in `voids` wherever they hold water back."""
    # The levels that water would reach if every void were a hole as deep as its lowest rim.
    surface = patched.copy()
    surface[voids] = _lowest_rims(patched, voids)
    surface = fill_and_direct(surface, geometry)[0]
    # With the patches on that surface, every pit is the doing of a patch.
    surface[voids] = np.fmax(patched[voids], surface[voids])
    cut_m = breach(surface, geometry, np.inf, voids)[voids]
    surface[:] = patched
    surface[voids] = np.minimum(cut_m, patched[voids])
    return surface


def _lowest_rims(patched: Floats, voids: Bools) -> Floats:
    """For each cell of the voids, the lowest ground beside its void. None is on the border."""
    from scipy import ndimage

    labels, count = ndimage.label(voids, np.ones((3, 3)))
    cells, member = np.flatnonzero(voids), labels[voids]
    lowest = np.full(count + 1, np.inf, np.float32)
    for step in index_steps(voids.shape[1]):
        is_rim = ~voids.ravel()[cells + step]
        np.fmin.at(lowest, member[is_rim], patched.ravel()[cells[is_rim] + step])
    return lowest[member]


@kernel
def _erase_connected(missing: Bools, columns: int, stack: Ints) -> None:
    """Flood from the inner frame, a run of cells at a time. The outer frame stops the flood."""
    stack[0], size = columns + 1, 1
    while size:
        size -= 1
        left = right = stack[size]
        if not missing[left]:
            continue
        while missing[left]:
            left -= 1
        while missing[right]:
            right += 1
        for cell in range(left + 1, right):
            missing[cell] = False
        for shift in (-columns, columns):
            for cell in range(left + shift, right + shift + 1):
                if missing[cell] and (cell == left + shift or not missing[cell - 1]):
                    stack[size] = cell
                    size += 1
