"""The stages that all the basins of a run share: from its files to its outlets and maps."""

from dataclasses import dataclass

from geohydro._io.maps.dem import read_dem
from geohydro._pipeline.basin.cover import CoverMaps, read_cover_maps
from geohydro._pipeline.basin.delineation import Delineation, delineate, largest_basin_cells
from geohydro._pipeline.basin.outlets import Outlet, choose_outlets
from geohydro._pipeline.basin.terrain import Terrain, build_terrain
from geohydro._pipeline.flood.floods import check_storms
from geohydro._pipeline.inputs import Inputs, read_inputs
from geohydro._pipeline.plan import Plan
from geohydro._shared.progress import Progress


@dataclass(frozen=True, kw_only=True)
class Study:
    plan: Plan
    inputs: Inputs
    metres_per_unit: float
    terrain: Terrain
    outlets: list[Outlet]
    delineation: Delineation
    scenarios: dict[str, CoverMaps]


def prepare_study(plan: Plan, progress: Progress) -> Study:
    grid = plan.dem.grid
    plan.memory.check(plan.dem)
    inputs = read_inputs(plan.files, plan.scenarios, grid)
    check_storms(inputs.storms, plan.flood.loss, plan.timing.step_s)

    progress("Reading the DEM", 0.05)
    dem = read_dem(plan.dem)

    progress("Routing the flow", 0.1)
    terrain, drainage = build_terrain(dem, plan.conditioning)

    progress("Finding the basins", 0.3)
    outlets = choose_outlets(inputs.outlets, plan.outlets, terrain, drainage)
    plan.memory.check(plan.dem, largest_basin_cells(outlets, drainage))
    delineation = delineate(grid, drainage, outlets, inputs.reservoirs, plan.outlets)
    metres_per_unit = dem.metres_per_unit
    del dem, drainage  # From here on, only the basins' own cells are needed.

    progress("Reading land cover and soils", 0.35)
    scenarios = {
        name: read_cover_maps(files, delineation.footprint, grid.geometry.size_m)
        for name, files in inputs.scenarios.items()
    }
    return Study(
        plan=plan,
        inputs=inputs,
        metres_per_unit=metres_per_unit,
        terrain=terrain,
        outlets=outlets,
        delineation=delineation,
        scenarios=scenarios,
    )
