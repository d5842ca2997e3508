"""The window that basins need next, or none once they are certain."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from geohydro._shared.arrays import Bools, Floats, Ints
from geohydro.terrain._conditioning._strips import spanned
from geohydro.terrain._d8 import COLUMN_STEP, NODATA, ROW_STEP, Codes
from geohydro.terrain._drainage import Drainage, codes_of
from geohydro.terrain._grid import Window
from geohydro.terrain._windows._boxes import (
    ALL_SIDES,
    cells_in,
    hull,
    open_sides,
    relative_to,
    shape_of,
    widened,
)
from geohydro.terrain._windows._outside import Outside
from geohydro.terrain._windows._proof import (
    cells_upstream,
    conditions_for,
    sides_reached,
    unsure_edge,
)

_ROUND_HOLLOW = 0.15  # of a window's mean side
_GAP_MARGIN_CELLS = 10  # A thin gap is known by its sides, which are no farther apart than this.
_EDGE_CELLS = 2
_LEAST_FOLLOWED_CELLS = 2**25


@dataclass(frozen=True, kw_only=True)
class RoutedWindow:
    """A window of a grid, routed with its edge open. Its cells are counted within it."""

    window: Window
    heights_m: Floats
    """As read, with their missing data."""
    surface_m: Floats
    """What gave the directions: patched, burnt and breached, but not yet filled."""
    drainage: Drainage
    breach_cells: float = 0
    """The length of the longest breach."""
    unsettled: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The cells whose surface depends on ground beyond the window."""


class WholeGrid:
    """A grid that is never held at once. `read` gives a window's heights, with NaN for no data.

    Water is followed beyond a window to the grid's border or, given `reach_cells`, until it is
    that far away and well below the basin.
    """

    def __init__(
        self,
        shape: tuple[int, int],
        read: Callable[[Window], Floats],
        *,
        reach_cells: int | None = None,
        block_cells: int = 256,
    ) -> None:
        self._shape, self._read = shape, read
        reach_cells = reach_cells or max(shape)
        self._ground = Outside(shape, self._with_spans, block_cells, reach_cells)
        self._gaps = Outside(shape, read, block_cells, reach_cells)

    def window_needed(
        self, routed: RoutedWindow, outlets: Ints, rivals: Ints, growth: float = 0.5
    ) -> Window | None:
        """A larger window to try, or None if the outlets' basins are those of the whole grid.

        `rivals` are cells that need no proof, but must not be fed from beyond the window. A side
        that is too short, by a length that is not known, grows by `growth` times the mean side.
        """
        window, codes = routed.window, codes_of(routed.drainage)
        if not (sides := open_sides(window, self._shape)):
            return None
        edge_cells = _EDGE_CELLS + math.ceil(2 * routed.breach_cells)
        edge = unsure_edge(codes.shape, sides, edge_cells)
        _mark_around(edge, routed.unsettled, sides)
        levels_m = routed.drainage.elevation_m.ravel()[outlets]
        members = np.sort(cells_upstream(codes, outlets))  # Row by row, they are quick to visit.
        needs = conditions_for(routed.surface_m, codes, edge, members, outlets, levels_m)
        side_cells = math.sqrt(cells_in(window))
        if short := needs.short_sides | (sides & _sides_feeding(codes, rivals, members)):
            return widened(window, growth * side_cells, self._shape, short)
        most_cells = max(_LEAST_FOLLOWED_CELLS, cells_in(window))
        hollows = self._ground.hollows(*_places(needs.gates, window), needs.ceilings_m, most_cells)
        assert needs.is_traced is not None
        if len(cut := _cut_gaps(routed.heights_m, sides, needs.is_traced)):
            hollows += self._gaps.hollows(
                *_places(cut, window), np.full(len(cut), -np.inf), most_cells
            )
        if not hollows:
            return None
        margin = edge_cells + _ROUND_HOLLOW * side_cells
        larger = hull([window, *(widened(box, margin, self._shape) for box in hollows)])
        return larger if larger != window else widened(window, margin, self._shape)

    def _with_spans(self, window: Window) -> Floats:
        """Water crosses a seam between tiles, but does not run along it through the hills."""
        heights = self._read(window)
        if not np.isnan(heights.min()) or np.isnan(heights).all():
            return heights
        around = widened(window, _GAP_MARGIN_CELLS, self._shape)
        return spanned(self._read(around))[relative_to(window, around)]


def _sides_feeding(codes: Codes, rivals: Ints, members: Ints) -> int:
    """The sides from which water comes to the rivals, other than through the basins' `members`."""
    if not len(rivals):
        return 0
    beside_basins = codes.copy()
    beside_basins.ravel()[members] = NODATA
    return sides_reached(codes.shape, cells_upstream(beside_basins, rivals))


def _places(cells: Ints, window: Window) -> tuple[Ints, Ints]:
    """The rows and columns, in the whole grid, of a window's cells."""
    rows, columns = np.divmod(cells.astype(np.int64), shape_of(window)[1])
    return rows + window[0].start, columns + window[1].start


def _mark_around(edge: Codes, cells: Ints, sides: int) -> None:
    """Make the cells and their neighbours unsure."""
    rows, columns = np.divmod(cells, edge.shape[1])
    rows = (rows[:, None] + np.append(ROW_STEP, 0)).clip(0, edge.shape[0] - 1)
    columns = (columns[:, None] + np.append(COLUMN_STEP, 0)).clip(0, edge.shape[1] - 1)
    edge[rows, columns] = np.where(edge[rows, columns], edge[rows, columns], sides)


def _cut_gaps(heights_m: Floats, sides: int, is_traced: Bools) -> Ints:
    """A cell of each piece of missing data that the window's edge cuts, and the proof leans on.

    The window took it for an edge of the data, but the whole grid may hold it as a hole to patch.
    """
    if not np.isnan(heights_m.min()):
        return np.empty(0, np.int64)
    missing = np.isnan(heights_m)
    on_edge = np.flatnonzero(missing & (unsure_edge(missing.shape, sides, 1) > 0))
    if not len(on_edge):
        return on_edge
    from scipy import ndimage

    pieces = ndimage.label(missing, np.ones((3, 3)))[0]
    leant_on = pieces[missing & ndimage.maximum_filter(is_traced, 3)]
    on_border = pieces[unsure_edge(missing.shape, ALL_SIDES - sides, 1) > 0]
    cut, first = np.unique(pieces.ravel()[on_edge], return_index=True)
    chosen: Ints = on_edge[first[np.isin(cut, leant_on) & ~np.isin(cut, on_border)]]
    return chosen
