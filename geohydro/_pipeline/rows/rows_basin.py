"""The tables of a basin's shape and relief, and of what conditioning did to it."""

import math

import numpy as np
import shapely

from geohydro._io.results.contents import Rows
from geohydro._pipeline.basin.basin import Basin
from geohydro._pipeline.basin.footprint import Footprint, ground_lengths_m
from geohydro._pipeline.basin.terrain import Terrain
from geohydro._pipeline.flood.floods import Case
from geohydro._shared.arrays import Floats
from geohydro._shared.errors import warn
from geohydro._shared.text import area_text, figure
from geohydro.terrain import depressions_of, flow_graph, hypsometry

MOST_DEPRESSIONS = 200
_NEAR_OUTLET_CELLS = 5
_MUCH_FILLED = 0.1


def add_basin(rows: Rows, case: Case, terrain: Terrain, slope: Floats) -> dict:
    """Add the basin, its outlet, hypsometry and depressions, and return its row."""
    timing, basin = case.timing, case.timing.basin
    laws, at, area = basin.laws, basin.outlet.at, basin.area_m2
    ground = terrain.ground_m.ravel()[basin.graph.cells]
    low, relief, mean = float(ground.min()), float(np.ptp(ground)), basin.mean(ground)
    corners = _outline_corners(basin)
    perimeter = _perimeter_m(basin)
    length = float(ground_lengths_m(basin.grid, np.array([at.column, at.row]) + 0.5, corners).max())
    spilling = area
    if terrain.overflowing:
        spilling = terrain.overflowing.upstream_area_m2[at.row, at.column]
    if spilling > 2 * area:
        warn(
            "mostly_noncontributing",
            f"Only {area_text(area)} reaches the outlet. Another {area_text(spilling - area)}"
            " drains to kept sinks, which a large storm may fill: see the depressions layer.",
        )
    row = {
        "name": basin.outlet.name,
        "area_km2": area / 1e6,
        "noncontributing_km2": (spilling - area) / 1e6,
        "perimeter_km": perimeter / 1e3,
        "edge_fraction": _edge_fraction(basin, terrain),
        "mean_elevation_m": mean,
        "relief_m": relief,
        "mean_slope": basin.mean(slope),
        "stream_threshold_km2": basin.threshold_m2 / 1e6,
        "stream_order": len(laws.stream_count),
        "stream_length_km": basin.network.length_m.sum() / 1e3,
        "bifurcation_ratio": laws.bifurcation_ratio,
        "length_ratio": laws.length_ratio,
        "area_ratio": laws.area_ratio,
        "drainage_density_km_km2": laws.drainage_density_per_m * 1e3,
        "stream_density_per_km2": laws.stream_density_per_m2 * 1e6,
        "overland_flow_length_m": laws.overland_flow_length_m,
        "longest_flow_path_km": basin.longest.length_m / 1e3,
        "tc_min": timing.tc_s / 60,
        "curve_number": case.curve_number,
        "tc99_min": timing.tc99_s / 60,
        "mean_travel_time_min": timing.mean_s / 60,
        "step_min": case.step_s / 60,
        "outlet_elevation_m": float(ground[0]),
        "basin_length_km": length / 1e3,
        "form_factor": area / length**2,
        "elongation_ratio": 2 * math.sqrt(area / math.pi) / length,
        "circularity_ratio": 4 * math.pi * area / perimeter**2,
        "compactness_coefficient": perimeter / (2 * math.sqrt(math.pi * area)),
        "relief_ratio": relief / length,
        "ruggedness_number": relief * laws.drainage_density_per_m,
        "hypsometric_integral": (mean - low) / relief if relief else None,
        "flow_path_slope": basin.longest.slope,
        "slope_10_85": basin.longest.slope_10_85,
        "centroid_length_km": _centroid_length_m(basin) / 1e3,
        "filled_km2": _add_depressions(rows, basin, terrain, ground) / 1e6,
    }
    rows.add("basins", basin_id=basin.id, geometry=basin.outline, **row)
    rows.add(
        "outlets",
        basin_id=basin.id,
        snap_distance_m=at.distance_m,
        name=basin.outlet.name,
        expected_area_km2=basin.outlet.expected_m2 and basin.outlet.expected_m2 / 1e6,
        geometry=shapely.points(basin.grid.centres(basin.graph.cells[:1])),
    )
    heights, above = hypsometry(ground, basin.graph.area_m2)
    rows.add(
        "hypsometry",
        basin_id=basin.id,
        elevation_m=heights,
        relative_height=(heights - low) / relief if relief else None,
        relative_area=above,
    )
    return row


def _in_cells(basin: Basin, shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.transform(shape, lambda xy: np.column_stack(basin.grid.to_cells(*xy.T)[::-1]))


def _outline_corners(basin: Basin) -> Floats:
    return shapely.get_coordinates(_in_cells(basin, basin.outline.convex_hull))


def _perimeter_m(basin: Basin) -> float:
    """The staircase of cell sides is 27% too long for a circle, so its steps are smoothed away."""
    rings = shapely.get_exterior_ring(shapely.get_parts(_in_cells(basin, basin.outline)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    lines = shapely.simplify(
        shapely.linestrings(points, indices=ring), 0.99, preserve_topology=False
    )
    points, ring = shapely.get_coordinates(lines, return_index=True)
    length = ground_lengths_m(basin.grid, points[:-1], points[1:])[ring[:-1] == ring[1:]].sum()
    return max(float(length), 2 * math.sqrt(math.pi * basin.area_m2))


def _centroid_length_m(basin: Basin) -> float:
    centroid = shapely.get_coordinates(_in_cells(basin, basin.outline.centroid))
    row, column = np.divmod(basin.graph.cells[basin.longest.path], basin.grid.shape[1])
    away = ground_lengths_m(basin.grid, centroid, np.column_stack([column, row]) + 0.5)
    return float(basin.longest.distance_m[away.argmin()])


def _edge_fraction(basin: Basin, terrain: Terrain) -> float:
    """The share of the outline with no data beyond it. Warns of contact away from the outlet."""
    rings = shapely.get_rings(shapely.get_parts(_in_cells(basin, basin.outline)))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    points, same = points.round(), ring[:-1] == ring[1:]
    start, change = points[:-1][same], np.diff(points, axis=0)[same]
    count = np.abs(change).sum(axis=1).astype(int)
    along = np.repeat(np.sign(change), count, axis=0)
    steps = np.arange(count.sum()) - np.repeat(count.cumsum() - count, count) + 0.5
    middle = np.repeat(start, count, axis=0) + along * steps[:, None]
    bare = np.zeros(len(middle), np.bool_)
    for side in (-0.5, 0.5):
        column, row = np.floor(middle + side * along[:, ::-1]).astype(int).T
        inside = (
            (row >= 0)
            & (row < basin.grid.shape[0])
            & (column >= 0)
            & (column < basin.grid.shape[1])
        )
        bare |= ~inside | np.isnan(terrain.ground_m[row * inside, column * inside])
    length = ground_lengths_m(basin.grid, middle - along / 2, middle + along / 2)
    fraction, at = float(length[bare].sum() / length.sum()), basin.outlet.at
    if (np.abs(middle[bare] - [at.column + 0.5, at.row + 0.5]) > _NEAR_OUTLET_CELLS).any():
        warn(
            "edge_contact",
            f"{max(fraction, 0.001):.1%} of the basin's outline is the edge of the data, so area"
            " may be missing. Unless the DEM was clipped to this basin, use a larger one.",
        )
    return fraction


def _add_depressions(rows: Rows, basin: Basin, terrain: Terrain, ground: Floats) -> float:
    """Add the largest of them, and return the area of the basin that was filled."""
    graph, at, kept = basin.graph, basin.outlet.at, None
    if terrain.overflowing and terrain.sinks is not None:
        # Sinks lie outside the basin that they would spill into.
        graph = flow_graph(terrain.overflowing, at.row, at.column)
        ground, kept = terrain.ground_m.ravel()[graph.cells], terrain.sinks.ravel()[graph.cells]
    burnt = None if terrain.burnt is None else terrain.burnt.ravel()[graph.cells]
    found = depressions_of(graph, ground, kept, burnt)
    if not len(found.kind):
        return 0.0
    largest = np.lexsort((-found.volume_m3, found.kind != "kept"))[:MOST_DEPRESSIONS]
    rank = np.full(len(found.kind) + 1, -1, np.int32)
    rank[largest] = np.arange(len(largest))
    labels = rank[found.label]
    shown = np.flatnonzero(labels >= 0)
    rows.add(
        "depressions",
        basin_id=basin.id,
        kind=found.kind[largest],
        area_km2=found.area_m2[largest] / 1e6,
        depth_m=found.depth_m[largest],
        volume_m3=found.volume_m3[largest],
        geometry=list(
            Footprint.of(basin.grid, graph.cells[shown]).polygons(labels[shown]).values()
        ),
    )
    filled = found.kind == "filled"
    filled_m2 = float(found.area_m2[filled].sum())
    if filled_m2 > _MUCH_FILLED * graph.upstream_area_m2[0]:
        warn(
            "much_filled",
            f"Conditioning raised {area_text(filled_m2)} of the basin, by up to"
            f" {figure(found.depth_m[filled].max(), 2)} m. Look at the depressions layer: use"
            " --burn or --conditioning breach at roads, and --sinks for real hollows.",
        )
    return filled_m2
