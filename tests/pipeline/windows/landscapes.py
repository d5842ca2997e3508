"""Random synthetic landscapes, full of what could mislead a window."""

import numpy as np
import pytest
from scipy import ndimage

from geohydro._pipeline.plan import plan_run
from geohydro._pipeline.study import prepare_studies
from geohydro._pipeline.windows import growth
from geohydro._shared.errors import collect_warnings
from geohydro._shared.progress import unwatched


def use_windows(patch, first_reach_cells=6):
    """Make windows as small as these grids, and keep to them where the whole would be as cheap."""
    patch.setattr(growth, "FIRST_REACH_CELLS", first_reach_cells)
    patch.setattr(growth, "_SCOUTED_FROM_CELLS", 2**12)
    patch.setattr(growth, "_MOST_CHECKED_RIM_CELLS", 0)
    patch.setattr(growth._Growth, "_whole_is_better", lambda *_: False)


def use_whole_grid(patch):
    patch.setattr(growth._Growth, "_whole_is_better", lambda *_: True)


def basins(settings, way):
    """Each basin's cells in the whole grid, their receivers and heights, and its window's share."""
    with pytest.MonkeyPatch.context() as patch, collect_warnings():
        way(patch)
        studies = prepare_studies(plan_run(settings), unwatched)
    for study, outlet in studies.basins:
        grid, graph = study.delineation.grid, study.delineation.graph_of(outlet)
        rows, columns = np.divmod(graph.cells, grid.shape[1])
        cells = rows + grid.window[0].start, columns + grid.window[1].start
        share = np.prod(grid.shape) / np.prod(grid.whole.shape)
        yield [*cells, graph.receiver, graph.step_m], graph.elevation_m, share


def landscape(random, size=220):
    """Hills with dams and level lakes, often in whole metres, with holes and perhaps a sea."""
    row, column = np.mgrid[:size, :size]
    z = 200 + random.uniform(-0.3, 0.3) * row + random.uniform(-0.3, 0.3) * column
    for width, height in ((1, random.choice([0, 2])), (3, 25), (10, random.uniform(50, 300))):
        z += height * ndimage.gaussian_filter(random.normal(size=z.shape), width)

    def near_a_point(most_cells):
        centre, reach = random.uniform(0, size, 2), random.uniform(1, most_cells)
        return np.hypot(row - centre[0], column - centre[1]) <= reach, centre

    for _ in range(random.integers(8)):
        (near, centre), angle = near_a_point(70), random.uniform(0, np.pi)
        across = (row - centre[0]) * np.cos(angle) + (column - centre[1]) * np.sin(angle)
        dam = near & (abs(across) < 1.2)
        z[dam] = np.maximum(z[dam], np.quantile(z[dam], 0.7) + random.uniform(0, 4))
    for _ in range(random.integers(5)):
        near = near_a_point(30)[0]
        z[near] = np.maximum(z[near], np.median(z[near]))
    if random.random() < 0.5:
        z = z.round()
    if random.random() < 0.6:
        if random.random() < 0.5:
            z[z < np.quantile(z, 0.1)] = np.nan
        for _ in range(random.integers(12)):
            z[near_a_point(12)[0]] = np.nan
    return z.astype(np.float32)
