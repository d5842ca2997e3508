"""Cross-sections cut from a grid of elevations."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geohydro._shared.arrays import Floats, checked
from geohydro._shared.errors import GeohydroError
from geohydro.hydraulics._surveyed import Surveyed


def cut_section(
    elevation_m: ArrayLike, *, line: ArrayLike, transform: Sequence[float], crs: Any = None
) -> Surveyed:
    """The ground along a line of (x, y) vertices in the grid's coordinates.

    Heights are interpolated between cell centres, at each vertex and about twice in each cell.
    Stations are ground metres from the line's start. `transform` is the affine (a, b, c, d, e, f)
    of rasterio; without a `crs` its units are taken as metres. NaN marks a cell without data.
    """
    grid, vertices = np.asarray(elevation_m), checked("line", line)
    if grid.ndim != 2 or vertices.ndim != 2 or vertices.shape[1] != 2 or len(vertices) < 2:
        raise GeohydroError("elevation_m must be a 2-D grid, and line two or more (x, y) pairs.")
    a, b, c, d, e, f = tuple(transform)[:6]
    columns, rows = np.linalg.solve([[a, b], [d, e]], (vertices - [c, f]).T)
    if min(rows.min(), columns.min()) < 0 or np.any(
        [rows.max(), columns.max()] > np.r_[grid.shape]
    ):
        raise GeohydroError("The line runs off the DEM. Shorten it, or check its CRS.")

    counts = np.ceil(2 * np.hypot(np.diff(rows), np.diff(columns))).astype(int)
    if counts.sum() < 4:
        raise GeohydroError("The line is less than 2 cells long. Lengthen it, or use a finer DEM.")
    samples, at_vertex = np.arange(counts.sum() + 1), np.r_[0, np.cumsum(counts)]
    rows, columns, stations = (
        np.interp(samples, at_vertex, values)
        for values in (rows, columns, np.r_[0, np.cumsum(ground_lengths_m(vertices, crs))])
    )
    heights = _bilinear(grid, rows - 0.5, columns - 0.5)
    if np.isnan(heights).any():
        raise GeohydroError(
            f"The line meets cells without data, {stations[np.isnan(heights)][0]:.0f} m from its"
            " start. Move or shorten it."
        )
    return Surveyed(stations, heights)


def ground_lengths_m(vertices: Floats, crs: Any) -> Floats:
    """The distance on the ellipsoid from each (x, y) vertex to the next."""
    if crs is None:
        return np.hypot(*np.diff(vertices, axis=0).T)
    import pyproj

    crs = pyproj.CRS.from_user_input(crs)
    to_angles = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    degrees = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)
    longitude, latitude = np.multiply(to_angles.transform(*vertices.T), degrees)
    return np.asarray(crs.get_geod().line_lengths(longitude, latitude))


def _bilinear(grid: Floats, rows: Floats, columns: Floats) -> Floats:
    """Values at fractional indices. The outer half of an edge cell is level with its centre."""
    rows, columns = np.clip(rows, 0, grid.shape[0] - 1), np.clip(columns, 0, grid.shape[1] - 1)
    north, south = np.floor(rows).astype(int), np.ceil(rows).astype(int)
    west, east = np.floor(columns).astype(int), np.ceil(columns).astype(int)
    down, across = rows - north, columns - west
    upper = (1 - across) * grid[north, west] + across * grid[north, east]
    lower = (1 - across) * grid[south, west] + across * grid[south, east]
    return (1 - down) * upper + down * lower
