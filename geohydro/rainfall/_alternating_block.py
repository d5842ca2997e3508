"""The alternating-block design storm (Chow, Maidment and Mays 1988)."""

import math

import numpy as np

from geohydro._shared.checks import number, step_count
from geohydro._shared.errors import GeohydroError
from geohydro.rainfall._hyetograph import Hyetograph
from geohydro.rainfall._idf import Idf


def alternating_block_storm(
    idf: Idf, *, return_period_yr: float, duration_s: float, block_s: float | None = None
) -> Hyetograph:
    """A storm that holds the IDF curve's depth for every duration up to its own.

    The gains in depth from block to block are ranked. The largest goes in the middle, and the
    others after and before it in turn. Blocks last 5 minutes unless the curve starts later, and
    are lengthened as needed to fill the duration evenly.
    """
    duration_s = number("duration_s", duration_s, above=0)
    if block_s is None:
        block_s = max(300.0, idf.shortest_duration_s)
    block_s = number("block_s", block_s, above=0)
    step_count("The storm", duration_s, block_s)
    blocks = max(1, math.floor(duration_s / block_s + 1e-9))
    ends_s = np.linspace(0, duration_s, blocks + 1)[1:]

    depths_mm = idf.depth_mm(duration_s=ends_s, return_period_yr=return_period_yr)
    gains_mm = np.diff(depths_mm, prepend=0.0)
    if gains_mm.min() < -1e-9:
        raise GeohydroError(
            f"The IDF curve's depth falls after {ends_s[depths_mm.argmax()] / 60:g} min, so it "
            "does not hold that far. Choose a shorter storm, or check the coefficients."
        )
    ranked_mm = np.sort(np.maximum(gains_mm, 0.0))[::-1]
    return Hyetograph.from_depths(np.append(ranked_mm[::2][::-1], ranked_mm[1::2]), ends_s[0])
