"""Land-cover legends, hydrologic soil groups and curve numbers."""

from geohydro.cover._builtin import LEGENDS, legend, recognise_legend
from geohydro.cover._curve_numbers import (
    Moisture,
    composite_curve_number,
    curve_number_for_moisture,
    curve_number_grid,
    pervious_part,
    weighted_curve_number,
)
from geohydro.cover._gaps import fill_from_nearest
from geohydro.cover._legend import SHORT_GRASS_K_M_S, SHORT_GRASS_N, CoverClass, Legend
from geohydro.cover._soils import GROUPS, TEXTURE_GROUPS, Soil, soil_group, soil_of, soil_texture

# These are the public names. Any other name above is for geohydro's own use, and may change.
__all__ = [
    "CoverClass",
    "Legend",
    "composite_curve_number",
    "curve_number_for_moisture",
    "curve_number_grid",
    "legend",
    "soil_group",
    "soil_texture",
    "weighted_curve_number",
]
