"""How far a basin reaches, judged roughly and cheaply from a sample of the heights."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from geohydro._io.maps.dem import DemReader
from geohydro._pipeline.basin.terrain import Conditioning, build_terrain
from geohydro._shared.arrays import Bools, Ints
from geohydro._shared.errors import collect_warnings
from geohydro._shared.progress import Progress
from geohydro.terrain import (
    Window,
    cells_in,
    cells_upstream,
    hull,
    moved,
    open_sides,
    shape_of,
    sides_reached,
    widened,
)

_MOST_SAMPLED_CELLS = 2**20
_LEAST_STEP_CELLS = 4  # A closer sample would cost too nearly what routing the window does.
_DIVIDE_SAMPLES = 2  # So near a basin's divide, a sample may drain to the river beside it.
_EDGE_SAMPLES = 2 * _DIVIDE_SAMPLES + 2
_MARGIN = 0.05  # of the mean side


@dataclass(frozen=True)
class Extent:
    window: Window
    basin_cells: float


def scout(
    reader: DemReader,
    known: Window,
    basin: Ints,
    window: Window,
    most_cells: float,
    progress: Progress,
) -> Extent | None:
    """The land that drains into the cells of a `basin` in a `known` window, from `window` on.

    Only water that enters the basin at the known window's edge is followed, since a sample may
    miss the bank that keeps a river out of it. It is None if the sample shows no such water,
    or if seeking its source would take a window of over `most_cells`.
    """
    whole = reader.file.grid.shape
    if not sides_reached(shape_of(known), basin) & open_sides(known, whole):
        return None
    in_basin = np.zeros(shape_of(known), np.bool_)
    in_basin.ravel()[basin] = True
    while cells_in(window) <= most_cells:
        progress("Seeking the basin's extent in {:,} × {:,} cells".format(*shape_of(window)), 0.1)
        spacing = math.ceil(math.sqrt(cells_in(window) / _MOST_SAMPLED_CELLS))
        with collect_warnings():
            sample = reader.overview(window, max(spacing, _LEAST_STEP_CELLS))
            codes = build_terrain(sample, Conditioning())[0].codes
        steps = np.divide(shape_of(window), codes.shape)
        inside, near_edge = _sampled(in_basin, known, window, codes.shape)
        members = cells_upstream(codes, _clear_of_divide(inside, near_edge))
        if not len(members):
            return None
        if not (sides := sides_reached(codes.shape, members) & open_sides(window, whole)):
            break
        window = widened(window, math.sqrt(cells_in(window)), whole, sides)
    else:
        return None
    rows, columns = (
        slice(int(span.start * step), math.ceil(span.stop * step))
        for span, step in zip(sample.grid.window_of(members), steps, strict=True)
    )
    box = moved((rows, columns), window[0].start, window[1].start)
    box = widened(box, _MARGIN * math.sqrt(cells_in(hull([known, box]))), whole)
    cells_beyond = np.count_nonzero(~inside.ravel()[members]) * float(steps.prod())
    return Extent(hull([known, box]), len(basin) + cells_beyond)


def _sampled(
    in_basin: Bools, known: Window, window: Window, shape: tuple[int, ...]
) -> tuple[Bools, Bools]:
    """Which of a window's samples lie in the basin, and which near the known window's edge."""
    places, near_edge = [], []
    for count, span, part in zip(shape, window, known, strict=True):
        step, size = (span.stop - span.start) / count, part.stop - part.start
        at = ((np.arange(count) + 0.5) * step).astype(int) + span.start - part.start
        places.append(at.clip(-1, size) + 1)
        near_edge.append(np.minimum(at, size - at) < _EDGE_SAMPLES * step)
    return np.pad(in_basin, 1)[np.ix_(*places)], np.logical_or.outer(*near_edge)


def _clear_of_divide(inside: Bools, wanted: Bools) -> Ints:
    """SciPy's minimum filter would do, but importing it takes longer than most scouting."""
    around = sliding_window_view(np.pad(inside, _DIVIDE_SAMPLES), (2 * _DIVIDE_SAMPLES + 1,) * 2)
    chosen = inside & wanted
    return np.flatnonzero(chosen)[around[chosen].all(axis=(1, 2))]
