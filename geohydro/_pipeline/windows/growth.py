"""Growing a window round each group of outlets until their basins are certain."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping

import numpy as np

from geohydro._io.maps.dem import DemReader
from geohydro._io.maps.vector import read_vector
from geohydro._pipeline.basin.boundary import ALL_DATA
from geohydro._pipeline.basin.mapped_lines import wall_cells, wall_lines, window_round
from geohydro._pipeline.basin.outlets import Point
from geohydro._pipeline.plan import Plan
from geohydro._pipeline.windows.routing import Routed, deciding_cells, for_proof, route
from geohydro._pipeline.windows.scout import Extent, scout
from geohydro._shared.arrays import Bools, Floats, Ints
from geohydro._shared.errors import GeohydroError, collect_warnings
from geohydro._shared.progress import Progress
from geohydro.terrain import (
    Codes,
    WholeGrid,
    Window,
    cells_in,
    cells_upstream,
    codes_of,
    hull,
    measure_column,
    relative_to,
    shape_of,
    widened,
)

FIRST_REACH_CELLS = 400
_SNAP_LEEWAY = 1.1  # A distorted grid is measured anew in each window.
_WALL_M = 1e5  # above all ground
_BOUNDARY_MARGIN = 0.25  # of the mean side
_SCOUTED_FROM_CELLS, _LARGE_CELLS = 2**21, 2**25
# Shares of a window's mean side. A scout is seldom far out, so the step after one is short.
_GROWTH, _GROWTH_AFTER_SCOUT = 1 / 2, 1 / 4
_SURELY_TOO_LARGE = 2  # times the limit on memory, since a scout may err
# In a larger grid, water is followed only for a reach beyond the window, and not to the border.
_MOST_FOLLOWED_THROUGH_CELLS = 2**28
_REACH_M, _REACH_CELLS = 2000.0, 2000
# Only the whole grid shows whether a DEM was clipped to a basin, and leaks.
_MOST_CHECKED_RIM_CELLS = 2**26

Group = frozenset[int]  # the numbers of basins


def routed_windows(
    plan: Plan, reader: DemReader, points: Mapping[int, Point], progress: Progress
) -> Iterator[tuple[Group, Routed]]:
    """Windows in which the basins of a group of outlets are certain, or else the whole grid.

    A group may take in earlier ones, whose basins lie in its own. It then replaces them.
    """
    window = plan.dem.grid.window
    if plan.boundary and plan.boundary != ALL_DATA:
        window = _round_boundary(plan, plan.boundary, points)
    elif points and not (plan.boundary or plan.conditioning.uses_pysheds):
        is_done = yield from _Growth(plan, reader, points, progress).windows()
        if is_done:
            return
    plan.memory.check(plan.dem, window)
    yield frozenset(points), route(plan, reader, window, points, progress)


def _round_boundary(plan: Plan, source: str, points: Mapping[int, Point]) -> Window:
    grid = plan.dem.grid
    shapes = read_vector(source, grid.crs, ["Polygon"], near=grid).geometry.to_numpy()
    if not len(shapes):
        return grid.window
    box = hull([window_round(shapes, grid), *map(_cell_of, points.values())])
    margin = FIRST_REACH_CELLS + _BOUNDARY_MARGIN * math.sqrt(cells_in(box))
    window = widened(box, margin, grid.shape)
    return window if 2 * cells_in(window) < cells_in(grid.window) else grid.window


def _cell_of(point: Point) -> Window:
    row, column = int(point.row), int(point.column)
    return slice(row, row + 1), slice(column, column + 1)


def _towards(window: Window, wanted: Window, share: float) -> Window:
    """A window that has grown by this share of what is wanted."""
    rows, columns = (
        slice(
            now.start - math.ceil(share * (now.start - then.start)),
            now.stop + math.ceil(share * (then.stop - now.stop)),
        )
        for now, then in zip(window, wanted, strict=True)
    )
    return rows, columns


def _upstream_of(codes: Codes, cells: Ints) -> Bools:
    in_basin = np.zeros(codes.shape, np.bool_)
    in_basin.ravel()[cells_upstream(codes, cells)] = True
    return in_basin


class _Growth:
    def __init__(
        self, plan: Plan, reader: DemReader, points: Mapping[int, Point], progress: Progress
    ) -> None:
        self._plan, self._reader, self._points, self._progress = plan, reader, points, progress
        self._grid = grid = plan.dem.grid
        self._walls = wall_lines(plan.conditioning.walls, grid) if plan.conditioning.walls else None
        rows = np.array([int(point.row) for point in points.values()])
        steps_m = measure_column(grid.transform, grid.crs, rows, grid.measured_column).step_m
        snap_cells = _SNAP_LEEWAY * plan.outlets.snap_m / steps_m.min(axis=1) + 2
        self._snap_windows = {
            number: widened(_cell_of(point), cells, grid.shape)
            for (number, point), cells in zip(points.items(), snap_cells, strict=True)
        }
        self._groups = self._neighbours()
        self._held_bytes: dict[Group, float] = {}
        self._routed_cells = sum(cells_in(self._first_window(group)) for group in self._groups)

    def windows(self) -> Generator[tuple[Group, Routed], None, bool]:
        """Return False as soon as the whole grid is the better choice."""
        while waiting := [group for group in self._groups if group not in self._held_bytes]:
            if (found := self._grow(waiting[0])) is None:
                return False
            yield found
            del found
        return True

    def _grow(self, group: Group) -> tuple[Group, Routed] | None:
        plan, surroundings = self._plan, self._surroundings()
        window, basin_cells = self._first_window(group), 0
        scouted, growth = Extent((slice(0, 0), slice(0, 0)), 0), _GROWTH
        while not self._whole_is_better(window):
            if not self._fits(window, basin_cells):
                raise self._refusal(group, Extent(window, max(basin_cells, scouted.basin_cells)))
            routed = route(plan, self._reader, window, self._of(group), self._progress)
            if self._may_be_clipped(routed):
                break
            group = self._with_nested(group, routed)
            deciding, rivals = self._deciding(group, routed)
            drained_m2 = routed.spilling.upstream_area_m2.ravel()[deciding].max(initial=0)
            basin_cells = int(drained_m2 / routed.drainage.geometry.size_m**2)
            wanted = self._wanted(group, routed, surroundings, deciding, rivals, growth)
            if wanted == window:
                self._held_bytes[group] = plan.memory.held_bytes(shape_of(window), basin_cells)
                return group, routed
            codes = codes_of(routed.spilling)
            del routed
            growth = _GROWTH
            is_new_ground = cells_in(window) >= 2 * cells_in(scouted.window)
            if is_new_ground and (extent := self._scouted(group, window, codes, deciding, wanted)):
                scouted, wanted, growth = extent, extent.window, _GROWTH_AFTER_SCOUT
            window = self._affordable(window, wanted, basin_cells)
            self._routed_cells += cells_in(window)
        return None

    def _scouted(
        self, group: Group, window: Window, codes: Codes, deciding: Ints, wanted: Window
    ) -> Extent | None:
        """A better window than the one that is `wanted`, if a sample of the heights shows one.

        A sample may lead from a ditch to a great river. So only a basin that is known to be large
        is followed any distance, and refused here, before any long work, if it is far too large.
        """
        basin = cells_upstream(codes, deciding)
        is_large = cells_in(wanted) > _LARGE_CELLS or not self._fits(wanted, len(basin))
        is_worth_it = is_large or cells_in(wanted) > _SCOUTED_FROM_CELLS
        if not is_worth_it or self._whole_is_better(wanted):
            return None
        most_cells = math.inf if is_large else _LARGE_CELLS
        extent = scout(self._reader, window, basin, wanted, most_cells, self._progress)
        if extent is None or extent.window == window:
            return None
        if not is_large:
            return extent if self._fits(extent.window, extent.basin_cells) else None
        memory = self._plan.memory
        needed = memory.estimate_bytes(shape_of(extent.window), extent.basin_cells)
        if needed > _SURELY_TOO_LARGE * memory.limit_bytes:
            raise self._refusal(group, extent)
        return extent

    def _wanted(
        self,
        group: Group,
        routed: Routed,
        surroundings: WholeGrid,
        deciding: Ints,
        rivals: Ints,
        growth: float,
    ) -> Window:
        """The routed window itself, if the group's basins are certain in it."""
        plan, window = self._plan, routed.dem.grid.window
        reaches = hull([window, *(self._snap_windows[number] for number in group)])
        if reaches != window:
            return hull([window, self._first_window(group)])
        proof = for_proof(routed.dem, routed.terrain, routed.drainage, plan.conditioning, window)
        return surroundings.window_needed(proof, deciding, rivals, growth) or window

    def _with_nested(self, group: Group, routed: Routed) -> Group:
        """The group with all the others that have an outlet in its basins."""
        window = routed.dem.grid.window
        self._groups.remove(group)
        while self._groups:
            in_basin = _upstream_of(codes_of(routed.spilling), self._deciding(group, routed)[0])
            nested = [
                other
                for other in self._groups
                if any(in_basin[relative_to(self._snap_windows[n], window)].any() for n in other)
            ]
            if not nested:
                break
            for other in nested:
                self._groups.remove(other)
                self._held_bytes.pop(other, None)
            group = group.union(*nested)
        self._groups.insert(0, group)
        return group

    def _deciding(self, group: Group, routed: Routed) -> tuple[Ints, Ints]:
        """An outlet that has just joined the group may lie beyond the window."""
        window = routed.dem.grid.window
        inside = [p for p in self._of(group).values() if hull([window, _cell_of(p)]) == window]
        return deciding_cells(routed, inside, self._plan.outlets)

    def _of(self, group: Group) -> dict[int, Point]:
        return {number: self._points[number] for number in sorted(group)}

    def _neighbours(self) -> list[Group]:
        """Outlets that lie so near one another that their first windows would be much the same."""
        squares = defaultdict(set)
        for number, point in self._points.items():
            side = 2 * FIRST_REACH_CELLS
            squares[point.row // side, point.column // side].add(number)
        return list(map(frozenset, squares.values()))

    def _first_window(self, group: Group) -> Window:
        box = hull(self._snap_windows[number] for number in group)
        return widened(box, FIRST_REACH_CELLS, self._grid.shape)

    def _surroundings(self) -> WholeGrid:
        grid, reach_cells = self._grid, None
        if cells_in(grid.window) > _MOST_FOLLOWED_THROUGH_CELLS:
            reach_cells = max(_REACH_CELLS, round(_REACH_M / grid.cell_m))
        return WholeGrid(grid.shape, self._ground_and_walls, reach_cells=reach_cells)

    def _ground_and_walls(self, window: Window) -> Floats:
        with collect_warnings():
            heights = self._reader.heights(window)
        if self._walls is not None:
            heights[wall_cells(self._walls, self._grid.part(window))] = _WALL_M
        return heights

    def _whole_is_better(self, window: Window) -> bool:
        """It is where the window is half of it, or where the windows add up to as much."""
        whole = self._grid.window
        is_costly = max(2 * cells_in(window), self._routed_cells) > cells_in(whole)
        return is_costly and self._plan.memory.fits(self._grid.shape)

    def _may_be_clipped(self, routed: Routed) -> bool:
        is_small = cells_in(self._grid.window) <= _MOST_CHECKED_RIM_CELLS
        has_rim = bool(np.isnan(routed.terrain.ground_m.min()))
        return is_small and has_rim and self._plan.memory.fits(self._grid.shape)

    def _fits(self, window: Window, basin_cells: float) -> bool:
        return self._plan.memory.fits(shape_of(window), basin_cells, sum(self._held_bytes.values()))

    def _affordable(self, window: Window, wanted: Window, basin_cells: int) -> Window:
        """What is wanted or, if that does not fit in memory, a shorter step towards it."""
        for share in (1, 1 / 2, 1 / 4):
            if self._fits(step := _towards(window, wanted, share), basin_cells):
                return step
        return wanted

    def _refusal(self, group: Group, extent: Extent) -> GeohydroError:
        rows, columns = shape = shape_of(extent.window)
        held_bytes = sum(self._held_bytes.values())
        return self._plan.memory.refusal(
            f"{self._points[min(group)].label} has a basin that spans some {rows:,} × {columns:,}"
            f" cells{', beside those of the other outlets' * bool(held_bytes)}",
            self._plan.memory.estimate_bytes(shape, extent.basin_cells) + held_bytes,
            self._grid.cell_m,
            "Run the outlets as a batch, use" if len(self._points) > 1 else "Use",
        )
