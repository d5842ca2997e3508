"""Isochrones, as lines and as bands that tile the basin."""

import math

import numpy as np
import shapely

from geohydro._io.results.contents import Rows
from geohydro._pipeline.basin.timing import Timing
from geohydro._settings import Settings
from geohydro._shared.errors import GeohydroError
from geohydro._shared.sums import sum_by
from geohydro._shared.units import quantity
from geohydro.timing import generalise, round_time_s, time_bins

_MOST_ISOCHRONES = 1000


def interval_s(s: Settings, timing: Timing) -> float:
    """Spaced by the time of 99% of the area, since a few slow cells set Tc."""
    return (
        quantity(s.isochrone_interval, "s")
        if s.isochrone_interval
        else round_time_s(timing.tc99_s / 10)
    )


def add_isochrones(rows: Rows, s: Settings, timing: Timing) -> None:
    basin, interval = timing.basin, interval_s(s, timing)
    count = math.ceil(timing.tc99_s / interval - 1e-9)
    if count > _MOST_ISOCHRONES:
        raise GeohydroError(
            f"--isochrone-interval {s.isochrone_interval} gives {count:,} isochrones, and the limit"
            f" is {_MOST_ISOCHRONES:,}. Give a longer one."
        )
    # One last band takes the stragglers.
    edges_s = np.append(np.arange(1, count + 1), math.ceil(timing.tc_s / interval)) * interval
    area_m2, footprint = basin.graph.area_m2, basin.footprint
    band_m2 = sum_by(np.minimum(time_bins(timing.time_s, interval), count), area_m2)
    drawn = generalise(footprint.cells, footprint.grid.shape, timing.time_s, area_m2, band_m2)
    shapes = footprint.polygons(drawn.band)
    rows.add(
        "isochrone_bands",
        basin_id=basin.id,
        time_min=edges_s[list(shapes)] / 60,
        area_km2=sum_by(drawn.band, area_m2)[list(shapes)] / 1e6,
        geometry=list(shapes.values()),
    )
    for time_s, found in zip(edges_s, drawn.lines, strict=False):
        if found is None:
            continue
        points, starts = found
        xy = np.column_stack(footprint.grid.to_map(points[:, 1], points[:, 0]))
        lines = shapely.from_ragged_array(shapely.GeometryType.LINESTRING, xy, (starts,))
        lines = lines[shapely.length(lines) > 0]  # a level can just touch one cell
        if len(lines):
            shape = shapely.multilinestrings(lines)
            rows.add("isochrones", basin_id=basin.id, time_min=time_s / 60, geometry=shape)
