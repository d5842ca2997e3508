"""The basins of a run's outlets, traced on the routed grid so that the grid can then be let go."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geohydro._pipeline.basin.footprint import Footprint
from geohydro._pipeline.basin.outlets import Outlet, OutletOptions, Point, snapped
from geohydro._shared.arrays import Bools
from geohydro._shared.errors import GeohydroError
from geohydro.runoff import Pond
from geohydro.terrain import Drainage, FlowGraph, Grid, Snapped, flow_graph, upstream_of


@dataclass(frozen=True, kw_only=True)
class Delineation:
    """A cell is named by its index in the flattened grid."""

    grid: Grid
    footprint: Footprint
    """Of all the basins together."""
    names: dict[int, str]
    """Of outlets and reservoirs, by cell."""
    is_named: Bools
    ponds: dict[int, Pond]
    places: dict[int, tuple[FlowGraph, int]]
    """For each named cell, the largest basin that holds it and its position there."""
    lowest_ids: set[int]
    """The basins that lie in no other."""

    def graph_of(self, outlet: Outlet) -> FlowGraph:
        return upstream_of(*self.places[_cell(outlet.at, self.grid)])


def largest_basin_cells(outlets: Sequence[Outlet], drainage: Drainage) -> float:
    area_m2 = max(drainage.upstream_area_m2[outlet.at.row, outlet.at.column] for outlet in outlets)
    return area_m2 / drainage.geometry.size_m**2


def delineate(
    grid: Grid,
    drainage: Drainage,
    outlets: Sequence[Outlet],
    reservoirs: Sequence[tuple[Point, Pond]],
    options: OutletOptions,
) -> Delineation:
    """Nested basins are traced once, as parts of the largest one that holds them."""
    placed = _place_reservoirs(reservoirs, grid, drainage, options)
    names = {_cell(outlet.at, grid): outlet.name for outlet in reversed(outlets)}
    names |= {cell: pond.name for cell, (_, pond) in placed.items()}
    is_named = np.zeros(drainage.elevation_m.size, np.bool_)
    is_named[list(names)] = True

    lowest: dict[int, FlowGraph] = {}
    places: dict[int, tuple[FlowGraph, int]] = {}
    area_m2 = drainage.upstream_area_m2.ravel()
    for outlet in sorted(outlets, key=lambda outlet: -area_m2[_cell(outlet.at, grid)]):
        if _cell(outlet.at, grid) not in places:
            graph = lowest[outlet.basin_id] = flow_graph(drainage, outlet.at.row, outlet.at.column)
            named = np.flatnonzero(is_named[graph.cells]).tolist()
            places |= {int(graph.cells[i]): (graph, i) for i in named}
    for cell, (point, _) in placed.items():
        if cell not in places:
            raise GeohydroError(f"{point.label} is in no basin. Move it upstream of an outlet.")
    return Delineation(
        grid=grid,
        footprint=Footprint.of(grid, np.concatenate([graph.cells for graph in lowest.values()])),
        names=names,
        is_named=is_named,
        ponds={cell: pond for cell, (_, pond) in placed.items()},
        places=places,
        lowest_ids=set(lowest),
    )


def _cell(at: Snapped, grid: Grid) -> int:
    return at.row * grid.shape[1] + at.column


def _place_reservoirs(
    reservoirs: Sequence[tuple[Point, Pond]], grid: Grid, drainage: Drainage, options: OutletOptions
) -> dict[int, tuple[Point, Pond]]:
    placed = {}
    for point, pond in reservoirs:
        cell = _cell(snapped(point, options, drainage, f"The reservoir {pond.name}"), grid)
        if cell in placed:
            raise GeohydroError(f"{point.label} shares its cell. Move one of them.")
        placed[cell] = point, pond
    return placed
