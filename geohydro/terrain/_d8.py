"""The codes of a direction grid, and their translation to and from other programs'."""

import numpy as np
from numpy.typing import NDArray

from geohydro._shared.arrays import Ints

Codes = NDArray[np.uint8]

# Codes 0 to 7 name the receiver, clockwise from east; code k ^ 4 is the opposite direction.
ROW_STEP = np.array([0, 1, 1, 1, 0, -1, -1, -1])
COLUMN_STEP = np.array([1, 1, 0, -1, -1, -1, 0, 1])
EXIT = 8  # EXIT + k: water leaves the data in direction k
SINK = 16  # water stays
UNDECIDED = 17  # no lower neighbour; only while routing
NODATA = 255

SIDES_FIRST = np.array([0, 2, 4, 6, 1, 3, 5, 7])
ESRI_CODES = (1, 2, 4, 8, 16, 32, 64, 128)
TAUDEM_CODES = (1, 8, 7, 6, 5, 4, 3, 2)


def index_steps(columns: int) -> Ints:
    """What each direction adds to a cell's index in the flattened grid."""
    return ROW_STEP * columns + COLUMN_STEP


def to_esri(codes: Codes) -> NDArray[np.int16]:
    """ESRI codes, with 0 in a sink and -1 for no data."""
    table = np.full(256, -1, np.int16)
    table[:SINK] = ESRI_CODES * 2
    table[SINK] = 0
    return table[codes]
