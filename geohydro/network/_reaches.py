"""Channels cut into short reaches, each with the hillside that drains to it."""

from dataclasses import dataclass

import numpy as np

from geohydro._shared.arrays import Bools, Floats, Ints, index_type
from geohydro._shared.by_class import CellValues
from geohydro._shared.compute import kernel
from geohydro._shared.sums import sum_by
from geohydro.network._links import links_among
from geohydro.terrain import FlowGraph, label_by_outlet, sum_down_tree

_LONGEST_M = 400.0
_FEWEST_ALONG_THE_BASIN = 12


@dataclass(frozen=True, kw_only=True)
class Reaches:
    """Reach 0 ends at the outlet, and each follows the one below it."""

    label: Ints
    """For each cell of the flow graph, the reach that it lies in or drains to.

    It may have only 16 bits, so use it as an index, and widen it for any arithmetic.
    """
    cells: Ints
    """The positions in the flow graph of the cells that lie in a reach."""
    receiver: Ints
    """For each of those, the position among them of the one that it drains to; 0 for the outlet."""
    flow_length_m: Floats
    """From each of those to the outlet."""
    last_cell: Ints
    downstream: Ints
    """-1 for the first."""
    length_m: Floats
    head_share: Floats
    """The share of the reach's length that water from its hillside travels, on average."""

    def __len__(self) -> int:
        return len(self.downstream)

    def mean_along(self, graph: FlowGraph, values: Floats) -> Floats:
        """The mean by length, over each reach, of one value for each cell of the flow graph."""
        cells = self.cells
        return sum_by(self.label[cells], graph.step_m[cells], times=values[cells]) / self.length_m

    def mean_upstream(self, graph: FlowGraph, values: CellValues | float) -> Floats:
        """The mean by area, over the land above each reach's end, of one value for each cell."""
        if np.ndim(values) == 0:
            return np.full(len(self), values)
        totals = sum_by(self.label, graph.area_m2, times=values)
        _accumulate(self.downstream, totals)
        return totals / graph.upstream_area_m2[self.last_cell]


def reach_ends(graph: FlowGraph, channel: Bools, basin_length_m: float) -> Bools:
    """The last cells of reaches that divide each link evenly into parts of at most 400 m."""
    cells, receiver, is_last = links_among(graph, channel)
    link = is_last.cumsum() - 1
    step_m = graph.step_m[cells].astype(np.float64)
    length_m = sum_by(link, step_m)
    longest_m = min(_LONGEST_M, basin_length_m / _FEWEST_ALONG_THE_BASIN)
    part_m = length_m / np.ceil(length_m / longest_m)
    from_foot_m = step_m.cumsum() - step_m / 2 - (length_m.cumsum() - length_m)[link]
    part = (from_foot_m // part_m[link]).astype(np.int32)
    ends = np.zeros(len(graph), np.bool_)
    ends[cells[is_last | (part != part[receiver])]] = True
    return ends


def reaches_of(graph: FlowGraph, channel: Bools, ends: Bools) -> Reaches:
    """The reaches of the `channel` cells, which end at `ends` and above every junction."""
    cells, receiver, is_last = links_among(graph, channel)
    ends = ends.copy()
    ends[cells[is_last]] = True
    last_cell = np.flatnonzero(ends)
    label = label_by_outlet(graph, ends, index_type(len(last_cell)))
    reach, step_m = label[cells], graph.step_m[cells]
    length_m = sum_by(reach, step_m)
    drained_m2 = graph.upstream_area_m2[cells]
    entering_m2 = drained_m2 - sum_by(receiver[1:], drained_m2[1:], len(cells))
    flow_length_m = sum_down_tree(receiver, step_m.astype(np.float64))
    foot_m = (flow_length_m - step_m)[ends[cells]]
    to_foot_m = flow_length_m - foot_m[reach]
    mean_m = sum_by(reach, entering_m2, times=to_foot_m) / sum_by(reach, entering_m2)
    return Reaches(
        label=label,
        cells=cells,
        receiver=receiver,
        flow_length_m=flow_length_m,
        last_cell=last_cell,
        downstream=np.append(-1, label[graph.receiver[last_cell[1:]]]),
        length_m=length_m,
        head_share=np.clip(mean_m / length_m, 0, 1),
    )


@kernel
def _accumulate(downstream: Ints, totals: Floats) -> None:
    for reach in range(len(downstream) - 1, 0, -1):
        totals[downstream[reach]] += totals[reach]
