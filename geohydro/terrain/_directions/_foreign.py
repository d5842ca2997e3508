"""Directions that another program made: translated, and checked before anything trusts them."""

from typing import Literal

import numpy as np

from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import GeohydroError
from geohydro.terrain import _d8
from geohydro.terrain._d8 import COLUMN_STEP, EXIT, NODATA, ROW_STEP, SIDES_FIRST, SINK, Codes

Coding = Literal["esri", "taudem"]
_CODINGS: dict[Coding, tuple[int, ...]] = {"esri": _d8.ESRI_CODES, "taudem": _d8.TAUDEM_CODES}
_MOST_UPHILL = 0.3


def directions_from_codes(values: Ints, heights: Floats, coding: Coding | None) -> Codes:
    """Our codes for a grid of ESRI or TauDEM ones, in which 0 or less means no direction.

    A cell without a direction is an exit at the data's edge, and a sink elsewhere.
    """
    missing = np.isnan(heights)
    used = set(np.unique(values[(values > 0) & ~missing]).tolist())
    fitting = [name for name, known in _CODINGS.items() if used <= set(known)]
    fitting = [name for name in fitting if coding in (None, name)]
    if not used or not fitting:
        raise GeohydroError(
            f"It holds the values {sorted(used)[:12]}, which are not {coding or 'D8'} directions."
            " Give ESRI codes (1, 2, 4 … 128) or TauDEM codes (1 to 8)."
        )
    if len(fitting) > 1:
        raise GeohydroError("Its codes could be ESRI's or TauDEM's. Say which with --flow-codes.")
    codes = np.full(heights.shape, SINK, np.uint8)
    framed = np.pad(heights, 1, constant_values=np.nan)
    rows, columns = heights.shape
    uphill = sloping = 0
    for k in SIDES_FIRST:
        top, left = 1 + ROW_STEP[k], 1 + COLUMN_STEP[k]
        there = framed[top : top + rows, left : left + columns]
        points, outside = values == _CODINGS[fitting[0]][k], np.isnan(there)
        codes[points] = k
        codes[outside & (points | ((values <= 0) & (codes == SINK)))] = EXIT + k
        uphill += int((points & (there > heights)).sum())
        sloping += int((points & ~outside & (there != heights)).sum())
    if uphill > _MOST_UPHILL * sloping:
        raise GeohydroError(
            f"Read as {fitting[0]} codes, {uphill / sloping:.0%} of its directions run uphill on"
            " the DEM. Check that it was made from this DEM, with ESRI or TauDEM codes."
        )
    codes[missing] = NODATA
    return codes
