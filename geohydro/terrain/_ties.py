"""Places on a divide where water could cross as easily as it takes the way that it was given."""

from dataclasses import dataclass

import numpy as np

from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.compute import kernel, put_at
from geohydro.terrain._d8 import EXIT, Codes, index_steps
from geohydro.terrain._drainage import Drainage, codes_of
from geohydro.terrain._graph import FlowGraph


@dataclass(frozen=True)
class Tie:
    cell: int
    """Where the level water meets the divide, as an index in the flattened grid."""
    area_m2: float
    """The area that drains through that water."""
    is_inside: bool
    """Whether the basin has that area now."""


def largest_tie(drainage: Drainage, ground_m: Floats, graph: FlowGraph) -> Tie | None:
    """Of the filled depressions that could spill either way over the divide, the largest's."""
    level_m, area_m2 = drainage.elevation_m.ravel(), drainage.upstream_area_m2.ravel()
    codes, columns = codes_of(drainage).ravel(), ground_m.shape[1]
    inner, outer = _divide(graph.cells, codes.size, columns)
    # At the outlet's own level, the water beyond the divide is the basin's, on its way out.
    cells, across = np.append(inner, outer), np.append(outer, inner)
    could_cross = (level_m[across] <= level_m[cells]) & (level_m[cells] > graph.elevation_m[0])
    chosen = np.flatnonzero(could_cross)
    ponds = np.empty(len(chosen), np.int64)
    _last_filled(codes, index_steps(columns), level_m, ground_m.ravel(), cells[chosen], ponds)
    if not (filled := ponds >= 0).any():
        return None
    chosen, areas_m2 = chosen[filled], area_m2[ponds[filled]]
    best = int(areas_m2.argmax())
    return Tie(int(cells[chosen[best]]), float(areas_m2[best]), bool(chosen[best] < len(inner)))


def _divide(cells: Ints, size: int, columns: int) -> tuple[Ints, Ints]:
    """Each pair of touching cells of which only the first is in the basin."""
    start, stop = max(int(cells.min()) - columns - 1, 0), min(int(cells.max()) + columns + 2, size)
    in_basin = np.zeros(size, np.bool_)  # Its untouched pages cost nothing.
    put_at(in_basin, cells, True)
    inside = in_basin[start:stop]
    inner, outer = [], []
    for step in (1, columns - 1, columns, columns + 1):
        first = np.flatnonzero(inside[:-step] != inside[step:])
        first = first[np.abs((first + start + step) % columns - (first + start) % columns) <= 1]
        inner.append(start + first + step * ~inside[first])
        outer.append(start + first + step * inside[first])
    return np.concatenate(inner), np.concatenate(outer)


@kernel
def _last_filled(
    codes: Codes, steps: Ints, level: Floats, ground: Floats, cells: Ints, found: Ints
) -> None:
    """The last raised cell on each cell's flow path before the path falls, or -1."""
    for i in range(len(cells)):
        cell, found[i] = cells[i], -1
        while level[cell] == level[cells[i]]:
            if level[cell] > ground[cell]:
                found[i] = cell
            if codes[cell] >= EXIT:
                break
            cell += steps[codes[cell]]
