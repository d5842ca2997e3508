"""What must hold beyond a window for the basins that were routed in it to be the whole grid's.

The window is routed with its edge open. A cell is unsure if it lies on that edge, or on a flat
that reaches it, and a basin may hold no unsure cell. Every other cell's water goes on to a first
unsure cell, or leaves the data; that is its *gate*.

Pits spill along a minimum spanning tree of passes. So a pass between two cells that share a gate
stays unused whatever lies outside, since it would close a loop of lower passes. A pass between
cells with different gates stays unused if the water at both gates gets away without rising to
it. The basin then gains and loses nothing, and its lakes keep their level if the outlet's own
water gets away too.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geohydro._shared.arrays import Bools, Floats, Ints
from geohydro._shared.compute import kernel
from geohydro.terrain._d8 import COLUMN_STEP, EXIT, NODATA, ROW_STEP, SINK, Codes, index_steps
from geohydro.terrain._windows._boxes import ALL_SIDES, EAST, NORTH, SOUTH, WEST


@dataclass(frozen=True)
class Conditions:
    """Cells are indexes in the flattened window."""

    short_sides: int
    """The sides on which the window is too small, whatever lies beyond it."""
    gates: Ints
    ceilings_m: Floats
    """The water at each gate must get away below this height."""
    is_traced: Bools | None = None
    """The basins, their neighbours, and the paths from those to the gates."""


def unsure_edge(shape: tuple[int, ...], open_sides: int, width: int) -> Codes:
    """For each cell within `width` cells of the open sides, those sides; elsewhere 0."""
    unsure = np.zeros(shape, np.uint8)
    bands: tuple[Any, ...] = np.s_[:width], np.s_[-width:], np.s_[:, :width], np.s_[:, -width:]
    for side, band in zip((NORTH, SOUTH, WEST, EAST), bands, strict=True):
        unsure[band] |= np.uint8(side & open_sides)
    return unsure


def sides_reached(shape: tuple[int, ...], cells: Ints) -> int:
    """The sides of a grid on which any of the cells lie, or next to which."""
    return int(np.bitwise_or.reduce(unsure_edge(shape, ALL_SIDES, 2).ravel()[cells]))


def conditions_for(
    surface_m: Floats, codes: Codes, edge: Codes, members: Ints, outlets: Ints, levels_m: Floats
) -> Conditions:
    """`surface_m` has the heights that gave the directions, before they were filled.

    `members` are the cells upstream of the `outlets`, which have the filled `levels_m`. `edge` is
    spread over its flats, in place.
    """
    _spread_over_flats(surface_m, edge, np.empty(codes.size, np.int32))
    unsure = edge.ravel()
    if sides := int(np.bitwise_or.reduce(unsure[members])):
        return Conditions(sides, members[:0], np.empty(0, np.float32))
    gate_of, found = np.zeros(codes.size, np.int32), np.empty(codes.size, np.int32)
    gates = found[
        : _find_gates(codes, index_steps(codes.shape[1]), unsure, members, gate_of, found)
    ]
    ceiling_m = np.full(len(gates), np.inf, np.float32)
    _lower_to_passes(surface_m, members, gate_of, ceiling_m)
    np.minimum.at(ceiling_m, gate_of[outlets] - 1, levels_m)
    matters = (unsure[gates] > 0) & (ceiling_m < np.inf)
    gates, ceiling_m = gates[matters], ceiling_m[matters]
    is_drowned = surface_m.ravel()[gates] >= ceiling_m
    return Conditions(
        int(np.bitwise_or.reduce(unsure[gates[is_drowned]])),
        gates[~is_drowned],
        ceiling_m[~is_drowned],
        gate_of.reshape(codes.shape) > 0,
    )


def cells_upstream(codes: Codes, cells: Ints) -> Ints:
    """All that drains through any of the cells, each cell once."""
    starts, own = np.unique(cells[codes.ravel()[cells] != NODATA]), codes.flatten()
    own[starts] = SINK  # so that one start is not found again from another
    members = np.empty(codes.size + 1, np.int32)
    members[: len(starts)] = starts
    return members[: _climb(own, index_steps(codes.shape[1]), members, len(starts))]


@kernel
def _climb(codes: Codes, steps: Ints, members: Ints, count: int) -> int:
    head = 0
    while head < count:
        cell = members[head]
        head += 1
        for k in range(8):
            # No code under EXIT points off the grid, so a step that wraps round never matches.
            if 0 <= cell - steps[k] < len(codes):
                members[count] = cell - steps[k]  # It is kept only on a match, without a branch.
                count += codes[cell - steps[k]] == k
    return count


@kernel
def _spread_over_flats(z: Floats, unsure: Codes, stack: Ints) -> None:
    rows, columns = z.shape
    flat, size = unsure.ravel(), 0
    for cell in range(len(flat)):
        if flat[cell]:
            stack[size] = cell
            size += 1
    while size:
        size -= 1
        row, column = divmod(stack[size], columns)
        for k in range(8):
            r, c = row + ROW_STEP[k], column + COLUMN_STEP[k]
            if not (0 < r < rows - 1 and 0 < c < columns - 1):
                continue
            if unsure[r, c] or z[r, c] != z[row, column]:
                continue
            is_flat = True
            for j in range(8):
                is_flat &= z[r + ROW_STEP[j], c + COLUMN_STEP[j]] >= z[r, c]
            if is_flat:
                unsure[r, c], stack[size] = unsure[row, column], r * columns + c
                size += 1


@kernel
def _find_gates(
    codes: Codes, steps: Ints, unsure: Codes, members: Ints, gate_of: Ints, gates: Ints
) -> int:
    """For the members and their neighbours, `gate_of` gets 1 + their gate's place in `gates`."""
    rows, columns = codes.shape
    flat, count = codes.ravel(), 0
    for around in range(2):  # The members come first, and then their neighbours.
        for member in members:
            for k in range(8 if around else 1):
                first = member + steps[k] * around
                if not 0 <= first < rows * columns or gate_of[first] or flat[first] == NODATA:
                    continue
                last = first
                while not (gate_of[last] or unsure[last] or flat[last] >= EXIT):
                    last += steps[flat[last]]
                if not gate_of[last]:
                    gate_of[last], gates[count] = count + 1, last
                    count += 1
                while first != last:
                    gate_of[first] = gate_of[last]
                    first += steps[flat[first]]
    return count


@kernel
def _lower_to_passes(z: Floats, members: Ints, gate_of: Ints, ceiling: Floats) -> None:
    """Lower each gate's ceiling to its lowest pass. Missing data beside a cell is a pass too."""
    rows, columns = z.shape
    for cell in members:
        row, column = divmod(cell, columns)
        own = gate_of[cell] - 1
        for k in range(8):
            r, c = row + ROW_STEP[k], column + COLUMN_STEP[k]
            other = gate_of[r * columns + c] - 1 if 0 <= r < rows and 0 <= c < columns else -1
            if other < 0:
                ceiling[own] = min(ceiling[own], z[row, column])
            elif other != own:
                sill = max(z[row, column], z[r, c])
                ceiling[own], ceiling[other] = min(ceiling[own], sill), min(ceiling[other], sill)
