"""Thiessen's (1911) method: each place takes the rain of its nearest gauge."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, Ints, checked
from geohydro._shared.checks import broadcast
from geohydro._shared.errors import GeohydroError


def nearest_gauge(*, cells_xy_m: ArrayLike, gauges_xy_m: ArrayLike) -> Ints:
    """For each cell, the index of its nearest gauge.

    Both arguments have a row of x and y for each point, in one projected CRS, not in degrees.
    """
    from scipy.spatial import KDTree

    cells, gauges = _points("cells_xy_m", cells_xy_m), _points("gauges_xy_m", gauges_xy_m)
    places, counts = np.unique(gauges, axis=0, return_counts=True)
    if counts.max() > 1:
        x, y = places[counts.argmax()]
        raise GeohydroError(
            f"Two gauges stand at {x:.10g}, {y:.10g}. Remove one, or correct its coordinates."
        )
    return KDTree(gauges).query(cells)[1]


def thiessen_weights(
    *, cells_xy_m: ArrayLike, gauges_xy_m: ArrayLike, cell_area_m2: ArrayLike = 1.0
) -> Floats:
    """For each gauge, the share of the cells' area that is nearest to it. The shares sum to 1."""
    nearest = nearest_gauge(cells_xy_m=cells_xy_m, gauges_xy_m=gauges_xy_m)
    _, area_m2 = broadcast(
        cells=np.empty(nearest.size), cell_area_m2=checked("cell_area_m2", cell_area_m2, above=0)
    )
    return np.bincount(nearest, area_m2, np.shape(gauges_xy_m)[0]) / area_m2.sum()


def thiessen_polygons(
    outline: shapely.Geometry, gauges_xy: Floats, metres_per_unit: Floats
) -> list[shapely.MultiPolygon]:
    """The part of an outline that is nearest to each gauge, on the ground.

    Both are in map units, whose ground sizes along x and y are `metres_per_unit`.
    """
    shapes = [outline]
    if len(gauges_xy) > 1:
        frame = shapely.transform(outline.envelope, lambda xy: xy * metres_per_unit)
        gauges = shapely.multipoints(gauges_xy * metres_per_unit)
        regions = shapely.voronoi_polygons(gauges, extend_to=frame, ordered=True)
        regions = shapely.transform(regions, lambda xy: xy / metres_per_unit)
        shapes = shapely.intersection(shapely.get_parts(regions), outline)
    # Where a region only touches the outline, the intersection also holds points and lines.
    pieces = (shapely.get_parts(shapely.get_parts(shape)) for shape in shapes)
    return [shapely.MultiPolygon(list(p[shapely.get_dimensions(p) == 2])) for p in pieces]


def _points(name: str, xy_m: ArrayLike) -> Floats:
    points = checked(name, xy_m)
    if points.shape[1:] != (2,) or not points.size:
        raise GeohydroError(
            f"{name} must have a row of x and y for each point, not the shape {points.shape}."
        )
    return points
