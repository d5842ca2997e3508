"""Slopes over a reach. Those of single cells are noisy, and are zero on every filled flat."""

import numpy as np

from geohydro._shared.arrays import Bools, Floats, Ints
from geohydro._shared.compute import kernel
from geohydro.terrain import FlowGraph

HILLSIDE_REACH_M, CHANNEL_REACH_M = 30.0, 300.0


def reach_slopes(graph: FlowGraph, channel: Bools) -> Floats:
    """The fall from each cell over the next reach downstream, and on to the end of a flat."""
    slope = np.empty(len(graph), np.float32)
    _slopes(
        graph.receiver,
        graph.flow_length_m,
        graph.elevation_m,
        channel,
        np.empty((len(graph), 4), np.int32),  # as long as the longest path; the rest is untouched
        slope,
    )
    _borrow_from_above(graph.receiver, graph.flow_length_m, graph.upstream_area_m2, channel, slope)
    return slope


@kernel
def _slopes(
    receiver: Ints, length: Floats, z: Floats, channel: Bools, path: Ints, slope: Floats
) -> None:
    """`path` holds the cells from the outlet up to this one.

    Beside each cell it has the depths in `path` of the nearest cell that is lower, that is a
    hillside reach away, and that is a channel reach away. A cell starts from its receiver's.
    """
    path[0, 0] = path[0, 1] = path[0, 2] = path[0, 3] = depth = 0
    slope[0] = 0
    for cell in range(1, len(receiver)):
        while path[depth, 0] != receiver[cell]:
            depth -= 1
        lower = depth if z[receiver[cell]] < z[cell] else path[depth, 1]
        reach = CHANNEL_REACH_M if channel[cell] else HILLSIDE_REACH_M
        kind = 3 if channel[cell] else 2
        end = path[depth, kind]
        while end < depth and length[cell] - length[path[end + 1, 0]] >= reach - 1e-3:
            end += 1
        depth += 1
        path[depth, 0], path[depth, 1], path[depth, kind] = cell, lower, end
        if channel[cell]:
            path[depth, 2] = end  # a start for the hillside cells that drain into it
        foot = path[min(end, lower), 0]
        slope[cell] = (z[cell] - z[foot]) / (length[cell] - length[foot])


@kernel
def _borrow_from_above(
    receiver: Ints, length: Floats, area: Floats, channel: Bools, slope: Floats
) -> None:
    """A cell less than a reach from the outlet takes the slope of the main flow that enters it."""
    largest = 0.0
    for cell in range(len(receiver) - 1, 0, -1):
        below = receiver[cell]
        reach = CHANNEL_REACH_M if channel[below] else HILLSIDE_REACH_M
        if below == 0:
            if area[cell] > largest:
                largest, slope[0] = area[cell], slope[cell]
        elif (
            length[below] - length[0] < reach - 1e-3
            and channel[cell] == channel[below]
            and area[cell] >= area[below] / 2
        ):
            slope[below] = slope[cell]
