"""What all the basins of a run share: inputs, terrain, outlets and maps."""

from collections.abc import Callable, Iterator

import numpy as np

from geohydro._io.maps.dem import dem_grid, read_dem
from geohydro._pipeline.basin.basin import Basin, build_basin
from geohydro._pipeline.basin.cover import Cover
from geohydro._pipeline.basin.footprint import Footprint
from geohydro._pipeline.basin.outlets import Outlet, choose_outlets, snapped
from geohydro._pipeline.basin.terrain import build_terrain, dem_options
from geohydro._pipeline.basin.timing import step_s, time_basin
from geohydro._pipeline.flood.floods import Case
from geohydro._pipeline.inputs import Reservoir, read_inputs
from geohydro._pipeline.memory import check_memory
from geohydro._settings import Settings, scenarios
from geohydro._shared.errors import GeohydroError
from geohydro.terrain import Drainage, FlowGraph, Snapped, flow_graph, upstream_of

Progress = Callable[[str, float], None]


class Study:
    """The grid is routed once, and then let go: only the basins' own cells are kept."""

    def __init__(self, s: Settings, progress: Progress) -> None:
        self.settings = s
        progress("Checking the inputs", 0.0)
        self.grid = dem_grid(s.dem, dem_options(s))
        check_memory(s, self.grid.shape)
        self.inputs = read_inputs(s, self.grid)
        progress("Reading the DEM", 0.05)
        dem = read_dem(s.dem, dem_options(s))
        self.metres_per_unit = dem.metres_per_unit
        progress("Routing the flow", 0.1)
        self.terrain, drainage = build_terrain(s, dem)
        progress("Finding the basins", 0.3)
        self.outlets = choose_outlets(self.inputs.outlets, s, self.terrain, drainage)
        self._reservoirs = self._place_reservoirs(drainage)
        self.names = {self._cell(outlet.at): outlet.name for outlet in reversed(self.outlets)}
        self.names |= {cell: reservoir.name for cell, reservoir in self._reservoirs.items()}
        self._is_named = np.zeros(drainage._codes.size, np.bool_)
        self._is_named[list(self.names)] = True
        self._lowest: dict[int, FlowGraph] = {}  # the basins that lie in no other, by id
        self._places: dict[int, tuple[FlowGraph, int]] = {}  # each named cell, in one of those
        self._trace_basins(drainage)
        del dem, drainage
        graphs = self._lowest.values()
        self.footprint = Footprint.of(self.grid, np.concatenate([graph.cells for graph in graphs]))
        progress("Reading land cover and soils", 0.35)
        self.covers = {
            name: Cover(c, self.footprint, self.grid) for name, c in scenarios(s).items()
        }

    def _cell(self, at: Snapped) -> int:
        return at.row * self.grid.shape[1] + at.column

    def _place_reservoirs(self, drainage: Drainage) -> dict[int, Reservoir]:
        placed: dict[int, Reservoir] = {}
        for reservoir in self.inputs.reservoirs:
            what = f"The reservoir {reservoir.name}"
            cell = self._cell(snapped(reservoir.point, self.settings, drainage, what))
            if placed.setdefault(cell, reservoir) is not reservoir:
                raise GeohydroError(f"{reservoir.point.label} shares its cell. Move one of them.")
        return placed

    def _trace_basins(self, drainage: Drainage) -> None:
        area = drainage.upstream_area_m2.ravel()
        largest_first = sorted(self.outlets, key=lambda outlet: -area[self._cell(outlet.at)])
        largest_cells = area[self._cell(largest_first[0].at)] / drainage.geometry.size_m**2
        check_memory(self.settings, self.grid.shape, largest_cells)
        for outlet in largest_first:
            if self._cell(outlet.at) not in self._places:
                graph = flow_graph(drainage, outlet.at.row, outlet.at.column)
                self._lowest[outlet.basin_id] = graph
                named = np.flatnonzero(self._is_named[graph.cells]).tolist()
                self._places |= {int(graph.cells[i]): (graph, i) for i in named}
        for cell in self._reservoirs.keys() - self._places.keys():
            label = self._reservoirs[cell].point.label
            raise GeohydroError(f"{label} is in no basin. Move it upstream of an outlet.")

    def is_lowest(self, outlet: Outlet) -> bool:
        return outlet.basin_id in self._lowest

    def basin(self, outlet: Outlet) -> Basin:
        graph = upstream_of(*self._places[self._cell(outlet.at)])
        alone = len(graph) == len(self.footprint.cells)
        footprint = self.footprint if alone else Footprint.of(self.grid, graph.cells)
        return build_basin(self.settings, self.grid, outlet, graph, footprint, self._is_named)

    def cases(self, basin: Basin) -> Iterator[Case]:
        """The basin's scenarios, `base` first. All share its step, so that they compare."""
        cells = basin.graph.cells[basin.subbasins.outlet].tolist() if basin.subbasins else []
        ponds = {i: self._reservoirs[c] for i, c in enumerate(cells) if c in self._reservoirs}
        base = None
        for name, maps in self.covers.items():
            cover = maps.over(basin)
            timing = time_basin(maps.settings, basin, cover, base)
            base = base or timing
            step = step_s(self.settings, base)
            yield Case(name, maps.settings, cover, timing, step, self.inputs, ponds)
