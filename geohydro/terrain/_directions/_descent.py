"""Steepest descent among eight neighbours (O'Callaghan and Mark 1984), in ground metres."""

import numpy as np

from geohydro._shared.arrays import Floats
from geohydro._shared.compute import in_bands, kernel
from geohydro.terrain._d8 import COLUMN_STEP, EXIT, NODATA, ROW_STEP, SIDES_FIRST, UNDECIDED, Codes
from geohydro.terrain._geometry import CellGeometry


def steepest_descent(heights: Floats, geometry: CellGeometry) -> Codes:
    """Directions. A cell with no lower neighbour is an exit at the data's edge, else undecided."""
    codes = np.empty(heights.shape, np.uint8)
    per_metre = (1 / geometry.step_m).astype(np.float32)

    def band(top: int, bottom: int) -> None:
        # A margin of NaN makes the grid's border the same case as a coast.
        framed = np.full((bottom - top + 2, heights.shape[1] + 2), np.nan, np.float32)
        first, last = max(top - 1, 0), min(bottom + 1, len(heights))
        framed[first - top + 1 : last - top + 1, 1:-1] = heights[first:last]
        _descend(framed, per_metre[top:bottom], codes[top:bottom], np.empty_like(framed[0]))

    in_bands(band, heights.shape)
    return codes


@kernel
def _descend(framed: Floats, per_metre: Floats, codes: Codes, steepest: Floats) -> None:
    rows, columns = codes.shape
    for row in range(rows):
        here, chosen = framed[row + 1, 1:], codes[row]
        for column in range(columns):
            steepest[column] = -1
            chosen[column] = UNDECIDED
        # One direction at a time along the whole row, without branches, so that it vectorises.
        for k in SIDES_FIRST:
            there = framed[row + 1 + ROW_STEP[k], 1 + COLUMN_STEP[k] :]
            scale, code = per_metre[row, k], np.uint8(k)
            for column in range(columns):
                drop = here[column] - there[column]
                slope = drop * scale
                better = (drop > 0) & (slope > steepest[column])
                steepest[column] = slope if better else steepest[column]
                chosen[column] = code if better else chosen[column]
        for column in range(columns):
            if chosen[column] == UNDECIDED:
                chosen[column] = NODATA if np.isnan(here[column]) else _exit(framed, row, column)


@kernel
def _exit(framed: Floats, row: int, column: int) -> int:
    for k in SIDES_FIRST:
        if np.isnan(framed[row + 1 + ROW_STEP[k], column + 1 + COLUMN_STEP[k]]):
            return EXIT + k
    return UNDECIDED
