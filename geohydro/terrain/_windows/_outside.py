"""Following water beyond a window, over the lowest ground, in blocks that are read as it comes."""

from collections.abc import Callable

import numpy as np

from geohydro._shared.arrays import Floats, Ints
from geohydro._shared.compute import kernel
from geohydro.terrain._d8 import COLUMN_STEP, ROW_STEP
from geohydro.terrain._grid import Window

# Water that is a reach away has got away if it is this far below its ceiling and still falling,
_FALL_M, _STILL_FALLING_M = 10.0, 1.0
_DEEP_M = 50.0  # or this far below it,
_MOST_REACHES = 4  # or if it has come this many reaches.

_AWAY, _HELD, _NEEDS_ROOM, _NEEDS_BLOCK = range(4)
# The entries of a search's state, which outlasts each call of the kernel.
_NUMBER, _SIZE, _ROW, _COLUMN, _TOP, _BOTTOM, _LEFT, _RIGHT = range(8)
_SHORE_ROW, _SHORE_COLUMN, _WANTED_ROW, _WANTED_COLUMN = range(8, 12)
_FARTHEST = 2**31 - 1
_FIRST_BLOCKS = 128  # Most searches need fewer, and room that is not used costs no memory.


class Outside:
    """The whole grid, of which only the blocks that water passes are ever read."""

    def __init__(
        self,
        shape: tuple[int, int],
        read: Callable[[Window], Floats],
        block_cells: int,
        reach_cells: int,
    ) -> None:
        self._shape, self._read, self._reach_cells = shape, read, reach_cells
        self._slots = np.zeros([-(-size // block_cells) for size in shape], np.int32)
        self._heights = np.empty((_FIRST_BLOCKS, block_cells, block_cells), np.float32)
        self._blocks = 0

    def hollows(
        self, rows: Ints, columns: Ints, ceilings_m: Floats, most_cells: int
    ) -> list[Window]:
        """The boxes round the hollows that hold the water of any of these cells below its ceiling.

        Water passes through missing data, and gets away at the grid's border or in missing data
        that is a reach across. Under a ceiling of minus infinity it keeps to missing data.
        Water that is still not away when `most_cells` more have been read counts as held.
        """
        self._most_blocks = self._blocks + most_cells / self._heights[0].size
        self._seen = np.zeros(self._heights.shape, np.int32)
        self._heap = np.empty((2**12, 2), np.int64)
        found = []
        # Lowest first, so that water which meets an earlier search shares that one's fate.
        for number, i in enumerate(np.argsort(ceilings_m, kind="stable"), start=1):
            row, column = int(rows[i]), int(columns[i])
            state = np.array([number, -1, row, column, row, row, column, column, -1, 0, 0, 0])
            if not self._gets_away(state, float(ceilings_m[i])):
                top, bottom, left, right = state[_TOP : _RIGHT + 1].tolist()
                found.append((slice(top, bottom + 1), slice(left, right + 1)))
        del self._seen, self._heap
        return found

    def _gets_away(self, state: Ints, ceiling_m: float) -> bool:
        levels_m = np.array([ceiling_m, np.inf])
        while True:
            blocks = self._slots, self._heights, self._seen
            outcome = _search(*blocks, self._shape, self._reach_cells, self._heap, state, levels_m)
            if outcome == _NEEDS_ROOM:
                self._heap = np.concatenate([self._heap, self._heap])
            elif outcome == _NEEDS_BLOCK and self._blocks < self._most_blocks:
                self._load(int(state[_WANTED_ROW]), int(state[_WANTED_COLUMN]))
            else:
                return outcome == _AWAY

    def _load(self, block_row: int, block_column: int) -> None:
        side = self._heights.shape[1]
        if self._blocks == len(self._heights):
            self._heights, self._seen = _doubled(self._heights), _doubled(self._seen)
        rows = slice(block_row * side, min((block_row + 1) * side, self._shape[0]))
        columns = slice(block_column * side, min((block_column + 1) * side, self._shape[1]))
        heights = self._read((rows, columns))
        self._heights[self._blocks, : heights.shape[0], : heights.shape[1]] = heights
        self._blocks += 1
        self._slots[block_row, block_column] = self._blocks


def _doubled(blocks: np.ndarray) -> np.ndarray:
    larger = np.zeros((2 * len(blocks), *blocks.shape[1:]), blocks.dtype)
    larger[: len(blocks)] = blocks
    return larger


@kernel
def _search(
    slots: Ints,
    heights: Floats,
    seen: Ints,
    shape: tuple[int, int],
    reach: int,
    heap: Ints,
    state: Ints,
    levels: Floats,
) -> int:
    """Visit the lowest cell in reach, and of equals the farthest, until something is settled.

    `levels` has the ceiling, and the lowest ground that was met within half a reach.
    """
    (rows, columns), side, ceiling = shape, heights.shape[1], levels[0]
    bits = np.empty(1, np.float32)
    if state[_SIZE] < 0:
        heap[0, 0], heap[0, 1], state[_SIZE] = 0, state[_ROW] * columns + state[_COLUMN], 1
    while state[_SIZE]:
        row, column = divmod(heap[0, 1], columns)
        if not (0 < row < rows - 1 and 0 < column < columns - 1):
            return _AWAY
        if state[_SIZE] + 8 > len(heap):
            return _NEEDS_ROOM
        for k in range(1, 8, 2):
            r, c = (row + ROW_STEP[k]) // side, (column + COLUMN_STEP[k]) // side
            if not slots[r, c]:
                state[_WANTED_ROW], state[_WANTED_COLUMN] = r, c
                return _NEEDS_BLOCK
        z = heights[slots[row // side, column // side] - 1, row % side, column % side]
        if _is_far(state, levels, row, column, z, reach):
            return _AWAY
        state[_SIZE] -= 1
        _sift_down(heap, state[_SIZE])
        for k in range(8):
            r, c = row + ROW_STEP[k], column + COLUMN_STEP[k]
            at = slots[r // side, c // side] - 1, r % side, c % side
            if heights[at] >= ceiling or seen[at] == state[_NUMBER]:
                continue
            if seen[at]:
                return _AWAY
            seen[at] = state[_NUMBER]
            bits[0] = -np.inf if np.isnan(heights[at]) else heights[at]
            order = np.int64(bits.view(np.int32)[0])
            order ^= (order >> 31) & 0x7FFFFFFF  # The bits of a float, sorting as it does.
            away = abs(r - state[_ROW]) + abs(c - state[_COLUMN])
            _sift_up(heap, state[_SIZE], (order << 32) + _FARTHEST - away, r * columns + c)
            state[_SIZE] += 1
    return _HELD


@kernel
def _is_far(state: Ints, levels: Floats, row: int, column: int, z: float, reach: int) -> bool:
    """Note a visit, and say whether the water has now gone far enough to count as away."""
    state[_TOP], state[_BOTTOM] = min(state[_TOP], row), max(state[_BOTTOM], row)
    state[_LEFT], state[_RIGHT] = min(state[_LEFT], column), max(state[_RIGHT], column)
    if np.isnan(z):
        if state[_SHORE_ROW] < 0:
            state[_SHORE_ROW], state[_SHORE_COLUMN] = row, column
        return bool(max(abs(row - state[_SHORE_ROW]), abs(column - state[_SHORE_COLUMN])) >= reach)
    state[_SHORE_ROW] = -1
    away = max(abs(row - state[_ROW]), abs(column - state[_COLUMN]))
    if 2 * away <= reach:
        levels[1] = min(levels[1], z)
    falls = z <= min(levels[0] - _FALL_M, levels[1] - _STILL_FALLING_M) or z <= levels[0] - _DEEP_M
    return bool(away >= reach * (1 if falls else _MOST_REACHES))


@kernel
def _sift_up(heap: Ints, at: int, key: int, cell: int) -> None:
    """A heap of (key, cell) in an array, since heapq's list would not outlast the kernel."""
    while at and heap[(at - 1) // 2, 0] > key:
        parent = (at - 1) // 2
        heap[at, 0], heap[at, 1], at = heap[parent, 0], heap[parent, 1], parent
    heap[at, 0], heap[at, 1] = key, cell


@kernel
def _sift_down(heap: Ints, size: int) -> None:
    """Drop the first entry, and find a place for the one that lies just beyond `size`."""
    key, cell, at = heap[size, 0], heap[size, 1], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and heap[child + 1, 0] < heap[child, 0]:
            child += 1
        if heap[child, 0] >= key:
            break
        heap[at, 0], heap[at, 1], at = heap[child, 0], heap[child, 1], child
    heap[at, 0], heap[at, 1] = key, cell
