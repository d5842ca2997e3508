"""A set of cells on the map: as a grid cropped to them, and as polygons."""

from dataclasses import dataclass
from itertools import chain

import numpy as np
import shapely
from rasterio import features

from geohydro._shared.arrays import Floats, Ints, index_type
from geohydro._shared.compute import put_at
from geohydro.terrain import Grid, Window


@dataclass(frozen=True)
class Footprint:
    window: Window
    grid: Grid  # of the window
    cells: Ints  # indexes in the flattened window

    @classmethod
    def of(cls, grid: Grid, cells: Ints) -> "Footprint":
        window = grid.window_of(cells)
        return cls(window, grid.part(window), grid.within(window, cells))

    def spread(self, values: np.ndarray, fill: float) -> np.ndarray:
        """The cropped grid of one value for each cell."""
        spread = np.full(self.grid.shape, fill, values.dtype)
        put_at(spread, self.cells, values)
        return spread

    def polygons(self, labels: Ints) -> dict[int, shapely.MultiPolygon]:
        """The shape of each label that is 0 or more."""
        image = self.spread(labels.astype(index_type(int(labels.max()) + 1), copy=False), -1)
        # Joining cells by their sides alone keeps polygons valid where cells meet at a corner.
        traced = list(features.shapes(image, image >= 0, 4, self.grid.transform))
        if not traced:
            return {}
        traced.sort(key=lambda shape: shape[1])
        rings = [ring for shape, _ in traced for ring in shape["coordinates"]]
        found, first = np.unique([label for _, label in traced], return_index=True)
        offsets = (
            np.cumsum([0, *map(len, rings)]),
            np.cumsum([0, *(len(shape["coordinates"]) for shape, _ in traced)]),
            np.append(first, len(traced)),
        )
        points = np.fromiter(chain.from_iterable(chain.from_iterable(rings)), float).reshape(-1, 2)
        shapes = shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)
        return dict(zip(found.astype(int).tolist(), shapes, strict=True))


def ground_lengths_m(grid: Grid, start: Floats, end: Floats) -> Floats:
    """Between points given as (column, row)."""
    middle = ((start[..., 1] + end[..., 1]) / 2).astype(int).clip(0, grid.shape[0] - 1)
    step, change = grid.geometry.step_m, end - start
    return np.hypot(change[..., 0] * step[middle, 0], change[..., 1] * step[middle, 2])
