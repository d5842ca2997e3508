"""The result's grids, kept as values of cells until someone asks for them."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from geohydro._io.results.schema import NO_DIRECTION
from geohydro._pipeline.basin.timing import Timing
from geohydro._shared.arrays import Ints
from geohydro._shared.by_class import ByClass
from geohydro._shared.compute import put_at, values_at
from geohydro._shared.errors import warn
from geohydro.cover import GROUP_OF_SOIL, CellCover, Legend
from geohydro.terrain import Codes, Grid, Window, cells_in, relative_to, to_esri

_Parts = list[tuple[Window, Ints, np.ndarray | ByClass | float]]
_LARGEST_SPARSE_CELLS, _SPARSE = 2**27, 10  # The second is times the cells round the basins.
_GROUP_NUMBERS = (GROUP_OF_SOIL + 1).astype(np.uint8)
_AS_STORED: dict[str, Callable[[Any], np.ndarray]] = {
    "flow_direction": to_esri,
    "upstream_area": lambda area_m2: np.multiply(area_m2, 1e-6, dtype=np.float32),
    "travel_time": lambda time_s: np.multiply(time_s, 1 / 60, dtype=np.float32),
}


class Rasters:
    def __init__(self, dem: Grid, extent: Window) -> None:
        """`extent` is the window of the DEM that holds all the basins."""
        self.grid, self._extent = dem.part(extent), extent
        self._parts: dict[str, _Parts] = defaultdict(list)

    def add(self, timing: Timing, cover: CellCover, codes: Codes, legend: Legend | None) -> None:
        """Add a basin that lies in no other."""
        graph, footprint = timing.basin.graph, timing.basin.footprint
        window = relative_to(timing.basin.grid.in_whole(footprint.window), self._extent)
        values = {
            "elevation": graph.elevation_m,
            "flow_direction": values_at(codes, graph.cells),
            "upstream_area": graph.upstream_area_m2,
            "travel_time": timing.time_s,
            "curve_number": cover.curve_number,
            "roughness": cover.manning_n if cover.land_use else None,
            "cover_code": _class_codes(legend)[cover.land_use[0]]
            if legend and cover.land_use
            else None,
            "soil_code": None if cover.soil is None else _GROUP_NUMBERS[cover.soil],
        }
        for name, value in values.items():
            if value is not None:
                self._parts[name].append((window, footprint.cells, value))

    def drop_if_scattered(self) -> None:
        """One raster for basins that lie far apart would be vast, and nearly empty."""
        used = sum(cells_in(window) for window, _, _ in self._parts["elevation"])
        if cells_in(self._extent) > max(_LARGEST_SPARSE_CELLS, _SPARSE * used):
            self._parts.clear()
            warn(
                "rasters_left_out",
                "The basins lie so far apart that one raster for all would have"
                f" {cells_in(self._extent):,} cells, so the result has no rasters. For those, run"
                " the outlets as a batch.",
                "note",
            )

    def makers(self) -> dict[str, Callable[[], np.ndarray]]:
        return {name: partial(_make, name, self.grid.shape, p) for name, p in self._parts.items()}


def _class_codes(legend: Legend) -> np.ndarray:
    """In the smallest type that holds them, since every cell gets one."""
    codes = [row.code for row in legend.classes]
    return np.array(codes, np.result_type(*map(np.min_scalar_type, codes)))


def _make(name: str, shape: tuple[int, int], parts: _Parts) -> np.ndarray:
    grid: np.ndarray
    if name == "flow_direction":
        grid = np.full(shape, NO_DIRECTION, np.int16)
    else:
        grid = np.full(shape, np.nan, np.float32)
    for window, cells, values in parts:
        piece = np.ascontiguousarray(grid[window])
        put_at(piece, cells, values, _AS_STORED.get(name, np.asarray))
        grid[window] = piece
    return grid
