"""What the rim of a DEM is: a divide that it was clipped to, a coast, or a line drawn anywhere."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from geohydro._pipeline.basin.outlets import Outlet
from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.errors import warn
from geohydro._shared.text import area_text
from geohydro.terrain import Drainage, cell_downstream, codes_of, exits_of, way_out

_SAMPLES_ACROSS = 400
_MUCH, _RIVER, _NEARLY_ALL = 0.1, 0.25, 0.85  # shares of the DEM's area
_ON_RIM = 0.15  # a basin that has this share of the rim has the rim for its divide
_BOXLIKE = 0.9  # a tile fills this much of its smallest rectangle, even when it is reprojected
# A rank is the share of the land that lies lower.
_LOW_RANK, _MOUTH_RANK, _LEAST_RIM_RANK = 0.05, 0.1, 0.45
_COAST = 0.15  # the share of the rim that is low, above which it is a coast
_NEAR_RIM = 0.2  # times the square root of the DEM's area


@dataclass(frozen=True, kw_only=True)
class Rim:
    """The edge of a DEM that has missing data."""

    places: Ints
    """The rows and columns of a sample of its cells."""
    exits: Ints
    land_m2: float
    mouth_level_m: float
    """An outlet above this level is too high to be the mouth of the whole DEM."""
    looks_clipped: bool
    """Whether it has the outline of a basin: no box, and mostly high."""
    may_be_divide: bool
    """It may where it holds one river, or where a coast explains why it holds several."""


def rim_of(ground_m: Floats, drainage: Drainage) -> Rim | None:
    stride = max(1, math.isqrt(ground_m.size) // _SAMPLES_ACROSS)
    sample_m = ground_m[::stride, ::stride]
    land = ~np.isnan(sample_m)
    if land.all() or not land.any():
        return None
    framed = np.pad(land, 1)
    on_rim = land & ~(framed[:-2, 1:-1] & framed[2:, 1:-1] & framed[1:-1, :-2] & framed[1:-1, 2:])
    places, ordered_m = np.argwhere(on_rim), np.sort(sample_m[land])
    ranks = np.searchsorted(ordered_m, sample_m[on_rim]) / len(ordered_m)
    is_box = land.sum() > _BOXLIKE * shapely.oriented_envelope(shapely.multipoints(places)).area
    is_coast = (ranks < _LOW_RANK).mean() > _COAST
    exits = exits_of(codes_of(drainage))
    leaving_m2 = drainage.upstream_area_m2.ravel()[exits]
    return Rim(
        places=places * stride,
        exits=exits,
        land_m2=float(leaving_m2.sum()),
        mouth_level_m=float(ordered_m[int(_MOUTH_RANK * len(ordered_m))]),
        looks_clipped=bool(not (is_box or is_coast) and ranks.mean() >= _LEAST_RIM_RANK),
        may_be_divide=bool(is_coast or leaving_m2.max(initial=0) > _NEARLY_ALL * leaving_m2.sum()),
    )


def check_leak(outlet: Outlet, rim: Rim, ground_m: Floats, drainage: Drainage) -> bool:
    """Warn, and return True, if an outlet at the foot of a clipped DEM misses much of it."""
    at = outlet.at.row, outlet.at.column
    if not rim.looks_clipped or ground_m[at] > rim.mouth_level_m:
        return False
    reach_cells = _NEAR_RIM * math.sqrt(rim.land_m2) / drainage.geometry.size_m
    if np.hypot(*(rim.places - at).T).min() > reach_cells:
        return False
    codes, area_m2 = codes_of(drainage), drainage.upstream_area_m2.ravel()
    cell, rim_cells = at[0] * codes.shape[1] + at[1], rim.places @ [codes.shape[1], 1]
    end = way_out(codes, cell)
    own_m2, river_m2 = float(area_m2[cell]), float(area_m2[end])
    # Where much joins further down, the outlet was not meant for the whole DEM.
    is_mouth = river_m2 - own_m2 < _MUCH * rim.land_m2
    if (cell_downstream(codes, rim_cells, codes.size, cell) == cell).mean() < _ON_RIM:
        # The DEM may have a margin round the basin, which it sheds in small streams.
        others_m2 = area_m2[rim.exits[rim.exits != end]]
        missed_m2 = float(others_m2[others_m2 > _RIVER * rim.land_m2].sum())
    else:
        missed_m2 = rim.land_m2 - (own_m2 if is_mouth else river_m2)
    if missed_m2 <= _MUCH * rim.land_m2:
        return False
    warn(
        "clipped_dem_leaks",
        f"The DEM looks clipped to a basin of {area_text(rim.land_m2)}, but only"
        f" {area_text(own_m2)} drains to the outlet, and water leaves by the rim elsewhere. If all"
        " of the DEM belongs to this basin, add --boundary data.",
        "serious" if is_mouth else "caution",
    )
    return is_mouth
