"""A known boundary: the land inside it, and the mouths by which all that land drains."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geohydro._io.maps.vector import read_vector, touched_cells
from geohydro._shared.arrays import Bools, Floats, Ints
from geohydro._shared.errors import GeohydroError, collect_warnings, warn
from geohydro._shared.text import area_text
from geohydro.terrain import Drainage, Grid, Snapped, codes_of, exits_of, snap, way_out

ALL_DATA = "data"
_SOME, _MUCH = 0.02, 0.2  # shares of the land inside the boundary


@dataclass(frozen=True)
class Boundary:
    source: str
    """A file of polygons, or `ALL_DATA`."""
    points: Sequence[tuple[float, float, str]]
    """The row, the column and the label of each outlet that the user gave."""
    snap_m: float


@dataclass(frozen=True)
class Mouths:
    cells: Ints
    """One for each connected piece of the land, as indexes in the flattened grid."""
    of_points: dict[int, Snapped]
    """The mouths that are outlets, by their position among the points."""


def land_inside(boundary: Boundary, ground: Floats, grid: Grid) -> Floats:
    """The ground, without heights outside the boundary."""
    if boundary.source == ALL_DATA:
        return ground
    shapes = read_vector(boundary.source, grid.crs, ["Polygon"], near=grid).geometry.to_numpy()
    outline = shapely.union_all(shapely.make_valid(shapes))
    land = np.full_like(ground, np.nan)
    if not outline.is_empty:
        np.copyto(land, ground, where=touched_cells([outline], grid, all_touched=False))
    count = np.count_nonzero(~np.isnan(land))
    if not count:
        raise GeohydroError(
            f"--boundary {boundary.source} holds no cell of the DEM that has a height. Check its"
            " CRS and extent."
        )
    # A small polygon gains or loses a few cells along its outline, which is no lack of heights.
    cell_area = abs(grid.transform.determinant)
    expected = outline.area / cell_area
    if (lacking := 1 - count / expected) > _SOME and expected - count > np.sqrt(expected):
        warn(
            "boundary_beyond_dem",
            f"The DEM has no heights for {lacking:.0%} of the land inside {boundary.source}, and"
            " the basin lacks that land. Use a DEM that covers the whole boundary.",
            "serious",
        )
    return land


def find_mouths(boundary: Boundary, leaking: Drainage) -> Mouths:
    """Each piece of land drains to its lowest outlet, or without one to its lowest way out.

    `leaking` is the drainage of that land without a rim.
    """
    from scipy import ndimage

    level_m, area_m2 = leaking.elevation_m.ravel(), leaking.upstream_area_m2.ravel()
    pieces = ndimage.label(leaking.upstream_area_m2 > 0, np.ones((3, 3)))[0].ravel()
    places = [_on_main_stream(boundary, leaking, *point) for point in boundary.points]
    outlets = np.array([at.row * leaking.elevation_m.shape[1] + at.column for at in places], int)
    exits = exits_of(codes_of(leaking))
    candidates = np.append(outlets, exits)
    is_exit: Bools = np.arange(len(candidates)) >= len(outlets)
    ranked = np.lexsort((-area_m2[candidates], level_m[candidates], is_exit))
    chosen = ranked[np.unique(pieces[candidates[ranked]], return_index=True)[1]]
    piece_m2 = np.bincount(pieces[exits], area_m2[exits])
    of_points = {int(i): places[i] for i in chosen[~is_exit[chosen]]}
    for i in of_points:
        _check_is_mouth(boundary.points[i][2], leaking, outlets[i], piece_m2[pieces[outlets[i]]])
    apart_m2 = piece_m2[pieces[candidates[chosen[is_exit[chosen]]]]].sum()
    if places and apart_m2 > _SOME * piece_m2.sum():
        warn(
            "boundary_in_pieces",
            f"Of the land inside --boundary, {area_text(apart_m2)} does not touch the land of any"
            " outlet, so it is in no basin. Join the pieces, or give each an outlet.",
        )
    return Mouths(candidates[chosen], of_points)


def _on_main_stream(
    boundary: Boundary, leaking: Drainage, row: float, column: float, label: str
) -> Snapped:
    """The nearest cell of the largest stream in reach, however small a leak has left it."""
    try:
        with collect_warnings():
            return snap(leaking, row, column, boundary.snap_m, np.inf)
    except GeohydroError:
        raise GeohydroError(
            f"{label} is over {boundary.snap_m:g} m from any land inside --boundary. Move it, or"
            " raise --snap."
        ) from None


def _check_is_mouth(label: str, leaking: Drainage, cell: int, land_m2: float) -> None:
    area_m2 = leaking.upstream_area_m2.ravel()
    below_m2 = area_m2[way_out(codes_of(leaking), cell)] - area_m2[cell]
    if below_m2 > _SOME * land_m2:
        warn(
            "boundary_below_outlet",
            f"{label} takes all {area_text(land_m2)} inside --boundary, but {area_text(below_m2)}"
            " of that joins its stream further down, and was made to flow back. If the point is"
            " not the boundary's mouth, add the mouth as another outlet.",
            "serious" if below_m2 > _MUCH * land_m2 else "caution",
        )
