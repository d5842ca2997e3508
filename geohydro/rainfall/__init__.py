"""Hyetographs, design storms, IDF curves and the weights of rain gauges."""

from geohydro.rainfall._alternating_block import alternating_block_storm
from geohydro.rainfall._areal_reduction import ArealReduction, BasinIdf, areal_reduction_factor
from geohydro.rainfall._design_storms import design_storm
from geohydro.rainfall._hyetograph import Hyetograph, peak_rate_mm_h, zone_depths_mm
from geohydro.rainfall._idf import Idf, IdfFormula, IdfTable, RoundedIdfTable
from geohydro.rainfall._moisture import moisture_class
from geohydro.rainfall._rain_checks import (
    IMPLAUSIBLE,
    check_not_a_total,
    first_implausible,
    is_implausible,
)
from geohydro.rainfall._running_totals import (
    counts_tips,
    daily_restarts,
    depths_from_totals,
    is_daily_total,
    steps_held,
)
from geohydro.rainfall._thiessen import nearest_gauge, thiessen_polygons, thiessen_weights

# These are the public names. Any other name above is for geohydro's own use, and may change.
__all__ = [
    "Hyetograph",
    "Idf",
    "IdfFormula",
    "IdfTable",
    "alternating_block_storm",
    "areal_reduction_factor",
    "design_storm",
    "moisture_class",
    "nearest_gauge",
    "thiessen_weights",
]
