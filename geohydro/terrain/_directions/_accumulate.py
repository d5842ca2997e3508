"""Upstream area: a cell passes its area on once all of its donors have passed theirs."""

import numpy as np

from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.compute import in_bands, kernel
from geohydro._shared.errors import GeohydroError
from geohydro.terrain._d8 import EXIT, NODATA, Codes, index_steps
from geohydro.terrain._geometry import CellGeometry

_PASSED = 255


def upstream_area_m2(codes: Codes, geometry: CellGeometry) -> Floats:
    """The area that drains through each cell, its own included; 0 where there is no data."""
    area, waiting = np.empty(codes.shape), np.zeros(codes.size, np.uint8)
    flat_codes, flat_area, columns = codes.ravel(), area.ravel(), codes.shape[1]
    steps = index_steps(columns)

    def band(top: int, bottom: int) -> Ints:
        np.multiply(
            codes[top:bottom] != NODATA, geometry.area_m2[top:bottom, None], area[top:bottom]
        )
        start, stop = top * columns, bottom * columns
        _count_donors(flat_codes, steps, waiting, start, stop)
        held = np.empty(2 * columns, np.int64)
        return held[: _pass_within(flat_codes, steps, waiting, flat_area, start, stop, held)]

    _pass_across(flat_codes, steps, waiting, flat_area, np.concatenate(in_bands(band, codes.shape)))
    if waiting.min() != _PASSED:
        row, column = divmod(int(waiting.argmin()), columns)
        raise GeohydroError(f"The directions form a loop at row {row}, column {column}.")
    return area


@kernel
def _count_donors(codes: Codes, steps: Ints, waiting: Codes, start: int, stop: int) -> None:
    for k in range(8):
        # No code under EXIT points off the grid, so a step that wraps round a row never matches.
        first, last = max(start, steps[k]), min(stop, len(codes) + steps[k])
        donors, counts, code = codes[first - steps[k] :], waiting[first:last], np.uint8(k)
        for i in range(len(counts)):
            counts[i] += np.uint8(donors[i] == code)


@kernel
def _pass_within(
    codes: Codes, steps: Ints, waiting: Codes, area: Floats, start: int, stop: int, held: Ints
) -> int:
    """Pass areas on inside one band, and list the cells that are ready to pass theirs out of it."""
    count = 0
    for first in range(start, stop):
        cell = first
        while waiting[cell] == 0:
            waiting[cell] = _PASSED
            if codes[cell] >= EXIT:
                break
            receiver = cell + steps[codes[cell]]
            if not start <= receiver < stop:
                held[count] = cell
                count += 1
                break
            area[receiver] += area[cell]
            waiting[receiver] -= 1
            if receiver > first:  # the scan will get there
                break
            cell = receiver
    return count


@kernel
def _pass_across(codes: Codes, steps: Ints, waiting: Codes, area: Floats, held: Ints) -> None:
    for cell in held:
        while codes[cell] < EXIT:
            receiver = cell + steps[codes[cell]]
            area[receiver] += area[cell]
            waiting[receiver] -= 1
            if waiting[receiver]:
                break
            waiting[receiver] = _PASSED
            cell = receiver
