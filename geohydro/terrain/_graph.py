"""One basin as a tree of cells, and the sweeps along it that every later stage is built from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import DTypeLike

from geohydro._shared.arrays import Bools, Floats, Ints
from geohydro._shared.compute import by_bands, in_bands, kernel, values_at
from geohydro._shared.errors import GeohydroError
from geohydro.terrain._d8 import EXIT, NODATA, Codes, index_steps
from geohydro.terrain._drainage import Drainage, codes_of

# In UTM and in equal-area projections, the areas of a basin's cells differ by less than this share.
_SAME_AREA = 1e-6


@dataclass(frozen=True)
class FlowGraph:
    """The cells of a basin, one entry each, outlet first. Made by `flow_graph`.

    The order is depth first: a cell follows its receiver, and all that drains through a cell
    comes straight after it.
    """

    cells: Ints
    """Index of each cell in the flattened grid."""
    receiver: Ints
    """Position, in these arrays, of the cell that it drains to; -1 for the outlet."""
    step_m: Floats
    """Length of the flow path across the cell."""
    area_m2: Floats
    upstream_area_m2: Floats
    elevation_m: Floats

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def flow_length_m(self) -> Floats:
        """Length of the flow path from the top of each cell to the bottom of the outlet."""
        return sum_down_tree(self.receiver, self.step_m.astype(np.float64))


def flow_graph(drainage: Drainage, row: int, column: int) -> FlowGraph:
    """The basin that drains through a cell. The cost is that of the basin, not of the grid."""
    return lean_flow_graph(drainage, row, column, same_area=0)


def lean_flow_graph(
    drainage: Drainage, row: int, column: int, same_area: float = _SAME_AREA
) -> FlowGraph:
    """As `flow_graph`, but areas that are alike to within `same_area` are one read-only value."""
    codes, geometry = codes_of(drainage), drainage.geometry
    rows, columns = codes.shape
    if not (0 <= row < rows and 0 <= column < columns) or codes[row, column] == NODATA:
        raise GeohydroError(f"Row {row}, column {column} is not a cell with data.")
    most = min(codes.size, int(drainage.upstream_area_m2[row, column] / geometry.area_m2.min()) + 2)
    cells, receiver = np.empty(most, np.int32), np.empty(most, np.int32)
    stack = np.empty((most + 1, 2), np.int32)  # untouched pages cost nothing
    count = _climb(
        codes.ravel(), index_steps(columns), int(row * columns + column), cells, receiver, stack
    )
    cells = cells[:count]
    step = np.empty(count, np.float32)

    def measure(start: int, stop: int) -> None:
        _measure(codes.ravel(), cells[start:stop], columns, geometry.step_m, step[start:stop])

    in_bands(measure, cells.shape)
    row_areas_m2 = geometry.area_m2[cells.min() // columns : cells.max() // columns + 1]
    if np.ptp(row_areas_m2) < same_area * row_areas_m2[0]:
        area = np.broadcast_to(drainage.upstream_area_m2[row, column] / count, count)
    else:
        area = by_bands(lambda at: geometry.area_m2.take(at // columns), np.float64, cells)
    return FlowGraph(
        cells,
        receiver[:count],
        step,
        area,
        values_at(drainage.upstream_area_m2, cells),
        values_at(drainage.elevation_m, cells),
    )


def forget_flow_lengths(graph: FlowGraph) -> None:
    """Free their memory. They are worked out again if they are asked for."""
    vars(graph).pop("flow_length_m", None)


def upstream_of(graph: FlowGraph, start: int) -> FlowGraph:
    """The basin of one of a graph's cells. It shares the graph's arrays."""
    part = slice(start, _end_of_branch(graph.receiver, start) if start else len(graph))
    receiver = graph.receiver[part]
    if start:
        receiver = np.maximum(receiver - np.int32(start), -1)
    return FlowGraph(
        graph.cells[part],
        receiver,
        graph.step_m[part],
        graph.area_m2[part],
        graph.upstream_area_m2[part],
        graph.elevation_m[part],
    )


def sum_down_tree(receiver: Ints, values: Floats) -> Floats:
    """In place, the sum of `values` along each cell's flow path, itself and the outlet included."""
    _add_receivers(receiver, values)
    return values


def length_from_divide_m(graph: FlowGraph) -> Floats:
    """The longest flow path that enters each cell; 0 on a divide."""
    length = np.zeros(len(graph), np.float32)
    _lengthen(graph.receiver, graph.step_m, length)
    return length


def label_by_outlet(graph: FlowGraph, is_outlet: Bools, kind: DTypeLike = np.int32) -> Ints:
    """Number the marked cells from 0, and give every cell the first that it reaches, or -1."""
    labels = np.empty(len(graph), kind)
    _label(graph.receiver, is_outlet, labels)
    return labels


def path_to_outlet(graph: FlowGraph, start: int) -> Ints:
    path = np.empty(start + 1, np.int32)
    return path[: _walk(graph.receiver, int(start), path)].copy()


@kernel
def _climb(codes: Codes, steps: Ints, outlet: int, cells: Ints, receiver: Ints, stack: Ints) -> int:
    stack[0, 0], stack[0, 1] = outlet, -1
    size, count = 1, 0
    while size:
        size -= 1
        cell = stack[size, 0]
        cells[count], receiver[count] = cell, stack[size, 1]
        for k in range(EXIT):
            donor = cell - steps[k]
            if 0 <= donor < len(codes):
                # Written always and kept only on a match: this branch cannot be predicted.
                stack[size, 0], stack[size, 1] = donor, count
                size += codes[donor] == k
        count += 1
    return count


@kernel
def _measure(codes: Codes, cells: Ints, columns: int, steps: Floats, step: Floats) -> None:
    for i in range(len(cells)):
        step[i] = steps[cells[i] // columns, codes[cells[i]] & 7]


@kernel
def _end_of_branch(receiver: Ints, start: int) -> int:
    end = start + 1
    while end < len(receiver) and receiver[end] >= start:
        end += 1
    return end


@kernel
def _add_receivers(receiver: Ints, total: Floats) -> None:
    for i in range(1, len(receiver)):
        total[i] += total[receiver[i]]


@kernel
def _lengthen(receiver: Ints, step: Floats, length: Floats) -> None:
    for i in range(len(receiver) - 1, 0, -1):
        length[receiver[i]] = max(length[receiver[i]], length[i] + step[i])


@kernel
def _label(receiver: Ints, is_outlet: Bools, labels: Ints) -> None:
    count = 0
    for i in range(len(receiver)):
        labels[i] = count if is_outlet[i] else labels[receiver[i]] if i else -1
        count += is_outlet[i]


@kernel
def _walk(receiver: Ints, at: int, path: Ints) -> int:
    count = 0
    while at >= 0:
        path[count] = at
        at = receiver[at]
        count += 1
    return count
